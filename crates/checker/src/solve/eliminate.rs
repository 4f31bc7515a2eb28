//! Solves a component directly, by taking its states out one at a time.
//!
//! The probability of leaving a state is summed from its other transitions, never found as one
//! less that of staying (Grassmann, Taksar and Heyman). Each value is a ratio of sums of products
//! with one factor from each row, so a relative error `e` in one row moves it by at most `2e`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use num_traits::{Num, NumRef, RefNum};
use vgoal_graph::Rational;

use super::Position;

/// What one entry takes in its row and among the sources, with room for both to grow.
const ENTRY_BYTES: usize = 48;

pub(super) trait Scalar: Num + NumRef + Clone {
    /// The effort of one operation with this number.
    fn cost(&self) -> usize;
}

impl Scalar for f64 {
    fn cost(&self) -> usize {
        1
    }
}

impl Scalar for Rational {
    /// Reducing a fraction takes time quadratic in its length.
    fn cost(&self) -> usize {
        let words = (self.numer().bits() + self.denom().bits()) as usize / 64 + 1;
        words * (words + 16)
    }
}

/// The equation of one state.
struct Row<T> {
    /// Transitions to other remaining states, by position.
    within: Vec<(Position, T)>,
    /// The probability of leaving the component.
    exit: T,
    constant: T,
    /// A second constant, at first 1, which makes the solution the expected stay.
    stay: T,
}

/// The rows that mention a state.
#[derive(Clone, Default)]
struct Sources {
    /// Eliminated ones are among them.
    rows: Vec<Position>,
    remaining: usize,
}

impl Sources {
    fn add(&mut self, row: Position) {
        self.rows.push(row);
        self.remaining += 1;
    }
}

pub(super) struct Elimination<T> {
    rows: Vec<Row<T>>,
    sources: Vec<Sources>,
    effort: usize,
}

pub(super) struct EliminationResult<T> {
    pub(super) values: Vec<T>,
    pub(super) stays: Vec<T>,
    /// How many times some row may have been moved by a rounding error.
    pub(super) roundings: usize,
    pub(super) effort_left: usize,
}

impl<T: Scalar> Elimination<T>
where
    for<'a> &'a T: RefNum<T>,
{
    pub(super) fn new(states: usize, effort: usize) -> Self {
        Self { rows: Vec::with_capacity(states), sources: vec![Sources::default(); states], effort }
    }

    /// Adds the next state. A successor outside the component has no position.
    pub(super) fn add_row(
        &mut self,
        transitions: impl Iterator<Item = (Option<Position>, T)>,
        constant: T,
    ) {
        let own = Position(self.rows.len() as u32);
        let mut row = Row { within: Vec::new(), exit: T::zero(), constant, stay: T::one() };
        for (position, probability) in transitions {
            match position {
                None => row.exit = row.exit + probability,
                Some(position) if position == own => {}
                Some(position) => {
                    row.within.push((position, probability));
                    self.sources[position.index()].add(own);
                }
            }
        }
        row.within.sort_unstable_by_key(|entry| entry.0);
        self.rows.push(row);
    }

    /// The most entries that eliminating the state can add (Markowitz).
    fn fill_in(&self, state: usize) -> usize {
        self.rows[state].within.len() * self.sources[state].remaining
    }

    /// Gives `None` when the effort or the memory runs out, or if some state cannot be left.
    pub(super) fn solve(mut self, spare_bytes: usize) -> Option<EliminationResult<T>> {
        let states = self.rows.len();
        let mut queue: BinaryHeap<_> = (0..states).map(|s| Reverse((self.fill_in(s), s))).collect();
        let mut eliminated = vec![false; states];
        let mut order = Vec::with_capacity(states);
        let mut entries: usize = self.rows.iter().map(|row| row.within.len()).sum();
        let mut roundings = 0;
        while let Some(Reverse((expected, state))) = queue.pop() {
            if self.fill_in(state) > expected {
                queue.push(Reverse((self.fill_in(state), state)));
                continue;
            }
            self.normalise(state)?;
            eliminated[state] = true;
            order.push(state);
            for &(next, _) in &self.rows[state].within {
                self.sources[next.index()].remaining -= 1;
            }
            // Normalising scales the row alike but for one rounding, and the row is read once more
            // at the end. Each row that takes it in is moved by those errors and two of its own.
            let row_roundings = self.rows[state].within.len() + 4;
            roundings += 2 * row_roundings;
            for source in std::mem::take(&mut self.sources[state].rows) {
                if !eliminated[source.index()] {
                    entries += self.substitute(Position(state as u32), source)?;
                    roundings += row_roundings;
                }
            }
            if entries > spare_bytes / ENTRY_BYTES {
                return None;
            }
        }
        let mut values = vec![T::zero(); states];
        let mut stays = vec![T::zero(); states];
        for &state in order.iter().rev() {
            let row = &self.rows[state];
            let total = |constant: &T, known: &[T]| {
                row.within
                    .iter()
                    .fold(constant.clone(), |sum, (next, p)| sum + p * &known[next.index()])
            };
            values[state] = total(&row.constant, &values);
            stays[state] = total(&row.stay, &stays);
            self.effort = self.effort.checked_sub(values[state].cost() * (row.within.len() + 1))?;
        }
        Some(EliminationResult { values, stays, roundings, effort_left: self.effort })
    }

    fn normalise(&mut self, state: usize) -> Option<()> {
        let row = &mut self.rows[state];
        let leaving = row.within.iter().fold(row.exit.clone(), |sum, (_, p)| sum + p);
        if leaving.is_zero() {
            return None;
        }
        let entries = row.within.iter_mut().map(|(_, p)| p);
        for number in entries.chain([&mut row.exit, &mut row.constant, &mut row.stay]) {
            *number = &*number / &leaving;
        }
        Some(())
    }

    /// Replaces the transition from `source` to `state` by those of `state`, and gives the number
    /// of new entries.
    fn substitute(&mut self, state: Position, source: Position) -> Option<usize> {
        let [taken, row] = self.rows.get_disjoint_mut([state.index(), source.index()]).ok()?;
        let at = row.within.binary_search_by_key(&state, |entry| entry.0).ok()?;
        let (_, share) = row.within.remove(at);
        let operations = row.within.len() + taken.within.len() + 3;
        self.effort = self.effort.checked_sub(operations * share.cost().max(taken.exit.cost()))?;
        row.exit = &row.exit + &share * &taken.exit;
        row.constant = &row.constant + &share * &taken.constant;
        row.stay = &row.stay + &share * &taken.stay;
        let before = row.within.len();
        let merged = Vec::with_capacity(before + taken.within.len());
        let mut old = std::mem::replace(&mut row.within, merged).into_iter().peekable();
        for (next, probability) in taken.within.iter().filter(|entry| entry.0 != source) {
            row.within.extend(std::iter::from_fn(|| old.next_if(|entry| entry.0 < *next)));
            let added = &share * probability;
            if let Some((_, existing)) = old.next_if(|entry| entry.0 == *next) {
                row.within.push((*next, existing + added));
            } else {
                row.within.push((*next, added));
                self.sources[next.index()].add(source);
            }
        }
        row.within.extend(old);
        Some(row.within.len() - before)
    }
}
