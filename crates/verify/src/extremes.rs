//! Which ends of which ranges are worth a story.

use vgoal_blame::{ExtremeCase, extreme_cases};
use vgoal_checker::Value;
use vgoal_semantics::Builtin;
use vgoal_semantics::trace::TraceError;
use vgoal_syntax::formula::{Extreme, Query};

use crate::engines::procedure::Explored;
use vgoal_answers::PropertyResult;

pub(crate) fn cases(
    explored: &Explored<'_>,
    results: &[PropertyResult],
) -> Result<Vec<ExtremeCase>, TraceError> {
    let asked = results.iter().flat_map(|result| {
        ends_to_show(result, results).iter().map(|&end| (&result.property, end))
    });
    extreme_cases(explored.space, &explored.checker, asked)
}

fn range(result: &PropertyResult) -> Option<(f64, f64)> {
    if let Value::Range { min, max } = result.value()? { Some((min, max)) } else { None }
}

/// The worst case of a default number, what a user's number asks for, and what breaks a bound.
fn ends_to_show(result: &PropertyResult, all: &[PropertyResult]) -> &'static [Extreme] {
    let only = |extreme| if extreme == Extreme::Min { &[Extreme::Min] } else { &[Extreme::Max] };
    let varies = range(result).is_some_and(|(min, max)| min < max);
    // Where an error or the lack of an end has its own story, these would tell that again.
    let has_story = |builtin, is_bad: fn((f64, f64)) -> bool| {
        all.iter().any(|other| {
            other.property.builtin == Some(builtin) && range(other).is_some_and(is_bad)
        })
    };
    let has_fault = [Builtin::Crash, Builtin::Halt]
        .into_iter()
        .any(|fault| has_story(fault, |(_, max)| max > 0.0));
    let may_not_end = has_story(Builtin::Final, |(min, _)| min < 1.0);
    match (result.property.builtin, &result.property.form().query) {
        (Some(Builtin::Crash | Builtin::Halt), _) if result.value().is_some() => &[Extreme::Max],
        (Some(Builtin::Success), _) if varies && !has_fault && !may_not_end => &[Extreme::Min],
        (Some(Builtin::Final), _) if may_not_end => &[Extreme::Min],
        (Some(Builtin::Cycles), _) if varies && !may_not_end => &[Extreme::Max],
        (Some(_), _) => &[],
        (None, Query::Holds(formula)) if result.is_false() && result.counterexample().is_none() => {
            formula.as_comparison().map_or(&[], |(bound, extreme, _)| {
                only(extreme.unwrap_or(bound.decisive_extreme()))
            })
        }
        (None, Query::Measure(Some(extreme), _)) if result.value().is_some() => only(*extreme),
        (None, _) if varies => &[Extreme::Min, Extreme::Max],
        (None, _) => &[],
    }
}
