//! Why a result is trivial, or says less than its name.

use std::collections::HashMap;

use vgoal_answers::{Caveat, Findings, PropertyResult, Remarks, Triviality};
use vgoal_syntax::ast::Hiccup;
use vgoal_verify::Sweep;

use super::{UNKNOWN, shortened};
use crate::figures::counted;

/// All remarks in one phrase, if there are any.
pub(crate) fn note(remarks: &Remarks) -> Option<String> {
    let trivial = remarks.triviality.iter().map(triviality);
    let phrases: Vec<String> = trivial.chain(remarks.caveats.iter().map(caveat)).collect();
    (!phrases.is_empty()).then(|| phrases.join("; "))
}

/// The notes on the results of a simulation, by name.
pub(crate) struct Notes<'r>(HashMap<&'r str, &'r PropertyResult>);

impl<'r> Notes<'r> {
    pub(crate) fn new(findings: &'r impl Findings) -> Self {
        Self(findings.results().map(|result| (&*result.property.name, result)).collect())
    }

    pub(crate) fn of(&self, name: &str) -> Option<String> {
        note(&self.result(name)?.remarks)
    }

    pub(crate) fn result(&self, name: &str) -> Option<&'r PropertyResult> {
        self.0.get(name).copied()
    }

    /// With a space before it, or else nothing.
    pub(crate) fn in_brackets(&self, name: &str) -> String {
        let Some(note) = self.of(name) else { return String::new() };
        let is_trivial = self.0[name].remarks.triviality.is_some();
        format!(" ({}{note})", if is_trivial { "trivial: " } else { "" })
    }
}

fn triviality(reason: &Triviality) -> String {
    match reason {
        Triviality::NoSafetyAtoms => "no safety atoms are declared".into(),
        Triviality::NoGoals => "nobody ever has a goal".into(),
        Triviality::NoGoalsToBlock(example) => format!(
            "nobody ever has a goal; to see a standstill, verify `AG EF a` for some `a` that \
             should keep happening{}",
            example.as_ref().map(|name| format!(", as `{name}` does")).unwrap_or_default()
        ),
        Triviality::NoFaults(Some(kind)) => format!("no {kind} faults are declared"),
        Triviality::NoFaults(None) => "no faults are declared".into(),
        Triviality::ImpossibleAtoms(atoms) => format!("{} can never hold", atoms.join(", ")),
        Triviality::EmptyQuantifiers(variables) => over_nothing(variables),
        Triviality::NeverDone(actions) => never_done(actions),
        Triviality::UnmetAssumption(premise) => {
            format!("no fair run meets the premise `{}`", shortened(premise))
        }
        Triviality::Tautology => "it is true whatever the agents do".into(),
        _ => UNKNOWN.into(),
    }
}

fn never_done(actions: &[String]) -> String {
    let verb = if actions.len() == 1 { "happens" } else { "happen" };
    format!("{} never {verb}", shortened(&actions.join(", ")))
}

fn over_nothing(variables: &[String]) -> String {
    let verb = if variables.len() == 1 { "ranges" } else { "range" };
    format!("`{}` {verb} over nothing", variables.join("` and `"))
}

fn caveat(caveat: &Caveat) -> String {
    match caveat {
        Caveat::NoFaults => "no faults are declared".into(),
        Caveat::CertainHiccup(hiccup) => {
            let cause = match hiccup {
                Hiccup::Lose => "a link loses every message",
                Hiccup::Delay => "a link delays every message for ever",
                Hiccup::Wait => "an agent always waits",
                _ => UNKNOWN,
            };
            format!("{cause}; only `no_trap` finds where that stops the system")
        }
        Caveat::EmptyQuantifiers(variables) => over_nothing(variables),
        Caveat::UnmetPremise(premise) => {
            format!("the premise `{}` never holds", shortened(premise))
        }
        Caveat::NeverDone(actions) => never_done(actions),
        Caveat::UndecidedInLockstep => "but it is undecided in lockstep".into(),
        Caveat::FailsInLockstep => "but it fails in lockstep, as `--timing lockstep` shows".into(),
        Caveat::HoldsInWholeSystem => "but it holds in the whole system".into(),
        _ => UNKNOWN.into(),
    }
}

/// At which points of a sweep a column is trivial, and why, if it is at any.
pub(crate) fn trivial_points(sweep: &Sweep, column: usize) -> Option<String> {
    let mut trivial = sweep.points.iter().filter_map(|point| {
        point.remarks[column].triviality.as_ref().map(|reason| (point, reason))
    });
    let (first, reason) = trivial.next()?;
    let place = match 1 + trivial.count() {
        count if count == sweep.points.len() => "every point".to_owned(),
        count => format!("{}, first at {}", counted(count, "point"), sweep.setting(&first.params)),
    };
    Some(format!("at {place}: {}", triviality(reason)))
}
