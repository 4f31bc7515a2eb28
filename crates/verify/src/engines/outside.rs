//! The time that an outside tool is given.

use std::time::Duration;

use vgoal_external::ToolError;
use vgoal_semantics::Property;

use super::procedure::{GraphReplies, Reply};
use crate::error::VerifyError;
use crate::options::Options;

/// Runs a tool until its timeout or the end of the budget. The first is an error. The second only
/// leaves its properties undecided, so that the answers of other engines are still shown.
pub(super) fn in_time(
    options: &Options<'_>,
    properties: &[&Property],
    run: impl FnOnce(Duration) -> Result<GraphReplies, VerifyError>,
) -> Result<GraphReplies, VerifyError> {
    let (timeout, budget) = (options.outside.timeout, &options.explore.budget);
    let Some(left) = budget.time_left().filter(|&left| left < timeout) else { return run(timeout) };
    let result = run(left);
    if matches!(result, Err(VerifyError::Tool(ToolError::TimedOut { .. })))
        && let Err(exhausted) = budget.check()
    {
        return Ok(properties.iter().map(|_| Reply::Undecided(exhausted.to_string())).collect());
    }
    result
}
