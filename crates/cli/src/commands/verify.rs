use std::mem::ManuallyDrop;

use clap::Args;
use vgoal_explorer::Explorer;
use vgoal_report::View;

use crate::exit::{CommandResult, ExitStatus, Failure};
use crate::flags::{
    EngineFlags, Forms, FormulaFlags, OutputFlags, ResourceFlags, SelectionFlags, SpecFlags, select,
};
use crate::gate::GateFlags;
use crate::input;
use crate::limits::Limits;
use crate::resources::Resources;

#[derive(Args)]
#[command(after_help = "\
Examples:
  vgoal verify fleet.vgoal
  vgoal verify fleet.vgoal --goals A1=g1,g2 --without A3 --param p_move=0.01
  vgoal verify fleet.vgoal --ctl 'AG !(A1.at(2) & A2.at(2))' --pctl 'P=? [F<=50 final]'
  vgoal verify fleet.vgoal --any-goals
  vgoal verify fleet.vgoal --timing any
  vgoal verify fleet.vgoal --engine all --report fleet.html")]
pub(super) struct Verify {
    /// Check every goal list at once, of any length, over the bases in each agent's list
    #[arg(long)]
    any_goals: bool,
    /// Also count the states by beliefs and goals alone
    #[arg(long)]
    stats: bool,
    /// List every rule and whether it fired
    #[arg(long)]
    coverage: bool,
    /// Show the rules that fired in counterexamples, and how crashes, halts and worst cases come about
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    spec: SpecFlags,
    #[command(flatten)]
    selection: SelectionFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    gate: GateFlags,
    #[command(flatten)]
    formulas: FormulaFlags,
    #[command(flatten)]
    engines: EngineFlags,
    #[command(flatten)]
    resources: ResourceFlags,
}

impl Verify {
    pub(super) fn run(&self, limits: &Limits) -> CommandResult {
        self.resources.run(limits, |resources| self.verify(resources))
    }

    fn verify(&self, resources: &Resources) -> CommandResult {
        let (mut input, program) = input::load(&self.spec, &self.formulas, |scenario| {
            scenario.any_goals = self.any_goals;
            select(scenario, &self.selection.only);
        })?;
        // Freeing millions of small things just before the process ends would only take time.
        let program = ManuallyDrop::new(program);
        self.selection.check(&program)?;
        let (report, gate) = (self.output.report_file()?, self.gate.open()?);
        let explorer = ManuallyDrop::new(Explorer::new(&program));
        let verified = resources.with_options(|mut options| {
            self.selection.apply(&mut options);
            self.engines.apply(&mut options);
            options.count_mental_states = self.stats;
            options.analyse_faults = self.explain || report.is_some();
            vgoal_verify::verify(&explorer, &program, &options)
        });
        let advice = resources.advice(self.selection.attempt(&program), &program);
        let verification =
            verified.map_err(|error| Failure::of_verification(error, input.sources(), &advice))?;
        input.add_warnings(&verification.warnings)?;
        input.show_warnings();
        let mut view = input.view();
        view.coverage = self.coverage;
        view.explain = self.explain;
        view.budget = &resources.budget;
        let forms = Forms {
            html: View::verification_html,
            json: View::write_verification_json,
            text: View::verification_text,
        };
        self.output.show(report, &view, &verification, forms)?;
        gate.close(
            &view,
            &program,
            &verification,
            &self.selection.only,
            ExitStatus::of(&verification),
        )
    }
}
