//! A specification's texts, its tree, and what is wrong with them.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use vgoal_semantics::{Program, Scenario, instantiate};
use vgoal_syntax::ast::Spec;
use vgoal_syntax::{DecodeError, Diagnostic, Sources, Warning, limits};

use crate::includes::Reader;
use crate::{Changes, Overlay};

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
    included: Vec<PathBuf>,
    /// A script that was not understood has no parts to check further, and neither has a file that
    /// lacks what it includes.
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
        Ok(Self::from_text_at(path, vgoal_syntax::decode(&bytes)?, &|_| None))
    }

    /// What messages call the file at a path.
    pub fn name_of(path: &Path) -> String {
        if path == "-" { "<stdin>".into() } else { path.display().to_string() }
    }

    /// Parses a text. The extension of its name tells the language, or else the text does. What it
    /// includes is read from the folder that its name has, by default the current one.
    pub fn from_text(name: &str, text: String) -> Self {
        Self::from_text_at(Path::new(name), text, &|_| None)
    }

    /// Parses the text of the file at a path. `overlay` is asked for each included file, by its
    /// real path, before that is read.
    pub fn from_text_at(path: &Path, text: String, overlay: Overlay<'_>) -> Self {
        let is_python = match path.extension() {
            Some(extension) if extension.eq_ignore_ascii_case("py") => true,
            Some(extension) if extension.eq_ignore_ascii_case("vgoal") => false,
            _ => looks_like_python(&text),
        };
        let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
        let source = sources.add(Self::name_of(path), text);
        let (tree, included, is_understood) = if is_python {
            let tree = vgoal_python_import::parse(source, &mut diagnostics);
            (tree, Vec::new(), !diagnostics.iter().any(Diagnostic::is_error))
        } else {
            let (source, mut tree) = (source.clone(), Spec::default());
            let mut reader = Reader::new(&mut sources, overlay);
            reader.read(&source, path, &mut tree, &mut diagnostics);
            (tree, reader.included, !reader.is_incomplete)
        };
        Self { sources, diagnostics, tree: Arc::new(tree), included, is_understood }
    }

    /// The real paths of the files that it includes, directly or not, and whether they exist or not.
    pub fn included(&self) -> &[PathBuf] {
        &self.included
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
        self.is_understood && instantiate(self.tree.clone(), scenario, &mut Vec::new()).is_some()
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
