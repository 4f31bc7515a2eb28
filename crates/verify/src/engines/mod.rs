//! The engines, one in each file, and which of them an [`Engine`] stands for.

pub(crate) mod builtin;
pub(crate) mod invariant_search;
mod labels;
mod nusmv;
mod outside;
pub(crate) mod procedure;
mod storm;

use vgoal_semantics::Property;

use self::procedure::DecisionProcedure;
use crate::options::Options;
use vgoal_answers::Engine;

/// Who answers in the name of `engine`, when these properties are selected.
pub(crate) fn procedure_for(
    engine: Engine,
    properties: &[&Property],
    options: &Options<'_>,
) -> &'static dyn DecisionProcedure {
    match engine {
        Engine::Builtin if invariant_search::suffices(properties, options) => {
            &invariant_search::InvariantSearch
        }
        Engine::Builtin => &builtin::BuiltinChecker,
        Engine::Nusmv => &nusmv::Nusmv,
        Engine::Storm => &storm::Storm,
        _ => unreachable!("this crate has all engines"),
    }
}
