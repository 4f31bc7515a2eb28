//! The course of a verification: explore, then ask each engine.

use std::time::{Duration, Instant};

use vgoal_checker::{BYTES_PER_STATE, DEFAULT_PRECISION, Value};
use vgoal_explorer::{Counts, Explorer, StateSpace, Stopped};
use vgoal_external::{Tool, ToolError};
use vgoal_semantics::trace::{Trace, TraceError};
use vgoal_semantics::{Builtin, Observations, Program, Property, State};

use crate::builtin::OwnChecker;
use crate::engines::question;
use crate::{Answer, Counterexample, Engine, Outside, PropertyResult, Verification, vacuity};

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
    /// The names of the properties to check, or none for all. With just `safety` and the built-in
    /// engine, the search keeps no transitions and stops at the first unsafe state.
    pub only: Vec<String>,
    /// Whether to count the mental states.
    pub count_mental_states: bool,
    /// Whether to work out how crashes and halts come about.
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

impl Options<'_> {
    pub(crate) fn selects(&self, property: &Property) -> bool {
        self.only.is_empty() || self.only.contains(&property.name)
    }

    /// A misspelt name must not pass as "nothing is false".
    pub(crate) fn check_names(&self, program: &Program) -> Result<(), VerifyError> {
        let all = program.properties().chain(program.skipped().map(|(property, _)| property));
        let known: Vec<String> = all.map(|property| property.name.clone()).collect();
        match self.only.iter().find(|name| !known.contains(name)) {
            Some(name) => Err(VerifyError::UnknownProperty { name: name.clone(), known }),
            None => Ok(()),
        }
    }

    /// The properties that a user would expect an answer to and that get none, whatever the
    /// engines can do.
    pub(crate) fn left_out(&self, program: &Program) -> Vec<PropertyResult> {
        let skipped =
            program.skipped().filter(|(property, _)| property.is_added || self.selects(property));
        let unselected =
            program.properties().filter(|property| property.is_added && !self.selects(property));
        let unselected =
            unselected.map(|property| (property, "it is not among those selected".into()));
        let all = skipped.chain(unselected);
        all.map(|(property, reason)| PropertyResult::unanswered(property, Some(reason), self))
            .collect()
    }
}

/// Why there are no results.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum VerifyError {
    /// The exploration hit a limit.
    #[error(transparent)]
    Stopped(#[from] Stopped),
    /// A counterexample does not replay.
    #[error(transparent)]
    Trace(#[from] TraceError),
    /// An outside checker is missing or has failed.
    #[error(transparent)]
    Tool(#[from] ToolError),
    /// A property cannot be put to an outside checker.
    #[error("{0}")]
    Untranslatable(String),
    /// The engines can answer none of the properties, for this reason.
    #[error("nothing can be checked: {0}")]
    NothingToCheck(String),
    /// A selected name is no property's.
    #[error("there is no property `{name}`; there are: {}", known.join(", "))]
    UnknownProperty {
        /// The name.
        name: String,
        /// The names that there are.
        known: Vec<String>,
    },
    /// A varied name is no param's.
    #[error("there is no param `{name}` to vary; there are: {}", if known.is_empty() { "none".into() } else { known.join(", ") })]
    UnknownParam {
        /// The name.
        name: String,
        /// The names that there are.
        known: Vec<String>,
    },
    /// Two axes of a sweep have this param.
    #[error("`{0}` is varied twice")]
    VariedTwice(String),
}

/// Explores a program and checks its properties.
pub fn verify(
    explorer: &Explorer,
    program: &Program,
    options: &Options<'_>,
) -> Result<Verification, VerifyError> {
    options.check_names(program)?;
    let properties: Vec<&Property> = program.properties().filter(|p| options.selects(p)).collect();
    prepare_engines(program, &properties, options)?;
    let started = Instant::now();
    let is_safety = |property: &&Property| property.builtin == Some(Builtin::Safety);
    let just_safety = matches!(&properties[..], [only] if is_safety(only))
        && options.engines == [Engine::Builtin];
    let begin =
        |counts| Verification::begin(program, &properties, options, counts, started.elapsed());
    let outcome = if just_safety && !options.count_mental_states {
        explorer.find_unsafe(program, &options.explore).map(|search| {
            let mut verification = begin(search.counts);
            if search.unsafe_run.is_none() {
                verification.observe(&search.observations);
            }
            verification.answer_safety(search.unsafe_run)
        })
    } else {
        explorer
            .explore(program, &options.explore)
            .map(|space| begin(space.counts()).check(&space, &properties, options))
    };
    outcome.unwrap_or_else(|stopped| match stopped.unsafe_run {
        Some(run) if properties.iter().any(is_safety) => {
            Verification { stopped: Some(stopped.reason), ..begin(stopped.counts) }
                .answer_safety(Some(run))
        }
        _ => Err(stopped.into()),
    })
}

/// Fails before a long exploration rather than after it.
fn prepare_engines(
    program: &Program,
    properties: &[&Property],
    options: &Options<'_>,
) -> Result<(), VerifyError> {
    let questions =
        |engine| properties.iter().map(move |property| question(engine, program, property));
    let is_asked =
        |engine| options.engines.contains(&engine) && questions(engine).any(|form| form.is_ok());
    if !options.engines.iter().any(|&engine| is_asked(engine)) {
        let reason =
            options.engines.iter().find_map(|&engine| questions(engine).find_map(Result::err));
        return Err(VerifyError::NothingToCheck(
            reason.unwrap_or_else(|| "no property is selected".into()),
        ));
    }
    for (engine, tool) in [(Engine::Nusmv, Tool::Nusmv), (Engine::Storm, Tool::Storm)] {
        if is_asked(engine) {
            options.outside.program(tool)?;
        }
    }
    Ok(())
}

impl Verification {
    /// The first results are those of `properties`, as yet without answers.
    fn begin(
        program: &Program,
        properties: &[&Property],
        options: &Options<'_>,
        counts: Counts,
        explore_time: Duration,
    ) -> Self {
        let results =
            properties.iter().map(|property| PropertyResult::unanswered(property, None, options));
        let results = results.chain(options.left_out(program));
        Self {
            program: program.clone(),
            counts,
            complete: false,
            stopped: None,
            mental_states: None,
            engines: options.engines.clone(),
            precision: options.precision,
            results: results.collect(),
            problems: Vec::new(),
            warnings: Vec::new(),
            observations: Observations::default(),
            faults: Vec::new(),
            explore_time,
            check_time: Duration::ZERO,
        }
    }

    /// Takes in what a complete exploration has seen.
    fn observe(&mut self, observations: &Observations) {
        self.complete = true;
        self.observations = observations.clone();
        self.warnings = observations.warnings(&self.program);
    }

    /// Answers `safety` from the search itself, and nothing else.
    fn answer_safety(mut self, unsafe_run: Option<Vec<State>>) -> Result<Self, VerifyError> {
        let trace =
            unsafe_run.map(|states| Trace::replay(&self.program, &states, None)).transpose()?;
        self.engines = vec![Engine::Builtin];
        for result in &mut self.results {
            if result.property.builtin == Some(Builtin::Safety) {
                result.answers.push(Answer {
                    engine: Engine::Builtin,
                    formula: result.property.form().text.clone(),
                    value: Value::Verdict(trace.is_none()),
                    counterexample: trace.clone().map(Counterexample::of),
                });
            } else {
                result.not_checked.get_or_insert_with(|| "the exploration did not finish".into());
            }
        }
        Ok(self)
    }

    fn check(
        mut self,
        space: &StateSpace,
        properties: &[&Property],
        options: &Options<'_>,
    ) -> Result<Self, VerifyError> {
        let started = Instant::now();
        self.observe(space.observations());
        self.mental_states = options.count_mental_states.then(|| space.mental_state_count());
        let own = OwnChecker::new(space, options);
        self.ask_engines(space, &own, properties, options)?;
        self.warnings.extend(
            properties.iter().flat_map(|property| vacuity::warnings(&own.checker, property)),
        );
        if options.analyse_faults {
            self.faults = crate::blame::analyse(space, &own.checker)?;
        }
        self.check_time = started.elapsed();
        Ok(self)
    }
}
