//! The outcomes of the enabled actions. Inputs pick one.

use vgoal_aig::Lit;

use crate::GroundError;
use crate::bits::Set;
use crate::builder::Builder;
use crate::turns::GroundEffect;

/// What an agent may do once its events have run.
struct Candidate {
    weight: f64,
    /// There is none for an alternative without outcomes.
    outcome: Option<GroundEffect>,
    is_open: Lit,
}

impl Builder<'_> {
    /// The beliefs after the outcome that is picked, or the revised ones if there is none.
    pub(crate) fn run_effects(
        &mut self,
        position: usize,
        enabled: &Set,
        revised: Set,
    ) -> Result<Set, GroundError> {
        let mut outcomes = self.outcomes(enabled, &revised)?;
        outcomes.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        let picks =
            self.pick(position, &Vec::from_iter(outcomes.iter().map(|outcome| outcome.is_open)));
        let [mut removed, mut added] = [Set::default(), Set::default()];
        for (candidate, is_picked) in outcomes.into_iter().zip(picks) {
            let Some(outcome) = candidate.outcome else { continue };
            outcome.removed.iter().for_each(|&atom| self.gates.add(&mut removed, atom, is_picked));
            outcome.added.iter().for_each(|&atom| self.gates.add(&mut added, atom, is_picked));
            self.turns[position].outcomes.push((outcome, is_picked));
        }
        if self.is_real() {
            self.turns[position].revised = revised.clone();
        }
        let mut beliefs = revised;
        removed.iter().for_each(|(atom, holds)| self.gates.remove(&mut beliefs, atom, holds));
        added.iter().for_each(|(atom, holds)| self.gates.add(&mut beliefs, atom, holds));
        Ok(beliefs)
    }

    fn outcomes(&mut self, enabled: &Set, revised: &Set) -> Result<Vec<Candidate>, GroundError> {
        let mut outcomes = Vec::new();
        let any_enabled = self.gates.any(enabled.conditions.iter().copied());
        if any_enabled == Lit::FALSE {
            return Ok(outcomes);
        }
        let model = self.model(revised, any_enabled)?;
        // Each free action is an alternative, and so are all others together.
        let (mut idle_alternatives, mut others, mut others_outcomes) =
            (Vec::new(), Vec::new(), Vec::new());
        for (action, is_enabled) in enabled.iter() {
            let weight = self.symbolic.weight(action);
            self.errors.extend(weight.is_none().then_some(is_enabled));
            let Some(weight) = weight.filter(|&weight| weight > 0.0) else { continue };
            let first = outcomes.len();
            for (rule, removed) in self.symbolic.effects(action) {
                let matches = self.matches(rule, &model, is_enabled, (None, Some(action)))?;
                outcomes.extend(matches.into_iter().map(|(mut atoms, is_open)| {
                    let added = atoms.split_off(removed);
                    let outcome = Some(GroundEffect { action, removed: atoms, added });
                    Candidate { weight, outcome, is_open }
                }));
            }
            let open_outcomes = outcomes[first..].iter().map(|outcome| outcome.is_open);
            if !self.symbolic.has_valid_rewards(action) {
                self.errors.extend(open_outcomes.clone());
            }
            if self.symbolic.is_free(action) {
                let has_outcome = self.gates.any(open_outcomes);
                idle_alternatives.push(self.gates.and(is_enabled, !has_outcome));
            } else {
                others.push(is_enabled);
                others_outcomes.extend(open_outcomes);
            }
        }
        if self.program.has_free_choices() {
            let [are_enabled, have_outcome] =
                [others, others_outcomes].map(|all| self.gates.any(all));
            idle_alternatives.push(self.gates.and(are_enabled, !have_outcome));
            let is_open = self.gates.any(idle_alternatives);
            outcomes.push(Candidate { weight: 0.0, outcome: None, is_open });
        }
        Ok(outcomes)
    }
}
