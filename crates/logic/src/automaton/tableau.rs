//! Unfolds terms into what must hold now and what must hold next.
//!
//! A state is what is left to hold, and which of the terms that this looks back on held at the
//! position before. Each transition therefore settles those terms, one way or the other.

use std::collections::{BTreeSet, HashMap};

use super::terms::{Node, Term, Terms};
use super::{AutomatonError, Transition};
use crate::limits::{AUTOMATON_STATES, AUTOMATON_TRANSITIONS};

/// Dead ends give no transitions, so they need a bound of their own: on the terms that are copied.
const MOST_WORK: usize = 200 * AUTOMATON_TRANSITIONS;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct State {
    due: Vec<Term>,
    held: Vec<Term>,
}

/// A transition in the making.
#[derive(Clone, Default)]
struct Branch {
    pending: Vec<Term>,
    now: BTreeSet<Term>,
    next: BTreeSet<Term>,
    puts_off: BTreeSet<usize>,
}

impl Branch {
    fn with(&self, more: impl IntoIterator<Item = Term>) -> Self {
        let mut branch = self.clone();
        branch.pending.extend(more);
        branch
    }
}

struct Tableau<'t> {
    terms: &'t Terms,
    states: Vec<State>,
    numbers: HashMap<State, usize>,
    transitions: usize,
    work: usize,
}

/// The transitions of each state, and the state in which nothing is due.
pub(super) fn build(
    terms: &Terms,
    start: Term,
) -> Result<(Vec<Vec<Transition>>, Option<usize>), AutomatonError> {
    let (states, numbers) = (Vec::new(), HashMap::new());
    let mut tableau = Tableau { terms, states, numbers, transitions: 0, work: 0 };
    let due = Vec::from_iter((start != Term::TRUE).then_some(start));
    tableau.number(State { due, held: Vec::new() });
    let mut all = Vec::new();
    while let Some(state) = tableau.states.get(all.len()).cloned() {
        all.push(tableau.transitions(&state)?);
    }
    Ok((all, tableau.numbers.get(&State::default()).copied()))
}

impl Tableau<'_> {
    fn number(&mut self, state: State) -> usize {
        *self.numbers.entry(state).or_insert_with_key(|state| {
            self.states.push(state.clone());
            self.states.len() - 1
        })
    }

    fn transitions(&mut self, state: &State) -> Result<Vec<Transition>, AutomatonError> {
        let mut found = BTreeSet::new();
        let mut open = vec![Branch { pending: state.due.clone(), ..Branch::default() }];
        while let Some(mut branch) = open.pop() {
            let before = open.len();
            let size = 1 + branch.now.len() + branch.pending.len();
            if let Some(term) = branch.pending.pop() {
                self.unfold(term, branch, &state.held, &mut open);
            } else if let Some(term) = self.unsettled(&branch) {
                open.extend([branch.with([term]), branch.with([!term])]);
            } else {
                let transition = self.finish(branch);
                self.transitions += usize::from(found.insert(transition));
            }
            self.work += 1 + size * open.len().saturating_sub(before + 1);
            if self.states.len() > AUTOMATON_STATES
                || self.transitions > AUTOMATON_TRANSITIONS
                || self.work > MOST_WORK
            {
                return Err(AutomatonError::TooLarge);
            }
        }
        Ok(found.into_iter().collect())
    }

    /// Adds to `open` each way in which the term can hold.
    fn unfold(&self, term: Term, mut branch: Branch, held: &[Term], open: &mut Vec<Branch>) {
        if branch.now.contains(&!term) {
            return;
        }
        if !branch.now.insert(term) {
            return open.push(branch);
        }
        let negated = term.is_negated();
        // Ways that the present tells apart exclude each other, which keeps products small.
        let unless = |other: Term| (!self.terms.looks_ahead(other)).then_some(!other);
        match *self.terms.node(term) {
            Node::Condition(_) => {}
            Node::And(ref all) if negated => {
                if !all.iter().any(|&part| branch.now.contains(&!part)) {
                    for &part in all {
                        open.push(branch.with([!part]));
                        branch.pending.extend(unless(!part));
                    }
                    return;
                }
            }
            Node::And(ref all) => branch.pending.extend(all.iter().rev()),
            Node::Next(a) => drop(branch.next.insert(a.negated_if(negated))),
            Node::Until(a, b) if negated => {
                branch.pending.push(!b);
                if a != Term::TRUE {
                    open.push(branch.with([!a]));
                    branch.pending.extend(unless(!a));
                }
                branch.next.insert(term);
            }
            Node::Until(a, b) => {
                open.push(branch.with([b]));
                branch.pending.extend([a].into_iter().chain(unless(b)));
                branch.next.insert(term);
                branch.puts_off.insert(term.index());
            }
            Node::Yesterday(a) if held.contains(&a) == negated => return,
            Node::Yesterday(_) => {}
            Node::Since(a, b) => match (held.contains(&term.negated_if(negated)), negated) {
                (false, _) => branch.pending.push(b.negated_if(negated)),
                (true, true) => branch.pending.extend([!a, !b]),
                (true, false) if a == Term::TRUE => {}
                (true, false) => {
                    open.push(branch.with([b]));
                    branch.pending.extend([a].into_iter().chain(unless(b)));
                }
            },
        }
        open.push(branch);
    }

    fn remembered<'b>(&'b self, branch: &'b Branch) -> impl Iterator<Item = Term> + 'b {
        branch.next.iter().flat_map(|&due| self.terms.remembers(due)).copied()
    }

    /// A term that the next position looks back on, and that is neither true nor false so far.
    fn unsettled(&self, branch: &Branch) -> Option<Term> {
        self.remembered(branch)
            .find(|&term| !branch.now.contains(&term) && !branch.now.contains(&!term))
    }

    fn finish(&mut self, branch: Branch) -> Transition {
        let held: BTreeSet<Term> =
            self.remembered(&branch).filter(|term| branch.now.contains(term)).collect();
        // `G a` asks for `a` anyway.
        let implied: BTreeSet<Term> =
            branch.next.iter().filter_map(|&due| self.terms.kept_for_ever(due)).collect();
        let due = branch.next.difference(&implied).copied().collect();
        let guard = branch.now.iter().filter_map(|&term| match *self.terms.node(term) {
            Node::Condition(condition) => Some((condition, !term.is_negated())),
            _ => None,
        });
        Transition {
            guard: guard.collect(),
            target: self.number(State { due, held: held.into_iter().collect() }),
            puts_off: branch.puts_off.into_iter().collect(),
        }
    }
}
