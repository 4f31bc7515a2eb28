//! A random run.

use std::io::{self, Write};

use vgoal_answers::{Findings, PropertyResult};
use vgoal_semantics::trace::Trace;
use vgoal_simulate::{Ending, MOST_CYCLES_SHOWN, Simulation};

use super::{BAD, hanging};
use crate::figures::counted;
use crate::stream::{Deadline, to_string};
use crate::wording::Notes;
use crate::{View, wording};

pub(super) const EVEN_CHOICES: &str =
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
    pub(crate) fn outcome_text(&self, simulation: &Simulation) -> String {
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
}

/// Whether what follows the end of a run could still break a property in LTL.
fn is_open(simulation: &Simulation, name: &str) -> bool {
    let is_linear = |result: &PropertyResult| {
        result.property.name == name && result.property.form().linear().is_some()
    };
    simulation.ending != Ending::Final && simulation.results().any(is_linear)
}
