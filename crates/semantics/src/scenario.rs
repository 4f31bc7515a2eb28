//! Which system a specification is to stand for, and what is asked of it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use vgoal_syntax::ast::{self, Definition, Name};
use vgoal_syntax::{Number, Rational};

/// All that may differ between two programs of one specification. By default nothing does.
///
/// ```
/// # use vgoal_semantics::Program;
/// let program = Program::from_text("const N = 2; agent R[i in 1..N] { goals [done]; }")?;
/// let larger = program.vary(|scenario| {
///     scenario.set("N", vgoal_syntax::Rational::from_integer(5.into()));
///     scenario.without.insert("R1".into());
/// });
/// assert_eq!(larger.unwrap().agents().len(), 4);
/// # Ok::<(), vgoal_semantics::InvalidSpec>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Scenario {
    /// Changes that somebody wrote as text. They are checked like the specification itself, and
    /// the other fields apply on top of them.
    pub overrides: Arc<Overrides>,
    /// Values of params and consts. `None` leaves a param open. Unknown names are passed over.
    pub values: BTreeMap<String, Option<Rational>>,
    /// Goal lists by agent, each as the [texts](crate::GoalBase::text) of its bases.
    pub goals: BTreeMap<String, Vec<String>>,
    /// The agents that are left out.
    pub without: BTreeSet<String>,
    /// Whether it stands for every goal list, of any length, over the bases in each agent's list.
    pub any_goals: bool,
    /// Whether nobody is slow and no message is late or lost, whatever the timing says.
    pub lockstep: bool,
    /// If not empty, the names of the only properties that will be asked. The user's others are
    /// [skipped](crate::Program::skipped), and cost nothing.
    pub only: Vec<String>,
    /// The names of default properties that exist only on request, such as `no_deadlock`. Other
    /// names are passed over.
    pub requested: BTreeSet<String>,
}

impl Scenario {
    /// Gives a param or a const a value.
    pub fn set(&mut self, name: &str, value: Rational) {
        self.values.insert(name.to_owned(), Some(value));
    }
}

/// Changes to a specification, as the command line makes them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Overrides {
    /// New goal lists, by agent. Of two for one agent the later counts.
    pub goals: Vec<(Name, Vec<ast::GoalBase>)>,
    /// Agents to leave out.
    pub without: Vec<Name>,
    /// New values of params and consts.
    pub params: Vec<Definition<Number>>,
    /// Entries of timing that come before the specification's own.
    pub timing: Vec<ast::TimingEntry>,
    /// Further properties.
    pub properties: Vec<Definition<ast::Property>>,
}
