//! How to prove, and what comes of it.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::time::Duration;

use vgoal_aig::{Circuit, Lit};
use vgoal_answers::{Findings, Obstacle, PropertyResult};
use vgoal_budget::{Budget, Exhausted};
use vgoal_semantics::trace::Excerpt;
use vgoal_semantics::{LimitError, Program};
use vgoal_syntax::Diagnostic;

/// How to prove.
#[derive(Clone)]
#[non_exhaustive]
pub struct ProofOptions<'a> {
    /// The names of the properties to check, or none for all invariants.
    pub only: Vec<String>,
    /// Whether to decide every property that has a verdict. Without this, one that is no invariant
    /// is decided only if `only` names it, or it was [added](vgoal_semantics::Property::is_added).
    pub all: bool,
    /// The time and memory for all the work.
    pub budget: Budget,
    /// When to give up.
    pub timeout: Duration,
    /// The most memory for the whole process.
    pub max_bytes: Option<usize>,
    /// The most states to enumerate. With 0, only the circuit is used.
    pub max_states: Option<usize>,
    /// Whether to find an inductive invariant even where enumeration has settled the matter.
    pub wants_certificate: bool,
    /// As [for an exploration](vgoal_explorer::Options::short_traces).
    pub short_traces: bool,
    /// If not empty, the names of the only methods to use on the circuit. It is for tests.
    #[doc(hidden)]
    pub methods: &'a [&'a str],
    /// Hears how the work on the circuit goes.
    pub progress: Option<&'a (dyn Fn(ProofProgress) + Sync)>,
}

impl Default for ProofOptions<'_> {
    fn default() -> Self {
        Self {
            only: Vec::new(),
            all: false,
            methods: &[],
            budget: Budget::default(),
            timeout: Duration::from_secs(600),
            max_bytes: None,
            max_states: None,
            wants_certificate: false,
            short_traces: false,
            progress: None,
        }
    }
}

impl ProofOptions<'_> {
    /// The budget, within `max_bytes`.
    pub(super) fn whole_budget(&self) -> Budget {
        self.budget.within_memory(self.max_bytes)
    }

    /// Up to three methods have diagrams at a time.
    pub(super) fn bytes_for_diagrams(&self) -> usize {
        self.whole_budget().max_bytes().map_or(usize::MAX, |bytes| bytes / 4)
    }

    pub(super) fn allows(&self, method: &str) -> bool {
        self.methods.is_empty() || self.methods.contains(&method)
    }

    /// The options for a question on the side. It is not worth all the memory, unless the main
    /// question has `explored` as many states.
    pub(super) fn aside(&self, timeout: Duration, explored: usize) -> Self {
        const MOST_STATES: usize = 5_000_000;
        let max_states = Some(MOST_STATES.max(explored).min(self.max_states.unwrap_or(usize::MAX)));
        Self { timeout, max_states, wants_certificate: false, progress: None, ..self.clone() }
    }

    /// The budget for the work on the circuit. Its timeout starts now.
    pub(super) fn solver_budget(&self) -> Budget {
        let whole = self.whole_budget();
        // A solver's tables double, so they need room to spare.
        let max_bytes = whole.max_bytes().map(|bytes| bytes / 8 * 7);
        whole.within(self.timeout).within_memory(max_bytes)
    }
}

/// How far the work on the circuit has come.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct ProofProgress {
    /// The size of the circuit, or 0 while it is being made.
    pub gates: usize,
    /// How many views are finished, and how many there are.
    pub views: (usize, usize),
    /// No open invariant breaks within this many cycles.
    pub cycles: Option<usize>,
    /// The invariants without a verdict.
    pub open: usize,
    /// The other properties without one.
    pub others: usize,
    /// For those, the size of the diagram of all reachable states, once it is found.
    pub nodes: Option<usize>,
    /// Whether all that is left is the second check, in lockstep.
    pub is_in_lockstep: bool,
}

/// The largest smaller fleet for which an undecided property was decided.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SmallerFleet {
    /// The name of the const that gives the size.
    pub constant: String,
    /// Its value.
    pub size: usize,
    /// The verdict there.
    pub holds: bool,
}

/// What a property that holds rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Basis {
    /// All states were enumerated, and there are this many.
    States(usize),
    /// An inductive invariant of a circuit, which was checked again.
    #[non_exhaustive]
    Invariant {
        /// The bits of the circuit's state.
        latches: usize,
        /// Its gates.
        gates: usize,
    },
    /// A decision diagram of all reachable states.
    #[non_exhaustive]
    Diagram {
        /// Its nodes.
        nodes: usize,
    },
    /// It says that some runs are possible, and the ordinary step function has replayed those.
    Runs,
}

/// A circuit with named outputs, each of which should never be 1.
#[derive(Clone, Debug)]
pub struct CircuitFile {
    pub(super) circuit: Circuit,
    pub(super) outputs: Vec<(String, Lit)>,
    pub(super) is_exact: bool,
}

impl CircuitFile {
    /// Whether the circuit is known to have a bit for all that the program can do. If not, its
    /// output `beyond-bounds` may become 1.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// Writes it in the binary AIGER format.
    pub fn write_aiger(&self, out: &mut dyn Write) -> io::Result<()> {
        let outputs = Vec::from_iter(self.outputs.iter().map(|(name, lit)| (&**name, *lit)));
        if !self.circuit.latches.is_empty() {
            return self.circuit.write_aiger(&outputs, out);
        }
        // ABC refuses to do induction on a circuit without state.
        let mut padded = self.circuit.clone();
        padded.add_latch("system:unused".into());
        padded.write_aiger(&outputs, out)
    }
}

/// The result of [`prove`](crate::prove).
#[derive(Clone)]
#[non_exhaustive]
pub struct Proof {
    /// The program, with `no_deadlock`.
    pub program: Program,
    /// One entry for each property, answered or not.
    pub results: Vec<PropertyResult>,
    /// One for each property that is undecided, and one if a certificate is missing.
    pub obstacles: Vec<Obstacle>,
    /// The same in words.
    pub problems: Vec<String>,
    /// The limit of time or memory that left those, if one did.
    pub exhausted: Option<Exhausted>,
    /// The warnings about premises that were shown never to hold.
    pub warnings: Vec<Diagnostic>,
    /// What the first invariant that holds rests on, if any does that is not trivial.
    pub basis: Option<Basis>,
    /// By name, what each property that holds rests on, unless it needed no proof.
    pub bases: BTreeMap<String, Basis>,
    /// By name, what is known of undecided properties in a smaller fleet.
    pub smaller_fleets: BTreeMap<String, SmallerFleet>,
    /// If it was wanted and something holds: a circuit whose one output is 0 by induction.
    pub certificate: Option<CircuitFile>,
    /// A step that the program can come to and that cannot be computed, perhaps with a run to it.
    pub limit: Option<(LimitError, Option<Box<Excerpt>>)>,
    /// The time that it took.
    pub time: Duration,
}

impl Proof {
    /// The result with this name.
    pub fn result(&self, name: &str) -> Option<&PropertyResult> {
        self.results.iter().find(|result| result.property.name == name)
    }

    /// The properties that were asked for by name and have no answer.
    pub fn unanswered_requests(&self) -> impl Iterator<Item = &PropertyResult> {
        self.results.iter().filter(|result| result.is_unanswered_request())
    }

    /// Whether some result is false.
    pub fn has_false_result(&self) -> bool {
        self.results.iter().any(PropertyResult::is_false)
    }
}

impl Findings for Proof {
    fn results(&self) -> impl Iterator<Item = &PropertyResult> {
        self.results.iter()
    }

    fn obstacles(&self) -> Vec<Obstacle> {
        self.obstacles.clone()
    }
}
