//! A formula about one state, with each quantifier moved as far inwards as it can go. What is left
//! under it then depends on few variables, and so has few distinct instances.

use std::rc::Rc;

use vgoal_syntax::formula::Formula;

use crate::index::Slot;
use crate::lowered::{Binder, Counting, Expression, Proposition, PropositionKind, Quantified};

#[derive(Clone)]
pub(super) enum Node<'f> {
    /// It is no quantifier.
    Leaf(&'f Proposition),
    /// A comparison, and for each of its counts what a value must satisfy.
    Counting(&'f Counting, Vec<Node<'f>>),
    /// The term names an agent that is left out.
    LeftOut(&'f Expression),
    Not(Box<Node<'f>>),
    Or(Vec<Node<'f>>),
    Iff(Box<[Node<'f>; 2]>),
    /// A quantifier where it was written.
    Forall(&'f Binder, Box<Node<'f>>),
    /// One that has been moved.
    Every(Rc<Every<'f>>),
}

/// For each value of the variable, the guard or the rest holds.
pub(super) struct Every<'f> {
    pub(super) variable: &'f Binder,
    /// It does not depend on the state.
    pub(super) guard: Part<'f>,
    pub(super) rest: Part<'f>,
}

pub(super) struct Part<'f> {
    pub(super) node: Node<'f>,
    /// The variables that it depends on, other than that of its quantifier.
    pub(super) outer: Vec<Slot>,
}

fn not(node: Node<'_>) -> Node<'_> {
    match node {
        Node::Not(operand) => *operand,
        other => Node::Not(Box::new(other)),
    }
}

fn or<'f>(operands: impl IntoIterator<Item = Node<'f>>) -> Node<'f> {
    match <[_; 1]>::try_from(Vec::from_iter(operands.into_iter().flat_map(Node::disjuncts))) {
        Ok([only]) => only,
        Err(all) => Node::Or(all),
    }
}

fn and<'f>(operands: impl IntoIterator<Item = Node<'f>>) -> Node<'f> {
    not(or(operands.into_iter().map(not)))
}

/// Makes nodes from formulas.
#[derive(Clone, Copy)]
pub(super) struct Reader {
    /// Whether quantifiers have anybody to skip.
    pub(super) any_left_out: bool,
}

impl Reader {
    pub(super) fn formula(self, formula: &Formula<Proposition>) -> Node<'_> {
        let read = |operand| self.formula(operand);
        match formula {
            Formula::Constant(true) => and([]),
            Formula::Constant(false) => or([]),
            Formula::Atom(proposition) => self.proposition(proposition),
            Formula::Not(a) => not(read(a)),
            Formula::And(all) => and(all.iter().map(read)),
            Formula::Or(all) => or(all.iter().map(read)),
            Formula::Implies(a, b) => or([not(read(a)), read(b)]),
            Formula::Iff(a, b) => Node::Iff(Box::new([read(a), read(b)])),
            _ => unreachable!("the formula is about one state"),
        }
    }

    pub(super) fn proposition(self, proposition: &Proposition) -> Node<'_> {
        if let Some(counting) = proposition.counting() {
            let counted = counting.counts.iter().map(|(_, count)| self.counted(count));
            return Node::Counting(counting, counted.collect());
        }
        let Some(quantified) = proposition.quantified() else { return Node::Leaf(proposition) };
        let all = Node::Forall(&quantified.variables[0], Box::new(self.within(quantified, 0)));
        if quantified.is_forall { all } else { not(all) }
    }

    /// What the values of a count's variables must satisfy to be counted.
    pub(super) fn counted(self, count: &Quantified) -> Node<'_> {
        let agents = count.variables.iter().flat_map(|variable| &variable.agents);
        let present = agents.filter(|_| self.any_left_out).map(|term| not(Node::LeftOut(term)));
        and(present.chain([self.formula(&count.body)]))
    }

    /// What each value of one variable must satisfy for a `forall` to hold, or an `exists` to fail.
    pub(super) fn within(self, quantified: &Quantified, variable: usize) -> Node<'_> {
        let skipped = quantified.variables[variable].agents.iter().filter(|_| self.any_left_out);
        let inner = match quantified.variables.get(variable + 1) {
            Some(next) => Node::Forall(next, Box::new(self.within(quantified, variable + 1))),
            None if quantified.is_forall => self.formula(&quantified.body),
            None => not(self.formula(&quantified.body)),
        };
        or(skipped.map(Node::LeftOut).chain([inner]))
    }
}

impl<'f> Node<'f> {
    fn disjuncts(self) -> Vec<Self> {
        if let Self::Or(all) = self { all } else { vec![self] }
    }

    fn is_guard(&self) -> bool {
        match self {
            Self::Leaf(proposition) => matches!(proposition.kind, PropositionKind::Comparison(_)),
            Self::LeftOut(_) => true,
            Self::Not(operand) => operand.is_guard(),
            Self::Or(all) => all.iter().all(Self::is_guard),
            Self::Iff(both) => both.iter().all(Self::is_guard),
            Self::Counting(..) | Self::Forall(..) | Self::Every(_) => false,
        }
    }

    /// Its free variables, perhaps with repeats.
    fn variables(&self) -> Vec<Slot> {
        match self {
            Self::Leaf(proposition) => {
                proposition.terms().into_iter().flat_map(Expression::variables).collect()
            }
            Self::Counting(counting, _) => counting.comparison.variables(),
            Self::LeftOut(term) => term.variables(),
            Self::Not(operand) => operand.variables(),
            Self::Or(all) => all.iter().flat_map(Self::variables).collect(),
            Self::Iff(both) => both.iter().flat_map(Self::variables).collect(),
            Self::Forall(variable, body) => Part::of(vec![(**body).clone()], variable).outer,
            Self::Every(every) => [&every.guard.outer[..], &every.rest.outer].concat(),
        }
    }

    /// The equivalent formula with [`Node::Every`] in the place of [`Node::Forall`].
    pub(super) fn narrowed(self) -> Self {
        match self {
            Self::Leaf(_) | Self::LeftOut(_) | Self::Every(_) => self,
            Self::Counting(counting, counted) => {
                Self::Counting(counting, counted.into_iter().map(Self::narrowed).collect())
            }
            Self::Not(operand) => not(operand.narrowed()),
            Self::Or(all) => or(all.into_iter().map(Self::narrowed)),
            Self::Iff(both) => Self::Iff(Box::new(both.map(Self::narrowed))),
            Self::Forall(variable, body) => for_all(vec![variable], *body),
        }
    }
}

impl<'f> Part<'f> {
    fn of(disjuncts: Vec<Node<'f>>, variable: &Binder) -> Self {
        let node = or(disjuncts);
        let mut outer = node.variables();
        outer.retain(|&slot| slot != variable.slot);
        outer.sort_unstable();
        outer.dedup();
        Self { node, outer }
    }
}

fn for_all<'f>(mut variables: Vec<&'f Binder>, body: Node<'f>) -> Node<'f> {
    let (guards, rest): (Vec<_>, Vec<_>) = body.disjuncts().into_iter().partition(Node::is_guard);
    let guarded = |node| or(guards.iter().cloned().chain([node]));
    let mut clause = match or(rest) {
        Node::Forall(inner, body) => {
            return for_all([variables, vec![inner]].concat(), guarded(*body));
        }
        Node::Not(operand) if matches!(*operand, Node::Or(_)) => {
            let conjuncts = operand.disjuncts().into_iter().map(not);
            return and(conjuncts.map(|conjunct| for_all(variables.clone(), guarded(conjunct))));
        }
        rest => guarded(rest.narrowed()).disjuncts(),
    };
    // The variable whose quantifier depends on the fewest others goes innermost.
    while !variables.is_empty() {
        let options = variables.iter().map(|variable| split(&clause, variable)).enumerate();
        let (index, (every, others)) = options
            .min_by_key(|(_, (every, _))| (every.rest.outer.len(), every.guard.outer.len()))
            .expect("a variable is left");
        variables.remove(index);
        clause = others;
        clause.push(Node::Every(Rc::new(every)));
    }
    or(clause)
}

/// The quantifier over the disjuncts that mention a variable, and the other disjuncts.
fn split<'f>(clause: &[Node<'f>], variable: &'f Binder) -> (Every<'f>, Vec<Node<'f>>) {
    let (dependent, others): (Vec<_>, Vec<_>) =
        clause.iter().cloned().partition(|node| node.variables().contains(&variable.slot));
    let (guards, rest) = dependent.into_iter().partition(Node::is_guard);
    (Every { variable, guard: Part::of(guards, variable), rest: Part::of(rest, variable) }, others)
}
