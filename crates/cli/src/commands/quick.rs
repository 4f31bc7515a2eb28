use std::mem::ManuallyDrop;

use clap::Args;
use vgoal_quick_detect::{Detection, Options, Shard, detect};
use vgoal_report::{View, counted};
use vgoal_semantics::Program;
use vgoal_syntax::Sources;
use vgoal_verify::VerifyError;

use crate::advice::{Advice, Attempt};
use crate::exit::{CommandResult, ExitStatus, Failure};
use crate::flags::{EngineFlags, Forms, FormulaFlags, OutputFlags, ResourceFlags, SpecFlags};
use crate::gate::GateFlags;
use crate::limits::Limits;
use crate::parsers::shard;
use crate::progress::Spinner;
use crate::resources::Resources;
use crate::{input, output};

#[derive(Args)]
#[command(after_help = "\
Each agent runs alone on a shortened goal list, and then all run together with one goal each.

Examples:
  vgoal quick fleet.vgoal
  vgoal quick fleet.vgoal --fail-fast --report findings.html
  vgoal quick fleet.vgoal --shard $SLURM_ARRAY_TASK_ID/16 --json")]
pub(super) struct Quick {
    /// Stop at the first finding
    #[arg(long)]
    fail_fast: bool,
    /// Check only every Nth sub-scenario, from number I; I may run from 0 or from 1
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<Shard>,
    /// In JSON, also count the states by beliefs and goals alone
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    spec: SpecFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    gate: GateFlags,
    #[command(flatten)]
    engines: EngineFlags,
    #[command(flatten)]
    resources: ResourceFlags,
}

impl Quick {
    pub(super) fn run(&self, limits: &Limits) -> CommandResult {
        self.resources.run(limits, |resources| self.detect(resources))
    }

    fn detect(&self, resources: &Resources) -> CommandResult {
        let (mut input, program) = input::load(&self.spec, &FormulaFlags::default(), |_| {})?;
        let (report, gate) = (self.output.report_file()?, self.gate.open()?);
        // As in `verify`, the process ends before freeing these would matter.
        let program = ManuallyDrop::new(program);
        let mut detection = ManuallyDrop::new(self.search(&program, resources));
        input.add_warnings(&detection.warnings)?;
        input.show_warnings();
        let advice = resources.advice(Attempt::SubScenario, &program);
        show_failure(&mut detection, input.sources(), &advice)?;
        let mut view = input.view();
        view.budget = &resources.budget;
        let forms = Forms {
            html: View::detection_html,
            json: View::write_detection_json,
            text: View::detection_text,
        };
        self.output.show(report, &view, &*detection, forms)?;
        gate.close(&view, &program, &*detection, &[], ExitStatus::of(&*detection))
    }

    fn search(&self, program: &Program, resources: &Resources) -> Detection {
        let progress = Spinner::new();
        let show = |done| progress.show(|| counted(done, "sub-scenario"));
        let mut options = Options::default();
        options.progress = Some(&show);
        options.fail_fast = self.fail_fast;
        options.shard = self.shard;
        options.verify = resources.options();
        options.verify.count_mental_states = self.stats;
        self.engines.apply(&mut options.verify);
        detect(program, &options)
    }
}

/// What was checked before a limit was hit still stands. Any other failure ends the command.
fn show_failure(
    detection: &mut Detection,
    sources: &Sources,
    advice: &Advice<'_>,
) -> CommandResult<()> {
    let Some((scenario, error)) = detection.failure.take() else { return Ok(()) };
    match &error {
        VerifyError::Stopped(stopped) if !detection.checked.is_empty() => {
            if Failure::of_exploration(stopped, sources, advice).report() == ExitStatus::BadInput {
                return Err(Failure::Reported(ExitStatus::BadInput));
            }
            detection.failure = Some((scenario, error));
            Ok(())
        }
        _ => {
            output::error(&format!("sub-scenario {} gave no results", scenario.number));
            Err(Failure::of_verification(error, sources, advice))
        }
    }
}
