//! One agent's reasoning cycle, from its view to its outcomes.

mod deliberation;
mod effects;
mod events;
mod journal;
mod passed_over;
mod sending;
mod status;

pub(crate) use self::journal::Firing;
use self::journal::Journal;
use crate::compiled::Compiled;
use crate::index::RuleId;
use crate::lowered::Severity;
use crate::rules::facts::Facts;
use crate::rules::matcher::Matcher;
use crate::{Agent, Atom, LimitError, Message, Mind, Observations, Odds, Program};

/// A ground action, and the effect rule that was applied to it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct AppliedEffect {
    pub(crate) action: Atom,
    pub(crate) effect: RuleId,
}

/// One way in which a cycle can end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The agent's mind, before it turns to its queue and before others change shared beliefs.
    pub mind: Mind,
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
    /// Whether some action is enabled, whatever its weight and its effects.
    pub has_enabled_action: bool,
    /// Whether it has taken one of several alternatives, as [`Runner::choose`] told it to.
    pub has_chosen: bool,
    /// The enabled actions whose weight or reward may depend on their arguments.
    #[doc(hidden)]
    pub weighed: Vec<Atom>,
    /// Each way to an outcome, with the index of that: a ground action, or none for an alternative
    /// without outcomes. It is empty if no action has one.
    pub(crate) causes: Vec<(Option<AppliedEffect>, u32)>,
    /// If it is not, the beliefs that the events have left.
    pub(crate) revised: Vec<Atom>,
    pub(crate) firings: Vec<Firing>,
}

impl Cycle {
    /// The ways to one outcome; there is at least one.
    pub(crate) fn causes_of(&self, outcome: usize) -> impl Iterator<Item = Option<AppliedEffect>> {
        let matching = self.causes.iter().filter(move |&&(_, other)| other as usize == outcome);
        matching.map(|&(cause, _)| cause).chain(self.causes.is_empty().then_some(None))
    }
}

/// Runs the rules of one program. It holds scratch space, so give each thread its own.
pub struct Runner<'p> {
    pub(crate) program: &'p Program,
    compiled: &'p Compiled,
    matcher: Matcher<'p>,
    /// The model of some beliefs.
    known: Facts,
    aims: Facts,
    /// The view, which events then revise.
    work: Facts,
    /// The view and what the constraints conclude from it.
    constrained: Facts,
    revisions: events::Revisions,
    results: effects::Results,
    /// By the agents' positions, the alternative that each takes. Without one it takes all.
    choice: Vec<usize>,
    pub(crate) observations: Observations,
    pub(crate) journal: Journal,
}

impl<'p> Runner<'p> {
    /// A runner that has seen nothing yet.
    pub fn new(program: &'p Program) -> Self {
        let compiled = &*program.compiled;
        let facts = || Facts::new(compiled.vocabulary.argument_bits);
        Self {
            program,
            compiled,
            matcher: Matcher::new(&compiled.vocabulary, &compiled.rules),
            known: facts(),
            aims: facts(),
            work: facts(),
            constrained: facts(),
            revisions: events::Revisions::default(),
            results: effects::Results::default(),
            choice: Vec::new(),
            observations: Observations::default(),
            journal: Journal::default(),
        }
    }

    /// What this runner has seen.
    pub fn into_observations(self) -> Observations {
        Observations { fired: self.matcher.fired, ..self.observations }
    }

    /// From now on each agent takes just one of its alternatives: that with the index which
    /// `choice` has at the agent's position, modulo their number. With an empty list all take all.
    pub fn choose(&mut self, choice: &[usize]) {
        choice.clone_into(&mut self.choice);
    }

    /// Runs one cycle of an agent.
    pub fn cycle(
        &mut self,
        agent: &Agent,
        mind: &Mind,
        inbox: &[Message],
    ) -> Result<Cycle, LimitError> {
        let mut cycle = Cycle::default();
        self.matcher.refuel();
        let mut derived = |rule, atoms: &[Atom]| self.journal.concluded(rule, atoms);
        self.compiled.book.knowledge.close(
            &mind.beliefs,
            &mut self.known,
            &mut self.matcher,
            &mut derived,
        )?;
        if self.believed_faults().any(|(severity, _)| severity == Severity::Halt) {
            let mind = Mind { beliefs: mind.beliefs.clone(), goals: Vec::new() };
            cycle.outcomes.push(Outcome { mind });
            cycle.clears_queue = true;
        } else {
            self.form_view(&mind.goals)?;
            let enabled = self.deliberate(agent, mind, &mut cycle)?;
            cycle.has_enabled_action = !enabled.is_empty();
            let revised = self.run_events(agent, mind, inbox, &mut cycle)?;
            self.run_effects(agent, &enabled, mind, revised, &mut cycle)?;
        }
        sending::tidy(&mut cycle.sent);
        cycle.firings = self.journal.take();
        Ok(cycle)
    }

    /// Whether an atom, with or without `a-goal-`, is in the view of an agent with this mind.
    pub fn sees(&mut self, mind: &Mind, atom: Atom) -> Result<bool, LimitError> {
        let knowledge = &self.compiled.book.knowledge;
        Ok(knowledge.holds(self.view(mind, atom.is_wanted())?, atom))
    }

    /// The view of an agent with this mind, but for the atoms that never change. Without
    /// `with_goals` it lacks the `a-goal-` atoms.
    pub(crate) fn view(&mut self, mind: &Mind, with_goals: bool) -> Result<&Facts, LimitError> {
        self.matcher.refuel();
        self.know(&mind.beliefs)?;
        self.form_view(if with_goals { &mind.goals } else { &[] })?;
        Ok(&self.work)
    }

    fn know(&mut self, beliefs: &[Atom]) -> Result<(), LimitError> {
        self.compiled.book.knowledge.close(
            beliefs,
            &mut self.known,
            &mut self.matcher,
            &mut |_, _| {},
        )
    }

    fn believes(&self, atom: Atom) -> bool {
        self.compiled.book.knowledge.holds(&self.known, atom)
    }

    /// Sets `aims`, and `work` to the view, from the goals and `known`.
    fn form_view(&mut self, goals: &[Atom]) -> Result<(), LimitError> {
        self.work.copy_from(&self.known);
        if goals.is_empty() {
            self.aims.reset(&[]);
            return Ok(());
        }
        self.compiled.book.knowledge.close(
            goals,
            &mut self.aims,
            &mut self.matcher,
            &mut |_, _| {},
        )?;
        for &aim in self.aims.atoms().iter().filter(|&&aim| !self.known.contains(aim)) {
            self.work.insert(aim.wanted());
        }
        Ok(())
    }

    /// Puts the matcher's atoms in text order, without repeats.
    fn sort_conclusions(&mut self) {
        self.matcher.out.sort_unstable_by(|a, b| self.compiled.vocabulary.text_order(*a, *b));
        self.matcher.out.dedup();
    }
}
