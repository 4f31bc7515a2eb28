//! A random run, and estimates from many.

use std::collections::HashMap;
use std::io::{self, Write};

use vgoal_answers::{Findings, PropertyResult};
use vgoal_semantics::trace::Trace;
use vgoal_semantics::{Builtin, Program};
use vgoal_simulate::{CONFIDENCE, Ending, Estimate, Estimates, MOST_CYCLES_SHOWN, Simulation};

use super::{BAD, hanging, table};
use crate::figures::{counted, grouped, number, rounded_down, rounded_up};
use crate::stream::{Deadline, to_string};
use crate::wording::Notes;
use crate::{View, wording};

const EVEN_CHOICES: &str =
    "Free choices are made evenly at random, which is just one way to choose.\n";

impl View<'_> {
    /// One run as a story, and how it ends.
    pub fn simulation_text(&self, simulation: &Simulation) -> String {
        to_string(|out| self.write_simulation_text(simulation, out))
    }

    /// Writes [`Self::simulation_text`].
    pub fn write_simulation_text(
        &self,
        simulation: &Simulation,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        writeln!(
            out,
            "{}{}One random run, with seed {}:",
            self.timing_text(&simulation.timing, &[]),
            if simulation.chooses_evenly { EVEN_CHOICES } else { "" },
            simulation.seed,
        )?;
        self.write_whole_story(&simulation.trace, out)?;
        out.write_all(self.outcome_text(simulation).as_bytes())
    }

    /// When the time is up, it skips to the last cycle.
    fn write_whole_story(&self, trace: &Trace, out: &mut dyn Write) -> io::Result<()> {
        let (count, deadline) = (wording::step_count(trace), Deadline::of(self.budget));
        for (written, text) in (1..).zip(self.cycles_text(trace, 0..count, None, &[])) {
            out.write_all(text.as_bytes())?;
            if written + 1 < count && deadline.has_passed(self.budget) {
                let gap = counted(count - written - 1, "cycle");
                writeln!(out, "  ... {gap} left out, for lack of time")?;
                let last: String = self.cycles_text(trace, count - 1..count, None, &[]).collect();
                return out.write_all(last.as_bytes());
            }
        }
        Ok(())
    }

    /// What a run breaks, and how it ends.
    fn outcome_text(&self, simulation: &Simulation) -> String {
        let trace = &simulation.trace;
        let mut text = String::new();
        if let Some(cycle) = simulation.first_unsafe
            && let Some(frame) = trace.frames_from(cycle).next()
        {
            let title = self.paint(BAD, &format!("Unsafe after {}:", counted(cycle, "cycle")));
            text += &hanging("", &format!("{title} {}.", wording::lacking(&frame).join("; ")));
        }
        let notes = Notes::new(simulation);
        for (name, breach) in &simulation.invariants {
            text += &hanging(
                "",
                &match breach {
                    Some(breach) => {
                        let title = self.paint(
                            BAD,
                            &format!("{name} breaks after {}", counted(breach.step, "cycle")),
                        );
                        let has_parts = breach.clause.is_some() || !breach.instance.is_empty();
                        if has_parts {
                            format!("{title}: {}.", wording::whole_broken_part(breach))
                        } else {
                            title + "."
                        }
                    }
                    None if is_open(simulation, name) => {
                        format!("This run does not break {name} so far{}.", notes.in_brackets(name))
                    }
                    None => format!("This run does not break {name}{}.", notes.in_brackets(name)),
                },
            );
        }
        let last = &trace.frames[trace.frames.len() - 1];
        let cycles = counted(trace.frame_count() - 1, "cycle");
        if let Some(limit) = simulation.stopped {
            text += &hanging("", &format!("The run was stopped after {cycles}: {limit}."));
            return text + &self.not_checked_text(&simulation.not_checked);
        }
        let ending = match simulation.ending {
            Ending::Final => {
                [vec![format!("The run ends after {cycles}")], wording::faults(last)].concat()
            }
            Ending::Stuck(_) => {
                [vec!["The run is stuck for ever".into()], wording::waiting(&simulation.trace)]
                    .concat()
            }
            Ending::Repeats(_) => vec!["The run repeats for ever, and no goal stays".into()],
            Ending::CutOff if trace.frame_count() > MOST_CYCLES_SHOWN => vec![format!(
                "The run was cut off after {cycles}, the most that are shown; \
                 with `--runs` it goes on"
            )],
            Ending::CutOff => {
                vec![format!("The run was cut off after {cycles}; `--cycles` raises that limit")]
            }
            _ => vec![format!("The run stops after {cycles}, for an unknown reason")],
        };
        text + &hanging("", &(ending.join("; ") + "."))
            + &self.not_checked_text(&simulation.not_checked)
    }

    /// Estimates with their intervals, and what they do not show.
    pub fn estimates_text(&self, program: &Program, estimates: &Estimates) -> String {
        if let (0, Some(limit)) = (estimates.runs, estimates.stopped) {
            return hanging("", &format!("Stopped before the first run was finished: {limit}."));
        }
        let notes = Notes::new(estimates);
        let interval_title = format!("{}% interval", CONFIDENCE * 100.0);
        let mut rows = vec![["", "estimate", &interval_title, ""].map(str::to_owned).to_vec()];
        for estimate in &estimates.numbers {
            rows.push(vec![
                estimate.name.clone(),
                number(estimate.value, 4),
                interval(estimate.low, estimate.high),
                remark(&notes, estimates, estimate),
            ]);
        }
        let properties: HashMap<_, _> =
            program.own_properties().map(|property| (&property.name, property)).collect();
        for estimated in &estimates.own_numbers {
            let property = properties.get(&estimated.name);
            let formula = property.map(|property| wording::shortened(&property.form().text));
            let proviso = estimated.high_if_at_most.map(|(most, high)| {
                format!(" (at most {} if no run earns over {})", rounded_up(high), rounded_up(most))
            });
            rows.push(vec![
                estimated.name.clone(),
                number(estimated.value, 4),
                interval(estimated.low, estimated.high),
                formula.unwrap_or_default()
                    + &proviso.unwrap_or_default()
                    + &notes.in_brackets(&estimated.name),
            ]);
        }
        let runs = counted(estimates.runs, "random run");
        let title = if estimates.chooses_evenly { "A test" } else { "An estimate" };
        let mut text = format!("{title}, not a proof, from {runs} with seed {}.\n", estimates.seed);
        if let Some(limit) = estimates.stopped {
            let counted = "These are all runs before the first unfinished one";
            text += &hanging("", &format!("Stopped early: {limit}. {counted}."));
        }
        text += &self.timing_text(&estimates.timing, &[]);
        text += &match estimates.chooses_evenly {
            true => format!(
                "{EVEN_CHOICES}So there are no estimates; `vgoal verify` gives the ranges.\n"
            ),
            false => format!("\n{}", table(&rows)),
        };
        let allowance = if estimates.cut_off > 0 && !estimates.chooses_evenly {
            "; the intervals allow for whatever they might have done"
        } else {
            ""
        };
        text += &format!(
            "\nCut off after {}: {}{allowance}.\n",
            counted(estimates.cycles, "cycle"),
            counted(estimates.cut_off, "run")
        );
        text += &hanging(
            "",
            &format!(
                "Seen to be stuck: {}{}. Seen to be unsafe: {}{}.",
                grouped(estimates.stuck),
                notes.in_brackets("no_trap"),
                grouped(estimates.unsafe_runs),
                notes.in_brackets("safety"),
            ),
        );
        if let Some(seed) = estimates.bad_seed {
            text += &format!("Without `--runs`, `--seed {seed}` shows one of them.\n");
        }
        for invariant in &estimates.invariants {
            let seen = format!(
                "Seen to break {}: {}{}.",
                invariant.name,
                grouped(invariant.broken),
                notes.in_brackets(&invariant.name)
            );
            text += &match invariant.seed {
                Some(seed) => format!(
                    "{} Without `--runs`, `--seed {seed}` shows one.\n",
                    self.paint(BAD, &seen)
                ),
                None => seen + "\n",
            };
        }
        text + &self.not_checked_text(&estimates.not_checked)
    }
}

fn interval(low: f64, high: f64) -> String {
    match (low.is_finite(), high.is_finite()) {
        (true, true) => format!("{} to {}", rounded_down(low), rounded_up(high)),
        (true, false) => format!("at least {}", rounded_down(low)),
        (false, _) => "certain".into(),
    }
}

fn remark(notes: &Notes<'_>, estimates: &Estimates, estimate: &Estimate) -> String {
    if let Some(high) = estimate.high_without_longer_runs {
        let cycles = counted(estimates.cycles, "cycle");
        format!("at most {} if no run takes over {cycles}", rounded_up(high))
    } else if estimate.builtin == Builtin::Cycles && estimates.stuck > 0 {
        "some runs never end".into()
    } else {
        notes.of(&estimate.name).unwrap_or_default()
    }
}

/// Whether what follows the end of a run could still break a property in LTL.
fn is_open(simulation: &Simulation, name: &str) -> bool {
    let is_linear = |result: &PropertyResult| {
        result.property.name == name && result.property.form().linear().is_some()
    };
    simulation.ending != Ending::Final && simulation.results().any(is_linear)
}
