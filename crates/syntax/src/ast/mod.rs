//! The tree of a specification. Every node prints as vGOAL text.

pub(crate) mod bounds;
mod count;
pub(crate) mod label;
mod term;
mod timing;

use unicode_normalization::UnicodeNormalization;
use vgoal_logic::{Logic, Query};

pub use self::count::{Conjunction, Count, Counted};
pub use self::term::{Comparison, Computation, Entry, Quantified, Range, Relation, Variable};

use self::bounds::Bounds;
use self::label::Label;
pub use self::timing::{Hiccup, TimingEntry};
use crate::{Number, Span};

/// The name of the reward that is 1 for every step.
pub const STEP_REWARD: &str = "cycles";

/// A whole file. Repeated sections are joined.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Spec {
    /// `param p = 0.1;`, or `param p;` for an open one.
    pub params: Vec<Definition<Option<Number>>>,
    /// `const Cells = 3 * N;`
    pub consts: Vec<Definition<Name>>,
    /// `domain D = {a, b};`
    pub domains: Vec<Definition<Vec<Name>>>,
    /// `domain D = 1..N;`
    pub ranges: Vec<Definition<Range>>,
    /// Whether the file says `endless;`.
    pub endless: bool,
    /// `goal g = [at(2)];`
    pub goals: Vec<Definition<Vec<Atom>>>,
    /// Agents, services and environments, in the order of their declaration.
    pub agents: Vec<Agent>,
    /// The names of the predicates that all but services believe in common.
    pub shared_predicates: Vec<Name>,
    /// The initial shared beliefs.
    pub shared_beliefs: Vec<Atom>,
    /// More of them, with quantifiers.
    pub quantified_shared_beliefs: Vec<Quantified>,
    /// The bare atoms of the knowledge.
    pub facts: Vec<Atom>,
    /// More of them, with quantifiers.
    pub quantified_facts: Vec<Quantified>,
    /// The rules of all sections, in file order. One with `or` is here as its alternatives.
    pub rules: Vec<Rule>,
    /// The `probabilities` section: each action's weight.
    pub weights: Vec<Definition<Expression>>,
    /// Its entries that have arguments or quantifiers.
    pub weights_by_argument: Vec<Entry>,
    /// The entries of the `rewards` section, each under the name of its reward.
    pub rewards: Vec<Definition<Entry>>,
    /// The `timing` section.
    pub timing: Vec<TimingEntry>,
    /// The lines of the `safety` section.
    pub safety: Vec<Safety>,
    /// The atoms of the `faults` section.
    pub faults: Vec<(Fault, Atom)>,
    /// The `properties` section.
    pub properties: Vec<Definition<Property>>,
    /// The paths after `include` whose files were not read. A tree that has one is only a part.
    pub unread_includes: Vec<Name>,
    /// The names that a Python script lists as constants, which are then no forgotten variables.
    pub listed_constants: Vec<Name>,
    /// The names in text that had a syntax error. A later check should not call them unknown.
    pub unparsed_names: Vec<String>,
    /// The start of the file.
    pub span: Span,
    /// The size of the alternatives so far, which has a limit.
    pub(crate) written_out_bytes: usize,
}

/// A name and where it was written. Where a term stands, it may also be an expression.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Name {
    /// The name, with accents composed, or the expression as it is printed.
    pub text: String,
    /// Where it stands.
    pub span: Span,
    /// The parts of an expression.
    pub computed: Option<Box<Computation>>,
}

impl Name {
    /// A name. Both ways of writing an accented letter give the same one.
    pub fn new(text: &str, span: Span) -> Self {
        let text = if text.is_ascii() { text.to_owned() } else { text.nfc().collect() };
        Self { text, span, computed: None }
    }
}

/// A name and what it stands for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Definition<T> {
    /// The name.
    pub name: Name,
    /// What it stands for.
    pub value: T,
}

impl<T> Definition<T> {
    /// Gives `value` a name.
    pub fn new(name: Name, value: T) -> Self {
        Self { name, value }
    }
}

/// `name` or `name(term, ...)`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Atom {
    /// The predicate's name.
    pub name: Name,
    /// The arguments. One is a variable where its rule quantifies it.
    pub terms: Vec<Name>,
    /// Where it stands.
    pub span: Span,
}

/// An atom, perhaps under `not` or `a-goal-`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Literal {
    /// Whether it has `not`.
    pub negated: bool,
    /// Whether it has `a-goal-`.
    pub wanted: bool,
    /// The atom.
    pub atom: Atom,
    /// Where it stands.
    pub span: Span,
}

/// An `agent`, a `service` or an `environment`, or a fleet of them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Agent {
    /// Its name.
    pub name: Name,
    /// Whether it is a `service`.
    pub is_service: bool,
    /// Whether it is an `environment`.
    pub is_environment: bool,
    /// For a fleet, what stands in the square brackets.
    pub index: Option<Variable>,
    /// Its initial beliefs.
    pub beliefs: Vec<Atom>,
    /// More of them, with quantifiers.
    pub quantified_beliefs: Vec<Quantified>,
    /// The goal bases to achieve, one after another.
    pub goals: Vec<GoalBase>,
}

/// An entry of a goal list.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum GoalBase {
    /// The name of a `goal`.
    Named(Name),
    /// Atoms in square brackets.
    Inline(Vec<Atom>, Span),
}

impl GoalBase {
    /// Where it stands.
    pub fn span(&self) -> Span {
        match self {
            Self::Named(name) => name.span,
            Self::Inline(_, span) => *span,
        }
    }
}

/// A section that holds rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Section {
    /// What follows from beliefs.
    Knowledge,
    /// What the agent should do now.
    Constraints,
    /// Which actions that enables.
    Actions,
    /// What the agent sends.
    Messages,
    /// How messages and beliefs revise beliefs and goals.
    Events,
    /// What actions do.
    Effects,
}

impl Section {
    /// All sections, in the order in which a cycle uses them.
    pub const ALL: &[Section] = &[
        Self::Knowledge,
        Self::Constraints,
        Self::Actions,
        Self::Messages,
        Self::Events,
        Self::Effects,
    ];

    /// The word that opens the section.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Knowledge => "knowledge",
            Self::Constraints => "constraints",
            Self::Actions => "actions",
            Self::Messages => "messages",
            Self::Events => "events",
            Self::Effects => "effects",
        }
    }
}

/// A rule.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rule {
    /// The section that it stands in.
    pub section: Section,
    /// For an effect, the name of its action.
    pub label: Option<Name>,
    /// The quantified variables.
    pub variables: Vec<Variable>,
    /// The message that an event rule waits for.
    pub trigger: Option<Message>,
    /// The literals before `implies`.
    pub body: Vec<Literal>,
    /// The comparisons among them.
    pub comparisons: Vec<Comparison>,
    /// What comes after `implies`. An effect without that word has no literals here.
    pub conclusion: Conclusion,
    /// Whether it is one alternative of a rule with `or`. They all have the span of that.
    pub is_alternative: bool,
    /// Where it stands.
    pub span: Span,
}

impl Rule {
    /// Every term before `implies`.
    pub fn body_terms(&self) -> impl Iterator<Item = &Name> {
        let trigger = self.trigger.iter().flat_map(Message::terms);
        let compared = self.comparisons.iter().flat_map(|test| [&test.left, &test.right]);
        trigger.chain(self.body.iter().flat_map(|literal| &literal.atom.terms)).chain(compared)
    }

    /// Every term after `implies`.
    pub fn conclusion_terms(&self) -> impl Iterator<Item = &Name> {
        let receivers = self.conclusion.parts().iter().filter_map(|part| match part {
            Conclusion::Send(message) => Some(&message.party),
            _ => None,
        });
        receivers.chain(self.conclusion.atoms().flat_map(|atom| &atom.terms))
    }
}

/// The sign after `send` or `sent`. A trigger matches only messages of its own mood.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Mood {
    /// `:`
    Tell,
    /// `!`
    Request,
    /// `?`
    Ask,
}

/// A message, as it is sent or waited for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Message {
    /// Its mood.
    pub mood: Mood,
    /// The receiver in a send, the sender in a trigger.
    pub party: Name,
    /// Its content.
    pub atom: Atom,
    /// Where it stands.
    pub span: Span,
}

impl Message {
    /// The party, then the atom's arguments.
    pub fn terms(&self) -> impl Iterator<Item = &Name> {
        [&self.party].into_iter().chain(&self.atom.terms)
    }
}

/// What a rule concludes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Conclusion {
    /// Literals joined by `and`.
    Literals(Vec<Literal>),
    /// `send:(to) atom`, in any mood.
    Send(Message),
    /// `insert atom`
    Insert(Atom),
    /// `delete atom`
    Delete(Atom),
    /// `adopt atom`
    Adopt(Atom),
    /// `drop atom`
    Drop(Atom),
    /// `delete all`
    DeleteAll,
    /// `drop all`
    DropAll,
    /// `drop allgoals`
    DropAllGoals,
    /// Two or more of these joined by `and`. Each has a verb.
    Several(Vec<Conclusion>),
}

impl Conclusion {
    /// Those of [`Self::Several`], or else just this.
    pub fn parts(&self) -> &[Conclusion] {
        if let Self::Several(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    /// The atoms that it mentions.
    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.parts().iter().flat_map(Self::atoms_of_part)
    }

    fn atoms_of_part(&self) -> impl Iterator<Item = &Atom> {
        let (literals, single): (&[Literal], _) = match self {
            Self::Literals(literals) => (literals, None),
            Self::Send(message) => (&[], Some(&message.atom)),
            Self::Insert(a) | Self::Delete(a) | Self::Adopt(a) | Self::Drop(a) => (&[], Some(a)),
            Self::DeleteAll | Self::DropAll | Self::DropAllGoals | Self::Several(_) => (&[], None),
        };
        literals.iter().map(|literal| &literal.atom).chain(single)
    }
}

/// Arithmetic over numbers and params.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Expression {
    /// A number.
    Number(Number),
    /// The value of a param, a const or a variable.
    Param(Name),
    /// `-x`
    Negative(Box<Expression>),
    /// Two operands and what joins them.
    Binary(Box<Expression>, Operator, Box<Expression>),
    /// `?`, as a whole weight: nobody knows how the action is chosen.
    Free,
}

impl Expression {
    /// Each use of a param, from left to right.
    pub fn params(&self) -> Vec<&Name> {
        match self {
            Self::Number(_) | Self::Free => Vec::new(),
            Self::Param(name) => vec![name],
            Self::Negative(operand) => operand.params(),
            Self::Binary(left, _, right) => [left.params(), right.params()].concat(),
        }
    }
}

/// An arithmetic operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operator {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`
    Divide,
    /// `%`
    Remainder,
}

/// A line of the `safety` section.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Safety {
    /// The agents before the colon.
    pub agents: Vec<Name>,
    /// The atoms that each of them must always hold.
    pub atoms: Vec<Atom>,
}

/// What believing a fault atom does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// It marks an error.
    Error,
    /// It stops the agent.
    Halt,
    /// It stops the whole system.
    Crash,
}

/// A formula in one of the two logics.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Property {
    /// CTL or PCTL.
    pub logic: Logic,
    /// The formula.
    pub query: Query<Label>,
    /// If it asks for a number and its step bound uses names, that bound. It is yet to be
    /// [put in](Bounds::put_in_query).
    pub bounds: Option<Bounds>,
    /// The `k` of a quantile.
    pub open_steps: Option<Name>,
    /// The formula as it was written, on one line.
    pub text: String,
    /// The comment lines directly above it, without their `#`.
    pub requirement: String,
    /// Where it stands.
    pub span: Span,
}
