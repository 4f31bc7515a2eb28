//! The end of a cycle: the outcomes of the enabled actions, and the goals that each achieves.

use vgoal_syntax::Warning;

use super::Runner;
use crate::hashing::Map;
use crate::limits::MAX_OUTCOMES;
use crate::rules::facts::revised;
use crate::weights::Share;
use crate::{Atom, Cycle, LimitError, Mind, Outcome};

/// Scratch space for telling results apart.
#[derive(Default)]
pub(super) struct Results {
    /// The index of the outcome with these beliefs.
    numbers: Map<Vec<Atom>, u32>,
    /// The outcomes of the action at hand.
    reached: Vec<u32>,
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
        for Outcome { mind, .. } in
            cycle.outcomes.iter_mut().filter(|outcome| !outcome.mind.goals.is_empty())
        {
            self.know(&mind.beliefs)?;
            mind.goals.retain(|&goal| !self.believes(goal));
        }
        Ok(())
    }

    fn collect_outcomes(
        &mut self,
        enabled: &[Atom],
        mind: &Mind,
        cycle: &mut Cycle,
    ) -> Result<(), LimitError> {
        let core = self.core;
        let Results { numbers: outcome_numbers, reached } = &mut self.results;
        outcome_numbers.clear();
        reached.clear();
        let mut has_weight = false;
        for &ground in enabled {
            let action = core.book.action_of[core.vocabulary.predicate_of(ground)];
            if self.program.never_happens(action) {
                continue;
            }
            for effect in &core.book.actions[action].effects {
                let rule = effect.plan.rule;
                self.matcher.out.clear();
                self.matcher.run(&effect.plan, &self.known, &[(0, ground)])?;
                self.matcher.spend(self.matcher.out.len() * (1 + mind.beliefs.len() / 4), rule)?;
                let mut matches: Vec<_> =
                    self.matcher.out.chunks(effect.plan.outputs.len()).collect();
                matches.sort_unstable_by(|a, b| {
                    let mut orders =
                        a.iter().zip(*b).map(|(a, b)| core.vocabulary.text_order(*a, *b));
                    orders.find(|order| order.is_ne()).unwrap_or(std::cmp::Ordering::Equal)
                });
                for atoms in matches {
                    let beliefs =
                        revised(&mind.beliefs, &atoms[..effect.removed], &atoms[effect.removed..]);
                    reached.push(*outcome_numbers.entry(beliefs).or_insert_with(|| {
                        let mind = Mind { beliefs: Vec::new(), goals: mind.goals.clone() };
                        cycle.outcomes.push(Outcome { mind, cause: Some((ground, rule)) });
                        cycle.outcomes.len() as u32 - 1
                    }));
                    if cycle.outcomes.len() > MAX_OUTCOMES {
                        return Err(LimitError::Outcomes(core.rules[rule].span));
                    }
                }
            }
            reached.sort_unstable();
            reached.dedup();
            let parts = reached.len() as u32;
            cycle.odds.0.extend(reached.drain(..).map(|outcome| Share {
                outcome,
                action: action as u32,
                parts,
            }));
            has_weight |= parts > 0 && core.book.actions[action].has_weight;
            // An action without any effect rule has its warning already.
            if parts == 0 && !core.book.actions[action].effects.is_empty() {
                self.observations.note(
                    &core.vocabulary,
                    Warning::NoApplicableEffect,
                    action,
                    ground,
                );
            }
        }
        for (beliefs, number) in outcome_numbers.drain() {
            cycle.outcomes[number as usize].mind.beliefs = beliefs;
        }
        if has_weight && !self.observations.alternatives.contains(&cycle.odds) {
            self.observations.alternatives.insert(cycle.odds.clone());
        }
        Ok(())
    }
}
