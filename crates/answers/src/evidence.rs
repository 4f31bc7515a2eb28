//! Why a verdict is false.

use std::collections::HashSet;

use vgoal_checker::Claim;
use vgoal_semantics::Breach;
use vgoal_semantics::trace::Trace;
use vgoal_syntax::formula::{AnswerKind, Formula};

/// A run that shows a property to be false.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// The run.
    pub trace: Trace,
    /// For `no_trap`, the index of the first frame from which the system cannot finish. The trace
    /// goes on from there to where the system is stuck.
    pub point_of_no_return: Option<usize>,
    /// For `no_trap` in an endless system: the goals that stay for ever from that point, each after
    /// the name of its agent.
    pub stuck_goals: Vec<(String, String)>,
    /// For `can_succeed`: no one run shows that all fail, so this is just one of them.
    pub is_example: bool,
    /// Whether the run's loop needs hiccups to go on, and the formula holds if paths of probability
    /// 0 do not count.
    pub rests_on_endless_hiccups: bool,
    /// Where the verdict rests on several parts of the formula, the one that the run shows.
    pub shown: Option<Claim>,
    /// What else it rests on, which only other runs could show.
    pub unshown: Vec<Claim>,
    /// In a large system, the names of the agents that its story can do without.
    pub bystanders: Vec<String>,
    /// For a property in LTL whose run ends in a loop: what that shows. The loop is fair.
    pub fair_loop: Option<FairLoop>,
}

/// What goes on for ever in the loop of a fair run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FairLoop {
    /// The parts of the formula that must keep their value all through the loop, each with that.
    pub lasting: Vec<(String, bool)>,
    /// The goals that stay for ever, each after the name of its agent.
    pub starved: Vec<(String, String)>,
    /// The agents that act in the loop, each with its different actions, in order.
    pub actions: Vec<(String, Vec<String>)>,
}

impl FairLoop {
    /// Enters the goals and the actions of a trace's loop.
    pub fn add_lap(&mut self, trace: &Trace) {
        let Some((_, closing)) = &trace.loop_back else { return };
        let mut goals: Vec<_> = closing.agents.iter().map(|agent| agent.goals.clone()).collect();
        let mut actions = vec![Vec::new(); goals.len()];
        let mut seen = HashSet::new();
        for step in trace.lap() {
            for (position, agent) in step.agents.iter().enumerate() {
                goals[position].retain(|goal| agent.goals.contains(goal));
                let action = agent.action.as_ref().map(|action| action.text.clone());
                actions[position]
                    .extend(action.filter(|text| seen.insert((position, text.clone()))));
            }
        }
        for ((agent, goals), actions) in closing.agents.iter().zip(goals).zip(actions) {
            self.starved.extend(goals.into_iter().map(|goal| (agent.name.clone(), goal)));
            self.actions.extend((!actions.is_empty()).then(|| (agent.name.clone(), actions)));
        }
    }
}

impl Counterexample {
    /// A run about which there is nothing more to say.
    pub fn new(trace: Trace) -> Self {
        Self {
            trace,
            point_of_no_return: None,
            stuck_goals: Vec::new(),
            is_example: false,
            rests_on_endless_hiccups: false,
            shown: None,
            unshown: Vec::new(),
            bystanders: Vec::new(),
            fair_loop: None,
        }
    }
}

/// What an engine has to show for a false verdict. By default that is nothing.
#[derive(Clone, Debug, Default)]
pub struct Evidence {
    /// A run, where one can show it.
    pub counterexample: Option<Counterexample>,
    /// The instance or clause that breaks on that run, or else at the start.
    pub breach: Option<Breach>,
}

/// The number that was found where a bound fails.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shortfall {
    /// The bound, such as `P>=0.99 [F<=60 R1.docked]`.
    pub formula: String,
    /// After how many cycles of the counterexample.
    pub step: usize,
    /// Whether the number is a probability or a share, and not a reward.
    pub is_probability: bool,
    /// The number. With free choices, it is that of those which decide the bound.
    pub value: f64,
}

impl Shortfall {
    /// From what [`Checker::failed_bound`](vgoal_checker::Checker::failed_bound) gives.
    pub fn new(bound: &Formula, step: usize, value: f64) -> Self {
        let kind = bound.as_comparison().map(|(.., measure)| measure.answer_kind());
        let is_probability = kind == Some(AnswerKind::Probability);
        Self { formula: bound.to_string(), step, is_probability, value }
    }
}
