//! Which agents the story of a broken invariant can do without.

use std::collections::{BTreeMap, BTreeSet};

use vgoal_semantics::labelling::{Input, Lit, Node};
use vgoal_semantics::trace::{AgentFrame, Trace};
use vgoal_semantics::{Breach, LimitError, Program, Property, State};

/// A story of up to so many is told whole.
const FEW_AGENTS: usize = 6;

/// The inputs of the labelling that are reason enough for a literal's value in a state. Of several
/// such reasons it takes the one that strays least from the blamed agents.
fn reasons(
    program: &Program,
    state: &State,
    lit: Lit,
    blamed: &BTreeSet<usize>,
) -> Result<Vec<Input>, LimitError> {
    let labelling = program.labelling();
    let nodes = labelling.aig().nodes();
    let input_at = |index| labelling.input_at(Lit::of_node(index));
    let holds = program.inputs(state.clone())?;
    // For each node, its value, and how many inputs of its reason are about other agents.
    let mut known: BTreeMap<usize, (bool, usize)> = BTreeMap::new();
    let spoiler = |operands: [Lit; 2], known: &BTreeMap<usize, (bool, usize)>| {
        let is_false = |operand: &Lit| known[&operand.node()].0 == operand.is_negated();
        operands.into_iter().filter(is_false).min_by_key(|operand| known[&operand.node()].1)
    };
    for index in labelling.aig().nodes_behind([lit]) {
        let strays = |operand: Lit| known[&operand.node()].1;
        let entry = match (nodes[index], input_at(index)) {
            (Node::And(a, b), _) => match spoiler([a, b], &known) {
                Some(spoiler) => (false, strays(spoiler)),
                None => (true, strays(a).saturating_add(strays(b))),
            },
            (_, Some(input @ Input::Agent(id, _))) => {
                (holds(&input), usize::from(!blamed.contains(&id)))
            }
            (_, input) => (input.is_some_and(|input| holds(&input)), 0),
        };
        known.insert(index, entry);
    }
    let (mut pending, mut seen, mut inputs) = (vec![lit], BTreeSet::new(), Vec::new());
    while let Some(lit) = pending.pop() {
        match nodes[lit.node()] {
            _ if !seen.insert(lit.node()) => {}
            Node::And(a, b) => match spoiler([a, b], &known) {
                Some(spoiler) => pending.push(spoiler),
                None => pending.extend([a, b]),
            },
            Node::False | Node::Variable => inputs.extend(input_at(lit.node())),
        }
    }
    Ok(inputs)
}

/// What one agent does in a whole run.
#[derive(Clone, Default)]
struct Part {
    acts: bool,
    is_ever_slow: bool,
    writes_to: BTreeSet<String>,
    /// The atoms that it changes, and those that others change for it.
    changes: BTreeSet<String>,
    suffers: BTreeSet<String>,
}

impl Part {
    fn add(&mut self, agent: &AgentFrame) {
        self.acts |= agent.action.is_some()
            || !agent.sent.is_empty()
            || agent.changes.iter().any(|change| !change.by_other);
        self.is_ever_slow |= agent.is_slow;
        self.writes_to.extend(agent.sent.iter().map(|mail| mail.to.clone()));
        for change in &agent.changes {
            let atoms = if change.by_other { &mut self.suffers } else { &mut self.changes };
            atoms.insert(change.atom.clone());
        }
    }

    /// Whether it writes to the other, or changes a shared belief that the other changes too.
    fn affects(&self, other: &Part, name: &str) -> bool {
        self.writes_to.contains(name)
            || other.suffers.intersection(&other.changes).any(|atom| self.changes.contains(atom))
    }
}

fn parts(trace: &Trace) -> Vec<Part> {
    let mut parts = vec![Part::default(); trace.frames[0].agents.len()];
    for frame in trace.frames_from(0) {
        parts.iter_mut().zip(&frame.agents).for_each(|(part, agent)| part.add(agent));
    }
    parts
}

pub(crate) fn of_run(
    program: &Program,
    property: &Property,
    trace: &Trace,
    last: &State,
    breach: Option<&Breach>,
) -> Result<Vec<String>, LimitError> {
    let agents = program.agents();
    let Some(lit) =
        program.labelling().invariant(&property.name).filter(|_| agents.len() > FEW_AGENTS)
    else {
        return Ok(Vec::new());
    };
    let end = &trace.frames[trace.frames.len() - 1];
    let blamed = breach.map(|breach| breach.agents.clone()).unwrap_or_default();
    let reasons = reasons(program, last, lit, &blamed)?;
    let is_concerned = |&position: &usize| {
        let at_end = &end.agents[position];
        reasons.iter().any(|reason| match reason {
            Input::Agent(id, _) => *id == agents[position].id(),
            Input::Deadlock => !at_end.goals.is_empty(),
            _ => {
                !at_end.lacks.is_empty()
                    || !at_end.faults.is_empty()
                    || end.status.is_crash() && !at_end.beliefs.is_empty()
            }
        })
    };
    let is_blamed = |&position: &usize| blamed.contains(&agents[position].id());
    let mut told = Vec::from_iter((0..agents.len()).filter(|at| is_blamed(at) || is_concerned(at)));
    if told.is_empty() {
        return Ok(Vec::new());
    }
    let others = |told: &[usize]| {
        Vec::from_iter((0..agents.len()).filter(|position| !told.contains(position)))
    };
    let parts = parts(trace);
    let is_active = |&position: &usize| parts[position].acts;
    let stands_aside = |&position: &usize| !parts[position].acts && parts[position].is_ever_slow;
    if others(&told).iter().any(stands_aside) {
        // Where agents can be held back, those that still act are needed.
        told.extend(others(&told).into_iter().filter(is_active));
    }
    // Everybody writes to a service, so the trail ends there.
    let concerned = told.len();
    let mut next = 0;
    while let Some(&position) = told.get(next) {
        if !agents[position].is_service() || next < concerned && concerned == 1 {
            let name = agents[position].name();
            let affects = |&other: &usize| parts[other].affects(&parts[position], name);
            told.extend(others(&told).into_iter().filter(affects));
        }
        next += 1;
    }
    Ok(others(&told).into_iter().map(|position| agents[position].name().to_owned()).collect())
}

/// Where the last state does not say who is to blame: those who are held back and do nothing.
pub(crate) fn held_back(program: &Program, trace: &Trace) -> Vec<String> {
    let parts = if program.agents().len() > FEW_AGENTS { parts(trace) } else { Vec::new() };
    if !parts.iter().any(|part| part.acts) {
        return Vec::new();
    }
    let idle =
        program.agents().iter().zip(parts).filter(|(_, part)| !part.acts && part.is_ever_slow);
    idle.map(|(agent, _)| agent.name().to_owned()).collect()
}
