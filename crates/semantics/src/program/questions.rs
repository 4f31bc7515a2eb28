//! The properties that apply to a program, and the labels that they use.

use std::sync::Arc;

use vgoal_syntax::Diagnostic;
use vgoal_syntax::formula::{Logic, Query};

use super::{Compiled, Program};
use crate::labelling::grounding::Grounder;
use crate::labelling::{Gate, Labelling, Probe};
use crate::lowered::Param;
use crate::properties::expansion::Expander;
use crate::properties::{DEADLOCK, NO_DEADLOCK, SYSTEM_LABELS};
use crate::{Atom, Builtin, Label, Property};

/// They depend on who takes part.
#[derive(Clone)]
pub(super) struct Questions {
    properties: Vec<Property>,
    labelling: Labelling,
    /// Once an endless system has been explored: whether anybody ever has a goal.
    has_goals: Option<bool>,
    pub(super) asks_for_deadlock: bool,
}

impl Questions {
    pub(super) fn new(
        compiled: &Compiled,
        positions: &[Option<usize>],
        params: &[Param],
        is_limited: bool,
    ) -> Result<Self, Box<Diagnostic>> {
        let mut properties: Vec<Property> =
            Property::defaults(compiled.is_endless, compiled.has_free_choices).collect();
        let mut expander = Expander::new(Grounder::new(compiled, positions), params);
        for own in &compiled.properties {
            properties.push(expander.property(own, is_limited)?);
        }
        let labelling = expander.into_labelling();
        let mut questions =
            Self { properties, labelling, has_goals: None, asks_for_deadlock: false };
        questions.list_invariants();
        Ok(questions)
    }

    fn list_invariants(&mut self) {
        self.labelling.premises.clear();
        self.labelling.invariants.clear();
        for property in &self.properties {
            if let Some(wire) = property.invariant().and_then(|formula| self.labelling.add(formula))
            {
                self.labelling.invariants.insert(property.name.clone(), wire);
                for (index, premise) in property.premises().iter().enumerate() {
                    if let Query::Holds(formula) = &premise.query
                        && let Some(wire) = self.labelling.add(formula)
                    {
                        self.labelling.premises.push((property.name.clone(), index, wire));
                    }
                }
            }
        }
    }
}

impl Program {
    /// The default properties, then the user's own, less those that are [`Self::skipped`].
    /// Under [`Self::with_any_goals`] the only default ones are `safety`, `no_trap` and `no_deadlock`.
    pub fn properties(&self) -> impl Iterator<Item = &Property> {
        self.questions.properties.iter().filter(|property| match property.builtin {
            Some(builtin) => {
                !self.has_any_goals()
                    || matches!(builtin, Builtin::Safety | Builtin::NoTrap | Builtin::NoDeadlock)
            }
            None => self.reason_to_skip(property).is_none(),
        })
    }

    /// The user's properties that do not apply to this variation, each with the reason.
    pub fn skipped(&self) -> impl Iterator<Item = (&Property, String)> {
        self.own_properties()
            .filter_map(|property| Some((property, self.reason_to_skip(property)?)))
    }

    /// All the user's properties, skipped or not.
    pub fn own_properties(&self) -> impl Iterator<Item = &Property> {
        self.questions.properties.iter().filter(|property| property.builtin.is_none())
    }

    fn reason_to_skip(&self, property: &Property) -> Option<String> {
        if !property.is_selected {
            return Some("it is not among those selected".to_owned());
        }
        if let Some(&absent) = property.agents.iter().find(|&&id| self.position_of(id).is_none()) {
            return Some(format!("it mentions {}, who is left out", self.agent_name(absent)));
        }
        if let Some(param) = self.open_param_of(property) {
            return Some(format!("it needs a value for the param `{param}`"));
        }
        let needs_probabilities =
            property.form_in(Logic::Ctl).is_none() && property.invariant().is_none();
        if self.has_free_choices() && property.form().query.measures().any(|own| own.is_long_run())
        {
            let named = property.form().query.measures().find_map(|own| {
                Some(format!("{{\"{}\"}}", own.reward().filter(|_| own.is_long_run())?))
            });
            let advice = named.map(|name| format!("; try `R{name}=? [C<=k]`")).unwrap_or_default();
            return Some(format!("the long run is not checked under free choices{advice}"));
        }
        (self.has_any_goals() && needs_probabilities)
            .then(|| "the choice of a goal list has no probability".to_owned())
    }

    /// One that a bound or a reward in the property uses.
    fn open_param_of(&self, property: &Property) -> Option<&str> {
        let entries =
            || property.rewards.iter().flat_map(|&own| &self.compiled.rewards[own].entries);
        let is_used = |id| {
            property.params.contains(&id)
                || entries().any(|entry| entry.value.uses_param(|param| param == id))
        };
        let mut params = crate::index::indexed(&self.weights.params);
        params
            .find(|&(id, param)| param.value.is_none() && is_used(id))
            .map(|(_, param)| &*param.name)
    }

    /// This program with the values of its params in the bounds of its properties.
    pub(super) fn with_current_bounds(self) -> Result<Program, Box<Diagnostic>> {
        if self.compiled.properties.iter().all(|property| property.params.is_empty()) {
            return Ok(self);
        }
        let fresh = Questions::new(&self.compiled, &self.positions, &self.weights.params, false)?;
        let mut questions = Questions::clone(&self.questions);
        questions.properties.retain(|property| property.builtin.is_some());
        questions
            .properties
            .extend(fresh.properties.into_iter().filter(|own| own.builtin.is_none()));
        questions.list_invariants();
        Ok(Self { questions: Arc::new(questions), ..self })
    }

    /// Other weights or another timing may lead to other goals.
    pub(super) fn forgetting_goals(self) -> Program {
        if self.questions.has_goals.is_none() {
            return self;
        }
        Self { questions: self.fresh_questions(&self.positions), ..self.clone() }.asking_like(&self)
    }

    /// For a variation in which the agents have these positions.
    pub(super) fn fresh_questions(&self, positions: &[Option<usize>]) -> Arc<Questions> {
        let questions = Questions::new(&self.compiled, positions, &self.weights.params, false);
        Arc::new(questions.expect("there is no limit, and the bounds have been checked"))
    }

    /// The five labels of the system, and those that the properties use.
    pub fn labels(&self) -> impl Iterator<Item = (&str, Label)> {
        let labelling = &self.questions.labelling;
        let own = labelling.outputs.iter().filter_map(|(name, &wire)| {
            let label = match labelling.source(wire) {
                Some(&Gate::Agent(id, Probe::Sees(atom))) => {
                    Label::View(self.position_of(id)?, atom)
                }
                Some(&Gate::Agent(id, Probe::Pursues(atom))) => {
                    Label::Goal(self.position_of(id)?, atom)
                }
                Some(Gate::Deadlock) => Label::Deadlock,
                Some(Gate::System(_) | Gate::And(_)) | None => Label::Quantified,
            };
            Some((name.as_str(), label))
        });
        SYSTEM_LABELS.iter().map(|&(name, test)| (name, Label::System(test))).chain(own)
    }

    /// The variation that also has the property `no_deadlock`, unless it has one of that name.
    #[must_use]
    pub fn with_no_deadlock(&self) -> Program {
        let mut questions = Questions::clone(&self.questions);
        if questions.properties.iter().all(|property| property.name != NO_DEADLOCK.name) {
            let wire = questions.labelling.wire(Gate::Deadlock);
            questions.labelling.outputs.insert(DEADLOCK.to_owned(), wire);
            let defaults = questions.properties.iter().filter(|own| own.builtin.is_some()).count();
            questions.properties.insert(defaults, Property::of_default(&NO_DEADLOCK, false));
            questions.list_invariants();
            questions.asks_for_deadlock = true;
        }
        Self { questions: Arc::new(questions), ..self.clone() }
    }

    /// A variation with other questions asks for `no_deadlock` if this one does.
    pub(super) fn asking_like(self, other: &Program) -> Program {
        if other.questions.asks_for_deadlock { self.with_no_deadlock() } else { self }
    }

    /// The labels that the properties use, as a circuit.
    #[doc(hidden)]
    pub fn labelling(&self) -> &Labelling {
        &self.questions.labelling
    }

    /// Whether this is an endless system that has been explored, and nobody ever has a goal in it.
    pub fn never_has_goals(&self) -> bool {
        self.questions.has_goals == Some(false)
    }

    /// An endless system whose `no_trap` asks about these goals, each with the index of its agent.
    /// The explorer knows them, and its state space has this program.
    #[doc(hidden)]
    #[must_use]
    pub fn with_known_goals(&self, goals: impl Iterator<Item = (usize, Atom)>) -> Program {
        let mut questions = Questions::clone(&self.questions);
        let mut goals: Vec<_> =
            goals.map(|(position, atom)| (position, self.text(atom), atom)).collect();
        goals.sort_unstable();
        let mut labels = Vec::new();
        for (position, text, atom) in goals {
            let agent = &self.agents[position];
            let label = format!("{}.has-goal-{text}", agent.name);
            let wire = questions.labelling.wire(Gate::Agent(agent.id, Probe::Pursues(atom)));
            questions.labelling.outputs.insert(label.clone(), wire);
            labels.push(label);
        }
        let no_trap =
            questions.properties.iter_mut().filter(|own| own.builtin == Some(Builtin::NoTrap));
        no_trap.for_each(|property| property.ask_of_each_goal(&labels, self.has_free_choices()));
        questions.has_goals = Some(!labels.is_empty());
        Self { questions: Arc::new(questions), ..self.clone() }
    }
}
