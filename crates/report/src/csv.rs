//! A sweep as CSV.

use vgoal_semantics::Property;
use vgoal_simulate::EstimatedSweep;
use vgoal_syntax::formula::Query;
use vgoal_verify::{Sweep, Value};

use crate::wording::estimated_sweep;
use crate::{View, json, wording};

impl View<'_> {
    /// A column for each varied param, then one for each result, or two for a range. A missing
    /// value is an empty field.
    pub fn sweep_csv(&self, sweep: &Sweep) -> String {
        let rows = sweep.points.iter().map(|point| {
            let params = point.params.iter().map(f64::to_string);
            let values = wording::sweep_cells(sweep, point)
                .map(|value| value.map(field).unwrap_or_default());
            params.chain(values).collect()
        });
        table(wording::sweep_titles(sweep), rows)
    }

    /// The same for estimates. A number has three columns, with the ends of its interval, and
    /// response times have three percentiles. A verdict has the count of the runs that break it.
    pub fn estimated_sweep_csv(&self, sweep: &EstimatedSweep) -> String {
        let number = |number| field(Value::Number(number));
        let rows = sweep.points.iter().map(|point| estimated_sweep::row(sweep, point, &number));
        table(estimated_sweep::titles(sweep), rows)
    }

    /// Where that table comes from, and what it cannot show.
    pub fn estimated_sweep_notes(&self, sweep: &EstimatedSweep) -> Vec<String> {
        [vec![estimated_sweep::source(sweep) + "."], estimated_sweep::notes(sweep)].concat()
    }

    /// What the table cannot show: a sentence for each verdict that is trivial at some point.
    pub fn sweep_notes(&self, sweep: &Sweep) -> Vec<String> {
        let columns = sweep.properties.iter().enumerate();
        let verdicts =
            columns.filter(|(_, property)| matches!(property.form().query, Query::Holds(_)));
        let note = |(column, property): (usize, &Property)| {
            let reason = wording::trivial_points(sweep, column)?;
            Some(format!("`{}` is trivial {reason}", property.name))
        };
        verdicts.filter_map(note).collect()
    }
}

fn table(titles: Vec<String>, rows: impl Iterator<Item = Vec<String>>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in [titles].into_iter().chain(rows) {
        writer.write_record(row).expect("all rows are equally long, and go to memory");
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

/// As in JSON, but without quotes.
fn field(value: Value) -> String {
    match json::value(value) {
        serde_json::Value::String(word) => word,
        other => other.to_string(),
    }
}
