//! Runs a [`Plan`] against a set of atoms.

use super::facts::Facts;
use super::plan::{Domain, Given, Instruction, Lookup, Output, Plan, Tally, Test, Use};
use crate::LimitError;
use crate::index::{Slot, Symbol};
use crate::limits::MAX_MATCHES;
use crate::lowered::{Expression, Rule, Term};
use crate::value::Value;
use crate::vocabulary::{Atom, Vocabulary};
use crate::whole::Undefined;

/// A wide atom is kept for good, so building one counts as this many matches per argument.
const WIDE_COST: usize = 8;

pub(crate) struct Matcher<'p> {
    pub(crate) vocabulary: &'p Vocabulary,

    pub(super) values: Vec<Symbol>,
    /// The counts of the test at hand, by index.
    counts: Vec<usize>,
    symbol_mask: u64,
    /// The matches left for this cycle.
    fuel: usize,
    /// Whether the rule at hand has computed a number beyond the limits.
    pub(super) has_overflowed: bool,
    /// The outputs of the matches so far, one after another. The caller clears them.
    pub(crate) out: Vec<Atom>,
    /// For each rule, whether it ever matched.
    pub(crate) fired: Vec<bool>,
}

impl<'p> Matcher<'p> {
    pub(crate) fn new(vocabulary: &'p Vocabulary, rules: &[Rule]) -> Self {
        let all = rules.iter().flat_map(Rule::with_counts);
        let slots = all.map(|rule| rule.variables.len()).max().unwrap_or(0);
        Self {
            vocabulary,
            values: vec![Symbol::default(); slots],
            counts: Vec::new(),
            symbol_mask: vocabulary.symbol_mask(),
            fuel: MAX_MATCHES,
            has_overflowed: false,
            out: Vec::new(),
            fired: vec![false; rules.len()],
        }
    }

    pub(crate) fn refuel(&mut self) {
        self.fuel = MAX_MATCHES;
    }

    /// Counts work that a rule causes outside the matcher.
    pub(crate) fn spend(&mut self, work: usize, plan: &Plan) -> Result<(), LimitError> {
        self.fuel = self.fuel.saturating_sub(work);
        if self.fuel == 0 { Err(LimitError::Matches(plan.span)) } else { Ok(()) }
    }

    /// Appends the outputs of every match, perhaps with repeats, and tells whether there was one.
    /// `seeds` has an entry for each seed of the plan.
    #[inline]
    pub(crate) fn run(
        &mut self,
        plan: &Plan,
        facts: &Facts,
        seeds: &[Given],
    ) -> Result<bool, LimitError> {
        if plan.needs & !facts.present != 0 {
            return Ok(false);
        }
        self.run_in_full(plan, facts.atoms(), seeds)
    }

    /// Runs a rule that the cycle passes over, to see what it would conclude. That does not count
    /// as firing or against the cycle's limit, and gives nothing if it takes long.
    pub(crate) fn try_out(&mut self, plan: &Plan, facts: &Facts) -> bool {
        const TRIAL_MATCHES: usize = 10_000;
        let fuel = std::mem::replace(&mut self.fuel, TRIAL_MATCHES);
        let fired = self.fired[plan.rule];
        let before = self.out.len();
        let matched = self.run(plan, facts, &[]).unwrap_or(false);
        if !matched {
            self.out.truncate(before);
        }
        self.fired[plan.rule] = fired;
        self.fuel = fuel;
        matched
    }

    fn run_in_full(
        &mut self,
        plan: &Plan,
        atoms: &[Atom],
        seeds: &[Given],
    ) -> Result<bool, LimitError> {
        if !seeds.is_empty() && !self.takes_seeds(plan, seeds) {
            return Ok(false);
        }
        let matched = self.search(plan, 0, atoms);
        self.fired[plan.rule] |= matched;
        if std::mem::take(&mut self.has_overflowed) {
            return Err(LimitError::Number(plan.span));
        }
        self.spend(1, plan).map(|()| matched)
    }

    #[inline]
    pub(super) fn takes_seeds(&mut self, plan: &Plan, seeds: &[Given]) -> bool {
        plan.seeds.iter().zip(seeds).all(|(seed, &Given { sender, atom })| {
            let sender_fits = seed.sender.as_ref().is_none_or(|usage| self.apply(usage, sender));
            sender_fits && self.fits(&seed.atom, seed.atom.key.fill(&self.values), atom)
        })
    }

    fn search(&mut self, plan: &Plan, at: usize, atoms: &[Atom]) -> bool {
        let Some(instruction) = plan.instructions.get(at) else {
            self.emit(plan);
            return true;
        };
        let mut matched = false;
        // Tells whether to try further candidates.
        let mut go_on = |this: &mut Self| {
            matched |= this.search(plan, at + 1, atoms);
            !(matched && at >= plan.settled_from)
        };
        match instruction {
            Instruction::Each(lookup) => {
                self.scan(lookup, atoms, |this, _| go_on(this));
            }
            Instruction::Test(test) => {
                if self.passes(test, atoms) {
                    go_on(self);
                }
            }
            Instruction::Range(slot, domain) => {
                for &value in domain.iter() {
                    self.values[*slot] = value;
                    if !self.burn(1) || !go_on(self) {
                        break;
                    }
                }
            }
        }
        matched
    }

    #[inline(always)]
    pub(super) fn passes(&mut self, test: &Test, atoms: &[Atom]) -> bool {
        match test {
            Test::Any(lookup) => self.finds(lookup, atoms),
            Test::None(lookup) => !self.finds(lookup, atoms),
            _ => self.passes_any_kind(test, atoms),
        }
    }

    #[inline]
    fn finds(&mut self, lookup: &Lookup, atoms: &[Atom]) -> bool {
        self.scan(lookup, atoms, |_, _| false) > 0
    }

    /// Out of line, since the arithmetic needs a large frame.
    #[inline(never)]
    fn passes_any_kind(&mut self, test: &Test, atoms: &[Atom]) -> bool {
        match test {
            Test::Any(lookup) => self.finds(lookup, atoms),
            Test::None(lookup) => !self.finds(lookup, atoms),
            Test::Count(lookup, all) => self.scan(lookup, atoms, |_, _| true) == *all,
            Test::Compute(slot, expression) | Test::Conclude(slot, expression) => {
                let Some(value) = self.evaluate(expression) else { return false };
                self.store(*slot, &value, matches!(test, Test::Conclude(..)));
                true
            }
            Test::Confirm(slot, expression) => {
                self.evaluate(expression) == Some(self.vocabulary.value(self.values[*slot]))
            }
            Test::Compare(comparison) => {
                let variable = |slot| self.vocabulary.value(self.values[slot]);
                let holds = comparison.evaluate(&self.vocabulary.fleets, &variable, &self.counts);
                self.defined(holds) == Some(true)
            }
            Test::Every(variables, tests) => self.passes_for_all(variables, tests, atoms),
            Test::Counting(tallies, test) => {
                let size = tallies.iter().map(|tally| tally.index + 1).max();
                let mut counts = vec![0; size.unwrap_or(0)];
                tallies.iter().for_each(|tally| counts[tally.index] = self.count(tally, atoms));
                self.counts = counts;
                self.passes(test, atoms)
            }
        }
    }

    pub(super) fn store(&mut self, slot: Slot, value: &Value, is_concluded: bool) {
        self.values[slot] = match is_concluded && !value.may_be_concluded() {
            true => self.vocabulary.absent(),
            false => self.vocabulary.symbol(value),
        };
    }

    fn count(&mut self, tally: &Tally, atoms: &[Atom]) -> usize {
        // The slots of a count are also those of the expressions around it.
        let outer = self.values.clone();
        let start = self.out.len();
        tally.alternatives.iter().for_each(|plan| _ = self.search(plan, 0, atoms));
        let mut found =
            Vec::from_iter(self.out[start..].chunks(tally.alternatives[0].outputs.len()));
        found.sort_unstable();
        found.dedup();
        let count = found.len();
        self.out.truncate(start);
        self.values = outer;
        count
    }

    fn passes_for_all(
        &mut self,
        variables: &[(Slot, Domain)],
        tests: &[Test],
        atoms: &[Atom],
    ) -> bool {
        let [(slot, domain), rest @ ..] = variables else {
            return tests.iter().all(|test| self.passes(test, atoms));
        };
        domain.iter().all(|&value| {
            self.values[*slot] = value;
            self.burn(1) && self.passes_for_all(rest, tests, atoms)
        })
    }

    pub(super) fn evaluate(&mut self, expression: &Expression) -> Option<Value> {
        let variable = |slot| self.vocabulary.value(self.values[slot]);
        self.defined(expression.evaluate_with_counts(
            &self.vocabulary.fleets,
            &variable,
            &self.counts,
        ))
    }

    pub(super) fn defined<T>(&mut self, result: Result<T, Undefined>) -> Option<T> {
        self.burn(1);
        self.has_overflowed |= matches!(result, Err(Undefined::TooLarge));
        result.ok()
    }

    #[inline]
    pub(crate) fn burn(&mut self, work: usize) -> bool {
        self.fuel = self.fuel.saturating_sub(work);
        self.fuel > 0
    }

    /// Calls `visit` with the index of each atom that fits, while it says so, and counts them.
    #[inline]
    pub(super) fn scan(
        &mut self,
        lookup: &Lookup,
        atoms: &[Atom],
        mut visit: impl FnMut(&mut Self, usize) -> bool,
    ) -> usize {
        let atoms = lookup.rigid.as_deref().unwrap_or(atoms);
        let key = lookup.key.fill(&self.values);
        let leading = key & lookup.sorted_by;
        let first = atoms.partition_point(|atom| atom.0 & lookup.sorted_by < leading);
        let mut count = 0;
        for (&atom, index) in atoms[first..].iter().zip(first..) {
            if atom.0 & lookup.sorted_by != leading || !self.burn(1) {
                break;
            }
            if self.fits(lookup, key, atom) {
                count += 1;
                if !visit(self, index) {
                    break;
                }
            }
        }
        count
    }

    #[inline]
    fn fits(&mut self, lookup: &Lookup, key: u64, atom: Atom) -> bool {
        atom.0 & lookup.mask == key
            && lookup.rest.iter().all(|(place, usage)| {
                let value = match lookup.wide {
                    true => self.vocabulary.tuple(atom)[*place as usize],
                    false => Symbol((atom.0 >> place & self.symbol_mask) as u32),
                };
                self.apply(usage, value)
            })
    }

    #[inline]
    fn apply(&mut self, usage: &Use, value: Symbol) -> bool {
        match usage {
            Use::Compare(term) => self.value(*term) == value,
            Use::Bind(slot, domain) => {
                self.values[*slot] = value;
                domain.as_ref().is_none_or(|domain| domain.binary_search(&value).is_ok())
            }
        }
    }

    #[inline]
    fn value(&self, term: Term) -> Symbol {
        match term {
            Term::Constant(symbol) => symbol,
            Term::Variable(slot) => self.values[slot],
        }
    }

    pub(super) fn emit(&mut self, plan: &Plan) {
        self.burn(plan.outputs.len());
        for &slot in &plan.concluded_slots {
            self.has_overflowed |= self.values[slot] == self.vocabulary.absent();
        }
        for output in &plan.outputs {
            let atom = match output {
                Output::Packed(template) => Atom(template.fill(&self.values)),
                Output::Wide(predicate, terms) => {
                    self.burn(WIDE_COST * terms.len());
                    self.vocabulary.atom(*predicate, terms.iter().map(|&term| self.value(term)))
                }
            };
            self.out.push(atom);
        }
    }
}
