//! What every page has: the source and the warnings, and the parts of its tables.

use minijinja::value::Serde;
use minijinja::{Environment, HtmlEscape, Value};
use serde_json::{Value as Json, json};
use vgoal_syntax::{Diagnostic, Source, Span};

use crate::figures::counted;
use crate::json::joined;
use crate::{View, coverage, wording};

pub(crate) const STYLE: &str = include_str!("style.css");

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
    pub(super) fn page(
        &self,
        template: &str,
        content: Json,
        rules: &[coverage::Rule<'_>],
    ) -> String {
        let unfired = Vec::from_iter(rules.iter().filter(|rule| !rule.fired).map(|rule| rule.span));
        let files = self.sources.files().enumerate();
        let files: Json = files.map(|(index, file)| self.listing(index, file, &unfired)).collect();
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
            "files": files,
            "coverage": coverage,
            "style": STYLE,
            "script": include_str!("stepper.js"),
        });
        render(template, &joined([content, common])).expect("the templates fit what they are given")
    }

    /// The lines of one file, each with whether a rule there never fired.
    fn listing(&self, index: usize, file: &Source, unfired: &[Span]) -> Json {
        let mut lines: Vec<_> = file.text().lines().map(|text| (text, false)).collect();
        let places = unfired.iter().filter_map(|&span| self.sources.locate(span));
        for place in places.filter(|place| place.source == file.name()) {
            for (_, is_unfired) in lines.iter_mut().take(place.last_line).skip(place.line - 1) {
                *is_unfired = true;
            }
        }
        json!({"name": file.name(), "prefix": anchor_prefix(index), "lines": lines})
    }

    /// Where the page lists a place, and what to call it. A flag's value is not listed.
    pub(super) fn link(&self, span: Span) -> Option<Json> {
        let place = self.sources.locate(span)?;
        let index = self.sources.files().position(|file| file.name() == place.source)?;
        let anchor = format!("{}{}", anchor_prefix(index), place.line);
        Some(json!({"anchor": anchor, "text": self.place(span)}))
    }

    fn warning_entry(&self, warning: &Diagnostic) -> Json {
        let (code, link) = (warning.warning.map(|kind| kind.code()), self.link(warning.span));
        json!({"code": code, "message": warning.message, "help": warning.help, "link": link})
    }
}

fn anchor_prefix(file: usize) -> String {
    if file == 0 { "L".into() } else { format!("F{file}L") }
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

pub(crate) fn render(template: &str, context: &Json) -> Result<String, minijinja::Error> {
    let mut templates = Environment::new();
    templates.add_filter("prose", prose);
    templates.add_template("page.html", include_str!("page.html"))?;
    templates.add_template("parts.html", include_str!("parts.html"))?;
    templates.add_template("verify.html", include_str!("verify.html"))?;
    templates.add_template("quick.html", include_str!("quick.html"))?;
    templates.add_template("running.html", include_str!("running.html"))?;
    templates.add_template("sweep.html", include_str!("sweep.html"))?;
    templates.add_template("estimates.html", include_str!("estimates.html"))?;
    templates.add_template("review.html", include_str!("review.html"))?;
    templates.add_template("junit.xml", include_str!("../junit.xml"))?;
    templates.get_template(template)?.render(Serde(context))
}

#[test]
fn backticks_become_code_and_markup_stays_text() {
    let html = prose("<b> `a & b` or `c").to_string();
    assert_eq!(html, "&lt;b&gt; <code>a &amp; b</code> or `c");
}
