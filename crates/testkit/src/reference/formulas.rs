//! Formulas about one state, by trying every value of every variable.

use std::collections::BTreeMap;

use vgoal_syntax::ast::{Comparison, Computation, Counted, Name, Variable};
use vgoal_syntax::formula::{Compound, Formula, Label};

use super::rules::Atoms;
use super::terms::Binding;
use super::{Local, Reference};

/// The view of each agent that takes part.
type Views = BTreeMap<String, Atoms>;

impl Reference<'_> {
    /// Whether a formula about views holds. Agents that the state lacks are left out.
    pub fn holds(&self, formula: &Formula<Label>, state: &[(String, Local)]) -> bool {
        let views = state.iter().map(|(name, local)| (name.clone(), self.view(local))).collect();
        self.holds_with(formula, &views, &Binding::new())
    }

    fn holds_with(&self, formula: &Formula<Label>, views: &Views, binding: &Binding) -> bool {
        let holds = |operand| self.holds_with(operand, views, binding);
        match formula {
            Formula::Constant(value) => *value,
            Formula::Not(a) => !holds(a),
            Formula::And(all) => all.iter().all(holds),
            Formula::Or(all) => all.iter().any(holds),
            Formula::Implies(a, b) => !holds(a) || holds(b),
            Formula::Iff(a, b) => holds(a) == holds(b),
            Formula::Atom(label) => self.label(label, views, binding) == Some(true),
            other => unreachable!("{other} is not about one state"),
        }
    }

    /// The binding with each value of some variables that names nobody who is left out.
    fn values(
        &self,
        variables: &[Variable],
        body: &Formula<Label>,
        views: &Views,
        binding: &Binding,
    ) -> Vec<Binding> {
        let terms = self.rules.terms;
        let mut naming: Vec<&Name> = members_in(body);
        let is_known = |term: &&Name| {
            term.operands().iter().any(|name| variables.iter().any(|v| v.name.text == name.text))
        };
        naming.retain(is_known);
        naming.extend(variables.iter().map(|variable| &variable.name));
        let is_left_out = |name: String| {
            !views.contains_key(&name) && self.agents.iter().any(|agent| agent.name == name)
        };
        let mut bindings = terms.extensions(binding, &Vec::from_iter(variables), &[]);
        bindings.retain(|extended| {
            !naming.iter().filter_map(|term| terms.value(term, extended)).any(is_left_out)
        });
        bindings
    }

    fn label(&self, label: &Label, views: &Views, binding: &Binding) -> Option<bool> {
        let terms = self.rules.terms;
        match label.compound.as_deref() {
            Some(Compound::Comparison(test)) => {
                let mut counted = binding.clone();
                for (term, variables, body) in counts_in(test) {
                    let mut values = self.values(variables, body, views, binding);
                    values.retain(|value| self.holds_with(body, views, value));
                    counted.insert(term.text.clone(), values.len().to_string());
                }
                terms.compare(test, &counted)
            }
            Some(Compound::Quantified(variables, body)) => {
                let bindings = self.values(variables, body, views, binding);
                let mut values =
                    bindings.iter().map(|extended| self.holds_with(body, views, extended));
                Some(if variables[0].is_forall {
                    values.all(|value| value)
                } else {
                    values.any(|value| value)
                })
            }
            _ => {
                let view = views.get(&terms.value(label.agent.as_ref()?, binding)?)?;
                let prefix = if label.wanted { "a-goal-" } else { "" };
                Some(view.contains(&format!("{prefix}{}", terms.ground(&label.atom, binding)?)))
            }
        }
    }
}

fn counts_in(test: &Comparison) -> impl Iterator<Item = (&Name, &[Variable], &Formula<Label>)> {
    [&test.left, &test.right].into_iter().flat_map(Name::counts).map(|(term, count)| {
        let Counted::Formula(body) = &count.body else { unreachable!("it stands in a formula") };
        (term, &count.variables[..], body)
    })
}

/// The owners of atoms that are written as a fleet's member.
fn members_in(formula: &Formula<Label>) -> Vec<&Name> {
    let mut members = Vec::new();
    for label in formula.atoms() {
        match label.compound.as_deref() {
            Some(Compound::Quantified(_, body)) => members.extend(members_in(body)),
            Some(Compound::Comparison(test)) => {
                members.extend(counts_in(test).flat_map(|(.., body)| members_in(body)));
            }
            _ => {}
        }
        members.extend(
            label
                .agent
                .iter()
                .filter(|agent| matches!(agent.computed.as_deref(), Some(Computation::Member(..)))),
        );
    }
    members
}
