//! Why there is no answer, with the flag that would mend it.

use vgoal_verify::{PropertyResult, Unanswered, VerifyError};

const OPEN_TIMING: &str = "numbers need values, as in `--timing wait=0.1,delay=0.1`";

/// Why there are no results, as the `vgoal` command says it.
pub fn error_text(error: &VerifyError) -> String {
    if error.is_open_timing() {
        return VerifyError::NothingToCheck(OPEN_TIMING.into()).to_string();
    }
    match error.open_params() {
        Some(names) => VerifyError::NothingToCheck(open_params(&names)).to_string(),
        None => error.to_string(),
    }
}

/// Why a property has no answer, if it has none.
pub(super) fn reason(result: &PropertyResult) -> Option<String> {
    match &result.unanswered {
        Some(Unanswered::OpenParams(names)) => Some(open_params(names)),
        Some(Unanswered::OpenTiming) => Some(OPEN_TIMING.into()),
        Some(Unanswered::NotSelected) => {
            Some(format!("add `{}` to `--only`", result.property.name))
        }
        _ => result.not_checked.clone(),
    }
}

fn open_params(names: &[String]) -> String {
    format!("numbers need `--param` to give a value to {}", names.join(", "))
}

/// The names of those results that have no answer, each with the reason.
pub(crate) fn reasons(results: &[PropertyResult]) -> Vec<(String, String)> {
    let named = |result: &PropertyResult| Some((result.property.name.clone(), reason(result)?));
    results.iter().filter_map(named).collect()
}

/// One sentence for each reason why properties, given by name and reason, were not checked.
pub(crate) fn not_checked(properties: &[(String, String)]) -> Vec<String> {
    let sentence = |alike: &[(String, String)]| {
        let (_, reason) = &alike[0];
        let names: Vec<_> = alike.iter().map(|(name, _)| name.as_str()).collect();
        let verb = if names.len() == 1 { "is" } else { "are" };
        format!("{} {verb} not checked: {reason}.", names.join(", "))
    };
    properties.chunk_by(|(_, a), (_, b)| a == b).map(sentence).collect()
}
