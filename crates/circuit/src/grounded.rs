//! A program as a circuit.

use std::collections::BTreeMap;

use fasthash::FxHashMap;
use vgoal_aig::{Circuit, Lit};
use vgoal_semantics::Program;

use crate::bits::{Bit, Bits, Link, Symbols};
use crate::builder::{Builder, Mishap};
use crate::labels::Outputs;
use crate::turns::TurnLits;
use crate::{Bounds, GroundError, hints, past, roles};

/// Outputs that tell when the circuit's next state is not the program's.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Escapes {
    /// The step needs a bit that the circuit lacks.
    pub unlisted: Lit,
    /// It puts more messages on a link than that has places for.
    pub full_link: Lit,
    /// The rules have no result here: a number or a weight is out of range.
    pub error: Lit,
}

/// A program as a circuit.
#[non_exhaustive]
pub struct Grounded {
    /// The circuit.
    pub circuit: Circuit,
    /// When it leaves its bounds.
    pub escapes: Escapes,
    /// The name of each of the program's invariants, and an output that is 1 where it is broken.
    /// Those of the past are among them, and may depend on the inputs.
    pub violations: Vec<(String, Lit)>,
    /// For each premise in the program's labelling, an output that is 1 where it holds.
    #[doc(hidden)]
    pub premises: Vec<Lit>,
    /// An output that is 1 where somebody has a goal.
    pub has_goals: Lit,
    /// By name, an output for each of the program's [labels](Program::labels).
    pub labels: BTreeMap<String, Lit>,
    /// The same for its [labels of steps](Program::step_labels). They depend on the inputs.
    pub step_labels: BTreeMap<String, Lit>,
    /// Sets of latches, by index, that are likely to have few values together. Each comes with the
    /// part of the escapes that concerns it.
    pub views: Vec<(Vec<usize>, Lit)>,
    /// Sets of latches or their negations, of which probably at most one holds.
    pub rivals: Vec<Vec<Lit>>,
    pub(crate) program: Program,
    /// What each latch stands for, and whether the latch is its negation. The latches after these
    /// remember the past.
    pub(crate) meanings: Vec<(Bit, bool)>,
    pub(crate) constants: Vec<Bit>,
    pub(crate) mishaps: FxHashMap<Mishap, usize>,
    pub(crate) has_turns: Lit,
    pub(crate) turns: Vec<TurnLits>,
}

/// None of these can be the name of a property.
fn name_of(program: &Program, bit: Bit) -> String {
    let agent = |position: usize| program.agents()[position].name();
    match bit {
        Bit::Starting => "system:starting".into(),
        Bit::Crashed => "system:crashed".into(),
        Bit::Idle => "system:idle".into(),
        Bit::Shared(atom) => format!("shared:{}", program.text(atom)),
        Bit::Belief(position, atom) => format!("{}.{}", agent(position), program.text(atom)),
        Bit::Goal(position, atom) => format!("{}.has-goal-{}", agent(position), program.text(atom)),
        Bit::Queued(position, count) => format!("{}.queued={count}", agent(position)),
        Bit::Mail(link, place, (mood, atom)) => {
            format!("{}->{}[{place}]{mood}{}", agent(link.from), agent(link.to), program.text(atom))
        }
    }
}

impl Grounded {
    /// Grounds a program within bounds that were made for it, and which it fills in.
    pub fn new(
        program: &Program,
        bounds: &mut Bounds,
        is_stopped: &dyn Fn() -> bool,
    ) -> Result<Self, GroundError> {
        bounds.extend(program, is_stopped)?;
        let mut builder = Builder::new(program, is_stopped)?;
        let mut now = Bits::new();
        let mut meanings = Vec::new();
        let mut constants = Vec::new();
        for (bit, is_constant) in bounds.all(bounds.capacity) {
            builder.pace.tick()?;
            if is_constant {
                constants.push(bit);
                now.insert(bit, Lit::TRUE);
                continue;
            }
            // Latches start at 0, so one for a bit that starts at 1 holds its negation.
            let is_negated = bounds.initial.contains(&bit);
            let name = format!("{}{}", if is_negated { "!" } else { "" }, name_of(program, bit));
            now.insert(bit, builder.gates.circuit.add_latch(name).negated_if(is_negated));
            meanings.push((bit, is_negated));
        }
        let symbols = Symbols::new(&now, program.agents(), &builder.pace)?;
        let next = builder.next_state(&now, &symbols, bounds)?;
        let Outputs { violations, premises, has_goals, labels, step_labels } =
            builder.outputs(&now, &symbols, bounds, next.has_turns)?;
        builder.check_limits()?;
        let Builder { mut gates, symbolic, mishaps, errors, pace, turns, .. } = builder;
        for (latch, (bit, is_negated)) in gates.circuit.latches.iter_mut().zip(&meanings) {
            latch.next = next.bits[bit].negated_if(*is_negated);
        }

        let mut unlisted = next.bits;
        unlisted.retain(|bit, lit| !now.contains_key(bit) && *lit != Lit::FALSE);
        let any_letter = |link: &Link| bounds.letters.get(link)?.first().copied();
        let overflowing = next
            .overflows
            .iter()
            .filter_map(|(link, lit)| Some((Bit::Mail(*link, 0, any_letter(link)?), *lit)));
        let parts = Vec::from_iter(
            unlisted
                .iter()
                .chain(&next.lost_constants)
                .map(|(bit, lit)| (*bit, *lit))
                .chain(overflowing),
        );
        // A link with a place for each of its messages can overflow only with a new message.
        let (roomy, short): (Vec<_>, Vec<_>) =
            next.overflows.into_iter().partition(|&(link, _)| bounds.is_roomy(link));
        let lacking = unlisted
            .values()
            .chain(next.lost_constants.values())
            .chain(roomy.iter().map(|(_, lit)| lit));
        let escapes = Escapes {
            unlisted: gates.any(lacking.copied()),
            full_link: gates.any(short.into_iter().map(|(_, lit)| lit)),
            error: gates.any(errors),
        };
        bounds.admit(
            &symbolic,
            unlisted.into_keys().chain(next.letters),
            &Vec::from_iter(next.lost_constants.into_keys()),
            &pace,
        )?;

        let bits: Vec<Bit> = meanings.iter().map(|&(bit, _)| bit).collect();
        let concerned =
            Vec::from_iter(bits.iter().copied().chain(parts.iter().map(|&(bit, _)| bit)));
        let view = |mut latches: Vec<usize>| {
            let own_parts = latches.split_off(latches.partition_point(|&index| index < bits.len()));
            (latches, gates.any(own_parts.into_iter().map(|index| parts[index - bits.len()].1)))
        };
        let views = hints::views(program, &concerned, bits.len(), &pace)?;
        let mut views: Vec<_> = views.into_iter().map(view).collect();
        past::add_to_views(&gates.circuit, bits.len(), &mut views);
        roles::assign(program, &meanings, &mishaps, &mut gates.circuit, &pace)?;
        let lits = |group: Vec<usize>| group.into_iter().map(|latch| now[&bits[latch]]).collect();
        Ok(Self {
            circuit: gates.circuit,
            escapes,
            violations,
            premises,
            has_goals,
            labels,
            step_labels,
            views,
            rivals: hints::rivals(program, &bits).into_iter().map(lits).collect(),
            program: program.clone(),
            meanings,
            constants,
            mishaps,
            has_turns: next.has_turns,
            turns,
        })
    }
}
