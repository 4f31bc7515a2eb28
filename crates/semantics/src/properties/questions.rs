//! What is asked of a system: its properties, written out, and the labels that they use.

use std::collections::BTreeSet;

use vgoal_syntax::formula::Query;
use vgoal_syntax::{Diagnostic, Rational};

use super::defaults::ON_REQUEST;
use super::expansion::Expander;
use super::{Builtin, Property};
use crate::Scenario;
use crate::compiled::{Agent, Compiled};
use crate::labelling::grounding::Grounder;
use crate::labelling::{Input, Labelling, StepProbe};
use crate::lowered::Param;
use crate::status::DEADLOCK;

/// All of a scenario that the questions depend on.
#[derive(Clone, PartialEq)]
pub(crate) struct Key {
    positions: Vec<Option<usize>>,
    /// The values of the params in bounds.
    bounds: Vec<Option<Rational>>,
    only: BTreeSet<String>,
    requested: Vec<Builtin>,
    /// Whether `no_starvation` is asked for any goals.
    starves_on_any_goals: bool,
}

#[derive(Clone)]
pub(crate) struct Questions {
    pub(crate) properties: Vec<Property>,
    pub(crate) labelling: Labelling,
    /// Once the goals of an endless system are known: whether there are any.
    pub(crate) has_goals: Option<bool>,
    key: Key,
}

impl Questions {
    pub(crate) fn key(
        compiled: &Compiled,
        scenario: &Scenario,
        positions: &[Option<usize>],
        params: &[Param],
    ) -> Key {
        let in_bounds = compiled.properties.iter().flat_map(|property| &property.params);
        // A file's own property of the same name comes first.
        let is_free = |name: &str| compiled.properties.iter().all(|property| property.name != name);
        let requested =
            ON_REQUEST.iter().filter(|default| scenario.requested.contains(default.name));
        let requested = requested.filter(|default| is_free(default.name));
        let requested: Vec<_> = requested.map(|default| default.builtin).collect();
        Key {
            positions: positions.to_vec(),
            bounds: in_bounds.map(|&param| params[param.0 as usize].value.clone()).collect(),
            only: scenario.only.iter().cloned().collect(),
            starves_on_any_goals: scenario.any_goals && requested.contains(&Builtin::NoStarvation),
            requested,
        }
    }

    /// The goals that an exploration has found are true of no other scenario.
    pub(crate) fn has_key(&self, key: &Key) -> bool {
        self.key == *key && self.has_goals.is_none()
    }

    pub(crate) fn new(
        key: Key,
        compiled: &Compiled,
        params: &[Param],
        is_limited: bool,
    ) -> Result<Self, Box<Diagnostic>> {
        let mut properties =
            Property::defaults(compiled.is_endless, compiled.has_free_choices, &key.requested);
        let mut expander = Expander::new(Grounder::new(compiled, &key.positions), params);
        for property in &compiled.properties {
            properties.push(match key.only.is_empty() || key.only.contains(&property.name) {
                true => expander.property(property, is_limited)?,
                false => Property::unwritten(property),
            });
        }
        let mut labelling = expander.into_labelling();
        if key.requested.contains(&Builtin::NoDeadlock) {
            let deadlock = labelling.input(Input::Deadlock);
            labelling.name(deadlock, DEADLOCK.to_owned());
        }
        if key.starves_on_any_goals {
            let labels = add_taking_of_goals(&mut labelling, compiled, &key.positions);
            let is_it = |property: &&mut Property| property.builtin == Some(Builtin::NoStarvation);
            properties
                .iter_mut()
                .find(is_it)
                .expect("it is requested")
                .ask_if_finitely_often(labels);
        }
        for property in &properties {
            add_invariant(&mut labelling, property);
        }
        Ok(Self { properties, labelling, has_goals: None, key })
    }
}

/// For each agent, the label of the steps in which it takes up a goal base.
fn add_taking_of_goals(
    labelling: &mut Labelling,
    compiled: &Compiled,
    positions: &[Option<usize>],
) -> Vec<String> {
    let present = compiled.agents.iter().filter(|agent| positions[agent.id].is_some());
    let add = |agent: &Agent| {
        let name = format!("{}.takes-goals", agent.name);
        labelling.steps.insert(name.clone(), (agent.id, StepProbe::TakesGoals));
        name
    };
    present.map(add).collect()
}

fn add_invariant(labelling: &mut Labelling, property: &Property) {
    if let Some(holds) = property.invariant().and_then(|formula| labelling.add(formula)) {
        labelling.invariants.insert(property.name.clone(), holds);
    } else if let Some(holds) =
        property.form().past_invariant().and_then(|formula| labelling.add_past(formula))
    {
        labelling.past_invariants.insert(property.name.clone(), holds);
    } else {
        return;
    }
    for (index, premise) in property.premises().iter().enumerate() {
        if let Query::Holds(formula) = &premise.query
            && let Some(holds) = labelling.add_past(formula)
        {
            labelling.premises.push((property.name.clone(), index, holds));
        }
    }
}
