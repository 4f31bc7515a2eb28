//! What the methods have found so far. Only here does anything get a verdict.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;
use vgoal_aig::Simulator;

use crate::problem::spread;
use crate::{Confirmed, Findings, Flaw, Invariant, Lemma, Problem, Progress, Run, Verdict, check};

const SHORT_RUN: usize = 256;

pub(crate) struct Board<'a> {
    pub(crate) problem: &'a Problem<'a>,
    known: Mutex<(Findings, Progress)>,
    is_over: AtomicBool,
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
            is_over: problem.bads.is_empty().into(),
        }
    }

    fn known(&self) -> MutexGuard<'_, (Findings, Progress)> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn update(&self, change: impl FnOnce(&mut Findings, &mut Progress)) {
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
            self.end();
        }
        (self.problem.progress)(*progress);
    }

    pub(crate) fn end(&self) {
        self.is_over.store(true, Ordering::Relaxed);
    }

    /// Once it is, it stays so, though the memory that stopped the work may be free again.
    pub(crate) fn is_over(&self) -> bool {
        if (self.problem.is_stopped)() {
            self.end();
        }
        self.is_over.load(Ordering::Relaxed)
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

    pub(crate) fn report_view(&self) {
        self.update(|_, progress| progress.views += 1);
    }

    pub(crate) fn report_depth(&self, depth: usize) {
        self.update(|findings, _| findings.depth = depth);
    }

    /// Runs the circuit on these inputs, and enters what happens.
    pub(crate) fn report_run(&self, inputs: &[Vec<bool>]) {
        let mut simulator = Simulator::new(self.problem.circuit, &self.problem.outputs());
        self.update(|findings, _| {
            for (step, own) in inputs.iter().enumerate() {
                // A short run is entered even so.
                if step >= SHORT_RUN && (self.problem.is_stopped)() {
                    break;
                }
                let (bads, escapes) =
                    simulator.step(&spread(own)).split_at(self.problem.bads.len());
                let run = || Run { inputs: inputs[..=step].to_vec() };
                for (verdict, _) in
                    findings.verdicts.iter_mut().zip(bads).filter(|(_, word)| **word != 0)
                {
                    match verdict {
                        Verdict::Fails(known) if known.inputs.len() <= step + 1 => {}
                        _ => {
                            if matches!(verdict, Verdict::Holds) {
                                findings.flaw = Some(Flaw::NotInductive);
                            }
                            *verdict = Verdict::Fails(run());
                        }
                    }
                }
                if let Some(escape) = escapes.iter().position(|&word| word != 0) {
                    findings.escape.get_or_insert_with(|| (escape, run()));
                    break;
                }
            }
        });
    }

    /// Checks an invariant, which must imply any that came before, and lets each open bad hold
    /// that it rules out along with the escapes.
    pub(crate) fn report_invariant(&self, invariant: &Invariant) {
        let (is_over, Problem { circuit, bads, escapes, .. }) = (|| self.is_over(), self.problem);
        let judge = |confirmed: Confirmed<'_>| {
            for (index, &escape) in escapes.iter().enumerate() {
                if !confirmed.excludes(escape)? {
                    let views = invariant
                        .lemmas
                        .iter()
                        .filter(|lemma| matches!(lemma, Lemma::Values { .. }));
                    // If a view has been given up, it would be again.
                    if index < self.problem.avoidable_escapes
                        && views.count() == self.problem.views.len()
                    {
                        self.update(|findings, _| findings.doubt = Some(index));
                    }
                    return Ok(());
                }
            }
            self.update(|findings, _| findings.invariant = invariant.clone());
            self.open().into_par_iter().with_max_len(1).try_for_each(|index| {
                if confirmed.excludes(bads[index])? {
                    self.update(|findings, _| match findings.verdicts[index] {
                        Verdict::Fails(_) => findings.flaw = Some(Flaw::NotInductive),
                        _ => findings.verdicts[index] = Verdict::Holds,
                    });
                }
                Ok(())
            })
        };
        if let Err(flaw @ (Flaw::NotInitial | Flaw::NotInductive)) =
            check(circuit, invariant, &is_over).and_then(judge)
        {
            self.update(|findings, _| findings.flaw = Some(flaw));
        }
    }
}
