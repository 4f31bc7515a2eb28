//! The sections `probabilities` and `rewards`.

use vgoal_syntax::Span;
use vgoal_syntax::ast::{self, Entry, Expression, Name};

use super::Lowering;
use super::roles::mention;
use super::scope::require_distinct;
use crate::lowered::{Arithmetic, Reward, Role, Selector, Weight};
use crate::weights::evaluate;

impl<'s> Lowering<'s> {
    pub(super) fn weights(&mut self) {
        for entry in &self.spec.weights_by_argument {
            let weight = self.entry(entry);
            let weight = self.checked(weight, "weight");
            self.model.weights.extend(weight);
        }
        let weights = &self.spec.weights;
        require_distinct("weight", weights.iter().map(|weight| &weight.name), self.diagnostics);
        for weight in weights {
            let weight = self.bare_entry(&weight.name, &weight.value);
            let weight = self.checked(weight, "weight");
            self.model.weights.extend(weight);
        }
    }

    pub(super) fn rewards(&mut self) {
        let all = &self.spec.rewards;
        let mut seen = crate::hashing::Set::default();
        for name in all.iter().map(|entry| &entry.name).filter(|name| seen.insert(&name.text)) {
            if name.text == ast::STEP_REWARD {
                let message = format!("`{name}` is reserved for the reward that counts every step");
                self.error(name.span, message, "choose another name");
            }
            let of_reward =
                all.iter().filter(|entry| entry.name.text == name.text).map(|entry| &entry.value);
            let (bare, selected): (Vec<&Entry>, Vec<&Entry>) = of_reward.partition(|entry| {
                entry.action.variables.is_empty() && entry.action.atom.terms.is_empty()
            });
            let actions = bare.iter().map(|entry| &entry.action.atom.name);
            require_distinct(&format!("reward `{name}` for"), actions, self.diagnostics);
            let mut entries = Vec::new();
            for entry in selected {
                let entry = self.entry(entry);
                entries.extend(self.checked(entry, "reward"));
            }
            for entry in bare {
                let entry = self.bare_entry(&entry.action.atom.name, &entry.value);
                entries.extend(self.checked(entry, "reward"));
            }
            self.model.rewards.push(Reward { name: name.text.clone(), entries });
        }
    }

    fn checked(&mut self, entry: Option<Weight>, kind: &str) -> Option<Weight> {
        if let Err(error) = evaluate::ahead(entry.as_ref()?, kind, &self.model.params) {
            self.diagnostics.push(*error);
        }
        entry
    }

    fn bare_entry(&mut self, action: &Name, value: &Expression) -> Option<Weight> {
        let value = self.arithmetic(value, action.span)?;
        Some(Weight { action: action.clone(), selector: None, value })
    }

    fn entry(&mut self, entry: &'s Entry) -> Option<Weight> {
        let ast::Quantified { variables, atom, .. } = &entry.action;
        self.computes = true;
        require_distinct(
            "variable",
            variables.iter().map(|variable| &variable.name),
            self.diagnostics,
        );
        for variable in variables {
            let role = self.role_in_entry(variable, atom);
            self.declare(variable, role);
        }
        let searched = self.variables.iter().filter(|variable| variable.role == Role::Ranging);
        let sizes =
            searched.filter_map(|variable| Some(self.model.domains[variable.domain?].len()));
        self.write_out(sizes.fold(1, usize::saturating_mul), atom.span);
        let action = self.pattern(atom);
        let value = self.arithmetic(&entry.value, atom.span);
        let selector = Selector { action, variables: std::mem::take(&mut self.variables) };
        Some(Weight { action: atom.name.clone(), selector: Some(selector), value: value? })
    }

    fn role_in_entry(&mut self, variable: &ast::Variable, action: &ast::Atom) -> Role {
        let name = &variable.name;
        if action.terms.iter().any(|term| term.text == name.text) {
            return Role::Given;
        }
        let (reason, help) = match mention(name, action.terms.iter()) {
            Some(_) if variable.has_domain() => return Role::Ranging,
            Some(_) => {
                ("an expression is not solved for it", format!("give it a domain: `{name} in D`"))
            }
            None => (
                "it is no argument of the action",
                format!("write it there, as in `{}({name})`", action.name),
            ),
        };
        self.error(name.span, format!("`{name}` gets no value: {reason}"), help);
        Role::Unbound
    }

    pub(super) fn arithmetic(&mut self, expression: &Expression, span: Span) -> Option<Arithmetic> {
        Some(match expression {
            // A quantified name is a variable even if it is made of digits.
            Expression::Number(number) => {
                match self.variable_named(&Name::new(&number.to_string(), span)) {
                    Some(slot) => Arithmetic::Variable(slot),
                    None => Arithmetic::Number(number.value().clone()),
                }
            }
            Expression::Param(name) => match (self.variable_named(name), self.named_number(name)) {
                (Some(slot), _) => Arithmetic::Variable(slot),
                (None, Some(value)) => Arithmetic::Number(value?.fraction()),
                (None, None) => {
                    let index = self.numbers.resolve(name, self.diagnostics)?;
                    Arithmetic::Param((index < self.model.params.len()).then_some(index)?.into())
                }
            },
            Expression::Free => Arithmetic::Free,
            Expression::Negative(operand) => {
                Arithmetic::Negative(self.arithmetic(operand, span)?.into())
            }
            Expression::Binary(left, operator, right) => {
                // Both sides are lowered first, so that an error in one hides none in the other.
                let [left, right] = [left, right].map(|side| self.arithmetic(side, span));
                Arithmetic::Binary(left?.into(), self.operation(*operator, span)?, right?.into())
            }
            _ => {
                self.unsupported(span);
                return None;
            }
        })
    }
}
