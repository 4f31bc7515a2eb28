use std::path::PathBuf;

use clap::Args;
use vgoal_explorer::Explorer;
use vgoal_semantics::Program;

use crate::exit::{Failure, Outcome, Status};
use crate::file::OutputFile;
use crate::flags::{self, EngineFlags, FormulaFlags, LimitFlags, SpecFlags};
use crate::progress::Progress;
use crate::{input, output};

/// Explore every state, and check the default properties and your own
#[derive(Args)]
#[command(after_help = "\
Examples:
  vgoal verify fleet.vgoal
  vgoal verify fleet.vgoal --goals A1=g1,g2 --without A3 --param p_move=0.01
  vgoal verify fleet.vgoal --ctl 'AG !(A1.at(2) & A2.at(2))' --pctl 'P=? [F<=50 final]'
  vgoal verify fleet.vgoal --any-goals
  vgoal verify fleet.vgoal --engine all --report fleet.html")]
pub(super) struct Verify {
    /// Check every goal list at once, of any length, over the bases in each agent's list
    #[arg(long)]
    any_goals: bool,
    /// Check just these properties; `--only safety` stops at the first unsafe state
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    only: Vec<String>,
    /// The relative error that numbers stay within
    #[arg(long, value_name = "ERROR", default_value = "1e-6", value_parser = flags::precision)]
    precision: f64,
    /// Write the results as JSON
    #[arg(long)]
    json: bool,
    /// Also write the results as one self-contained web page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Also count the states by beliefs and goals alone
    #[arg(long)]
    stats: bool,
    /// List every rule and whether it fired
    #[arg(long)]
    coverage: bool,
    /// Show the rules that fired in counterexamples, and how crashes and halts come about
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    spec: SpecFlags,
    #[command(flatten)]
    formulas: FormulaFlags,
    #[command(flatten)]
    engines: EngineFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

impl Verify {
    pub(super) fn run(&self) -> Outcome {
        self.limits.threads.run(|| self.verify())
    }

    fn verify(&self) -> Outcome {
        let (mut input, program) = input::load(&self.spec, &self.formulas)?;
        let program = if self.any_goals { program.with_any_goals() } else { program };
        check_names(&self.only, &program)?;
        for (_, name, _) in
            self.formulas.all().filter(|flag| !self.only.is_empty() && !self.only.contains(&flag.1))
        {
            output::message(&format!(
                "note: `{name}` is not checked, since `--only` does not name it\n"
            ));
        }
        let report = OutputFile::if_named(self.report.as_deref(), &self.spec.spec)?;
        let verified = {
            let progress = Progress::new();
            let show = |states, transitions| progress.show_states(states, transitions);
            let mut options = self.limits.options();
            options.explore.progress = Some(&show);
            (options.precision, options.count_mental_states) = (self.precision, self.stats);
            options.only.clone_from(&self.only);
            self.engines.apply(&mut options);
            options.analyse_faults = self.explain || report.is_some();
            vgoal_verify::verify(&Explorer::new(&program), &program, &options)
        };
        let verification =
            verified.map_err(|error| Failure::of_verification(error, &input.sources))?;
        input.add_warnings(&verification.warnings)?;
        input.show_warnings();
        let mut view = input.view();
        (view.coverage, view.explain) = (self.coverage, self.explain);
        report.map(|file| file.write(&view.verification_html(&verification))).transpose()?;
        output::results(&if self.json {
            view.verification_json(&verification)
        } else {
            view.verification_text(&verification)
        })?;
        Ok(Status::of(&verification))
    }
}

/// A misspelt name must not pass as "nothing is false".
pub(super) fn check_names(only: &[String], program: &Program) -> anyhow::Result<()> {
    let names: Vec<&str> = program.properties().map(|property| &*property.name).collect();
    let Some(name) = only.iter().find(|name| !names.contains(&name.as_str())) else {
        return Ok(());
    };
    match program.skipped().find(|(property, _)| property.name == *name) {
        Some((_, reason)) => anyhow::bail!("`--only {name}` cannot be checked: {reason}"),
        None => {
            anyhow::bail!("`--only` names no property `{name}`; there are: {}", names.join(", "))
        }
    }
}
