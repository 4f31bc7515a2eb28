//! Runs a [`Plan`] against atoms that may or may not hold. It lists every ground instance, with
//! what that asks of them.

use vgoal_aig::Lit;

use super::matcher::Matcher;
use super::plan::{Domain, Given, Instruction, Lookup, Plan, Test};
use crate::index::Slot;
use crate::{Atom, LimitError};

/// One thing that an instance asks. Atoms are given by their indexes.
pub enum Premise {
    /// At least one of these atoms holds.
    Some(Vec<usize>),
    /// None of them does.
    None(Vec<usize>),
    /// This holds, which the [`Listener`] has built.
    Gate(Lit),
}

/// Gets the instances of a rule, and builds the gates that its counts need.
pub trait Listener {
    /// Takes one instance.
    fn instance(&mut self, instance: Instance<'_>);
    /// That all of these hold.
    fn all(&mut self, premises: &[Premise]) -> Lit;
    /// That both hold.
    fn both(&mut self, a: Lit, b: Lit) -> Lit;
    /// That at least one does.
    fn either(&mut self, a: Lit, b: Lit) -> Lit;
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

pub(super) struct Search<'a> {
    pub(super) plan: &'a Plan,
    pub(super) atoms: &'a [Atom],
    pub(super) premises: Vec<Premise>,
    pub(super) listener: &'a mut dyn Listener,
}

impl Matcher<'_> {
    /// `atoms` is the sorted set of those that may hold.
    pub(crate) fn instances(
        &mut self,
        plan: &Plan,
        atoms: &[Atom],
        seeds: &[Given],
        listener: &mut dyn Listener,
    ) -> Result<(), LimitError> {
        if self.takes_seeds(plan, seeds) {
            self.list(&mut Search { plan, atoms, premises: Vec::new(), listener }, 0);
        }
        if std::mem::take(&mut self.has_overflowed) {
            return Err(LimitError::Number(plan.span));
        }
        self.spend(1, plan)
    }

    pub(super) fn list(&mut self, search: &mut Search<'_>, at: usize) {
        let before = search.premises.len();
        match search.plan.instructions.get(at) {
            None => {
                let has_overflowed = std::mem::take(&mut self.has_overflowed);
                self.out.clear();
                self.emit(search.plan);
                let is_overflow = std::mem::replace(&mut self.has_overflowed, has_overflowed);
                search.listener.instance(Instance {
                    premises: &search.premises,
                    outputs: &self.out,
                    is_overflow,
                });
            }
            Some(Instruction::Each(lookup)) => {
                self.scan(lookup, search.atoms, |this, index| {
                    if lookup.rigid.is_none() {
                        search.premises.push(Premise::Some(vec![index]));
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
            Some(Instruction::Test(Test::Counting(tallies, test))) => {
                self.each_case(tallies, test, search, &mut |this, search| {
                    this.list(search, at + 1)
                });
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
            Test::Any(lookup) if lookup.rigid.is_none() => {
                let atoms = self.fitting(lookup, search.atoms);
                let may_hold = !atoms.is_empty();
                search.premises.push(Premise::Some(atoms));
                may_hold
            }
            Test::None(lookup) if lookup.rigid.is_none() => {
                search.premises.push(Premise::None(self.fitting(lookup, search.atoms)));
                true
            }
            Test::Count(lookup, all) if lookup.rigid.is_none() => {
                let indexes = self.fitting(lookup, search.atoms);
                search.premises.extend(indexes.iter().map(|&index| Premise::Some(vec![index])));
                indexes.len() == *all
            }
            Test::Every(variables, tests) => self.may_pass_for_all(variables, tests, search),
            Test::Counting(..) => self.all_may_pass(std::slice::from_ref(test), search),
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

    /// A count may give a slot one of several values, which the tests after it then read.
    fn all_may_pass(&mut self, tests: &[Test], search: &mut Search<'_>) -> bool {
        match tests {
            [] => true,
            [Test::Counting(tallies, test), rest @ ..] => {
                let before = search.premises.len();
                let mut some_case = Lit::FALSE;
                self.each_case(tallies, test, search, &mut |this, search| {
                    if this.all_may_pass(rest, search) {
                        let case = search.listener.all(&search.premises[before..]);
                        some_case = search.listener.either(some_case, case);
                    }
                });
                search.premises.push(Premise::Gate(some_case));
                some_case != Lit::FALSE
            }
            [test, rest @ ..] => self.may_pass(test, search) && self.all_may_pass(rest, search),
        }
    }

    fn may_pass_for_all(
        &mut self,
        variables: &[(Slot, Domain)],
        tests: &[Test],
        search: &mut Search<'_>,
    ) -> bool {
        let [(slot, domain), rest @ ..] = variables else {
            return self.all_may_pass(tests, search);
        };
        domain.iter().all(|&value| {
            self.values[*slot] = value;
            self.burn(1) && self.may_pass_for_all(rest, tests, search)
        })
    }
}
