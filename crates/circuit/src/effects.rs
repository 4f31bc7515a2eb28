//! The outcomes of the enabled actions. Inputs pick one.

use vgoal_aig::{InputKind, Lit};
use vgoal_semantics::Atom;
use vgoal_syntax::ast::Fault;

use crate::GroundError;
use crate::bits::Set;
use crate::builder::Builder;
use crate::turns::{GroundEffect, Outcome};

/// An enabled action with a weight above 0.
struct Action {
    atom: Atom,
    weight: f64,
    is_enabled: Lit,
}

impl Builder<'_> {
    /// The beliefs after the outcome that is picked, or the revised ones if there is none.
    pub(crate) fn run_effects(
        &mut self,
        position: usize,
        enabled: &Set,
        revised: Set,
    ) -> Result<Set, GroundError> {
        let (effects, offered): (Vec<_>, Vec<_>) =
            self.offers(position, enabled, &revised)?.into_iter().unzip();
        let picks = self.pick_outcome(position, &effects, &offered);
        let [mut removed, mut added] = [Set::default(), Set::default()];
        for ((effect, is_offered), is_taken) in effects.into_iter().zip(offered).zip(picks) {
            effect.removed.iter().for_each(|&atom| self.gates.add(&mut removed, atom, is_taken));
            effect.added.iter().for_each(|&atom| self.gates.add(&mut added, atom, is_taken));
            self.turns[position].outcomes.push(Outcome { effect, is_offered, is_taken });
        }
        if self.is_real() {
            self.turns[position].revised = revised.clone();
        }
        let mut beliefs = revised;
        removed.iter().for_each(|(atom, holds)| self.gates.remove(&mut beliefs, atom, holds));
        added.iter().for_each(|(atom, holds)| self.gates.add(&mut beliefs, atom, holds));
        Ok(beliefs)
    }

    /// One input decides whether it is a fatal one. A search can then keep a whole fleet going.
    fn pick_outcome(
        &mut self,
        position: usize,
        effects: &[GroundEffect],
        offered: &[Lit],
    ) -> Vec<Lit> {
        let faults = [Fault::Crash, Fault::Halt].map(|fault| self.program.fault_atoms(fault));
        let faults = Vec::from_iter(faults.into_iter().flatten());
        let kinds = effects
            .iter()
            .map(|effect| usize::from(effect.added.iter().any(|atom| faults.contains(atom))));
        let kinds = Vec::from_iter(kinds);
        let of_kind = |kind| {
            Vec::from_iter(
                offered.iter().zip(&kinds).filter(|&(_, &own)| own == kind).map(|(&lit, _)| lit),
            )
        };
        let [harmless, fatal] = [0, 1].map(of_kind);
        if fatal.is_empty() {
            return self.pick(position, offered);
        }
        let first_input = self.gates.circuit.inputs.len();
        let any = [&harmless, &fatal].map(|all| self.gates.any(all.iter().copied()));
        let is_kind = self.pick(position, &any);
        self.gates.circuit.inputs[first_input..]
            .iter_mut()
            .for_each(|input| input.kind = InputKind::Accident);
        let mut picks = [harmless, fatal].map(|all| self.pick(position, &all).into_iter());
        let pick =
            |kind: usize| self.gates.and(is_kind[kind], picks[kind].next().expect("each has one"));
        kinds.into_iter().map(pick).collect()
    }

    /// The heaviest come first, so that inputs of 0 give the most ordinary run.
    fn actions(&mut self, enabled: &Set) -> Vec<Action> {
        let mut actions = Vec::new();
        for (atom, is_enabled) in enabled.iter() {
            match self.symbolic.weight(atom) {
                None => self.errors.push(is_enabled),
                Some(weight) if weight > 0.0 => actions.push(Action { atom, weight, is_enabled }),
                Some(_) => {}
            }
        }
        actions.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        actions
    }

    /// For each action, that its alternative is chosen. Each free action is an alternative, and so
    /// are all others together.
    fn choose(&mut self, position: usize, actions: &[Action]) -> Vec<Lit> {
        let mut alternatives = vec![Lit::FALSE];
        let mut indexes = Vec::new();
        for action in actions {
            if self.symbolic.is_free(action.atom) {
                indexes.push(alternatives.len());
                alternatives.push(action.is_enabled);
            } else {
                indexes.push(0);
                alternatives[0] = self.gates.or(alternatives[0], action.is_enabled);
            }
        }
        let first_input = self.gates.circuit.inputs.len();
        let picks = self.pick(position, &alternatives);
        self.gates.circuit.inputs[first_input..].iter_mut().for_each(|input| input.is_free = true);
        indexes.into_iter().map(|index| picks[index]).collect()
    }

    /// The effects, each with when it is an outcome of the alternative that is chosen.
    fn offers(
        &mut self,
        position: usize,
        enabled: &Set,
        revised: &Set,
    ) -> Result<Vec<(GroundEffect, Lit)>, GroundError> {
        let mut offers = Vec::new();
        let any_enabled = self.gates.any(enabled.conditions.iter().copied());
        if any_enabled == Lit::FALSE {
            return Ok(offers);
        }
        let model = self.model(revised, any_enabled)?;
        let actions = self.actions(enabled);
        let chosen = match self.program.has_free_choices() {
            true => self.choose(position, &actions),
            false => vec![Lit::TRUE; actions.len()],
        };
        for (Action { atom: action, is_enabled, .. }, is_chosen) in actions.into_iter().zip(chosen)
        {
            let has_valid_rewards = self.symbolic.has_valid_rewards(action);
            for (rule, removed) in self.symbolic.effects(action) {
                let matches = self.matches(rule, &model, is_enabled, (None, &[action.into()]))?;
                for (mut atoms, is_open) in matches {
                    self.errors.extend((!has_valid_rewards).then_some(is_open));
                    let added = atoms.split_off(removed);
                    let is_offered = self.gates.and(is_open, is_chosen);
                    offers.push((GroundEffect { action, removed: atoms, added }, is_offered));
                }
            }
        }
        Ok(offers)
    }
}
