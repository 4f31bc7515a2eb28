//! The properties to check: the default ones and the user's, over named labels.

mod defaults;
pub(crate) mod expansion;
mod questions;
mod triviality;

use num_traits::One;
use vgoal_syntax::Span;
use vgoal_syntax::formula::{Comparison, Formula, Linear, Logic, Path, Prefix, Query};

pub(crate) use self::defaults::BUILTINS;
pub(crate) use self::questions::Questions;
use crate::{Atom, Status};

/// A property that every specification is checked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Builtin {
    /// No agent ever lacks one of its safety atoms.
    Safety,
    /// Some run ends without an error.
    CanSucceed,
    /// The system can always still end. In an endless one: each goal can always still end.
    NoTrap,
    /// On some run, it can end from every state without an error.
    MayFinish,
    /// The probability of ending without an error.
    Success,
    /// The probability of a crash.
    Crash,
    /// The probability that some agent halts.
    Halt,
    /// The probability of ending.
    Final,
    /// The expected number of cycles until the end.
    Cycles,
    /// No state is a deadlock. It is checked only [on request](crate::Scenario::requested).
    NoDeadlock,
    /// Every fair run ends. In an endless system: on no fair run does an agent keep one goal for
    /// ever. It is checked only [on request](crate::Scenario::requested).
    NoStarvation,
}

/// What a label of a formula asks of a state.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Label {
    /// Something about the whole system, such as `final`.
    System(fn(Status) -> bool),
    /// That an atom is in the view of the agent with this index in
    /// [`Program::agents`](crate::Program::agents).
    View(usize, Atom),
    /// That an atom is among the goals of the agent with this index.
    Goal(usize, Atom),
    /// That the state [is a deadlock](crate::Runner::is_deadlock).
    Deadlock,
    /// A formula with a quantifier.
    Quantified,
}

/// A property in one logic.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Form {
    /// The formula as it was written.
    pub text: String,
    /// The formula over the names of [`Program::labels`](crate::Program::labels).
    pub query: Query,
}

impl Form {
    /// The formula, if it has an operator of LTL and so is about fair runs.
    pub fn linear(&self) -> Option<&Formula> {
        match &self.query {
            Query::Holds(formula) if formula.is_linear() => Some(formula),
            _ => None,
        }
    }

    /// If it is `G a`, and `a` [does not look ahead](Formula::is_past), then `a`. Where that is
    /// about one state alone, the property is an [invariant](Property::invariant) instead.
    pub fn past_invariant(&self) -> Option<&Formula> {
        match self.linear()?.as_linear()? {
            Linear::Unary(Prefix::Always, operand) if operand.is_past() => Some(operand),
            _ => None,
        }
    }
}

/// A named question about the system: in LTL, or in CTL, PCTL or both.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Property {
    /// Its name.
    pub name: String,
    /// Which default property it is, if any.
    pub builtin: Option<Builtin>,
    /// Where the user wrote it.
    pub span: Span,
    /// The comment lines directly above it, which say in plain words what it requires.
    pub requirement: String,
    /// Whether it came with the [`Overrides`](crate::Overrides), and so was asked for by name.
    pub is_added: bool,
    /// If it holds in every system in which some of its atoms never hold, and the rules cannot
    /// make them hold, then those atoms.
    pub impossible_atoms: Vec<String>,
    /// Its quantifiers that range over nothing in this scenario, each like `r in R`.
    pub empty_quantifiers: Vec<String>,
    /// If not, its formula has not been written out.
    pub(crate) is_selected: bool,
    form: Form,
    logic: Logic,
    pctl_twin: Option<Form>,
    /// The ids of the agents that it mentions.
    pub(crate) agents: Vec<usize>,
    /// The params in its bounds.
    pub(crate) params: Vec<crate::index::ParamId>,
    /// The indexes of the rewards that it names.
    pub(crate) rewards: Vec<usize>,
    premises: Vec<Form>,
    has_assumption: bool,
    /// For each pair of a response, the values of its variables.
    instances: Vec<String>,
}

impl Property {
    /// Its LTL or CTL form if it has one, and otherwise its PCTL form.
    pub fn form(&self) -> &Form {
        &self.form
    }

    /// Its form in one logic, if it has one.
    pub fn form_in(&self, logic: Logic) -> Option<&Form> {
        match (logic, self.logic) {
            (asked, written) if asked == written => Some(&self.form),
            // An invariant is the same in both.
            (Logic::Ctl, Logic::Ltl) => self.form.linear().is_none().then_some(&self.form),
            (Logic::Pctl, _) => self.pctl_twin.as_ref(),
            _ => None,
        }
    }

    /// Whether it is an [invariant](Self::invariant), or one [of the past](Form::past_invariant).
    pub fn can_be_proved(&self) -> bool {
        self.invariant().is_some() || self.form.past_invariant().is_some()
    }

    /// Whether its formula is complete only once an exploration has found the goals.
    #[doc(hidden)]
    pub fn asks_of_each_goal(&self) -> bool {
        matches!(self.builtin, Some(Builtin::NoTrap | Builtin::NoStarvation))
    }

    /// If it is `AG a` or `P>=1 [G a]`, and `a` is about one state, then `a`.
    pub fn invariant(&self) -> Option<&Formula> {
        let path = match &self.form.query {
            // It looks like one where an exploration has found no goal, and another may find some.
            _ if self.builtin == Some(Builtin::NoTrap) => return None,
            Query::Holds(Formula::All(path)) => path,
            Query::Holds(Formula::Probability(bound, path))
                if bound.comparison == Comparison::AtLeast && bound.threshold.value().is_one() =>
            {
                path
            }
            _ => return None,
        };
        match &**path {
            Path::Always(operand, None) if operand.is_local() => Some(operand),
            _ => None,
        }
    }

    /// Whether it holds in every system in which the labels always have the values that `known`
    /// gives. It errs towards no.
    pub fn holds_given(&self, known: &dyn Fn(&str) -> Option<bool>) -> bool {
        triviality::always_holds(&self.form.query, known)
    }

    /// If it asks for response times: for each instance the values of its variables, like `r = R1`,
    /// what begins a wait, and what ends it.
    pub fn responses(&self) -> impl Iterator<Item = (&str, &Formula, &Formula)> {
        let pairs = match &self.form.query {
            Query::Response(Formula::And(pairs)) => &pairs[..],
            _ => &[],
        };
        self.instances.iter().zip(pairs).filter_map(|(instance, pair)| match pair {
            Formula::Implies(from, to) => Some((instance.as_str(), &**from, &**to)),
            _ => None,
        })
    }

    /// The premises of the implications in one of the user's properties. Under a quantifier, a
    /// premise's query says that it holds for some value.
    pub fn premises(&self) -> &[Form] {
        &self.premises
    }

    /// Whether it is in LTL and its outermost operator is `->`. The first of its
    /// [premises](Self::premises) is then about the start of a run, and says which runs count.
    pub fn has_assumption(&self) -> bool {
        self.has_assumption
    }
}
