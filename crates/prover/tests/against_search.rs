//! The prover and its check against a plain search, on seeded random circuits.

use std::collections::BTreeSet;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use vgoal_aig::{Circuit, Cone, InputKind, Lit, Simulator};
use vgoal_prover::{Flaw, Invariant, Lemma, Problem, Verdict, View, check, prove};

const LATCHES: usize = 7;
/// The lanes of a word then try all their values.
const INPUTS: [u64; 2] = [0xaaaa_aaaa_aaaa_aaaa, 0xcccc_cccc_cccc_cccc];

struct Case {
    circuit: Circuit,
    bads: Vec<Lit>,
    step: Cone,
    random: ChaCha8Rng,
}

impl Case {
    fn new(seed: u64) -> Self {
        let (mut circuit, mut random) = (Circuit::default(), ChaCha8Rng::seed_from_u64(seed));
        let mut lits = Vec::from_iter(
            [InputKind::Choice, InputKind::Pause]
                .map(|kind| circuit.add_input("i".into(), kind, 0)),
        );
        lits.extend((0..LATCHES).map(|_| circuit.add_latch("l".into())));
        let mut pick =
            |lits: &[Lit]| lits[random.random_range(0..lits.len())].negated_if(random.random());
        for _ in 0..12 {
            lits.push(circuit.aig.mux(pick(&lits), pick(&lits), pick(&lits)));
            lits.push(circuit.aig.and(pick(&lits), pick(&lits)));
        }
        circuit.latches.iter_mut().for_each(|latch| latch.next = pick(&lits));
        let bads =
            Vec::from_iter((0..4).map(|_| circuit.aig.all(&[(); 4].map(|()| pick(&lits[2..])))));
        Self { step: circuit.step_cone(&circuit.aig, &bads), circuit, bads, random }
    }

    /// The successors of a state, and whether each bad can be 1 in it.
    fn step(&self, state: u64) -> (Vec<u64>, Vec<bool>) {
        let mut words = [&[0][..], &INPUTS].concat();
        words.extend((0..LATCHES).map(|latch| (state >> latch & 1).wrapping_neg()));
        words.resize(self.step.node_count(), 0);
        self.step.run(&mut words);
        let roots = Vec::from_iter(self.step.roots.iter().map(|root| root.read(&words)));
        let next =
            |lane: u32| (0..LATCHES).map(|latch| (roots[latch] >> lane & 1) << latch).sum::<u64>();
        ((0..4).map(next).collect(), roots[LATCHES..].iter().map(|&word| word != 0).collect())
    }

    fn reachable(&self) -> BTreeSet<u64> {
        let (mut seen, mut pending) = (BTreeSet::from([0]), vec![0]);
        while let Some(state) = pending.pop() {
            pending.extend(self.step(state).0.into_iter().filter(|&next| seen.insert(next)));
        }
        seen
    }

    fn some_latches(&mut self) -> Vec<usize> {
        (0..LATCHES).filter(|_| self.random.random_bool(0.7)).collect()
    }
}

fn project(state: u64, latches: &[usize]) -> u64 {
    latches.iter().enumerate().map(|(at, latch)| (state >> latch & 1) << at).sum()
}

#[test]
fn verdicts_are_those_of_a_search_and_runs_end_badly() {
    let mut counts = [0, 0];
    for seed in 0..400 {
        let mut case = Case::new(seed);
        let views = Vec::from_iter(
            (0..seed % 3).map(|_| View { latches: case.some_latches(), excluded: case.bads[0] }),
        );
        let rivals = [Vec::from_iter(
            case.some_latches().iter().take(3).map(|&latch| case.circuit.latches[latch].lit),
        )];
        let mut problem = Problem::new(&case.circuit, case.bads.clone());
        (problem.views, problem.rivals) = (&views, &rivals);
        problem.methods =
            [&[][..], &["diagrams"], &["learning"], &["views", "IC3"]][seed as usize % 4];
        let (findings, states) = (prove(&problem), case.reachable());
        assert_eq!(findings.flaw, None, "{seed}");
        for (index, verdict) in findings.verdicts.iter().enumerate() {
            let can_fail = states.iter().any(|&state| case.step(state).1[index]);
            counts[usize::from(can_fail)] += 1;
            match verdict {
                Verdict::Holds if !can_fail => {}
                Verdict::Fails(run) => {
                    let mut simulator = Simulator::new(&case.circuit, &[case.bads[index]]);
                    let outputs = Vec::from_iter(
                        run.inputs
                            .iter()
                            .map(|bits| simulator.step(&[bits[0].into(), bits[1].into()])[0] & 1),
                    );
                    assert_eq!(outputs.last(), Some(&1), "{seed}");
                }
                _ => panic!("{verdict:?} for bad {index} of {seed}"),
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}

#[test]
fn the_check_is_exact_for_right_and_for_spoiled_invariants() {
    let mut counts = [0; 4];
    for seed in 0..1_500 {
        let mut case = Case::new(seed);
        let (reachable, mut invariant) = (case.reachable(), Invariant::default());
        let mut inside = Vec::from_iter(0..1 << LATCHES);
        for _ in 0..2 {
            let latches = case.some_latches();
            let mut values =
                BTreeSet::from_iter(reachable.iter().map(|&state| project(state, &latches)));
            let spoiler = case.random.random_range(0..4 << latches.len());
            if spoiler < 1 << latches.len() && !values.remove(&spoiler) {
                values.insert(spoiler);
            }
            inside.retain(|&state| values.contains(&project(state, &latches)));
            let values = values
                .into_iter()
                .map(|value| vec![value; latches.len().div_ceil(64)].into())
                .collect();
            invariant.lemmas.push(Lemma::Values { latches, values, excluded: case.bads[0] });
        }
        let is_closed =
            inside.iter().all(|&state| case.step(state).0.iter().all(|next| inside.contains(next)));
        match check(&case.circuit, &invariant, &|| false) {
            Err(flaw) => {
                assert_eq!(
                    flaw,
                    if inside.contains(&0) { Flaw::NotInductive } else { Flaw::NotInitial },
                    "{seed}"
                );
                assert!(flaw == Flaw::NotInitial || !is_closed, "{seed}");
                counts[usize::from(is_closed || flaw == Flaw::NotInitial)] += 1;
            }
            Ok(confirmed) => {
                assert!(is_closed && inside.contains(&0), "{seed}");
                for (index, &bad) in case.bads.iter().enumerate() {
                    let is_excluded = inside.iter().all(|&state| !case.step(state).1[index]);
                    assert_eq!(confirmed.excludes(bad), Ok(is_excluded), "{seed}");
                    counts[2 + usize::from(is_excluded)] += 1;
                }
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 10), "{counts:?}");
}

/// Random runs never get there, and bounded model checking does.
#[test]
fn a_rare_fault_is_found_and_an_escape_on_the_way_comes_first() {
    let mut circuit = Circuit::default();
    let keys =
        Vec::from_iter((0..80).map(|_| circuit.add_input("key".into(), InputKind::Choice, 0)));
    let is_right = circuit.aig.all(&Vec::from_iter(
        keys.iter().zip(0..).map(|(key, index)| key.negated_if(index % 2 == 0)),
    ));
    let [armed, open] = ["armed", "open"].map(|name| circuit.add_latch(name.into()));
    circuit.latches[0].next = is_right;
    circuit.latches[1].next = circuit.aig.and(armed, is_right);
    let mut problem = Problem::new(&circuit, vec![open]);
    assert!(
        matches!(&prove(&problem).verdicts[..], [Verdict::Fails(run)] if run.inputs.len() == 3)
    );

    problem.escapes = vec![armed];
    let findings = prove(&problem);
    assert!(matches!((&findings.verdicts[..], findings.escape), ([Verdict::Open], Some((0, _)))));
}

/// So many clauses are checked in batches.
#[test]
fn the_check_is_exact_for_hundreds_of_clauses() {
    let mut counts = [0, 0];
    for seed in 0..100 {
        let mut case = Case::new(seed);
        let mut inside = case.reachable();
        let spoiler = case.random.random_range(1..2 << LATCHES);
        if spoiler < 1 << LATCHES && !inside.remove(&spoiler) {
            inside.insert(spoiler);
        }
        let clause = |state: u64| {
            Lemma::Clause((0..LATCHES).map(|latch| (latch, state >> latch & 1 == 0)).collect())
        };
        let outside = (0..1 << LATCHES).filter(|state| !inside.contains(state));
        let mut invariant = Invariant::default();
        invariant.lemmas = outside.map(clause).cycle().take(450).collect();
        let is_closed =
            inside.iter().all(|&state| case.step(state).0.iter().all(|next| inside.contains(next)));
        let flaw = check(&case.circuit, &invariant, &|| false).err();
        assert_eq!(flaw, (!is_closed).then_some(Flaw::NotInductive), "{seed}");
        counts[usize::from(is_closed)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 10), "{counts:?}");
}
