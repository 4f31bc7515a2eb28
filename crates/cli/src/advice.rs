//! What to try when a limit ends the work. Only what can help is advised.

use vgoal_explorer::StopReason;
use vgoal_semantics::Program;

/// For a proof that has run out of time.
pub(crate) const MORE_TIME: &str = "What to try:
- raise `--timeout`
- decide one invariant at a time, with `--only`
- make the fleet smaller, or leave agents out with `--without`
";

/// What the user has tried already.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Attempt {
    WholeGraph,
    JustSafety,
    SubScenario,
}

pub(crate) struct Advice<'a> {
    pub(crate) attempt: Attempt,
    pub(crate) program: &'a Program,
    pub(crate) has_max_states: bool,
    pub(crate) has_max_memory: bool,
}

impl Advice<'_> {
    pub(crate) fn text(&self, reason: &StopReason) -> String {
        let Self { attempt, program, has_max_states, has_max_memory } = *self;
        let acting = || program.agents().iter().filter(|agent| agent.can_have_goals());
        let is_whole = attempt != Attempt::SubScenario;
        let has_lists = is_whole && acting().any(|agent| agent.goals().len() > 1);
        let has_team = acting().count() > 1;
        let is_memory = matches!(reason, StopReason::Memory(_));
        let remedies = [
            (matches!(reason, StopReason::States(_)) && has_max_states, "raise `--max-states`"),
            (is_memory && has_max_memory, "raise `--max-memory`"),
            (is_memory && !has_max_memory, "use a machine with more memory"),
            (
                true,
                "`vgoal prove` decides safety, no_deadlock and your invariants without exploring",
            ),
            (has_lists, "give the agents fewer goals with `--goals`"),
            (has_team, "leave agents out with `--without`"),
            (
                is_memory && attempt != Attempt::JustSafety,
                "`vgoal verify --only safety` needs far less memory",
            ),
            (
                has_lists && !program.has_any_goals(),
                "`vgoal verify --any-goals` does not grow with the length of the lists",
            ),
            (
                is_whole && (has_lists || has_team),
                "`vgoal quick` looks for errors in small scenarios",
            ),
            (program.has_probabilities(), "`vgoal simulate --runs N` estimates the numbers"),
        ];
        let lines: String = remedies
            .iter()
            .filter(|(can_help, _)| *can_help)
            .map(|(_, remedy)| format!("\n- {remedy}"))
            .collect();
        format!("\nWhat to try:{lines}")
    }
}
