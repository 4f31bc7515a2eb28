//! Guesses at the shape of an invariant. They help a proof, and cannot make a wrong one.

use std::collections::BTreeMap;

use vgoal_semantics::Program;
use vgoal_semantics::symbolic::Symbolic;

use crate::GroundError;
use crate::bits::Bit;
use crate::pace::Pace;

/// More shared beliefs than this that name nobody would make each view as large as the system.
const FEW_SHARED: usize = 8;

/// For each agent, the indexes of the bits that concern it: its own, its mail in both directions,
/// and what others believe of it. What a service believes of somebody is in that one's view alone.
/// The first `latches` bits are those of the circuit, and the rest those that it lacks.
pub(crate) fn views(
    program: &Program,
    bits: &[Bit],
    latches: usize,
    pace: &Pace<'_>,
) -> Result<Vec<Vec<usize>>, GroundError> {
    let symbolic = Symbolic::new(program);
    let agents = program.agents();
    let named = |atom| {
        Vec::from_iter(symbolic.named_agents(atom).into_iter().map(|(_, position)| position))
    };
    let is_hub = hubs(program, &bits[..latches]);
    let nameless = bits[..latches]
        .iter()
        .filter(|bit| matches!(bit, Bit::Shared(atom) if named(*atom).is_empty()))
        .count();
    let mut views = vec![Vec::new(); agents.len()];
    for (latch, &bit) in bits.iter().enumerate() {
        pace.tick()?;
        let mut owners = match bit {
            Bit::Starting | Bit::Crashed | Bit::Idle => (0..agents.len()).collect(),
            Bit::Shared(atom) if nameless <= FEW_SHARED && named(atom).is_empty() => {
                (0..agents.len()).collect()
            }
            Bit::Shared(atom) => named(atom),
            Bit::Belief(holder, atom) => [named(atom), vec![holder]].concat(),
            Bit::Goal(agent, _) | Bit::Queued(agent, _) => vec![agent],
            Bit::Mail(link, ..) => vec![link.from, link.to],
        };
        let is_global = matches!(bit, Bit::Starting | Bit::Crashed | Bit::Idle);
        if !is_global && owners.iter().any(|&owner| !is_hub[owner]) {
            owners.retain(|&owner| !is_hub[owner]);
        }
        owners.dedup();
        owners.into_iter().for_each(|owner| views[owner].push(latch));
    }
    views.iter_mut().for_each(Vec::dedup);
    views.sort();
    views.dedup();
    Ok(views)
}

/// The services, and whoever else hears from many who do not.
fn hubs(program: &Program, bits: &[Bit]) -> Vec<bool> {
    const MANY: usize = 3;
    let mut partners = vec![std::collections::BTreeSet::new(); program.agents().len()];
    for bit in bits {
        if let Bit::Mail(link, ..) = bit {
            partners[link.to].insert(link.from);
        }
    }
    let mut counts: Vec<usize> = partners.iter().map(|all| all.len()).collect();
    counts.sort_unstable();
    let usual = counts[counts.len() / 2];
    let is_hub =
        |(agent, senders): (&vgoal_semantics::Agent, &std::collections::BTreeSet<usize>)| {
            agent.is_service() || senders.len() >= MANY && senders.len() > usual
        };
    program.agents().iter().zip(&partners).map(is_hub).collect()
}

/// Beliefs that differ only in the agent that they name, as `tenant(3,A1)` and `tenant(3,A2)` do.
/// Each group is given by its latches.
pub(crate) fn rivals(program: &Program, bits: &[Bit]) -> Vec<Vec<usize>> {
    let symbolic = Symbolic::new(program);
    let mut groups: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (latch, &bit) in bits.iter().enumerate() {
        let (holder, atom) = match bit {
            Bit::Shared(atom) => (None, atom),
            Bit::Belief(holder, atom) => (Some(holder), atom),
            _ => continue,
        };
        for (index, _) in symbolic.named_agents(atom) {
            groups
                .entry((holder, index, symbolic.without_argument(atom, index)))
                .or_default()
                .push(latch);
        }
    }
    groups.into_values().filter(|group| group.len() > 1).collect()
}
