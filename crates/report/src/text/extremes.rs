//! The runs behind best and worst cases, told briefly, since there may be many.

use std::collections::HashMap;
use std::ops::Range;

use vgoal_semantics::trace::Trace;
use vgoal_verify::ExtremeCase;

use super::story::{gap_text, label_width};
use super::{BOLD, hanging};
use crate::{View, wording};

const MOST_STORIES: usize = 5;
/// The passages that are shown at each end of a story.
const PASSAGES_AT_EACH_END: usize = 5;
/// Repeats are looked for in so many cycles of a run, at its ends.
const MOST_CYCLES: usize = 2_000;
/// The most cycles in a pattern that repeats.
const LONGEST_PATTERN: usize = 4;

/// One cycle, or a few and their repeats.
struct Passage {
    cycles: Range<usize>,
    text: String,
}

fn cycles(indexes: Range<usize>) -> String {
    match indexes.len() {
        1 => format!("cycle {}", indexes.start),
        _ => format!("cycles {} to {}", indexes.start, indexes.end - 1),
    }
}

/// The texts are those of the cycles from `first` on. Each begins with a label of this width.
fn fold(first: usize, texts: &[String], label_width: usize) -> Vec<Passage> {
    let deeds = Vec::from_iter(texts.iter().map(|text| &text[2 + label_width..]));
    let mut passages = Vec::new();
    let mut at = 0;
    while at < texts.len() {
        let with_repeats = |period: usize| {
            let later = deeds.get(at + period..)?;
            let equal = later.iter().zip(&deeds[at..]).take_while(|(a, b)| a == b).count();
            let repeated = equal - equal % period;
            (repeated >= 2).then_some((period, repeated))
        };
        let (period, repeated) = (1..=LONGEST_PATTERN).find_map(with_repeats).unwrap_or((1, 0));
        let (start, end) = (first + at, first + at + period + repeated);
        let mut text = texts[at..at + period].concat();
        if repeated > 0 {
            let (pattern, repeats) = (cycles(start..start + period), cycles(start + period..end));
            text += &format!("  ... {repeats} go like {pattern}\n");
        }
        passages.push(Passage { cycles: start..end, text });
        at += period + repeated;
    }
    passages
}

impl View<'_> {
    /// Cases with the same story share it.
    pub(super) fn extremes_text(&self, cases: &[ExtremeCase]) -> String {
        let mut stories: Vec<(Vec<String>, String)> = Vec::new();
        let mut indexes: HashMap<String, usize> = HashMap::new();
        let mut untold = Vec::new();
        for case in cases {
            let (title, lead) = wording::extreme_case(case);
            let story = match &case.run {
                Ok((run, _)) => format!("{lead}:\n{}", self.brief_story(run)),
                Err(_) => format!("{lead}.\n"),
            };
            match indexes.get(&story) {
                Some(&index) => stories[index].0.push(title),
                None if stories.len() == MOST_STORIES => untold.extend(case.names.iter().cloned()),
                None => {
                    indexes.insert(story.clone(), stories.len());
                    stories.push((vec![title], story));
                }
            }
        }
        let mut text = String::new();
        for (titles, story) in stories {
            let titles = Vec::from_iter(titles.iter().map(|title| self.paint(BOLD, title)));
            text += &format!("\n{}. {story}", titles.join(".\n"));
        }
        if !untold.is_empty() {
            untold.dedup();
            let names = untold.join(", ");
            let advice = "`--only NAME` shows those of one, and `--json` and `--report` have all";
            text += "\n";
            text += &hanging("", &format!("Some choices for {names} are left out; {advice}."));
        }
        text
    }

    fn brief_story(&self, run: &Trace) -> String {
        let view = View { explain: false, ..*self };
        let gap = wording::middle(run, MOST_CYCLES);
        // A bound on the steps can make a run go on after its end, where nothing happens.
        let mut early = run.frames_from(0).take(gap.start);
        let end = early.position(|frame| frame.status.is_final());
        let ends = match end.filter(|_| run.loop_back.is_none()) {
            Some(last) => [0..last + 1, 0..0],
            None => [0..gap.start, gap.end..wording::step_count(run)],
        };
        let mut passages = Vec::new();
        for indexes in ends {
            let texts = Vec::from_iter(view.cycles_text(run, indexes.clone(), None, &[]));
            passages.extend(fold(indexes.start, &texts, label_width(run)));
        }
        // Saying that one or two are left out would save nothing.
        if passages.len() > 2 * PASSAGES_AT_EACH_END + 2 {
            passages.drain(PASSAGES_AT_EACH_END..passages.len() - PASSAGES_AT_EACH_END);
        }
        let (mut text, mut next) = (String::new(), 0);
        for passage in passages {
            if passage.cycles.start > next {
                text += &gap_text(passage.cycles.start - next);
            }
            text += &passage.text;
            next = passage.cycles.end;
        }
        text
    }
}
