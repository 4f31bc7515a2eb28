//! The term `count{r in R. waiting(r)}`.

use vgoal_logic::Formula;

use super::label::{Compound, Label};
use super::{Comparison, Literal, Name, Variable};

/// The number of values of some variables for which something holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Count {
    /// Its own variables.
    pub variables: Vec<Variable>,
    /// The part after the dot.
    pub body: Counted,
}

/// What a [`Count`] asks of each value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Counted {
    /// In a rule: that one of these holds. Without `or` there is just one.
    Alternatives(Vec<Conjunction>),
    /// In a formula: that this holds. It is about one state.
    Formula(Formula<Label>),
}

/// Conditions joined by `and`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Conjunction {
    /// The literals.
    pub literals: Vec<Literal>,
    /// The comparisons among them.
    pub comparisons: Vec<Comparison>,
}

impl Conjunction {
    /// Every term in it.
    pub fn terms(&self) -> impl Iterator<Item = &Name> {
        let compared = self.comparisons.iter().flat_map(|test| [&test.left, &test.right]);
        self.literals.iter().flat_map(|literal| &literal.atom.terms).chain(compared)
    }
}

impl Count {
    /// The plain names that stand as operands within it, but for its own variables.
    pub(super) fn operands(&self) -> Vec<&Name> {
        let operands = match &self.body {
            Counted::Alternatives(all) => {
                all.iter().flat_map(Conjunction::terms).flat_map(Name::operands).collect()
            }
            Counted::Formula(formula) => operands_of(formula),
        };
        without(operands, &self.variables)
    }
}

fn without<'t>(mut names: Vec<&'t Name>, variables: &[Variable]) -> Vec<&'t Name> {
    names.retain(|name| variables.iter().all(|variable| variable.name.text != name.text));
    names
}

fn operands_of(formula: &Formula<Label>) -> Vec<&Name> {
    let mut operands = Vec::new();
    for label in formula.atoms() {
        match label.compound.as_deref() {
            None => {
                let terms = label.agent.iter().chain(&label.atom.terms);
                operands.extend(terms.flat_map(Name::operands));
            }
            Some(Compound::Comparison(test)) => {
                operands.extend([&test.left, &test.right].into_iter().flat_map(Name::operands));
            }
            Some(Compound::Quantified(variables, body)) => {
                operands.extend(without(operands_of(body), variables));
            }
            Some(Compound::Bounded(_, body, _)) => operands.extend(operands_of(body)),
        }
    }
    operands
}
