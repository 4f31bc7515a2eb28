//! LTL on seeded random systems: against the plain reference, NuSMV, and the other commands.

use std::collections::BTreeSet;

use vgoal_explorer::Explorer;
use vgoal_semantics::Program;
use vgoal_semantics::trace::{Frame, Trace};
use vgoal_syntax::formula::{Formula, Logic, Query};
use vgoal_syntax::parse_query;
use vgoal_testkit::reference::Reference;
use vgoal_testkit::runs::{Step, System, Told, random_linear};
use vgoal_testkit::{Dice, random_mixed_spec, random_timing};
use vgoal_verify::{
    Axis, Engine, Options, ProofOptions, PropertyResult, Value, Verification, prove, sweep, verify,
};

const FORMULAS: usize = 8;

/// A specification with the properties `f0`, `f1` and so on.
struct Case {
    text: String,
    formulas: Vec<String>,
    system: System,
    program: Program,
}

/// The atoms that are neither always true nor always false.
fn telling_atoms(system: &System) -> Vec<&str> {
    let of_steps = system.steps.iter().flatten().flat_map(|step| &step.labels);
    let varies = |atom: &&String| !system.labels.iter().all(|labels| labels.contains(*atom));
    let is_written = |atom: &&String| !atom.contains("believes-") && !atom.contains("has-goal-");
    let of_states = system.labels.iter().flatten().filter(varies).filter(is_written);
    let atoms: BTreeSet<&str> = of_states.chain(of_steps).map(String::as_str).collect();
    // The members of a fleet are written in another way, and a long atom hides what goes wrong.
    atoms.into_iter().filter(|atom| !atom.starts_with('F') && atom.len() < 30).collect()
}

fn any_formula(dice: &mut Dice, atoms: &[&str]) -> String {
    let (a, b) = (dice.pick(atoms), dice.pick(atoms));
    // Fairness decides these more often than it does a random formula.
    match dice.below(8) {
        0 => format!("G F {a}"),
        1 => format!("G ({a} -> F !{b})"),
        2 => format!("(G F {a}) -> (G F {b})"),
        size => random_linear(dice, atoms, size / 2, false),
    }
}

fn past_invariant(dice: &mut Dice, atoms: &[&str]) -> String {
    let size = 1 + dice.below(3);
    format!("G ({} -> ({}))", dice.pick(atoms), random_linear(dice, atoms, size, true))
}

fn cases(formula: fn(&mut Dice, &[&str]) -> String) -> impl Iterator<Item = Case> {
    (0..).filter_map(move |seed: u64| {
        let mut text = random_mixed_spec(seed);
        if !seed.is_multiple_of(3) && !text.contains("timing {") {
            text += &random_timing(seed);
        }
        let mut few_states = Options::default();
        few_states.explore.max_states = Some(60);
        let program = Program::from_text(&text).unwrap();
        Explorer::new(&program).explore(&program, &few_states.explore).ok()?;
        let system = Reference::new(&vgoal_testkit::parse(&text)).system(600)?;
        let atoms = telling_atoms(&system);
        (system.steps.len() > 3 && atoms.len() > 2).then_some(())?;
        let dice = &mut Dice::new(seed);
        let formulas = Vec::from_iter((0..FORMULAS).map(|_| formula(dice, &atoms)));
        for (index, formula) in formulas.iter().enumerate() {
            text += &format!("properties {{ ltl f{index}: {formula}; }}\n");
        }
        Some(Case { program: Program::from_text(&text).unwrap(), text, formulas, system })
    })
}

fn options() -> Options<'static> {
    let mut options = Options::default();
    options.only = (0..FORMULAS).map(|index| format!("f{index}")).collect();
    options.only.push("no_starvation".into());
    options
}

fn verified(program: &Program, options: &Options<'_>) -> Verification {
    verify(&Explorer::new(program), program, options).unwrap()
}

fn parsed(text: &str) -> Formula {
    let Query::Holds(formula) = parse_query(text, Logic::Ltl).unwrap() else { unreachable!() };
    formula
}

fn negated(formula: &Formula) -> Formula {
    Formula::Not(Box::new(formula.clone()))
}

fn has_no_starvation(case: &Case) -> bool {
    if !case.program.is_endless() {
        return case.system.holds(&parsed("F final"));
    }
    let goals = case.system.labels.iter().flatten().filter(|atom| atom.contains("has-goal-"));
    let ends = |goal: &String| case.system.holds(&parsed("G F !g").map(&mut |_| goal.clone()));
    BTreeSet::from_iter(goals).into_iter().all(ends)
}

fn fits(system: &System, step: &Step, frame: &Frame) -> bool {
    let told = frame.agents.iter().filter_map(|agent| {
        let turn = agent.turn.as_ref()?;
        let action = agent.action.as_ref().map(|action| action.text.clone());
        Some(Told { waits: turn.waits, action, late: turn.late.len(), lost: turn.lost.len() })
    });
    let beliefs = frame.agents.iter().flat_map(|agent| {
        agent.beliefs.iter().map(|belief| format!("{}.believes-{belief}", agent.name))
    });
    let labels = system.labels[step.target].iter().filter(|atom| atom.contains("believes-"));
    step.told.iter().cloned().eq(told) && labels.eq(&BTreeSet::from_iter(beliefs))
}

/// The runs of the reference that a trace tells of. After the end of a finite one, all may happen.
fn along(system: &System, trace: &Trace) -> System {
    let frames = Vec::from_iter(trace.steps_from(1));
    let (mut places, mut part) = (vec![(0, 0)], System::default());
    while let Some(&(index, state)) = places.get(part.steps.len()) {
        let next = match &trace.loop_back {
            Some((start, _)) if index + 1 == frames.len() => *start,
            _ => frames.len().min(index + 1),
        };
        let is_told =
            |step: &&Step| frames.get(index).is_none_or(|frame| fits(system, step, frame));
        let mut steps = Vec::from_iter(system.steps[state].iter().filter(is_told).cloned());
        for step in &mut steps {
            let place = (next, step.target);
            step.target = places.iter().position(|known| *known == place).unwrap_or(places.len());
            places.extend((step.target == places.len()).then_some(place));
        }
        part.labels.push(system.labels[state].clone());
        part.steps.push(steps);
    }
    part
}

fn without_fairness(system: &System) -> System {
    let mut unfair = system.clone();
    unfair.steps.iter_mut().flatten().for_each(|step| step.possible.clear());
    unfair
}

/// With enumeration switched off.
fn on_diagrams(program: &Program) -> Vec<PropertyResult> {
    let mut proof_options = ProofOptions::default();
    (proof_options.only, proof_options.max_states) = (options().only, Some(0));
    proof_options.methods = &["diagrams"];
    prove(program, &proof_options).unwrap().results
}

#[test]
fn verdicts_are_the_references_and_each_story_is_a_fair_run_against_the_formula() {
    hold_against_the_reference(|program| verified(program, &options()).results);
}

#[test]
fn so_it_is_with_decision_diagrams() {
    hold_against_the_reference(on_diagrams);
}

#[test]
fn diagrams_agree_with_the_graph_on_any_goals_and_on_what_is_trivial() {
    let mut options = options();
    options.explore.max_states = Some(300);
    let (mut compared, mut remarked) = (0, 0);
    for (index, case) in cases(any_formula).take(80).enumerate() {
        let program = case.program.vary(|scenario| scenario.any_goals = index % 2 == 0).unwrap();
        let verification = verify(&Explorer::new(&program), &program, &options);
        let Some(verification) = verification.ok().filter(|all| all.complete) else { continue };
        for own in on_diagrams(&program).iter().filter(|own| !own.property.can_be_proved()) {
            let (name, text) = (&own.property.name, &case.text);
            let other = verification.result(name).unwrap();
            assert_eq!(
                (own.value(), &own.remarks),
                (other.value(), &other.remarks),
                "{name} in\n{text}"
            );
            compared += 1;
            remarked += usize::from(own.remarks != Default::default());
        }
    }
    assert!(compared > 400 && remarked > 10, "{compared} were compared, {remarked} with remarks");
}

fn hold_against_the_reference(check: fn(&Program) -> Vec<PropertyResult>) {
    let [mut holding, mut by_fairness, mut finite, mut loops] = [0; 4];
    for case in cases(any_formula).take(150) {
        let results = check(&case.program);
        let result =
            |name: &str| results.iter().find(|result| result.property.name == name).unwrap();
        let starves = result("no_starvation").is_false();
        assert_eq!(!starves, has_no_starvation(&case), "no_starvation in\n{}", case.text);
        for (index, text) in case.formulas.iter().enumerate() {
            let (result, formula) = (result(&format!("f{index}")), parsed(text));
            let holds = case.system.holds(&formula);
            assert_eq!(result.value(), Some(Value::Verdict(holds)), "f{index} in\n{}", case.text);
            holding += usize::from(holds);
            by_fairness += usize::from(holds && !without_fairness(&case.system).holds(&formula));
            if holds || result.property.form().linear().is_none() {
                continue;
            }
            let trace = &result.counterexample().unwrap().trace;
            let told = along(&case.system, trace);
            assert!(
                !told.holds(&formula),
                "the story of f{index} is no fair run in\n{}",
                case.text
            );
            if trace.loop_back.is_none() {
                assert!(
                    told.holds(&negated(&formula)),
                    "f{index} could yet hold in\n{}",
                    case.text
                );
            }
            *(if trace.loop_back.is_some() { &mut loops } else { &mut finite }) += 1;
        }
    }
    let counts = [holding, by_fairness, finite, loops];
    assert!(counts.iter().all(|&count| count >= 50), "{counts:?}");
}

#[test]
#[cfg_attr(no_nusmv, ignore = "needs NuSMV; see `cargo xtask tools`")]
fn nusmv_agrees_under_compassion_also_for_any_goals() {
    let mut options = options();
    options.engines = vec![Engine::Builtin, Engine::Nusmv];
    options.explore.max_states = Some(150);
    let mut compared = 0;
    for (index, case) in cases(any_formula).take(40).enumerate() {
        let program = case.program.vary(|scenario| scenario.any_goals = index % 3 == 0).unwrap();
        let verification = verify(&Explorer::new(&program), &program, &options);
        let Some(verification) = verification.ok().filter(|all| all.complete) else { continue };
        assert_eq!(verification.problems, [""; 0], "{}", case.text);
        compared += verification.results.iter().filter(|result| result.answers.len() == 2).count();
    }
    assert!(compared > 250, "only {compared} were compared");
}

#[test]
fn what_fails_for_the_files_goals_fails_for_any_goals() {
    let mut options = options();
    options.explore.max_states = Some(2_000);
    let mut compared = 0;
    for case in cases(any_formula).take(60) {
        let any = case.program.vary(|scenario| scenario.any_goals = true).unwrap();
        let for_any = verify(&Explorer::new(&any), &any, &options);
        let Some(for_any) = for_any.ok().filter(|all| all.complete) else { continue };
        for result in verified(&case.program, &options).results.iter().filter(|one| one.is_false())
        {
            let name = &result.property.name;
            assert!(for_any.result(name).unwrap().is_false(), "{name} in\n{}", case.text);
            compared += 1;
        }
    }
    assert!(compared > 100, "only {compared} were compared");
}

#[test]
fn a_sweep_and_an_open_param_give_the_same_verdicts() {
    let slips = ["0.125", "0.2"].map(|text| text.parse().unwrap());
    let axes = [Axis::of_values("slip", &slips).unwrap()];
    let mut compared = 0;
    for case in cases(any_formula).filter(|case| !case.text.contains("0.25 - slip")).take(30) {
        let expected = verified(&case.program, &options());
        let open =
            Program::from_text(&case.text.replace("param slip = 0.25", "param slip")).unwrap();
        let (open, swept) = (verified(&open, &options()), sweep(&case.program, &axes, &options()));
        let swept = swept.unwrap();
        for (column, property) in swept.properties.iter().enumerate() {
            let expected = expected.result(&property.name).unwrap();
            assert_eq!(
                open.result(&property.name).unwrap().value(),
                expected.value(),
                "{}",
                case.text
            );
            for point in &swept.points {
                assert_eq!(point.values[column], expected.value(), "{}", case.text);
                compared += 1;
            }
        }
    }
    assert!(compared > 400, "only {compared} were compared");
}

#[test]
fn invariants_of_the_past_are_proved_by_enumeration_and_on_the_circuit() {
    let [mut holding, mut failing] = [0; 2];
    for case in cases(past_invariant).take(40) {
        for max_states in [None, Some(1)] {
            let mut proof_options = ProofOptions::default();
            proof_options.only = options().only[..FORMULAS].to_vec();
            proof_options.max_states = max_states;
            let proof = prove(&case.program, &proof_options).unwrap();
            for (result, text) in proof.results.iter().zip(&case.formulas) {
                let (name, formula) = (&result.property.name, parsed(text));
                let holds = case.system.holds(&formula);
                assert_eq!(result.value(), Some(Value::Verdict(holds)), "{name} in\n{}", case.text);
                if let Some(story) = result.counterexample() {
                    let told = along(&case.system, &story.trace);
                    let is_broken = !told.holds(&formula) && told.holds(&negated(&formula));
                    assert!(is_broken, "the story of {name} in\n{}", case.text);
                }
                *(if holds { &mut holding } else { &mut failing }) += 1;
            }
        }
    }
    assert!(holding > 100 && failing > 100, "{holding} hold and {failing} fail");
}

#[test]
fn a_proof_in_a_fleet_leaves_out_of_its_story_those_who_only_wait() {
    let program = Program::from_text(
        "agent R[i in 1..9] { goals [done]; }
         actions { not done implies work; }
         effects { work: work implies done; }
         timing { wait = 0.5; }
         properties { ltl after_the_first: G (R2.does-work -> O R1.does-work); }",
    );
    let mut options = ProofOptions::default();
    (options.only, options.max_states) = (vec!["after_the_first".into()], Some(1));
    let proof = prove(&program.unwrap(), &options).unwrap();
    let bystanders = &proof.results[0].counterexample().unwrap().bystanders;
    assert!(bystanders.len() >= 7 && !bystanders.contains(&"R2".into()), "{bystanders:?}");
}
