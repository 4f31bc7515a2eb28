//! Finds properties that hold only because they ask for an atom that cannot.

use num_traits::{One, Zero};
use vgoal_syntax::Rational;
use vgoal_syntax::formula::{Formula, Measure, Path, Query, Temporal};

use crate::hashing::Set;
use crate::lowered::Proposition;

/// The query's atoms among `impossible`, if their being false is enough to make it hold.
pub(super) fn decisive_atoms(query: &Query<Proposition>, impossible: &Set<String>) -> Vec<String> {
    let query = query.substitute(&mut without_quantifiers);
    if !matches!(&query, Query::Holds(formula) if settled(formula, impossible) == Some(true)) {
        return Vec::new();
    }
    let mut seen = Set::default();
    query.atoms().filter(|&atom| impossible.contains(atom) && seen.insert(atom)).cloned().collect()
}

/// What is settled for all values of a variable is settled for the quantifier, if it has any.
fn without_quantifiers(proposition: &Proposition) -> Formula {
    match proposition.quantified() {
        Some(quantified) => quantified.body.substitute(&mut without_quantifiers),
        None => Formula::Atom(proposition.to_string()),
    }
}

/// The value that the formula has in every state of every system without the `impossible` atoms.
fn settled(formula: &Formula, impossible: &Set<String>) -> Option<bool> {
    let value = |operand: &Formula| settled(operand, impossible);
    match formula {
        Formula::Constant(value) => Some(*value),
        Formula::Atom(atom) => impossible.contains(atom).then_some(false),
        Formula::Not(a) => value(a).map(|a| !a),
        Formula::And(all) => connective(all.iter().map(value), false),
        Formula::Or(all) => connective(all.iter().map(value), true),
        Formula::Implies(a, b) => connective([value(a).map(|a| !a), value(b)], true),
        Formula::Iff(a, b) => Some(value(a)? == value(b)?),
        Formula::Exists(path) | Formula::All(path) => settled_path(path, impossible),
        Formula::Steps(bound, goal) => Some(bound.comparison.accepts(match value(goal)? {
            true => Rational::zero().cmp(bound.threshold.value()),
            false => std::cmp::Ordering::Greater,
        })),
        other => {
            let (bound, _, measure) = other.as_comparison()?;
            let is_certain = match &measure {
                Measure::Probability(path) => settled_path(path, impossible)?,
                Measure::Share(a) => value(a)?,
                _ => return None,
            };
            let probability = if is_certain { Rational::one() } else { Rational::zero() };
            Some(bound.comparison.accepts(probability.cmp(bound.threshold.value())))
        }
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

fn settled_path(path: &Path, impossible: &Set<String>) -> Option<bool> {
    let path = path.to_binary();
    let (left, right) = (settled(&path.left, impossible), settled(&path.right, impossible));
    let not = |a: &Option<bool>| a.map(|a| !a);
    let (hold, goal) =
        path.operator.until_operands(left, right, not, |a, b| connective([a, b], false));
    let until = if path.window.first == 0 { goal } else { connective([hold, goal], false) };
    until.map(|until| until == (path.operator == Temporal::Until))
}
