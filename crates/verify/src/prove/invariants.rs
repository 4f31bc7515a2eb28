//! Proofs of invariants on the circuit, which grows until the program cannot leave it.

use std::collections::BTreeSet;
use std::time::Instant;

use vgoal_answers::{Counterexample, Evidence};
use vgoal_budget::scheduler::{Method, Seat};
use vgoal_circuit::{GroundError, Grounded};
use vgoal_prover::{Findings, Run, Verdict};
use vgoal_semantics::trace::TraceError;
use vgoal_semantics::{Property, Runner};

use super::known::Known;
use super::replay::{limit_at_end, replay};
use super::results::{Basis, CircuitFile};
use super::solver::{Solver, escapes, violation, widen};
use super::task::Task;
use super::vacuity;
use crate::error::VerifyError;
use crate::{bystanders, counterexample};

pub(super) struct Invariants {
    /// Whether the states are known to be few.
    pub(super) is_small: bool,
}

impl Method<Task<'_>> for Invariants {
    type Output = Result<(), VerifyError>;

    fn name(&self) -> &'static str {
        "the circuit"
    }

    /// This is for making the circuit and replaying runs. The prover's methods have their own.
    fn weight(&self) -> u32 {
        40
    }

    fn run(&self, task: &Task<'_>, seat: &Seat<'_>) -> Self::Output {
        match self.decide(task, seat) {
            Ok(()) | Err(Ending::Ground(GroundError::Stopped)) => {}
            Err(Ending::Ground(error)) => {
                task.enter(Known { obstacle: Some(error.to_string()), ..Known::default() })
            }
            Err(Ending::Trace(error)) => {
                task.stop(seat);
                return Err(error.into());
            }
        }
        Ok(())
    }
}

#[derive(Debug, thiserror::Error)]
enum Ending {
    #[error(transparent)]
    Ground(#[from] GroundError),
    #[error(transparent)]
    Trace(#[from] TraceError),
}

/// The ordinary step function and labelling must agree with the circuit's run.
fn story(
    task: &Task<'_>,
    grounded: &Grounded,
    property: &Property,
    run: &Run,
) -> Result<Evidence, TraceError> {
    let (program, is_short) = (task.program, task.options.short_traces);
    let before_last = &run.inputs[..run.inputs.len() - 1];
    let (labelling, mut runner) = (program.labelling(), Runner::new(program));
    if let Some(holds) = labelling.past_invariant(&property.name) {
        if labelling.value_after(&mut runner, grounded.run(&run.inputs), holds)? != Some(false) {
            return Err(TraceError::NotARun(run.inputs.len()));
        }
        let atoms = property.form().query.atoms().collect::<BTreeSet<_>>();
        let is_of_steps =
            program.step_labels().any(|(label, _)| atoms.iter().any(|&atom| atom == label));
        let mut taken = replay(program, grounded, before_last, &mut |_, _| {})?;
        if let Some((_, turns)) = grounded.run(&run.inputs).last().filter(|_| is_of_steps) {
            taken.take(&turns)?;
        }
        let mut found = Counterexample::new(taken.finish(None, is_short)?);
        found.bystanders = bystanders::held_back(program, &found.trace);
        return Ok(Evidence { counterexample: Some(found), breach: None });
    }
    let taken = replay(program, grounded, before_last, &mut |_, _| {})?;
    let last = taken.state().clone();
    let trace = taken.finish(None, is_short)?;
    let holds = Vec::from_iter(labelling.invariant(&property.name));
    if labelling.values(&mut runner, &last, &holds)? != [false] {
        return Err(TraceError::NotARun(trace.frame_count()));
    }
    counterexample::of_trace(program, property, &last, trace)
}

fn certificate(grounded: &Grounded, findings: &Findings, holding: &[&str]) -> CircuitFile {
    let mut excluded = escapes(grounded);
    excluded.extend(holding.iter().map(|name| violation(grounded, name)));
    let (circuit, output) = findings.invariant.certificate(&grounded.circuit, &excluded);
    CircuitFile { circuit, outputs: vec![(holding.join(","), output)], is_exact: true }
}

/// What the findings say of the invariants that they are about.
fn verdicts(
    task: &Task<'_>,
    grounded: &Grounded,
    open: &[&Property],
    findings: &Findings,
) -> Result<Known, TraceError> {
    let mut known = Known::default();
    let mut holding = Vec::new();
    for (property, verdict) in open.iter().zip(&findings.verdicts) {
        match verdict {
            Verdict::Fails(run) => {
                _ = known
                    .broken
                    .insert(property.name.clone(), story(task, grounded, property, run)?)
            }
            Verdict::Holds => holding.push(&*property.name),
            Verdict::Open => {}
        }
    }
    if findings.flaw.is_some() || findings.escape.is_some() && !holding.is_empty() {
        known.obstacle =
            Some("a proof did not stand up to its check, which is a fault of vgoal".into());
    } else if !holding.is_empty() {
        let circuit = &grounded.circuit;
        let basis =
            Basis::Invariant { latches: circuit.latches.len(), gates: circuit.aig.nodes().len() };
        known.holding.extend(holding.iter().map(|&name| (name.to_owned(), basis)));
        if task.options.wants_certificate {
            let names = holding.iter().map(|&name| name.to_owned()).collect();
            known.certificate = Some((names, certificate(grounded, findings, &holding)));
        }
    }
    Ok(known)
}

/// A certificate must cover those that hold already, too.
fn open_invariants<'t>(task: &Task<'t>) -> Vec<&'t Property> {
    let known = task.known();
    let lacks_certificate = task.options.wants_certificate && !known.is_certified(&task.properties);
    let invariants = task.properties.iter().copied().filter(|property| property.can_be_proved());
    let is_due =
        lacks_certificate || invariants.clone().any(|property| known.verdict(property).is_none());
    let is_open = |property: &&Property| {
        known.verdict(property).is_none_or(|holds| holds && task.options.wants_certificate)
    };
    invariants.filter(is_open).filter(|_| is_due).collect()
}

impl Invariants {
    fn decide(&self, task: &Task<'_>, seat: &Seat<'_>) -> Result<(), Ending> {
        if open_invariants(task).is_empty() {
            return Ok(());
        }
        let started = Instant::now();
        let is_stopped = || seat.is_stopped();
        let mut solver = Solver::new(task, seat, self.is_small);
        let mut bounds = solver.first_bounds(open_invariants(task).len(), &is_stopped)?;
        loop {
            let (broken, open) = (task.broken_invariants(), open_invariants(task));
            if open.is_empty() {
                return Ok(());
            }
            let grounded = solver.ground(&mut bounds, open.len(), &is_stopped)?;
            let names = Vec::from_iter(open.iter().map(|property| &*property.name));
            let bads = names.iter().map(|name| violation(&grounded, name)).collect();
            // It might work until the time is up on one that enumeration has broken.
            let is_outdated = || task.broken_invariants() != broken;
            let findings = solver.solve(&grounded, bads, names, &is_outdated);
            let was_outdated = is_outdated();

            let mut known = verdicts(task, &grounded, &open, &findings)?;
            known.cycles = solver.cycles_within(findings.depth);
            if task.is_told && !known.holding.is_empty() {
                known.seen = vacuity::search(&solver, &grounded, &known.holding, started.elapsed());
            }
            let escape = findings.escape.as_ref().map(|(escape, run)| (*escape, Some(run)));
            let mut goes_on = was_outdated;
            if let Some((escape, run)) = escape.or(findings.doubt.map(|doubt| (doubt, None))) {
                goes_on = widen(task.program, &grounded, &mut bounds, (escape, run), &is_stopped);
                if let (false, Some(run)) = (goes_on, run) {
                    known.limit = limit_at_end(task.program, &grounded, &run.inputs)
                        .map(|limit| (limit, None));
                    known.obstacle.get_or_insert_with(|| "a rule may have no result".into());
                }
            }
            goes_on &= known.obstacle.is_none();
            task.report(seat, known);
            if !goes_on {
                return Ok(());
            }
        }
    }
}
