//! The start of a cycle: constraints, and then actions or else messages.

use super::journal::Journal;
use super::{Cycle, Runner};
use crate::lowered::AgentKind;
use crate::rules::facts::Facts;
use crate::rules::matcher::Matcher;
use crate::rules::plan::Plan;
use crate::running::observations::Hindrance;
use crate::{Agent, Atom, LimitError, Mind};

impl Runner<'_> {
    /// Gives the enabled actions in text order.
    pub(super) fn deliberate(
        &mut self,
        agent: &Agent,
        mind: &Mind,
        cycle: &mut Cycle,
    ) -> Result<Vec<Atom>, LimitError> {
        let enabled = match agent.kind {
            AgentKind::Agent if mind.goals.is_empty() => {
                self.note_idleness();
                return Ok(Vec::new());
            }
            AgentKind::Agent | AgentKind::Environment => {
                self.apply_constraints()?;
                self.enabled_actions()?
            }
            AgentKind::Service => {
                self.apply_constraints()?;
                self.note_hindered(self.action_rules(), Hindrance::Service);
                Vec::new()
            }
        };
        if !enabled.is_empty() {
            self.note_hindered(self.message_rules(), Hindrance::EnabledAction);
            return Ok(enabled);
        }
        for (mood, plan) in &self.compiled.book.messages {
            self.matcher.out.clear();
            if self.matcher.run(plan, &self.constrained, &[])? {
                self.send_conclusions(agent, *mood, plan, cycle)?;
            }
        }
        Ok(enabled)
    }

    fn apply_constraints(&mut self) -> Result<(), LimitError> {
        conclude(
            &self.compiled.book.constraints,
            &self.work,
            &mut self.matcher,
            &mut self.journal,
        )?;
        self.constrained.copy_from(&self.work);
        self.constrained.absorb(&mut self.matcher.out);
        Ok(())
    }

    fn enabled_actions(&mut self) -> Result<Vec<Atom>, LimitError> {
        let book = &self.compiled.book;
        conclude(&book.guarded_actions, &self.constrained, &mut self.matcher, &mut self.journal)?;
        let is_guarded = !self.matcher.out.is_empty();
        if !is_guarded {
            conclude(&book.other_actions, &self.constrained, &mut self.matcher, &mut self.journal)?;
        }
        self.sort_conclusions();
        let enabled = self.matcher.out.clone();
        if is_guarded {
            self.note_shadowed(&enabled);
        }
        Ok(enabled)
    }
}

/// Leaves all that the rules conclude in the matcher.
fn conclude(
    plans: &[Plan],
    facts: &Facts,
    matcher: &mut Matcher<'_>,
    journal: &mut Journal,
) -> Result<(), LimitError> {
    matcher.out.clear();
    for plan in plans {
        let before = matcher.out.len();
        if matcher.run(plan, facts, &[])? {
            journal.concluded(plan.rule, &matcher.out[before..]);
        }
    }
    Ok(())
}
