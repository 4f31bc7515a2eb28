//! Warnings as JSON.

use serde_json::{Value as Json, json};
use vgoal_syntax::Diagnostic;

use super::parts::document;
use crate::View;

impl View<'_> {
    /// Just the warnings, as one JSON object.
    pub fn warnings_json(&self) -> String {
        document([self.warnings()])
    }

    pub(super) fn warnings(&self) -> Json {
        let warning = |warning: &Diagnostic| {
            let place = self.sources.locate(warning.span);
            json!({
                "code": warning.warning.map(|kind| kind.code()),
                "message": warning.message,
                "help": warning.help,
                "file": place.map(|place| place.source),
                "line": place.map(|place| place.line),
                "column": place.map(|place| place.column),
            })
        };
        let warnings: Json = self.warnings.iter().map(warning).collect();
        json!({"warnings": warnings})
    }
}
