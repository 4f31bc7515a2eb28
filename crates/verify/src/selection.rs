//! Which properties are checked, and which are missed.

use vgoal_semantics::{Program, Property};

use crate::error::VerifyError;
use crate::results::PropertyResult;
use crate::unanswered::Unanswered;

pub(crate) struct Selection<'a> {
    /// Those to put to the engines.
    pub(crate) properties: Vec<&'a Property>,
    program: &'a Program,
    only: &'a [String],
}

impl<'a> Selection<'a> {
    /// The properties with these names, or all if there is no name.
    pub(crate) fn new(program: &'a Program, only: &'a [String]) -> Result<Self, VerifyError> {
        check_names(program, only)?;
        let properties = program.properties().filter(|property| selects(only, property)).collect();
        Ok(Self { properties, program, only })
    }

    /// A result without answers for each of [`Self::properties`], and then [`Self::left_out`].
    pub(crate) fn pending_results(&self) -> Vec<PropertyResult> {
        let selected = self.properties.iter().map(|property| pending(property, self.only));
        selected.chain(self.left_out()).collect()
    }

    /// The properties that a user would expect an answer to and that get none, whatever the
    /// engines can do.
    pub(crate) fn left_out(&self) -> Vec<PropertyResult> {
        let mut results = Vec::new();
        let mut leave_out =
            |property, reason| results.push(unanswered(property, self.only, reason));
        for (property, reason) in self.program.skipped() {
            if property.is_added || selects(self.only, property) {
                leave_out(property, Unanswered::Skipped(reason));
            }
        }
        for property in self.program.properties() {
            if property.is_added && !selects(self.only, property) {
                leave_out(property, Unanswered::NotSelected);
            }
        }
        results
    }
}

pub(crate) fn unanswered(
    property: &Property,
    only: &[String],
    reason: Unanswered,
) -> PropertyResult {
    let mut result = pending(property, only);
    result.add_reason(reason);
    result
}

fn pending(property: &Property, only: &[String]) -> PropertyResult {
    let is_requested = property.is_added || only.contains(&property.name);
    PropertyResult::pending(property, is_requested)
}

/// `no_deadlock` is checked only where it is named.
pub(crate) fn with_requested(program: &Program, only: &[String]) -> Program {
    if only.iter().any(|name| name == "no_deadlock") {
        program.with_no_deadlock()
    } else {
        program.clone()
    }
}

fn selects(only: &[String], property: &Property) -> bool {
    only.is_empty() || only.contains(&property.name)
}

/// A misspelt name must not pass as "nothing is false".
fn check_names(program: &Program, only: &[String]) -> Result<(), VerifyError> {
    let skipped = program.skipped().map(|(property, _)| property);
    let all = program.properties().chain(skipped);
    let known: Vec<String> = all.map(|property| property.name.clone()).collect();
    match only.iter().find(|name| !known.contains(name)) {
        Some(name) => Err(VerifyError::UnknownProperty { name: name.clone(), known }),
        None => Ok(()),
    }
}
