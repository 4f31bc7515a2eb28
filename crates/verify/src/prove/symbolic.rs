//! Proofs on the circuit, which grows until the program cannot leave it.

use std::collections::BTreeSet;
use std::time::Instant;

use vgoal_aig::Lit;
use vgoal_answers::{Counterexample, Evidence};
use vgoal_budget::scheduler::{Method, Seat};
use vgoal_circuit::{Bounds, GroundError, Grounded};
use vgoal_prover::{Invariant, Run, Verdict};
use vgoal_semantics::trace::{Replay, TraceError};
use vgoal_semantics::{LimitError, Program, Property, Runner};

use super::known::Known;
use super::results::{Basis, CircuitFile, ProofOptions};
use super::solver::{Solver, escapes, violation, widen};
use super::vacuity;
use crate::error::VerifyError;
use crate::{bystanders, counterexample};

pub(super) struct Symbolic<'a> {
    pub(super) program: &'a Program,
    pub(super) options: &'a ProofOptions<'a>,
    /// Whether the states are known to be few.
    pub(super) is_small: bool,
}

impl Method<[&Property]> for Symbolic<'_> {
    type Output = Result<Known, VerifyError>;

    fn name(&self) -> &'static str {
        "the circuit"
    }

    /// This is for making the circuit and replaying runs. The prover's methods have their own.
    fn weight(&self) -> u32 {
        8
    }

    fn run(&self, properties: &[&Property], seat: &Seat<'_>) -> Self::Output {
        let known = self.decide(properties.to_vec(), seat);
        // If anything is left open, enumeration does better alone.
        seat.stop_team();
        known
    }
}

impl Symbolic<'_> {
    /// The ordinary step function and labelling must agree with the circuit's run.
    fn replay(
        &self,
        grounded: &Grounded,
        property: &Property,
        run: &Run,
    ) -> Result<Evidence, TraceError> {
        let program = self.program;
        let mut steps = grounded.run(&run.inputs);
        let (start, mut turns) = steps.next().ok_or(TraceError::NotARun(0))?;
        let mut replay = Replay::new(program, start, Default::default())?;
        for (index, (state, next_turns)) in (1..).zip(steps) {
            replay.take(&std::mem::replace(&mut turns, next_turns))?;
            if *replay.state() != state {
                return Err(TraceError::NotARun(index));
            }
        }
        let (labelling, mut runner) = (program.labelling(), Runner::new(program));
        if let Some(holds) = labelling.past_invariant(&property.name) {
            if labelling.value_after(&mut runner, grounded.run(&run.inputs), holds)? != Some(false)
            {
                return Err(TraceError::NotARun(run.inputs.len()));
            }
            let atoms = property.form().query.atoms().collect::<BTreeSet<_>>();
            if program.step_labels().any(|(label, _)| atoms.iter().any(|&atom| atom == label)) {
                replay.take(&turns)?;
            }
            let trace = replay.finish(None, self.options.short_traces)?;
            let mut found = Counterexample::new(trace);
            found.bystanders = bystanders::held_back(program, &found.trace);
            return Ok(Evidence { counterexample: Some(found), breach: None });
        }
        let last = replay.state().clone();
        let trace = replay.finish(None, self.options.short_traces)?;
        let holds = Vec::from_iter(labelling.invariant(&property.name));
        if labelling.values(&mut runner, &last, &holds)? != [false] {
            return Err(TraceError::NotARun(trace.frame_count()));
        }
        counterexample::of_trace(program, property, &last, trace)
    }

    /// Why the last step of a run cannot be computed.
    fn limit_at_end(&self, grounded: &Grounded, run: &Run) -> Option<LimitError> {
        let (last, turns) = grounded.run(&run.inputs).last()?;
        Runner::new(self.program).step_like(&last, &turns).err()
    }

    fn certificate(
        &self,
        grounded: &Grounded,
        invariant: &Invariant,
        holding: &BTreeSet<String>,
        excluded: &[Lit],
    ) -> CircuitFile {
        let names = self.program.properties().map(|property| &*property.name);
        let names = Vec::from_iter(names.filter(|&name| holding.contains(name)));
        let (circuit, output) = invariant.certificate(&grounded.circuit, excluded);
        CircuitFile { circuit, outputs: vec![(names.join(","), output)], is_exact: true }
    }

    /// Works on those of the invariants that are open.
    fn decide(&self, mut open: Vec<&Property>, seat: &Seat<'_>) -> Result<Known, VerifyError> {
        let started = Instant::now();
        let mut known = Known::default();
        let mut solver = Solver::new(self.program, self.options, seat, self.is_small);
        let mut bounds = Bounds::new(self.program);
        while !open.is_empty() {
            let grounded = match solver.ground(&mut bounds, open.len(), &|| seat.is_stopped()) {
                Ok(grounded) => grounded,
                Err(GroundError::Stopped) => break,
                Err(error) => return Ok(Known { obstacle: Some(error.to_string()), ..known }),
            };
            let names = Vec::from_iter(open.iter().map(|property| &*property.name));
            let bads = names.iter().map(|name| violation(&grounded, name)).collect();
            let findings = solver.solve(&grounded, bads, names);
            known.cycles = known.cycles.max(solver.cycles_within(findings.depth));
            let mut excluded = escapes(&grounded);
            for (property, verdict) in std::mem::take(&mut open).into_iter().zip(&findings.verdicts)
            {
                match verdict {
                    Verdict::Fails(run) => {
                        let evidence = self.replay(&grounded, property, run)?;
                        known.broken.insert(property.name.clone(), evidence);
                    }
                    Verdict::Open => open.push(property),
                    Verdict::Holds => {
                        known.holding.insert(property.name.clone());
                        excluded.push(violation(&grounded, &property.name));
                    }
                }
            }
            if findings.flaw.is_some() || findings.escape.is_some() && !known.holding.is_empty() {
                known.holding.clear();
                known.certificate = None;
                known.obstacle =
                    Some("a proof did not stand up to its check, which is a fault of vgoal".into());
                break;
            }
            if !known.holding.is_empty() {
                let circuit = &grounded.circuit;
                known.basis = Some(Basis::Invariant {
                    latches: circuit.latches.len(),
                    gates: circuit.aig.nodes().len(),
                });
                known.certificate = self.options.wants_certificate.then(|| {
                    self.certificate(&grounded, &findings.invariant, &known.holding, &excluded)
                });
                known.seen = vacuity::search(&solver, &grounded, &known.holding, started.elapsed());
            }
            if findings.escape.is_none()
                && findings.doubt.is_some_and(|doubt| widen(&mut bounds, doubt))
            {
                continue;
            }
            let Some((escape, run)) = &findings.escape else { break };
            if !widen(&mut bounds, *escape) {
                known.limit = self.limit_at_end(&grounded, run).map(|limit| (limit, None));
                known.obstacle = Some("a rule may have no result".into());
                break;
            }
        }
        Ok(known)
    }
}
