use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;

use anyhow::{Context, anyhow};
use clap::Args;
use vgoal_audit::{Options, Verdict};
use vgoal_explorer::StopReason;
use vgoal_load::Specification;
use vgoal_report::View;
use vgoal_semantics::LimitError;

use crate::exit::{CommandResult, ExitStatus, Failure, show_limit};
use crate::flags::{Forms, FormulaFlags, OutputFlags, ResourceFlags, SpecFlags};
use crate::limits::Limits;
use crate::progress::Spinner;
use crate::resources::Resources;
use crate::{input, output};

#[derive(Args)]
#[command(after_help = "\
Examples:
  vgoal audit fleet.vgoal monday.csv --timing any
  vgoal audit fleet.vgoal monday.csv --timing any --observed dock,undock --report monday.html

Exit status:
  0  the log is explained      2  bad input or usage
  1  it is not                 3  a limit was reached")]
pub(super) struct Audit {
    #[command(flatten)]
    spec: SpecFlags,
    /// CSV or JSON lines with `agent` and `action`, or a log of `run`; `-` reads standard input
    #[arg(help_heading = None)]
    log: PathBuf,
    /// The names of the actions that the log records [default: all]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', help_heading = None)]
    observed: Vec<String>,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    resources: ResourceFlags,
}

impl Audit {
    pub(super) fn run(&self, limits: &Limits) -> CommandResult {
        self.resources.run(limits, |resources| self.audit(resources))
    }

    fn open_log(&self) -> anyhow::Result<Box<dyn BufRead>> {
        if self.log.as_os_str() == "-" {
            return Ok(Box::new(std::io::stdin().lock()));
        }
        let file =
            File::open(&self.log).with_context(|| format!("cannot read {}", self.log.display()))?;
        // A report must not take the place of the log.
        self.log.canonicalize().map(|place| crate::destination::claim(&place)).ok();
        Ok(Box::new(BufReader::new(file)))
    }

    fn audit(&self, resources: &Resources) -> CommandResult {
        if [&self.log, &self.spec.spec].iter().all(|path| *path == "-") {
            return Err(
                anyhow!("the specification and the log cannot both be standard input").into()
            );
        }
        let (input, program) = input::load(&self.spec, &FormulaFlags::default(), |_| {})?;
        let mut log = self.open_log()?;
        let report = self.output.report_file()?;
        input.show_warnings();
        let audited = {
            let progress = Spinner::new();
            let show = |line| progress.show(|| format!("explained up to line {line}"));
            let mut options = Options::default();
            options.observed = self.observed.iter().map(|name| name.trim().to_owned()).collect();
            options.budget = resources.budget.clone();
            options.max_states = resources.max_states;
            options.progress = Some(&show);
            vgoal_audit::audit(&program, &Specification::name_of(&self.log), &mut log, &options)
        };
        let audit = audited.map_err(|error| Failure::BadInput(error.into()))?;
        let mut view = input.view();
        view.budget = &resources.budget;
        let forms =
            Forms { html: View::audit_html, json: View::write_audit_json, text: View::audit_text };
        self.output.show(report, &view, &audit, forms)?;
        Ok(match &audit.verdict {
            Verdict::Explained => ExitStatus::NothingFalse,
            Verdict::Unexplained(_) => ExitStatus::SomethingFalse,
            Verdict::Undecided(StopReason::Step(limit)) if *limit != LimitError::Successors => {
                show_limit(limit, None, input.sources())
            }
            Verdict::Undecided(reason) => {
                output::error(&format!("{reason}: no verdict on the rest of the log"));
                ExitStatus::NoVerdict
            }
            _ => ExitStatus::NoVerdict,
        })
    }
}
