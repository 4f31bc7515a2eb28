//! Solves a component directly, by taking its states out one at a time.
//!
//! The probability of leaving a state is summed from its other transitions, never found as one
//! less that of staying (Grassmann, Taksar and Heyman). Each value is a ratio of sums of products
//! with one factor from each row, so a relative error `e` in one row moves it by at most `2e`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::{Add, Mul};

use super::component::{Component, Position};
use super::policies::Policy;
use crate::meter::Meter;

/// What one entry takes in its row and among the sources, with room for both to grow.
const ENTRY_BYTES: usize = 48;

pub(super) trait Scalar:
    Copy + Default + PartialEq + Add<Output = Self> + Mul<Output = Self>
{
    /// This number, which is not 0, in the form that [`Self::over`] takes.
    fn as_divisor(self) -> Self;

    fn over(self, divisor: Self) -> Self;
}

impl Scalar for f64 {
    fn as_divisor(self) -> Self {
        self
    }

    fn over(self, divisor: Self) -> Self {
        self / divisor
    }
}

impl<N> Component<N> {
    /// The equations of one policy, with each number converted.
    pub(super) fn elimination<T: Scalar>(
        &self,
        policy: &Policy,
        convert: impl Fn(&N) -> T,
        meter: &Meter<'_>,
    ) -> Option<Elimination<T>> {
        let mut system = Elimination::new(policy.len());
        for &row in policy {
            meter.work(1 + self.rows[row].entries.len())?;
            let within = self.entries(row).map(|(next, number)| (Some(next), convert(number)));
            system.add_row(within.chain([(None, convert(&self.rows[row].exit))]));
        }
        Some(system)
    }
}

/// The equation of one state.
struct Row<T> {
    /// Transitions to other remaining states.
    within: Vec<(Position, T)>,
    /// The probability of leaving the component.
    exit: T,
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
}

/// What became of one state.
struct Pivot<T> {
    state: Position,
    /// How many of [`Factors::heirs`] are its own.
    heir_count: u32,
    leaving: T,
}

/// An eliminated component, which can be solved for any constants.
pub(super) struct Factors<T> {
    rows: Vec<Row<T>>,
    pivots: Vec<Pivot<T>>,
    /// Pivot by pivot, the rows that took it in, each with its share.
    heirs: Vec<(Position, T)>,
    /// The states that have been left, in order.
    remaining: Vec<usize>,
    /// How many times some row may have been moved by a rounding error.
    pub(super) roundings: usize,
    /// The operations that eliminating took, and about those that solving takes.
    pub(super) operations: usize,
    pub(super) entries: usize,
}

impl<T: Scalar> Elimination<T> {
    pub(super) fn new(states: usize) -> Self {
        Self { rows: Vec::with_capacity(states), sources: vec![Sources::default(); states] }
    }

    /// Adds the next state. A successor outside the component has no position, and no other comes twice.
    pub(super) fn add_row(&mut self, transitions: impl Iterator<Item = (Option<Position>, T)>) {
        let this_row = Position(self.rows.len() as u32);
        let mut row =
            Row { within: Vec::with_capacity(transitions.size_hint().0), exit: T::default() };
        for (position, probability) in transitions {
            match position {
                None => row.exit = row.exit + probability,
                Some(position) if position == this_row => {}
                Some(position) => {
                    row.within.push((position, probability));
                    self.sources[position.index()].add(this_row);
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

    /// Gives `None` when the effort, the memory or the budget runs out, or if some state cannot be left.
    pub(super) fn factorise(
        self,
        effort: usize,
        spare_bytes: usize,
        meter: &Meter<'_>,
    ) -> Option<Factors<T>> {
        self.factorise_partly(effort, spare_bytes, usize::MAX, meter)
    }

    /// The same, but it leaves the states that could add more than so many entries.
    pub(super) fn factorise_partly(
        mut self,
        effort: usize,
        spare_bytes: usize,
        most_fill_in: usize,
        meter: &Meter<'_>,
    ) -> Option<Factors<T>> {
        let states = self.rows.len();
        let mut queue: BinaryHeap<_> = (0..states).map(|s| Reverse((self.fill_in(s), s))).collect();
        let mut eliminated = vec![false; states];
        let mut pivots = Vec::with_capacity(states);
        let mut entries: usize = self.rows.iter().map(|row| row.within.len()).sum();
        let mut heirs = Vec::with_capacity(entries);
        let (mut roundings, mut operations) = (0, 0);
        while let Some(Reverse((expected, state))) = queue.pop() {
            meter.work(1)?;
            if self.fill_in(state) > expected {
                queue.push(Reverse((self.fill_in(state), state)));
                continue;
            }
            if self.fill_in(state) > most_fill_in {
                continue;
            }
            let leaving = self.normalise(state)?;
            eliminated[state] = true;
            for &(next, _) in &self.rows[state].within {
                self.sources[next.index()].remaining -= 1;
            }
            // Normalising scales the row alike but for one rounding, and the row is read once more
            // at the end. Each row that takes it in is moved by those errors and two of its own.
            let row_roundings = self.rows[state].within.len() + 4;
            roundings += 2 * row_roundings;
            let first_heir = heirs.len();
            for source in std::mem::take(&mut self.sources[state].rows) {
                if !eliminated[source.index()] {
                    let before = self.rows[source.index()].within.len();
                    heirs.push((source, self.substitute(Position(state as u32), source)?));
                    entries += self.rows[source.index()].within.len() + 1 - before;
                    meter.work(before + row_roundings)?;
                    operations += before + row_roundings;
                    roundings += row_roundings;
                }
            }
            let heir_count = (heirs.len() - first_heir) as u32;
            pivots.push(Pivot { state: Position(state as u32), heir_count, leaving });
            if operations > effort {
                return None;
            } else if entries > spare_bytes / ENTRY_BYTES {
                return meter.outgrow(spare_bytes);
            }
        }
        drop((queue, self.sources));
        let remaining = (0..states).filter(|&state| !eliminated[state]).collect();
        Some(Factors { rows: self.rows, remaining, pivots, heirs, roundings, operations, entries })
    }

    /// Gives the divisor.
    fn normalise(&mut self, state: usize) -> Option<T> {
        let row = &mut self.rows[state];
        let leaving = row.within.iter().fold(row.exit, |sum, &(_, p)| sum + p);
        let leaving = (leaving != T::default()).then(|| leaving.as_divisor())?;
        for number in row.within.iter_mut().map(|(_, p)| p).chain([&mut row.exit]) {
            *number = number.over(leaving);
        }
        Some(leaving)
    }

    /// Replaces the transition from `source` to `state` by those of `state`, and gives its probability.
    fn substitute(&mut self, state: Position, source: Position) -> Option<T> {
        let [taken, row] = self.rows.get_disjoint_mut([state.index(), source.index()]).ok()?;
        let at = row.within.binary_search_by_key(&state, |entry| entry.0).ok()?;
        let (_, share) = row.within.remove(at);
        row.exit = row.exit + share * taken.exit;
        let merged = Vec::with_capacity(row.within.len() + taken.within.len());
        let mut old = std::mem::replace(&mut row.within, merged).into_iter().peekable();
        for &(next, probability) in taken.within.iter().filter(|entry| entry.0 != source) {
            row.within.extend(std::iter::from_fn(|| old.next_if(|entry| entry.0 < next)));
            let added = share * probability;
            if let Some((_, existing)) = old.next_if(|entry| entry.0 == next) {
                row.within.push((next, existing + added));
            } else {
                row.within.push((next, added));
                self.sources[next.index()].add(source);
            }
        }
        row.within.extend(old);
        Some(share)
    }
}

impl<T: Scalar> Factors<T> {
    /// The values, if each state has this constant on top of the mean of its successors within.
    pub(super) fn solve(&self, constants: Vec<T>) -> Vec<T> {
        self.solve_with(constants, |none| none)
    }

    /// The transitions among the states that have been left, by their new positions, and their exits.
    pub(super) fn rest(&self) -> impl Iterator<Item = (impl Iterator<Item = (Position, T)>, T)> {
        let mut positions = vec![Position(0); self.rows.len()];
        self.remaining.iter().zip(0..).for_each(|(&state, new)| positions[state] = Position(new));
        let positions: std::rc::Rc<[Position]> = positions.into();
        self.remaining.iter().map(move |&state| {
            let (Row { within, exit }, positions) = (&self.rows[state], positions.clone());
            (within.iter().map(move |&(next, p)| (positions[next.index()], p)), *exit)
        })
    }

    /// Like [`Self::solve`], given what turns the constants of [the rest](Self::rest) into its values.
    pub(super) fn solve_with(
        &self,
        mut numbers: Vec<T>,
        solve_rest: impl FnOnce(Vec<T>) -> Vec<T>,
    ) -> Vec<T> {
        let mut heirs = self.heirs.iter();
        for &Pivot { state, heir_count, leaving } in &self.pivots {
            let constant = numbers[state.index()].over(leaving);
            numbers[state.index()] = constant;
            for &(heir, share) in heirs.by_ref().take(heir_count as usize) {
                numbers[heir.index()] = numbers[heir.index()] + share * constant;
            }
        }
        let rest = solve_rest(self.remaining.iter().map(|&state| numbers[state]).collect());
        self.remaining.iter().zip(rest).for_each(|(&state, value)| numbers[state] = value);
        for state in self.pivots.iter().rev().map(|pivot| pivot.state.index()) {
            let later = self.rows[state].within.iter();
            numbers[state] =
                later.fold(numbers[state], |sum, &(next, p)| sum + p * numbers[next.index()]);
        }
        numbers
    }
}
