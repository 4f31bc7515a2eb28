//! From a syntax tree to a [`Program`].

use std::sync::Arc;

use vgoal_syntax::ast::Spec;
use vgoal_syntax::{Diagnostic, Sources};

use crate::compiled::Compiled;
use crate::frontend::lint::lint;
use crate::frontend::lower::lower;
use crate::hashing::Set;
use crate::rules::strata::stratify;
use crate::{Program, Scenario};

/// The errors in a text, rendered.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct InvalidSpec(String);

impl Program {
    /// Parses and compiles a text in one go, and passes over its warnings.
    pub fn from_text(text: &str) -> Result<Program, InvalidSpec> {
        let mut sources = Sources::default();
        let mut diagnostics = Vec::new();
        let spec = vgoal_syntax::parse(sources.add("text", text), &mut diagnostics);
        instantiate(spec, &Scenario::default(), &mut diagnostics).ok_or_else(|| {
            let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
            InvalidSpec(errors.map(|error| error.render(&sources, false) + "\n").collect())
        })
    }
}

/// Checks and compiles a specification for one scenario. `diagnostics` should hold those of the
/// parser; all further errors and warnings are added. There is a program exactly if none of them is
/// an error. [`Program::vary`] gives the programs of other scenarios more cheaply.
pub fn instantiate(
    spec: impl Into<Arc<Spec>>,
    scenario: &Scenario,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Program> {
    let spec: Arc<Spec> = spec.into();
    let has_alternatives = spec.rules.iter().any(|rule| rule.is_alternative);
    let program = compile(spec, scenario, diagnostics);
    if has_alternatives {
        // What alternatives have in common is reported for each of them.
        let mut seen = Set::default();
        diagnostics.retain(|diagnostic| seen.insert((diagnostic.span, diagnostic.message.clone())));
    }
    program
}

fn compile(
    spec: Arc<Spec>,
    scenario: &Scenario,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Program> {
    let model = lower(&spec, scenario, diagnostics);
    let strata = stratify(&model).map_err(|errors| diagnostics.extend(errors)).ok()?;
    if diagnostics.iter().any(Diagnostic::is_error) {
        return None;
    }
    let impossible_atoms = lint(&model, diagnostics);
    let compiled = Compiled::new(model, &strata, impossible_atoms, spec);
    let program = Program::assemble(Arc::new(compiled), scenario.clone(), None);
    program.map_err(|error| diagnostics.push(*error)).ok()
}

impl Program {
    /// The program of a changed scenario. It shares the compiled rules, unless consts or overrides
    /// differ. It fails with the first error, such as a weight that has become negative.
    pub fn vary(&self, change: impl FnOnce(&mut Scenario)) -> Result<Program, Box<Diagnostic>> {
        let mut scenario = self.scenario().clone();
        change(&mut scenario);
        if self.compiled.key(&scenario) == self.compiled.key(self.scenario()) {
            return Program::assemble(self.compiled.clone(), scenario, Some(self));
        }
        let mut diagnostics = Vec::new();
        instantiate(self.compiled.spec.clone(), &scenario, &mut diagnostics).ok_or_else(|| {
            let error = diagnostics.into_iter().find(Diagnostic::is_error);
            Box::new(error.expect("there is a reason"))
        })
    }
}
