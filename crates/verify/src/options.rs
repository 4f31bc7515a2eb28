//! How to verify.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

use vgoal_checker::{BYTES_PER_STATE, DEFAULT_PRECISION};
use vgoal_external::{Tool, ToolError};

use vgoal_answers::Engine;

/// How to verify.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options<'a> {
    /// The limits of the exploration.
    pub explore: vgoal_explorer::Options<'a>,
    /// The relative error that numbers must be within.
    pub precision: f64,
    /// Who answers.
    pub engines: Vec<Engine>,
    /// How to use the outside checkers among them.
    pub outside: Outside,
    /// The names of the properties to check, or none for all. With just invariants and the
    /// built-in engine, the search keeps no transitions and stops when all have failed.
    pub only: Vec<String>,
    /// Whether to count the mental states.
    pub count_mental_states: bool,
    /// Whether to work out how crashes and halts come about, and under free choices the worst cases.
    pub analyse_faults: bool,
}

impl Default for Options<'_> {
    fn default() -> Self {
        let mut explore = vgoal_explorer::Options::default();
        explore.reserve_per_state = BYTES_PER_STATE;
        Self {
            explore,
            precision: DEFAULT_PRECISION,
            engines: vec![Engine::Builtin],
            outside: Outside::default(),
            only: Vec::new(),
            count_mental_states: false,
            analyse_faults: false,
        }
    }
}

/// How to use the outside checkers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outside {
    /// Whether they get the bisimulation quotient rather than the whole graph.
    pub minimize: bool,
    /// How long one run of one of them may take.
    pub timeout: Duration,
    pub(crate) nusmv: ToolPath,
    pub(crate) storm: ToolPath,
}

impl Default for Outside {
    fn default() -> Self {
        Self {
            minimize: true,
            timeout: Duration::from_secs(600),
            nusmv: ToolPath::of(Tool::Nusmv),
            storm: ToolPath::of(Tool::Storm),
        }
    }
}

/// Where a tool is. It is looked for only once, however many programs are verified.
#[derive(Clone, Debug)]
pub(crate) struct ToolPath {
    tool: Tool,
    found: OnceLock<PathBuf>,
}

impl ToolPath {
    fn of(tool: Tool) -> Self {
        Self { tool, found: OnceLock::new() }
    }

    pub(crate) fn locate(&self) -> Result<&Path, ToolError> {
        if let Some(path) = self.found.get() {
            return Ok(path);
        }
        let path = self.tool.locate()?;
        Ok(self.found.get_or_init(|| path))
    }
}
