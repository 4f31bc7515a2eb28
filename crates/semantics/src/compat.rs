//! Released forms that [`Scenario`] and [`Replay`] have replaced.

use std::sync::Arc;

use vgoal_syntax::ast::Spec;
use vgoal_syntax::{Diagnostic, Rational};

use crate::trace::{Replay, Trace, TraceError};
use crate::{Agent, Chance, GoalBase, Overrides, Program, Scenario, State, instantiate};

const VALID: &str = "this change makes no specification invalid";

/// Checks and compiles a specification.
#[deprecated = "use `instantiate`"]
pub fn compile(
    spec: Spec,
    overrides: &Overrides,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Program> {
    let scenario = Scenario { overrides: Arc::new(overrides.clone()), ..Scenario::default() };
    instantiate(spec, &scenario, diagnostics)
}

impl Program {
    /// The variation with other values for some params. Unknown names are passed over.
    #[deprecated = "use `vary`, with `Scenario::set`"]
    pub fn with_params(&self, values: &[(&str, Rational)]) -> Result<Program, Box<Diagnostic>> {
        let known = values.iter().filter(|(name, _)| self.params().any(|param| param.0 == *name));
        self.vary(|scenario| known.for_each(|(name, value)| scenario.set(name, value.clone())))
    }

    /// The variation with other values for some consts. It forgets what [`Self::with_goals`] did.
    #[deprecated = "use `vary`, with `Scenario::set`"]
    pub fn with_consts(&self, values: &[(&str, Rational)]) -> Result<Program, Box<Diagnostic>> {
        let known = values.iter().filter(|(name, _)| self.consts().any(|known| known.0 == *name));
        self.vary(|scenario| {
            known.for_each(|(name, value)| scenario.set(name, value.clone()));
            if self.consts().next().is_some() {
                scenario.goals.clear();
                scenario.without.clear();
            }
        })
    }

    /// The variation in which `goals` gives each agent its goal list, or leaves it out with `None`.
    /// The bases must be this program's.
    #[deprecated = "use `vary`, with `Scenario::goals` and `Scenario::without`"]
    #[must_use]
    pub fn with_goals(&self, mut goals: impl FnMut(&Agent) -> Option<Vec<GoalBase>>) -> Program {
        let varied = self.vary(|scenario| {
            scenario.any_goals = false;
            for agent in self.agents() {
                let name = agent.name().to_owned();
                match goals(agent) {
                    Some(list) => {
                        let texts = list.iter().map(|base| base.text().to_owned());
                        scenario.goals.insert(name, texts.collect());
                    }
                    None => _ = scenario.without.insert(name),
                }
            }
        });
        varied.expect("the bases are this program's")
    }

    /// The variation that stands for every goal list.
    #[deprecated = "use `vary`, with `Scenario::any_goals`"]
    #[must_use]
    pub fn with_any_goals(&self) -> Program {
        self.vary(|scenario| scenario.any_goals = true).expect(VALID)
    }

    /// The variation in which nobody is slow, and no message is late or lost.
    #[deprecated = "use `vary`, with `Scenario::lockstep`"]
    #[must_use]
    pub fn in_lockstep(&self) -> Program {
        self.vary(|scenario| scenario.lockstep = true).expect(VALID)
    }

    /// The variation that also has the property `no_deadlock`, unless it has one of that name.
    #[deprecated = "use `requesting`"]
    #[must_use]
    pub fn with_no_deadlock(&self) -> Program {
        self.requesting(["no_deadlock"])
    }

    /// Whether every cycle has the same outcomes in both. It errs towards no.
    #[deprecated = "an `Explorer` finds this out by itself"]
    pub fn has_same_cycles(&self, other: &Program) -> bool {
        self.cycle_key() == other.cycle_key()
    }

    /// Whether both have the same states and transitions. It errs towards no.
    #[deprecated = "use `StateSpace::fits`"]
    pub fn has_same_graph(&self, other: &Program) -> bool {
        self.graph_key() == other.graph_key()
    }

    /// Whether this is an endless system that has been explored, and nobody ever has a goal in it.
    #[deprecated = "use `StateSpace::has_goals`"]
    pub fn never_has_goals(&self) -> bool {
        self.questions.has_goals == Some(false)
    }
}

impl Trace {
    /// Like [`Self::replay`]. `choices` has that of each step, as for
    /// [`Runner::choose`](crate::Runner::choose), or is empty. `draw` is told the index of the state
    /// that a step leaves, and must answer as for [`Runner::step_with`](crate::Runner::step_with).
    #[deprecated = "use `Replay`"]
    pub fn replay_with(
        program: &Program,
        states: &[State],
        loop_start: Option<usize>,
        choices: &[Vec<usize>],
        draw: Option<&mut dyn FnMut(usize, Chance) -> bool>,
    ) -> Result<Trace, TraceError> {
        let state = |index: usize| states[index].clone();
        let budget = Default::default();
        Replay::through(program, states.len(), &state, loop_start, choices, draw, budget)?
            .finish(loop_start, false)
    }
}
