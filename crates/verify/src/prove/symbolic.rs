//! Proofs on the circuit, which grows until the program cannot leave it.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use vgoal_aig::Lit;
use vgoal_circuit::{Bounds, GroundError, Grounded};
use vgoal_prover::{Findings, Problem, Run, Verdict, View};
use vgoal_semantics::trace::{Replay, TraceError};
use vgoal_semantics::{LimitError, Program, Property, Runner};

use super::known::Known;
use super::{Basis, CircuitFile, ProofOptions, ProofProgress};
use crate::counterexample;
use crate::error::VerifyError;
use vgoal_answers::{Evidence, Seen};

/// So often the bounds are widened for a run that only the views' abstraction may have.
const MOST_DOUBTS: usize = 5;

pub(super) struct Symbolic<'a> {
    pub(super) program: &'a Program,
    pub(super) options: &'a ProofOptions<'a>,
    pub(super) is_stopped: &'a (dyn Fn() -> bool + Sync),
    /// Whether the states are known to be few, so that one view of all latches would do.
    pub(super) is_small: bool,
}

fn violation(grounded: &Grounded, name: &str) -> Lit {
    grounded.violations.iter().find(|(own, _)| own == name).expect("it has all invariants").1
}

fn escapes(grounded: &Grounded) -> Vec<Lit> {
    vec![grounded.escapes.unlisted, grounded.escapes.full_link, grounded.escapes.error]
}

/// What mends each of the first [`escapes`].
const WIDENINGS: [fn(&mut Bounds); 2] = [Bounds::add_bits, Bounds::add_places];

/// Whether the escape with this index is one that wider bounds mend.
fn widen(bounds: &mut Bounds, escape: usize) -> bool {
    WIDENINGS.get(escape).map(|widen| widen(bounds)).is_some()
}

impl Symbolic<'_> {
    fn cycles_within(&self, depth: usize) -> Option<usize> {
        depth.checked_sub(1 + usize::from(self.program.has_any_goals()))
    }

    fn report(&self, progress: ProofProgress) {
        self.options.progress.inspect(|report| report(progress));
    }

    fn solve(&self, grounded: &Grounded, bads: Vec<Lit>, doubts: &mut usize) -> Findings {
        let circuit = &grounded.circuit;
        let whole = [(Vec::from_iter(0..circuit.latches.len()), Lit::FALSE)];
        let hints = if self.is_small { &whole[..] } else { &grounded.views };
        let views = Vec::from_iter(
            hints.iter().cloned().map(|(latches, excluded)| View { latches, excluded }),
        );
        let mut problem = Problem::new(circuit, bads);
        problem.views = &views;
        let (gates, views) = (circuit.aig.nodes().len(), problem.views.len());
        let report = |now: vgoal_prover::Progress| {
            self.report(ProofProgress {
                gates,
                views: (now.views, views),
                cycles: self.cycles_within(now.depth),
                open: now.open,
            });
        };
        problem.escapes = escapes(grounded);
        problem.rivals = &grounded.rivals;
        problem.is_stopped = self.is_stopped;
        problem.progress = &report;
        problem.avoidable_escapes = if *doubts < MOST_DOUBTS { WIDENINGS.len() } else { 0 };
        let findings = vgoal_prover::prove(&problem);
        *doubts += usize::from(findings.doubt.is_some());
        findings
    }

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
        let last = replay.state().clone();
        let trace = replay.finish(None, self.options.short_traces)?;
        let holds = Vec::from_iter(program.labelling().invariant(&property.name));
        if program.labelling().values(&mut Runner::new(program), &last, &holds)? != [false] {
            return Err(TraceError::NotARun(trace.frame_count()));
        }
        counterexample::of_trace(program, property, &last, trace)
    }

    /// Why the last step of a run cannot be computed.
    fn limit_at_end(&self, grounded: &Grounded, run: &Run) -> Option<LimitError> {
        let (last, turns) = grounded.run(&run.inputs).last()?;
        Runner::new(self.program).step_like(&last, &turns).err()
    }

    fn names_in_order(&self, names: &BTreeSet<String>) -> Vec<&str> {
        let all = self.program.properties().map(|property| &*property.name);
        all.filter(|&name| names.contains(name)).collect()
    }

    /// Tries to prove that premises of these invariants never hold, or that nobody ever has a goal.
    /// That may take as long again as their proof did, and a second more.
    fn look_for_vacuity(
        &self,
        grounded: &Grounded,
        holding: &BTreeSet<String>,
        time_of_proof: Duration,
    ) -> Seen {
        let premises = self.program.labelling().premises.iter().zip(&grounded.premises);
        let premises =
            premises.filter(|((name, ..), lit)| holding.contains(name) && **lit != Lit::TRUE);
        let (premises, mut witnesses): (Vec<_>, Vec<Lit>) = premises.unzip();
        let starts_idle = self.program.agents().iter().all(|agent| agent.goals().is_empty());
        if starts_idle && self.program.can_have_goals() {
            witnesses.push(grounded.has_goals);
        }
        let mut seen = Seen::default();
        if witnesses.is_empty() {
            return seen;
        }
        let end = Instant::now() + time_of_proof + Duration::from_secs(1);
        // Nobody will read the runs, so they need not be shortened.
        let is_done = AtomicBool::new(false);
        let note_end = |now: ProofProgress| is_done.store(now.open == 0, Ordering::Relaxed);
        let is_stopped =
            || is_done.load(Ordering::Relaxed) || (self.is_stopped)() || Instant::now() > end;
        let options = ProofOptions { progress: Some(&note_end), ..self.options.clone() };
        let search = Symbolic { options: &options, is_stopped: &is_stopped, ..*self };
        let findings = search.solve(grounded, witnesses, &mut MOST_DOUBTS.clone());
        let is_sound = findings.flaw.is_none();
        let mut never =
            findings.verdicts.iter().map(|own| is_sound && matches!(own, Verdict::Holds));
        for ((name, index, _), _) in
            premises.into_iter().zip(&mut never).filter(|(_, never)| *never)
        {
            seen.unmet_premises.insert((name.clone(), *index));
        }
        seen.has_no_goals = never.next() == Some(true);
        seen
    }

    /// Works on those of the invariants that are open.
    pub(super) fn decide(&self, mut open: Vec<&Property>) -> Result<Known, VerifyError> {
        let started = Instant::now();
        let mut known = Known::default();
        let (mut bounds, mut doubts) = (Bounds::new(self.program), 0);
        while !open.is_empty() {
            self.report(ProofProgress { open: open.len(), ..ProofProgress::default() });
            let grounded = match Grounded::new(self.program, &mut bounds, self.is_stopped) {
                Ok(grounded) => grounded,
                Err(GroundError::Stopped) => break,
                Err(error) => return Ok(Known { obstacle: Some(error.to_string()), ..known }),
            };
            let bads =
                Vec::from_iter(open.iter().map(|property| violation(&grounded, &property.name)));
            let findings = self.solve(&grounded, bads.clone(), &mut doubts);
            known.cycles = known.cycles.max(self.cycles_within(findings.depth));
            let mut excluded = escapes(&grounded);
            for ((property, verdict), bad) in
                std::mem::take(&mut open).into_iter().zip(&findings.verdicts).zip(bads)
            {
                match verdict {
                    Verdict::Fails(run) => {
                        let evidence = self.replay(&grounded, property, run)?;
                        known.broken.insert(property.name.clone(), evidence);
                    }
                    Verdict::Open => open.push(property),
                    Verdict::Holds => {
                        known.holding.insert(property.name.clone());
                        excluded.push(bad);
                    }
                }
            }
            if findings.flaw.is_some() || findings.escape.is_some() && !known.holding.is_empty() {
                let obstacle =
                    Some("a proof did not stand up to its check, which is a fault of vgoal".into());
                return Ok(Known {
                    obstacle,
                    holding: BTreeSet::new(),
                    certificate: None,
                    ..known
                });
            }
            if !known.holding.is_empty() {
                let circuit = &grounded.circuit;
                known.basis = Some(Basis::Invariant {
                    latches: circuit.latches.len(),
                    gates: circuit.aig.nodes().len(),
                });
                known.certificate = self.options.wants_certificate.then(|| {
                    let (circuit, output) = findings.invariant.certificate(circuit, &excluded);
                    CircuitFile {
                        circuit,
                        outputs: vec![(self.names_in_order(&known.holding).join(","), output)],
                        is_exact: true,
                    }
                });
                known.seen = self.look_for_vacuity(&grounded, &known.holding, started.elapsed());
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

    /// The circuit with an output for each of these invariants, and one for its bounds. The first is
    /// made however long that takes within the budget; when the work is stopped, the last is given.
    pub(super) fn circuit(&self, properties: &[&Property]) -> Result<CircuitFile, VerifyError> {
        let budget = self.options.budget.within_memory(self.options.max_bytes);
        let exhausted = std::sync::OnceLock::new();
        let is_exhausted = || budget.check().map_err(|limit| exhausted.set(limit)).is_err();
        let is_stopped = || is_exhausted() || (self.is_stopped)();
        let solver = Symbolic { is_stopped: &is_stopped, ..*self };
        let ground = |bounds: &mut Bounds, is_stopped: &dyn Fn() -> bool| {
            self.report(ProofProgress { open: properties.len(), ..ProofProgress::default() });
            Grounded::new(self.program, bounds, is_stopped)
        };
        let (mut bounds, mut doubts, mut bit_rounds) = (Bounds::new(self.program), 0, 0);
        let mut grounded = ground(&mut bounds, &is_exhausted).map_err(|error| {
            VerifyError::NoCircuit(match exhausted.get() {
                Some(limit) => format!("there is no circuit: {limit}"),
                None => error.to_string(),
            })
        })?;
        let is_exact = loop {
            if escapes(&grounded).iter().all(|&escape| escape == Lit::FALSE) {
                break true;
            }
            let findings = solver.solve(&grounded, vec![Lit::FALSE], &mut doubts);

            let escape = findings.escape.map(|(escape, _)| escape).or(findings.doubt);
            if !escape.is_some_and(|escape| widen(&mut bounds, escape)) {
                break matches!(findings.verdicts[..], [Verdict::Holds]);
            }
            bit_rounds += usize::from(escape == Some(0));
            // Doubts alone do not lead this far, so some road is long. To find each next escape on it
            // takes quadratic time. It may have no end, though, so half of the time is kept for that.
            if escape == Some(0) && bit_rounds == MOST_DOUBTS + 1 {
                let (mut whole, half) = (bounds.clone(), budget.within(self.options.timeout / 2));
                let ended =
                    whole.add_all_bits(self.program, &|| half.is_exhausted() || is_stopped());
                if let Ok(wider) = ended.and_then(|()| ground(&mut whole, &is_stopped)) {
                    (bounds, grounded) = (whole, wider);
                    continue;
                }
            }
            match ground(&mut bounds, &is_stopped) {
                Ok(wider) => grounded = wider,
                Err(_) => break false,
            }
        };
        let mut outputs = Vec::from_iter(
            properties
                .iter()
                .map(|property| (property.name.clone(), violation(&grounded, &property.name))),
        );
        let escapes = escapes(&grounded);
        outputs.push(("beyond-bounds".into(), grounded.circuit.aig.any(&escapes)));
        Ok(CircuitFile { circuit: grounded.circuit, outputs, is_exact })
    }
}
