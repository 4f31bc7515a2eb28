//! The timing that a program assumes.

use vgoal_syntax::Rational;
use vgoal_syntax::ast::Hiccup;

use super::Program;
use crate::Agent;
use crate::rules::event::Verb;
use crate::weights::Likelihood;

/// An entry of timing that counts for somebody.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TimingEntry {
    /// What it is the probability of.
    pub hiccup: Hiccup,
    /// The agents and fleets that it names. Without any, it is for everybody else.
    pub agents: Vec<String>,
    /// The probability, unless it is open.
    pub probability: Option<Rational>,
    /// The params that this depends on.
    pub params: Vec<String>,
}

impl Program {
    /// Whether all agents step together, and every message takes one cycle.
    #[inline]
    pub fn is_lockstep(&self) -> bool {
        self.weights.is_lockstep()
    }

    /// Whether some probability of timing is open by itself, rather than through a param.
    pub fn has_any_timing(&self) -> bool {
        !self.weights.ignores_timing
            && self.compiled.timing.entries.iter().any(|entry| entry.value.is_none())
    }

    /// Whether some probability of timing is open, by itself or through a param.
    pub fn has_open_timing(&self) -> bool {
        !self.weights.ignores_timing && self.weights.timing.iter().any(Option::is_none)
    }

    /// Whether the agent at this position may do nothing in a step.
    pub fn may_wait(&self, position: usize) -> bool {
        let entry = self.compiled.timing.wait[self.agents[position].id];
        self.weights.likelihood(entry) != Likelihood::Never
    }

    /// Whether every agent may wait, and every message from one to another may be late.
    pub fn allows_any_speeds(&self) -> bool {
        let book = &self.compiled.book;
        let has_mail = !book.messages.is_empty()
            || book
                .events
                .iter()
                .flat_map(|event| &event.verbs)
                .any(|verb| matches!(verb, Verb::Send(_)));
        let may_be_late = |a: &Agent, b: &Agent| {
            let entry = self.compiled.timing.delay_between(a.id, b.id);
            a.id == b.id || self.weights.likelihood(entry) != Likelihood::Never
        };
        let all = &self.agents;
        (0..all.len()).all(|position| self.may_wait(position))
            && (!has_mail || all.iter().all(|a| all.iter().all(|b| may_be_late(a, b))))
    }

    /// The entries, in the order in which they count.
    pub fn timing(&self) -> Vec<TimingEntry> {
        let entries = self.compiled.timing.entries.iter().zip(&self.weights.timing);
        let entry = |(entry, probability): (&crate::lowered::TimingEntry, &Option<Rational>)| {
            let uses = |id| {
                entry.value.as_ref().is_some_and(|value| value.uses_param(|param| param == id))
            };
            let params = crate::index::indexed(&self.weights.params).filter(|&(id, _)| uses(id));
            TimingEntry {
                hiccup: entry.hiccup,
                agents: entry.agents.clone(),
                probability: probability.clone(),
                params: params.map(|(_, param)| param.name.clone()).collect(),
            }
        };
        entries.filter(|_| !self.weights.ignores_timing).map(entry).collect()
    }
}
