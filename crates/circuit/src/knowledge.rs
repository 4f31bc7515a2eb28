//! The least model of a set of atoms, and an agent's view.

use vgoal_aig::Lit;
use vgoal_semantics::Atom;
use vgoal_semantics::symbolic::Symbolic;

use crate::GroundError;
use crate::bits::Set;
use crate::builder::Builder;

impl Builder<'_> {
    /// It lacks the rigid atoms. It is worked out under the condition `guard`, and right under that.
    pub(crate) fn model(&mut self, atoms: &Set, guard: Lit) -> Result<Set, GroundError> {
        let rules = self.rules.clone();
        let errors_before = self.errors.len();
        let mut model = atoms.clone();
        rules.facts.iter().for_each(|&fact| model.set(fact, Lit::TRUE));
        for (layer, is_recursive) in &rules.layers {
            let base = model.clone();
            // Until the least model is reached, each round adds an atom in every state.
            for round in 1.. {
                let concluded = self.conclude(layer, &model, Lit::TRUE)?;
                let mut next = base.clone();
                concluded.iter().for_each(|(atom, holds)| self.gates.add(&mut next, atom, holds));
                let is_done = !is_recursive || next == model || round > concluded.atoms.len();
                model = next;
                if is_done {
                    break;
                }
            }
        }
        // The guard stays out of the gates above, so that all uses of one set share them.
        for index in errors_before..self.errors.len() {
            self.errors[index] = self.gates.and(self.errors[index], guard);
        }
        Ok(model)
    }

    pub(crate) fn believes(&self, model: &Set, atom: Atom) -> Lit {
        if self.symbolic.is_rigid(atom) { Lit::TRUE } else { model.get(atom) }
    }

    pub(crate) fn believes_any(&mut self, model: &Set, atoms: impl Iterator<Item = Atom>) -> Lit {
        let each: Vec<Lit> = atoms.map(|atom| self.believes(model, atom)).collect();
        self.gates.any(each)
    }

    /// The model of the goals, or nothing if there is none; and the view.
    pub(crate) fn view(&mut self, known: &Set, goals: &Set) -> Result<(Set, Set), GroundError> {
        let has_goals = self.gates.any(goals.conditions.iter().copied());
        let mut aims = Set::default();
        let mut view = known.clone();
        if has_goals == Lit::FALSE {
            return Ok((aims, view));
        }
        for (atom, follows) in self.model(goals, has_goals)?.iter() {
            let is_aim = self.gates.and(follows, has_goals);
            aims.set(atom, is_aim);
            view.set(Symbolic::wanted(atom), self.gates.and(is_aim, !known.get(atom)));
        }
        Ok((aims, view))
    }
}
