//! A formula in few operators, with equal parts shared and negation for free.

use std::collections::HashMap;
use std::ops::Not;

use super::{AutomatonError, Condition};
use crate::{Formula, Infix, Linear, Prefix};

/// A node, or its negation if the lowest bit is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Term(usize);

impl Term {
    pub(super) const TRUE: Self = Self(0);
    pub(super) const FALSE: Self = Self(1);

    pub(super) fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }

    pub(super) fn index(self) -> usize {
        self.0 / 2
    }

    pub(super) fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ usize::from(negate))
    }
}

impl Not for Term {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Condition(usize),
    And(Vec<Term>),
    Next(Term),
    Until(Term, Term),
    Yesterday(Term),
    Since(Term, Term),
}

impl Node {
    fn operands(&self) -> Vec<Term> {
        match *self {
            Self::Condition(_) => Vec::new(),
            Self::And(ref all) => all.clone(),
            Self::Next(a) | Self::Yesterday(a) => vec![a],
            Self::Until(a, b) | Self::Since(a, b) => vec![a, b],
        }
    }
}

struct Entry {
    node: Node,
    looks_ahead: bool,
    /// The terms whose value at the position before is needed somewhere within it.
    remembers: Vec<Term>,
}

pub(super) struct Terms {
    entries: Vec<Entry>,
    numbers: HashMap<Node, Term>,
}

impl Default for Terms {
    fn default() -> Self {
        let mut terms = Self { entries: Vec::new(), numbers: HashMap::new() };
        terms.intern(Node::And(Vec::new()));
        terms
    }
}

impl Terms {
    pub(super) fn node(&self, term: Term) -> &Node {
        &self.entries[term.index()].node
    }

    pub(super) fn looks_ahead(&self, term: Term) -> bool {
        self.entries[term.index()].looks_ahead
    }

    pub(super) fn remembers(&self, term: Term) -> &[Term] {
        &self.entries[term.index()].remembers
    }

    /// The `a` of `G a`.
    pub(super) fn kept_for_ever(&self, term: Term) -> Option<Term> {
        match *self.node(term) {
            Node::Until(Term::TRUE, broken) if term.is_negated() => Some(!broken),
            _ => None,
        }
    }

    pub(super) fn add<A: Clone + PartialEq>(
        &mut self,
        formula: &Formula<A>,
        in_step: bool,
        conditions: &mut Vec<Condition<A>>,
    ) -> Result<Term, AutomatonError> {
        let condition = match formula {
            Formula::Atom(atom) if in_step => Some(Condition::Step(atom.clone())),
            Formula::Constant(_) | Formula::Not(_) => None,
            _ if !in_step && formula.is_local() => Some(Condition::State(formula.clone())),
            _ => None,
        };
        if let Some(condition) = condition {
            let known = conditions.iter().position(|other| *other == condition);
            let index = known.unwrap_or(conditions.len());
            conditions.extend(known.is_none().then_some(condition));
            return Ok(self.intern(Node::Condition(index)));
        }
        let in_step = in_step || matches!(formula.as_linear(), Some(Linear::Step(_)));
        let operands = formula.operands().into_iter().map(|a| self.add(a, in_step, conditions));
        let all = operands.collect::<Result<Vec<Term>, _>>()?;
        Ok(match (formula, all.as_slice()) {
            (Formula::Constant(value), _) => Term::FALSE.negated_if(*value),
            (Formula::Not(_), &[a]) => !a,
            (Formula::And(_), _) => self.and(all),
            (Formula::Or(_), _) => !self.and(all.into_iter().map(Not::not)),
            (Formula::Implies(..), &[a, b]) => !self.and([a, !b]),
            (Formula::Iff(..), &[a, b]) => {
                let ways = [!self.and([a, b]), !self.and([!a, !b])];
                !self.and(ways)
            }
            (Formula::Linear(linear), _) => match **linear {
                Linear::Unary(prefix, _) => self.unary(prefix, all[0]),
                Linear::Binary(_, infix, _) => self.binary(all[0], infix, all[1]),
                Linear::Step(_) => all[0],
            },
            _ => return Err(AutomatonError::NotLinear),
        })
    }

    fn unary(&mut self, prefix: Prefix, a: Term) -> Term {
        match prefix {
            Prefix::Next if a.index() == 0 => a,
            Prefix::Next => self.intern(Node::Next(a)),
            Prefix::Eventually => self.binary(Term::TRUE, Infix::Until, a),
            Prefix::Always => !self.binary(Term::TRUE, Infix::Until, !a),
            Prefix::Yesterday => self.intern(Node::Yesterday(a)),
            Prefix::Once => self.binary(Term::TRUE, Infix::Since, a),
            Prefix::Historically => !self.binary(Term::TRUE, Infix::Since, !a),
        }
    }

    fn binary(&mut self, a: Term, infix: Infix, b: Term) -> Term {
        match infix {
            Infix::Until | Infix::Since if b.index() == 0 || a == Term::FALSE || a == b => b,
            Infix::Until => self.until(a, b),
            Infix::Since => self.intern(Node::Since(a, b)),
            Infix::Release => !self.binary(!a, Infix::Until, !b),
            Infix::WeakUntil => {
                let neither = self.and([!a, !b]);
                !self.binary(!b, Infix::Until, neither)
            }
        }
    }

    /// `G (a & b)` becomes `G a & G b`, whose parts the tableau can recognise one by one.
    fn until(&mut self, a: Term, b: Term) -> Term {
        match self.node(b).clone() {
            Node::And(all) if a == Term::TRUE && b.is_negated() && self.looks_ahead(b) => {
                let each: Vec<_> =
                    all.into_iter().map(|part| self.unary(Prefix::Always, part)).collect();
                !self.and(each)
            }
            _ => self.intern(Node::Until(a, b)),
        }
    }

    fn and(&mut self, parts: impl IntoIterator<Item = Term>) -> Term {
        let mut all = Vec::new();
        for part in parts {
            match self.node(part) {
                Node::And(inner) if !part.is_negated() => all.extend(inner),
                _ => all.push(part),
            }
        }
        // What the present decides comes first, so that it is tried first.
        all.sort_unstable_by_key(|&part| (self.looks_ahead(part), part));
        all.dedup();
        match *all.as_slice() {
            _ if all.contains(&Term::FALSE) => Term::FALSE,
            _ if all.windows(2).any(|pair| pair[0] == !pair[1]) => Term::FALSE,
            [only] => only,
            _ => self.intern(Node::And(all)),
        }
    }

    fn intern(&mut self, node: Node) -> Term {
        if let Some(&known) = self.numbers.get(&node) {
            return known;
        }
        let term = Term(2 * self.entries.len());
        let operands = node.operands();
        let looks_ahead = matches!(node, Node::Next(_) | Node::Until(..))
            || operands.iter().any(|&a| self.looks_ahead(a));
        let mut remembers: Vec<Term> =
            operands.iter().flat_map(|&a| self.remembers(a)).copied().collect();
        match node {
            Node::Yesterday(a) => remembers.push(a),
            Node::Since(..) => remembers.push(term),
            _ => {}
        }
        remembers.sort_unstable();
        remembers.dedup();
        self.numbers.insert(node.clone(), term);
        self.entries.push(Entry { node, looks_ahead, remembers });
        term
    }
}
