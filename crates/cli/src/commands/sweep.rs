use std::path::PathBuf;

use anyhow::{Context, anyhow};
use clap::Args;
use vgoal_syntax::Number;
use vgoal_syntax::ast::{Name, Spec};
use vgoal_verify::{Axis, sweep};

use crate::exit::{Failure, Outcome, Status};
use crate::file::OutputFile;
use crate::flags::{FormulaFlags, LimitFlags, OutputFlags, SelectionFlags, SpecFlags};
use crate::input::Input;
use crate::output;

/// Compute the results as a function of params, as CSV
#[derive(Args)]
#[command(after_help = "\
Examples:
  vgoal sweep fleet.vgoal --vary p_move=0:0.2:0.01 --plot move.svg
  vgoal sweep fleet.vgoal --vary p_pick=0:0.5:0.1 --vary p_drop=0:0.5:0.1 --only p_success")]
pub(super) struct Sweep {
    /// A param and its values, both ends included; repeat it for a grid
    #[arg(long, required = true, value_name = "p=FROM:TO:STEP", value_parser = axis)]
    vary: Vec<Axis>,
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
    formulas: FormulaFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

fn axis(text: &str) -> anyhow::Result<Axis> {
    const FORM: &str = "write it like p=0:0.5:0.1";
    let (param, range) = text.split_once('=').context(FORM)?;
    let numbers =
        range.split(':').map(|number| number.trim().parse()).collect::<Result<Vec<Number>, _>>()?;
    let [from, to, step] = &numbers[..] else { anyhow::bail!(FORM) };
    Ok(Axis::new(&Name::new(param.trim(), Default::default()).text, from, to, step)?)
}

impl Sweep {
    pub(super) fn run(&self) -> Outcome {
        self.limits.threads.run(|| self.sweep())
    }

    /// A varied param's own value must not count: with `--param` it might give a negative weight.
    fn open_varied_params(&self, spec: &mut Spec) {
        let varied = spec
            .params
            .iter_mut()
            .filter(|param| self.vary.iter().any(|axis| axis.param() == param.name.text));
        varied.for_each(|param| param.value = None);
    }

    fn sweep(&self) -> Outcome {
        let (mut input, mut spec) = Input::read(&self.spec.spec, &self.spec.warnings)?;
        self.open_varied_params(&mut spec);
        let program = input.compile(spec, &self.spec.scenario, &self.formulas)?;
        let known: Vec<_> = program.params().map(|param| param.0).collect();
        for (index, name) in self.vary.iter().map(Axis::param).enumerate() {
            if !known.contains(&name) {
                let there_are = if known.is_empty() { "none".into() } else { known.join(", ") };
                return Err(
                    anyhow!("`--vary` names no param `{name}`; there are: {there_are}").into()
                );
            } else if self.vary[..index].iter().any(|earlier| earlier.param() == name) {
                return Err(anyhow!("`{name}` is varied twice").into());
            }
        }
        self.selection.check(&program, &self.formulas)?;
        let report = self.output.report_file(&self.spec)?;
        let plot = OutputFile::if_named(self.plot.as_deref(), &self.spec.spec)?;
        let swept = self.limits.with_options(|mut options| {
            self.selection.apply(&mut options);
            sweep(&program, &self.vary, &options)
        });
        let swept = swept.map_err(|error| Failure::of_verification(error, &input.sources))?;
        input.add_warnings(&swept.warnings)?;
        input.show_warnings();
        for (values, reason) in &swept.skipped {
            output::message(&format!("skipped {}: {reason}\n", swept.setting(values)));
        }
        let view = input.view();
        if let Some(file) = plot {
            file.write(&view.sweep_svg(&swept).context("there is no number to plot")?)?;
        }
        report.map(|file| file.write(&view.sweep_html(&swept))).transpose()?;
        output::results(&if self.output.json {
            view.sweep_json(&swept)
        } else {
            view.sweep_csv(&swept)
        })?;
        Ok(Status::given(&swept.problems, swept.has_false_result()))
    }
}
