//! The lens on each property, which checks it on a thread of its own and can be cancelled.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use gen_lsp_types::{CodeLens, CodeLensParams, Command, ProgressToken};
use lsp_server::RequestId;
use serde_json::json;
use vgoal_budget::{Budget, Canceller};
use vgoal_explorer::Explorer;
use vgoal_report::View;
use vgoal_semantics::{Program, Scenario, instantiate};
use vgoal_syntax::Sources;

use crate::analysis::Analysis;
use crate::uri::path_of;
use crate::workspace::Workspace;

pub(crate) const CHECK: &str = "vgoal.check";
pub(crate) const CANCEL: &str = "vgoal.cancel";

/// A check shares the machine with the editor.
const MOST_BYTES: usize = 4 << 30;

/// The first file of a specification, and the name of a property.
pub(crate) type Key = (PathBuf, String);

pub(crate) struct Running {
    pub(crate) request: RequestId,
    pub(crate) progress: Option<ProgressToken>,
    canceller: Canceller,
}

enum State {
    Running(Running),
    /// With the result in a word or a number.
    Done(String),
}

/// What is known of each property. The threads that check share it.
#[derive(Clone, Default)]
pub(crate) struct Checks(Arc<Mutex<BTreeMap<Key, State>>>);

/// A check that is ready to run.
pub(crate) struct Job {
    pub(crate) key: Key,
    request: RequestId,
    program: Program,
    sources: Sources,
    budget: Budget,
}

pub(crate) struct Report {
    /// Such as `holds`, `FAILS` or `0.25`.
    pub(crate) value: String,
    /// One sentence.
    pub(crate) summary: String,
    /// What `vgoal verify` would print.
    pub(crate) text: String,
    pub(crate) is_good: bool,
}

impl Checks {
    fn states(&self) -> MutexGuard<'_, BTreeMap<Key, State>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn lenses(
        &self,
        workspace: &mut Workspace,
        params: CodeLensParams,
    ) -> Option<Vec<CodeLens>> {
        let path = path_of(&params.text_document.uri);
        let analysis = workspace.analysis_of(&path)?;
        let mut lenses = Vec::new();
        for property in &analysis.specification.tree().properties {
            let (file, range) = analysis.locate(property.name.span);
            let key = (analysis.root().path.to_owned(), property.name.text.clone());
            let (title, command) = match self.states().get(&key) {
                None => ("Check".to_owned(), CHECK),
                Some(State::Running(_)) => ("Checking... cancel".to_owned(), CANCEL),
                Some(State::Done(value)) => (format!("{value}; check again"), CHECK),
            };
            let arguments = Some(vec![json!(params.text_document.uri), json!(key.1)]);
            let command =
                Some(Command { title, command: command.into(), arguments, ..Command::default() });
            lenses.extend((file.path == path).then(|| CodeLens { range, command, data: None }));
        }
        Some(lenses)
    }

    pub(crate) fn start(
        &self,
        analysis: &Analysis,
        name: &str,
        (request, progress): (RequestId, Option<ProgressToken>),
        budget: &Budget,
    ) -> Result<Job, String> {
        let specification = &analysis.specification;
        let mut scenario = Scenario::default();
        scenario.only = vec![name.to_owned()];
        scenario.requested.insert(name.to_owned());
        let mut diagnostics = specification.diagnostics.clone();
        let Some(program) = instantiate(specification.tree().clone(), &scenario, &mut diagnostics)
        else {
            let error = diagnostics.iter().find(|diagnostic| diagnostic.is_error());
            let message = error.map_or("", |error| &error.message);
            return Err(format!("`{name}` cannot be checked while there is an error: {message}"));
        };
        let most_bytes = budget.max_bytes().map_or(MOST_BYTES, |bytes| bytes.min(MOST_BYTES));
        let (budget, canceller) = budget.within_memory(Some(most_bytes)).cancellable();
        let key = (analysis.root().path.to_owned(), name.to_owned());
        let running = Running { request: request.clone(), progress, canceller };
        if let Some(State::Running(earlier)) =
            self.states().insert(key.clone(), State::Running(running))
        {
            earlier.canceller.cancel();
        }
        Ok(Job { key, request, program, sources: specification.sources.clone(), budget })
    }

    /// Runs a job to its end. There is no report if it was cancelled.
    pub(crate) fn finish(&self, job: &Job) -> Option<Report> {
        let report = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| job.run()));
        let report = report.unwrap_or_else(|_| job.no_result("vgoal has met an internal error"));
        let mut states = self.states();
        let state = states.get_mut(&job.key)?;
        matches!(state, State::Running(running) if running.request == job.request).then_some(())?;
        *state = State::Done(report.value.clone());
        Some(report)
    }

    pub(crate) fn cancel(&self, is_meant: impl Fn(&Key, &Running) -> bool) {
        self.states().retain(|key, state| match state {
            State::Running(running) if is_meant(key, running) => {
                running.canceller.cancel();
                false
            }
            State::Running(_) | State::Done(_) => true,
        });
    }

    /// After an edit, what was found or is being sought is about another text. Tells whether
    /// there was any such thing.
    pub(crate) fn forget(&self, is_changed: impl Fn(&Path) -> bool) -> bool {
        let before = self.states().len();
        self.cancel(|(root, _), _| is_changed(root));
        self.states().retain(|(root, _), _| !is_changed(root));
        self.states().len() < before
    }
}

impl Job {
    fn run(&self) -> Report {
        let name = &self.key.1;
        let mut options = vgoal_verify::Options::default();
        options.only = vec![name.clone()];
        options.explore.budget = &self.budget;
        options.explore.short_traces = true;
        let verification =
            match vgoal_verify::verify(&Explorer::new(&self.program), &self.program, &options) {
                Ok(verification) => verification,
                Err(error @ vgoal_verify::VerifyError::Stopped(_)) => {
                    return self
                        .no_result(&format!("{error}; for a large fleet, try `vgoal prove`"));
                }
                Err(error) => return self.no_result(&vgoal_report::error_text(&error)),
            };
        let Some(result) = verification.result(name) else {
            return self.no_result("it was not checked");
        };
        let (value, meaning) = View::result_in_words(&verification, result);
        let Some(value) = value else { return self.no_result(&meaning) };
        let mut view = View::new(&self.sources);
        view.budget = &self.budget;
        let (summary, text) =
            (format!("{name}: {value} ({meaning})"), view.verification_text(&verification));
        Report { value, summary, text, is_good: !result.is_false() }
    }

    fn no_result(&self, cause: &str) -> Report {
        let summary = format!("{}: no result: {cause}", self.key.1);
        Report { value: "no result".into(), text: summary.clone(), summary, is_good: false }
    }
}
