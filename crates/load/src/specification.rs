//! A specification's texts, its tree, and what is wrong with them.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use vgoal_semantics::{Program, Scenario, instantiate};
use vgoal_syntax::ast::Spec;
use vgoal_syntax::{DecodeError, Diagnostic, Sources, Warning, limits};

use crate::Changes;

/// Why there is no text.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The file cannot be read.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// It is too large, or no text.
    #[error(transparent)]
    Decode(#[from] DecodeError),
}

/// A specification that has been parsed.
pub struct Specification {
    /// Its text, and those of the changes to it.
    pub sources: Sources,
    /// The errors and warnings so far.
    pub diagnostics: Vec<Diagnostic>,
    tree: Arc<Spec>,
    /// A script that was not understood has no parts to check further.
    is_understood: bool,
}

/// For text without a telling file name. Only a script calls `Agent(`, and only vGOAL has
/// `agent A {`.
fn looks_like_python(text: &str) -> bool {
    let mut code = text.lines().map(|line| line.split('#').next().unwrap_or_default().trim());
    code.clone().any(|line| line.contains("Agent("))
        && !code.any(|line| line.starts_with("agent ") && line.contains('{'))
}

impl Specification {
    /// Reads a file, or standard input for `-`.
    pub fn read(path: &Path) -> Result<Self, ReadError> {
        let reader: Box<dyn Read> = match path == "-" {
            true => Box::new(std::io::stdin()),
            false => Box::new(std::fs::File::open(path)?),
        };
        let mut bytes = Vec::new();
        reader.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        Ok(Self::from_text(&Self::name_of(path), vgoal_syntax::decode(&bytes)?))
    }

    /// What messages call the file at a path.
    pub fn name_of(path: &Path) -> String {
        if path == "-" { "<stdin>".into() } else { path.display().to_string() }
    }

    /// Parses a text. The extension of its name tells the language, or else the text does.
    pub fn from_text(name: &str, text: String) -> Self {
        let is_python = match Path::new(name).extension() {
            Some(extension) if extension.eq_ignore_ascii_case("py") => true,
            Some(extension) if extension.eq_ignore_ascii_case("vgoal") => false,
            _ => looks_like_python(&text),
        };
        let parse = if is_python { vgoal_python_import::parse } else { vgoal_syntax::parse };
        let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
        let tree = Arc::new(parse(sources.add(name, text), &mut diagnostics));
        let is_understood = !is_python || !diagnostics.iter().any(Diagnostic::is_error);
        Self { sources, diagnostics, tree, is_understood }
    }

    /// The syntax tree.
    pub fn tree(&self) -> &Spec {
        &self.tree
    }

    /// The scenario that some changes describe. Their errors join the [diagnostics](Self::diagnostics).
    pub fn scenario(&mut self, changes: &Changes) -> Scenario {
        let mut scenario = Scenario::default();
        if self.is_understood {
            scenario.overrides = Arc::new(changes.parse(&mut self.sources, &mut self.diagnostics));
        }
        scenario
    }

    /// Whether the scenario has a program. This leaves the diagnostics alone.
    pub fn allows(&self, scenario: &Scenario) -> bool {
        instantiate(self.tree.clone(), scenario, &mut Vec::new()).is_some()
    }

    /// The program of a scenario, unless the diagnostics then have an error.
    pub fn instantiate(&mut self, scenario: &Scenario) -> Option<Program> {
        self.is_understood.then_some(())?;
        self.forget_doubts_about_values(scenario);
        instantiate(self.tree.clone(), scenario, &mut self.diagnostics)
    }

    /// What a script passes to a param does not matter once the scenario decides its value.
    fn forget_doubts_about_values(&mut self, scenario: &Scenario) {
        let written = scenario.overrides.params.iter().map(|param| &param.name.text);
        let given: Vec<&String> = written.chain(scenario.values.keys()).collect();
        for param in self.tree.params.iter().filter(|param| given.contains(&&param.name.text)) {
            self.diagnostics.retain(|doubt| {
                doubt.warning != Some(Warning::AmbiguousValue) || doubt.span != param.name.span
            });
        }
    }
}
