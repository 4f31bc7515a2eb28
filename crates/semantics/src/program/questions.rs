//! The properties that apply to a program, and the labels that they use.

use std::sync::Arc;

use vgoal_syntax::formula::Logic;

use super::Program;
use crate::labelling::{Input, Labelling, Probe};
use crate::properties::Questions;
use crate::status::SYSTEM_LABELS;
use crate::{Atom, Builtin, Label, Property};

impl Program {
    /// The default properties, then the user's own, less those that are [`Self::skipped`].
    /// For [any goals](crate::Scenario::any_goals) the only default ones are `safety`, `no_trap`
    /// and those on request.
    pub fn properties(&self) -> impl Iterator<Item = &Property> {
        self.questions.properties.iter().filter(|property| match property.builtin {
            Some(builtin) => {
                !self.has_any_goals()
                    || matches!(
                        builtin,
                        Builtin::Safety
                            | Builtin::NoTrap
                            | Builtin::NoDeadlock
                            | Builtin::NoStarvation
                    )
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
            property.form_in(Logic::Pctl).is_some() && property.invariant().is_none();
        (self.has_any_goals() && needs_probabilities)
            .then(|| "the choice of a goal list has no probability".to_owned())
    }

    /// One that a bound or a reward in the property uses.
    fn open_param_of(&self, property: &Property) -> Option<&str> {
        let entries =
            || property.rewards.iter().flat_map(|&reward| &self.compiled.rewards[reward].entries);
        let is_used = |id| {
            property.params.contains(&id)
                || entries().any(|entry| entry.value.uses_param(|param| param == id))
        };
        let mut params = crate::index::indexed(&self.weights.params);
        params
            .find(|&(id, param)| param.value.is_none() && is_used(id))
            .map(|(_, param)| &*param.name)
    }

    /// The five labels of the system, and those that the properties use.
    pub fn labels(&self) -> impl Iterator<Item = (&str, Label)> {
        let labelling = &self.questions.labelling;
        let of_properties = labelling.outputs().iter().filter_map(|(name, &lit)| {
            let label = match labelling.input_at(lit) {
                Some(Input::Agent(id, Probe::Sees(atom))) => {
                    Label::View(self.position_of(id)?, atom)
                }
                Some(Input::Agent(id, Probe::Pursues(atom))) => {
                    Label::Goal(self.position_of(id)?, atom)
                }
                Some(Input::Deadlock) => Label::Deadlock,
                Some(Input::System(_) | Input::Step(_) | Input::Memory(_)) | None => {
                    Label::Quantified
                }
            };
            Some((name.as_str(), label))
        });
        SYSTEM_LABELS.iter().map(|&(name, test)| (name, Label::System(test))).chain(of_properties)
    }

    /// The labels of steps that the properties use, such as `R1.does-go(3)`, each with the position
    /// of the agent that it is about.
    pub fn step_labels(&self) -> impl Iterator<Item = (&str, usize)> {
        let position = |id| self.position_of(id).expect("labels are of agents that take part");
        self.questions.labelling.steps.iter().map(move |(name, (id, _))| (&**name, position(*id)))
    }

    /// The variation that also has those default properties with these names that exist only
    /// [on request](crate::Scenario::requested).
    #[must_use]
    pub fn requesting(&self, names: impl IntoIterator<Item = impl Into<String>>) -> Program {
        let varied =
            self.vary(|scenario| scenario.requested.extend(names.into_iter().map(Into::into)));
        varied.expect("a default property makes nothing invalid")
    }

    /// The labels that the properties use, as a circuit.
    #[doc(hidden)]
    pub fn labelling(&self) -> &Labelling {
        &self.questions.labelling
    }

    /// An endless system whose `no_trap` and `no_starvation` ask about these goals, each with the index of its agent.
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
            let pursues = questions.labelling.input(Input::Agent(agent.id, Probe::Pursues(atom)));
            labels.push(questions.labelling.name(pursues, label));
        }
        let of_goals = questions.properties.iter_mut().filter(|asked| asked.asks_of_each_goal());
        of_goals.for_each(|property| property.ask_of_each_goal(&labels));
        questions.has_goals = Some(!labels.is_empty());
        Self { questions: Arc::new(questions), ..self.clone() }
    }
}
