use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use vgoal_report::View;
use vgoal_semantics::Program;
use vgoal_verify::{Proof, ProofOptions};

use crate::advice::Attempt;
use crate::exit::{CommandResult, ExitStatus, Failure, show_limit};
use crate::file::OutputFile;
use crate::flags::{
    Forms, FormulaFlags, OutputFlags, ResourceFlags, SpecFlags, check_selection, select,
};
use crate::gate::GateFlags;
use crate::input::LoadedSpec;
use crate::limits::Limits;
use crate::parsers::seconds;
use crate::progress::Spinner;
use crate::resources::Resources;
use crate::{input, output};

#[derive(Args)]
#[command(after_help = "\
Examples:
  vgoal prove fleet.vgoal --param N=50
  vgoal prove fleet.vgoal --timing any --all
  vgoal prove fleet.vgoal --timing any --only safety,no_trap
  vgoal prove fleet.vgoal --ctl 'AG !(A1.at(2) & A2.at(2))' --certificate proof.aig")]
pub(super) struct Prove {
    /// Check every goal list at once, of any length, over the bases in each agent's list
    #[arg(long)]
    any_goals: bool,
    /// Decide `no_trap` and every other property that has a verdict, beside the invariants
    #[arg(long)]
    all: bool,
    /// Check just these
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    only: Vec<String>,
    /// Leave undecided what has no verdict by then
    #[arg(long, value_name = "SECONDS", default_value = "600", value_parser = seconds)]
    timeout: Duration,
    /// Write a circuit with which another tool can confirm the invariants that hold, by one step of induction
    #[arg(long, value_name = "FILE.aig")]
    certificate: Option<PathBuf>,
    #[command(flatten)]
    spec: SpecFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    gate: GateFlags,
    #[command(flatten)]
    formulas: FormulaFlags,
    #[command(flatten)]
    resources: ResourceFlags,
}

impl Prove {
    pub(super) fn run(&self, limits: &Limits) -> CommandResult {
        self.resources.run(limits, |resources| self.prove(resources))
    }

    fn prove(&self, resources: &Resources) -> CommandResult {
        let (mut input, program) = input::load(&self.spec, &self.formulas, |scenario| {
            scenario.any_goals = self.any_goals;
            scenario.requested.insert("no_deadlock".into());
            select(scenario, &self.only);
        })?;
        check_selection(&self.only, &program)?;
        let (report, gate) = (self.output.report_file()?, self.gate.open()?);
        let certificate = OutputFile::if_named(self.certificate.as_deref())?;
        let mut options = ProofOptions::default();
        options.only = self.only.clone();
        options.all = self.all;
        options.timeout = self.timeout;
        options.wants_certificate = certificate.is_some();
        let proof = prove(&mut input, &program, resources, options)?;
        match (certificate, &proof.certificate) {
            (Some(file), Some(circuit)) => {
                file.stage(|out| circuit.write_aiger(out))?;
                file.commit()?;
            }
            (Some(_), None) if proof.basis.is_none() => {
                output::note("no invariant holds, so no certificate is written")
            }
            _ => {}
        }
        let status = show(&self.output, report, &input, &proof, resources)?;
        gate.close(&input.view(), &program, &proof, &self.only, status)
    }
}

/// Proves within the resources, and shows its progress and the warnings.
pub(super) fn prove(
    input: &mut LoadedSpec<'_>,
    program: &Program,
    resources: &Resources,
    options: ProofOptions<'_>,
) -> CommandResult<Proof> {
    let proved = {
        let progress = Spinner::new();
        let show = |now| progress.show_proof(now);
        let mut options = options;
        options.budget = resources.budget.clone();
        options.max_states = resources.max_states;
        options.short_traces = true;
        options.progress = Some(&show);
        vgoal_verify::prove(program, &options)
    };
    let advice = resources.advice(Attempt::Proof, program);
    let proof =
        proved.map_err(|error| Failure::of_verification(error, input.sources(), &advice))?;
    input.add_warnings(&proof.warnings)?;
    input.show_warnings();
    if let Some((limit, run)) = &proof.limit
        && show_limit(limit, run.as_deref(), input.sources()) == ExitStatus::BadInput
    {
        return Err(Failure::Reported(ExitStatus::BadInput));
    }
    Ok(proof)
}

/// Shows the results, and what to try for those that are undecided.
pub(super) fn show(
    flags: &OutputFlags,
    report: Option<OutputFile>,
    input: &LoadedSpec<'_>,
    proof: &Proof,
    resources: &Resources,
) -> CommandResult {
    let mut view = input.view();
    view.budget = &resources.budget;
    let forms =
        Forms { html: View::proof_html, json: View::write_proof_json, text: View::proof_text };
    flags.show(report, &view, proof, forms)?;
    let status = ExitStatus::of(proof);
    output::message(&resources.advice(Attempt::Proof, &proof.program).text_for(proof));
    Ok(status)
}
