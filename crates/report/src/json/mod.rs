//! JSON for scripts. Fields may be added, but none changes or goes.

mod others;

use serde_json::{Map, Value as Json, json};
use vgoal_semantics::trace::{AgentFrame, ChangeKind, Frame, Mail, Trace};
use vgoal_syntax::{Diagnostic, Span};
use vgoal_verify::{Answer, PropertyResult, Value, Verification};

use crate::{View, wording};

const FORMAT: u32 = 1;

/// One object with the fields of all `parts`.
pub(crate) fn joined(parts: impl IntoIterator<Item = Json>) -> Json {
    let fields = parts.into_iter().filter_map(|part| match part {
        Json::Object(fields) => Some(fields),
        _ => None,
    });
    Json::Object(Map::from_iter(fields.flatten()))
}

fn document(parts: impl IntoIterator<Item = Json>) -> String {
    joined([json!({"format": FORMAT})].into_iter().chain(parts)).to_string() + "\n"
}

pub(crate) fn value(value: Value) -> Json {
    match value {
        Value::Verdict(verdict) => json!(verdict),
        Value::Number(number) if number.is_finite() => json!(number),
        _ => json!("infinity"),
    }
}

fn not_checked(properties: &[(String, String)]) -> Json {
    properties.iter().map(|(name, reason)| json!({"name": name, "reason": reason})).collect()
}

pub(crate) fn goal_lists(lists: &[(String, Vec<String>)]) -> Json {
    lists.iter().map(|(agent, list)| (agent.clone(), json!(list))).collect()
}

impl View<'_> {
    /// The results as one JSON object.
    pub fn verification_json(&self, verification: &Verification) -> String {
        let rule = |(span, fired): (Span, bool)| json!({"line": self.line(span), "rule": self.excerpt(span), "fired": fired});
        let coverage = self.coverage.then(
            || json!({"coverage": Json::from_iter(crate::coverage(verification).into_iter().map(rule))}),
        );
        let faults = verification.faults.iter().map(|analysis| {
            let causes = analysis
                .causes
                .iter()
                .map(|(action, part)| json!({"action": action, "probability": part}));
            json!({
            "fault": analysis.fault.to_string(),
            "causes": Json::from_iter(causes),
            "run": self.trace(&analysis.run),
            "run_probability": analysis.run_probability,
            })
        });
        let faults =
            (!verification.faults.is_empty()).then(|| json!({"faults": Json::from_iter(faults)}));
        document(
            [self.results(verification), self.warnings()].into_iter().chain(coverage).chain(faults),
        )
    }

    /// Just the warnings, as one JSON object.
    pub fn warnings_json(&self) -> String {
        document([self.warnings()])
    }

    pub(crate) fn warnings(&self) -> Json {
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
        json!({"warnings": Json::from_iter(self.warnings.iter().map(warning))})
    }

    pub(crate) fn results(&self, verification: &Verification) -> Json {
        let counts = verification.counts;
        let mut model = json!({"states": counts.states, "transitions": counts.transitions, "final_states": counts.final_states});
        if let Some(mental_states) = verification.mental_states {
            model["mental_states"] = json!(mental_states);
        }
        let all = || verification.results.iter();
        let answers = all().flat_map(|result| {
            result.answers.iter().map(|answer| self.answer(verification, result, answer))
        });
        json!({
            "model": model,
            "complete": verification.complete,
            "results": Json::from_iter(answers),
            "not_checked": not_checked(&wording::reasons(&verification.results)),
            "problems": verification.problems,
            "seconds": {"explore": verification.explore_time.as_secs_f64(), "check": verification.check_time.as_secs_f64()},
        })
    }

    fn answer(
        &self,
        verification: &Verification,
        result: &PropertyResult,
        answer: &Answer,
    ) -> Json {
        let mut entry = json!({
            "name": result.property.name,
            "formula": answer.formula,
            "engine": answer.engine.name(),
            "value": value(answer.value),
        });
        if let Some(reason) = wording::caveat(&verification.program, &result.property) {
            entry["note"] = json!(reason);
        }
        if let Some(counterexample) = &answer.counterexample {
            let mut trace = self.trace(&counterexample.trace);
            if let (Some(last), Some(states)) =
                (counterexample.point_of_no_return, trace["states"].as_array_mut())
            {
                let rest = states.split_off(last + 1);
                let (loop_start, loop_step) =
                    (trace["loop_start"].take(), trace["loop_step"].take());
                trace["continuation"] =
                    json!({"states": rest, "loop_start": loop_start, "loop_step": loop_step});
            }
            trace["why"] = json!(wording::why(result, counterexample));
            entry[if counterexample.is_example { "example" } else { "trace" }] = trace;
        }
        entry
    }

    pub(crate) fn trace(&self, trace: &Trace) -> Json {
        let mut entry = json!({
            "states": Json::from_iter(trace.frames.iter().map(|frame| self.frame(frame))),
            "loop_start": trace.loop_back.as_ref().map(|back| back.0),
            "loop_step": trace.loop_back.as_ref().map(|back| self.frame(&back.1)),
        });
        if !trace.goal_lists.is_empty() {
            entry["goals"] = goal_lists(&trace.goal_lists);
        }
        entry
    }

    fn frame(&self, frame: &Frame) -> Json {
        let status = frame.status;
        let labels = [
            ("safe", status.is_safe()),
            ("final", status.is_final()),
            ("error", status.is_error()),
            ("halted", status.is_halted()),
            ("crash", status.is_crash()),
        ];
        json!({
            "labels": Json::from_iter(labels.iter().filter(|label| label.1).map(|label| label.0)),
            "agents": Json::from_iter(frame.agents.iter().map(|agent| self.agent(agent))),
        })
    }

    fn agent(&self, agent: &AgentFrame) -> Json {
        let line = |rule: Option<Span>| rule.and_then(|rule| self.line(rule));
        let received = |mail: &Mail| json!({"from": mail.from, "mood": mail.mood.to_string(), "atom": mail.atom});
        let sent = |mail: &Mail| json!({"to": mail.to, "mood": mail.mood.to_string(), "atom": mail.atom, "line": line(mail.rule)});
        let changes = agent.changes.iter().map(|change| {
            let kind = match change.kind {
                ChangeKind::Gained => "gained",
                ChangeKind::Lost => "lost",
                ChangeKind::Adopted => "adopted",
                ChangeKind::Achieved => "achieved",
                _ => "dropped",
            };
            json!({"kind": kind, "atom": change.atom, "by_other": change.by_other, "line": line(change.rule)})
        });
        let action = agent.action.as_ref().map(|action| {
            json!({"atom": action.text, "probability": action.probability, "line": line(action.rule)})
        });
        let mut entry = json!({
            "name": agent.name,
            "beliefs": agent.beliefs,
            "goals": agent.goals,
            "queued": agent.queued,
            "inbox": Json::from_iter(agent.inbox.iter().map(received)),
            "lacks": agent.lacks,
            "action": action,
            "sent": Json::from_iter(agent.sent.iter().map(sent)),
            "changes": Json::from_iter(changes),
        });
        if self.explain {
            entry["fired"] = agent
                .fired
                .iter()
                .map(|(rule, atoms)| json!({"line": self.line(*rule), "atoms": atoms}))
                .collect();
        }
        entry
    }
}
