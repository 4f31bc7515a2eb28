//! What to try when a limit ends the work. Only what can help, and has not been done, is advised.

use vgoal_answers::Unanswered;
use vgoal_budget::Exhausted;
use vgoal_explorer::StopReason;
use vgoal_semantics::Program;
use vgoal_verify::Proof;

use crate::resources::Resources;

/// What the user has tried already.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Attempt {
    WholeGraph,
    /// A search that keeps no transitions.
    JustInvariants,
    SubScenario,
    Proof,
}

pub(crate) struct Advice<'a> {
    pub(crate) attempt: Attempt,
    pub(crate) program: &'a Program,
    pub(crate) resources: &'a Resources,
}

impl Resources {
    pub(crate) fn advice<'a>(&'a self, attempt: Attempt, program: &'a Program) -> Advice<'a> {
        Advice { attempt, program, resources: self }
    }
}

fn list(remedies: &[(bool, &str)]) -> String {
    let helpful = remedies.iter().filter(|(can_help, _)| *can_help);
    let lines: String = helpful.map(|(_, remedy)| format!("\n- {remedy}")).collect();
    if lines.is_empty() { lines } else { format!("\nWhat to try:{lines}") }
}

impl Advice<'_> {
    pub(crate) fn text(&self, reason: &StopReason) -> String {
        let Self { attempt, program, .. } = *self;
        let is_whole = attempt != Attempt::SubScenario;
        let has_lists = self.has_lists();
        let is_memory = matches!(reason, StopReason::Memory(_));
        let others = [
            (
                attempt != Attempt::Proof,
                "`vgoal prove --all` decides what needs no numbers, without exploring",
            ),
            (
                is_memory && attempt == Attempt::WholeGraph && self.has_safety_atoms(),
                "`vgoal verify --only safety` needs far less memory",
            ),
            (
                has_lists && !program.has_any_goals(),
                "`vgoal verify --any-goals` does not grow with the length of the lists",
            ),
            (
                is_whole && (has_lists || self.has_team()),
                "`vgoal quick` looks for errors in small scenarios",
            ),
            (program.has_probabilities(), "`vgoal simulate --runs N` estimates the numbers"),
        ];
        list(&[&self.more_resources(reason)[..], &self.less_work(), &others].concat())
    }

    /// For a proof that has left something undecided.
    pub(crate) fn text_for(&self, proof: &Proof) -> String {
        let Some(exhausted) = proof.exhausted else { return String::new() };
        let reasons = proof.results.iter().filter_map(|result| result.unanswered.as_ref());
        let undecided = reasons.filter(|reason| matches!(reason, Unanswered::Undecided(_))).count();
        let is_time = matches!(exhausted, Exhausted::Time(_));
        let for_proofs = [
            (is_time && !self.resources.budget.has_cut_work_short(), "raise `--timeout`"),
            (undecided > 1, "decide one invariant at a time, with `--only`"),
        ];
        let text = list(
            &[&self.more_resources(&exhausted.into())[..], &for_proofs, &self.less_work()].concat(),
        );
        text.lines().skip(1).map(|line| format!("{line}\n")).collect()
    }

    fn more_resources(&self, reason: &StopReason) -> [(bool, &'static str); 4] {
        let Resources { budget, max_states, has_max_memory } = self.resources;
        let is_memory = matches!(reason, StopReason::Memory(_));
        [
            (
                matches!(reason, StopReason::States(_)) && max_states.is_some(),
                "raise `--max-states`",
            ),
            (is_memory && *has_max_memory, "raise `--max-memory`"),
            (is_memory && !has_max_memory, "use a machine with more memory"),
            (budget.has_cut_work_short(), "raise `--time-limit`"),
        ]
    }

    fn less_work(&self) -> [(bool, &'static str); 3] {
        [
            (self.program.consts().next().is_some(), "make the system smaller with `--param`"),
            (self.has_lists(), "give the agents fewer goals with `--goals`"),
            (self.has_team(), "leave agents out with `--without`"),
        ]
    }

    fn has_lists(&self) -> bool {
        let mut agents = self.program.agents().iter();
        self.attempt != Attempt::SubScenario && agents.any(|agent| agent.goals().len() > 1)
    }

    fn has_team(&self) -> bool {
        self.program.agents().iter().filter(|agent| !agent.is_service()).count() > 1
    }

    fn has_safety_atoms(&self) -> bool {
        self.program.agents().iter().any(|agent| !agent.safety_atoms().is_empty())
    }
}
