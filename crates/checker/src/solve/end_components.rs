//! Finds end components: sets of states in which some way to choose can stay for ever, and get
//! from each state to every other.

use std::ops::ControlFlow;

use vgoal_graph::{DecisionProcess, Graph, StateId, StateSet};

use super::Equations;
use super::component::{Position, Positions};
use crate::components::for_each_component;
use crate::meter::Meter;
use crate::reach::Reach;

/// Whether the choice of a state with this index may be used.
type Allowed<'a> = &'a dyn Fn(StateId, usize) -> bool;

/// An allowed choice that stays within the component.
struct Idle {
    source: StateId,
    /// Its part of all targets.
    targets: std::ops::Range<usize>,
    is_kept: bool,
}

/// The maximal end components of the allowed choices, each in descending order.
pub(crate) fn end_components(
    reach: &Reach<'_>,
    process: &DecisionProcess,
    allowed: Allowed<'_>,
    meter: &Meter<'_>,
) -> Option<Vec<Vec<StateId>>> {
    /// What the search takes for each transition.
    const BYTES: usize = 40;
    let mut scratch = vec![0; reach.graph.state_count()];
    let mut found = Vec::new();
    let can_rest = |state| {
        let mut choices = process.choices(state).enumerate();
        choices.any(|(index, choice)| {
            choice.successors().all(|next| next == state) && allowed(state, index)
        })
    };
    for component in meter.note(reach.components())?.iter() {
        meter.work(component.len())?;
        if let [state] = *component {
            found.extend(can_rest(state).then(|| vec![state]));
            continue;
        }
        let positions = Positions::new(component, &mut scratch);
        let is_free = |&state: &StateId| {
            (0..process.choices(state).len()).all(|index| allowed(state, index))
                && reach.graph.successors(state).iter().all(|&next| positions.get(next).is_some())
        };
        if component.iter().all(is_free) {
            found.push(component.to_vec());
            continue;
        }
        let degree = |&state: &StateId| reach.graph.successors(state).len();
        meter.reserve(BYTES * component.iter().map(degree).sum::<usize>())?;
        let parts = parts(process, &positions, allowed, meter)?;
        let mut members: Vec<_> = parts.into_iter().zip(component.iter().copied()).collect();
        members.sort_by_key(|&(part, _)| part);
        let parts = members.chunk_by(|a, b| a.0 == b.0);
        let ends = parts.filter(|part| part.len() > 1 || can_rest(part[0].1));
        found.extend(ends.map(|part| part.iter().map(|&(_, state)| state).collect()));
    }
    Some(found)
}

impl Equations<'_> {
    /// For each state of the component, its node. The states of a maximal end component that gains
    /// nothing share one. Nodes are numbered in the order of their first states.
    pub(super) fn nodes(&self, positions: &Positions<'_>) -> Option<Vec<Position>> {
        let count = positions.component.len();
        if self.chain.is_some() {
            return Some((0..count as u32).map(Position).collect());
        }
        let is_free = |state, index| self.gain.of(state, index) == 0.0;
        let mut numbers = vec![None; count];
        let mut fresh = (0..).map(Position);
        parts(self.process, positions, &is_free, self.meter)?
            .iter()
            .map(|&part| *numbers[part as usize].get_or_insert_with(|| fresh.next()))
            .collect()
    }
}

/// For each state of a component, a position that only the states of its end component share.
fn parts(
    process: &DecisionProcess,
    positions: &Positions<'_>,
    allowed: Allowed<'_>,
    meter: &Meter<'_>,
) -> Option<Vec<u32>> {
    let (mut idle, mut targets) = (Vec::new(), Vec::new());
    for (&state, source) in positions.component.iter().zip(0..) {
        for (index, choice) in process.choices(state).enumerate() {
            let start = targets.len();
            // Staying put is left out: it joins no states.
            let others = choice.successors().filter(|&next| next != state);
            let stays = allowed(state, index)
                && others.map(|next| positions.get(next)).all(|next| {
                    targets.extend(next.map(|next| next.0));
                    next.is_some()
                });
            if stays && targets.len() > start {
                idle.push(Idle { source, targets: start..targets.len(), is_kept: true });
            } else {
                targets.truncate(start);
            }
        }
    }
    let mut parts: Vec<u32> = (0..positions.component.len() as u32).collect();
    refine(&mut idle, &targets, &mut parts, meter)?;
    Some(parts)
}

/// Drops the choices that may leave their strongly connected part, until there are none.
fn refine(
    idle: &mut [Idle],
    targets: &[StateId],
    parts: &mut [u32],
    meter: &Meter<'_>,
) -> Option<()> {
    let mut leading_to: Vec<(StateId, u32)> = Vec::with_capacity(targets.len());
    let mut kept = vec![0u32; parts.len()];
    for (choice, index) in idle.iter().zip(0..) {
        leading_to.extend(targets[choice.targets.clone()].iter().map(|&target| (target, index)));
        kept[choice.source as usize] += 1;
    }
    leading_to.sort_unstable();
    // A state without a choice to stay is in no end component, and takes along all that lead to it.
    let choices_to = |state: StateId| {
        let first = leading_to.partition_point(|&(target, _)| target < state);
        leading_to[first..]
            .iter()
            .take_while(move |edge| edge.0 == state)
            .map(|edge| edge.1 as usize)
    };
    let stranded = (0..parts.len()).filter(|&state| kept[state] == 0);
    let mut dropping: Vec<usize> =
        stranded.flat_map(|state| choices_to(state as StateId)).collect();
    loop {
        while let Some(index) = dropping.pop() {
            let choice = &mut idle[index];
            if std::mem::take(&mut choice.is_kept) {
                kept[choice.source as usize] -= 1;
                if kept[choice.source as usize] == 0 {
                    dropping.extend(choices_to(choice.source));
                }
            }
        }
        meter.work(parts.len())?;
        number_parts(idle, targets, parts);
        let leaves = |choice: &Idle| {
            targets[choice.targets.clone()]
                .iter()
                .any(|&next| parts[next as usize] != parts[choice.source as usize])
        };
        dropping
            .extend((0..idle.len()).filter(|&index| idle[index].is_kept && leaves(&idle[index])));
        if dropping.is_empty() {
            return Some(());
        }
    }
}

fn number_parts(idle: &[Idle], targets: &[StateId], parts: &mut [u32]) {
    let (mut starts, mut successors) = (vec![0], Vec::new());
    let mut choices = idle.iter().filter(|choice| choice.is_kept).peekable();
    for state in 0..parts.len() as StateId {
        successors.push(state);
        while let Some(choice) = choices.next_if(|choice| choice.source == state) {
            successors.extend(&targets[choice.targets.clone()]);
        }
        starts.push(successors.len());
    }
    let graph = Graph::from_rows(vec![0], starts, successors).expect("each state leads to itself");
    let _ =
        for_each_component::<()>(&graph, &StateSet::full(parts.len()), graph.states(), |part| {
            part.iter().for_each(|&state| parts[state as usize] = part[0]);
            ControlFlow::Continue(())
        });
}
