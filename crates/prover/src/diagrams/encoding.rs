//! The variables of the diagrams. A latch that was never seen to change has none, and latches that
//! were never set together share a binary number.

use std::collections::BTreeMap;

use vgoal_aig::Circuit;
use vgoal_bdd::{Bdd, Halt, Manager};

use super::survey::Survey;
use crate::invariant::bit;

/// The first variables are kept for the state of an automaton, and for its choice of a transition.
pub(super) const AUTOMATON_BITS: u32 = vgoal_logic::limits::AUTOMATON_STATES.ilog2() + 1;
pub(super) const TRANSITION_BITS: u32 = vgoal_logic::limits::AUTOMATON_TRANSITIONS.ilog2() + 1;

/// A value for each even variable, at half its number.
pub(super) type Point = Vec<bool>;

pub(super) fn read(point: &Point, variable: u32) -> bool {
    point[variable as usize / 2]
}

/// The values of some variables that spell a number.
pub(super) fn spelling(variables: &[u32], number: usize) -> impl Iterator<Item = (u32, bool)> {
    variables.iter().enumerate().map(move |(place, &variable)| (variable, number >> place & 1 == 1))
}

/// Latches of which at most one is set. Its number is 0, or 1 more than that one's index.
pub(super) struct Field {
    /// Each latch, with the value at which it counts as set.
    pub(super) members: Vec<(usize, bool)>,
    pub(super) variables: Vec<u32>,
    pub(super) block: usize,
}

impl Field {
    fn code(&self, latch: impl Fn(usize) -> bool) -> impl Iterator<Item = (u32, bool)> {
        let index = self.members.iter().position(|&(member, value)| latch(member) == value);
        spelling(&self.variables, index.map_or(0, |index| index + 1))
    }
}

pub(super) struct Encoding {
    pub(super) fields: Vec<Field>,
    /// The other latches, each with the value that it keeps.
    pub(super) constants: Vec<(usize, bool)>,
    /// For each of the circuit's inputs and signals, its variable.
    pub(super) inputs: Vec<u32>,
    pub(super) signals: Vec<u32>,
    /// One more than the last variable.
    pub(super) end: u32,
}

/// Sets of latches that were never set together, found greedily.
fn rivals(family: &[usize], survey: &Survey<'_>) -> Vec<Vec<usize>> {
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for &latch in family.iter().filter(|&&latch| survey.varies[latch]) {
        let is_apart = |&other: &usize| !survey.together.contains(&(other, latch));
        match groups.iter_mut().find(|group| group.iter().all(is_apart)) {
            Some(group) => group.push(latch),
            None => groups.push(vec![latch]),
        }
    }
    // Two would save no variable.
    let split = |group: Vec<usize>| match group[..] {
        [a, b] => vec![vec![a], vec![b]],
        _ => vec![group],
    };
    groups.into_iter().flat_map(split).collect()
}

impl Encoding {
    pub(super) fn new(
        circuit: &Circuit,
        block_of: &BTreeMap<usize, usize>,
        survey: &Survey<'_>,
    ) -> Self {
        let mut end = 2 * (AUTOMATON_BITS + TRANSITION_BITS);
        let mut fresh = || {
            end += 2;
            end - 2
        };
        let signals = circuit.signals.iter().map(|_| fresh()).collect();
        let mut inputs_by_block = vec![Vec::new(); survey.blocks.len()];
        for (index, input) in circuit.inputs.iter().enumerate() {
            let block = input.home.and_then(|home| block_of.get(&home));
            inputs_by_block[block.copied().unwrap_or(0)].push(index);
        }
        let (mut fields, mut inputs) = (Vec::new(), vec![0; circuit.inputs.len()]);
        for (block, seen) in survey.blocks.iter().enumerate() {
            for group in seen.families.iter().flat_map(|family| rivals(family, survey)) {
                let variables = (0..=group.len().ilog2()).map(|_| fresh()).collect();
                let member = |latch: usize| (latch, !circuit.latches[latch].role.is_inverted);
                fields.push(Field {
                    members: group.into_iter().map(member).collect(),
                    variables,
                    block,
                });
            }
            // The state says which inputs matter. Above it, all would have to be remembered.
            inputs_by_block[block].iter().for_each(|&index| inputs[index] = fresh());
        }
        let constants = (0..survey.start.len()).filter(|&latch| !survey.varies[latch]);
        let constants = constants.map(|latch| (latch, survey.start[latch])).collect();
        Self { fields, constants, inputs, signals, end }
    }

    pub(super) fn state_variables(&self) -> impl Iterator<Item = u32> {
        self.fields.iter().flat_map(|field| &field.variables).copied()
    }

    pub(super) fn fields_of(&self, block: usize) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter(move |field| field.block == block)
    }

    /// The point with these values, and 0 elsewhere.
    pub(super) fn point(&self, values: impl IntoIterator<Item = (u32, bool)>) -> Point {
        let mut point = vec![false; self.end as usize / 2];
        values.into_iter().for_each(|(variable, value)| point[variable as usize / 2] = value);
        point
    }

    /// There is none for a state that the encoding lacks.
    pub(super) fn encode(&self, latches: &[bool]) -> Option<Point> {
        let point =
            self.point(self.fields.iter().flat_map(|field| field.code(|latch| latches[latch])));
        (self.decode(&point) == latches).then_some(point)
    }

    pub(super) fn decode(&self, point: &Point) -> Vec<bool> {
        let mut latches = self.constants.clone();
        for field in &self.fields {
            for (&(latch, value), number) in field.members.iter().zip(1..) {
                let mut code = spelling(&field.variables, number);
                latches.push((
                    latch,
                    code.all(|(variable, bit)| read(point, variable) == bit) == value,
                ));
            }
        }
        latches.sort_unstable();
        latches.into_iter().map(|(_, value)| value).collect()
    }

    pub(super) fn inputs_at(&self, point: &Point) -> Vec<bool> {
        self.inputs.iter().map(|&variable| read(point, variable)).collect()
    }

    /// The values that a block was seen to have, or all if those were too many.
    pub(super) fn seen<'m>(
        &self,
        manager: &'m Manager<'m>,
        survey: &Survey<'_>,
        block: usize,
    ) -> Result<Bdd<'m>, Halt> {
        let fields = Vec::from_iter(self.fields_of(block));
        let Some(values) = &survey.blocks[block].values else {
            let mut all = manager.constant(true);
            for field in fields.iter().rev() {
                let row = |number| spelling(&field.variables, number).map(|(_, bit)| bit).collect();
                let rows = (0..=field.members.len()).map(row).collect();
                all = all.and(&manager.rows(&field.variables, rows)?)?;
            }
            return Ok(all);
        };
        let mut places = vec![0; survey.start.len()];
        let latches = survey.blocks[block].families.iter().flatten();
        latches.enumerate().for_each(|(place, &latch)| places[latch] = place);
        let row = |value: &[u64]| {
            let codes =
                fields.iter().flat_map(|field| field.code(|latch| bit(value, places[latch])));
            codes.map(|(_, bit)| bit).collect()
        };
        let variables = Vec::from_iter(fields.iter().flat_map(|field| &field.variables).copied());
        manager.rows(&variables, values.iter().map(|value| row(value)).collect())
    }
}
