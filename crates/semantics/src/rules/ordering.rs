//! Orders the conditions of a rule, so that each finds the values that it needs.

use super::facts::predicate_bit;
use super::plan::{Domain, Instruction, Lookup, Test, Use};
use super::planner::Draft;
use crate::index::{Slot, indexed};
use crate::lowered::{Comparison, Condition, Expression, Literal, Role, Term, Variable};
use crate::vocabulary::Atom;

/// Something that must hold, and has no instruction yet.
#[derive(Clone, Copy)]
enum Task<'m> {
    Literal(&'m Literal),
    Comparison(&'m Comparison),
    Definition(Slot, &'m Expression),
}

impl<'m> Draft<'_, 'm> {
    /// Also gives the index from which the `wanted` variables have their values.
    pub(super) fn instructions(&mut self, wanted: &[Slot]) -> (Vec<Instruction>, usize) {
        // A task that must hold for every value of an empty domain holds.
        let (vacuous, mut pending): (Vec<_>, Vec<_>) = self.tasks().partition(|&task| {
            self.universal_variables(task).iter().any(|(_, domain)| domain.is_empty())
        });
        let mut instructions = Vec::from_iter(self.impossibility());
        let mut settled_from = None;
        loop {
            if wanted.iter().all(|&slot| self.bound[slot]) {
                settled_from.get_or_insert(instructions.len());
            }
            if let Some(index) = self.best_task(&pending) {
                let task = pending.remove(index);
                instructions.push(self.instruction(task, &mut pending, wanted));
                continue;
            }
            let unbound = wanted.iter().copied().filter(|&slot| !self.bound[slot]);
            let open: Vec<Slot> =
                unbound.chain(pending.iter().flat_map(|&task| self.open_slots(task))).collect();
            if open.is_empty() {
                break;
            }
            instructions.extend(self.binders(&open, &vacuous));
        }
        let settled_from = settled_from.unwrap_or(instructions.len());
        (instructions, settled_from)
    }

    fn tasks(&self) -> impl Iterator<Item = Task<'m>> + use<'m> {
        let conditions = self.rule.conditions.iter().map(|condition| match condition {
            Condition::Literal(literal) => Task::Literal(literal),
            Condition::Comparison(comparison) => Task::Comparison(comparison),
        });
        // A universal expression is computed anew for each value, as part of its literal.
        let others =
            indexed(&self.rule.variables).filter(|(_, variable)| variable.role != Role::Universal);
        conditions.chain(others.filter_map(|(slot, variable)| {
            Some(Task::Definition(slot, variable.definition.as_ref()?))
        }))
    }

    /// An instruction that never goes on, if the rule asks for some value of an empty domain.
    fn impossibility(&self) -> Option<Instruction> {
        let needs_value = |variable: &Variable| match variable.role {
            Role::Given | Role::Ranging => true,
            Role::Unused => !variable.is_forall,
            Role::Universal | Role::Unbound => false,
        };
        let mut slots = indexed(&self.rule.variables).filter(|(_, variable)| needs_value(variable));
        slots.find_map(|(slot, _)| {
            Some(Instruction::Range(slot, self.domain(slot).filter(|all| all.is_empty())?))
        })
    }

    /// Gives a value to one of these variables, which no pending literal can do.
    fn binders(&mut self, open: &[Slot], vacuous: &[Task<'m>]) -> Vec<Instruction> {
        if let Some((slot, domain)) = open.iter().find_map(|&slot| Some((slot, self.domain(slot)?)))
        {
            self.bound[slot] = true;
            return vec![Instruction::Range(slot, domain)];
        }
        // All of them must match, or their order would matter.
        let suppliers = Vec::from_iter(vacuous.iter().filter_map(|task| match task {
            Task::Literal(literal) if !literal.negated => {
                self.open_arguments(literal).next().map(|_| *literal)
            }
            Task::Literal(_) | Task::Comparison(_) | Task::Definition(..) => None,
        }));
        assert!(!suppliers.is_empty(), "a variable has a domain or a positive literal");
        suppliers.into_iter().map(|literal| Instruction::Each(self.suggesting(literal))).collect()
    }

    /// Computations come first, then tests, then the literal that leaves the fewest variables open.
    fn best_task(&self, pending: &[Task<'_>]) -> Option<usize> {
        let rank = |(index, &task): (usize, &Task<'_>)| {
            let is_ready = self.open_slots(task).is_empty();
            let Task::Literal(literal) = task else {
                return is_ready.then_some((false, false, false, 0, false, index));
            };
            let open = self.open_arguments(literal).count();
            let is_usable = is_ready || !literal.negated && open > 0;
            let reads_all = open > 0 && open == literal.atom.arguments.len();
            let reads_whole_map = reads_all && self.is_rigid(literal);
            is_usable.then_some((true, reads_all, reads_whole_map, open, literal.negated, index))
        };
        pending.iter().enumerate().filter_map(rank).min().map(|(.., index)| index)
    }

    fn instruction(
        &mut self,
        task: Task<'m>,
        pending: &mut Vec<Task<'m>>,
        wanted: &[Slot],
    ) -> Instruction {
        let universal = self.universal_variables(task);
        let test = match task {
            Task::Comparison(comparison) => {
                self.counting(&comparison.sides, Test::Compare(comparison.clone()))
            }
            Task::Definition(slot, expression) => self.definition(slot, expression),
            Task::Literal(literal) if universal.is_empty() => {
                return self.plain_literal(literal, pending, wanted);
            }
            Task::Literal(literal) if self.open_arguments(literal).next().is_some() => {
                pending.push(task);
                return Instruction::Each(self.suggesting(literal));
            }
            Task::Literal(literal) => {
                return Instruction::Test(self.universal_literal(literal, universal));
            }
        };
        Instruction::Test(if universal.is_empty() {
            test
        } else {
            Test::Every(universal, vec![test])
        })
    }

    /// The test, after whatever counts its expressions have.
    fn counting(&mut self, expressions: &[Expression], test: Test) -> Test {
        let indexes = expressions.iter().flat_map(Expression::counts);
        let tallies =
            Vec::from_iter(indexes.map(|index| self.planner.tally(self.id, self.rule, index)));
        if tallies.is_empty() { test } else { Test::Counting(tallies, Box::new(test)) }
    }

    fn definition(&mut self, slot: Slot, definition: &Expression) -> Test {
        let expression = definition.clone();
        let test = if std::mem::replace(&mut self.bound[slot], true) {
            Test::Confirm(slot, expression)
        } else if self
            .rule
            .concluded_arguments()
            .any(|argument| argument.term == Term::Variable(slot))
        {
            self.concluded_slots.push(slot);
            Test::Conclude(slot, expression)
        } else {
            Test::Compute(slot, expression)
        };
        self.counting(std::slice::from_ref(definition), test)
    }

    fn plain_literal(
        &mut self,
        literal: &Literal,
        pending: &[Task<'_>],
        wanted: &[Slot],
    ) -> Instruction {
        let is_read_later = |slot| {
            let reads = |&task: &Task<'_>| {
                self.slots(task).contains(&slot)
                    || matches!(task, Task::Definition(defined, _) if defined == slot)
            };
            wanted.contains(&slot) || pending.iter().any(reads)
        };
        let values_matter = self.open_arguments(literal).any(is_read_later);
        let lookup = self.literal_lookup(literal);
        match (literal.negated, values_matter) {
            (true, _) => Instruction::Test(Test::None(lookup)),
            (false, true) => Instruction::Each(lookup),
            (false, false) => Instruction::Test(Test::Any(lookup)),
        }
    }

    /// The matches for one value of each universal variable. They suggest values for the others.
    fn suggesting(&mut self, literal: &Literal) -> Lookup {
        let mut lookup = self.literal_lookup(literal);
        for (_, usage) in &mut lookup.rest {
            if let Use::Bind(slot, domain) = usage
                && self.role(*slot) == Role::Universal
            {
                *domain = domain.as_ref().and_then(|all| all.get(..1)).map(Domain::from);
            }
        }
        lookup
    }

    fn universal_literal(&mut self, literal: &Literal, universal: Vec<(Slot, Domain)>) -> Test {
        let rule = self.rule;
        let slots = literal.atom.variables().filter(|&slot| self.role(slot) == Role::Universal);
        let computed: Vec<_> = slots
            .filter_map(|slot| Some((slot, rule.variables[slot].definition.as_ref()?)))
            .collect();
        if computed.is_empty() {
            let all =
                universal.iter().map(|(_, domain)| domain.len()).fold(1, usize::saturating_mul);
            let lookup = self.literal_lookup(literal);
            return if literal.negated { Test::None(lookup) } else { Test::Count(lookup, all) };
        }
        universal.iter().for_each(|&(slot, _)| self.bound[slot] = true);
        let mut tests: Vec<Test> = computed
            .into_iter()
            .map(|(slot, expression)| self.definition(slot, expression))
            .collect();
        let lookup = self.literal_lookup(literal);
        tests.push(if literal.negated { Test::None(lookup) } else { Test::Any(lookup) });
        Test::Every(universal, tests)
    }

    fn literal_lookup(&mut self, literal: &Literal) -> Lookup {
        let mut lookup = self.lookup(&literal.atom, literal.wanted);
        if self.is_rigid(literal) {
            lookup.rigid = self.planner.rigid_index(literal.atom.predicate, lookup.mask);
            lookup.sorted_by = lookup.mask;
        } else if !literal.negated {
            self.needs |= predicate_bit(Atom(lookup.key.fixed), self.vocabulary.argument_bits);
        }
        lookup
    }

    fn is_rigid(&self, literal: &Literal) -> bool {
        !literal.wanted && self.planner.is_rigid(literal.atom.predicate)
    }

    fn role(&self, slot: Slot) -> Role {
        self.rule.variables[slot].role
    }

    /// The variables that a task reads. For a universal expression, those are the ones within it.
    fn slots(&self, task: Task<'_>) -> Vec<Slot> {
        let read = |slot| match self.role(slot) {
            Role::Universal => self.rule.written_variables(slot),
            Role::Unused | Role::Given | Role::Ranging | Role::Unbound => vec![slot],
        };
        match task {
            Task::Literal(literal) => literal.atom.variables().flat_map(read).collect(),
            Task::Comparison(comparison) => comparison.variables(),
            Task::Definition(_, expression) => expression.variables(),
        }
    }

    fn universal_variables(&self, task: Task<'_>) -> Vec<(Slot, Domain)> {
        let mut slots = self.slots(task);
        slots.retain(|&slot| self.role(slot) == Role::Universal);
        slots.sort_unstable();
        slots.dedup();
        slots.into_iter().filter_map(|slot| Some((slot, self.domain(slot)?))).collect()
    }

    /// Whether a variable keeps one value throughout the rule, and has none yet.
    fn is_open(&self, slot: Slot) -> bool {
        self.role(slot) == Role::Ranging && !self.bound[slot]
    }

    fn open_slots(&self, task: Task<'_>) -> Vec<Slot> {
        self.slots(task).into_iter().filter(|&slot| self.is_open(slot)).collect()
    }

    /// The variables that would get a value if the literal were looked up now.
    fn open_arguments(&self, literal: &Literal) -> impl Iterator<Item = Slot> {
        literal.atom.variables().filter(|&slot| self.is_open(slot))
    }
}
