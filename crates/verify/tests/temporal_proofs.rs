//! `prove` beyond invariants, with enumeration switched off, against `verify`.

use vgoal_answers::Caveat;
use vgoal_explorer::Explorer;
use vgoal_semantics::Program;
use vgoal_syntax::formula::{Formula, Logic, Measure};
use vgoal_testkit::{Dice, random_formula, random_mixed_spec, random_timing, with_free_actions};
use vgoal_verify::{
    Basis, Options, Proof, ProofOptions, PropertyResult, Unanswered, Value, Verification, prove,
    verify,
};

const FORMULAS: usize = 10;

fn verified(program: &Program) -> Option<Verification> {
    let mut options = Options::default();
    options.explore.max_states = Some(200);
    verify(&Explorer::new(program), program, &options).ok().filter(|whole| whole.complete)
}

fn proved(program: &Program, methods: &[&str], only: &[&str]) -> Proof {
    let mut options = ProofOptions::default();
    (options.max_states, options.all, options.methods) = (Some(0), true, methods);
    options.only = only.iter().map(|&name| name.into()).collect();
    prove(program, &options).unwrap()
}

/// A formula of CTL, or of PCTL with the bounds 0 and 1.
fn formula(dice: &mut Dice, logic: Logic, atoms: &[&str]) -> Formula {
    loop {
        let depth = 1 + dice.below(3);
        let formula = random_formula(dice, logic, atoms, depth);
        let query = vgoal_syntax::formula::Query::Holds(formula.clone());
        if query.is_qualitative()
            && query.measures().all(|measure| matches!(measure, Measure::Probability(_)))
        {
            return formula;
        }
    }
}

fn cases(
    property: fn(&mut Dice, &[&str]) -> (Logic, String),
) -> impl Iterator<Item = (String, Program, Verification)> {
    (0..).filter_map(move |seed: u64| {
        let mut text = random_mixed_spec(seed);
        if seed.is_multiple_of(2) && !text.contains("timing {") {
            text += &random_timing(seed);
        }
        if seed.is_multiple_of(3) && !text.contains("= ?") {
            text = with_free_actions(&text, seed);
        }
        let plain = Program::from_text(&text).ok()?;
        let mut options = Options::default();
        options.explore.max_states = Some(200);
        let space = Explorer::new(&plain).explore(&plain, &options.explore).ok()?;
        let mut atoms = vec!["final".to_owned(), "error".to_owned()];
        for state in 0..space.counts().states {
            for (agent, local) in plain.agents().iter().zip(space.state(state as u32).agents) {
                let beliefs = plain.texts(&local.mind.beliefs).into_iter();
                atoms.extend(beliefs.map(|belief| format!("{}.{belief}", agent.name())));
            }
        }
        atoms.sort();
        atoms.dedup();
        // The members of a fleet are written in another way.
        let atoms = Vec::from_iter(
            atoms
                .iter()
                .map(String::as_str)
                .filter(|atom| !atom.starts_with('F') && !atom.contains("(F")),
        );
        (space.counts().states > 3).then_some(())?;
        let dice = &mut Dice::new(seed);
        for index in 0..FORMULAS {
            let (logic, formula) = property(dice, &atoms);
            text += &format!("properties {{ {} f{index}: {formula}; }}\n", logic.keyword());
        }
        let program =
            Program::from_text(&text).unwrap_or_else(|error| panic!("{error} in\n{text}"));
        let program = program.vary(|scenario| scenario.any_goals = seed.is_multiple_of(7)).unwrap();
        verified(&program).map(|whole| (text, program, whole))
    })
}

/// What the two commands must agree on, beside the verdict.
fn assert_alike(own: &PropertyResult, other: &PropertyResult, text: &str) {
    let name = &own.property.name;
    assert_eq!(own.value(), other.value(), "{name} in\n{text}");
    assert_eq!(own.remarks.triviality, other.remarks.triviality, "{name} in\n{text}");
    // A proof does not look at the premises of what fails, or is trivial from the outset.
    if !own.property.can_be_proved() && !own.is_false() && own.remarks.triviality.is_none() {
        assert_eq!(own.remarks, other.remarks, "{name} in\n{text}");
    }
}

#[test]
fn diagrams_give_the_verdicts_of_the_graph_and_a_run_wherever_it_does() {
    let any_formula = |dice: &mut Dice, atoms: &[&str]| {
        let logic = dice.pick(&[Logic::Ctl, Logic::Pctl]);
        (logic, formula(dice, logic, atoms).to_string())
    };
    let [mut holding, mut failing, mut runs, mut loops, mut under_choices] = [0; 5];
    for (text, program, whole) in cases(any_formula).take(200) {
        let proof = proved(&program, &["diagrams"], &[]);
        assert_eq!(proof.problems, [""; 0], "{text}");
        assert!(!proof.bases.values().any(|basis| matches!(basis, Basis::States(_))), "{text}");
        for other in
            whole.results.iter().filter(|result| matches!(result.value(), Some(Value::Verdict(_))))
        {
            let own = proof.result(&other.property.name).unwrap();
            assert_alike(own, other, &text);
            // With several states to start in, each may have picked another.
            if !program.has_any_goals() {
                assert_eq!(
                    own.counterexample().is_some(),
                    other.counterexample().is_some(),
                    "{} in\n{text}",
                    own.property.name
                );
            }
            *if own.is_false() { &mut failing } else { &mut holding } += 1;
            runs += usize::from(own.counterexample().is_some());
            loops += usize::from(
                own.counterexample().is_some_and(|found| found.trace.loop_back.is_some()),
            );
            under_choices += usize::from(
                program.has_free_choices() && own.property.form().query.measures().next().is_some(),
            );
        }
    }
    let counts = [holding, failing, runs, loops, under_choices];
    assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
}

#[test]
fn what_probes_decide_is_so_in_the_graph() {
    let of_probes = |dice: &mut Dice, atoms: &[&str]| {
        let (a, b) = (dice.pick(atoms), dice.pick(atoms));
        match dice.below(5) {
            0 => (Logic::Ctl, format!("E [!{a} U {b}] & EF {a}")),
            1 => (Logic::Pctl, format!("P>0 [F {a}]")),
            2 => (Logic::Ctl, format!("AG ({a} -> EF !{b})")),
            3 => (Logic::Pctl, format!("P>=1 [G P>=1 [F {a}]]")),
            _ => (Logic::Ctl, format!("AG EF {a}")),
        }
    };
    let names = Vec::from_iter((0..FORMULAS).map(|index| format!("f{index}")));
    let names = Vec::from_iter(names.iter().map(String::as_str));
    let mut counts = [0, 0];
    for (text, program, whole) in cases(of_probes).take(25) {
        for own in proved(&program, &["probes"], &names)
            .results
            .iter()
            .filter(|result| result.value().is_some())
        {
            assert_eq!(
                own.value(),
                whole.result(&own.property.name).unwrap().value(),
                "{} in\n{text}",
                own.property.name
            );
            assert_eq!(own.counterexample().is_some(), own.is_false(), "{text}");
            counts[usize::from(own.is_false())] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 30), "{counts:?}");
}

/// Their rules alone would count without end, so their circuits have only the bits that runs show.
#[test]
fn protocols_with_counters_get_the_verdicts_of_the_graph() {
    let mut counts = [0, 0];
    for text in [
        include_str!("../../../bench/protocols/semaphore.vgoal"),
        include_str!("../../../bench/protocols/agv-headon.vgoal"),
        include_str!("../../../bench/protocols/ticket.vgoal"),
    ] {
        let program = Program::from_text(text).unwrap();
        let whole = verify(&Explorer::new(&program), &program, &Options::default()).unwrap();
        for own in proved(&program, &[], &[]).results {
            let name = &own.property.name;
            if let Some(other) =
                whole.result(name).filter(|other| matches!(other.value(), Some(Value::Verdict(_))))
            {
                assert_eq!(own.value(), other.value(), "{name} in\n{text}");
                counts[usize::from(own.is_false())] += 1;
            }
        }
    }
    assert!(counts[0] > 8 && counts[1] > 1, "{counts:?}");
}

/// Probes can show that finishing is possible, but never that it is not.
#[test]
fn it_says_so_if_lockstep_stays_undecided() {
    let program = Program::from_text(
        "agent B { goals [done]; } service A { } param p_open; timing { delay = p_open; }
         events {
           not first implies send:(B) ping;  sent:(A) ping and second implies insert done;
           first implies insert second;  not first implies insert first;
         }",
    )
    .unwrap();
    let proof = proved(&program, &["probes"], &["can_succeed"]);
    let result = proof.result("can_succeed").unwrap();
    assert_eq!(
        (result.value(), proof.bases["can_succeed"]),
        (Some(Value::Verdict(true)), Basis::Runs)
    );
    assert!(result.remarks.caveats.contains(&Caveat::UndecidedInLockstep));
    assert_eq!(proof.problems, [""; 0]);
}

#[test]
fn a_livelock_that_a_hiccup_breaks_is_found_in_lockstep() {
    let text =
        include_str!("../../../fixtures/livelock.vgoal").to_owned() + "timing { wait = 0.1; }";
    let program = Program::from_text(&text).unwrap();
    // An open param makes the timing open.
    let open = Program::from_text(&text.replace("wait = 0.1; }", "wait = p_open; } param p_open;"))
        .unwrap();
    for (program, fails) in [(program, false), (open, true)] {
        let proof = proved(&program, &[], &["no_trap"]);
        let result = proof.result("no_trap").unwrap();
        assert_eq!((result.value(), result.fails_in_lockstep), (Some(Value::Verdict(true)), fails));
    }
}

/// Only enumeration is allowed, and six robots have 64 states.
#[test]
fn an_undecided_property_names_the_largest_fleet_that_was_decided() {
    let program = Program::from_text(
        "const N = 30; const Steps = 1; agent R[i in 1..N] { goals [done]; }
         actions { a-goal-done implies try; } effects { try: try; try: try implies done; }",
    )
    .unwrap();
    let mut options = ProofOptions::default();
    (options.max_states, options.methods, options.only) =
        (Some(100), &["none"], vec!["no_trap".into()]);
    options.timeout = std::time::Duration::MAX;
    let proof = prove(&program, &options).unwrap();
    let fleet = &proof.smaller_fleets["no_trap"];
    assert_eq!((&*fleet.constant, fleet.size, fleet.holds), ("N", 6, true));
    let reason = "no method applies; the largest fleet decided is N=6, where it holds";
    assert_eq!(
        proof.result("no_trap").unwrap().unanswered,
        Some(Unanswered::Undecided(reason.into()))
    );
}
