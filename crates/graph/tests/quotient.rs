//! The quotient against partition refinement in its plainest form.

use std::collections::{BTreeMap, BTreeSet};

use vgoal_graph::{Graph, Rational, Run, StateId, StateSet};
use vgoal_testkit::{Dice, random_chain};

fn plain_blocks(graph: &Graph) -> Vec<StateId> {
    let mut blocks = vec![0; graph.state_count()];
    loop {
        let mut numbers = BTreeMap::new();
        let refined = graph.states().map(|state| {
            let mut row: BTreeMap<StateId, Rational> = BTreeMap::new();
            for (index, &next) in graph.successors(state).iter().enumerate() {
                let probability =
                    graph.probabilities().map(|chain| chain.exactly(state)[index].clone());
                *row.entry(blocks[next as usize]).or_default() += probability.unwrap_or_default();
            }
            let labels: Vec<_> = graph.labels().map(|label| label.1.contains(state)).collect();
            let rewards: Vec<_> =
                graph.rewards().map(|(_, reward)| reward.exactly(state)).collect();
            let next = numbers.len() as StateId;
            *numbers.entry((labels, rewards, row)).or_insert(next)
        });
        let refined: Vec<_> = refined.collect();
        if refined == blocks {
            return blocks;
        }
        blocks = refined;
    }
}

fn graphs() -> impl Iterator<Item = Graph> {
    (0..400).flat_map(|seed| {
        let mut chain = random_chain(seed, 40);
        chain.retain_labels(|name| name == "c");
        chain.retain_rewards(|_| seed % 2 == 0);
        [chain.clone().without_probabilities(), chain]
    })
}

#[test]
fn the_blocks_are_the_coarsest_bisimulation() {
    for (case, graph) in graphs().enumerate() {
        let quotient = graph.quotient();
        let blocks: Vec<_> = graph.states().map(|state| quotient.block_of(state)).collect();
        assert_eq!(blocks, plain_blocks(&graph), "case {case}");
        assert_eq!(quotient.graph().state_count(), BTreeSet::from_iter(blocks).len());
    }
}

#[test]
fn a_lifted_loop_is_a_run_through_the_same_blocks() {
    let mut dice = Dice::new(0);
    for graph in graphs() {
        let quotient = graph.quotient();
        let mut run = Run::at(quotient.graph().initial()[0]);
        while run.loop_start.is_none() {
            let next = dice.pick(quotient.graph().successors(run.end()));
            run.loop_start = run.states.iter().position(|&state| state == next);
            run.states.extend(run.loop_start.is_none().then_some(next));
        }
        let lifted = quotient.lift(&run).unwrap();
        assert!(graph.has_run(&lifted) && lifted.loop_start.is_some());
        let unrolled =
            run.states.iter().chain(run.states[run.loop_start.unwrap()..].iter().cycle());
        assert!(
            lifted
                .states
                .iter()
                .zip(unrolled)
                .all(|(&state, &block)| quotient.block_of(state) == block)
        );
    }
}

#[test]
fn a_long_line_stays_whole() {
    const LENGTH: StateId = 200_000;
    let mut line =
        Graph::transition_system(vec![0], (0..=LENGTH).map(|s| (s, LENGTH.min(s + 1)))).unwrap();
    line.set_label("end", StateSet::of(line.state_count(), &[LENGTH]));
    assert_eq!(line.quotient().graph().state_count(), line.state_count());
}
