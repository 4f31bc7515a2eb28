//! Holds the engines' answers against each other.

use vgoal_checker::Value;

use crate::results::PropertyResult;

/// Marks a disagreement, and describes whatever keeps the answers from being a verdict.
pub(crate) fn compare(result: &mut PropertyResult, precision: f64) -> Option<String> {
    let name = &result.property.name;
    let mut claims = Vec::new();
    for answer in &result.answers {
        let engine = answer.engine.name();
        claims.push(match answer.value {
            Value::Verdict(holds) => format!("{engine} says {holds}"),
            Value::Number(number) => format!("{engine} says {number}"),
            unknown => {
                return Some(format!("`{name}` has a value of an unknown kind: {unknown:?}"));
            }
        });
    }
    let values = || result.answers.iter().map(|answer| answer.value);
    let all_agree = values().all(|a| values().all(|b| agree(a, b, precision)));
    result.disagreement = !all_agree;
    result.disagreement.then(|| format!("THE ENGINES DISAGREE on `{name}`: {}", claims.join(", ")))
}

fn agree(a: Value, b: Value, precision: f64) -> bool {
    let (Value::Number(a), Value::Number(b)) = (a, b) else { return a == b };
    // Each may be off by the precision, in opposite directions.
    let tolerance = 2.0 * precision.max(f64::EPSILON) * a.min(b) / (1.0 - precision);
    a == b || (a - b).abs() <= tolerance
}
