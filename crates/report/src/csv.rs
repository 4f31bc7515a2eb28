//! A sweep as CSV.

use vgoal_verify::{Sweep, Value};

use crate::{View, json, wording};

impl View<'_> {
    /// A column for each varied param, then one for each result, or two for a range. A missing
    /// value is an empty field.
    pub fn sweep_csv(&self, sweep: &Sweep) -> String {
        const INFALLIBLE: &str = "all rows are equally long, and go to memory";
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(wording::sweep_titles(sweep)).expect(INFALLIBLE);
        for point in &sweep.points {
            let params = point.params.iter().map(f64::to_string);
            let values = wording::sweep_cells(sweep, point)
                .map(|value| value.map(field).unwrap_or_default());
            writer.write_record(params.chain(values)).expect(INFALLIBLE);
        }
        String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
    }
}

/// As in JSON, but without quotes.
fn field(value: Value) -> String {
    match json::value(value) {
        serde_json::Value::String(word) => word,
        other => other.to_string(),
    }
}
