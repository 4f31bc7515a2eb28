//! Runs a [`Plan`] against atoms that may or may not hold. It lists every ground instance, with
//! what that asks of them.

use super::matcher::Matcher;
use super::plan::{Domain, Given, Instruction, Lookup, Plan, Test};
use crate::index::Slot;
use crate::{Atom, LimitError};

/// That at least one of some atoms holds, or that none does.
pub struct Premise {
    /// Whether none may hold.
    pub is_negated: bool,
    /// Their indexes.
    pub atoms: Vec<usize>,
}

/// One ground instance of a rule.
pub struct Instance<'a> {
    /// It matches if all of these hold.
    pub premises: &'a [Premise],
    /// What it concludes.
    pub outputs: &'a [Atom],
    /// Whether it would conclude a number beyond the limit. The outputs then mean nothing.
    pub is_overflow: bool,
}

struct Search<'a> {
    plan: &'a Plan,
    atoms: &'a [Atom],
    premises: Vec<Premise>,
    visit: &'a mut dyn FnMut(Instance<'_>),
}

impl Matcher<'_> {
    /// `atoms` is the sorted set of those that may hold.
    pub(crate) fn instances(
        &mut self,
        plan: &Plan,
        atoms: &[Atom],
        seeds: &[Given],
        visit: &mut dyn FnMut(Instance<'_>),
    ) -> Result<(), LimitError> {
        if self.takes_seeds(plan, seeds) {
            self.list(&mut Search { plan, atoms, premises: Vec::new(), visit }, 0);
        }
        if std::mem::take(&mut self.has_overflowed) {
            return Err(LimitError::Number(plan.span));
        }
        self.spend(1, plan)
    }

    fn list(&mut self, search: &mut Search<'_>, at: usize) {
        let before = search.premises.len();
        match search.plan.instructions.get(at) {
            None => {
                let has_overflowed = std::mem::take(&mut self.has_overflowed);
                self.out.clear();
                self.emit(search.plan);
                let is_overflow = std::mem::replace(&mut self.has_overflowed, has_overflowed);
                (search.visit)(Instance {
                    premises: &search.premises,
                    outputs: &self.out,
                    is_overflow,
                });
            }
            Some(Instruction::Each(lookup)) => {
                self.scan(lookup, search.atoms, |this, index| {
                    if lookup.rigid.is_none() {
                        search.premises.push(Premise { is_negated: false, atoms: vec![index] });
                    }
                    this.list(search, at + 1);
                    search.premises.truncate(before);
                    true
                });
            }
            Some(Instruction::Range(slot, domain)) => {
                for &value in domain.iter() {
                    self.values[*slot] = value;
                    if !self.burn(1) {
                        break;
                    }
                    self.list(search, at + 1);
                }
            }
            Some(Instruction::Test(test)) => {
                if self.may_pass(test, search) {
                    self.list(search, at + 1);
                }
                search.premises.truncate(before);
            }
        }
    }

    fn fitting(&mut self, lookup: &Lookup, atoms: &[Atom]) -> Vec<usize> {
        let mut indexes = Vec::new();
        self.scan(lookup, atoms, |_, index| {
            indexes.push(index);
            true
        });
        indexes
    }

    /// Adds the premises under which the test passes, and tells whether it can.
    fn may_pass(&mut self, test: &Test, search: &mut Search<'_>) -> bool {
        match test {
            Test::Any(lookup) | Test::None(lookup) if lookup.rigid.is_none() => {
                let premise = Premise {
                    is_negated: matches!(test, Test::None(_)),
                    atoms: self.fitting(lookup, search.atoms),
                };
                let may_hold = premise.is_negated || !premise.atoms.is_empty();
                search.premises.push(premise);
                may_hold
            }
            Test::Count(lookup, all) if lookup.rigid.is_none() => {
                let indexes = self.fitting(lookup, search.atoms);
                search.premises.extend(
                    indexes.iter().map(|&index| Premise { is_negated: false, atoms: vec![index] }),
                );
                indexes.len() == *all
            }
            Test::Every(variables, tests) => self.may_pass_for_all(variables, tests, search),
            // These read no atom that can change.
            Test::Any(_)
            | Test::None(_)
            | Test::Count(..)
            | Test::Compute(..)
            | Test::Conclude(..)
            | Test::Confirm(..)
            | Test::Compare(_) => self.passes(test, &[]),
        }
    }

    fn may_pass_for_all(
        &mut self,
        variables: &[(Slot, Domain)],
        tests: &[Test],
        search: &mut Search<'_>,
    ) -> bool {
        let [(slot, domain), rest @ ..] = variables else {
            return tests.iter().all(|test| self.may_pass(test, search));
        };
        domain.iter().all(|&value| {
            self.values[*slot] = value;
            self.burn(1) && self.may_pass_for_all(rest, tests, search)
        })
    }
}
