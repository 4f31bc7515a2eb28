//! What every page has: the source and the warnings, and the parts of its tables.

use minijinja::value::Serde;
use minijinja::{Environment, HtmlEscape, Value};
use serde_json::{Value as Json, json};
use vgoal_syntax::Diagnostic;

use crate::figures::counted;
use crate::json::joined;
use crate::{View, coverage, wording};

/// A table longer than this belongs in JSON or CSV.
pub(super) const MOST_ROWS: usize = 2_000;

/// A table cell, with the class that colours it.
pub(super) fn cell(text: String) -> Json {
    let class = match text.as_str() {
        "FAILS" | "DISAGREE" | "false" => "bad",
        "holds" | "ok" | "true" => "good",
        "trivial" | "-" => "void",
        _ => "figure",
    };
    json!({"text": text, "class": class})
}

pub(super) fn banner(class: &str, text: String) -> Json {
    json!({"class": class, "text": text})
}

pub(super) fn table<'a>(
    titles: impl Iterator<Item = &'a str>,
    rows: impl ExactSizeIterator<Item = Json>,
) -> Json {
    let left_out = rows.len().saturating_sub(MOST_ROWS);
    let rows: Json = rows.take(MOST_ROWS).collect();
    json!({"titles": Json::from_iter(titles), "rows": rows, "left_out": left_out})
}

impl View<'_> {
    pub(super) fn page(&self, template: &str, content: Json, rules: &[coverage::Rule]) -> String {
        let unfired = rules.iter().filter(|rule| !rule.fired);
        let unfired: Vec<_> = unfired.filter_map(|rule| self.sources.locate(rule.span)).collect();
        let source = self.sources.first().map_or("", |source| source.text());
        let mut lines: Vec<_> = source.lines().map(|text| (text, false)).collect();
        for place in &unfired {
            for (_, is_unfired) in lines.iter_mut().take(place.last_line).skip(place.line - 1) {
                *is_unfired = true;
            }
        }
        let coverage = (!rules.is_empty()).then(|| {
            let fired = rules.len() - unfired.len();
            format!("{fired} of {} fired.", counted(rules.len(), "rule"))
        });
        let warnings = self.warnings.iter().take(MOST_ROWS);
        let warnings: Json = warnings.map(|warning| self.warning_entry(warning)).collect();
        let common = json!({
            "file": self.file_name(),
            "arguments": wording::shell_words(self.arguments),
            "warnings": warnings,
            "source": lines,
            "coverage": coverage,
            "style": include_str!("style.css"),
            "script": include_str!("stepper.js"),
        });
        render(template, &joined([content, common])).expect("the templates fit what they are given")
    }

    fn warning_entry(&self, warning: &Diagnostic) -> Json {
        let place = self.sources.locate(warning.span);
        let line = place.filter(|place| place.source == self.file_name()).map(|place| place.line);
        let code = warning.warning.map(|kind| kind.code());
        json!({"code": code, "message": warning.message, "help": warning.help, "line": line})
    }
}

/// A sentence as HTML, with what stands between backticks as code.
fn prose(text: &str) -> Value {
    let parts: Vec<&str> = text.split('`').collect();
    let mut html = String::new();
    for (index, part) in parts.iter().enumerate() {
        let escaped = HtmlEscape(part);
        html += &match (index % 2 == 1, index + 1 == parts.len()) {
            (true, false) => format!("<code>{escaped}</code>"),
            (true, true) => format!("`{escaped}"),
            (false, _) => escaped.to_string(),
        };
    }
    Value::from_safe_string(html)
}

fn render(template: &str, context: &Json) -> Result<String, minijinja::Error> {
    let mut templates = Environment::new();
    templates.add_filter("prose", prose);
    templates.add_template("page.html", include_str!("page.html"))?;
    templates.add_template("parts.html", include_str!("parts.html"))?;
    templates.add_template("verify.html", include_str!("verify.html"))?;
    templates.add_template("quick.html", include_str!("quick.html"))?;
    templates.add_template("running.html", include_str!("running.html"))?;
    templates.add_template("sweep.html", include_str!("sweep.html"))?;
    templates.get_template(template)?.render(Serde(context))
}

#[test]
fn backticks_become_code_and_markup_stays_text() {
    let html = prose("<b> `a & b` or `c").to_string();
    assert_eq!(html, "&lt;b&gt; <code>a &amp; b</code> or `c");
}
