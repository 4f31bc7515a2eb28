//! Brings invariants into one form, however they were written.

use vgoal_syntax::formula::{Formula, Linear, Path, Prefix, Query};

use crate::lowered::{Proposition, PropositionKind, Quantified, is_local, is_past};

type Lowered = Formula<Proposition>;
type Operator = fn(Lowered) -> Lowered;

fn on_all_paths_always(operand: Lowered) -> Lowered {
    Formula::All(Box::new(Path::Always(operand, None)))
}

fn always(operand: Lowered) -> Lowered {
    Prefix::Always.of(operand)
}

/// `forall a. AG x` as `AG forall a. x`, which takes one search and not one for each value.
/// The same goes for `G`.
pub(super) fn hoisted(quantified: Quantified) -> Lowered {
    match invariant_of(&quantified.body).filter(|_| quantified.is_forall) {
        Some((operator, body)) => operator(Formula::Atom(Quantified { body, ..quantified }.into())),
        None => Formula::Atom(quantified.into()),
    }
}

/// `G a` as `AG a`, if `a` is about one state. Every finite run can go on fairly, so they agree.
pub(super) fn without_needless_ltl(query: Query<Proposition>) -> Query<Proposition> {
    let Query::Holds(formula) = &query else { return query };
    match formula.as_linear() {
        Some(Linear::Unary(Prefix::Always, operand)) if is_local(operand) => {
            Query::Holds(on_all_paths_always(operand.clone()))
        }
        _ => query,
    }
}

/// `AG` or `G`, and an operand that does not look ahead, such that they make this formula.
fn invariant_of(formula: &Lowered) -> Option<(Operator, Lowered)> {
    let is_comparison = |atom: &&Proposition| matches!(atom.kind, PropositionKind::Comparison(_));
    match formula {
        Formula::All(path) => match &**path {
            Path::Always(operand, None) if is_local(operand) => {
                Some((on_all_paths_always, operand.clone()))
            }
            _ => None,
        },
        Formula::Linear(linear) => match &**linear {
            Linear::Unary(Prefix::Always, operand) if is_past(operand) => {
                Some((always, operand.clone()))
            }
            _ => None,
        },
        Formula::Implies(guard, rest)
            if guard.is_local() && guard.atoms().iter().all(is_comparison) =>
        {
            let (operator, rest) = invariant_of(rest)?;
            Some((operator, Formula::Implies(guard.clone(), Box::new(rest))))
        }
        _ => None,
    }
}
