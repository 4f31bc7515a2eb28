//! The counts in a rule that is run against atoms that may or may not hold.

use std::collections::BTreeMap;

use vgoal_aig::Lit;

use super::instances::{Instance, Listener, Premise, Search};
use super::matcher::Matcher;
use super::plan::{Tally, Test};
use crate::Atom;
use crate::counting::{self, Workbench};
use crate::lowered::Expression;
use crate::value::Value;

/// A gate takes memory, so it counts as this many matches.
const GATE_COST: usize = 16;

/// Gathers when each value of a count's variables is counted.
struct Gatherer<'a> {
    outer: &'a mut dyn Listener,
    found: BTreeMap<Vec<Atom>, Lit>,
}

impl Listener for Gatherer<'_> {
    fn instance(&mut self, instance: Instance<'_>) {
        let holds = self.outer.all(instance.premises);
        let known = self.found.entry(instance.outputs.to_vec()).or_insert(Lit::FALSE);
        *known = self.outer.either(*known, holds);
    }

    fn all(&mut self, premises: &[Premise]) -> Lit {
        self.outer.all(premises)
    }

    fn both(&mut self, a: Lit, b: Lit) -> Lit {
        self.outer.both(a, b)
    }

    fn either(&mut self, a: Lit, b: Lit) -> Lit {
        self.outer.either(a, b)
    }
}

struct Bench<'a, 'p> {
    matcher: &'a mut Matcher<'p>,
    listener: &'a mut dyn Listener,
}

impl Workbench for Bench<'_, '_> {
    fn both(&mut self, a: Lit, b: Lit) -> Lit {
        self.listener.both(a, b)
    }

    fn either(&mut self, a: Lit, b: Lit) -> Lit {
        self.listener.either(a, b)
    }

    fn charge(&mut self) -> bool {
        self.matcher.burn(GATE_COST)
    }

    fn value_of(&mut self, expression: &Expression) -> Option<Value> {
        self.matcher.evaluate(expression)
    }
}

impl Matcher<'_> {
    /// Calls `go_on` for each way in which a test with counts can pass, with the premise for that
    /// added and with the value in its slot.
    pub(super) fn each_case(
        &mut self,
        tallies: &[Tally],
        test: &Test,
        search: &mut Search<'_>,
        go_on: &mut dyn FnMut(&mut Self, &mut Search<'_>),
    ) {
        let size = tallies.iter().map(|tally| tally.index + 1).max();
        let mut counted = vec![Vec::new(); size.unwrap_or(0)];
        tallies.iter().for_each(|tally| counted[tally.index] = self.gather(tally, search));
        let bench = &mut Bench { matcher: self, listener: search.listener };
        let before = search.premises.len();
        let mut case = |this: &mut Self, search: &mut Search<'_>, when| {
            if when != Lit::FALSE {
                search.premises.push(Premise::Gate(when));
                go_on(this, search);
                search.premises.truncate(before);
            }
        };
        match test {
            Test::Compare(comparison) => {
                let when = counting::holds(bench, comparison, &counted);
                case(self, search, when);
            }
            Test::Confirm(slot, expression) => {
                let values = counting::values(bench, expression, &counted);
                let given = self.vocabulary.value(self.values[*slot]);
                if let Some((_, when)) = values.into_iter().find(|(value, _)| *value == given) {
                    case(self, search, when);
                }
            }
            Test::Compute(slot, expression) | Test::Conclude(slot, expression) => {
                for (value, when) in counting::values(bench, expression, &counted) {
                    self.store(*slot, &value, matches!(test, Test::Conclude(..)));
                    case(self, search, when);
                }
            }
            Test::Any(_)
            | Test::None(_)
            | Test::Count(..)
            | Test::Every(..)
            | Test::Counting(..) => {
                unreachable!("only a test with expressions has counts")
            }
        }
    }

    /// A literal for each value of the count's variables that may be counted.
    fn gather(&mut self, tally: &Tally, search: &mut Search<'_>) -> Vec<Lit> {
        // The slots of a count are also those of the expressions around it.
        let outer = self.values.clone();
        let mut gatherer = Gatherer { outer: search.listener, found: BTreeMap::new() };
        for plan in &tally.alternatives {
            let (atoms, listener) = (search.atoms, &mut gatherer);
            self.list(&mut Search { plan, atoms, premises: Vec::new(), listener }, 0);
        }
        self.values = outer;
        self.burn(GATE_COST * gatherer.found.len());
        gatherer.found.into_values().collect()
    }
}
