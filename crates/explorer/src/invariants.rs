//! Looks for the first state that breaks each invariant, among the states found so far.

use vgoal_graph::StateId;
use vgoal_semantics::Program;
use vgoal_semantics::labelling::Lit;

use crate::StopReason;
use crate::labels::{Labeller, States};

pub(crate) struct Invariants<'a> {
    labeller: Labeller<'a>,
    /// Each with its name, and the first state that breaks it.
    watched: Vec<(&'a str, Lit, Option<StateId>)>,
    /// The premises of their implications that have held in no state so far.
    pub(crate) unmet_premises: Vec<&'a (String, usize, Lit)>,
    checked: usize,
}

impl<'a> Invariants<'a> {
    /// Those of the program's invariants that are wanted, by name.
    pub(crate) fn new(program: &'a Program, is_wanted: impl Fn(&str) -> bool) -> Self {
        let names =
            program.properties().map(|property| &*property.name).filter(|name| is_wanted(name));
        let watched =
            names.filter_map(|name| Some((name, program.labelling().invariant(name)?, None)));
        let is_watched = |name| is_wanted(name) && program.labelling().invariant(name).is_some();
        let premises = program.labelling().premises.iter();
        let unmet_premises = premises.filter(|(name, ..)| is_watched(name)).collect();
        Self {
            labeller: Labeller::new(program),
            watched: watched.collect(),
            unmet_premises,
            checked: 0,
        }
    }

    /// How many states it has looked at.
    pub(crate) fn checked(&self) -> usize {
        self.checked
    }

    /// Looks at the states that are new. They go in parts, so that what is found before a limit stands.
    pub(crate) fn check(&mut self, states: &States<'_>) -> Result<(), StopReason> {
        const STATES_PER_PART: usize = 1 << 18;
        while self.checked < states.statuses.len() {
            self.check_up_to(states, states.statuses.len().min(self.checked + STATES_PER_PART))?;
        }
        Ok(())
    }

    fn check_up_to(&mut self, states: &States<'_>, end: usize) -> Result<(), StopReason> {
        let new = self.checked..end;
        let mut open =
            Vec::from_iter(self.watched.iter_mut().filter(|(.., first)| first.is_none()));
        if !open.is_empty() {
            let lits = open
                .iter()
                .map(|(_, lit, _)| !*lit)
                .chain(self.unmet_premises.iter().map(|(.., lit)| *lit));
            let mut sets =
                self.labeller.sets(states, new.clone(), &Vec::from_iter(lits))?.into_iter();
            for ((.., first), broken) in open.iter_mut().zip(sets.by_ref()) {
                *first = broken.iter().next().map(|offset| new.start as StateId + offset);
            }
            self.unmet_premises.retain(|_| sets.next().is_some_and(|holding| holding.is_empty()));
        }
        self.checked = new.end;
        Ok(())
    }

    pub(crate) fn broken(&self) -> impl Iterator<Item = (&'a str, StateId)> {
        self.watched.iter().filter_map(|&(name, _, first)| Some((name, first?)))
    }

    pub(crate) fn unbroken(&self) -> impl Iterator<Item = &'a str> {
        self.watched.iter().filter(|(.., first)| first.is_none()).map(|&(name, ..)| name)
    }

    /// If all are broken, the state that broke the last.
    pub(crate) fn last_breach(&self) -> Option<StateId> {
        self.watched.iter().try_fold(0, |last: StateId, &(.., first)| Some(last.max(first?)))
    }
}
