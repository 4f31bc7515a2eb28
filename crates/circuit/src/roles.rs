//! Tells searches which agents each latch and input is about. That cannot make a proof wrong.

use std::collections::{BTreeMap, BTreeSet};

use fasthash::FxHashMap;
use vgoal_aig::Circuit;
use vgoal_semantics::symbolic::Symbolic;
use vgoal_semantics::{Agent, Program};
use vgoal_syntax::ast::Mood;

use crate::GroundError;
use crate::bits::{Bit, Link};
use crate::builder::Mishap;
use crate::pace::Pace;
use crate::shapes::Fleets;

/// For each agent, whether it exchanges mail with several, and with more than most do.
fn hubs(agents: &[Agent], meanings: &[(Bit, bool)]) -> Vec<bool> {
    let mut partners = vec![BTreeSet::new(); agents.len()];
    for (bit, _) in meanings {
        if let Bit::Mail(link, ..) = bit {
            partners[link.to].insert(link.from);
            partners[link.from].insert(link.to);
        }
    }
    let mut counts = Vec::from_iter(partners.iter().map(BTreeSet::len));
    counts.sort_unstable();
    let usual = counts[(counts.len() - 1) / 2];
    // A fork in a tree of robots is no hub.
    let several = |agent: &Agent| if agent.is_service() { 2 } else { 5 };
    partners
        .iter()
        .zip(agents)
        .map(|(all, agent)| all.len() >= several(agent).max(2 * usual))
        .collect()
}

/// The bit that stands for all that differ from this one only in arguments that name nobody.
fn family(symbolic: &Symbolic<'_>, bit: Bit) -> Option<Bit> {
    let blank = |atom| symbolic.with_agents_only(atom);
    Some(match bit {
        Bit::Starting | Bit::Crashed | Bit::Idle => return None,
        Bit::Shared(atom) => Bit::Shared(blank(atom)),
        Bit::Belief(agent, atom) => Bit::Belief(agent, blank(atom)),
        Bit::Goal(agent, atom) => Bit::Goal(agent, blank(atom)),
        Bit::Queued(agent, _) => Bit::Queued(agent, 0),
        Bit::Mail(link, place, _) => Bit::Mail(link, place, (Mood::Tell, symbolic.system_crash())),
    })
}

/// The party of whose latches a latch reads far more than of any other's.
fn main_party(
    circuit: &Circuit,
    parties: &FxHashMap<usize, &[usize]>,
    latch: usize,
) -> Option<usize> {
    let read = circuit.aig.nodes_behind([circuit.latches[latch].next]);
    let mut counts: BTreeMap<usize, usize> = BTreeMap::new();
    for &party in read.iter().filter_map(|node| parties.get(node)).copied().flatten() {
        *counts.entry(party).or_default() += 1;
    }
    let (&party, &most) = counts.iter().max_by_key(|&(_, count)| count)?;
    counts.iter().all(|(&other, &count)| other == party || 2 * count <= most).then_some(party)
}

/// A latch that names nobody may still be one robot's: by a number, or as a memory of its past.
fn adopt_strays(circuit: &mut Circuit, pace: &Pace<'_>) -> Result<(), GroundError> {
    /// Each takes a walk through the gates, which may be all of them.
    const MOST_GATES: usize = 5_000_000;
    let parties =
        circuit.latches.iter().map(|latch| (latch.lit.node(), &latch.role.parties[..])).collect();
    let is_stray = |&latch: &usize| {
        let role = &circuit.latches[latch].role;
        role.parties.is_empty() && role.family.is_some()
    };
    let mut homes = Vec::new();
    let strays = (0..circuit.latches.len()).rev().filter(is_stray);
    for latch in strays.take(100 + MOST_GATES / circuit.aig.nodes().len()) {
        pace.check()?;
        homes.extend(main_party(circuit, &parties, latch).map(|party| (latch, party)));
    }
    for (latch, party) in homes {
        let role = &mut circuit.latches[latch].role;
        (role.writer, role.parties) = (role.writer.or(Some(party)), vec![party]);
    }
    Ok(())
}

pub(crate) fn assign(
    program: &Program,
    meanings: &[(Bit, bool)],
    mishaps: &FxHashMap<Mishap, usize>,
    circuit: &mut Circuit,
    pace: &Pace<'_>,
) -> Result<(), GroundError> {
    let symbolic = Symbolic::new(program);
    let is_hub = hubs(program.agents(), meanings);
    let named = |atom| symbolic.named_agents(atom).into_iter().map(|(_, position)| position);
    let fleets = Fleets::new(program);
    let (mut families, mut shapes) = (BTreeMap::new(), BTreeMap::new());
    for (latch, &(bit, is_negated)) in circuit.latches.iter_mut().zip(meanings) {
        pace.tick()?;
        let role = &mut latch.role;
        (role.writer, role.parties) = match bit {
            Bit::Starting | Bit::Crashed | Bit::Idle => (None, Vec::new()),
            Bit::Shared(atom) => (None, named(atom).collect()),
            Bit::Belief(agent, atom) => {
                (Some(agent), [agent].into_iter().chain(named(atom)).collect())
            }
            Bit::Goal(agent, _) | Bit::Queued(agent, _) => (Some(agent), vec![agent]),
            Bit::Mail(link, ..) => (Some(link.from), vec![link.to, link.from]),
        };
        let hubs = Vec::from_iter(role.parties.extract_if(.., |party| is_hub[*party]));
        role.parties.dedup();
        let (shape, next) = ((fleets.shape(&symbolic, bit), hubs), shapes.len());
        role.shape = Some(*shapes.entry(shape).or_insert(next));
        let next = families.len();
        role.family = family(&symbolic, bit).map(|family| *families.entry(family).or_insert(next));
        role.is_inverted = is_negated;
    }
    for (latch, family) in circuit.latches[meanings.len()..].iter_mut().zip(families.len()..) {
        latch.role.family = Some(family);
    }
    adopt_strays(circuit, pace)?;

    for input in &mut circuit.inputs {
        input.home = input.home.filter(|&home| !is_hub[home]);
    }
    let home = |link: Link| [link.to, link.from].into_iter().find(|&party| !is_hub[party]);
    for (&mishap, &index) in mishaps {
        let input = &mut circuit.inputs[index];
        match mishap {
            Mishap::Wait(agent) => input.crowd = (!is_hub[agent]).then_some(0),
            Mishap::Late(link, place) => {
                input.home = home(link);
                input.crowd = (place == 0).then_some(1 + link.to);
            }
            Mishap::Lost(link, _) => input.home = home(link),
        }
    }
    Ok(())
}
