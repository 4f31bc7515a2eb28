//! Searches for a run that shows a log.
//!
//! A node is a state, and the number of lines that a run to it has shown. The search always goes on
//! from a node that has shown most, so it goes back only as far as it must. No node is expanded
//! twice, so the time is at worst linear in the log.

mod all_steps;
mod nodes;
mod one_at_a_time;

use vgoal_explorer::{Explorer, StopReason};
use vgoal_semantics::Turn;

use self::all_steps::AllSteps;
use self::nodes::{Node, Nodes};
use self::one_at_a_time::OneAtATime;
use crate::actions::{ActionId, Actions, Sighting};

/// The quick search gives up after so many expansions that explain no further line.
const MOST_IN_VAIN: usize = 200_000;
const EXPANSIONS_BETWEEN_CHECKS: usize = 64;

type StateId = u32;
/// The turns of those who do not wait, each after its agent's position. The positions ascend.
type Turns = Vec<(usize, Turn)>;
pub(crate) type Run = Vec<Turns>;

pub(crate) struct Found {
    /// How many lines are explained.
    pub(crate) explained: usize,
    /// A run that shows them. Its last step may show more.
    pub(crate) run: Run,
    pub(crate) end: End,
}

pub(crate) enum End {
    Explained,
    /// It has all that could have stood in the next line.
    NoRunLeft(Vec<Sighting>),
    Limit(StopReason),
}

/// Which of the steps from a state. The unlikely ones are tried only when the others lead nowhere.
#[derive(Clone, Copy, PartialEq)]
enum Promise {
    Likely,
    Unlikely,
}

/// Some or all of the steps of a program. The initial state has the number 0.
trait Steps<'a> {
    fn actions(&self) -> &Actions<'a>;

    /// What the agent at a position may show in the next step, without repeats.
    fn shown(&mut self, state: StateId, position: usize) -> Result<&[ActionId], StopReason>;

    /// Appends the steps that show the first few of `next`, and nothing else: each as its target and
    /// the number of lines. Each of `next` can be shown in this state, and by another agent.
    fn successors(
        &mut self,
        state: StateId,
        next: Next<'_>,
        promise: Promise,
        out: &mut Vec<(StateId, usize)>,
    ) -> Result<(), StopReason>;

    /// The turns of a step that shows these lines. With a target it leads there and shows nothing
    /// else.
    fn turns(
        &mut self,
        state: StateId,
        lines: &[Sighting],
        target: Option<StateId>,
    ) -> Result<Turns, StopReason>;

    /// The most lines that one step shows.
    fn width(&self) -> usize;
}

#[derive(Clone, Copy)]
struct Next<'l> {
    /// The lines that the next step can show.
    lines: &'l [Sighting],
    /// The agent of the next line, even if it cannot show that yet.
    agent: usize,
}

/// `report` hears now and then how many lines are explained.
pub(crate) fn explain(
    actions: &mut Actions<'_>,
    log: &[Sighting],
    report: &dyn Fn(usize),
) -> Found {
    let (program, options) = (actions.program, actions.options);
    let mut quick = Found { explained: 0, run: Vec::new(), end: End::Explained };
    if log.is_empty() {
        return quick;
    }
    if (0..program.agents().len()).all(|position| program.may_wait(position)) {
        let steps = OneAtATime::new(actions);
        quick = Search::run(steps, log, report, Some(MOST_IN_VAIN));
        if quick.explained == log.len() {
            return quick;
        }
        tracing::info!("with one agent at a time, {} actions are explained", quick.explained);
    }
    let explorer = Explorer::new(program);
    let mut limits = vgoal_explorer::Options::default();
    (limits.budget, limits.max_states) = (&options.budget, options.max_states);
    let steps = explorer.stepper(&limits).map(|stepper| AllSteps::new(stepper, actions));
    let found = Search::run(steps, log, &|count| report(count.max(quick.explained)), None);
    match found.end {
        end @ End::Limit(_) if quick.explained > found.explained => Found { end, ..quick },
        _ => found,
    }
}

struct Search<'l, S> {
    steps: S,
    log: &'l [Sighting],
    nodes: Nodes,
    /// The most lines that are explained, and a node from which one more step shows the last of them.
    best: (usize, Node),
}

impl<'a, 'l, S: Steps<'a>> Search<'l, S> {
    fn run(
        steps: Result<S, StopReason>,
        log: &'l [Sighting],
        report: &dyn Fn(usize),
        patience: Option<usize>,
    ) -> Found {
        let nothing = |reason| Found { explained: 0, run: Vec::new(), end: End::Limit(reason) };
        let mut search = match steps {
            Ok(steps) => Self { steps, log, nodes: Nodes::new(), best: (0, Node::INITIAL) },
            Err(reason) => return nothing(reason),
        };
        let end = search.search(report, patience).unwrap_or_else(End::Limit);
        match search.best_run() {
            Ok(run) => Found { explained: search.best.0, run, end },
            Err(reason) => nothing(reason),
        }
    }

    /// The longest row of lines that the step from a node can show.
    fn showable(&mut self, node: Node) -> Result<&'l [Sighting], StopReason> {
        let ahead = &self.log[node.lines..];
        let mut count = 0;
        for &(position, action) in ahead.iter().take(self.steps.width()) {
            let has_acted = ahead[..count].iter().any(|&(other, _)| other == position);
            if has_acted || !self.steps.shown(node.state, position)?.contains(&action) {
                break;
            }
            count += 1;
        }
        Ok(&ahead[..count])
    }

    fn search(
        &mut self,
        report: &dyn Fn(usize),
        patience: Option<usize>,
    ) -> Result<End, StopReason> {
        let mut successors = Vec::new();
        let mut last_gain = 0;
        for expansions in 0usize.. {
            let Some((node, promise)) = self.nodes.next() else { break };
            if expansions.is_multiple_of(EXPANSIONS_BETWEEN_CHECKS) {
                self.steps.actions().options.budget.check()?;
                report(self.best.0);
            }
            if patience.is_some_and(|most| expansions - last_gain > most) {
                return Err(StopReason::Cancelled);
            }
            let lines = self.showable(node)?;
            let explained = node.lines + lines.len();
            if explained > self.best.0 {
                last_gain = expansions;
            }
            // Of two runs, one that shows nothing but the log makes the clearer story.
            if (explained, node.lines) > (self.best.0, self.best.1.lines) {
                self.best = (explained, node);
            }
            if explained == self.log.len() {
                return Ok(End::Explained);
            }
            let next = Next { lines, agent: self.log[node.lines].0 };
            self.steps.successors(node.state, next, promise, &mut successors)?;
            for (state, count) in successors.drain(..) {
                self.nodes.add(Node { lines: node.lines + count, state }, node);
            }
        }
        Ok(End::NoRunLeft(self.possible()?))
    }

    /// What could have followed the lines that are explained. All nodes must have been found.
    fn possible(&mut self) -> Result<Vec<Sighting>, StopReason> {
        let explained = self.best.0;
        let mut possible = std::collections::BTreeSet::new();
        for lines in explained.saturating_sub(self.steps.width())..=explained {
            for state in self.nodes.states(lines) {
                let shown = self.showable(Node { lines, state })?;
                if lines + shown.len() < explained {
                    continue;
                }
                let agents = 0..self.steps.actions().program.agents().len();
                for position in agents.filter(|at| shown.iter().all(|(other, _)| other != at)) {
                    let actions = self.steps.shown(state, position)?;
                    possible.extend(actions.iter().map(|&action| (position, action)));
                }
            }
        }
        Ok(possible.into_iter().collect())
    }

    fn best_run(&mut self) -> Result<Run, StopReason> {
        let (explained, mut node) = self.best;
        let mut run = Vec::new();
        if explained > node.lines {
            run.push(self.steps.turns(node.state, &self.log[node.lines..explained], None)?);
        }
        while let Some(before) = self.nodes.parent(node) {
            let lines = &self.log[before.lines..node.lines];
            run.push(self.steps.turns(before.state, lines, Some(node.state))?);
            node = before;
        }
        run.reverse();
        Ok(run)
    }
}
