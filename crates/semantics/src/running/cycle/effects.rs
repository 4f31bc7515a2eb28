//! The end of a cycle: the outcomes of the enabled actions, and the goals that each achieves.

use super::{AppliedEffect, Cycle, Outcome, Runner};
use crate::hashing::{Map, Set};
use crate::index::RuleId;
use crate::limits::MAX_OUTCOMES;
use crate::rules::book::EffectPlan;
use crate::rules::facts::revised;
use crate::running::observations::Oddity;
use crate::running::odds::{FreeChoice, Share};
use crate::{Agent, Atom, LimitError, Mind};

/// Scratch space for telling results apart.
#[derive(Default)]
pub(super) struct Results {
    /// The index of the outcome with these beliefs.
    outcome_of: Map<Vec<Atom>, u32>,
    /// The outcomes of the action at hand, each with the effect that gives it.
    reached: Vec<(u32, RuleId)>,
    /// For the ground actions that are weighed by their arguments.
    has_weight_zero: Map<Atom, bool>,
    /// The ground actions whose rewards have been checked.
    has_valid_rewards: Set<Atom>,
}

impl Runner<'_> {
    /// `mind` is what the events have left of `before`, whose model is still known.
    pub(super) fn run_effects(
        &mut self,
        agent: &Agent,
        enabled: &[Atom],
        before: &Mind,
        mind: Mind,
        cycle: &mut Cycle,
    ) -> Result<(), LimitError> {
        if !enabled.is_empty() {
            if mind.beliefs != before.beliefs {
                self.know(&mind.beliefs)?;
            }
            self.collect_outcomes(agent, enabled, &mind, cycle)?;
        }
        if cycle.outcomes.is_empty() {
            cycle.outcomes.push(Outcome { mind });
        } else {
            cycle.revised = mind.beliefs;
        }
        for Outcome { mind } in &mut cycle.outcomes {
            if !mind.goals.is_empty() {
                self.know(&mind.beliefs)?;
                mind.goals.retain(|&goal| !self.believes(goal));
            }
        }
        Ok(())
    }

    fn collect_outcomes(
        &mut self,
        agent: &Agent,
        enabled: &[Atom],
        mind: &Mind,
        cycle: &mut Cycle,
    ) -> Result<(), LimitError> {
        self.results.outcome_of.clear();
        self.results.reached.clear();
        if self.program.has_free_choices() {
            self.take_alternatives(agent, enabled, mind, cycle)?;
        } else {
            self.take(enabled, 0, mind, cycle)?;
        }
        for (beliefs, outcome) in self.results.outcome_of.drain() {
            cycle.outcomes[outcome as usize].mind.beliefs = beliefs;
        }
        Ok(())
    }

    /// Each free action is an alternative, and so are all others together.
    fn take_alternatives(
        &mut self,
        agent: &Agent,
        enabled: &[Atom],
        mind: &Mind,
        cycle: &mut Cycle,
    ) -> Result<(), LimitError> {
        let (free, mut others): (Vec<Atom>, Vec<Atom>) =
            enabled.iter().partition(|&&action| self.program.is_free(action));
        let mut has_others = false;
        for &action in &others {
            has_others |= !self.has_weight_zero(action)?;
        }
        if !has_others {
            // This gives no outcome, but notes what the cycle depends on.
            self.take(&std::mem::take(&mut others), 0, mind, cycle)?;
        }
        let mut alternatives: Vec<&[Atom]> =
            free.chunks(1).chain(has_others.then_some(&others[..])).collect();
        let chosen =
            self.program.position_of(agent.id).and_then(|position| self.choice.get(position));
        if let Some(chosen) = chosen.filter(|_| alternatives.len() > 1) {
            alternatives = vec![alternatives[chosen % alternatives.len()]];
            cycle.has_chosen = true;
        }
        let mut unchanged = 0;
        for (actions, alternative) in alternatives.iter().zip(0..) {
            let before = cycle.odds.shares.len();
            self.take(actions, alternative, mind, cycle)?;
            if cycle.odds.shares.len() == before {
                unchanged =
                    *self.results.outcome_of.entry(mind.beliefs.clone()).or_insert_with(|| {
                        cycle.outcomes.push(Outcome { mind: mind.clone() });
                        cycle.outcomes.len() as u32 - 1
                    });
                if cycle.causes.iter().all(|(cause, _)| cause.is_some()) {
                    cycle.causes.push((None, unchanged));
                }
            }
        }
        let alternatives = alternatives.len() as u32;
        cycle.odds.choice = (alternatives > 1).then_some(FreeChoice { alternatives, unchanged });
        Ok(())
    }

    /// Adds the outcomes and the shares of the actions of one alternative.
    fn take(
        &mut self,
        actions: &[Atom],
        alternative: u32,
        mind: &Mind,
        cycle: &mut Cycle,
    ) -> Result<(), LimitError> {
        let compiled = self.compiled;
        let mut has_weight = false;
        for &ground in actions {
            let id = compiled.action_id(ground);
            let action = &compiled.book.actions[id];
            let by_argument =
                (!action.entries.is_empty() || action.earns_by_argument).then_some(ground);
            cycle.weighed.extend(by_argument);
            if self.has_weight_zero(ground)? {
                continue;
            }
            for effect in &action.effects {
                self.apply_effect(effect, ground, mind, cycle)?;
            }
            let reached = &mut self.results.reached;
            reached.sort_unstable();
            reached.dedup_by_key(|&mut (outcome, _)| outcome);
            let cause =
                |&(outcome, effect): &_| (Some(AppliedEffect { action: ground, effect }), outcome);
            cycle.causes.extend(reached.iter().map(cause));
            let parts = reached.len() as u32;
            let share =
                |(outcome, _)| Share { outcome, action: id, alternative, by_argument, parts };
            cycle.odds.shares.extend(reached.drain(..).map(share));
            if parts > 0 {
                has_weight |= action.has_weight;
                cycle.odds.earns |= action.earns;
                if action.earns_by_argument && !self.results.has_valid_rewards.contains(&ground) {
                    self.program.check_rewards(ground).map_err(LimitError::Weight)?;
                    self.results.has_valid_rewards.insert(ground);
                }
            // An action without any effect rule has its warning already.
            } else if !action.effects.is_empty() && !self.program.is_free(ground) {
                self.observations.note(
                    &compiled.vocabulary,
                    Oddity::NoApplicableEffect(id),
                    ground,
                );
            }
        }
        if has_weight && self.program.has_free_choices() {
            let shares = cycle.odds.shares.iter().filter(|share| share.alternative == alternative);
            let odds = crate::Odds { shares: shares.copied().collect(), ..Default::default() };
            self.observations.odds.extend((!self.program.is_free(actions[0])).then_some(odds));
        } else if has_weight && !self.observations.odds.contains(&cycle.odds) {
            self.observations.odds.insert(cycle.odds.clone());
        }
        Ok(())
    }

    pub(super) fn has_weight_zero(&mut self, action: Atom) -> Result<bool, LimitError> {
        let compiled = self.compiled;
        let id = compiled.action_id(action);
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
        effect: &EffectPlan,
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
                cycle.outcomes.push(Outcome { mind });
                cycle.outcomes.len() as u32 - 1
            });
            self.results.reached.push((*outcome, plan.rule));
            if cycle.outcomes.len() > MAX_OUTCOMES {
                return Err(LimitError::Outcomes(plan.span));
            }
        }
        Ok(())
    }
}
