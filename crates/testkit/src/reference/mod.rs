//! The semantics on strings and ordered sets, with no thought for speed. It shares nothing with
//! the real implementation but the parser.

mod cycle;
mod fairness;
mod formulas;
mod rules;
mod terms;
mod timing;
mod weights;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use vgoal_graph::Rational;
use vgoal_syntax::ast::{Agent, Atom, Fault, GoalBase, Spec};

use self::rules::{Atoms, Rules, name_of};
use self::terms::{Binding, Terms};
use crate::runs::Told;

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

/// One way in which an agent's part of a step can go.
#[derive(Clone)]
struct Turn {
    local: Local,
    /// Each with the position of its receiver.
    sent: Vec<(usize, Mail)>,
    told: Told,
    /// What fairness asks for and is possible, each with whether it happens.
    fairness: Vec<(String, bool)>,
}

/// One choice of a state. Without free actions it is the only one.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Choice {
    /// The successors, with their probabilities.
    pub successors: BTreeMap<Vec<Local>, Rational>,
    /// What the step is expected to earn, for each reward of which that is above 0.
    pub rewards: BTreeMap<String, Rational>,
}

/// An agent, with its fleet written out.
struct Member<'s> {
    name: String,
    declaration: &'s Agent,
    index: Binding,
}

impl Member<'_> {
    fn is_called(&self, name: &vgoal_syntax::ast::Name) -> bool {
        name.text == self.name || name.text == self.declaration.name.text
    }
}

/// The meaning of one specification.
pub struct Reference<'s> {
    rules: Rules<'s>,
    agents: Vec<Member<'s>>,
    models: RefCell<BTreeMap<Atoms, Atoms>>,
}

fn one() -> Rational {
    Rational::from_integer(1.into())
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
        let terms = Terms(spec);
        let agents = spec.agents.iter().flat_map(|declaration| {
            let members = terms.members(declaration).into_iter();
            members.map(move |(name, index)| Member { name, declaration, index })
        });
        Self { rules: Rules { spec, terms }, agents: agents.collect(), models: RefCell::default() }
    }

    fn set<'a>(&self, atoms: impl IntoIterator<Item = &'a Atom>) -> Atoms {
        self.rules.written_out(atoms, &[], &Binding::new())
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
        !self.model(&local.beliefs).is_disjoint(&self.set(faults.map(|fault| &fault.1)))
    }

    /// The initial state.
    pub fn initial(&self) -> Vec<Local> {
        let spec = self.rules.spec;
        let locals = self.agents.iter().map(|Member { declaration, index, .. }| {
            let base = |base: &GoalBase| match base {
                GoalBase::Inline(atoms, _) => self.rules.written_out(atoms, &[], index),
                named => self.set(
                    spec.goals
                        .iter()
                        .filter(|g| g.name.text == named.to_string())
                        .flat_map(|g| &g.value),
                ),
            };
            let mut beliefs = self.rules.written_out(
                &declaration.beliefs,
                &declaration.quantified_beliefs,
                index,
            );
            if !declaration.is_service {
                beliefs.extend(self.rules.written_out(
                    &spec.shared_beliefs,
                    &spec.quantified_shared_beliefs,
                    &Binding::new(),
                ));
            }
            let mut local = Local {
                beliefs,
                queue: declaration.goals.iter().map(base).collect(),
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
        let safe = self.agents.iter().zip(state).all(|(agent, local)| {
            let lines = self
                .rules
                .spec
                .safety
                .iter()
                .filter(|line| line.agents.iter().any(|name| agent.is_called(name)));
            self.believes(local, Fault::Halt)
                || self
                    .set(lines.flat_map(|line| &line.atoms))
                    .is_subset(&self.model(&local.beliefs))
        });
        let labels = [
            ("error", somebody(Fault::Error) || somebody(Fault::Halt) || somebody(Fault::Crash)),
            ("final", self.is_at_rest(state) && !somebody(Fault::Crash)),
            ("halted", somebody(Fault::Halt)),
            ("safe", safe),
        ];
        labels.into_iter().filter(|label| label.1).map(|label| label.0).collect()
    }

    fn is_at_rest(&self, state: &[Local]) -> bool {
        !self.rules.spec.endless && state.iter().all(|local| local.goals.is_empty())
    }

    /// The different choices of a state.
    pub fn choices(&self, state: &[Local]) -> BTreeSet<Choice> {
        let surely =
            |next| [Choice { successors: [(next, one())].into(), rewards: BTreeMap::new() }].into();
        if self.labels(state).contains(&"final") {
            return surely(state.to_vec());
        }
        if state.iter().any(|local| self.believes(local, Fault::Crash)) {
            let crashed = |local| {
                let beliefs = self.believes(local, Fault::Crash).then(|| "System_Crash".to_owned());
                Local { beliefs: beliefs.into_iter().collect(), ..Local::default() }
            };
            return surely(state.iter().map(crashed).collect());
        }
        let mut all = vec![Vec::new()];
        for (agent, local) in self.agents.iter().zip(state) {
            let alternatives = 0..self.cycle(agent.declaration, local).0.len();
            let longer =
                |pick| all.iter().map(move |earlier: &Vec<usize>| [&earlier[..], &[pick]].concat());
            all = alternatives.flat_map(longer).collect();
        }
        all.iter().map(|alternatives| self.choice(state, alternatives)).collect()
    }

    fn choice(&self, state: &[Local], alternatives: &[usize]) -> Choice {
        let mut combinations = vec![(Vec::new(), one())];
        for ((agent, local), &alternative) in self.agents.iter().zip(state).zip(alternatives) {
            let turns = self.turns(agent, local, alternative);
            let mut longer = Vec::new();
            for (earlier, p) in &combinations {
                longer.extend(
                    turns.iter().map(|(turn, q)| {
                        ([&earlier[..], std::slice::from_ref(turn)].concat(), p * q)
                    }),
                );
            }
            combinations = longer;
        }
        let names =
            BTreeSet::from_iter(self.rules.spec.rewards.iter().map(|reward| &reward.name.text));
        let mut choice = Choice::default();
        for (turns, probability) in combinations {
            for action in turns.iter().flat_map(|turn| &turn.told.action) {
                for &name in &names {
                    *choice.rewards.entry(name.clone()).or_default() +=
                        &probability * self.reward(name, action);
                }
            }
            *choice.successors.entry(self.successor(state, turns)).or_default() += probability;
        }
        choice.rewards.retain(|_, amount| *amount != Rational::default());
        choice
    }

    /// Each message for each of its receivers, without repeats.
    fn addressed(&self, sender: &Member<'_>, sent: Vec<Mail>) -> Vec<(usize, Mail)> {
        let mut addressed = Vec::new();
        for (to, mood, atom) in sent {
            for (position, receiver) in self.agents.iter().enumerate() {
                let is_for_it = to == receiver.name
                    || to == "all"
                    || to == "allother" && receiver.name != sender.name;
                let entry = (position, (sender.name.clone(), mood.clone(), atom.clone()));
                if is_for_it && !addressed.contains(&entry) {
                    addressed.push(entry);
                }
            }
        }
        addressed
    }

    fn successor(&self, state: &[Local], turns: Vec<Turn>) -> Vec<Local> {
        let mut next: Vec<Local> = turns.iter().map(|turn| turn.local.clone()).collect();
        let acting: Vec<usize> =
            (0..state.len()).filter(|&index| !self.agents[index].declaration.is_service).collect();
        let changed = |from: &[Local], to: &[Local]| -> Atoms {
            let atoms = acting.iter().flat_map(|&index| &to[index].beliefs - &from[index].beliefs);
            atoms.filter(|atom| self.is_shared(atom)).collect()
        };
        let (gained, lost) = (changed(state, &next), changed(&next, state));
        for &index in &acting {
            next[index].beliefs = &(&next[index].beliefs | &gained) - &lost;
        }
        for (receiver, mail) in turns.into_iter().flat_map(|turn| turn.sent) {
            if !next[receiver].inbox.contains(&mail) {
                next[receiver].inbox.push(mail);
            }
        }
        for local in &mut next {
            local.inbox.sort_by_key(|(sender, ..)| {
                self.agents.iter().position(|agent| agent.name == *sender)
            });
        }
        if self.is_at_rest(&next) {
            next.iter_mut().for_each(|local| local.inbox.clear());
        }
        next
    }
}
