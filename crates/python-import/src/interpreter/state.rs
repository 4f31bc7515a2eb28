//! The interpreter's data, and its limits.

use std::collections::{BTreeMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};

use ruff_python_ast::{ExprGenerator, ExprLambda, StmtFunctionDef};
use ruff_text_size::TextRange;

use crate::environment::ScopeId;
use crate::heap::{FunctionId, Site};
use crate::script::{Havoc, HavocCause, Script};
use crate::survey::Survey;
use crate::value::{Kind, ObjectId, ObjectSet, PyValue};

/// In entries and bytes copied or visited, so that `a = a + a` and nested loops stay harmless.
const WORK_LIMIT: usize = 6_000_000;

#[derive(Clone, Copy)]
pub(super) enum Code<'a> {
    Def(&'a StmtFunctionDef),
    Lambda(&'a ExprLambda),
    GeneratorExpression(&'a ExprGenerator),
}

/// What reading a function as an attribute of an object does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum MethodKind {
    Ordinary,
    Static,
    Class,
    Property,
}

#[derive(Clone)]
pub(super) struct Function<'a> {
    pub(super) code: Code<'a>,
    pub(super) scope: ScopeId,
    /// By parameter, as they were at the definition.
    pub(super) defaults: Vec<Option<PyValue>>,
    pub(super) is_generator: bool,
    pub(super) method_kind: MethodKind,
}

/// A call that has not ended.
pub(super) struct Frame {
    pub(super) function: FunctionId,
    pub(super) scope: ScopeId,
    /// The values of the `return`s that were reached.
    pub(super) results: Vec<PyValue>,
    pub(super) yielded: ObjectSet,
    /// How many regions were open when it began.
    pub(super) outer_regions: usize,
    /// In a recursion: an object that holds all arguments and results of the deeper calls.
    pub(super) summary: Option<ObjectId>,
}

/// What a region has done to a variable that is older than itself.
pub(super) struct Rebinding {
    pub(super) before: Option<PyValue>,
    /// The region may be left at any point, so every value counts.
    pub(super) aliases: ObjectSet,
}

/// Code that may not run, or not to its end. Within it changes are exact; at its end, what is
/// older than the region and was changed is put in doubt or spoiled.
pub(super) struct Region {
    pub(super) first_object: ObjectId,
    pub(super) first_scope: ScopeId,
    pub(super) is_pass_of_loop: bool,
    pub(super) rebindings: BTreeMap<(ScopeId, String), Rebinding>,
    pub(super) changes: BTreeMap<ObjectId, TextRange>,
}

/// That something may hold something else or has changed, hashed by sites.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Fact(u64);

pub(super) struct Interpreter<'a> {
    pub(super) text: &'a str,
    pub(super) survey: Survey,
    pub(super) script: Script,
    pub(super) scope: ScopeId,
    pub(super) functions: Vec<Function<'a>>,
    /// The places of the functions whose bodies have been followed.
    pub(super) entered: HashSet<TextRange>,
    pub(super) frames: Vec<Frame>,
    pub(super) call_count: usize,
    pub(super) regions: Vec<Region>,
    /// How many branches and loops lie around the current statement.
    pub(super) conditions: usize,
    pub(super) is_in_uncalled_function: bool,
    /// The calls that led here.
    pub(super) context: Site,
    /// A loop has reached its fixpoint when a pass adds no new one. Empty outside loops.
    pub(super) facts: Vec<Fact>,
    pub(super) open_loops: usize,
    /// The lazy objects being read, and the outside while it calls back.
    pub(super) running: ObjectSet,
    /// The results of `system_generation`, and of the tools that took them further.
    pub(super) generated_systems: ObjectSet,
    /// Of statements, expressions and calls together.
    pub(super) depth: usize,
    work_left: usize,
}

impl<'a> Interpreter<'a> {
    pub(super) fn new(text: &'a str, survey: Survey) -> Self {
        Self {
            text,
            survey,
            script: Script::new(),
            scope: ScopeId::MODULE,
            functions: Vec::new(),
            entered: HashSet::new(),
            frames: Vec::new(),
            call_count: 0,
            regions: Vec::new(),
            conditions: 0,
            is_in_uncalled_function: false,
            context: Site::default(),
            facts: Vec::new(),
            open_loops: 0,
            running: ObjectSet::new(),
            generated_systems: ObjectSet::new(),
            depth: 0,
            work_left: WORK_LIMIT,
        }
    }

    pub(super) fn havoc(&mut self, cause: HavocCause, range: TextRange) {
        self.script.havoc.get_or_insert(Havoc { range, cause });
    }

    /// Whether the work can be afforded. If not, nothing more is followed.
    pub(super) fn spend(&mut self, amount: usize, range: TextRange) -> bool {
        self.work_left = self.work_left.saturating_sub(amount);
        if self.is_exhausted() {
            self.havoc(HavocCause::Limit, range);
        }
        !self.is_exhausted()
    }

    /// For work that can be left undone at the price of an unknown result.
    pub(super) fn spend_if_possible(&mut self, amount: usize) -> bool {
        let is_possible = amount < self.work_left / 2;
        if is_possible {
            self.work_left -= amount;
        }
        is_possible
    }

    /// Notes that a whole number has picked or counted something, in case it comes from a parameter.
    pub(super) fn rely_on(&mut self, number: &PyValue, range: TextRange) {
        if let Kind::Number(term) = &number.kind
            && term.integer().is_some()
            && self.spend(term.nodes() - 1, range)
        {
            self.script.reliance.add(term, range);
        }
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.work_left == 0
    }

    /// Follows something that may recurse, unless the stack is too deep for it.
    pub(super) fn descend<T>(
        &mut self,
        range: TextRange,
        follow: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        const MOST_DEPTH: usize = 150;
        if self.depth > MOST_DEPTH || !self.spend(8, range) {
            self.havoc(HavocCause::Limit, range);
            return None;
        }
        self.depth += 1;
        let result = follow(self);
        self.depth -= 1;
        Some(result)
    }

    pub(super) fn site(&self, range: TextRange) -> Site {
        Site(hash((self.context, range)))
    }

    pub(super) fn note(&mut self, fact: impl Hash) {
        if self.open_loops > 0 {
            self.facts.push(Fact(hash(fact)));
        }
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
