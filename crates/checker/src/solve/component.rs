//! A copy of one component's equations, with its end components collapsed.

use std::ops::{AddAssign, Range};

use num_traits::One;
use vgoal_graph::{Choice, StateId};

use super::Equations;

/// The index of a state within its component, or of a node.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Position(pub(super) u32);

impl Position {
    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where the states of the component at hand are listed.
pub(super) struct Positions<'c> {
    pub(super) component: &'c [StateId],
    of_state: &'c [u32],
}

impl<'c> Positions<'c> {
    pub(super) fn new(component: &'c [StateId], scratch: &'c mut [u32]) -> Self {
        component.iter().zip(0..).for_each(|(&state, position)| scratch[state as usize] = position);
        Self { component, of_state: scratch }
    }

    /// Entries left by earlier components fail the comparison, so they need no clearing.
    #[inline]
    pub(super) fn get(&self, state: StateId) -> Option<Position> {
        let position = Position(self.of_state[state as usize]);
        (self.component.get(position.index()) == Some(&state)).then_some(position)
    }
}

/// One choice of a node. What leads back to the node is left out, so its numbers need not sum to 1.
#[derive(Clone)]
pub(super) struct Row<T> {
    pub(super) entries: Range<usize>,
    /// The probability of leaving the component, and whether that is above 0.
    pub(super) exit: T,
    pub(super) can_exit: bool,
    /// The gain, and what the exits are worth.
    pub(super) constant: T,
}

impl<T: One> Row<T> {
    pub(super) fn stopping(value: T) -> Self {
        Self { entries: 0..0, exit: T::one(), can_exit: true, constant: value }
    }
}

/// A node is a state, or an end component that gains nothing. A run can get from any of its
/// states to any other for free, so they have one value, and their choices are the node's.
pub(super) struct Component<T> {
    pub(super) node_of: Vec<Position>,
    /// Where the rows of each node start, and where the last ends.
    pub(super) first_row: Vec<usize>,
    pub(super) rows: Vec<Row<T>>,
    pub(super) targets: Vec<Position>,
    pub(super) probabilities: Vec<T>,
}

/// How a component reads numbers of one kind.
pub(super) trait Numbers<T> {
    fn gain(&self, state: StateId, choice: usize) -> T;

    fn transitions(&self, choice: &Choice<'_>) -> impl Iterator<Item = (StateId, T)>;

    /// The probability times the value of a state outside, unless that is infinite.
    fn worth(&self, probability: &T, state: StateId) -> Option<T>;

    /// The row for stopping at a state, if a run may.
    fn stop(&self, state: StateId) -> Option<Row<T>>;
}

impl<T: Default + Clone + for<'t> AddAssign<&'t T>> Component<T> {
    /// There is none if some node has no choice that leads on with a finite value, or if the budget
    /// runs out.
    pub(super) fn new(
        equations: &Equations<'_>,
        positions: &Positions<'_>,
        numbers: &impl Numbers<T>,
    ) -> Option<Self> {
        let node_of = equations.nodes(positions)?;
        let mut members: Vec<(Position, StateId)> =
            node_of.iter().copied().zip(positions.component.iter().copied()).collect();
        members.sort_by_key(|&(node, _)| node);
        let is_collapsed = members.windows(2).any(|pair| pair[0].0 == pair[1].0);
        let mut all = Self {
            node_of,
            first_row: vec![0],
            rows: Vec::new(),
            targets: Vec::new(),
            probabilities: Vec::new(),
        };
        let mut within: Vec<(Position, T)> = Vec::new();
        for of_node in members.chunk_by(|a, b| a.0 == b.0) {
            for &(node, state) in of_node {
                if let Some(row) = numbers.stop(state) {
                    within.clear();
                    all.add_row(row, &mut within);
                }
                'choices: for (index, choice) in equations.process.choices(state).enumerate() {
                    let mut row = Row {
                        entries: 0..0,
                        exit: T::default(),
                        can_exit: false,
                        constant: numbers.gain(state, index),
                    };
                    equations.meter.work(choice.successors().len())?;
                    within.clear();
                    for (next, probability) in numbers.transitions(&choice) {
                        match positions.get(next).map(|position| all.node_of[position.index()]) {
                            Some(other) if other == node => {}
                            Some(other) => within.push((other, probability)),
                            None => {
                                let Some(worth) = numbers.worth(&probability, next) else {
                                    continue 'choices;
                                };
                                row.constant += &worth;
                                row.exit += &probability;
                                row.can_exit = true;
                            }
                        }
                    }
                    if is_collapsed {
                        add_up_repeats(&mut within);
                    }
                    all.add_row(row, &mut within);
                }
            }
            (all.first_row.last() != Some(&all.rows.len())).then_some(())?;
            all.first_row.push(all.rows.len());
        }
        Some(all)
    }

    fn add_row(&mut self, row: Row<T>, within: &mut Vec<(Position, T)>) {
        if row.can_exit || !within.is_empty() {
            let entries = self.targets.len()..self.targets.len() + within.len();
            self.targets.extend(within.iter().map(|entry| entry.0));
            self.probabilities.extend(within.drain(..).map(|entry| entry.1));
            self.rows.push(Row { entries, ..row });
        }
    }
}

fn add_up_repeats<T: for<'t> AddAssign<&'t T>>(entries: &mut Vec<(Position, T)>) {
    entries.sort_by_key(|entry| entry.0);
    entries.dedup_by(|later, kept| {
        if later.0 == kept.0 {
            kept.1 += &later.1;
        }
        later.0 == kept.0
    });
}

impl<T> Component<T> {
    pub(super) fn len(&self) -> usize {
        self.first_row.len() - 1
    }

    pub(super) fn has_choices(&self) -> bool {
        self.rows.len() > self.len()
    }

    #[inline]
    pub(super) fn rows_of(&self, node: usize) -> Range<usize> {
        self.first_row[node]..self.first_row[node + 1]
    }

    #[inline]
    pub(super) fn entries(&self, row: usize) -> impl Iterator<Item = (Position, &T)> + Clone {
        let entries = self.rows[row].entries.clone();
        self.targets[entries.clone()].iter().copied().zip(&self.probabilities[entries])
    }

    /// The sum of a row's numbers.
    pub(super) fn leaving(&self, row: usize) -> T
    where
        T: Clone + for<'t> AddAssign<&'t T>,
    {
        let mut sum = self.rows[row].exit.clone();
        self.entries(row).for_each(|(_, probability)| sum += probability);
        sum
    }

    /// The same with each number converted. `convert` is told the row, and whether it is the constant.
    pub(super) fn map<U>(&self, convert: impl Fn(usize, &T, bool) -> U) -> Component<U> {
        let row = |(index, row): (usize, &Row<T>)| Row {
            entries: row.entries.clone(),
            exit: convert(index, &row.exit, false),
            can_exit: row.can_exit,
            constant: convert(index, &row.constant, true),
        };
        let convert = &convert;
        let numbers = (0..self.rows.len())
            .flat_map(|row| self.entries(row).map(move |(_, p)| convert(row, p, false)));
        Component {
            node_of: self.node_of.clone(),
            first_row: self.first_row.clone(),
            rows: self.rows.iter().enumerate().map(row).collect(),
            targets: self.targets.clone(),
            probabilities: numbers.collect(),
        }
    }
}
