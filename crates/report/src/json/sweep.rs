//! A sweep as JSON.

use std::io::{self, Write};

use serde::Serializer;
use serde_json::{Value as Json, json};
use vgoal_verify::{Engine, Point, Sweep};

use super::parts::{FORMAT, answer, joined, not_checked, params, remarked, skipped, timing};
use crate::{View, wording};

impl View<'_> {
    /// The results of a sweep as one JSON object.
    pub fn sweep_json(&self, sweep: &Sweep) -> String {
        let mut bytes = Vec::new();
        self.write_sweep_json(sweep, &mut bytes).expect("it goes to memory");
        String::from_utf8(bytes).expect("JSON is text")
    }

    /// The same, written point by point, which takes far less memory.
    pub fn write_sweep_json(&self, sweep: &Sweep, out: &mut dyn Write) -> io::Result<()> {
        let points = sweep.points.iter().map(|point| point_json(sweep, point));
        let skipped = skipped(&sweep.params, &sweep.skipped);
        let fields = json!({
            "not_checked": not_checked(&wording::reasons(&sweep.not_checked)),
            "problems": sweep.problems,
        });
        let rest = joined([
            fields,
            timing(&sweep.timing, &sweep.params),
            self.warnings(),
            self.about("sweep"),
        ])
        .to_string();
        write!(out, r#"{{"format":{FORMAT},"points":"#)?;
        serde_json::Serializer::new(&mut *out).collect_seq(points)?;
        write!(out, r#","skipped":"#)?;
        serde_json::Serializer::new(&mut *out).collect_seq(skipped)?;
        writeln!(out, ",{}", &rest[1..])
    }
}

fn point_json(sweep: &Sweep, point: &Point) -> Json {
    let cells = sweep.properties.iter().zip(&point.values).zip(&*point.remarks);
    let results = cells.filter_map(|((property, &value), remarks)| {
        let entry = answer(&property.name, &property.form().text, Engine::Builtin, value?);
        Some(remarked(entry, property, remarks))
    });
    json!({"params": params(&sweep.params, &point.params), "results": Json::from_iter(results)})
}
