//! Counts in rules. They are lowered before the terms that they stand in.

use vgoal_syntax::ast::{self, Conjunction, Counted, Name, Section};
use vgoal_syntax::{Span, misplaced_count};

use super::Lowering;
use super::roles::mention;
use super::scope::require_distinct;
use crate::index::Slot;
use crate::lowered::{Count, Expression, Role, Rule, RuleKind, Variable};

impl<'s> Lowering<'s> {
    /// The count that stands at this place. Only a rule or a formula's comparison has any.
    pub(super) fn count_at(&mut self, span: Span) -> Option<Expression> {
        let found = self.counts.iter().find(|(place, _)| *place == span);
        if found.is_none() {
            self.diagnostics.push(misplaced_count(span));
        }
        found.map(|(_, count)| count.clone())
    }

    /// Lowers the counts in the terms of a rule, whose variables are in scope, and makes them known.
    pub(super) fn counts_in(
        &mut self,
        terms: impl Iterator<Item = &'s Name>,
        section: Section,
    ) -> Vec<Count> {
        let (mut counts, mut known) = (Vec::new(), Vec::new());
        for (term, count) in terms.flat_map(Name::counts) {
            let Counted::Alternatives(alternatives) = &count.body else {
                self.unsupported(term.span);
                continue;
            };
            let outer = term.operands().into_iter().filter_map(|name| self.variable_named(name));
            known.push((term.span, Expression::Count(counts.len(), outer.collect())));
            self.computes = true;
            self.check_own_variables(&count.variables, alternatives);
            let first = self.variables.len();
            counts.push(Count {
                slots: (first..first + count.variables.len()).map(Slot::from).collect(),
                alternatives: alternatives
                    .iter()
                    .map(|body| self.alternative(&count.variables, body, section, term.span))
                    .collect(),
            });
        }
        self.counts = known;
        counts
    }

    fn check_own_variables(&mut self, variables: &[ast::Variable], alternatives: &[Conjunction]) {
        let names = variables.iter().map(|variable| &variable.name);
        require_distinct("variable", names, self.diagnostics);
        for variable @ ast::Variable { name, .. } in variables {
            let gives_value = |body: &Conjunction| {
                let positive = body.literals.iter().filter(|literal| !literal.negated);
                positive.flat_map(|literal| &literal.atom.terms).any(|term| term.text == name.text)
            };
            if !variable.has_domain() && !alternatives.iter().all(gives_value) {
                let each = if alternatives.len() > 1 { " of each alternative" } else { "" };
                let help = format!(
                    "use it in a positive literal{each} after the dot, or give it a domain: `{name} in D`"
                );
                self.error(name.span, format!("`{name}` gets no value in its count"), help);
            } else if mention(name, alternatives.iter().flat_map(Conjunction::terms)).is_none() {
                self.diagnostics.push(ast::Variable::unused(name, "count"));
            }
        }
    }

    fn alternative(
        &mut self,
        own: &[ast::Variable],
        body: &'s Conjunction,
        section: Section,
        span: Span,
    ) -> Rule {
        let given = |variable: &Variable| Variable {
            name: variable.name.clone(),
            role: Role::Given,
            is_forall: variable.is_forall,
            domain: None,
            definition: None,
        };
        let given = self.variables.iter().map(given).collect();
        let outer = std::mem::replace(&mut self.variables, given);
        self.counts.clear();
        own.iter().for_each(|variable| self.declare(variable, Role::Ranging));
        let counts = self.counts_in(body.terms(), section);
        let conditions = self.conditions(&body.literals, &body.comparisons, section);
        let variables = std::mem::replace(&mut self.variables, outer);
        let kind = RuleKind::Knowledge(Vec::new());
        Rule { kind, variables, conditions, counts, alternative: None, span }
    }
}
