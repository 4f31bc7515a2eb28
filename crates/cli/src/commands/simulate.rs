use clap::Args;
use vgoal_report::counted;
use vgoal_simulate::{MOST_CYCLES_SHOWN, SimulationError, estimate, simulate};

use crate::exit::{Failure, Outcome, Status};
use crate::flags::{FormulaFlags, SpecFlags, ThreadFlags, count_up_to};
use crate::progress::Progress;
use crate::{input, output};

/// Show one random run, or estimate the numbers from many
#[derive(Args)]
#[command(after_help = "\
No state space is built, so this works for any size, and proves nothing.

Examples:
  vgoal simulate fleet.vgoal --seed 7 --explain
  vgoal simulate fleet.vgoal --runs 10000")]
pub(super) struct Simulate {
    /// Equal seeds give equal runs
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    /// Cut a run off after this many cycles
    #[arg(long, value_name = "N", default_value = "1000")]
    cycles: usize,
    /// Make this many runs, and estimate the default numbers with confidence intervals
    #[arg(long, value_name = "N", value_parser = count_up_to(1 << 40))]
    runs: Option<usize>,
    /// Also show the rules that fired
    #[arg(long, conflicts_with = "runs")]
    explain: bool,
    /// Write the results as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    spec: SpecFlags,
    #[command(flatten)]
    threads: ThreadFlags,
}

impl Simulate {
    pub(super) fn run(&self) -> Outcome {
        self.threads.run(|| self.simulate())
    }

    fn simulate(&self) -> Outcome {
        let (input, program) = input::load(&self.spec, &FormulaFlags::default())?;
        input::require_probabilities(&program)?;
        input.show_warnings();
        let mut view = input.view();
        view.explain = self.explain;
        let text = match self.runs {
            None => simulate(&program, self.seed, self.cycles.min(MOST_CYCLES_SHOWN)).map(|run| {
                if self.json { view.simulation_json(&run) } else { view.simulation_text(&run) }
            }),
            Some(runs) => {
                let progress = Progress::new();
                estimate(&program, self.seed, runs, self.cycles, &|done| {
                    progress.show(|| counted(done, "run"))
                })
                .map(|all| {
                    if self.json {
                        view.estimates_json(&all)
                    } else {
                        view.estimates_text(&program, &all)
                    }
                })
            }
        };
        let text = text.map_err(|error| match error {
            SimulationError::Limit(limit) => {
                output::diagnostics(&[limit.diagnostic()], &input.sources);
                Failure::Reported(Status::NoVerdict)
            }
            other => Failure::NoVerdict(other.into()),
        })?;
        output::results(&text)?;
        Ok(Status::NothingFalse)
    }
}
