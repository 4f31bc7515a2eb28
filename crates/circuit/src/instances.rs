//! Turns the instances of a rule into gates.

use vgoal_aig::Lit;
use vgoal_semantics::symbolic::{Instance, Listener, Premise};

use crate::GroundError;
use crate::bits::Set;
use crate::builder::{Gates, MAX_GATES, Matches};
use crate::pace::Pace;

pub(crate) struct Collector<'a, 'p> {
    pub(crate) gates: &'a mut Gates,
    pub(crate) errors: &'a mut Vec<Lit>,
    pub(crate) pace: &'a Pace<'p>,
    pub(crate) facts: &'a Set,
    /// The condition under which the rule is run.
    pub(crate) guard: Lit,
    pub(crate) found: Matches,
    pub(crate) paced: Result<(), GroundError>,
}

impl Collector<'_, '_> {
    fn any(&mut self, atoms: &[usize]) -> Lit {
        match *atoms {
            [only] => self.facts.conditions[only],
            _ => self.gates.any(atoms.iter().map(|&index| self.facts.conditions[index])),
        }
    }

    /// Once this is false, the builder fails and no result is used.
    fn may_go_on(&mut self) -> bool {
        self.paced = self.paced.clone().and_then(|()| self.pace.tick());
        if self.found.len() > MAX_GATES / 4 || self.gates.circuit.aig.nodes().len() > MAX_GATES {
            self.paced = self.paced.clone().and(Err(GroundError::TooLarge));
        }
        self.paced.is_ok()
    }
}

impl Listener for Collector<'_, '_> {
    fn instance(&mut self, Instance { premises, outputs, is_overflow }: Instance<'_>) {
        let holds = self.all(premises);
        if is_overflow {
            self.errors.push(self.gates.and(self.guard, holds));
        } else if holds != Lit::FALSE {
            self.found.push((outputs.to_vec(), holds));
        }
    }

    fn all(&mut self, premises: &[Premise]) -> Lit {
        if !self.may_go_on() {
            return Lit::FALSE;
        }
        let mut holds = Lit::TRUE;
        for premise in premises {
            let lit = match premise {
                Premise::Some(atoms) => self.any(atoms),
                Premise::None(atoms) => !self.any(atoms),
                Premise::Gate(lit) => *lit,
            };
            holds = self.gates.and(holds, lit);
        }
        holds
    }

    fn both(&mut self, a: Lit, b: Lit) -> Lit {
        self.gates.and(a, b)
    }

    fn either(&mut self, a: Lit, b: Lit) -> Lit {
        self.gates.or(a, b)
    }
}
