//! The step of a circuit as a conjunction of a few diagrams over the state, the inputs and the next
//! state.

use std::collections::BTreeMap;

use vgoal_aig::Circuit;
use vgoal_bdd::{Bdd, Halt, Manager};

use super::encoding::{AUTOMATON_BITS, Encoding, Field, TRANSITION_BITS};
use super::gates::Gates;

/// Two diagrams are merged if the result has at most so many nodes, or not many more than they do.
const SMALL_CLUSTER: usize = 30_000;
/// What it may cost to put a lockstep into one diagram.
const EFFORT_FOR_WHOLE: u64 = 20_000_000;

/// For each cluster, the variables that nothing after it reads.
pub(super) type Schedule<'m> = Vec<Bdd<'m>>;

/// A step that the relation leaves out.
pub(super) struct Exception<'m> {
    pub(super) steps: Bdd<'m>,
    /// The index of the escape that happens in it. Without one, the encoding lacks its result.
    pub(super) escape: Option<usize>,
}

pub(super) struct Relation<'m> {
    pub(super) manager: &'m Manager<'m>,
    pub(super) clusters: Vec<Bdd<'m>>,
    /// What the variables of the signals are.
    pub(super) signals: Bdd<'m>,
    pub(super) exceptions: Vec<Exception<'m>>,
    /// Some of the steps in one diagram: those in which one part acts alone, or else all.
    pub(super) simple: Option<Bdd<'m>>,
    pub(super) is_simple_whole: bool,
    /// The inputs, with the signals and an automaton's choice.
    pub(super) inputs: Bdd<'m>,
    pub(super) free_inputs: Bdd<'m>,
    pub(super) next_state: Bdd<'m>,
    pub(super) forward: Schedule<'m>,
    pub(super) backward: Schedule<'m>,
    /// It keeps the free inputs.
    pub(super) backward_by_choice: Schedule<'m>,
}

pub(super) fn ones<'m>(
    manager: &'m Manager<'m>,
    variables: impl IntoIterator<Item = u32>,
) -> Result<Bdd<'m>, Halt> {
    manager.cube(variables.into_iter().map(|variable| (variable, true)))
}

/// What a field is in the next state, and when two of its latches would be set there.
fn next_of<'m>(
    manager: &'m Manager<'m>,
    circuit: &Circuit,
    field: &Field,
    gates: &mut Gates<'m>,
) -> Result<(Bdd<'m>, Bdd<'m>), Halt> {
    let mut bits = vec![manager.constant(false); field.variables.len()];
    let (mut any, mut clash) = (manager.constant(false), manager.constant(false));
    for (&(latch, value), number) in field.members.iter().zip(1usize..) {
        let is_set = gates.of(circuit.latches[latch].next.negated_if(!value))?;
        clash = clash.or(&any.and(&is_set)?)?;
        any = any.or(&is_set)?;
        for (_, bit) in bits.iter_mut().enumerate().filter(|(place, _)| number >> place & 1 == 1) {
            *bit = bit.or(&is_set)?;
        }
    }
    let mut next = clash.not();
    for (bit, &variable) in bits.iter().zip(&field.variables) {
        next = next.and(&manager.variable(variable + 1)?.iff(bit)?)?;
    }
    Ok((next, clash))
}

/// Merges neighbours for as long as that keeps them small.
fn cluster<'m>(manager: &'m Manager<'m>, parts: Vec<Bdd<'m>>) -> Result<Vec<Bdd<'m>>, Halt> {
    // Each with its size, and whether it is still worth merging with the one before it.
    let mut clusters = Vec::from_iter(parts.into_iter().map(|part| (part.size(), part, true)));
    while clusters.iter().skip(1).any(|&(.., is_open)| is_open) {
        let mut merged: Vec<(usize, Bdd<'m>, bool)> = Vec::new();
        let mut is_fresh = false;
        for (size, part, is_open) in clusters {
            let Some(last) = merged.last_mut().filter(|_| is_open && is_fresh) else {
                merged.push((size, part, is_open));
                is_fresh = true;
                continue;
            };
            let most = SMALL_CLUSTER.max(2 * (last.0 + size));
            let both = manager.within_effort(8 * most as u64, || last.1.and(&part))?;
            match both.map(|both| (both.size(), both)).filter(|&(size, _)| size <= most) {
                Some((size, both)) => (*last, is_fresh) = ((size, both, last.2), false),
                None => merged.push((size, part, false)),
            }
        }
        clusters = merged;
    }
    Ok(clusters.into_iter().map(|(_, cluster, _)| cluster).collect())
}

/// That at most one input of each crowd is 0.
fn one_at_a_time<'m>(
    manager: &'m Manager<'m>,
    circuit: &Circuit,
    encoding: &Encoding,
) -> Result<Bdd<'m>, Halt> {
    let mut crowds: BTreeMap<usize, Vec<u32>> = BTreeMap::new();
    for (input, &variable) in circuit.inputs.iter().zip(&encoding.inputs) {
        if let Some(crowd) = input.crowd {
            crowds.entry(crowd).or_default().push(variable);
        }
    }
    let mut all = manager.constant(true);
    for mut variables in crowds.into_values() {
        variables.sort_unstable();
        let (mut none, mut at_most_one) = (manager.constant(true), manager.constant(true));
        for &variable in variables.iter().rev() {
            let is_held = manager.variable(variable)?;
            at_most_one = none.or(&is_held.and(&at_most_one)?)?;
            none = none.and(&is_held)?;
        }
        all = all.and(&at_most_one)?;
    }
    Ok(all)
}

fn schedule<'m>(
    manager: &'m Manager<'m>,
    supports: &[Vec<u32>],
    variables: impl Iterator<Item = u32>,
) -> Result<Schedule<'m>, Halt> {
    let mut by_cluster = vec![Vec::new(); supports.len()];
    for variable in variables {
        let last = supports.iter().rposition(|support| support.binary_search(&variable).is_ok());
        by_cluster[last.unwrap_or(0)].push(variable);
    }
    by_cluster.into_iter().map(|variables| ones(manager, variables)).collect()
}

/// Puts variables in the place of the circuit's signals, and gives the condition on those.
pub(super) fn cut_signals<'m>(
    manager: &'m Manager<'m>,
    circuit: &Circuit,
    encoding: &Encoding,
    gates: &mut Gates<'m>,
) -> Result<Bdd<'m>, Halt> {
    let mut signals = manager.constant(true);
    for (&signal, &variable) in circuit.signals.iter().zip(&encoding.signals) {
        signals = signals.and(&gates.cut(signal, variable)?)?;
    }
    Ok(signals)
}

impl<'m> Relation<'m> {
    pub(super) fn new(
        manager: &'m Manager<'m>,
        system: &super::System<'_>,
        encoding: &Encoding,
        mut gates: Gates<'m>,
    ) -> Result<Self, Halt> {
        let circuit = system.circuit;
        let signals = cut_signals(manager, circuit, encoding, &mut gates)?;
        let mut exceptions = Vec::new();
        for (index, &escape) in system.escapes.iter().enumerate() {
            for part in circuit.aig.conjuncts(!escape) {
                exceptions.push(Exception { steps: gates.of(!part)?, escape: Some(index) });
            }
        }
        for &(latch, value) in &encoding.constants {
            let changes = gates.of(circuit.latches[latch].next.negated_if(value))?;
            exceptions.push(Exception { steps: changes, escape: None });
        }
        exceptions.retain(|exception| !exception.steps.is_false());
        let mut parts = vec![signals.clone()];
        parts.extend(exceptions.iter().map(|exception| exception.steps.not()));

        // What one part writes reads the same latches. A hub writes into every block, and goes first.
        let mut by_writer: BTreeMap<_, Vec<Bdd<'m>>> = BTreeMap::new();
        let mut first_blocks = BTreeMap::new();
        for field in &encoding.fields {
            let (next, clash) = next_of(manager, circuit, field, &mut gates)?;
            exceptions
                .extend((!clash.is_false()).then_some(Exception { steps: clash, escape: None }));
            let role = &circuit.latches[field.members[0].0].role;
            by_writer.entry(role.writer).or_default().push(next);
            if role.writer.is_some_and(|writer| role.parties == [writer]) {
                first_blocks.entry(role.writer).or_insert(field.block);
            }
        }
        drop(gates);
        let mut parts = cluster(manager, parts)?;
        let mut writers = Vec::from_iter(by_writer);
        writers.sort_by_key(|(writer, _)| first_blocks.get(writer));
        for (_, written) in writers {
            parts.extend(cluster(manager, written)?);
        }
        let clusters = cluster(manager, parts)?;
        tracing::debug!(
            "diagrams: the step has parts of {:?} nodes",
            Vec::from_iter(clusters.iter().map(Bdd::size))
        );

        let alone = one_at_a_time(manager, circuit, encoding)?;
        let conjoin = || clusters.iter().try_fold(alone.clone(), |all, cluster| all.and(cluster));
        let simple = match alone.is_true() {
            true => manager.within_effort(EFFORT_FOR_WHOLE, conjoin)?,
            false => Some(conjoin()?),
        };

        let automaton = (0..AUTOMATON_BITS).map(|bit| 2 * bit);
        let state = Vec::from_iter(automaton.chain(encoding.state_variables()));
        let next = || state.iter().map(|variable| variable + 1);
        let transition = (AUTOMATON_BITS..AUTOMATON_BITS + TRANSITION_BITS).map(|bit| 2 * bit);
        let inputs = Vec::from_iter(
            transition.chain(encoding.signals.iter().chain(&encoding.inputs).copied()),
        );
        let free = circuit.inputs.iter().zip(&encoding.inputs).filter(|(input, _)| input.is_free);
        let free = Vec::from_iter(free.map(|(_, &variable)| variable));
        let chance = inputs.iter().copied().filter(|variable| !free.contains(variable));
        let supports = Vec::from_iter(clusters.iter().map(Bdd::support));
        Ok(Self {
            manager,
            signals,
            exceptions,
            simple,
            is_simple_whole: alone.is_true(),
            forward: schedule(manager, &supports, state.iter().chain(&inputs).copied())?,
            backward: schedule(manager, &supports, next().chain(inputs.iter().copied()))?,
            backward_by_choice: schedule(manager, &supports, next().chain(chance))?,
            next_state: ones(manager, next())?,
            free_inputs: ones(manager, free.iter().copied())?,
            inputs: ones(manager, inputs.iter().copied())?,
            clusters,
        })
    }

    /// `start` and the relation, without the variables of a schedule.
    pub(super) fn product(&self, start: Bdd<'m>, schedule: &Schedule<'m>) -> Result<Bdd<'m>, Halt> {
        let mut stages = self.clusters.iter().zip(schedule);
        stages.try_fold(start, |so_far, (cluster, variables)| so_far.and_exists(cluster, variables))
    }
}
