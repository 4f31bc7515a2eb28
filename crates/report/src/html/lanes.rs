//! A trace as lanes: a column for each agent, a row for each cycle, and arrows for messages.

use serde_json::{Value as Json, json};
use textwrap::core::display_width;
use vgoal_semantics::trace::{AgentFrame, ChangeKind, Frame, Mail, Trace};
use vgoal_syntax::Span;
use vgoal_verify::PropertyResult;

use crate::figures::{counted, number};
use crate::{View, wording};

/// Of a longer run the middle is left out, or the page would not open.
const MOST_CYCLES: usize = 2_000;

/// An atom is never broken, so a lane must be this many characters wide.
fn widest_atom(agent: &AgentFrame) -> usize {
    let mail = agent.inbox.iter().chain(&agent.sent).map(|mail| &mail.atom);
    let concluded = agent.fired.iter().flat_map(|(_, atoms)| atoms);
    let held = agent.beliefs.iter().chain(&agent.goals).chain(&agent.lacks);
    let changed = agent.changes.iter().map(|change| &change.atom);
    let action = agent.action.iter().map(|action| &action.text);
let atoms = held.chain(changed).chain(mail).chain(concluded).chain(action);
atoms
        .map(|atom| display_width(atom))
        .max()
        .unwrap_or(0)
}

impl View<'_> {
    pub(super) fn counterexample_lanes(&self, result: &PropertyResult) -> Option<Json> {
        let counterexample = result.counterexample()?;
        let lists = &counterexample.trace.goal_lists;
        Some(json!({
            "name": result.property.name,
            "title": wording::headline(result, counterexample),
            "why": wording::why(result, counterexample),
            "goals": (!lists.is_empty()).then(|| wording::goal_flags(lists)),
            "trace": self.lanes(&counterexample.trace, counterexample.point_of_no_return),
        }))
    }

    pub(super) fn lanes(&self, trace: &Trace, point_of_no_return: Option<usize>) -> Json {
        let frames = wording::frames(trace);
        let left_out = MOST_CYCLES / 2..frames.len().saturating_sub(MOST_CYCLES / 2);
        let steps = frames.iter().enumerate().filter(|(index, _)| !left_out.contains(index)).map(|(index, frame)| {
            let mut marks = wording::marks(trace, point_of_no_return, index);
            marks.extend((index + 1 == left_out.start && !left_out.is_empty()).then(|| counted(left_out.len(), "cycle") + " left out"));
            let (status, is_start) = (frame.status, index == 0);
            let labels = [("unsafe", !status.is_safe()), ("crash", status.is_crash()), ("final", status.is_final() && !status.is_crash())];
            json!({
                "title": if is_start { "start".to_owned() } else { format!("cycle {index}") },
                "labels": Json::from_iter(labels.iter().filter(|label| label.1).map(|label| label.0)),
                "lanes": Json::from_iter(frame.agents.iter().map(|agent| self.lane(agent, status.is_crash()))),
                "arrows": self.arrows(frame),
                "marks": marks,
            })
        });
        json!({
            "agents": Json::from_iter(frames[0].agents.iter().map(|agent| &*agent.name)),
            "widest": frames.iter().flat_map(|frame| &frame.agents).map(widest_atom).max(),
            "steps": Json::from_iter(steps),
        })
    }

    /// Something that happened, with a link to the rule that caused it.
    fn chip(&self, class: &str, text: String, rule: Option<Span>) -> Json {
        json!({"class": class, "text": text, "line": rule.and_then(|rule| self.line(rule)), "rule": rule.map(|rule| self.excerpt(rule))})
    }

    fn mail(&self, mail: &Mail) -> Json {
        self.chip("mail", format!("{}{}", mail.mood, mail.atom), mail.rule)
    }

    fn lane(&self, agent: &AgentFrame, is_crash: bool) -> Json {
        let action = agent.action.iter().map(|action| {
            let odds =
                action.probability.map(|p| format!("  p={}", number(p, 3))).unwrap_or_default();
            self.chip("action", action.text.clone() + &odds, action.rule)
        });
        let changes =
            agent.changes.iter().filter(|change| !change.by_other && !is_crash).map(|change| {
                let (class, prefix) = match change.kind {
                    ChangeKind::Gained => ("gained", "+ "),
                    ChangeKind::Lost => ("lost", "− "),
                    ChangeKind::Adopted => ("goal", "wants "),
                    ChangeKind::Achieved => ("goal", "achieves "),
                    _ => ("goal", "drops "),
                };
                self.chip(class, format!("{prefix}{}", change.atom), change.rule)
            });
        let to_self = agent.sent.iter().filter(|mail| mail.to == mail.from);
        let to_self = to_self.map(|mail| {
            self.chip("mail", format!("{}{} to itself", mail.mood, mail.atom), mail.rule)
        });
        let alarms = (agent.lacks.iter().map(|atom| format!("lacks {atom}")))
            .chain(agent.faults.iter().map(|(kind, atom)| format!("{kind} fault {atom}")))
            .chain(agent.beliefs.iter().filter(|_| is_crash).map(|_| "crashes the system".into()))
            .map(|text| self.chip("alarm", text, None));
        let fired = agent
            .fired
            .iter()
            .map(|(rule, atoms)| self.chip("rule", atoms.join(", "), Some(*rule)));
        json!({
            "chips": Json::from_iter(action.chain(changes).chain(to_self).chain(alarms)),
            "beliefs": agent.beliefs,
            "goals": agent.goals,
            "queued": agent.queued,
            "inbox": Json::from_iter(agent.inbox.iter().map(|mail| format!("{}{} from {}", mail.mood, mail.atom, mail.from))),
            "fired": Json::from_iter(fired),
        })
    }

    /// One arrow for each sender and receiver, with all their messages.
    fn arrows(&self, frame: &Frame) -> Json {
        let arrows = frame.agents.iter().enumerate().flat_map(|(from, agent)| {
            agent.sent.chunk_by(|a, b| a.to == b.to).filter_map(move |mails| {
                let to = frame
                    .agents
                    .iter()
                    .position(|other| other.name == mails[0].to)
                    .filter(|&to| to != from)?;
                Some(json!({
                    "first": from.min(to),
                    "lanes": from.abs_diff(to) + 1,
                    "direction": if to > from { "right" } else { "left" },
                    "title": format!("{} to {}", agent.name, mails[0].to),
                    "chips": Json::from_iter(mails.iter().map(|mail| self.mail(mail))),
                }))
            })
        });
        arrows.collect()
    }
}
