//! A trace as JSON.

use serde_json::{Value as Json, json};
use vgoal_semantics::trace::{Action, AgentFrame, Change, ChangeKind, Frame, Mail, Trace};
use vgoal_syntax::Span;

use super::parts::{goal_lists, joined, labels};
use super::stream::Part;
use crate::View;
use crate::wording::UNKNOWN;

impl View<'_> {
    pub(super) fn trace<'t>(&self, trace: &'t Trace) -> Vec<Part<'t>> {
        self.trace_split(trace, None)
    }

    /// What follows the frame with the index `last` goes into a `continuation`.
    pub(super) fn trace_split<'t>(&self, trace: &'t Trace, last: Option<usize>) -> Vec<Part<'t>> {
        let closing = trace.loop_back.as_ref().map(|(start, step)| (start, self.frame(step)));
        let (start, step) = closing.unzip();
        let closing = Part::Fields(json!({"loop_start": start, "loop_step": step}));
        let goals = Part::Fields(match trace.goal_lists.is_empty() {
            true => Json::Null,
            false => json!({"goals": goal_lists(&trace.goal_lists)}),
        });
        let count = trace.frame_count();
        let Some(last) = last else { return vec![Part::States(trace, 0..count), closing, goals] };
        vec![
            Part::States(trace, 0..last + 1),
            Part::Fields(json!({"loop_start": null, "loop_step": null})),
            goals,
            Part::Object("continuation", vec![Part::States(trace, last + 1..count), closing]),
        ]
    }

    pub(super) fn frame(&self, frame: &Frame) -> Json {
        let status = frame.status;
        let labels = labels(&[
            ("safe", status.is_safe()),
            ("final", status.is_final()),
            ("error", status.is_error()),
            ("halted", status.is_halted()),
            ("crash", status.is_crash()),
        ]);
        let agents: Json = frame.agents.iter().map(|agent| self.agent(agent)).collect();
        json!({"labels": labels, "agents": agents})
    }

    fn agent(&self, agent: &AgentFrame) -> Json {
        let inbox: Json = agent.inbox.iter().map(received).collect();
        let action = agent.action.as_ref().map(|action| self.action(action));
        let sent: Json = agent.sent.iter().map(|mail| self.sent(mail)).collect();
        let changes: Json = agent.changes.iter().map(|change| self.change(change)).collect();
        let mut entry = json!({
            "name": agent.name,
            "beliefs": agent.beliefs,
            "goals": agent.goals,
            "queued": agent.queued,
            "inbox": inbox,
            "lacks": agent.lacks,
            "action": action,
            "sent": sent,
            "changes": changes,
        });
        if agent.is_slow {
            entry["slow"] = json!(true);
        }
        if !agent.unread.is_empty() {
            entry["unread"] = agent.unread.iter().map(received).collect();
        }
        if self.explain {
            let firing = |(rule, atoms): &(Span, _)| {
                joined([self.place_json(Some(*rule)), json!({"atoms": atoms})])
            };
            entry["fired"] = agent.fired.iter().map(firing).collect();
        }
        entry
    }

    fn action(&self, action: &Action) -> Json {
        let entry = json!({"atom": action.text, "probability": action.probability});
        let mut entry = joined([entry, self.place_json(action.rule)]);
        if action.is_chosen {
            entry["chosen"] = json!(true);
        }
        entry
    }

    fn sent(&self, mail: &Mail) -> Json {
        let entry = json!({"to": mail.to, "mood": mail.mood.to_string(), "atom": mail.atom});
        let mut entry = joined([entry, self.place_json(mail.rule)]);
        if mail.is_lost {
            entry["lost"] = json!(true);
        }
        entry
    }

    fn change(&self, change: &Change) -> Json {
        let kind = match change.kind {
            ChangeKind::Gained => "gained",
            ChangeKind::Lost => "lost",
            ChangeKind::Adopted => "adopted",
            ChangeKind::Achieved => "achieved",
            ChangeKind::Dropped => "dropped",
            _ => UNKNOWN,
        };
        let entry = json!({"kind": kind, "atom": change.atom, "by_other": change.by_other});
        joined([entry, self.place_json(change.rule)])
    }
}

fn received(mail: &Mail) -> Json {
    json!({"from": mail.from, "mood": mail.mood.to_string(), "atom": mail.atom})
}
