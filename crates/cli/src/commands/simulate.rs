use std::path::PathBuf;

use anyhow::Context;
use clap::Args;
use vgoal_budget::Budget;
use vgoal_report::counted;
use vgoal_semantics::trace::Excerpt;
use vgoal_semantics::{LimitError, Program};
use vgoal_simulate::{
    Estimates, MOST_CYCLES_SHOWN, SimulationError, estimate_within, run_to_limit, seed_of_run,
    simulate_within,
};
use vgoal_verify::Shard;

use crate::exit::{CommandResult, ExitStatus, Failure, show_limit};
use crate::file::OutputFile;
use crate::flags::{FormulaFlags, OutputFlags, SpecFlags, ThreadFlags, check_names};
use crate::gate::GateFlags;
use crate::limits::Limits;
use crate::parsers::{count_up_to, shard};
use crate::progress::Spinner;
use crate::{input, output};

#[derive(Args)]
#[command(after_help = "\
No state space is built, so this works for any size, and proves nothing.

Examples:
  vgoal simulate fleet.vgoal --seed 7 --explain
  vgoal simulate fleet.vgoal --runs 10000
  vgoal simulate fleet.vgoal --runs 100 --pctl 'forall r in R. response(r.asked, r.docked)'
  vgoal simulate fleet.vgoal --pool shard-*.json")]
pub(super) struct Simulate {
    /// Equal seeds give equal runs
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    /// Cut a run off after this many cycles
    #[arg(long, value_name = "N", default_value = "1000")]
    cycles: usize,
    /// Make this many runs, and estimate the numbers with confidence intervals
    #[arg(long, value_name = "N", value_parser = count_up_to(1 << 40), group = "many")]
    runs: Option<usize>,
    /// Make only every Nth of those runs, from number I; I may run from 0 or from 1
    #[arg(long, value_name = "I/N", value_parser = shard, requires = "runs")]
    shard: Option<Shard>,
    /// Make no runs, and join the JSON of all shards into the result of the whole; put it after SPEC
    #[arg(long, value_name = "FILE.json", num_args = 1.., group = "many", conflicts_with_all = ["seed", "cycles"])]
    pool: Vec<PathBuf>,
    /// Also draw the distributions of the response times
    #[arg(long, value_name = "FILE.svg", requires = "many")]
    plot: Option<PathBuf>,
    /// Of the file's properties, watch just these
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    only: Vec<String>,
    /// Also show the rules that fired
    #[arg(long, conflicts_with = "many")]
    explain: bool,
    #[command(flatten)]
    spec: SpecFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    gate: GateFlags,
    #[command(flatten)]
    formulas: FormulaFlags,
    #[command(flatten)]
    threads: ThreadFlags,
}

impl Simulate {
    pub(super) fn run(&self, limits: &Limits) -> CommandResult {
        self.threads.run(|| self.simulate(&limits.budget()))
    }

    fn simulate(&self, budget: &Budget) -> CommandResult {
        if let Some((shard, runs)) = self.shard.zip(self.runs)
            && shard.of.get() > runs as u64
        {
            return Err(anyhow::anyhow!(
                "{} cannot be split into {} shards",
                counted(runs, "run"),
                shard.of
            )
            .into());
        }
        let (input, program) = input::load(&self.spec, &self.formulas, |scenario| {
            scenario.only.clone_from(&self.only)
        })?;
        check_names(&self.only, &program)?;
        input::require_probabilities(&program)?;
        let shards = input::documents(&self.pool)?;
        let (report, gate) = (self.output.report_file()?, self.gate.open()?);
        let plot = OutputFile::if_named(self.plot.as_deref())?;
        input.show_warnings();
        let mut view = input.view();
        view.explain = self.explain;
        view.budget = budget;
        let failure = |error| match error {
            SimulationError::Limit(limit) => {
                let run = self.run_to(&limit, &program, budget);
                Failure::Reported(show_limit(&limit, run.as_ref(), input.sources()))
            }
            other => Failure::NoVerdict(other.into()),
        };
        let estimates = match self.runs {
            Some(runs) => self.many_runs(&program, runs, budget).map_err(failure)?,
            None if !shards.is_empty() => view.pool(&program, &shards).context("cannot pool")?,
            None => {
                let cycles = self.cycles.min(MOST_CYCLES_SHOWN);
                let run = simulate_within(&program, self.seed, cycles, budget).map_err(failure)?;
                report.map(|file| file.write(&view.simulation_html(&run))).transpose()?;
                output::stream_results(|out| match self.output.json {
                    true => view.write_simulation_json(&run, out),
                    false => view.write_simulation_text(&run, out),
                })?;
                return gate.close(&view, &program, &run, &self.only, ExitStatus::of(&run));
            }
        };
        report.map(|file| file.write(&view.estimates_html(&estimates))).transpose()?;
        output::results(&match (self.output.json, self.shard.zip(self.runs)) {
            (true, Some((shard, runs))) => view.shard_json(&estimates, shard, runs),
            (true, None) => view.estimates_json(&estimates),
            (false, _) => view.estimates_text(&program, &estimates),
        })?;
        if let Some(file) = plot {
            file.write(
                &view.responses_svg(&estimates).context("there is no response time to plot")?,
            )?;
        }
        gate.close(&view, &program, &estimates, &self.only, ExitStatus::of(&estimates))
    }

    fn indexes(&self, runs: usize) -> impl Iterator<Item = usize> {
        self.shard.unwrap_or(Shard::WHOLE).indexes(runs)
    }

    fn run_to(&self, limit: &LimitError, program: &Program, budget: &Budget) -> Option<Excerpt> {
        let run = |seed| run_to_limit(program, seed, self.cycles);
        match self.runs {
            _ if !limit.depends_on_run() => None,
            None => run(self.seed),
            Some(runs) => self
                .indexes(runs)
                .take_while(|_| !budget.is_exhausted())
                .find_map(|index| run(seed_of_run(self.seed, index))),
        }
    }

    fn many_runs(
        &self,
        program: &Program,
        runs: usize,
        budget: &Budget,
    ) -> Result<Estimates, SimulationError> {
        let progress = Spinner::new();
        let show = |done| progress.show(|| counted(done, "run"));
        estimate_within(program, self.seed, &mut self.indexes(runs), self.cycles, &show, budget)
    }
}
