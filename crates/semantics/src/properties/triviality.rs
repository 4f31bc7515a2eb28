//! Finds properties that hold whatever the system does.

use std::cmp::Ordering;

use num_traits::{One, Zero};
use vgoal_syntax::Rational;
use vgoal_syntax::formula::{
    AnswerKind, Bound, Formula, Infix, Linear, Measure, Path, Prefix, Query, Temporal,
};

/// The value that a label has in every state, where that is known.
type Known<'a> = &'a dyn Fn(&str) -> Option<bool>;

pub(super) fn always_holds(query: &Query, known: Known<'_>) -> bool {
    matches!(query, Query::Holds(formula) if settled(formula, known) == Some(true))
}

/// The value that the formula has in every state of every system with the known labels.
fn settled(formula: &Formula, known: Known<'_>) -> Option<bool> {
    let value = |operand: &Formula| settled(operand, known);
    match formula {
        Formula::Constant(value) => Some(*value),
        Formula::Atom(label) => known(label),
        Formula::Not(a) => value(a).map(|a| !a),
        Formula::And(all) => connective(all.iter().map(value), false),
        Formula::Or(all) => connective(all.iter().map(value), true),
        Formula::Implies(a, b) => connective([value(a).map(|a| !a), value(b)], true),
        Formula::Iff(a, b) => Some(value(a)? == value(b)?),
        Formula::Exists(path) | Formula::All(path) => settled_path(path, known),
        Formula::Linear(linear) => settled_linear(linear, known),
        other => {
            let (bound, _, measure) = other.as_comparison()?;
            settled_bound(bound, &measure, known)
        }
    }
}

/// A bound is settled if the least and the greatest value of its measure agree about it.
fn settled_bound(bound: &Bound, measure: &Measure, known: Known<'_>) -> Option<bool> {
    let meets = |value: Rational| bound.comparison.accepts(value.cmp(bound.threshold.value()));
    let at_least = meets(Rational::zero());
    let at_most = match measure.answer_kind() {
        AnswerKind::Probability => meets(Rational::one()),
        AnswerKind::Expectation | AnswerKind::Verdict => {
            bound.comparison.accepts(Ordering::Greater)
        }
    };
    let is_greatest = match measure {
        Measure::Probability(path) => settled_path(path, known),
        Measure::Share(a) => settled(a, known),
        Measure::RewardUntil(_, goal) => settled(goal, known).map(|is_there| !is_there),
        _ => None,
    };
    match is_greatest {
        Some(true) => Some(at_most),
        Some(false) => Some(at_least),
        None => (at_least == at_most).then_some(at_least),
    }
}

/// One operand with the value `decisive` settles the whole.
fn connective(operands: impl IntoIterator<Item = Option<bool>>, decisive: bool) -> Option<bool> {
    let mut whole = Some(!decisive);
    for operand in operands {
        if operand == Some(decisive) {
            return operand;
        }
        whole = whole.and(operand);
    }
    whole
}

fn settled_path(path: &Path, known: Known<'_>) -> Option<bool> {
    let path = path.to_binary();
    let (left, right) = (settled(&path.left, known), settled(&path.right, known));
    let not = |a: &Option<bool>| a.map(|a| !a);
    let (hold, goal) =
        path.operator.until_operands(left, right, not, |a, b| connective([a, b], false));
    let until = if path.window.first == 0 { goal } else { connective([hold, goal], false) };
    until.map(|until| until == (path.operator == Temporal::Until))
}

fn settled_linear(linear: &Linear, known: Known<'_>) -> Option<bool> {
    let value = |operand| settled(operand, known);
    match linear {
        Linear::Unary(Prefix::Yesterday, a) => value(a).filter(|&a| !a),
        Linear::Binary(a, Infix::WeakUntil, b) => connective([value(a), value(b)], true),
        Linear::Binary(_, Infix::Until | Infix::Release | Infix::Since, a)
        | Linear::Unary(
            Prefix::Next
            | Prefix::Eventually
            | Prefix::Always
            | Prefix::Once
            | Prefix::Historically,
            a,
        )
        | Linear::Step(a) => value(a),
        _ => None,
    }
}
