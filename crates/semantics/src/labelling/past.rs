//! Invariants of the past, as gates with a few bits of memory.

use vgoal_syntax::formula::{Formula, Infix, Linear, Prefix};

use super::{Input, Labelling, Lit};

/// What a bit of memory says of the position before.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Memory {
    Held(Lit),
    /// The second held at some time, and the first ever after.
    Since(Lit, Lit),
}

impl Labelling {
    /// Adds a formula that does not look ahead.
    pub(crate) fn add_past(&mut self, formula: &Formula) -> Option<Lit> {
        self.add_past_within(formula, false)
    }

    fn add_past_within(&mut self, formula: &Formula, in_step: bool) -> Option<Lit> {
        let linear = formula.as_linear();
        let in_step = in_step || matches!(linear, Some(Linear::Step(_)));
        let operands = formula.operands().into_iter().map(|a| self.add_past_within(a, in_step));
        let all: Vec<Lit> = operands.collect::<Option<_>>()?;
        match (formula, linear) {
            (Formula::Atom(name), _) if in_step => {
                let index = self.steps.keys().position(|known| known == name)?;
                Some(self.input(Input::Step(index)))
            }
            (_, None) => self.connect(formula, &all),
            (_, Some(Linear::Step(_))) => Some(all[0]),
            (_, Some(Linear::Unary(Prefix::Yesterday, _))) => {
                let (index, before) = self.remember(Memory::Held(all[0]));
                self.memory[index] = all[0];
                Some(before)
            }
            (_, Some(Linear::Unary(Prefix::Once, _))) => Some(self.since(Lit::TRUE, all[0])),
            (_, Some(Linear::Unary(Prefix::Historically, _))) => {
                Some(!self.since(Lit::TRUE, !all[0]))
            }
            (_, Some(Linear::Binary(_, Infix::Since, _))) => Some(self.since(all[0], all[1])),
            (_, Some(_)) => None,
        }
    }

    /// The index of the bit, and its value. What it is next is yet to be entered.
    fn remember(&mut self, memory: Memory) -> (usize, Lit) {
        let index = *self.memory_indices.entry(memory).or_insert(self.memory.len());
        self.memory.resize(self.memory_indices.len(), Lit::FALSE);
        (index, self.input(Input::Memory(index)))
    }

    fn since(&mut self, a: Lit, b: Lit) -> Lit {
        let (index, before) = self.remember(Memory::Since(a, b));
        let goes_on = self.and(&[a, before]);
        self.memory[index] = self.aig.or(b, goes_on);
        self.memory[index]
    }

    /// For each [bit of memory](Input::Memory), its value at the next position. All start at 0.
    pub fn memory(&self) -> &[Lit] {
        &self.memory
    }

    /// What the invariant of the past with this name asks of every position.
    pub fn past_invariant(&self, name: &str) -> Option<Lit> {
        self.past_invariants.get(name).copied()
    }
}
