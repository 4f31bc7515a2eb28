//! Runs a program: one agent's cycle, and one step of the system.

pub(crate) mod cycle;
mod effects;
mod events;
mod passed_over;
pub(crate) mod status;
pub(crate) mod step;

use crate::program::Core;
use crate::rules::facts::Facts;
use crate::rules::matcher::Matcher;
use crate::{Atom, LimitError, Mind, Observations, Program};

/// Runs the rules of one program. It holds scratch space, so give each thread its own.
pub struct Runner<'p> {
    pub(crate) program: &'p Program,
    core: &'p Core,
    matcher: Matcher<'p>,
    /// The model of some beliefs.
    known: Facts,
    aims: Facts,
    /// The view, which events then revise.
    work: Facts,
    /// The view and what the constraints conclude from it.
    full: Facts,
    revisions: events::Revisions,
    results: effects::Results,
    observations: Observations,
    /// The rules that fire in the present cycle, if somebody asked.
    journal: Option<Vec<cycle::Firing>>,
}

impl<'p> Runner<'p> {
    /// A runner that has seen nothing yet.
    pub fn new(program: &'p Program) -> Self {
        let core = &*program.core;
        let facts = || Facts::new(core.vocabulary.argument_bits);
        Self {
            program,
            core,
            matcher: Matcher::new(&core.vocabulary, &core.rules),
            known: facts(),
            aims: facts(),
            work: facts(),
            full: facts(),
            revisions: events::Revisions::default(),
            results: effects::Results::default(),
            observations: Observations::default(),
            journal: None,
        }
    }

    /// What this runner has seen.
    pub fn into_observations(self) -> Observations {
        Observations { fired: self.matcher.fired, ..self.observations }
    }

    /// Whether an atom, with or without `a-goal-`, is in the view of an agent with this mind.
    pub fn sees(&mut self, mind: &Mind, atom: Atom) -> Result<bool, LimitError> {
        self.matcher.refuel();
        self.know(&mind.beliefs)?;
        if !atom.is_wanted() {
            return Ok(self.believes(atom));
        }
        self.form_view(&mind.goals)?;
        Ok(self.work.contains(atom))
    }

    fn know(&mut self, beliefs: &[Atom]) -> Result<(), LimitError> {
        self.core.book.knowledge.close(beliefs, &mut self.known, &mut self.matcher, &mut |_, _| {})
    }

    fn believes(&self, atom: Atom) -> bool {
        self.core.book.knowledge.holds(&self.known, atom)
    }

    /// Sets `aims`, and `work` to the view, from the goals and `known`.
    fn form_view(&mut self, goals: &[Atom]) -> Result<(), LimitError> {
        self.work.copy_from(&self.known);
        if goals.is_empty() {
            self.aims.reset(&[]);
            return Ok(());
        }
        self.core.book.knowledge.close(goals, &mut self.aims, &mut self.matcher, &mut |_, _| {})?;
        for &aim in self.aims.atoms().iter().filter(|&&aim| !self.known.contains(aim)) {
            self.work.insert(aim.wanted());
        }
        Ok(())
    }
}
