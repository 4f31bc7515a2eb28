//! What a quick search says, in words that text, JSON and HTML share.

use vgoal_quick_detect::{Checked, Detection, PROPERTIES, Scenario};
use vgoal_verify::{PropertyResult, Value};

use crate::figures::{counted, duration, grouped};
use crate::{View, wording};

fn goals(scenario: &Scenario) -> String {
    let lists: Vec<_> = scenario
        .goals()
        .iter()
        .map(|(agent, list)| format!("{agent}={}", list.join(",")))
        .collect();
    let alone = if scenario.without.is_empty() { "" } else { " alone" };
    if lists.is_empty() { "no goals".into() } else { lists.join(" ") + alone }
}

/// A table's entry for one property.
fn verdict(checked: &Checked, result: &PropertyResult) -> String {
    match result.value() {
        _ if result.disagreement => "DISAGREE".into(),
        Some(value) => wording::value(&checked.verification, result, value).replace("holds", "ok"),
        None => "-".into(),
    }
}

/// The titles of the table's columns, after that of the number.
pub(crate) fn titles() -> impl Iterator<Item = &'static str> {
    ["goals", "states"].iter().chain(PROPERTIES).chain(&["time"]).copied()
}

/// A row of the table. `mark_false` dresses the verdicts that are false.
pub(crate) fn row(checked: &Checked, mark_false: impl Fn(String) -> String) -> Vec<String> {
    let Checked { scenario, verification, .. } = checked;
    let verdicts = verification.results.iter().map(|result| match verdict(checked, result) {
        text if result.is_false() => mark_false(text),
        text => text,
    });
    let start = [scenario.number.to_string(), goals(scenario), grouped(verification.counts.states)];
    let time = duration(verification.explore_time + verification.check_time);
    start.into_iter().chain(verdicts).chain([time]).collect()
}

/// One kind of finding, by its first case.
pub(crate) struct Finding<'d> {
    pub(crate) checked: &'d Checked,
    pub(crate) result: &'d PropertyResult,
    pub(crate) headline: String,
}

pub(crate) fn findings(detection: &Detection) -> Vec<Finding<'_>> {
    let kind = |name: &&str| {
        let mut cases = detection.checked.iter().filter_map(|checked| {
            Some((checked, checked.verification.result(name).filter(|result| result.is_false())?))
        });
        let (checked, result) = cases.next()?;
        let headline = format!(
            "{name} fails in {}, first in number {} ({}): {}",
            counted(1 + cases.count(), "sub-scenario"),
            checked.scenario.number,
            goals(&checked.scenario),
            wording::meaning(&checked.verification.program, result),
        );
        Some(Finding { checked, result, headline })
    };
    PROPERTIES.iter().filter_map(kind).collect()
}

/// What the search found, and what that does and does not mean.
pub(crate) fn conclusion(detection: &Detection) -> String {
    let (checked, found) = (detection.checked.len(), detection.findings().count());
    let part = (checked as u128 != detection.total)
        .then(|| format!(" checked (there are {})", detection.total));
    let scope = counted(checked, "sub-scenario") + &part.unwrap_or_default();
    let scope = match &detection.failure {
        Some((scenario, _)) => format!("{scope}, until number {} gave no results", scenario.number),
        None => scope,
    };
    if found > 0 {
        return format!(
            "Found an error in {found} of {scope}. A finding is about its sub-scenario and need not hold for \
             the full system: an agent that needs a partner fails alone."
        );
    }
    let results = || {
        detection
            .checked
            .iter()
            .flat_map(|checked| checked.verification.results.iter().map(move |r| (checked, r)))
    };
    let is_trivial = |(checked, result): (&Checked, &PropertyResult)| {
        result.value() == Some(Value::Verdict(true)) && verdict(checked, result) == "trivial"
    };
    let mut safety = results().filter(|(_, result)| result.property.name == "safety").peekable();
    if detection.failure.is_some() {
        return format!("In {scope}: no error found. The rest are not checked.");
    }
    let remark = if safety.peek().is_some() && safety.all(is_trivial) {
        " No safety atoms are declared."
    } else {
        ""
    };
    format!(
        "In {scope}: no error found.{remark} That is no proof, since a fault may need a longer goal list; \
         `vgoal verify --any-goals` covers every list."
    )
}

impl View<'_> {
    /// The command that verifies just this sub-scenario.
    pub(crate) fn reproduction(&self, scenario: &Scenario) -> String {
        let acting = scenario.program.agents().iter().filter(|agent| !agent.is_service());
        let lists = acting.map(|agent| {
            (
                agent.name().to_owned(),
                agent.goals().iter().map(|base| base.text().to_owned()).collect(),
            )
        });
        let without = (!scenario.without.is_empty())
            .then(|| format!("--without {}", scenario.without.join(",")));
        // After the file come pairs of a flag and its value. The goal lists are given anew.
        let (file, flags) = self.arguments.split_at(self.arguments.len().min(1));
        // A name like `-x.vgoal` would pass for a flag.
        let looks_like_flag = |name: &str| name.starts_with('-') && name != "-";
        let file = file
            .first()
            .map(|name| if looks_like_flag(name) { format!("./{name}") } else { name.clone() });
        let kept = file.iter().chain(flags.chunks(2).filter(|pair| pair[0] != "--goals").flatten());
        let words = kept.map(|word| wording::shell_word(word));
        let parts = words.chain([wording::goal_flags(&lists.collect::<Vec<_>>())]).chain(without);
        format!("vgoal verify {}", parts.collect::<Vec<_>>().join(" "))
    }
}
