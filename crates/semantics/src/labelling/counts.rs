//! The counts in a formula.

use super::Lit;
use super::grounding::{GATE_COST, Grounder};
use super::normal_form::Node;
use crate::counting::{self, Workbench};
use crate::index::Symbol;
use crate::lowered::{Counting, Expression, Quantified};
use crate::product::each_assignment;
use crate::value::Value;

impl Workbench for Grounder<'_> {
    fn both(&mut self, a: Lit, b: Lit) -> Lit {
        self.labelling.aig.and(a, b)
    }

    fn either(&mut self, a: Lit, b: Lit) -> Lit {
        self.labelling.aig.or(a, b)
    }

    fn charge(&mut self) -> bool {
        self.spend(2 * GATE_COST)
    }

    fn value_of(&mut self, expression: &Expression) -> Option<Value> {
        let value = expression.evaluate(&self.compiled.vocabulary.fleets, &|slot| self.value(slot));
        self.defined(value)
    }
}

impl Grounder<'_> {
    pub(super) fn counting(&mut self, counting: &Counting, nodes: &[Node<'_>]) -> Lit {
        let mut counted = Vec::new();
        for ((_, count), node) in counting.counts.iter().zip(nodes) {
            let mut lits = Vec::new();
            self.each_counted(count, node, |lit, _| lits.push(lit));
            counted.push(lits);
        }
        counting::holds(self, &counting.comparison, &counted)
    }

    /// The values of a count's variables that are counted in the given state.
    pub(crate) fn counted_values(&mut self, count: &Quantified) -> Vec<Vec<Symbol>> {
        let mut found = Vec::new();
        self.with(self.reader().counted(count), |this, node| {
            this.each_counted(count, node, |lit, values| {
                found.extend((lit == Lit::TRUE).then(|| values.to_vec()))
            });
        });
        found
    }

    /// Visits each combination of values that may be counted, with when it is.
    fn each_counted(
        &mut self,
        count: &Quantified,
        node: &Node<'_>,
        mut visit: impl FnMut(Lit, &[Symbol]),
    ) {
        // Quantifiers have changed places, so the slots may be in use further out.
        let outer = self.values.clone();
        let domains = Vec::from_iter(count.variables.iter().map(|variable| self.domain(variable)));
        each_assignment(&Vec::from_iter(domains.iter().map(|domain| domain.len())), |picks| {
            let values =
                Vec::from_iter(domains.iter().zip(picks).map(|(domain, &pick)| domain[pick]));
            for (variable, &value) in count.variables.iter().zip(&values) {
                self.assign(variable.slot, value);
            }
            let lit = self.lit(node);
            if lit != Lit::FALSE {
                visit(lit, &values);
            }
            self.budget > 0
        });
        self.values = outer;
    }
}
