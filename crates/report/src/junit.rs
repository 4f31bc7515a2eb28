//! Results as JUnit XML, for CI servers.

use serde_json::{Value as Json, json};
use vgoal_answers::{Obstacle, PropertyResult, Standing, Unanswered};
use vgoal_semantics::{Program, Property};

use crate::html::page::render;
use crate::{View, wording};

/// XML has no way to write most control characters.
fn legal(text: &str) -> String {
    let is_illegal =
        |c: char| c.is_control() && c != '\n' && c != '\t' || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace(is_illegal, "\u{fffd}")
}

fn finding(program: &Program, result: &PropertyResult, are_verdicts: bool) -> String {
    let note = wording::note(&result.remarks).map(|note| format!(" ({note})")).unwrap_or_default();
    match result.value() {
        Some(_) if result.is_false() && !are_verdicts => "a random run breaks it".into(),
        Some(_) if !are_verdicts => format!("estimated from random runs{note}"),
        Some(value) => format!(
            "{}: {}",
            wording::value(1e-6, result, value),
            wording::meaning(program, result)
        ),
        None if result.unanswered == Some(Unanswered::NotRefuted) => {
            format!("no random run breaks it, which is no proof{note}")
        }
        None => wording::meaning(program, result),
    }
}

impl View<'_> {
    /// One test case for each property. One that is trivial or unchecked is skipped, or an error if
    /// it is among the `required`. Each of the `obstacles` is an error too. `are_verdicts` is as in
    /// [`Findings`](vgoal_answers::Findings).
    pub fn junit_xml(
        &self,
        program: &Program,
        standings: &[(&Property, Standing<'_>)],
        are_verdicts: bool,
        required: &[String],
        obstacles: &[Obstacle],
    ) -> String {
        let plain = View { colour: false, ..*self };
        let case = |&(property, standing): &(&Property, Standing<'_>)| {
            let passed_over =
                Some(if required.contains(&property.name) { "error" } else { "skipped" });
            let (tag, result) = match standing {
                Standing::Fails(result) => (Some("failure"), Some(result)),
                Standing::Checked(result) => (None, Some(result)),
                Standing::Trivial(result) => (passed_over, Some(result)),
                Standing::Unchecked(result) => (passed_over, result),
                _ => (passed_over, None),
            };
            let message = result.map(|result| finding(program, result, are_verdicts));
            let message = message.unwrap_or("not checked by this command".into());
            let story = result.and_then(|result| {
                Some(plain.counterexample_text(result, result.counterexample()?))
            });
            let output = [&*property.requirement, &property.form().text, &message].join("\n");
            json!({
                "name": property.name,
                "tag": tag,
                "message": legal(&message),
                "story": legal(&story.unwrap_or_default()),
                "output": legal(output.trim_start()),
            })
        };
        let mut cases = Vec::from_iter(standings.iter().map(case));
        if !obstacles.is_empty() {
            let message = Vec::from_iter(obstacles.iter().map(Obstacle::to_string)).join("; ");
            cases
                .push(json!({"name": "(the command)", "tag": "error", "message": legal(&message)}));
        }
        let count = |tag| cases.iter().filter(|case| case["tag"] == tag).count();
        let content = json!({
            "suite": legal(&wording::shell_words(self.arguments)),
            "failures": count("failure"),
            "errors": count("error"),
            "skipped": count("skipped"),
            "cases": Json::from(cases),
        });
        render("junit.xml", &content).expect("the template fits what it is given") + "\n"
    }
}
