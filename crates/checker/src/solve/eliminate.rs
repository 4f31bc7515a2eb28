//! Solves a component directly, by taking its states out one at a time.
//!
//! The probability of leaving a state is summed from its other transitions, never found as one
//! less that of staying (Grassmann, Taksar and Heyman). Each value is a ratio of sums of products
//! with one factor from each row, so a relative error `e` in one row moves it by at most `2e`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use num_traits::{Num, NumRef, RefNum};
use vgoal_graph::Rational;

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

struct Row<T> {
    /// Transitions to other remaining states, by position.
    within: Vec<(u32, T)>,
    /// The probability of leaving the component.
    exit: T,
    constant: T,
    /// A second constant, at first 1, which makes the solution the expected stay.
    stay: T,
}

pub(super) struct Elimination<T> {
    rows: Vec<Row<T>>,
    /// For each state the rows that mention it, eliminated ones among them, and how many remain.
    sources: Vec<(Vec<u32>, usize)>,
    effort: usize,
}

pub(super) struct Eliminated<T> {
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
        Self { rows: Vec::with_capacity(states), sources: vec![(Vec::new(), 0); states], effort }
    }

    /// Adds the next state. Its `steps` give the position of each successor within the component.
    pub(super) fn add_row(&mut self, steps: impl Iterator<Item = (Option<usize>, T)>, constant: T) {
        let own = self.rows.len();
        let mut row = Row { within: Vec::new(), exit: T::zero(), constant, stay: T::one() };
        for (position, probability) in steps {
            match position {
                None => row.exit = row.exit + probability,
                Some(position) if position == own => {}
                Some(position) => {
                    row.within.push((position as u32, probability));
                    self.sources[position].0.push(own as u32);
                    self.sources[position].1 += 1;
                }
            }
        }
        row.within.sort_unstable_by_key(|entry| entry.0);
        self.rows.push(row);
    }

    /// The most entries that eliminating the state can add (Markowitz).
    fn fill_in(&self, state: usize) -> usize {
        self.rows[state].within.len() * self.sources[state].1
    }

    /// Gives `None` when the effort or the memory runs out, or if some state cannot be left.
    pub(super) fn solve(mut self, spare_bytes: usize) -> Option<Eliminated<T>> {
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
                self.sources[next as usize].1 -= 1;
            }
            // Normalising scales the row alike but for one rounding, and the row is read once more
            // at the end. Each row that takes it in is moved by those errors and two of its own.
            let row_roundings = self.rows[state].within.len() + 4;
            roundings += 2 * row_roundings;
            for source in std::mem::take(&mut self.sources[state].0) {
                if !eliminated[source as usize] {
                    entries += self.substitute(state, source as usize)?;
                    roundings += row_roundings;
                }
            }
            if entries > spare_bytes / ENTRY_BYTES {
                return None;
            }
        }
        let (mut values, mut stays) = (vec![T::zero(); states], vec![T::zero(); states]);
        for &state in order.iter().rev() {
            let row = &self.rows[state];
            let total = |constant: &T, known: &[T]| {
                row.within
                    .iter()
                    .fold(constant.clone(), |sum, (next, p)| sum + p * &known[*next as usize])
            };
            values[state] = total(&row.constant, &values);
            stays[state] = total(&row.stay, &stays);
            self.effort = self.effort.checked_sub(values[state].cost() * (row.within.len() + 1))?;
        }
        Some(Eliminated { values, stays, roundings, effort_left: self.effort })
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
    fn substitute(&mut self, state: usize, source: usize) -> Option<usize> {
        let [taken, row] = self.rows.get_disjoint_mut([state, source]).ok()?;
        let at = row.within.binary_search_by_key(&(state as u32), |entry| entry.0).ok()?;
        let (_, share) = row.within.remove(at);
        let operations = row.within.len() + taken.within.len() + 3;
        self.effort = self.effort.checked_sub(operations * share.cost().max(taken.exit.cost()))?;
        row.exit = &row.exit + &share * &taken.exit;
        row.constant = &row.constant + &share * &taken.constant;
        row.stay = &row.stay + &share * &taken.stay;
        let before = row.within.len();
        let merged = Vec::with_capacity(before + taken.within.len());
        let mut old = std::mem::replace(&mut row.within, merged).into_iter().peekable();
        for (next, probability) in taken.within.iter().filter(|entry| entry.0 as usize != source) {
            row.within.extend(std::iter::from_fn(|| old.next_if(|entry| entry.0 < *next)));
            let added = &share * probability;
            if let Some((_, existing)) = old.next_if(|entry| entry.0 == *next) {
                row.within.push((*next, existing + added));
            } else {
                row.within.push((*next, added));
                self.sources[*next as usize].0.push(source as u32);
                self.sources[*next as usize].1 += 1;
            }
        }
        row.within.extend(old);
        Some(row.within.len() - before)
    }
}
