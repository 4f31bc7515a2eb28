//! The specification of a command, and what is shown of its errors and warnings.

use std::fs::File;
use std::io::Read;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use anyhow::Context;
use vgoal_load::Specification;
use vgoal_report::{Document, View};
use vgoal_semantics::{Program, Scenario};
use vgoal_syntax::{Diagnostic, Sources};

use crate::exit::{CommandResult, ExitStatus, Failure};
use crate::flags::{FormulaFlags, SpecFlags, WarningFlags};
use crate::{destination, output};

/// The texts of a run, and the warnings about them that have not been silenced.
pub(crate) struct LoadedSpec<'f> {
    pub(crate) specification: Specification,
    /// The file and the flags that chose the scenario.
    arguments: Vec<String>,
    /// The last that was instantiated. Freeing it just before the process ends would only take time.
    program: Option<ManuallyDrop<Program>>,
    flags: &'f WarningFlags,
}

/// The program that the flags describe, once `complete` has added what is special to the command.
pub(crate) fn load<'f>(
    flags: &'f SpecFlags,
    formulas: &FormulaFlags,
    complete: impl FnOnce(&mut Scenario),
) -> CommandResult<(LoadedSpec<'f>, Program)> {
    let (mut input, mut scenario) = read(flags, formulas)?;
    complete(&mut scenario);
    let program = input.instantiate(&scenario, "")?;
    Ok((input, program))
}

pub(crate) fn read<'f>(
    flags: &'f SpecFlags,
    formulas: &FormulaFlags,
) -> CommandResult<(LoadedSpec<'f>, Scenario)> {
    let mut input = LoadedSpec::read(&flags.spec, &flags.warnings)?;
    input.arguments.extend(flags.scenario.arguments());
    let scenario = input.specification.scenario(&flags.scenario.changes(formulas));
    Ok((input, scenario))
}

impl<'f> LoadedSpec<'f> {
    pub(crate) fn read(path: &Path, flags: &'f WarningFlags) -> CommandResult<Self> {
        let specification = Specification::read(path)
            .with_context(|| format!("cannot read {}", Specification::name_of(path)))?;
        destination::protect(path);
        specification.included().iter().for_each(|included| destination::protect(included));
        Ok(Self {
            specification,
            arguments: vec![path.display().to_string()],
            program: None,
            flags,
        })
    }

    /// `place` goes before each message that this adds.
    pub(crate) fn instantiate(
        &mut self,
        scenario: &Scenario,
        place: &str,
    ) -> CommandResult<Program> {
        let earlier =
            if place.is_empty() { Vec::new() } else { self.specification.diagnostics.clone() };
        let program = self.specification.instantiate(scenario);
        let all = self.specification.diagnostics.iter_mut();
        all.filter(|new| !earlier.contains(new)).for_each(|new| new.message.insert_str(0, place));
        self.add_warnings(&[])?;
        let program = program.ok_or(Failure::Reported(ExitStatus::BadInput))?;
        tracing::info!("compiled: {} agents", program.agents().len());
        self.program = Some(ManuallyDrop::new(program.clone()));
        Ok(program)
    }

    pub(crate) fn sources(&self) -> &Sources {
        &self.specification.sources
    }

    /// Takes in more warnings. If anything counts as an error now, it shows all errors and fails.
    pub(crate) fn add_warnings(&mut self, warnings: &[Diagnostic]) -> CommandResult<()> {
        self.specification.diagnostics.extend_from_slice(warnings);
        self.specification.diagnostics.retain(|diagnostic| {
            diagnostic.warning.is_none_or(|kind| !self.flags.allow.contains(&kind))
        });
        self.specification.diagnostics.sort_by_key(|diagnostic| diagnostic.span);
        if self.flags.deny_warnings {
            self.specification.diagnostics.iter_mut().for_each(Diagnostic::deny);
        }
        let errors: Vec<_> = self
            .specification
            .diagnostics
            .iter()
            .filter(|diagnostic| diagnostic.is_error())
            .cloned()
            .collect();
        output::diagnostics(&errors, self.sources());
        match errors.len() {
            0 => Ok(()),
            1 => Err(anyhow::anyhow!("stopping because of the error above").into()),
            count => Err(anyhow::anyhow!("stopping because of the {count} errors above").into()),
        }
    }

    pub(crate) fn view(&self) -> View<'_> {
        let mut view = View::new(self.sources());
        view.warnings = &self.specification.diagnostics;
        view.colour = output::results_in_colour();
        view.arguments = &self.arguments;
        view.program = self.program.as_deref();
        view
    }

    pub(crate) fn show_warnings_in_full(&self) {
        output::diagnostics(&self.specification.diagnostics, self.sources());
    }

    /// In a few lines, unless the flags ask for more.
    pub(crate) fn show_warnings(&self) {
        if self.flags.in_full {
            return self.show_warnings_in_full();
        }
        let mut view = self.view();
        view.colour = output::messages_in_colour();
        output::message(&view.warning_summary());
    }
}

/// Reads what commands have written with `--json`.
pub(crate) fn documents(paths: &[PathBuf]) -> anyhow::Result<Vec<Document>> {
    const MOST_BYTES: u64 = 256 << 20;
    let read = |path: &PathBuf| -> anyhow::Result<Document> {
        let mut bytes = Vec::new();
        File::open(path)?.take(MOST_BYTES + 1).read_to_end(&mut bytes)?;
        anyhow::ensure!(bytes.len() as u64 <= MOST_BYTES, "it is larger than the limit of 256 MiB");
        destination::protect(path);
        let text = vgoal_syntax::decode_any_size(&bytes)?;
        Document::new(&path.display().to_string(), &text).map_err(anyhow::Error::msg)
    };
    paths
        .iter()
        .map(|path| read(path).with_context(|| format!("cannot read {}", path.display())))
        .collect()
}

pub(crate) fn require_probabilities(program: &Program) -> anyhow::Result<()> {
    anyhow::ensure!(
        !program.has_any_timing(),
        "this needs probabilities; give the timing some, as in `--timing wait=0.1,delay=0.1`"
    );
    let open = program
        .params()
        .filter(|(_, value)| value.is_none())
        .map(|(name, _)| format!("--param {name}=..."));
    anyhow::ensure!(
        program.has_numbers(),
        "this needs probabilities; add `{}`",
        open.collect::<Vec<_>>().join(" ")
    );
    Ok(())
}
