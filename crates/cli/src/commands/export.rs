use std::path::PathBuf;

use anyhow::anyhow;
use clap::{Args, ValueEnum};
use vgoal_explorer::{Explorer, Stopped};
use vgoal_verify::{ExportFormat, diagram, export, not_exported};

use crate::advice::{Advice, Attempt};
use crate::exit::{Failure, Outcome, Status};
use crate::file::OutputFile;
use crate::flags::{FormulaFlags, LimitFlags, SpecFlags};
use crate::{input, output};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// The transition system and CTL properties, for NuSMV
    Smv,
    /// The Markov chain for PRISM or Storm, and a .props file beside it
    Prism,
    /// The same in Storm's explicit format, which loads far faster
    Drn,
    /// A drawing of a small model, for Graphviz
    Dot,
}

/// Write the model for another tool
#[derive(Args)]
#[command(after_help = "\
Examples:
  vgoal export fleet.vgoal --format smv -o fleet.smv
  vgoal export fleet.vgoal --format prism --minimize -o fleet.pm
  vgoal export door.vgoal --format dot | dot -Tsvg > door.svg")]
pub(super) struct Export {
    /// What to write
    #[arg(long, value_enum)]
    format: Format,
    /// Where to write it
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Write the bisimulation quotient
    #[arg(long)]
    minimize: bool,
    /// Write the model of every goal list at once (smv and dot)
    #[arg(long)]
    any_goals: bool,
    #[command(flatten)]
    spec: SpecFlags,
    #[command(flatten)]
    formulas: FormulaFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

fn memory_limit(error: &anyhow::Error) -> Option<&Stopped> {
    error.downcast_ref::<std::io::Error>()?.get_ref()?.downcast_ref()
}

impl Export {
    pub(super) fn run(&self) -> Outcome {
        self.limits.threads.run(|| self.export())
    }

    fn export(&self) -> Outcome {
        let (mut input, program) = input::load(&self.spec, &self.formulas)?;
        let program = if self.any_goals { program.with_any_goals() } else { program };
        let is_chain = matches!(self.format, Format::Prism | Format::Drn);
        if is_chain && self.any_goals {
            return Err(anyhow!(
                "this format is a Markov chain, and the choice of a goal list has no probability"
            )
            .into());
        } else if is_chain {
            input::require_probabilities(&program)?;
        }
        let model = OutputFile::new(&self.output, &self.spec.spec)?;
        let beside =
            Some(self.output.with_extension("props")).filter(|_| is_chain && model.is_regular());
        if beside.as_ref() == Some(&self.output) {
            return Err(anyhow!(
                "the properties go to {}; give the model another name",
                self.output.display()
            )
            .into());
        }
        let properties = OutputFile::if_named(beside.as_deref(), &self.spec.spec)?;

        let explored = self
            .limits
            .with_options(|options| Explorer::new(&program).explore(&program, &options.explore));
        let advice =
            Advice { attempt: Attempt::WholeGraph, program: &program, limits: &self.limits };
        let space = explored
            .map_err(|stopped| Failure::of_exploration(&stopped, &input.sources, &advice))?;
        input.add_warnings(&space.observations().warnings(&program))?;
        input.show_warnings();

        let format = match self.format {
            Format::Smv => ExportFormat::Smv,
            Format::Prism => ExportFormat::Prism,
            Format::Drn => ExportFormat::Drn,
            Format::Dot => {
                let nodes = diagram(&space, self.minimize).map_err(|error| {
                    let hint = if self.minimize {
                        ""
                    } else {
                        "`--minimize` merges the states that behave alike; "
                    };
                    Failure::NoVerdict(anyhow!(
                        "{error}\n{hint}`--without` and `--goals` make the model smaller"
                    ))
                })?;
                model.write(&input.view().diagram_dot(&nodes))?;
                return Ok(Status::NothingFalse);
            }
        };
        let staged = model.stage(|out| export(&space, format, self.minimize, out));
        staged.map_err(|error| match memory_limit(&error) {
            Some(stopped) => Failure::of_exploration(stopped, &input.sources, &advice),
            None => error.into(),
        })?;
        for (property, reason) in not_exported(&program, format) {
            output::message(&format!("note: `{}` is not exported: {reason}\n", property.name));
        }
        if let Some(properties) = properties {
            let format = if self.format == Format::Drn {
                ExportFormat::DrnProperties
            } else {
                ExportFormat::PrismProperties
            };
            properties.stage(|out| export(&space, format, self.minimize, out))?;
            properties.commit()?;
        } else if is_chain {
            output::message(
                "note: the properties are written only beside a file; name one with `-o`\n",
            );
        }
        model.commit()?;
        Ok(Status::NothingFalse)
    }
}
