//! Counts of what may or may not hold, as gates. Rules and formulas share this.
//!
//! A count is kept in unary: a literal for "at least one", one for "at least two", and so on. That
//! takes gates in the square of what is counted, and fewer where it is compared with a small number.

use vgoal_aig::Lit;

use crate::hashing::Map;
use crate::lowered::{Comparison, Expression};
use crate::value::Value;
use crate::whole::Undefined;

/// Where the gates go, and what the variables stand for.
pub(crate) trait Workbench {
    fn both(&mut self, a: Lit, b: Lit) -> Lit;
    fn either(&mut self, a: Lit, b: Lit) -> Lit;
    /// Charges for a gate, and tells whether the work may go on. If not, all results are void.
    fn charge(&mut self) -> bool;
    /// The value of an expression without counts.
    fn value_of(&mut self, expression: &Expression) -> Option<Value>;
}

/// By the index of each count, a literal for each thing that it counts.
pub(crate) type Counted<'a> = &'a [Vec<Lit>];

/// For each `k` from 0, that at least `k` of the literals hold. It ends at `most`, or where no more can.
fn at_least(bench: &mut impl Workbench, lits: &[Lit], most: usize) -> Vec<Lit> {
    let certain = lits.iter().filter(|&&lit| lit == Lit::TRUE).count().min(most);
    let mut at_least = vec![Lit::TRUE; certain + 1];
    for &lit in lits.iter().filter(|&&lit| lit != Lit::TRUE && lit != Lit::FALSE) {
        if at_least.len() <= most {
            at_least.push(Lit::FALSE);
        }
        for k in (certain + 1..at_least.len()).rev() {
            if !bench.charge() {
                return at_least;
            }
            let with_this = bench.both(at_least[k - 1], lit);
            at_least[k] = bench.either(at_least[k], with_this);
        }
    }
    at_least
}

/// That the count lies in a range. Its last number stands for all from there.
fn within(bench: &mut impl Workbench, at_least: &[Lit], range: std::ops::Range<usize>) -> Lit {
    let beyond = at_least.get(range.end).copied().unwrap_or(Lit::FALSE);
    bench.both(at_least[range.start], !beyond)
}

/// The values that an expression can have, each with when it has that.
pub(crate) fn values(
    bench: &mut impl Workbench,
    expression: &Expression,
    counted: Counted<'_>,
) -> Vec<(Value, Lit)> {
    let constant = |value: &Value| Box::new(Expression::Constant(value.clone()));
    let mut found = Found::default();
    match expression {
        Expression::Count(index, _) => {
            let at_least = at_least(bench, &counted[*index], usize::MAX);
            for k in 0..at_least.len() {
                let exactly = within(bench, &at_least, k..k + 1);
                found.add(bench, Some(Value::of_count(k)), exactly);
            }
        }
        Expression::Binary(left, operation, right) => {
            let right = values(bench, right, counted);
            for (a, has_a) in values(bench, left, counted) {
                for (b, has_b) in &right {
                    if !bench.charge() {
                        return Vec::new();
                    }
                    let value =
                        bench.value_of(&Expression::Binary(constant(&a), *operation, constant(b)));
                    let has_both = bench.both(has_a, *has_b);
                    found.add(bench, value, has_both);
                }
            }
        }
        Expression::Member(fleet, index) => {
            for (index, has_it) in values(bench, index, counted) {
                let member = bench.value_of(&Expression::Member(*fleet, constant(&index)));
                found.add(bench, member, has_it);
            }
        }
        Expression::Constant(_) | Expression::Variable(_) => {
            let value = bench.value_of(expression);
            found.add(bench, value, Lit::TRUE);
        }
    }
    found.values
}

#[derive(Default)]
struct Found {
    values: Vec<(Value, Lit)>,
    places: Map<Value, usize>,
}

impl Found {
    fn add(&mut self, bench: &mut impl Workbench, value: Option<Value>, when: Lit) {
        let Some(value) = value.filter(|_| when != Lit::FALSE) else { return };
        let place = *self.places.entry(value.clone()).or_insert(self.values.len());
        match self.values.get_mut(place) {
            Some((_, known)) => *known = bench.either(*known, when),
            None => self.values.push((value, when)),
        }
    }
}

/// When a comparison holds.
pub(crate) fn holds(
    bench: &mut impl Workbench,
    comparison: &Comparison,
    counted: Counted<'_>,
) -> Lit {
    let accepts = |a: &Value, b: &Value| comparison.accepts(a.clone(), b.clone());
    match &comparison.sides {
        [Expression::Count(index, _), other] if other.counts().is_empty() => {
            return against_one_value(bench, &counted[*index], other, accepts);
        }
        [other, Expression::Count(index, _)] if other.counts().is_empty() => {
            return against_one_value(bench, &counted[*index], other, |a, b| accepts(b, a));
        }
        _ => {}
    }
    let [left, right] = [0, 1].map(|side| values(bench, &comparison.sides[side], counted));
    let mut holds = Lit::FALSE;
    for (a, has_a) in &left {
        let mut fits = Lit::FALSE;
        for (b, has_b) in &right {
            if !bench.charge() {
                return Lit::FALSE;
            } else if matches!(accepts(a, b), Ok(true)) {
                fits = bench.either(fits, *has_b);
            }
        }
        let case = bench.both(*has_a, fits);
        holds = bench.either(holds, case);
    }
    holds
}

/// All counts above the value compare alike, so they need not be told apart.
fn against_one_value(
    bench: &mut impl Workbench,
    lits: &[Lit],
    other: &Expression,
    accepts: impl Fn(&Value, &Value) -> Result<bool, Undefined>,
) -> Lit {
    let Some(other) = bench.value_of(other) else { return Lit::FALSE };
    let small = other.clone().number().ok().and_then(|number| number.small());
    let most = small.and_then(|small| usize::try_from(small).ok()).map_or(0, |small| small + 1);
    let at_least = at_least(bench, lits, most);
    let fits = |k| matches!(accepts(&Value::of_count(k), &other), Ok(true));
    let (mut holds, mut start) = (Lit::FALSE, 0);
    for equal in Vec::from_iter((0..at_least.len()).map(fits)).chunk_by(|a, b| a == b) {
        if equal[0] {
            let case = within(bench, &at_least, start..start + equal.len());
            holds = bench.either(holds, case);
        }
        start += equal.len();
    }
    holds
}
