//! The caveats that are also warnings, so that `--deny-warnings` can refuse them.

use vgoal_semantics::Property;
use vgoal_syntax::{Diagnostic, Span, Warning};

use crate::{Caveat, Remarks};

/// The warnings that follow from the remarks on some properties.
pub fn warnings<'a>(all: impl IntoIterator<Item = (&'a Property, &'a Remarks)>) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    let mut failing_in_lockstep = Vec::new();
    for (property, remarks) in all {
        for caveat in &remarks.caveats {
            match caveat {
                Caveat::UnmetPremise(premise) => warnings.push(unmet_premise(property, premise)),
                Caveat::FailsInLockstep => failing_in_lockstep.push(&*property.name),
                _ => {}
            }
        }
    }
    warnings.extend(fails_in_lockstep(&failing_in_lockstep));
    warnings
}

fn unmet_premise(property: &Property, premise: &str) -> Diagnostic {
    Diagnostic::warning(
        Warning::VacuousImplication,
        property.span,
        format!("the premise `{premise}` in `{}` never holds", property.name),
        "the implication is then true whatever follows it; check the premise",
    )
}

fn fails_in_lockstep(names: &[&str]) -> Option<Diagnostic> {
    let (hold, fail) = match names.len() {
        0 => return None,
        1 => ("holds", "fails"),
        _ => ("hold", "fail"),
    };
    Some(Diagnostic::warning(
        Warning::FailsInLockstep,
        Span::default(),
        format!(
            "`{}` {hold} only because agents or messages may be late, and {fail} in lockstep",
            names.join("` and `")
        ),
        "agents that happen to keep pace will not get on; check in lockstep to see the run",
    ))
}
