//! Finds the parts of a component in which some way to choose can stay for ever, gaining nothing.

use std::ops::ControlFlow;

use vgoal_graph::{Graph, StateId, StateSet};

use super::Equations;
use super::component::{Position, Positions};
use crate::components::for_each_component;
use crate::meter::Meter;

/// A choice that gains nothing and stays within the component.
struct Idle {
    source: StateId,
    /// Its part of all targets.
    targets: std::ops::Range<usize>,
    is_kept: bool,
}

impl Equations<'_> {
    /// For each state of the component, its node. The states of a maximal end component share one.
    /// Nodes are numbered in the order of their first states.
    pub(super) fn end_components(&self, positions: &Positions<'_>) -> Option<Vec<Position>> {
        let count = positions.component.len();
        let mut parts: Vec<u32> = (0..count as u32).collect();
        if self.chain.is_none() {
            let (mut idle, targets) = self.idle_choices(positions);
            refine(&mut idle, &targets, &mut parts, self.meter)?;
        }
        let mut numbers = vec![None; count];
        let mut fresh = (0..).map(Position);
        parts
            .iter()
            .map(|&part| *numbers[part as usize].get_or_insert_with(|| fresh.next()))
            .collect()
    }

    /// Staying put is left out: it joins no states.
    fn idle_choices(&self, positions: &Positions<'_>) -> (Vec<Idle>, Vec<StateId>) {
        let (mut idle, mut targets) = (Vec::new(), Vec::new());
        for (&state, source) in positions.component.iter().zip(0..) {
            for (index, choice) in self.process.choices(state).enumerate() {
                let start = targets.len();
                let others = choice.successors().filter(|&next| next != state);
                let stays = self.gain.of(state, index) == 0.0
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
        (idle, targets)
    }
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
