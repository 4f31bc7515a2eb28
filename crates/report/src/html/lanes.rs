//! A trace as lanes: a column for each agent, a row for each cycle, and arrows for messages.

use std::borrow::Cow;

use serde_json::{Value as Json, json};
use textwrap::core::display_width;
use vgoal_semantics::trace::{AgentFrame, Change, ChangeKind, Frame, Mail, Trace};
use vgoal_syntax::Span;
use vgoal_verify::PropertyResult;

use super::arrows::{Arrow, Fate, arrows};
use crate::figures::{counted, number};
use crate::json::labels;
use crate::text::story::slowness;
use crate::{View, wording};

/// Of a longer run the middle is left out, or the page would not open.
const MOST_CYCLES: usize = 2_000;
/// In a large system the cycles are fewer, so that all lanes together have about so many cells.
const MOST_CELLS: usize = 10_000;
const FEWEST_CYCLES: usize = 40;

/// An atom is never broken, so a lane must be this many characters wide.
fn widest_atom(agent: &AgentFrame) -> usize {
    let mail = agent.inbox.iter().chain(&agent.sent).map(|mail| &mail.atom);
    let concluded = agent.fired.iter().flat_map(|(_, atoms)| atoms);
    let held = agent.beliefs.iter().chain(&agent.goals).chain(&agent.lacks);
    let changed = agent.changes.iter().map(|change| &change.atom);
    let action = agent.action.iter().map(|action| &action.text);
    let atoms = held.chain(changed).chain(mail).chain(concluded).chain(action);
    atoms.map(|atom| display_width(atom)).max().unwrap_or(0)
}

impl View<'_> {
    pub(super) fn counterexample_lanes(&self, result: &PropertyResult) -> Option<Json> {
        let counterexample = result.counterexample()?;
        let lists = &counterexample.trace.goal_lists;
        let bystanders = wording::bystanders(counterexample);
        Some(json!({
            "name": result.property.name,
            "title": wording::headline(result, counterexample),
            "why": wording::why(result, counterexample),
            "goals": (!lists.is_empty()).then(|| wording::goal_flags(lists)),
            "bystanders": bystanders,
            "trace": self.lanes(&counterexample.trace, counterexample.point_of_no_return, &counterexample.bystanders),
        }))
    }

    pub(super) fn lanes(
        &self,
        trace: &Trace,
        point_of_no_return: Option<usize>,
        bystanders: &[String],
    ) -> Json {
        let frames_from =
            |first| trace.steps_from(first).map(|frame| wording::told(frame, bystanders));
        let agents = trace.frames[0].agents.iter().map(|agent| &agent.name);
        let names = Vec::from_iter(agents.filter(|name| !bystanders.contains(name)));
        let most = (MOST_CELLS / names.len().max(1)).clamp(FEWEST_CYCLES, MOST_CYCLES);
        let gap = wording::middle(trace, most);
        let (mut steps, mut widest) = (Vec::new(), None);
        for shown in [0..gap.start, gap.end..wording::step_count(trace)] {
            let frames = Vec::from_iter(frames_from(shown.start).take(shown.len()));
            for (offset, index) in shown.clone().enumerate() {
                let mut marks = wording::marks(trace, point_of_no_return, index);
                if gap.contains(&(index + 1)) {
                    marks.push(counted(gap.len(), "cycle") + " left out");
                }
                let later = || {
                    let held = frames[offset + 1..].iter().map(|frame| Cow::Borrowed(&**frame));
                    held.chain(frames_from(shown.end).map(|frame| Cow::Owned(frame.into_owned())))
                };
                let cycle = trace.earlier_steps + index;
                let arrows = arrows(&frames[offset], cycle, later);
                steps.push(self.step(&frames[offset], cycle, &arrows, &marks));
            }
            widest =
                widest.max(frames.iter().flat_map(|frame| &frame.agents).map(widest_atom).max());
        }
        json!({"agents": names, "widest": widest, "steps": steps})
    }

    fn step(&self, frame: &Frame, index: usize, arrows: &[Arrow<'_>], marks: &[String]) -> Json {
        let is_crash = frame.status.is_crash();
        let labels = labels(&[
            ("unsafe", !frame.status.is_safe()),
            ("crash", is_crash),
            ("final", frame.status.is_final() && !is_crash),
        ]);
        let lanes: Json = frame.agents.iter().map(|agent| self.lane(agent, is_crash)).collect();
        json!({
            "title": wording::frame_title(index),
            "labels": labels,
            "lanes": lanes,
            "cycle": index,
            "arrows": Json::from_iter(arrows.iter().map(|arrow| self.arrow(arrow))),
            "marks": marks,
        })
    }

    /// Something that happened, with a link to the rule that caused it.
    fn chip(&self, class: &str, text: String, rule: Option<Span>) -> Json {
        let excerpt = rule.map(|rule| self.excerpt(rule));
        json!({"class": class, "text": text, "link": rule.and_then(|rule| self.link(rule)), "rule": excerpt})
    }

    fn mail_chip(&self, mail: &Mail) -> Json {
        let to_itself = match (mail.to == mail.from, mail.is_lost) {
            (false, _) => "",
            (true, false) => " to itself",
            (true, true) => " to itself, lost",
        };
        self.chip("mail", format!("{}{to_itself}", wording::message(mail)), mail.rule)
    }

    fn change_chip(&self, change: &Change) -> Json {
        let (class, prefix) = match change.kind {
            ChangeKind::Gained => ("gained", "+ "),
            ChangeKind::Lost => ("lost", "− "),
            ChangeKind::Adopted => ("goal", "wants "),
            ChangeKind::Achieved => ("goal", "achieves "),
            ChangeKind::Dropped => ("goal", "drops "),
            _ => ("alarm", "unknown change of "),
        };
        self.chip(class, format!("{prefix}{}", change.atom), change.rule)
    }

    fn chips(&self, agent: &AgentFrame, is_crash: bool) -> Vec<Json> {
        let mut chips =
            Vec::from_iter(slowness(agent).into_iter().map(|text| self.chip("slow", text, None)));
        if let Some(action) = &agent.action {
            let mut text = action.text.clone();
            if let Some(probability) = action.probability {
                text += &format!("  p={}", number(probability, 3));
            } else if action.is_chosen {
                text += "  by choice";
            }
            chips.push(self.chip("action", text, action.rule));
        }
        if !is_crash {
            let own_changes = agent.changes.iter().filter(|change| !change.by_other);
            chips.extend(own_changes.map(|change| self.change_chip(change)));
        }
        let to_itself = agent.sent.iter().filter(|mail| mail.to == mail.from);
        chips.extend(to_itself.map(|mail| self.mail_chip(mail)));

        let alarm = |text| self.chip("alarm", text, None);
        chips.extend(agent.lacks.iter().map(|atom| alarm(format!("lacks {atom}"))));
        chips.extend(agent.faults.iter().map(|(kind, atom)| alarm(format!("{kind} fault {atom}"))));
        if is_crash {
            chips.extend(agent.beliefs.iter().map(|_| alarm("crashes the system".into())));
        }
        chips
    }

    fn lane(&self, agent: &AgentFrame, is_crash: bool) -> Json {
        let received = |mail: &Mail| format!("{} from {}", wording::message(mail), mail.from);
        let inbox: Json = agent.inbox.iter().map(received).collect();
        let mut fired = Vec::new();
        for (rule, atoms) in &agent.fired {
            fired.push(self.chip("rule", atoms.join(", "), Some(*rule)));
        }
        json!({
            "chips": self.chips(agent, is_crash),
            "beliefs": agent.beliefs,
            "goals": agent.goals,
            "queued": agent.queued,
            "inbox": inbox,
            "fired": fired,
        })
    }

    fn arrow(&self, &Arrow { from, to, fate, mails }: &Arrow<'_>) -> Json {
        let (class, until, remark) = match fate {
            Fate::OnTime => ("", None, String::new()),
            Fate::Late(cycle) => ("late", Some(cycle), format!(", read in cycle {cycle}")),
            Fate::Unread(cycle) => ("unread", Some(cycle), ", not yet read".into()),
            Fate::Lost => ("lost", None, ", lost".into()),
        };
        json!({
            "first": from.min(to),
            "lanes": from.abs_diff(to) + 1,
            "direction": if to > from { "right" } else { "left" },
            "fate": class,
            "until": until,
            "title": format!("{} to {}{remark}", mails[0].from, mails[0].to),
            "chips": Json::from_iter(mails.iter().map(|mail| self.mail_chip(mail))),
        })
    }
}
