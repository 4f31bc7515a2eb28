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
            Value::Range { min, max } => format!("{engine} says {min} to {max}"),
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
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => are_near(a, b, precision),
        (Value::Range { min, max }, Value::Range { min: low, max: high }) => {
            are_near(min, low, precision) && are_near(max, high, precision)
        }
        _ => a == b,
    }
}

fn are_near(a: f64, b: f64, precision: f64) -> bool {
    // Each may be off by the precision, in opposite directions.
    let tolerance = 2.0 * precision.max(f64::EPSILON) * a.min(b) / (1.0 - precision);
    a == b || (a - b).abs() <= tolerance
}
