//! Why a result is trivial, or says less than its name.

use vgoal_answers::{Caveat, Remarks, Triviality};
use vgoal_semantics::{Builtin, Program, Property};
use vgoal_syntax::ast::Hiccup;
use vgoal_syntax::formula::{Formula, Path};
use vgoal_verify::Sweep;

use super::{UNKNOWN, shortened};
use crate::figures::counted;

/// All remarks in one phrase, if there are any.
pub(crate) fn note(program: &Program, property: &Property, remarks: &Remarks) -> Option<String> {
    let trivial = remarks.triviality.iter().map(|reason| triviality(program, property, reason));
    let phrases: Vec<String> = trivial.chain(remarks.caveats.iter().map(caveat)).collect();
    (!phrases.is_empty()).then(|| phrases.join("; "))
}

fn triviality(program: &Program, property: &Property, reason: &Triviality) -> String {
    match reason {
        Triviality::NoSafetyAtoms => "no safety atoms are declared".into(),
        Triviality::NoGoals
            if program.is_endless() || property.builtin == Some(Builtin::NoDeadlock) =>
        {
            format!("nobody ever has a goal; {}", how_to_see_a_standstill(program))
        }
        Triviality::NoGoals => "nobody ever has a goal".into(),
        Triviality::NoFaults(Some(kind)) => format!("no {kind} faults are declared"),
        Triviality::NoFaults(None) => "no faults are declared".into(),
        Triviality::ImpossibleAtoms(atoms) => format!("{} can never hold", atoms.join(", ")),
        Triviality::EmptyQuantifiers(variables) => over_nothing(variables),
        Triviality::Tautology => "it is true whatever the agents do".into(),
        _ => UNKNOWN.into(),
    }
}

fn how_to_see_a_standstill(program: &Program) -> String {
    let is_possibility = |part: &&Formula| matches!(part, Formula::Exists(path) if matches!(**path, Path::Eventually(_, None)));
    let asks_that = |property: &&Property| match &property.form().query.subformulas()[..] {
        [Formula::All(_), parts @ ..] => parts.iter().any(is_possibility),
        _ => false,
    };
    let example = program.own_properties().find(asks_that);
    let example = example.map(|property| format!(", as `{}` does", property.name));
    format!(
        "to see a standstill, verify `AG EF a` for some `a` that should keep happening{}",
        example.unwrap_or_default()
    )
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
    Some(format!("at {place}: {}", triviality(&sweep.program, &sweep.properties[column], reason)))
}
