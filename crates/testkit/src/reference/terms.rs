//! The values of terms, as text.

use std::collections::BTreeMap;

use vgoal_syntax::ast::{
    Agent, Atom, Comparison, Computation, Name, Operator, Range, Relation, Spec, Variable,
};

pub(super) type Binding = BTreeMap<String, String>;

pub(super) fn number(name: &str) -> Option<i64> {
    name.parse().ok().filter(|number: &i64| number.to_string() == name)
}

#[derive(Clone, Copy)]
pub(super) struct Terms<'s>(pub(super) &'s Spec);

impl<'s> Terms<'s> {
    pub(super) fn value(self, term: &Name, binding: &Binding) -> Option<String> {
        let operand = |term| number(&self.value(term, binding)?);
        match term.computed.as_deref() {
            None => match self.0.consts.iter().find(|definition| definition.name.text == term.text)
            {
                Some(definition) => self.value(&definition.value, &Binding::new()),
                None => Some(binding.get(&term.text).unwrap_or(&term.text).clone()),
            },
            Some(Computation::Negative(a)) => Some((-operand(a)?).to_string()),
            Some(Computation::Binary(a, operator, b)) => {
                Some(apply(operand(a)?, *operator, operand(b)?)?.to_string())
            }
            Some(Computation::Member(fleet, index)) => {
                let name = format!("{fleet}{}", operand(index)?);
                self.named_domain(&fleet.text).contains(&name).then_some(name)
            }
            // Whoever knows the state has bound a count, by its text, as if it were a variable.
            Some(Computation::Count(_)) => Some(binding[&term.text].clone()),
            Some(other) => unreachable!("random specifications do not have {other}"),
        }
    }

    pub(super) fn named(self, name: &str, atom: &Atom, binding: &Binding) -> Option<String> {
        let terms: Vec<_> =
            atom.terms.iter().map(|term| self.value(term, binding)).collect::<Option<_>>()?;
        Some(if terms.is_empty() {
            name.to_owned()
        } else {
            format!("{name}({})", terms.join(","))
        })
    }

    pub(super) fn ground(self, atom: &Atom, binding: &Binding) -> Option<String> {
        self.named(&atom.name.text, atom, binding)
    }

    pub(super) fn compare(self, test: &Comparison, binding: &Binding) -> Option<bool> {
        let (left, right) = (self.value(&test.left, binding)?, self.value(&test.right, binding)?);
        Some(match test.relation {
            Relation::Equal => left == right,
            Relation::Unequal => left != right,
            Relation::Order(sign) => sign.accepts(number(&left)?.cmp(&number(&right)?)),
        })
    }

    fn numbers(self, range: &Range, binding: &Binding) -> Vec<String> {
        let [first, last] = [&range.first, &range.last].map(|end| {
            self.value(end, binding).and_then(|end| number(&end)).expect("an end is a number")
        });
        (first..=last).map(|number| number.to_string()).collect()
    }

    fn named_domain(self, name: &str) -> Vec<String> {
        let none = Binding::new();
        let listed = self
            .0
            .domains
            .iter()
            .filter(|domain| domain.name.text == name)
            .flat_map(|domain| &domain.value);
        let ranges = self.0.ranges.iter().filter(|range| range.name.text == name);
        let fleets = self.0.agents.iter().filter(|fleet| fleet.name.text == name);
        let mut values: Vec<_> = listed.filter_map(|term| self.value(term, &none)).collect();
        values.extend(ranges.flat_map(|range| self.numbers(&range.value, &none)));
        values.extend(fleets.flat_map(|fleet| self.members(fleet)).map(|(name, _)| name));
        values
    }

    /// The agents that a declaration stands for, each with the value of the index.
    pub(super) fn members(self, agent: &Agent) -> Vec<(String, Binding)> {
        let bindings = self.extensions(&Binding::new(), &Vec::from_iter(&agent.index), &[]);
        let member = |binding: Binding| {
            (format!("{}{}", agent.name, String::from_iter(binding.values().cloned())), binding)
        };
        bindings.into_iter().map(member).collect()
    }

    /// The binding with each combination of values for some more variables. Those without a domain
    /// take any of `constants`.
    pub(super) fn extensions(
        self,
        binding: &Binding,
        variables: &[&Variable],
        constants: &[String],
    ) -> Vec<Binding> {
        let mut bindings = vec![binding.clone()];
        for variable in variables {
            let values = match (&variable.domain, &variable.range) {
                (Some(name), _) => self.named_domain(&name.text),
                (None, Some(range)) => self.numbers(range, binding),
                (None, None) => constants.to_vec(),
            };
            let with = |binding: &Binding, value: &String| {
                let mut binding = binding.clone();
                binding.insert(variable.name.text.clone(), value.clone());
                binding
            };
            bindings = bindings
                .iter()
                .flat_map(|binding| values.iter().map(|value| with(binding, value)))
                .collect();
        }
        bindings
    }
}

fn apply(a: i64, operator: Operator, b: i64) -> Option<i64> {
    let quotient = (b != 0).then(|| (a as f64 / b as f64).floor() as i64);
    match operator {
        Operator::Add => Some(a + b),
        Operator::Subtract => Some(a - b),
        Operator::Multiply => Some(a * b),
        Operator::Divide => quotient,
        Operator::Remainder => Some(a - b * quotient?),
        other => unreachable!("random specifications do not have {other:?}"),
    }
}
