//! Moves `forall` inside `AG`.

use vgoal_syntax::formula::{Formula, Path};

use crate::lowered::{Proposition, PropositionKind, Quantified, is_local};

/// `forall a. AG x` as `AG forall a. x`, which takes one search and not one for each value.
pub(super) fn hoisted(quantified: Quantified) -> Formula<Proposition> {
    match invariant_of(&quantified.body).filter(|_| quantified.is_forall) {
        Some(body) => {
            let invariant = Formula::Atom(Quantified { body, ..quantified }.into());
            Formula::All(Box::new(Path::Always(invariant, None)))
        }
        None => Formula::Atom(quantified.into()),
    }
}

/// A formula about one state, such that this one is `AG` of that.
fn invariant_of(formula: &Formula<Proposition>) -> Option<Formula<Proposition>> {
    let is_comparison = |atom: &&Proposition| matches!(atom.kind, PropositionKind::Comparison(_));
    match formula {
        Formula::All(path) => match &**path {
            Path::Always(operand, None) if is_local(operand) => Some(operand.clone()),
            _ => None,
        },
        Formula::Implies(guard, rest)
            if guard.is_local() && guard.atoms().iter().all(is_comparison) =>
        {
            Some(Formula::Implies(guard.clone(), Box::new(invariant_of(rest)?)))
        }
        _ => None,
    }
}
