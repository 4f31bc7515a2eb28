//! The results and the warnings of a sweep's properties, over all its points.

use std::sync::Arc;

use vgoal_answers::{Engine, Evidence, PropertyResult, Value};
use vgoal_syntax::Diagnostic;

use super::results::{Point, Sweep};

pub(super) fn results(sweep: &Sweep) -> Vec<PropertyResult> {
    let mut results = Vec::new();
    for (column, property) in sweep.properties.iter().enumerate() {
        let mut result = PropertyResult::pending(property, false);
        if let Some(value) = value(sweep, column) {
            result.add_answer(Engine::Builtin, property.form(), value, Evidence::default());
            let all = || sweep.points.iter().map(|point| &point.remarks[column]);
            result.remarks = sweep.points[0].remarks[column].clone();
            result.remarks.triviality.take_if(|_| all().any(|there| there.triviality.is_none()));
            let is_everywhere = |caveat: &_| all().all(|there| there.caveats.contains(caveat));
            result.remarks.caveats.retain(is_everywhere);
        }
        results.push(result);
    }
    results
}

fn value(sweep: &Sweep, column: usize) -> Option<Value> {
    let mut values = sweep.points.iter().map(|point| point.values[column]);
    if values.clone().any(|value| value == Some(Value::Verdict(false))) {
        return Some(Value::Verdict(false));
    }
    let first = values.next().flatten().filter(|_| sweep.stopped.is_none())?;
    values.try_fold(first, |all, value| match (ends(all), ends(value?)) {
        (Some((min, max)), Some((low, high))) => {
            Some(Value::Range { min: min.min(low), max: max.max(high) })
        }
        _ => Some(all),
    })
}

fn ends(value: Value) -> Option<(f64, f64)> {
    match value {
        Value::Number(number) => Some((number, number)),
        Value::Range { min, max } => Some((min, max)),
        _ => None,
    }
}

/// One that is not true of every point names the first of which it is.
pub(super) fn warnings(sweep: &Sweep) -> Vec<Diagnostic> {
    let mut counted: Vec<(Diagnostic, &Point, usize)> = Vec::new();
    for alike in sweep.points.chunk_by(|a, b| Arc::ptr_eq(&a.remarks, &b.remarks)) {
        let first = &alike[0];
        for warning in vgoal_answers::warnings(sweep.properties.iter().zip(&*first.remarks)) {
            match counted.iter_mut().find(|(known, ..)| *known == warning) {
                Some((.., count)) => *count += alike.len(),
                None => counted.push((warning, first, alike.len())),
            }
        }
    }
    let placed = |(mut warning, first, count): (Diagnostic, &Point, usize)| {
        if count < sweep.points.len() || sweep.stopped.is_some() {
            warning.message.insert_str(0, &format!("at {}, ", sweep.setting(&first.params)));
        }
        warning
    };
    counted.into_iter().map(placed).collect()
}
