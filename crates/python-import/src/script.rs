//! What the abstract interpreter has learned of a script.

use std::collections::{BTreeMap, BTreeSet};

use ruff_text_size::TextRange;

use crate::environment::{Environment, ScopeId};
use crate::heap::Heap;
use crate::number::Reliance;
use crate::value::{Arguments, PyValue};

/// A place after which any name and any object may have changed.
#[derive(Clone, Copy)]
pub(crate) struct Havoc {
    pub(crate) range: TextRange,
    pub(crate) cause: HavocCause,
}

#[derive(Clone, Copy)]
pub(crate) enum HavocCause {
    /// `exec`, `globals()` and the like.
    Reflection,
    /// A class whose methods run where no call is written.
    ImplicitCalls,
    /// The limit of work or of depth.
    Limit,
}

/// A call of `interpreter` or `system_generation`, with all as it was at that moment.
pub(crate) struct Launch {
    pub(crate) is_interpreter: bool,
    pub(crate) arguments: Arguments,
    pub(crate) range: TextRange,
    pub(crate) is_conditional: bool,
    /// Whether it stands in a function that nothing is seen to call.
    pub(crate) is_uncalled: bool,
    pub(crate) scope: ScopeId,
    pub(crate) heap: Heap,
    pub(crate) havoc: Option<Havoc>,
    /// The values that the parts' usual names had.
    pub(crate) usual: BTreeMap<&'static str, PyValue>,
}

pub(crate) struct Script {
    pub(crate) heap: Heap,
    pub(crate) environment: Environment,
    pub(crate) launches: Vec<Launch>,
    pub(crate) havoc: Option<Havoc>,
    /// A call past the limit of those that are kept, which may differ from them.
    pub(crate) dropped_launch: Option<TextRange>,
    /// A `from ... import *` of an unknown module.
    pub(crate) star_import: Option<TextRange>,
    /// The names of all agents that it creates, listed or not.
    pub(crate) agent_names: BTreeSet<String>,
    /// Whether its own `Agent` has a method that [sounds harmless](crate::survey::sounds_harmless)
    /// and may not be.
    pub(crate) has_changing_getter: bool,
    pub(crate) reliance: Reliance,
}

impl Script {
    pub(crate) fn new() -> Self {
        Self {
            heap: Heap::new(),
            environment: Environment::new(),
            launches: Vec::new(),
            havoc: None,
            dropped_launch: None,
            star_import: None,
            agent_names: BTreeSet::new(),
            has_changing_getter: false,
            reliance: Reliance::default(),
        }
    }
}
