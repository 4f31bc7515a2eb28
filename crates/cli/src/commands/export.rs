use std::path::PathBuf;
use std::time::Duration;

use anyhow::{anyhow, ensure};
use clap::{Args, ValueEnum};
use vgoal_explorer::{Explorer, StateSpace, Stopped};
use vgoal_export::{ExportFormat, Node, caveats, diagram, export, not_exported};
use vgoal_semantics::Program;
use vgoal_verify::ProofOptions;

use crate::advice::Attempt;
use crate::exit::{CommandResult, ExitStatus, Failure};
use crate::file::OutputFile;
use crate::flags::{FormulaFlags, ResourceFlags, SpecFlags};
use crate::limits::Limits;
use crate::progress::Spinner;
use crate::resources::Resources;
use crate::{input, output};

/// How long to try to show that a circuit has all the bits that it needs.
const TIME_FOR_BOUNDS: Duration = Duration::from_secs(20);

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// The transition system and CTL properties, for NuSMV
    Smv,
    /// The Markov chain or decision process for PRISM or Storm, and a .props file beside it
    Prism,
    /// The same in Storm's explicit format, which loads far faster
    Drn,
    /// A drawing of a small model, for Graphviz
    Dot,
    /// A circuit with an output for each invariant, for ABC; it is made without exploring
    Aiger,
}

impl Format {
    /// For a Markov chain, the format of the file beside it.
    fn properties(self) -> Option<ExportFormat> {
        match self {
            Self::Prism => Some(ExportFormat::PrismProperties),
            Self::Drn => Some(ExportFormat::DrnProperties),
            Self::Smv | Self::Dot | Self::Aiger => None,
        }
    }
}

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
    /// Write the model of every goal list at once (smv, dot and aiger)
    #[arg(long)]
    any_goals: bool,
    #[command(flatten)]
    spec: SpecFlags,
    #[command(flatten)]
    formulas: FormulaFlags,
    #[command(flatten)]
    resources: ResourceFlags,
}

fn memory_limit(error: &anyhow::Error) -> Option<&Stopped> {
    error.downcast_ref::<std::io::Error>()?.get_ref()?.downcast_ref()
}

impl Export {
    pub(super) fn run(&self, limits: &Limits) -> CommandResult {
        self.resources.run(limits, |resources| self.export(resources))
    }

    fn export(&self, resources: &Resources) -> CommandResult {
        let (mut input, program) = input::load(&self.spec, &self.formulas, |scenario| {
            scenario.any_goals = self.any_goals
        })?;
        if self.format == Format::Aiger {
            input.show_warnings();
            output::message(&input.view().timing_text(&program.timing(), &[]));
            return self.export_circuit(&program, resources);
        }
        let is_chain = self.format.properties().is_some();
        if is_chain {
            self.require_chain(&program)?;
        }
        let model = OutputFile::new(&self.output)?;
        let properties =
            if is_chain && model.is_regular() { Some(self.properties_file()?) } else { None };

        let explored = resources
            .with_options(|options| Explorer::new(&program).explore(&program, &options.explore));
        let advice = resources.advice(Attempt::WholeGraph, &program);
        let space = explored
            .map_err(|stopped| Failure::of_exploration(&stopped, input.sources(), &advice))?;
        let mut warnings = space.observations().warnings(&program);
        warnings.extend(vgoal_verify::warnings_of_graph(&space));
        input.add_warnings(&warnings)?;
        input.show_warnings();
        output::message(&input.view().timing_text(&program.timing(), &[]));

        let format = match self.format {
            Format::Smv => ExportFormat::Smv,
            Format::Prism => ExportFormat::Prism,
            Format::Drn => ExportFormat::Drn,
            Format::Aiger => unreachable!("a circuit needs no exploration"),
            Format::Dot => {
                let nodes = self.nodes(&space)?;
                model.write(&input.view().diagram_dot(&nodes))?;
                return Ok(ExitStatus::NothingFalse);
            }
        };
        let staged = model.stage(|out| export(&space, format, self.minimize, out));
        staged.map_err(|error| match memory_limit(&error) {
            Some(stopped) => Failure::of_exploration(stopped, input.sources(), &advice),
            None => error.into(),
        })?;
        if is_chain && self.minimize && program.has_free_choices() {
            output::note("a decision process is written whole; `--minimize` merges only chains");
        }
        for (property, reason) in not_exported(&space, format) {
            output::note(&format!("`{}` is not exported: {reason}", property.name));
        }
        for (property, caveat) in caveats(&space, format) {
            output::note(&format!("take care with `{}`: {caveat}", property.name));
        }
        match (self.format.properties(), properties) {
            (Some(format), Some(file)) => {
                file.stage(|out| export(&space, format, self.minimize, out))?;
                file.commit()?;
            }
            (Some(_), None) => {
                output::note("the properties are written only beside a file; name one with `-o`");
            }
            (None, _) => {}
        }
        model.commit()?;
        Ok(ExitStatus::NothingFalse)
    }

    fn export_circuit(&self, program: &Program, resources: &Resources) -> CommandResult {
        if self.minimize {
            return Err(
                anyhow!("`--minimize` works on explored states, and a circuit has none").into()
            );
        }
        let file = OutputFile::new(&self.output)?;
        let circuit = {
            let progress = Spinner::new();
            let show = |now| progress.show_proof(now);
            let mut options = ProofOptions::default();
            options.timeout = TIME_FOR_BOUNDS;
            options.budget = resources.budget.clone();
            options.progress = Some(&show);
            vgoal_verify::circuit(program, &options)
        };
        let circuit = circuit.map_err(|error| Failure::NoVerdict(error.into()))?;
        file.stage(|out| circuit.write_aiger(out))?;
        let others = program
            .properties()
            .filter(|property| property.builtin.is_none() && !property.can_be_proved());
        let others = others.map(|property| (property, "it is no invariant".to_owned()));
        for (property, reason) in others.chain(program.skipped()) {
            output::note(&format!("`{}` is not exported: {reason}", property.name));
        }
        if !circuit.is_exact() {
            output::note(
                "the circuit may lack bits that some run needs; its output `beyond-bounds` is 1 there",
            );
        }
        file.commit()?;
        Ok(ExitStatus::NothingFalse)
    }

    fn require_chain(&self, program: &Program) -> anyhow::Result<()> {
        ensure!(
            !self.any_goals,
            "this format is a Markov chain, and the choice of a goal list has no probability"
        );
        input::require_probabilities(program)
    }

    fn properties_file(&self) -> anyhow::Result<OutputFile> {
        let path = self.output.with_extension("props");
        ensure!(
            path != self.output,
            "the properties go to {}; give the model another name",
            self.output.display()
        );
        OutputFile::new(&path)
    }

    fn nodes(&self, space: &StateSpace) -> CommandResult<Vec<Node>> {
        let merge =
            if self.minimize { "" } else { "`--minimize` merges the states that behave alike; " };
        let shrink = "`--without` and `--goals` make the model smaller";
        let nodes = diagram(space, self.minimize);
        nodes.map_err(|error| Failure::NoVerdict(anyhow!("{error}\n{merge}{shrink}")))
    }
}
