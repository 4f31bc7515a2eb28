//! A trace as a story: per cycle and agent, the action, the messages, and what changed.

use std::collections::HashSet;
use std::ops::Range;

use textwrap::core::display_width;
use vgoal_semantics::trace::{AgentFrame, ChangeKind, Excerpt, Frame, Trace};

use super::{BAD, BOLD, GOOD, NOTICE, hanging};
use crate::figures::{counted, number};
use crate::{View, wording};

/// `verb a, b`, unless there is nothing to list.
fn phrase<'a>(verb: &str, atoms: impl IntoIterator<Item = &'a String>) -> Option<String> {
    let atoms: Vec<&str> = atoms.into_iter().map(String::as_str).collect();
    (!atoms.is_empty()).then(|| format!("{verb} {}", atoms.join(", ")))
}

/// The width of the widest label in a story.
pub(super) fn label_width(trace: &Trace) -> usize {
    format!("cycle {}", trace.earlier_steps + wording::step_count(trace) - 1).len()
}

pub(super) fn gap_text(cycles: usize) -> String {
    format!("  ... {} left out; `--json` has them all\n", counted(cycles, "cycle"))
}

fn label(cycle: usize, width: usize) -> String {
    format!("{:width$}", wording::frame_title(cycle))
}

impl View<'_> {
    /// Of a run with more than `most` cycles, the middle is left out.
    pub(super) fn story(
        &self,
        trace: &Trace,
        point_of_no_return: Option<usize>,
        bystanders: &[String],
        most: usize,
    ) -> String {
        let gap = wording::middle(trace, most);
        let told = |indexes| self.cycles_text(trace, indexes, point_of_no_return, bystanders);
        let mut text: String = told(0..gap.start).collect();
        if !gap.is_empty() {
            text += &gap_text(gap.len());
        }
        if let Some(index) = point_of_no_return.filter(|index| gap.contains(index)) {
            text += &self.marks_text(trace, point_of_no_return, index);
        }
        text.extend(told(gap.end..wording::step_count(trace)));
        text
    }

    /// The text of each cycle with one of these indexes, and of the marks after it.
    pub(super) fn cycles_text(
        &self,
        trace: &Trace,
        indexes: Range<usize>,
        point_of_no_return: Option<usize>,
        bystanders: &[String],
    ) -> impl Iterator<Item = String> {
        let width = label_width(trace);
        let frames = trace.steps_from(indexes.start.saturating_sub(1));
        let mut frames = frames.map(|frame| wording::told(frame, bystanders));
        let mut before = if indexes.start > 0 { frames.next() } else { None };
        indexes.zip(frames).map(move |(index, frame)| {
            let text = self.frame_text(
                &label(trace.earlier_steps + index, width),
                &frame,
                before.as_deref(),
            );
            before = Some(frame);
            text + &self.marks_text(trace, point_of_no_return, index)
        })
    }

    fn marks_text(&self, trace: &Trace, point_of_no_return: Option<usize>, index: usize) -> String {
        let line = |mark| format!("  {}\n", self.paint(NOTICE, &format!("-- {mark} --")));
        wording::marks(trace, point_of_no_return, index).into_iter().map(line).collect()
    }

    /// The ends of a run to a step that cannot be computed.
    pub fn excerpt_text(&self, excerpt: &Excerpt) -> String {
        let last = excerpt.frames.last().map_or(0, |(index, _)| *index);
        let label_width = format!("cycle {last}").len();
        let mut text = format!("It happens in cycle {} of this run:\n", last + 1);
        let mut before: Option<&(usize, Frame)> = None;
        for entry @ (index, frame) in &excerpt.frames {
            if let Some(gap) = before.map(|(earlier, _)| index - earlier - 1).filter(|&gap| gap > 0)
            {
                text += &format!("  ... {} left out\n", counted(gap, "cycle"));
            }
            text += &self.frame_text(
                &label(*index, label_width),
                frame,
                before.map(|(_, frame)| frame),
            );
            before = Some(entry);
        }
        text
    }

    fn frame_text(&self, label: &str, frame: &Frame, before: Option<&Frame>) -> String {
        let name_width =
            frame.agents.iter().map(|agent| display_width(&agent.name)).max().unwrap_or(0);
        let is_still = frame.agents.iter().all(|agent| agent.changes.is_empty());
        if frame.status.is_crash() && !is_still {
            return format!("  {label}  {}\n", self.paint(BAD, "the system crashes"));
        }
        let mut text = String::new();
        for (position, agent) in frame.agents.iter().enumerate() {
            let mut lines = match before {
                Some(before) => {
                    [vec![self.deeds(agent)], self.firings(agent, &before.agents[position])]
                        .concat()
                }
                None => vec![opening(agent)],
            };
            lines.retain(|line| !line.is_empty());
            for (index, line) in lines.iter().enumerate() {
                let label =
                    if text.is_empty() { label.to_owned() } else { " ".repeat(label.len()) };
                let name = if index == 0 { &agent.name } else { "" };
                let padding = " ".repeat(name_width - display_width(name));
                text +=
                    &hanging(&format!("  {label}  {}{padding}  ", self.paint(BOLD, name)), line);
            }
        }
        if text.is_empty() { format!("  {label}  nothing happens\n") } else { text }
    }

    /// The rules that fired, but for knowledge that gave the same atoms in the cycle before.
    fn firings(&self, agent: &AgentFrame, before: &AgentFrame) -> Vec<String> {
        if !self.explain {
            return Vec::new();
        }
        let known = before.fired[..before.knowledge_fired].iter().flat_map(|(_, atoms)| atoms);
        let known: HashSet<&String> = known.collect();
        let mut lines = Vec::new();
        for (index, (rule, atoms)) in agent.fired.iter().enumerate() {
            let is_knowledge = index < agent.knowledge_fired;
            let news =
                phrase(" =>", atoms.iter().filter(|atom| !(is_knowledge && known.contains(atom))));
            if news.is_some() || !is_knowledge {
                lines.push(format!(
                    "{}: {}{}",
                    self.place(*rule),
                    self.excerpt(*rule),
                    news.unwrap_or_default()
                ));
            }
        }
        lines
    }

    fn deeds(&self, agent: &AgentFrame) -> String {
        let action = agent.action.iter().map(|action| match action.probability {
            Some(probability) => format!("does {} (p={})", action.text, number(probability, 3)),
            None if action.is_chosen => format!("does {} (by choice)", action.text),
            None => format!("does {}", action.text),
        });
        let sent = agent.sent.iter().map(|mail| {
            let text = format!("sends {} to {}", wording::message(mail), mail.to);
            if mail.is_lost {
                format!("{text}, {}", self.paint(NOTICE, "which is lost"))
            } else {
                text
            }
        });
        let hiccups = slowness(agent).into_iter().map(|text| self.paint(NOTICE, &text));
        hiccups.chain(action).chain(sent).chain(changes(self, agent)).collect::<Vec<_>>().join("; ")
    }
}

/// That the agent was slow, or which of its messages were late. Those behind a late one follow.
pub(crate) fn slowness(agent: &AgentFrame) -> Vec<String> {
    if agent.is_slow {
        return vec!["is slow".into()];
    }
    let firsts = agent.unread.chunk_by(|a, b| a.from == b.from).map(|from_one| &from_one[0]);
    firsts.map(|mail| format!("{} from {} is late", wording::message(mail), mail.from)).collect()
}

/// The beliefs that the agent itself changed, and then its goals, as phrases.
pub(crate) fn changes(view: &View<'_>, agent: &AgentFrame) -> Vec<String> {
    let mut beliefs = Vec::new();
    let mut achieved = Vec::new();
    let mut dropped = Vec::new();
    let mut adopted = Vec::new();
    let mut unknown = Vec::new();
    for change in &agent.changes {
        let atom = &change.atom;
        match change.kind {
            ChangeKind::Gained | ChangeKind::Lost if change.by_other => {}
            ChangeKind::Gained => beliefs.push(view.paint(GOOD, &format!("+{atom}"))),
            ChangeKind::Lost => beliefs.push(view.paint(NOTICE, &format!("-{atom}"))),
            ChangeKind::Achieved => achieved.push(atom),
            ChangeKind::Dropped => dropped.push(atom),
            ChangeKind::Adopted => adopted.push(atom),
            _ => unknown.push(atom),
        }
    }
    let phrases = [
        (!beliefs.is_empty()).then(|| beliefs.join(" ")),
        phrase("achieves", achieved),
        phrase("drops", dropped),
        phrase("wants", adopted),
        phrase("unknown change of", unknown),
    ];
    phrases.into_iter().flatten().collect()
}

pub(crate) fn opening(agent: &AgentFrame) -> String {
    let parts = [phrase("believes", &agent.beliefs), phrase("wants", &agent.goals)];
    let text = parts.into_iter().flatten().collect::<Vec<_>>().join("; ");
    if text.is_empty() { "believes nothing".into() } else { text }
}
