//! The lowered form of a specification: names are resolved, variables classified, and only what is
//! valid can be said. All that comes after [`lower`](crate::frontend::lower) matches it exhaustively.

mod expression;
mod property;
mod renumber;
mod rule;
mod timing;
mod weight;

use std::collections::BTreeMap;

use vgoal_syntax::ast::Name;
use vgoal_syntax::{Rational, Span};

pub(crate) use self::expression::{Comparison, Expression};
pub(crate) use self::property::{
    Binder, Bounded, Counting, Property, Proposition, PropositionKind, Quantified, ViewedAtom,
    is_local, is_past, is_response,
};

pub(crate) use self::rule::{
    Argument, Change, Condition, Count, Effect, Literal, Message, Pattern, Purpose, Revision, Role,
    Rule, RuleKind, Term, Variable,
};
pub(crate) use self::timing::{Timing, TimingEntry};
pub(crate) use self::weight::{Arithmetic, Reward, Selector, Weight};
use crate::Atom;
use crate::index::{BaseId, Symbol};
use crate::vocabulary::Vocabulary;
use crate::whole::Whole;

#[derive(Default)]
pub(crate) struct Model {
    pub(crate) vocabulary: Vocabulary,
    pub(crate) params: Vec<Param>,
    /// The params before the scenario gave them values.
    pub(crate) declared_params: Vec<Param>,
    pub(crate) consts: Vec<(Name, Whole)>,
    pub(crate) is_endless: bool,
    /// Each in the order written, without repeats.
    pub(crate) domains: Vec<Vec<Constant>>,
    /// Also those that no list has, or only one that was replaced.
    pub(crate) bases: Vec<GoalBase>,
    pub(crate) agents: Vec<Agent>,
    pub(crate) shared_predicates: Vec<Name>,
    pub(crate) shared_beliefs: Vec<Pattern>,
    pub(crate) facts: Vec<Pattern>,
    pub(crate) rules: Vec<Rule>,
    /// Those with a selector come first.
    pub(crate) weights: Vec<Weight>,
    pub(crate) rewards: Vec<Reward>,
    pub(crate) timing: Timing,
    pub(crate) safety: Vec<Pattern>,
    pub(crate) faults: Vec<(Severity, Pattern)>,
    pub(crate) properties: Vec<Property>,
    /// Each use, in a property, of an atom of some agent.
    pub(crate) views: Vec<ViewedAtom>,
    /// The names that a Python script lists as constants.
    pub(crate) listed_constants: Vec<Name>,
}

#[derive(Clone, PartialEq)]
pub(crate) struct Param {
    pub(crate) name: String,
    /// `None` while it is open.
    pub(crate) value: Option<Rational>,
}

impl Param {
    pub(crate) fn with_values(
        params: &[Param],
        values: &BTreeMap<String, Option<Rational>>,
    ) -> Vec<Param> {
        let with_value = |Param { name, value }: &Param| Param {
            name: name.clone(),
            value: values.get(name).unwrap_or(value).clone(),
        };
        params.iter().map(with_value).collect()
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Constant {
    pub(crate) symbol: Symbol,
    pub(crate) span: Span,
}

pub(crate) struct GoalBase {
    pub(crate) text: String,
    pub(crate) atoms: Vec<Pattern>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum AgentKind {
    Agent,
    Service,
    Environment,
}

impl AgentKind {
    /// Whether it has a part in the shared beliefs.
    #[inline]
    pub(crate) fn is_sharing(self) -> bool {
        match self {
            Self::Agent | Self::Environment => true,
            Self::Service => false,
        }
    }
}

pub(crate) struct Agent {
    pub(crate) name: Symbol,
    pub(crate) kind: AgentKind,
    pub(crate) is_left_out: bool,
    pub(crate) beliefs: Vec<Pattern>,
    pub(crate) goals: Vec<BaseId>,
    /// Its parts of [`Model::safety`].
    pub(crate) safety: Vec<std::ops::Range<usize>>,
}

/// What believing a fault atom does.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Severity {
    Error,
    Halt,
    Crash,
}

impl Model {
    /// Whether a literal with this atom must hold for every value of an empty domain, and so does.
    pub(crate) fn is_vacuous(&self, rule: &Rule, atom: &Pattern) -> bool {
        let is_over_nothing = |variable: &Variable| {
            variable.role == Role::Universal
                && variable.domain.is_some_and(|id| self.domains[id].is_empty())
        };
        let mut written = atom.variables().flat_map(|slot| rule.written_variables(slot));
        written.any(|slot| is_over_nothing(&rule.variables[slot]))
    }

    pub(crate) fn initial_beliefs(&self) -> impl Iterator<Item = &Pattern> {
        self.agents.iter().flat_map(|agent| &agent.beliefs).chain(&self.shared_beliefs)
    }

    pub(crate) fn goal_atoms(&self) -> impl Iterator<Item = &Pattern> {
        self.bases.iter().flat_map(|base| &base.atoms)
    }

    /// The initial beliefs, the goals and the facts.
    pub(crate) fn data(&self) -> impl Iterator<Item = &Pattern> {
        self.initial_beliefs().chain(self.goal_atoms()).chain(&self.facts)
    }

    /// The safety atoms and the fault atoms.
    pub(crate) fn watched_atoms(&self) -> impl Iterator<Item = &Pattern> {
        self.safety.iter().chain(self.faults.iter().map(|(_, atom)| atom))
    }

    /// Those, and the atoms of properties.
    pub(crate) fn asked_atoms(&self) -> impl Iterator<Item = &Pattern> {
        self.watched_atoms().chain(self.views.iter().map(|view| &view.atom))
    }

    /// Every atom outside the properties that is neither an action nor a message.
    pub(crate) fn belief_atoms(&self) -> impl Iterator<Item = &Pattern> {
        let in_rules = self.rules.iter().flat_map(|rule| {
            let is_belief = |&(purpose, _): &_| !matches!(purpose, Purpose::Send | Purpose::Enable);
            let concluded = rule.conclusions().into_iter().filter(is_belief).map(|(_, atom)| atom);
            rule.read_literals().map(|literal| &literal.atom).chain(concluded)
        });
        self.data().chain(in_rules).chain(self.watched_atoms())
    }

    /// The rules, and the alternatives of the counts in them.
    pub(crate) fn rules_and_counts(&self) -> impl Iterator<Item = &Rule> {
        self.rules.iter().flat_map(Rule::with_counts)
    }

    pub(crate) fn actions(&self) -> impl Iterator<Item = &Pattern> {
        self.rules.iter().flat_map(Rule::actions)
    }

    pub(crate) fn constraints(&self) -> impl Iterator<Item = &Pattern> {
        self.rules.iter().flat_map(Rule::constraints)
    }

    /// The word for an atom outside the rules.
    pub(crate) fn ground(&self, atom: &Pattern) -> Atom {
        self.vocabulary.atom(atom.predicate, atom.terms().filter_map(Term::constant))
    }

    /// The words for such atoms, as a sorted set.
    pub(crate) fn ground_set<'m>(&self, atoms: impl IntoIterator<Item = &'m Pattern>) -> Vec<Atom> {
        let mut set: Vec<Atom> = atoms.into_iter().map(|atom| self.ground(atom)).collect();
        set.sort_unstable();
        set.dedup();
        set
    }

    /// The name of an atom's predicate.
    pub(crate) fn name_of(&self, atom: &Pattern) -> &str {
        self.vocabulary.predicate_name(atom.predicate)
    }

    /// An atom as it is written, given the variables of its rule.
    pub(crate) fn text(&self, atom: &Pattern, variables: &[Variable]) -> String {
        let terms = atom.arguments.iter().map(|argument| self.term_text(argument.term, variables));
        crate::vocabulary::atom_text(self.name_of(atom), terms)
    }

    pub(crate) fn term_text<'m>(&'m self, term: Term, variables: &'m [Variable]) -> &'m str {
        match term {
            Term::Constant(symbol) => self.vocabulary.name(symbol),
            Term::Variable(slot) => &variables[slot.0 as usize].name.text,
        }
    }
}
