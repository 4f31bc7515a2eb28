//! From a syntax tree to a [`Program`].

use vgoal_syntax::ast::Spec;
use vgoal_syntax::{Diagnostic, Sources};

use crate::lint::lint;
use crate::lower::lower;
use crate::rules::strata::stratify;
use crate::{Overrides, Program};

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
        compile(spec, &Overrides::default(), &mut diagnostics).ok_or_else(|| {
            let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
            InvalidSpec(errors.map(|error| error.render(&sources, false) + "\n").collect())
        })
    }
}

/// Checks and compiles a specification. `diagnostics` should hold those of the parser; all further
/// errors and warnings are added. There is a program exactly if none of them is an error.
pub fn compile(
    spec: Spec,
    overrides: &Overrides,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Program> {
    let model = lower(&spec, overrides, diagnostics);
    let source =
        Some(spec).filter(|spec| !spec.consts.is_empty()).map(|spec| (spec, overrides.clone()));
    let strata = stratify(&model).map_err(|errors| diagnostics.extend(errors)).ok()?;
    if diagnostics.iter().any(Diagnostic::is_error) {
        return None;
    }
    let impossible_atoms = lint(&model, diagnostics);
    Program::new(model, &strata, impossible_atoms, source)
        .map_err(|error| diagnostics.push(*error))
        .ok()
}
