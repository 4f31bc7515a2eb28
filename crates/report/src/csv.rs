//! A sweep as CSV.

use vgoal_semantics::Property;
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

    /// What the table cannot show: a sentence for each verdict that is trivial at some point.
    pub fn sweep_notes(&self, sweep: &Sweep) -> Vec<String> {
        let columns = sweep.properties.iter().enumerate();
        let verdicts = columns.filter(|(_, property)| property.form().query.as_measure().is_none());
        let note = |(column, property): (usize, &Property)| {
            let reason = wording::trivial_points(sweep, column)?;
            Some(format!("`{}` is trivial {reason}", property.name))
        };
        verdicts.filter_map(note).collect()
    }
}

/// As in JSON, but without quotes.
fn field(value: Value) -> String {
    match json::value(value) {
        serde_json::Value::String(word) => word,
        other => other.to_string(),
    }
}
