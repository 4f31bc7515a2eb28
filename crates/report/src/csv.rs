//! A sweep as CSV.

use vgoal_verify::{Sweep, Value};

use crate::View;

impl View<'_> {
    /// A column for each varied param, then one for each result. A missing value is an empty field.
    pub fn sweep_csv(&self, sweep: &Sweep) -> String {
        let field = |value: &Option<Value>| match value.map(crate::json::value) {
            Some(serde_json::Value::String(word)) => word,
            other => other.map(|value| value.to_string()).unwrap_or_default(),
        };
        let heading = crate::wording::sweep_titles(sweep);
        let rows = sweep.points.iter().map(|point| {
            point.params.iter().map(f64::to_string).chain(point.values.iter().map(field)).collect()
        });
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in [heading].into_iter().chain(rows) {
            writer
                .write_record::<Vec<String>, _>(row)
                .expect("all rows are equally long, and go to memory");
        }
        String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
    }
}
