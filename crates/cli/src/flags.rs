//! Groups of flags that several commands share.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use vgoal_answers::Plan;
use vgoal_load::Changes;
use vgoal_report::{View, error_text};
use vgoal_semantics::{Program, Scenario};
use vgoal_syntax::Warning;
use vgoal_syntax::formula::Logic;
use vgoal_verify::{Engine, Options};

use crate::advice::Attempt;
use crate::exit::{CommandResult, Failure};
use crate::file::OutputFile;
use crate::limits::Limits;
use crate::output;
use crate::parsers::{count_up_to, seconds};
use crate::resources::Resources;

#[derive(Args)]
pub(crate) struct SpecFlags {
    /// A .vgoal file or a Python script; `-` reads standard input
    pub(crate) spec: PathBuf,
    #[command(flatten)]
    pub(crate) scenario: ScenarioFlags,
    #[command(flatten)]
    pub(crate) warnings: WarningFlags,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Scenario")]
pub(crate) struct ScenarioFlags {
    /// Replace the goal list of an agent or a fleet by named or `[inline]` bases; `A1=` for none
    #[arg(long, value_name = "A1=g1,g2")]
    pub(crate) goals: Vec<String>,
    /// Leave agents or fleets out
    #[arg(long, value_name = "A2,A3")]
    pub(crate) without: Vec<String>,
    /// Replace a param or a const
    #[arg(long, value_name = "p=0.1")]
    pub(crate) param: Vec<String>,
    /// Let agents be slow and messages late or lost: `any`, `lockstep`, or probabilities
    #[arg(long, value_name = "wait=0.1,delay=0.1,lose=0.01")]
    pub(crate) timing: Vec<String>,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Properties")]
pub(crate) struct FormulaFlags {
    /// Add a CTL property, named ctl1, ctl2, ...
    #[arg(long, value_name = "FORMULA")]
    pub(crate) ctl: Vec<String>,
    /// Add a PCTL property, named pctl1, pctl2, ...
    #[arg(long, value_name = "FORMULA")]
    pub(crate) pctl: Vec<String>,
    /// Add an LTL property, named ltl1, ltl2, ...
    #[arg(long, value_name = "FORMULA")]
    pub(crate) ltl: Vec<String>,
}

impl ScenarioFlags {
    pub(crate) fn changes(&self, formulas: &FormulaFlags) -> Changes {
        let mut changes = Changes::default();
        changes.goals = self.goals.clone();
        changes.without = self.without.clone();
        changes.params = self.param.clone();
        changes.timing = self.timing.clone();
        let FormulaFlags { ctl, pctl, ltl } = formulas;
        for (logic, texts) in [(Logic::Ctl, ctl), (Logic::Pctl, pctl), (Logic::Ltl, ltl)] {
            changes.formulas.extend(texts.iter().map(|text| (logic, text.clone())));
        }
        changes
    }

    /// Each flag and its value, for commands that repeat the scenario.
    pub(crate) fn arguments(&self) -> impl Iterator<Item = String> {
        let flags = [
            ("--goals", &self.goals),
            ("--without", &self.without),
            ("--param", &self.param),
            ("--timing", &self.timing),
        ];
        let pairs =
            flags.map(|(flag, values)| values.iter().map(|value| [flag.into(), value.clone()]));
        pairs.into_iter().flatten().flatten()
    }
}

#[derive(Args)]
#[command(next_help_heading = "Warnings")]
pub(crate) struct WarningFlags {
    /// Show every warning in full
    #[arg(long = "warnings")]
    pub(crate) in_full: bool,
    /// Make warnings errors
    #[arg(long)]
    pub(crate) deny_warnings: bool,
    /// Silence one kind of warning
    #[arg(long, value_name = "CODE", value_delimiter = ',')]
    #[arg(value_parser = warning_code(), hide_possible_values = true)]
    pub(crate) allow: Vec<Warning>,
}

fn warning_code() -> impl TypedValueParser<Value = Warning> {
    let kind = |code: String| {
        Warning::ALL.iter().copied().find(|kind| kind.code() == code).ok_or("unknown code")
    };
    PossibleValuesParser::new(Warning::ALL.iter().map(|kind| kind.code())).try_map(kind)
}

#[derive(Args)]
#[command(next_help_heading = "Resources")]
pub(crate) struct ThreadFlags {
    /// How many threads to use; results do not depend on it [default: all cores]
    #[arg(long, value_name = "N", value_parser = count_up_to(1024))]
    threads: Option<usize>,
}

impl ThreadFlags {
    pub(crate) fn run<T: Send>(
        &self,
        work: impl FnOnce() -> CommandResult<T> + Send,
    ) -> CommandResult<T> {
        let builder = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0));
        let pool = builder.stack_size(8 << 20).build();
        match pool {
            Ok(pool) => pool.install(work),
            Err(error) => {
                let error = anyhow::anyhow!("cannot start the threads: {error}; try `--threads 1`");
                Err(Failure::NoVerdict(error))
            }
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Resources")]
pub(crate) struct ResourceFlags {
    #[command(flatten)]
    threads: ThreadFlags,
    /// Give up beyond this many states [default: as many as fit in memory]
    #[arg(long, value_name = "N", value_parser = count_up_to(u64::MAX))]
    max_states: Option<usize>,
}

impl ResourceFlags {
    pub(crate) fn run(
        &self,
        limits: &Limits,
        work: impl FnOnce(&Resources) -> CommandResult + Send,
    ) -> CommandResult {
        self.threads.run(|| {
            work(&Resources {
                budget: limits.budget(),
                max_states: self.max_states,
                has_max_memory: limits.has_max_memory(),
            })
        })
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum EngineChoice {
    Builtin,
    Nusmv,
    Storm,
    All,
}

#[derive(Args)]
#[command(next_help_heading = "Outside checkers")]
pub(crate) struct EngineFlags {
    /// Who answers, such as `builtin,storm`; a disagreement is exit 3
    #[arg(long, value_enum, value_delimiter = ',')]
    #[arg(action = clap::ArgAction::Set, default_value = "builtin")]
    engine: Vec<EngineChoice>,
    /// Give them the whole graph, not its bisimulation quotient
    #[arg(long)]
    no_minimize: bool,
    /// How long one run of one of them may take
    #[arg(long, value_name = "SECONDS", default_value = "600", value_parser = seconds)]
    timeout: Duration,
}

impl EngineFlags {
    pub(crate) fn apply(&self, options: &mut Options<'_>) {
        let is_chosen =
            |name| self.engine.contains(&name) || self.engine.contains(&EngineChoice::All);
        let known = [
            (EngineChoice::Builtin, Engine::Builtin),
            (EngineChoice::Nusmv, Engine::Nusmv),
            (EngineChoice::Storm, Engine::Storm),
        ];
        let chosen = known.into_iter().filter(|&(name, _)| is_chosen(name));
        options.engines = chosen.map(|(_, engine)| engine).collect();
        options.outside.minimize = !self.no_minimize;
        options.outside.timeout = self.timeout;
    }
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct OutputFlags {
    /// Write the results as JSON
    #[arg(long)]
    pub(crate) json: bool,
    /// Also write the results as one self-contained web page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

impl OutputFlags {
    pub(crate) fn report_file(&self) -> anyhow::Result<Option<OutputFile>> {
        OutputFile::if_named(self.report.as_deref())
    }

    /// Writes the report if there is one, and then the results.
    pub(crate) fn show<'v, T>(
        &self,
        report: Option<OutputFile>,
        view: &View<'v>,
        results: &T,
        Forms { html, json, text }: Forms<'v, T>,
    ) -> CommandResult<()> {
        report.map(|file| file.write(&html(view, results))).transpose()?;
        match self.json {
            true => output::stream_results(|out| json(view, results, out))?,
            false => output::results(&text(view, results))?,
        }
        Ok(())
    }
}

/// The ways to show one kind of results.
pub(crate) struct Forms<'v, T> {
    pub(crate) html: fn(&View<'v>, &T) -> String,
    pub(crate) json: fn(&View<'v>, &T, &mut dyn std::io::Write) -> std::io::Result<()>,
    pub(crate) text: fn(&View<'v>, &T) -> String,
}

#[derive(Args)]
#[command(next_help_heading = "Properties")]
pub(crate) struct SelectionFlags {
    /// Check just these; if all are invariants, `verify` needs far less memory
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    pub(crate) only: Vec<String>,
    /// The relative error that numbers stay within
    #[arg(long, value_name = "ERROR", default_value = "1e-6", value_parser = precision)]
    precision: f64,
}

/// Lets the scenario hold just the properties that `--only` names.
pub(crate) fn select(scenario: &mut Scenario, only: &[String]) {
    scenario.only = only.to_vec();
    scenario.requested.extend(only.iter().cloned());
}

/// A misspelt name must not pass as "nothing is false".
pub(crate) fn check_names(only: &[String], program: &Program) -> anyhow::Result<()> {
    Plan::new(program, only)
        .map(drop)
        .map_err(|unknown| anyhow::anyhow!(error_text(&unknown.into())))
}

/// Refuses a selection that the other flags have made impossible.
pub(crate) fn check_selection(only: &[String], program: &Program) -> anyhow::Result<()> {
    match program.skipped().find(|(property, _)| only.contains(&property.name)) {
        Some((property, reason)) => {
            anyhow::bail!("`--only {}` cannot be checked: {reason}", property.name)
        }
        None => Ok(()),
    }
}

impl SelectionFlags {
    pub(crate) fn check(&self, program: &Program) -> anyhow::Result<()> {
        check_selection(&self.only, program)
    }

    pub(crate) fn attempt(&self, program: &Program) -> Attempt {
        let mut selected =
            program.properties().filter(|property| self.only.contains(&property.name));
        let are_invariants = selected.all(|property| property.can_be_proved());
        if !self.only.is_empty() && are_invariants {
            Attempt::JustInvariants
        } else {
            Attempt::WholeGraph
        }
    }

    pub(crate) fn apply(&self, options: &mut Options<'_>) {
        options.only = self.only.clone();
        options.precision = self.precision;
    }
}

fn precision(text: &str) -> Result<f64, &'static str> {
    let precision =
        text.parse().ok().filter(|precision| (f64::MIN_POSITIVE..=1e-6).contains(precision));
    precision.ok_or("give a number above 0 and at most 1e-6, such as 1e-9")
}
