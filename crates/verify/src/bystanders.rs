//! Which agents the story of a broken invariant can do without.

use std::collections::{BTreeMap, BTreeSet};

use vgoal_semantics::labelling::{Gate, Wire};
use vgoal_semantics::trace::{AgentFrame, Trace};
use vgoal_semantics::{Breach, LimitError, Program, Property, Runner, State};

/// A story of up to so many is told whole.
const FEW_AGENTS: usize = 6;

/// The inputs of the labelling that are reason enough for a wire's value in a state. Of several
/// such reasons it takes the one that strays least from the blamed agents.
fn reasons<'p>(
    program: &'p Program,
    state: &State,
    wire: Wire,
    blamed: &BTreeSet<usize>,
) -> Result<Vec<&'p Gate>, LimitError> {
    let gates = program.labelling().gates();
    let mut wires = Vec::new();
    for gate in gates {
        if let Gate::And(operands) = gate {
            wires.extend(operands);
        }
    }
    let values = program.labelling().values(&mut Runner::new(program), state, &wires)?;
    let values = BTreeMap::from_iter(wires.into_iter().zip(values));
    let spoiler = |operands: &[Wire], strays: &[usize]| {
        let spoilers = operands.iter().copied().filter(|operand| !values[operand]);
        spoilers.min_by_key(|operand| strays[operand.gate()])
    };
    // For each gate, how many inputs of its reason are about other agents.
    let mut strays: Vec<usize> = Vec::new();
    for gate in gates {
        strays.push(match gate {
            Gate::Agent(id, _) => usize::from(!blamed.contains(id)),
            Gate::And(operands) => match spoiler(operands, &strays) {
                Some(spoiler) => strays[spoiler.gate()],
                None => {
                    operands.iter().map(|own| strays[own.gate()]).fold(0, usize::saturating_add)
                }
            },
            Gate::System(_) | Gate::Deadlock => 0,
        });
    }
    let (mut pending, mut seen, mut inputs) = (vec![wire], BTreeSet::new(), Vec::new());
    while let Some(wire) = pending.pop() {
        match &gates[wire.gate()] {
            _ if !seen.insert(wire.gate()) => {}
            Gate::And(operands) => match spoiler(operands, &strays) {
                Some(spoiler) => pending.push(spoiler),
                None => pending.extend(operands),
            },
            input => inputs.push(input),
        }
    }
    Ok(inputs)
}

fn acts(own: &AgentFrame) -> bool {
    own.action.is_some()
        || !own.sent.is_empty()
        || own.changes.iter().any(|change| !change.by_other)
}

/// Whether one agent writes to another, or changes a shared belief that the other changes too.
fn affects(trace: &Trace, one: usize, other: usize) -> bool {
    let frames = |position: usize| trace.frames.iter().map(move |frame| &frame.agents[position]);
    let changed = |position, by_other| {
        let changes = frames(position)
            .flat_map(|own| &own.changes)
            .filter(|change| change.by_other == by_other);
        BTreeSet::from_iter(changes.map(|change| &change.atom))
    };
    let contested = &changed(other, true) & &changed(other, false);
    let name = &trace.frames[0].agents[other].name;
    frames(one).flat_map(|own| &own.sent).any(|mail| mail.to == *name)
        || !contested.is_disjoint(&changed(one, false))
}

pub(crate) fn of_run(
    program: &Program,
    property: &Property,
    trace: &Trace,
    last: &State,
    breach: Option<&Breach>,
) -> Result<Vec<String>, LimitError> {
    let agents = program.agents();
    let Some(wire) =
        program.labelling().invariant(&property.name).filter(|_| agents.len() > FEW_AGENTS)
    else {
        return Ok(Vec::new());
    };
    let end = &trace.frames[trace.frames.len() - 1];
    let blamed = breach.map(|breach| breach.agents.clone()).unwrap_or_default();
    let reasons = reasons(program, last, wire, &blamed)?;
    let is_concerned = |&position: &usize| {
        let own = &end.agents[position];
        reasons.iter().any(|reason| match reason {
            Gate::Agent(id, _) => *id == agents[position].id(),
            Gate::Deadlock => !own.goals.is_empty(),
            _ => {
                !own.lacks.is_empty()
                    || !own.faults.is_empty()
                    || end.status.is_crash() && !own.beliefs.is_empty()
            }
        })
    };
    let is_blamed = |&position: &usize| blamed.contains(&agents[position].id());
    let mut told = Vec::from_iter((0..agents.len()).filter(|at| is_blamed(at) || is_concerned(at)));
    if told.is_empty() {
        return Ok(Vec::new());
    }
    let others = |told: &[usize]| {
        Vec::from_iter((0..agents.len()).filter(|position| !told.contains(position)))
    };
    let is_active =
        |&position: &usize| trace.frames.iter().any(|frame| acts(&frame.agents[position]));
    let stands_aside = |position: &usize| {
        !is_active(position) && trace.frames.iter().any(|frame| frame.agents[*position].is_slow)
    };
    if others(&told).iter().any(stands_aside) {
        // Where agents can be held back, those that still act are needed.
        told.extend(others(&told).into_iter().filter(is_active));
    }
    // Everybody writes to a service, so the trail ends there.
    let concerned = told.len();
    let mut next = 0;
    while let Some(&position) = told.get(next) {
        if !agents[position].is_service() || next < concerned && concerned == 1 {
            told.extend(others(&told).into_iter().filter(|&other| affects(trace, other, position)));
        }
        next += 1;
    }
    Ok(others(&told).into_iter().map(|position| agents[position].name().to_owned()).collect())
}
