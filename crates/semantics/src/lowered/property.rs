//! Properties. Their quantifiers stay, since who is left out decides what they range over.

use std::fmt;
use std::sync::Arc;

use vgoal_syntax::Span;
use vgoal_syntax::formula::{Bounds, Formula, Logic, Query};

use super::{Arithmetic, Comparison, Expression, Pattern};
use crate::index::{DomainId, ParamId, Predicate, Slot};

pub(crate) struct Property {
    pub(crate) name: String,
    pub(crate) span: Span,
    pub(crate) logic: Logic,
    pub(crate) text: String,
    pub(crate) requirement: String,
    pub(crate) query: Query<Proposition>,
    /// The bounds of the query, which are filled in once the params have values.
    pub(crate) bounds: Option<Bounds<Arithmetic>>,
    /// The params in these and in all other bounds.
    pub(crate) params: Vec<ParamId>,
    /// The indexes of the rewards that it names.
    pub(crate) rewards: Vec<usize>,
    /// The ids of the agents that it mentions other than through a variable.
    pub(crate) agents: Vec<usize>,
    pub(crate) is_added: bool,
}

/// What stands at a leaf of a formula, and how it was written.
#[derive(Clone)]
pub(crate) struct Proposition {
    pub(crate) text: Arc<str>,
    pub(crate) kind: PropositionKind,
}

#[derive(Clone)]
pub(crate) enum PropositionKind {
    /// The label of the whole system that has this index.
    System(usize),
    Deadlock,
    View {
        agent: Expression,
        wanted: bool,
        predicate: Predicate,
        arguments: Vec<Expression>,
    },
    /// Without arguments it has every action of that name, and otherwise just one.
    Does {
        agent: Expression,
        actions: Vec<Predicate>,
        arguments: Vec<Expression>,
    },
    /// It has no count, and so does not depend on the state.
    Comparison(Comparison),
    Counting(Arc<Counting>),
    Quantified(Arc<Quantified>),
    Bounded(Arc<Bounded>),
}

/// A comparison with counts.
#[derive(Clone)]
pub(crate) struct Counting {
    pub(crate) comparison: Comparison,
    /// Each as it is written, and as the `exists` whose witnesses it counts.
    pub(crate) counts: Vec<(String, Quantified)>,
}

/// An operator whose bounds depend on params or variables.
pub(crate) struct Bounded {
    pub(crate) bounds: Bounds<Arithmetic>,
    pub(crate) formula: Formula<Proposition>,
}

#[derive(Clone)]
pub(crate) struct Quantified {
    pub(crate) is_forall: bool,
    pub(crate) variables: Vec<Binder>,
    pub(crate) body: Formula<Proposition>,
}

/// A variable of a formula. Its slot is the number of variables that are bound further out.
#[derive(Clone)]
pub(crate) struct Binder {
    pub(crate) name: String,
    /// With its domain.
    pub(crate) text: String,
    pub(crate) slot: Slot,
    pub(crate) domain: DomainId,
    /// A value is skipped if one of these then names an agent that is left out.
    pub(crate) agents: Vec<Expression>,
}

/// One use, in a property, of an atom of some agent. Any variable in it stands for anything.
pub(crate) struct ViewedAtom {
    /// The text of the proposition that uses it.
    pub(crate) text: Arc<str>,
    /// That text without the agent.
    pub(crate) atom_text: String,
    pub(crate) wanted: bool,
    pub(crate) atom: Pattern,
    /// Whether one of its terms never has a value.
    pub(crate) is_void: bool,
}

impl Property {
    /// All its propositions from left to right, each before those within it.
    pub(crate) fn propositions(&self) -> impl Iterator<Item = &Proposition> {
        let mut pending: Vec<&Proposition> = self.query.atoms().collect();
        pending.reverse();
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            let bodies = next.binders().into_iter().map(|quantified| &quantified.body);
            let inner = bodies.chain(next.bounded().map(|bounded| &bounded.formula));
            pending.extend(inner.flat_map(Formula::atoms).rev());
            Some(next)
        })
    }
}

impl fmt::Display for Proposition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl From<Quantified> for Proposition {
    fn from(quantified: Quantified) -> Self {
        let word = if quantified.is_forall { "forall" } else { "exists" };
        let variables: Vec<&str> =
            quantified.variables.iter().map(|variable| &*variable.text).collect();
        let text = format!("({word} {}. {})", variables.join(", "), quantified.body).into();
        Self { text, kind: PropositionKind::Quantified(Arc::new(quantified)) }
    }
}

impl Proposition {
    pub(crate) fn quantified(&self) -> Option<&Quantified> {
        if let PropositionKind::Quantified(quantified) = &self.kind {
            Some(quantified)
        } else {
            None
        }
    }

    pub(crate) fn counting(&self) -> Option<&Counting> {
        if let PropositionKind::Counting(counting) = &self.kind { Some(counting) } else { None }
    }

    /// Its quantifier, or its counts.
    pub(crate) fn binders(&self) -> Vec<&Quantified> {
        let counts = self.counting().into_iter().flat_map(|counting| &counting.counts);
        counts.map(|(_, count)| count).chain(self.quantified()).collect()
    }

    pub(crate) fn bounded(&self) -> Option<&Bounded> {
        if let PropositionKind::Bounded(bounded) = &self.kind { Some(bounded) } else { None }
    }

    /// Its terms, also those under a quantifier.
    pub(crate) fn terms(&self) -> Vec<&Expression> {
        match &self.kind {
            PropositionKind::System(_) | PropositionKind::Deadlock => Vec::new(),
            PropositionKind::View { agent, arguments, .. }
            | PropositionKind::Does { agent, arguments, .. } => {
                [agent].into_iter().chain(arguments).collect()
            }
            PropositionKind::Comparison(comparison) => comparison.sides.iter().collect(),
            PropositionKind::Counting(counting) => {
                let counted = counting.counts.iter().flat_map(|(_, count)| count.body.atoms());
                counting.comparison.sides.iter().chain(counted.flat_map(Self::terms)).collect()
            }
            PropositionKind::Quantified(quantified) => {
                quantified.body.atoms().into_iter().flat_map(Self::terms).collect()
            }
            PropositionKind::Bounded(bounded) => {
                bounded.formula.atoms().into_iter().flat_map(Self::terms).collect()
            }
        }
    }
}

/// Whether a formula speaks of one state alone, also within its quantifiers.
pub(crate) fn is_local(formula: &Formula<Proposition>) -> bool {
    let is_local_within = |atom: &&Proposition| {
        atom.bounded().is_none() && atom.quantified().is_none_or(|inner| is_local(&inner.body))
    };
    formula.is_local() && formula.atoms().iter().all(is_local_within)
}

/// Whether a formula looks at nothing but the past and the present step, also within its quantifiers.
pub(crate) fn is_past(formula: &Formula<Proposition>) -> bool {
    let is_past_within = |atom: &&Proposition| {
        atom.bounded().is_none() && atom.quantified().is_none_or(|inner| is_past(&inner.body))
    };
    formula.is_past() && formula.atoms().iter().all(is_past_within)
}

/// Whether it is a pair of formulas about one state, perhaps under `forall`.
pub(crate) fn is_response(formula: &Formula<Proposition>) -> bool {
    match formula {
        Formula::Atom(atom) => {
            atom.quantified().is_none_or(|all| all.is_forall && is_response(&all.body))
        }
        _ => is_local(formula),
    }
}
