//! One agent's reasoning cycle, from its view to its outcomes.

use vgoal_syntax::ast::{Fault, Mood};

use super::Runner;
use crate::hashing::Set;
use crate::observations::Hindrance;
use crate::program::Address;
use crate::rules::book::Verb;
use crate::rules::facts::Facts;
use crate::rules::matcher::Matcher;
use crate::rules::plan::Plan;
use crate::{Agent, Atom, LimitError, Odds};

/// What an agent believes and wants.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Mind {
    /// Its beliefs, shared ones included, as a sorted set.
    pub beliefs: Vec<Atom>,
    /// What is left of its current goal base, as a sorted set.
    pub goals: Vec<Atom>,
}

/// A message as its receiver sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Message {
    /// The [`Agent::id`] of the sender.
    pub sender: usize,
    /// Its mood.
    pub mood: Mood,
    /// Its content.
    pub atom: Atom,
}

/// One way in which a cycle can end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The agent's mind, before it turns to its queue and before others change shared beliefs.
    pub mind: Mind,
    /// The first ground action that leads here, and the index of its effect rule.
    pub(crate) cause: Option<(Atom, usize)>,
}

/// A rule's index and one thing that it concluded.
#[derive(Clone, Debug)]
pub(crate) struct Firing {
    pub(crate) rule: usize,
    /// `None` for a plain atom.
    pub(crate) verb: Option<Verb>,
    pub(crate) atom: Option<Atom>,
}

/// All that follows from one agent's mind and inbox.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Cycle {
    /// Each message with the [`Agent::id`] of its receiver: by receiver, then in the order sent,
    /// without repeats. They are the same in every outcome.
    pub sent: Vec<(usize, Message)>,
    /// The outcomes, all different; there is at least one.
    pub outcomes: Vec<Outcome>,
    /// How likely they are.
    pub odds: Odds,
    /// Whether the agent gives up the goal bases still to come.
    pub clears_queue: bool,
    pub(crate) journal: Vec<Firing>,
}

impl Runner<'_> {
    /// Runs one cycle of an agent.
    pub fn cycle(
        &mut self,
        agent: &Agent,
        mind: &Mind,
        inbox: &[Message],
    ) -> Result<Cycle, LimitError> {
        let (book, mut cycle) = (&self.core.book, Cycle::default());
        self.matcher.refuel();
        let journal = &mut self.journal;
        let mut derived = |rule, atoms: &[Atom]| record_atoms(journal, rule, atoms);
        book.knowledge.close(&mind.beliefs, &mut self.known, &mut self.matcher, &mut derived)?;
        if self.believed_faults().any(|(kind, _)| kind == Fault::Halt) {
            let mind = Mind { beliefs: mind.beliefs.clone(), goals: Vec::new() };
            cycle.outcomes.push(Outcome { mind, cause: None });
            cycle.clears_queue = true;
        } else {
            self.form_view(&mind.goals)?;
            let deliberates = agent.is_service || !mind.goals.is_empty();
            let mut enabled = Vec::new();
            if deliberates {
                enabled = self.deliberate(agent, &mut cycle)?;
            } else {
                self.note_idleness();
            }
            let revised = self.run_events(agent, mind, inbox, &mut cycle)?;
            self.run_effects(&enabled, mind, revised, &mut cycle)?;
        }
        cycle.sent.sort_by_key(|&(receiver, _)| receiver);
        remove_repeats(&mut cycle.sent);
        cycle.journal = self.journal.as_mut().map(std::mem::take).unwrap_or_default();
        Ok(cycle)
    }

    /// Constraints, actions and messages. Gives the enabled actions in text order.
    fn deliberate(&mut self, agent: &Agent, cycle: &mut Cycle) -> Result<Vec<Atom>, LimitError> {
        let book = &self.core.book;
        conclude(&book.constraints, &self.work, &mut self.matcher, &mut self.journal)?;
        self.full.copy_from(&self.work);
        self.full.absorb(&mut self.matcher.out);
        if agent.is_service {
            self.note_hindered(self.action_rules(), Hindrance::Service);
        } else {
            let enabled = self.enabled_actions()?;
            if !enabled.is_empty() {
                self.note_hindered(self.message_rules(), Hindrance::EnabledAction);
                return Ok(enabled);
            }
        }
        for (mood, plan) in &book.messages {
            self.matcher.out.clear();
            if self.matcher.run(plan, &self.full, &[])? {
                self.send_conclusions(agent, *mood, plan.rule, cycle)?;
            }
        }
        Ok(Vec::new())
    }

    fn enabled_actions(&mut self) -> Result<Vec<Atom>, LimitError> {
        let book = &self.core.book;
        conclude(&book.guarded_actions, &self.full, &mut self.matcher, &mut self.journal)?;
        let is_guarded = !self.matcher.out.is_empty();
        if !is_guarded {
            conclude(&book.other_actions, &self.full, &mut self.matcher, &mut self.journal)?;
        }
        self.sort_conclusions();
        let enabled = self.matcher.out.clone();
        if is_guarded {
            self.note_shadowed(&enabled);
        }
        Ok(enabled)
    }

    /// Puts the matcher's atoms in text order, without repeats.
    pub(super) fn sort_conclusions(&mut self) {
        self.matcher.out.sort_unstable_by(|a, b| self.core.vocabulary.text_order(*a, *b));
        self.matcher.out.dedup();
    }

    /// Sends the matcher's pairs of a receiver and an atom, in text order.
    pub(super) fn send_conclusions(
        &mut self,
        agent: &Agent,
        mood: Mood,
        rule: usize,
        cycle: &mut Cycle,
    ) -> Result<(), LimitError> {
        /// A message is larger than an atom and is sorted and hashed.
        const MESSAGE_COST: usize = 16;
        let core = self.core;
        let pairs = self.matcher.out.as_chunks_mut::<2>().0;
        pairs.sort_unstable_by(|a, b| {
            a[0].cmp(&b[0]).then_with(|| core.vocabulary.text_order(a[1], b[1]))
        });
        for index in 0..pairs.len() {
            let (address, atom) = (self.matcher.out[2 * index], self.matcher.out[2 * index + 1]);
            let (receivers, except) = match core.addresses[address.0 as usize] {
                Address::Nobody => (0..0, None),
                Address::Agent(id) => (id..id + 1, None),
                Address::All => (0..core.agent_symbols.len(), None),
                Address::AllOther => (0..core.agent_symbols.len(), Some(agent.id)),
            };
            self.matcher.spend(MESSAGE_COST * receivers.len(), rule)?;
            let message = Message { sender: agent.id, mood, atom };
            cycle.sent.extend(receivers.filter(|&id| Some(id) != except).map(|id| (id, message)));
            self.record(rule, Verb::Send(mood), Some(atom));
        }
        Ok(())
    }

    pub(super) fn record(&mut self, rule: usize, verb: Verb, atom: Option<Atom>) {
        if let Some(journal) = &mut self.journal {
            journal.push(Firing { rule, verb: Some(verb), atom });
        }
    }
}

/// Leaves all that the rules conclude in the matcher.
fn conclude(
    plans: &[Plan],
    facts: &Facts,
    matcher: &mut Matcher<'_>,
    journal: &mut Option<Vec<Firing>>,
) -> Result<(), LimitError> {
    matcher.out.clear();
    for plan in plans {
        let before = matcher.out.len();
        if matcher.run(plan, facts, &[])? {
            record_atoms(journal, plan.rule, &matcher.out[before..]);
        }
    }
    Ok(())
}

fn record_atoms(journal: &mut Option<Vec<Firing>>, rule: usize, atoms: &[Atom]) {
    if let Some(journal) = journal {
        journal.extend(atoms.iter().map(|&atom| Firing { rule, verb: None, atom: Some(atom) }));
    }
}

/// Keeps the first of equal entries. The entries of one receiver are next to each other.
fn remove_repeats(sent: &mut Vec<(usize, Message)>) {
    if sent.windows(2).any(|pair| pair[0].0 == pair[1].0) {
        let mut seen = Set::default();
        sent.retain(|&entry| seen.insert(entry));
    }
}
