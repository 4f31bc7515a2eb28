//! The properties that apply to a program, and the labels that they use.

use vgoal_syntax::formula::Logic;

use super::Program;
use crate::properties::SYSTEM_LABELS;
use crate::{Builtin, Label, Property};

impl Program {
    /// The default properties, then the user's own, less those that are [`Self::skipped`].
    /// Under [`Self::with_any_goals`] the only default ones are `safety` and `no_trap`.
    pub fn properties(&self) -> impl Iterator<Item = &Property> {
        self.compiled.properties.iter().filter(|property| match property.builtin {
            Some(builtin) => {
                !self.has_any_goals() || matches!(builtin, Builtin::Safety | Builtin::NoTrap)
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
        self.compiled.properties.iter().filter(|property| property.builtin.is_none())
    }

    fn reason_to_skip(&self, property: &Property) -> Option<String> {
        if let Some(&absent) = property.agents.iter().find(|&&id| self.position_of(id).is_none()) {
            return Some(format!("it mentions {}, who is left out", self.agent_name(absent)));
        }
        let needs_probabilities = property.form_in(Logic::Ctl).is_none();
        (self.has_any_goals() && needs_probabilities)
            .then(|| "the choice of a goal list has no probability".to_owned())
    }

    /// The five labels of the system, and those that the properties use.
    pub fn labels(&self) -> impl Iterator<Item = (&str, Label)> {
        let views = self.compiled.view_labels.iter().filter_map(|(name, &(id, atom))| {
            Some((name.as_str(), Label::View(self.position_of(id)?, atom)))
        });
        SYSTEM_LABELS.iter().map(|&(name, test)| (name, Label::System(test))).chain(views)
    }
}
