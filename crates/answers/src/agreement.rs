//! Holds the engines' answers against each other.

use vgoal_checker::Value;

use crate::PropertyResult;

impl PropertyResult {
    /// Notes whether the answers differ by more than this relative precision allows.
    pub fn compare_answers(&mut self, precision: f64) {
        let values = || self.answers.iter().map(|answer| answer.value);
        self.disagreement = !values().all(|a| values().all(|b| agree(a, b, precision)));
    }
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
