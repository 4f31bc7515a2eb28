use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::anyhow;
use clap::Args;
use vgoal_report::{View, silence_text};
use vgoal_run::{Ending, Options, RunError, Silence, StartError};
use vgoal_semantics::Program;
use vgoal_syntax::Sources;
use vgoal_verify::{Proof, ProofOptions};

use super::prove;
use crate::exit::{CommandResult, ExitStatus, Failure, show_limit};
use crate::file::OutputFile;
use crate::flags::{Forms, FormulaFlags, OutputFlags, ResourceFlags, SpecFlags};
use crate::input::LoadedSpec;
use crate::limits::Limits;
use crate::parsers::seconds;
use crate::resources::Resources;
use crate::{input, output};

#[derive(Args)]
#[command(after_help = "\
It makes the decisions of a fleet, and is no safety-rated controller. Ctrl-C makes no new offers and
waits for the open ones; a second one ends at once.

Examples:
  vgoal run fleet.vgoal --timing any --adapter 'python3 robots.py' --log shift.jsonl
  vgoal run fleet.vgoal --timing any --adapter 'python3 robots.py' --log shift.jsonl --resume

Exit status:
  0  final, or stopped                            2  bad input, or the adapter cannot be started
  1  a broken invariant, a crash or a divergence  3  the adapter, the log or the proof has failed")]
pub(super) struct Run {
    /// The shell command that carries out actions, and speaks JSON lines
    #[arg(long, value_name = "COMMAND")]
    adapter: String,
    /// Write everything here before it takes effect; an existing log is never overwritten
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    /// Go on from the log, and offer again what was open
    #[arg(long, requires = "log")]
    resume: bool,
    /// Start without proving the invariants; they are still watched
    #[arg(long)]
    unproved: bool,
    /// Do not start if the proof has no verdict by then
    #[arg(long, value_name = "SECONDS", default_value = "600", value_parser = seconds)]
    timeout: Duration,
    /// Warn of an offer that stays open this long
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    patience: Duration,
    /// Let an agent that only repeats itself, or whose offer was passed, rest this long
    #[arg(long, value_name = "SECONDS", default_value = "0.1", value_parser = seconds_or_zero)]
    tick: Duration,
    /// It exists only to be refused with a reason.
    #[arg(long, hide = true)]
    any_goals: bool,
    #[command(flatten)]
    spec: SpecFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    formulas: FormulaFlags,
    #[command(flatten)]
    resources: ResourceFlags,
}

fn seconds_or_zero(text: &str) -> Result<Duration, &'static str> {
    if text.parse() == Ok(0.0) { Ok(Duration::ZERO) } else { seconds(text) }
}

impl Run {
    pub(super) fn run(&self, limits: &Limits) -> CommandResult {
        self.resources.run(limits, |resources| self.prove_and_run(resources))
    }

    fn prove_and_run(&self, resources: &Resources) -> CommandResult {
        let (mut input, program) = input::load(&self.spec, &self.formulas, |scenario| {
            scenario.any_goals = self.any_goals;
            scenario.requested.insert("no_deadlock".into());
        })?;
        let warn = |silence: &Silence| {
            output::warning(&silence_text(silence, self.patience.as_secs_f64()));
        };
        let mut options = Options::default();
        options.log = self.log.clone();
        options.resume = self.resume;
        options.patience = self.patience;
        options.tick = self.tick;
        options.budget = resources.budget.clone();
        options.on_silence = Some(&warn);
        vgoal_run::check(&program, &self.adapter, &options)
            .map_err(|error| refusal(error, input.sources()))?;
        let report = self.output.report_file()?;
        self.log.as_deref().map(|log| self.claim_log(log)).transpose()?;

        if self.unproved || self.resume {
            input.show_warnings();
        } else {
            let mut proof_options = ProofOptions::default();
            proof_options.timeout = self.timeout;
            let proof = prove::prove(&mut input, &program, resources, proof_options)?;
            if !is_ready(&proof) {
                let status = prove::show(&self.output, report, &input, &proof, resources)?;
                output::error("the fleet is not started; `--unproved` starts it all the same");
                return Ok(status);
            }
            output::note(&what_is_proved(&proof));
        }
        self.drive(&input, &program, &options, report)
    }

    /// No other output, nor the specification, may be the log.
    fn claim_log(&self, log: &Path) -> anyhow::Result<()> {
        anyhow::ensure!(
            log != "-",
            "the log must be a file, since standard output has the results"
        );
        let place = crate::destination::through_links(log).unwrap_or_else(|_| log.to_owned());
        anyhow::ensure!(
            !crate::destination::is_protected(&place),
            "cannot write {}: it is the specification itself",
            log.display()
        );
        anyhow::ensure!(
            crate::destination::claim(&place),
            "cannot write {}: another output goes there too",
            log.display()
        );
        Ok(())
    }

    fn drive(
        &self,
        input: &LoadedSpec<'_>,
        program: &Program,
        options: &Options<'_>,
        report: Option<OutputFile>,
    ) -> CommandResult {
        let stopper = options.stopper.clone();
        vgoal_external::on_interrupt(move || {
            let is_running = stopper.stop();
            if is_running {
                output::note("stopping; another Ctrl-C ends the run without the open answers");
            }
            is_running
        });
        let summary = vgoal_run::run(program, &self.adapter, options)
            .map_err(|error| refusal(error, input.sources()))?;
        let forms = Forms {
            html: View::summary_html,
            json: View::write_summary_json,
            text: View::summary_text,
        };
        let shown = self.output.show(report, &input.view(), &summary, forms);
        if let Ending::Error(error) = &summary.ending {
            show_error(error, input.sources());
            if self.log.is_some() {
                output::note("once that is mended, the same command with `--resume` goes on");
            }
            return Ok(ExitStatus::NoVerdict);
        }
        shown?;
        Ok(if summary.ending.is_fault() {
            ExitStatus::SomethingFalse
        } else {
            ExitStatus::NothingFalse
        })
    }
}

fn is_ready(proof: &Proof) -> bool {
    vgoal_answers::Findings::outcome(proof).status == vgoal_answers::Status::NothingFalse
}

fn what_is_proved(proof: &Proof) -> String {
    let (mut proved, mut others) = (Vec::new(), Vec::new());
    for result in &proof.results {
        let name = &result.property.name;
        match result.value() {
            Some(_) if result.remarks.triviality.is_some() => {
                proved.push(format!("{name} (trivial)"))
            }
            Some(_) => proved.push(name.clone()),
            None => others.push(name.clone()),
        }
    }
    match others.is_empty() {
        true => format!("proved {}", proved.join(", ")),
        false => format!("proved {}; not checked here: {}", proved.join(", "), others.join(", ")),
    }
}

fn show_error(error: &RunError, sources: &Sources) {
    match error {
        RunError::Step(limit) => _ = show_limit(limit, None, sources),
        other => output::error(&other.to_string()),
    }
}

fn refusal(error: StartError, sources: &Sources) -> Failure {
    match error {
        StartError::Run(error) => {
            show_error(&error, sources);
            Failure::Reported(ExitStatus::NoVerdict)
        }
        StartError::AnyGoals => anyhow!("`--any-goals` cannot be run: {error}").into(),
        StartError::LogExists(_) => anyhow!("{error}; add `--resume`, or name another file").into(),
        other => anyhow!(other).into(),
    }
}
