//! Changes to a specification from outside it.

use vgoal_syntax::Number;
use vgoal_syntax::ast::{self, Definition, Name};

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
    /// If not empty, the names of the only properties that will be asked. The user's others are
    /// [skipped](crate::Program::skipped), and cost nothing.
    pub only: Vec<String>,
}
