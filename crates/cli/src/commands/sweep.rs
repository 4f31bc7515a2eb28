use std::path::PathBuf;

use anyhow::{Context, anyhow};
use clap::Args;
use vgoal_budget::Budget;
use vgoal_report::{View, counted, error_text};
use vgoal_semantics::Program;
use vgoal_simulate::{EstimatedSweep, SimulationError};
use vgoal_syntax::ast::Name;
use vgoal_syntax::{Number, Rational};
use vgoal_verify::{Axis, Points, Shard, sweep_shard};

use crate::advice::Attempt;
use crate::exit::{CommandResult, ExitStatus, Failure, show_limit};
use crate::file::OutputFile;
use crate::flags::{
    Forms, FormulaFlags, OutputFlags, ResourceFlags, SelectionFlags, SpecFlags, check_names, select,
};
use crate::gate::GateFlags;
use crate::input::{self, LoadedSpec};
use crate::limits::Limits;
use crate::output;
use crate::parsers::{count_up_to, shard};
use crate::progress::Spinner;
use crate::resources::Resources;

#[derive(Args)]
#[command(after_help = "\
Examples:
  vgoal sweep fleet.vgoal --vary p_move=0:0.2:0.01 --plot move.svg
  vgoal sweep fleet.vgoal --vary p_pick=0:0.5:0.1 --vary p_drop=0:0.5:0.1 --only p_success
  vgoal sweep fleet.vgoal --vary N=2:20:1 --runs 200 --cycles 2000 --plot fleet.svg
  vgoal sweep fleet.vgoal --vary p_move=0:1:1e-4 --shard $SLURM_ARRAY_TASK_ID/16")]
pub(super) struct Sweep {
    /// A param or a const and its values, as a range with both ends or as a list `p=0.1,0.5`;
    /// repeat it for a grid
    #[arg(long, required = true, value_name = "p=FROM:TO:STEP", value_parser = axis)]
    vary: Vec<Axis>,
    /// Compute only every Nth point, from number I; I may run from 0 or from 1
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<Shard>,
    /// Estimate each point from this many random runs, which works for a fleet of any size
    #[arg(long, value_name = "N", value_parser = count_up_to(1 << 40))]
    runs: Option<usize>,
    /// Cut a run off after this many cycles
    #[arg(long, value_name = "N", default_value = "1000", requires = "runs")]
    cycles: usize,
    /// Equal seeds give equal tables
    #[arg(long, value_name = "N", default_value = "0", requires = "runs")]
    seed: u64,
    /// Also draw the numbers
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    spec: SpecFlags,
    #[command(flatten)]
    selection: SelectionFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    gate: GateFlags,
    #[command(flatten)]
    formulas: FormulaFlags,
    #[command(flatten)]
    resources: ResourceFlags,
}

fn axis(text: &str) -> anyhow::Result<Axis> {
    const FORM: &str = "write a range like p=0:0.5:0.1, or a list like p=0.1,0.2,0.5";
    let (param, values) = text.split_once('=').context(FORM)?;
    let param = Name::new(param.trim(), Default::default()).text;
    let numbers = |separator| -> Result<Vec<Number>, _> {
        values.split(separator).map(|number| number.trim().parse()).collect()
    };
    anyhow::ensure!(!values.contains(".."), FORM);
    if !values.contains(':') {
        return Ok(Axis::of_values(&param, &numbers(',')?)?);
    }
    let [from, to, step] = &numbers(':')?[..] else { anyhow::bail!(FORM) };
    Ok(Axis::new(&param, from, to, step)?)
}

/// Some settings of the axes, the greatest first.
fn sample<'a>(axes: &[&'a Axis]) -> Vec<Vec<&'a Rational>> {
    const MOST: usize = 64;
    let each = (MOST as f64).powf(1.0 / axes.len() as f64).round() as usize;
    let mut settings = vec![Vec::new()];
    for axis in axes {
        let mut values = Vec::from_iter(axis.values());
        values.sort_unstable_by(|a, b| b.cmp(a));
        let spread = values.iter().step_by(values.len().div_ceil(each));
        let longer =
            |earlier: Vec<_>| spread.clone().map(move |&value| [&earlier[..], &[value]].concat());
        settings = settings.into_iter().flat_map(longer).collect();
    }
    settings
}

impl Sweep {
    pub(super) fn run(&self, limits: &Limits) -> CommandResult {
        self.resources.run(limits, |resources| match self.runs {
            Some(runs) => self.estimate(runs, &resources.budget),
            None => self.sweep(resources),
        })
    }

    /// The file's own values may be at no point, and a flag may name a robot that only a larger
    /// fleet has. So it takes the greatest valid setting of the varied consts, among a sample.
    fn load(&self) -> CommandResult<(LoadedSpec<'_>, Program)> {
        let (mut input, mut scenario) = input::read(&self.spec, &self.formulas)?;
        select(&mut scenario, &self.selection.only);
        let declared = &input.specification.tree().consts;
        let is_const = |axis: &&Axis| declared.iter().any(|known| known.name.text == axis.param());
        let (consts, params): (Vec<_>, Vec<_>) = self.vary.iter().partition(is_const);
        // A varied param's own value must not count: with `--param` it might give a negative weight.
        scenario.values.extend(params.iter().map(|axis| (axis.param().to_owned(), None)));
        let at = |setting: &[&Rational]| {
            let mut there = scenario.clone();
            consts
                .iter()
                .zip(setting)
                .for_each(|(axis, &value)| there.set(axis.param(), value.clone()));
            there
        };
        let is_valid =
            |setting: &Vec<_>| !setting.is_empty() && input.specification.allows(&at(setting));
        let setting = sample(&consts).into_iter().find(is_valid).unwrap_or_default();
        let values =
            consts.iter().zip(&setting).map(|(axis, value)| format!("{}={value}, ", axis.param()));
        let place = if setting.is_empty() {
            String::new()
        } else {
            format!("at {}", String::from_iter(values))
        };
        let program = input.instantiate(&at(&setting), &place)?;
        Ok((input, program))
    }

    fn sweep(&self, resources: &Resources) -> CommandResult {
        let (mut input, program) = self.load()?;
        let (report, gate) = (self.output.report_file()?, self.gate.open()?);
        let plot = OutputFile::if_named(self.plot.as_deref())?;
        let swept = resources.with_options(|mut options| {
            self.selection.apply(&mut options);
            sweep_shard(&program, &self.vary, self.shard.unwrap_or(Shard::WHOLE), &options)
        });
        let advice = resources.advice(Attempt::WholeGraph, &program);
        let swept =
            swept.map_err(|error| Failure::of_verification(error, input.sources(), &advice))?;
        input.add_warnings(&swept.warnings)?;
        input.show_warnings();
        if let Some(stopped) = &swept.stopped {
            Failure::of_exploration(stopped, input.sources(), &advice).report();
        }
        if swept.points.is_empty() && swept.skipped.is_empty() {
            output::note("this shard is empty, since there are fewer points than shards");
        }
        for (values, reason) in &swept.skipped {
            output::message(&format!("skipped {}: {reason}\n", swept.setting(values)));
        }
        for result in &swept.not_checked {
            let reason = result.not_checked.as_deref().unwrap_or_default();
            output::note(&format!("`{}` is not checked: {reason}", result.property.name));
        }
        let view = input.view();
        if !self.output.json {
            view.sweep_notes(&swept).iter().for_each(|note| output::note(note));
            output::message(&view.timing_text(&swept.timing, &swept.params));
        }
        report.map(|file| file.write(&view.sweep_html(&swept))).transpose()?;
        match self.output.json {
            true => output::stream_results(|out| view.write_sweep_json(&swept, out))?,
            false => output::results(&view.sweep_csv(&swept))?,
        }
        if let Some(file) = plot {
            file.write(&view.sweep_svg(&swept).context("there is no number to plot")?)?;
        }
        gate.close(&view, &program, &swept, &self.selection.only, ExitStatus::of(&swept))
    }

    fn estimate(&self, runs: usize, budget: &Budget) -> CommandResult {
        let (input, program) = self.load()?;
        let (report, gate) = (self.output.report_file()?, self.gate.open()?);
        let plot = OutputFile::if_named(self.plot.as_deref())?;
        input.show_warnings();
        let swept = self.estimate_points(&input, &program, runs, budget)?;
        let view = input.view();
        if !self.output.json {
            view.estimated_sweep_notes(&swept).iter().for_each(|note| output::note(note));
            output::message(&view.timing_text(&swept.timing, &swept.params));
        }
        let forms = Forms {
            html: View::estimated_sweep_html,
            json: View::write_estimated_sweep_json,
            text: View::estimated_sweep_csv,
        };
        self.output.show(report, &view, &swept, forms)?;
        if let Some(file) = plot {
            file.write(&view.estimated_sweep_svg(&swept).context("there is no number to plot")?)?;
        }
        gate.close(&view, &program, &swept, &self.selection.only, ExitStatus::of(&swept))
    }

    fn estimate_points(
        &self,
        input: &LoadedSpec<'_>,
        program: &Program,
        runs: usize,
        budget: &Budget,
    ) -> CommandResult<EstimatedSweep> {
        let only = &self.selection.only;
        check_names(only, program)?;
        let points = Points::new(program, &self.vary, self.shard.unwrap_or(Shard::WHOLE));
        let points = points.map_err(|error| anyhow!(error_text(&error)))?;
        input::require_probabilities(&points.samples().next().context("no point is valid")?)?;
        let params = self.vary.iter().map(|axis| axis.param().to_owned()).collect();
        let mut swept =
            EstimatedSweep::new(params, points.samples(), only, (self.seed, runs, self.cycles));
        if let Some(name) =
            only.iter().find(|name| swept.properties.iter().all(|own| own.name != **name))
        {
            return Err(anyhow!(
                "random runs cannot estimate `{name}`; `vgoal simulate --runs 2` says why"
            )
            .into());
        }
        let progress = Spinner::new();
        for (values, there) in points.programs() {
            progress.show(|| counted(swept.points.len(), "point"));
            let added = swept.add(values, there.as_ref().map_err(String::as_str), budget);
            added.map_err(|error| match error {
                SimulationError::Limit(limit) => {
                    Failure::Reported(show_limit(&limit, None, input.sources()))
                }
                other => Failure::NoVerdict(other.into()),
            })?;
            if swept.stopped.is_some() {
                break;
            }
        }
        Ok(swept)
    }
}
