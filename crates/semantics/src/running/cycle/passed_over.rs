//! Tries the rules that a cycle passes over, so that a warning can say why they did not fire.

use super::Runner;
use crate::Atom;
use crate::rules::plan::Plan;
use crate::running::observations::{Hindrance, Oddity};

impl<'p> Runner<'p> {
    /// Notes those of the rules that have not fired so far, and whose conditions hold in `constrained`.
    pub(super) fn note_hindered(&mut self, plans: impl Iterator<Item = &'p Plan>, why: Hindrance) {
        for plan in plans {
            if !self.matcher.fired[plan.rule] && self.matcher.try_out(plan, &self.constrained) {
                self.observations.hindered.insert((plan.rule, why));
            }
        }
        self.matcher.out.clear();
    }

    pub(super) fn action_rules(&self) -> impl Iterator<Item = &'p Plan> + Clone + use<'p> {
        self.compiled.book.guarded_actions.iter().chain(&self.compiled.book.other_actions)
    }

    pub(super) fn message_rules(&self) -> impl Iterator<Item = &'p Plan> + Clone + use<'p> {
        self.compiled.book.messages.iter().map(|(_, plan)| plan)
    }

    /// For an `agent` without goals, which skips constraints, actions and messages.
    pub(super) fn note_idleness(&mut self) {
        let constraints = &self.compiled.book.constraints;
        let skipped = constraints.iter().chain(self.action_rules()).chain(self.message_rules());
        if skipped.clone().all(|plan| self.matcher.fired[plan.rule]) {
            return;
        }
        self.matcher.out.clear();
        for plan in constraints {
            self.matcher.try_out(plan, &self.work);
        }
        self.constrained.copy_from(&self.work);
        self.constrained.absorb(&mut self.matcher.out);
        self.note_hindered(skipped, Hindrance::NoGoals);
    }

    /// Guarded rules have given the `enabled` actions. An action with a weight is often meant as
    /// chance that strikes beside them, and silently never does.
    pub(super) fn note_shadowed(&mut self, enabled: &[Atom]) {
        let compiled = self.compiled;
        self.note_hindered(compiled.book.other_actions.iter(), Hindrance::GuardedRule);
        for &index in &compiled.book.weighted_other_actions {
            let plan = &compiled.book.other_actions[index];
            self.matcher.out.clear();
            self.matcher.try_out(plan, &self.constrained);
            let shadowed = std::mem::take(&mut self.matcher.out);
            for &atom in shadowed.iter().filter(|atom| !enabled.contains(atom)) {
                let action = compiled.action_id(atom);
                if compiled.book.actions[action].has_weight
                    && self.has_weight_zero(atom) == Ok(false)
                {
                    self.observations.note(
                        &compiled.vocabulary,
                        Oddity::ShadowedAction(plan.rule),
                        atom,
                    );
                }
            }
            self.matcher.out = shadowed;
        }
    }
}
