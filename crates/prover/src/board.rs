//! What the methods have found so far. Only here does anything get a verdict.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;
use tracing::{debug, info};
use vgoal_aig::Simulator;
use vgoal_budget::scheduler::Seat;

use crate::problem::spread;
use crate::{Confirmed, Findings, Flaw, Invariant, Lemma, Problem, Progress, Run, Verdict, check};

const SHORT_RUN: usize = 256;

pub(crate) struct Board<'a> {
    pub(crate) problem: &'a Problem<'a>,
    known: Mutex<(Findings, Progress)>,
    /// The lemmas that have passed the check. They are inductive, but need not rule out anything.
    confirmed: Mutex<Arc<[Lemma]>>,
}

impl<'a> Board<'a> {
    pub(crate) fn new(problem: &'a Problem<'a>) -> Self {
        let findings = Findings {
            verdicts: vec![Verdict::Open; problem.bads.len()],
            escape: None,
            doubt: None,
            invariant: Invariant::default(),
            depth: 0,
            flaw: None,
        };
        Self {
            problem,
            known: Mutex::new((findings, Progress::default())),
            confirmed: Mutex::default(),
        }
    }

    fn known(&self) -> MutexGuard<'_, (Findings, Progress)> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The lemmas that have passed the check.
    pub(crate) fn confirmed(&self) -> Arc<[Lemma]> {
        self.confirmed.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// `change` must not ask the seat, which might pause it while the others wait for the lock.
    fn update(&self, seat: &Seat<'_>, change: impl FnOnce(&mut Findings, &mut Progress)) {
        let (findings, progress) = &mut *self.known();
        change(findings, progress);
        progress.depth = findings.depth;
        progress.open =
            findings.verdicts.iter().filter(|verdict| matches!(verdict, Verdict::Open)).count();
        if progress.open == 0
            || findings.escape.is_some()
            || findings.doubt.is_some()
            || findings.flaw.is_some()
        {
            seat.stop_team();
        }
        (self.problem.progress)(*progress);
    }

    fn log_verdict(&self, seat: &Seat<'_>, index: usize, verdict: &str) {
        if let Some(name) = self.problem.names.get(index) {
            info!("{}: `{name}` {verdict}", seat.name());
        }
    }

    /// Waits for the seat's turn, and says whether the work is over. Once it is, it stays so.
    pub(crate) fn is_over(&self, seat: &Seat<'_>) -> bool {
        if (self.problem.is_stopped)() {
            seat.stop_team();
        }
        seat.is_stopped()
    }

    pub(crate) fn into_findings(self) -> Findings {
        self.known.into_inner().unwrap_or_else(PoisonError::into_inner).0
    }

    /// The indexes of the bads without a verdict.
    pub(crate) fn open(&self) -> Vec<usize> {
        let verdicts = &self.known().0.verdicts;
        (0..verdicts.len()).filter(|&index| matches!(verdicts[index], Verdict::Open)).collect()
    }

    /// The indexes in [`Problem::outputs`] of those that a run is still sought to.
    pub(crate) fn sought(&self) -> Vec<usize> {
        let (bads, escapes) = (self.problem.bads.len(), self.problem.escapes.len());
        let is_proved =
            self.known().0.verdicts.iter().any(|verdict| matches!(verdict, Verdict::Holds));
        self.open().into_iter().chain((bads..bads + escapes).filter(|_| !is_proved)).collect()
    }

    pub(crate) fn report_view(&self, seat: &Seat<'_>) {
        self.update(seat, |_, progress| progress.views += 1);
    }

    pub(crate) fn report_depth(&self, seat: &Seat<'_>, depth: usize) {
        if depth.is_power_of_two() {
            debug!("{}: no fault within {depth} steps", seat.name());
        }
        self.update(seat, |findings, _| findings.depth = findings.depth.max(depth));
    }

    /// An escape can happen, but no run to it is known. That helps only if it can be avoided.
    pub(crate) fn report_doubt(&self, seat: &Seat<'_>, escape: usize) {
        if escape < self.problem.mendable_escapes {
            self.update(seat, |findings, _| findings.doubt = Some(escape));
        }
    }

    /// For each output, the first step in which it is 1. The run ends at an escape.
    fn simulate(&self, seat: &Seat<'_>, inputs: &[Vec<bool>]) -> Vec<Option<usize>> {
        let outputs = self.problem.outputs();
        let mut simulator = Simulator::new(self.problem.circuit, &outputs);
        let mut first_steps = vec![None; outputs.len()];
        for (step, bits) in inputs.iter().enumerate() {
            debug_assert_eq!(bits.len(), self.problem.circuit.inputs.len());
            // A short run is entered even so.
            if step >= SHORT_RUN && self.is_over(seat) {
                break;
            }
            for (first, &word) in first_steps.iter_mut().zip(simulator.step(&spread(bits))) {
                *first = first.or((word != 0).then_some(step));
            }
            if first_steps[self.problem.bads.len()..].iter().any(Option::is_some) {
                break;
            }
        }
        first_steps
    }

    /// Runs the circuit on these inputs, and enters what happens.
    pub(crate) fn report_run(&self, seat: &Seat<'_>, inputs: &[Vec<bool>]) {
        let first_steps = self.simulate(seat, inputs);
        let (bads, escapes) = first_steps.split_at(self.problem.bads.len());
        let run_to = |step: usize| Run { inputs: inputs[..=step].to_vec() };
        self.update(seat, |findings, _| {
            for (index, first) in bads.iter().enumerate() {
                let Some(step) = *first else { continue };
                match &findings.verdicts[index] {
                    Verdict::Fails(known) if known.inputs.len() <= step + 1 => continue,
                    Verdict::Fails(_) => {}
                    Verdict::Holds => findings.flaw = Some(Flaw::NotInductive),
                    Verdict::Open => self.log_verdict(seat, index, "fails"),
                }
                findings.verdicts[index] = Verdict::Fails(run_to(step));
            }
            if let Some((escape, step)) =
                (0..).zip(escapes).find_map(|(index, &first)| Some((index, first?)))
            {
                debug!("{}: escape {escape} happens in step {step}", seat.name());
                findings.escape.get_or_insert_with(|| (escape, run_to(step)));
            }
        });
    }

    /// Adds lemmas that are inductive together with those so far, and checks the whole again.
    /// Several checks may go on at once: the conjunction of inductive invariants is one too.
    pub(crate) fn report_lemmas(&self, seat: &Seat<'_>, lemmas: Vec<Lemma>) {
        let invariant = Invariant { lemmas: [&self.confirmed(), &lemmas[..]].concat() };
        debug!("{}: checking {} lemmas", seat.name(), invariant.lemmas.len());
        let is_over = || self.is_over(seat);
        let judge = || {
            let confirmed = check(self.problem.circuit, &invariant, &is_over)?;
            self.enter_proofs(seat, &invariant, &lemmas, &confirmed)
        };
        let threads = invariant.lemmas.len().clamp(1, seat.cores());
        let judgement = seat.in_pool(threads, judge).unwrap_or_else(judge);
        if let Err(flaw @ (Flaw::NotInitial | Flaw::NotInductive)) = judgement {
            self.update(seat, |findings, _| findings.flaw = Some(flaw));
        }
    }

    /// Lets each open bad hold that the invariant rules out along with the escapes.
    fn enter_proofs(
        &self,
        seat: &Seat<'_>,
        invariant: &Invariant,
        new: &[Lemma],
        confirmed: &Confirmed<'_>,
    ) -> Result<(), Flaw> {
        let Problem { bads, escapes, avoidable_escapes, views, .. } = self.problem;
        self.update(seat, |findings, _| {
            findings.invariant.lemmas.extend_from_slice(new);
            *self.confirmed.lock().unwrap_or_else(PoisonError::into_inner) =
                findings.invariant.lemmas[..].into();
        });
        for (index, &escape) in escapes.iter().enumerate() {
            if !confirmed.excludes(escape)? {
                let finished_views =
                    invariant.lemmas.iter().filter(|lemma| matches!(lemma, Lemma::Values { .. }));
                // If a view has been given up, it would be again.
                if index < *avoidable_escapes && finished_views.count() == views.len() {
                    self.update(seat, |findings, _| findings.doubt = Some(index));
                }
                return Ok(());
            }
        }
        self.open().into_par_iter().with_max_len(1).try_for_each(|index| {
            if confirmed.excludes(bads[index])? {
                self.log_verdict(seat, index, "holds");
                self.update(seat, |findings, _| match findings.verdicts[index] {
                    Verdict::Fails(_) => findings.flaw = Some(Flaw::NotInductive),
                    _ => findings.verdicts[index] = Verdict::Holds,
                });
            }
            Ok(())
        })
    }
}
