//! The semantics on strings and ordered sets, with no thought for speed. It shares nothing with
//! the real implementation but the parser.

mod cycle;
mod rules;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use vgoal_graph::Rational;
use vgoal_syntax::ast::{Atom, Fault, GoalBase, Spec};

use self::rules::{Atoms, Binding, Rules, ground, name_of};

/// A sender or a receiver, a mood and an atom.
pub type Mail = (String, String, String);

/// One agent's part of a state.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Local {
    /// Its beliefs.
    pub beliefs: BTreeSet<String>,
    /// Its goals.
    pub goals: BTreeSet<String>,
    /// The goal bases to come.
    pub queue: Vec<BTreeSet<String>>,
    /// The messages to it, each with its sender.
    pub inbox: Vec<Mail>,
}

/// The meaning of one specification whose constants are those of [`crate::random_spec`].
pub struct Reference<'s> {
    rules: Rules<'s>,
    models: RefCell<BTreeMap<Atoms, Atoms>>,
}

fn set<'a>(atoms: impl IntoIterator<Item = &'a Atom>) -> Atoms {
    atoms.into_iter().map(|atom| ground(atom, &Binding::new())).collect()
}

impl Local {
    fn take_next_base(&mut self) {
        if self.goals.is_empty() && !self.queue.is_empty() {
            self.goals = self.queue.remove(0);
        }
    }
}

impl<'s> Reference<'s> {
    /// The meaning of a valid specification.
    pub fn new(spec: &'s Spec) -> Self {
        let constants = ["1", "2", "10", "A", "B", "S"].map(String::from).to_vec();
        Self { rules: Rules { spec, constants }, models: RefCell::default() }
    }

    fn model(&self, atoms: &Atoms) -> Atoms {
        self.models
            .borrow_mut()
            .entry(atoms.clone())
            .or_insert_with(|| self.rules.model(atoms))
            .clone()
    }

    fn is_shared(&self, atom: &str) -> bool {
        self.rules.spec.shared_predicates.iter().any(|name| name.text == name_of(atom))
    }

    fn believes(&self, local: &Local, kind: Fault) -> bool {
        let faults = self.rules.spec.faults.iter().filter(|fault| fault.0 == kind);
        !self.model(&local.beliefs).is_disjoint(&set(faults.map(|fault| &fault.1)))
    }

    /// The initial state.
    pub fn initial(&self) -> Vec<Local> {
        let spec = self.rules.spec;
        let base = |base: &GoalBase| match base {
            GoalBase::Inline(atoms, _) => set(atoms),
            named => set(spec
                .goals
                .iter()
                .filter(|g| g.name.text == named.to_string())
                .flat_map(|g| &g.value)),
        };
        let locals = spec.agents.iter().map(|agent| {
            let shared = spec.shared_beliefs.iter().filter(|_| !agent.is_service);
            let beliefs = set(agent.beliefs.iter().chain(shared));
            let mut local = Local {
                beliefs,
                queue: agent.goals.iter().map(base).collect(),
                ..Local::default()
            };
            local.take_next_base();
            local
        });
        locals.collect()
    }

    /// Which of `crash`, `error`, `final`, `halted` and `safe` hold, in that order.
    pub fn labels(&self, state: &[Local]) -> Vec<&'static str> {
        if state.iter().any(|local| local.beliefs.contains("System_Crash")) {
            return vec!["crash", "error", "final", "safe"];
        }
        let somebody = |kind| state.iter().any(|local| self.believes(local, kind));
        let safe = self.rules.spec.agents.iter().zip(state).all(|(agent, local)| {
            let lines = self
                .rules
                .spec
                .safety
                .iter()
                .filter(|line| line.agents.iter().any(|a| a.text == agent.name.text));
            self.believes(local, Fault::Halt)
                || set(lines.flat_map(|line| &line.atoms)).is_subset(&self.model(&local.beliefs))
        });
        let labels = [
            ("error", somebody(Fault::Error) || somebody(Fault::Halt) || somebody(Fault::Crash)),
            ("final", state.iter().all(|local| local.goals.is_empty()) && !somebody(Fault::Crash)),
            ("halted", somebody(Fault::Halt)),
            ("safe", safe),
        ];
        labels.into_iter().filter(|label| label.1).map(|label| label.0).collect()
    }

    /// The successors, with their probabilities.
    pub fn successors(&self, state: &[Local]) -> BTreeMap<Vec<Local>, Rational> {
        let (agents, one) = (&self.rules.spec.agents, Rational::from_integer(1.into()));
        if self.labels(state).contains(&"final") {
            return [(state.to_vec(), one)].into();
        }
        if state.iter().any(|local| self.believes(local, Fault::Crash)) {
            let beliefs = |local| {
                self.believes(local, Fault::Crash)
                    .then(|| "System_Crash".to_owned())
                    .into_iter()
                    .collect()
            };
            return [(
                state
                    .iter()
                    .map(|local| Local { beliefs: beliefs(local), ..Local::default() })
                    .collect(),
                one,
            )]
            .into();
        }
        let mut combinations = vec![(Vec::new(), one)];
        let mut inboxes: Vec<Vec<Mail>> = vec![Vec::new(); state.len()];
        for (agent, local) in agents.iter().zip(state) {
            let (outcomes, sent) = self.cycle(agent.is_service, local);
            let extend = |(locals, p): &(Vec<Local>, Rational)| {
                outcomes
                    .iter()
                    .map(|(next, q)| ([&locals[..], std::slice::from_ref(next)].concat(), p * q))
                    .collect::<Vec<_>>()
            };
            combinations = combinations.iter().flat_map(extend).collect();
            for (to, mood, atom) in sent {
                let mail = (agent.name.text.clone(), mood, atom);
                for (receiver, inbox) in agents.iter().zip(&mut inboxes) {
                    let addressed = to == receiver.name.text
                        || to == "all"
                        || to == "allother" && receiver.name.text != mail.0;
                    if addressed && !inbox.contains(&mail) {
                        inbox.push(mail.clone());
                    }
                }
            }
        }
        let mut successors = BTreeMap::new();
        for (mut next, probability) in combinations {
            let acting: Vec<usize> =
                (0..state.len()).filter(|&index| !agents[index].is_service).collect();
            let changed = |from: &[Local], to: &[Local]| -> Atoms {
                let atoms =
                    acting.iter().flat_map(|&index| &to[index].beliefs - &from[index].beliefs);
                atoms.filter(|atom| self.is_shared(atom)).collect()
            };
            let (gained, lost) = (changed(state, &next), changed(&next, state));
            acting
                .iter()
                .for_each(|&index| next[index].beliefs = &(&next[index].beliefs | &gained) - &lost);
            if next.iter().any(|local| !local.goals.is_empty()) {
                next.iter_mut()
                    .zip(&inboxes)
                    .for_each(|(local, inbox)| local.inbox = inbox.clone());
            }
            *successors.entry(next).or_default() += probability;
        }
        successors
    }
}
