//! The end of a cycle: the outcomes of the enabled actions, and the goals that each achieves.

use super::{Cause, Cycle, Outcome, Runner};
use crate::hashing::Map;
use crate::limits::MAX_OUTCOMES;
use crate::observations::Oddity;
use crate::rules::book::Effect;
use crate::rules::facts::revised;
use crate::weights::Share;
use crate::{Atom, LimitError, Mind};

/// Scratch space for telling results apart.
#[derive(Default)]
pub(super) struct Results {
    /// The index of the outcome with these beliefs.
    outcome_of: Map<Vec<Atom>, u32>,
    /// The outcomes of the action at hand.
    reached: Vec<u32>,
    /// For the ground actions that are weighed by their arguments.
    has_weight_zero: Map<Atom, bool>,
}

impl Runner<'_> {
    /// `mind` is what the events have left of `before`, whose model is still known.
    pub(super) fn run_effects(
        &mut self,
        enabled: &[Atom],
        before: &Mind,
        mind: Mind,
        cycle: &mut Cycle,
    ) -> Result<(), LimitError> {
        if !enabled.is_empty() {
            if mind.beliefs != before.beliefs {
                self.know(&mind.beliefs)?;
            }
            self.collect_outcomes(enabled, &mind, cycle)?;
        }
        if cycle.outcomes.is_empty() {
            cycle.outcomes.push(Outcome { mind, cause: None });
        }
        for Outcome { mind, .. } in &mut cycle.outcomes {
            if !mind.goals.is_empty() {
                self.know(&mind.beliefs)?;
                mind.goals.retain(|&goal| !self.believes(goal));
            }
        }
        Ok(())
    }

    fn collect_outcomes(
        &mut self,
        enabled: &[Atom],
        mind: &Mind,
        cycle: &mut Cycle,
    ) -> Result<(), LimitError> {
        let compiled = self.compiled;
        self.results.outcome_of.clear();
        self.results.reached.clear();
        let mut has_weight = false;
        // Each free action is an alternative, and so are all others together.
        let (mut free_does_nothing, mut others_do_nothing) = (false, None);
        for &ground in enabled {
            let id = compiled.book.action_of[compiled.vocabulary.predicate_of(ground)];
            let action = &compiled.book.actions[id];
            let by_argument = (!action.entries.is_empty()).then_some(ground);
            cycle.weighed.extend(by_argument);
            if self.has_weight_zero(ground)? {
                continue;
            }
            for effect in &action.effects {
                self.apply_effect(effect, ground, mind, cycle)?;
            }
            let does_nothing = self.results.reached.is_empty();
            if self.program.has_free_choices() {
                match self.program.is_free(ground) {
                    true => free_does_nothing |= does_nothing,
                    false => *others_do_nothing.get_or_insert(true) &= does_nothing,
                }
            }
            let reached = &mut self.results.reached;
            reached.sort_unstable();
            reached.dedup();
            let parts = reached.len() as u32;
            cycle.odds.shares.extend(reached.drain(..).map(|outcome| Share {
                outcome,
                action: id,
                by_argument,
                parts,
            }));
            has_weight |= parts > 0 && action.has_weight;
            // An action without any effect rule has its warning already.
            if parts == 0 && !action.effects.is_empty() && !self.program.is_free(ground) {
                self.observations.note(
                    &compiled.vocabulary,
                    Oddity::NoApplicableEffect(id),
                    ground,
                );
            }
        }
        if (free_does_nothing || others_do_nothing == Some(true))
            && !self.results.outcome_of.contains_key(&mind.beliefs)
        {
            cycle.outcomes.push(Outcome { mind: mind.clone(), cause: None });
        }
        for (beliefs, outcome) in self.results.outcome_of.drain() {
            cycle.outcomes[outcome as usize].mind.beliefs = beliefs;
        }
        if has_weight
            && !self.program.has_free_choices()
            && !self.observations.odds.contains(&cycle.odds)
        {
            self.observations.odds.insert(cycle.odds.clone());
        }
        Ok(())
    }

    pub(super) fn has_weight_zero(&mut self, action: Atom) -> Result<bool, LimitError> {
        let compiled = self.compiled;
        let id = compiled.book.action_of[compiled.vocabulary.predicate_of(action)];
        if compiled.book.actions[id].entries.is_empty() {
            return Ok(self.program.weights.is_zero(id));
        }
        if let Some(&known) = self.results.has_weight_zero.get(&action) {
            return Ok(known);
        }
        let is_zero = self.program.has_weight_zero(action).map_err(LimitError::Weight)?;
        self.results.has_weight_zero.insert(action, is_zero);
        Ok(is_zero)
    }

    /// Adds the results to those reached. A new outcome gets its beliefs later.
    fn apply_effect(
        &mut self,
        effect: &Effect,
        action: Atom,
        mind: &Mind,
        cycle: &mut Cycle,
    ) -> Result<(), LimitError> {
        let plan = &effect.plan;
        self.matcher.out.clear();
        let has_matched = self.matcher.run(plan, &self.known, &[action.into()])?;
        self.matcher.spend(self.matcher.out.len() * (1 + mind.beliefs.len() / 4), plan)?;
        let mut matches: Vec<&[Atom]> = match plan.outputs.len() {
            0 => Vec::from_iter(has_matched.then_some(&[][..])),
            length => self.matcher.out.chunks(length).collect(),
        };
        matches.sort_unstable_by(|a, b| {
            let mut orders =
                a.iter().zip(*b).map(|(a, b)| self.compiled.vocabulary.text_order(*a, *b));
            orders.find(|order| order.is_ne()).unwrap_or(std::cmp::Ordering::Equal)
        });
        for atoms in matches {
            let (removed, added) = atoms.split_at(effect.removed);
            let beliefs = revised(&mind.beliefs, removed, added);
            let outcome = self.results.outcome_of.entry(beliefs).or_insert_with(|| {
                let mind = Mind { beliefs: Vec::new(), goals: mind.goals.clone() };
                cycle
                    .outcomes
                    .push(Outcome { mind, cause: Some(Cause { action, effect: plan.rule }) });
                cycle.outcomes.len() as u32 - 1
            });
            self.results.reached.push(*outcome);
            if cycle.outcomes.len() > MAX_OUTCOMES {
                return Err(LimitError::Outcomes(plan.span));
            }
        }
        Ok(())
    }
}
