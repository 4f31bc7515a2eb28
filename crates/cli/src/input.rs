//! Reads a specification and the flags that change it, and shows what is wrong with them.

use std::io::Read;
use std::path::Path;

use anyhow::Context;
use vgoal_report::View;
use vgoal_semantics::{Overrides, Program, compile};
use vgoal_syntax::ast::{Definition, Name, Spec};
use vgoal_syntax::{Diagnostic, Number, Source, Sources, Warning, limits};

use crate::exit::{CommandResult, ExitStatus, Failure};
use crate::flags::{AddedFormula, FormulaFlags, ScenarioFlags, SpecFlags, WarningFlags};
use crate::output;

/// The texts of a run, and the warnings about them that have not been silenced.
pub(crate) struct Input<'f> {
    pub(crate) sources: Sources,
    /// The file and the flags that chose the scenario.
    pub(crate) arguments: Vec<String>,
    diagnostics: Vec<Diagnostic>,
    flags: &'f WarningFlags,
}

pub(crate) fn load<'f>(
    flags: &'f SpecFlags,
    formulas: &FormulaFlags,
    only: &[String],
) -> CommandResult<(Input<'f>, Program)> {
    let (mut input, spec) = Input::read(&flags.spec, &flags.warnings)?;
    let program = input.compile_at(spec, &flags.scenario, formulas, only, &[])?;
    Ok((input, program))
}

fn read_text(path: &Path) -> anyhow::Result<String> {
    let reader: Box<dyn Read> = match path == "-" {
        true => Box::new(std::io::stdin()),
        false => Box::new(std::fs::File::open(path)?),
    };
    let mut bytes = Vec::new();
    reader.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(vgoal_syntax::decode(&bytes)?)
}

/// For text without a telling file name. Only a script calls `Agent(`, and only vGOAL has
/// `agent A {`.
fn looks_like_python(text: &str) -> bool {
    let mut code = text.lines().map(|line| line.split('#').next().unwrap_or_default().trim());
    code.clone().any(|line| line.contains("Agent("))
        && !code.any(|line| line.starts_with("agent ") && line.contains('{'))
}

impl<'f> Input<'f> {
    pub(crate) fn read(path: &Path, flags: &'f WarningFlags) -> CommandResult<(Self, Spec)> {
        let name = if path == "-" { "<stdin>".into() } else { path.display().to_string() };
        let text = read_text(path).with_context(|| format!("cannot read {name}"))?;
        let mut sources = Sources::default();
        let mut diagnostics = Vec::new();
        let source = sources.add(name, text);
        let is_python = match path.extension() {
            Some(extension) if extension.eq_ignore_ascii_case("py") => true,
            Some(extension) if extension.eq_ignore_ascii_case("vgoal") => false,
            _ => looks_like_python(source.text()),
        };
        let parse = if is_python { vgoal_python_import::parse } else { vgoal_syntax::parse };
        let spec = parse(source, &mut diagnostics);
        let mut input =
            Self { sources, arguments: vec![path.display().to_string()], diagnostics, flags };
        // A script that was not understood has no parts to check further.
        if is_python && input.diagnostics.iter().any(Diagnostic::is_error) {
            input.add_warnings(&[])?;
        }
        Ok((input, spec))
    }

    /// With the first of these settings that is valid, if any is. Its warnings then name that.
    pub(crate) fn compile_at(
        &mut self,
        spec: Spec,
        scenario: &ScenarioFlags,
        formulas: &FormulaFlags,
        only: &[String],
        settings: &[Vec<Definition<Number>>],
    ) -> CommandResult<Program> {
        let mut overrides = self.overrides(scenario, formulas);
        overrides.only = only.to_vec();
        self.forget_doubts_about(&overrides.params, &spec);
        let with = |setting: &[Definition<Number>]| {
            let mut more = overrides.clone();
            more.params.extend_from_slice(setting);
            more
        };
        let is_valid = |own: &&Vec<_>| compile(spec.clone(), &with(own), &mut Vec::new()).is_some();
        let setting = settings.iter().find(is_valid).map_or(&[][..], Vec::as_slice);
        for (flag, values) in [
            ("--goals", &scenario.goals),
            ("--without", &scenario.without),
            ("--param", &scenario.param),
            ("--timing", &scenario.timing),
        ] {
            self.arguments.extend(values.iter().flat_map(|value| [flag.to_owned(), value.clone()]));
        }
        let earlier = self.diagnostics.len();
        let program = compile(spec, &with(setting), &mut self.diagnostics);
        if !setting.is_empty() {
            let values = setting.iter().map(|own| format!("{}={}, ", own.name, own.value));
            let place = format!("at {}", String::from_iter(values));
            self.diagnostics[earlier..]
                .iter_mut()
                .for_each(|own| own.message.insert_str(0, &place));
        }
        self.add_warnings(&[])?;
        program.ok_or(Failure::Reported(ExitStatus::BadInput))
    }

    /// What a script passes to a param does not matter once a flag gives the value.
    fn forget_doubts_about(&mut self, given: &[Definition<Number>], spec: &Spec) {
        for param in &spec.params {
            if given.iter().any(|own| own.name.text == param.name.text) {
                self.diagnostics.retain(|own| {
                    own.warning != Some(Warning::AmbiguousValue) || own.span != param.name.span
                });
            }
        }
    }

    fn overrides(&mut self, scenario: &ScenarioFlags, formulas: &FormulaFlags) -> Overrides {
        let Self { sources, diagnostics, .. } = self;
        let mut overrides = Overrides::default();
        for text in &scenario.goals {
            let source = sources.add("--goals", text);
            overrides.goals.extend(vgoal_syntax::parse_goal_list(source, diagnostics));
        }
        for text in &scenario.without {
            overrides.without.extend(names(sources.add("--without", text)));
        }
        for text in &scenario.param {
            match param(sources.add("--param", text)) {
                Ok(param) => overrides.params.push(param),
                Err(error) => diagnostics.push(*error),
            }
        }
        if !scenario.timing.is_empty() {
            let source = sources.add("--timing", scenario.timing.join(","));
            overrides.timing = vgoal_syntax::parse_timing(source, diagnostics);
        }
        for AddedFormula { flag, logic, name, text } in formulas.all() {
            let source = sources.add(flag, text);
            if let Some(property) = vgoal_syntax::parse_formula(source, logic, diagnostics) {
                let name = Name::new(&name, property.span);
                overrides.properties.push(Definition::new(name, property));
            }
        }
        overrides
    }

    /// Takes in more warnings. If anything counts as an error now, it shows all errors and fails.
    pub(crate) fn add_warnings(&mut self, warnings: &[Diagnostic]) -> CommandResult<()> {
        self.diagnostics.extend_from_slice(warnings);
        self.diagnostics.retain(|diagnostic| {
            diagnostic.warning.is_none_or(|kind| !self.flags.allow.contains(&kind))
        });
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.span);
        if self.flags.deny_warnings {
            self.diagnostics.iter_mut().for_each(Diagnostic::deny);
        }
        let errors: Vec<_> =
            self.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).cloned().collect();
        output::diagnostics(&errors, &self.sources);
        match errors.len() {
            0 => Ok(()),
            1 => Err(anyhow::anyhow!("stopping because of the error above").into()),
            count => Err(anyhow::anyhow!("stopping because of the {count} errors above").into()),
        }
    }

    pub(crate) fn view(&self) -> View<'_> {
        let mut view = View::new(&self.sources);
        view.warnings = &self.diagnostics;
        view.colour = output::results_in_colour();
        view.arguments = &self.arguments;
        view
    }

    pub(crate) fn show_warnings_in_full(&self) {
        output::diagnostics(&self.diagnostics, &self.sources);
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

fn names(list: &Source) -> Vec<Name> {
    let mut start = 0;
    let name = |part: &str| {
        let bytes = start..start + part.len();
        start = bytes.end + 1;
        Name::new(part.trim(), list.span(bytes))
    };
    list.text().split(',').map(name).filter(|name| !name.text.is_empty()).collect()
}

fn param(flag: &Source) -> Result<Definition<Number>, Box<Diagnostic>> {
    let text = flag.text();
    let help = "write it like `--param p=0.1`";
    let (name, value) = text
        .split_once('=')
        .ok_or_else(|| Diagnostic::error(flag.span(0..text.len()), "this gives no value", help))?;
    let value = value.trim().parse::<Number>();
    let value = value.map_err(|error| {
        Diagnostic::error(flag.span(name.len() + 1..text.len()), error.to_string(), help)
    })?;
    Ok(Definition::new(Name::new(name.trim(), flag.span(0..name.len())), value))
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
