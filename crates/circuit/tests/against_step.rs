//! The circuit against the ordinary step function, state for state and turn for turn.

use std::collections::{HashMap, HashSet};

use vgoal_aig::{Cone, Lit};
use vgoal_circuit::{Bounds, Grounded};
use vgoal_explorer::{Explorer, Options};
use vgoal_semantics::{Program, Runner, State};
use vgoal_testkit::{
    Dice, random_fleet_spec, random_quantified, random_spec, random_timing, with_free_actions,
};

/// More of them could not all be tried.
const MOST_LIVE_INPUTS: usize = 14;

/// The step from one state, as a function of the inputs that still matter there.
fn step_from(grounded: &Grounded, whole: &Cone, latches: &[bool]) -> Cone {
    let mut aig = vgoal_aig::Aig::default();
    let mut leaves = Vec::from_iter(grounded.circuit.inputs.iter().map(|_| aig.variable()));
    leaves.extend(latches.iter().map(|&value| Lit::constant(value)));
    let roots = whole.copy_into(&mut aig, &leaves);
    Cone::new(&aig, &roots, &[], |_| false)
}

/// The roots under every value of the leaves.
fn all_results(cone: &Cone) -> HashSet<Vec<bool>> {
    let mut results = HashSet::new();
    let mut values = vec![0; cone.node_count()];
    let cases = 1usize << cone.leaves.len();
    for first in (0..cases).step_by(64) {
        for leaf in 0..cone.leaves.len() {
            values[1 + leaf] =
                (0..64).map(|lane| (((first + lane) >> leaf & 1) as u64) << lane).sum();
        }
        cone.run(&mut values);
        let words: Vec<u64> = cone.roots.iter().map(|root| root.read(&values)).collect();
        results.extend(
            (0..cases.min(64))
                .map(|lane| Vec::from_iter(words.iter().map(|word| word >> lane & 1 == 1))),
        );
    }
    results
}

enum Comparison {
    Equal(usize),
    TooManyInputs,
    NeedsBits,
    NeedsPlaces,
}

fn compare(program: &Program, grounded: &Grounded, text: &str) -> Comparison {
    let escapes = grounded.escapes;
    let violations = grounded.violations.iter().map(|(_, lit)| *lit);
    let outputs: Vec<Lit> = [escapes.unlisted, escapes.full_link, escapes.error]
        .into_iter()
        .chain(violations)
        .chain(grounded.turn_lits())
        .collect();
    let whole = grounded.circuit.step_cone(&grounded.circuit.aig, &outputs);
    let wires = Vec::from_iter(
        grounded.violations.iter().map(|(name, _)| program.labelling().invariant(name).unwrap()),
    );
    let places: HashMap<Lit, usize> = outputs.iter().copied().zip(0..).collect();
    let count = grounded.circuit.latches.len();
    let decode = |latches: &[bool]| grounded.state(|index| latches[index]);
    let mut runner = Runner::new(program);
    let mut pending = vec![vec![false; count]];
    let mut seen = HashMap::from([(decode(&pending[0]), pending[0].clone())]);
    while let Some(latches) = pending.pop() {
        let cone = step_from(grounded, &whole, &latches);
        if cone.leaves.len() > MOST_LIVE_INPUTS {
            return Comparison::TooManyInputs;
        }
        let (expected, holding): (HashSet<State>, _) = match decode(&latches) {
            None => (program.initial_states().unwrap().collect(), vec![true; wires.len()]),
            Some(state) => (
                runner
                    .step(&state)
                    .unwrap()
                    .successors()
                    .unwrap()
                    .into_iter()
                    .map(|(next, _)| next)
                    .collect(),
                program.labelling().values(&mut runner, &state, &wires).unwrap(),
            ),
        };
        let step = decode(&latches).map(|state| runner.step(&state).unwrap());
        let mut found = HashSet::new();
        let mut labels = HashSet::new();
        for result in all_results(&cone) {
            let (next, outputs) = result.split_at(count);
            match outputs {
                [true, ..] => return Comparison::NeedsBits,
                [_, true, ..] => return Comparison::NeedsPlaces,
                _ => assert!(!outputs[2], "an error in\n{text}"),
            }
            assert_eq!(
                Vec::from_iter(outputs[3..][..wires.len()].iter().map(|broken| !broken)),
                holding,
                "{:?} in\n{text}",
                decode(&latches)
            );
            found.extend(decode(next));
            if let Some(step) = &step {
                let turns = grounded.turns(&|lit| outputs[places[&lit]]);
                assert_eq!(step.commit(&turns), decode(next), "{turns:?} in\n{text}");
                labels.extend(turns.into_iter().enumerate());
            }
            let known = seen.entry(decode(next)).or_insert_with(|| {
                pending.push(next.to_vec());
                next.to_vec()
            });
            assert_eq!(known, next, "a state has two codes in\n{text}");
        }
        let offered = step.iter().flat_map(|step| {
            let positions = 0..program.agents().len();
            positions.flat_map(|position| step.turns(position).map(move |turn| (position, turn)))
        });
        assert_eq!(labels, offered.collect(), "from {:?} in\n{text}", decode(&latches));
        assert_eq!(found, expected, "from {:?} in\n{text}", decode(&latches));
    }
    Comparison::Equal(seen.len())
}

fn text_of(seed: u64) -> String {
    let mut text = if seed.is_multiple_of(2) { random_spec(seed) } else { random_fleet_spec(seed) };
    if seed.is_multiple_of(3) {
        text += &random_timing(seed);
    }
    if seed % 7 < 2 {
        text = with_free_actions(&text, seed);
    }
    let of_agent = if seed.is_multiple_of(2) {
        "A.a-goal-p(1) | B.r".to_owned()
    } else {
        random_quantified(&mut Dice::new(seed))
    };
    let labels = ["crash", "error", "final", "halted", &of_agent].into_iter().enumerate();
    text + &format!(
        "properties {{ {} }}",
        String::from_iter(labels.map(|(n, label)| format!("ctl c{n}: AG ({label});")))
    )
}

#[test]
fn the_circuit_takes_the_same_steps_and_has_the_same_labels() {
    let mut options = Options::default();
    options.max_states = Some(150);
    let (mut programs, mut states) = (0, 0);
    for seed in 0..600 {
        let text = text_of(seed);
        let program = Program::from_text(&text).unwrap().requesting(["no_deadlock"]);
        let program = program.vary(|scenario| scenario.any_goals = seed % 5 == 0).unwrap();
        if Explorer::new(&program).explore(&program, &options).is_err() {
            continue;
        }
        let mut bounds = Bounds::new(&program);
        for attempt in 0.. {
            assert!(attempt < 20, "the bounds do not settle in\n{text}");
            match compare(
                &program,
                &Grounded::new(&program, &mut bounds, &|| false).unwrap(),
                &text,
            ) {
                Comparison::NeedsBits => bounds.add_bits(),
                Comparison::NeedsPlaces => bounds.add_places(),
                Comparison::TooManyInputs => break,
                Comparison::Equal(count) => {
                    (programs, states) = (programs + 1, states + count);
                    break;
                }
            }
        }
    }
    assert!(programs > 300 && states > 3_000, "only {programs} programs with {states} states");
}
