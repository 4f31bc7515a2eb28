//! The end of a run of a real fleet, and the result of an audit, as JSON.

use std::io::{self, Write};

use num_traits::ToPrimitive;
use serde_json::{Value as Json, json};
use vgoal_audit::{Audit, Cause, Entry, Misfit, Taken, Verdict};
use vgoal_run::{Ending, Summary};
use vgoal_semantics::trace::Trace;

use super::parts::{breach, joined, timing};
use super::stream::Part;
use crate::View;
use crate::wording::{UNKNOWN, audits, running};

fn entry(Entry { line, agent, action, time, .. }: &Entry) -> Json {
    json!({"line": line, "agent": agent, "action": action, "time": time})
}

fn misfit(misfit: &Misfit) -> Json {
    let (cause, nearest) = match &misfit.cause {
        Cause::Impossible => ("impossible", &None),
        Cause::UnknownAgent(nearest) => ("unknown_agent", nearest),
        Cause::UnknownAction(nearest) => ("unknown_action", nearest),
        Cause::Unobserved => ("unobserved", &None),
        Cause::NoStep => ("no_step", &None),
        _ => (UNKNOWN, &None),
    };
    let possible = misfit.possible.iter();
    let possible = possible.map(|(agent, action)| json!({"agent": agent, "action": action}));
    let more = json!({
        "cause": cause,
        "nearest": nearest,
        "possible": Json::from_iter(possible),
        "why": audits::why(misfit),
    });
    joined([entry(&misfit.entry), more])
}

impl View<'_> {
    /// Writes how a run has ended, as one JSON object.
    pub fn write_summary_json(&self, summary: &Summary, out: &mut dyn Write) -> io::Result<()> {
        let violation = match &summary.ending {
            Ending::Violation(property, part) => {
                let formula = &property.form().text;
                json!({"name": property.name, "formula": formula, "breach": part.as_ref().map(breach)})
            }
            _ => Json::Null,
        };
        let open = summary.open.iter().map(|(id, agent)| json!({"id": id, "agent": agent}));
        let fields = json!({
            "ending": summary.ending.reason(),
            "why": running::why(summary),
            "steps": summary.steps,
            "actions": summary.actions,
            "open": Json::from_iter(open),
            "violation": violation,
        });
        let common = [timing(&summary.program.timing(), &[]), self.warnings(), self.about("run")];
        self.write_with_story(
            joined([fields].into_iter().chain(common)),
            summary.story.as_ref(),
            out,
        )
    }

    /// Writes the result of an audit, as one JSON object.
    pub fn write_audit_json(&self, audit: &Audit, out: &mut dyn Write) -> io::Result<()> {
        let (unexplained, problem) = match &audit.verdict {
            Verdict::Unexplained(misfit) => (Some(&**misfit), None),
            Verdict::Undecided(reason) => (None, Some(reason.to_string())),
            _ => (None, None),
        };
        let taken = audit.taken.iter().map(|Taken { action, count, weight, .. }| {
            json!({"action": action, "count": count, "weight": weight.as_ref().and_then(ToPrimitive::to_f64)})
        });
        let fields = json!({
            "log": audit.log,
            "verdict": audits::verdict(audit),
            "explained": audit.explained,
            "last_explained": audit.last_explained.as_ref().map(entry),
            "unexplained": unexplained.map(misfit),
            "taken": Json::from_iter(taken),
            "never_seen": audit.never_seen,
            "unobserved": audit.unobserved,
            "problems": Json::from_iter(problem),
        });
        let common = [timing(&audit.program.timing(), &[]), self.warnings(), self.about("audit")];
        let story = unexplained.and_then(|misfit| misfit.story.as_ref());
        self.write_with_story(joined([fields].into_iter().chain(common)), story, out)
    }

    fn write_with_story(
        &self,
        fields: Json,
        story: Option<&Trace>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let trace = story.map_or(Part::Fields(json!({"trace": null})), |trace| {
            let mut parts = self.trace(trace);
            parts.push(Part::Fields(json!({"earlier_steps": trace.earlier_steps})));
            Part::Object("trace", parts)
        });
        self.write_document(vec![Part::Fields(fields), trace], out)
    }
}
