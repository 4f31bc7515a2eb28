//! Claims that must hold of every specification, tried on seeded random ones.

use vgoal_explorer::Explorer;
use vgoal_semantics::{Agent, Overrides, Program, Property, Scenario, instantiate};
use vgoal_syntax::ast::{Definition, Name};
use vgoal_syntax::{Number, Sources, Span, parse_timing};
use vgoal_testkit::{Dice, random_mixed_spec, random_spec, random_timing};
use vgoal_verify::{Axis, Engine, Options, Value, Verification, sweep, verify};

fn options(most_states: usize) -> Options<'static> {
    let mut options = Options::default();
    options.explore.max_states = Some(most_states);
    options
}

fn verified(program: &Program, options: &Options<'_>) -> Option<Verification> {
    verify(&Explorer::new(program), program, options)
        .ok()
        .filter(|verification| verification.complete)
}

/// Each agent has a way to end any goal, since few random systems finish.
fn finishing_programs() -> impl Iterator<Item = (String, Program)> {
    let quitting = |seed| {
        let condition = ["not t", "not r", "not p(2)", "not hazard"][seed as usize % 4];
        random_spec(seed) + &format!("events {{ {condition} implies drop all; }}")
    };
    (0..).map(quitting).map(|text| (text.clone(), Program::from_text(&text).unwrap()))
}

fn lists_up_to(agent: &Agent, length: usize) -> Vec<(String, Vec<String>)> {
    let mut lists = vec![Vec::new()];
    let mut next = 0;
    while let Some(list) = lists.get(next).filter(|list| list.len() < length).cloned() {
        let menu = agent.menu().into_iter().map(|base| base.text().to_owned());
        lists.extend(menu.map(|base| [&list[..], &[base]].concat()));
        next += 1;
    }
    lists.into_iter().map(|list| (agent.name().to_owned(), list)).collect()
}

fn with_lists(program: &Program, lists: &[(String, Vec<String>)]) -> Verification {
    let varied = program.vary(|scenario| scenario.goals.extend(lists.iter().cloned())).unwrap();
    verified(&varied, &Options::default()).unwrap()
}

#[test]
fn any_goals_agrees_with_every_short_list_and_its_counterexamples_replay() {
    let mut seen = std::collections::BTreeMap::new();
    let whole = |(text, program): (String, Program)| {
        Some((
            verified(&program.vary(|scenario| scenario.any_goals = true).unwrap(), &options(1500))?,
            text,
            program,
        ))
    };
    for (all_lists, text, program) in finishing_programs().filter_map(whole).take(120) {
        let is_false =
            |verification: &Verification, name| verification.result(name).unwrap().is_false();
        let [a, b] = ["A", "B"]
            .map(|name| program.agents().iter().find(|agent| agent.name() == name).unwrap());
        let concrete = lists_up_to(a, 3)
            .into_iter()
            .flat_map(|x| lists_up_to(b, 2).into_iter().map(move |y| (x.clone(), y)));
        let concrete: Vec<_> = concrete.map(|(x, y)| with_lists(&program, &[x, y])).collect();
        for name in ["safety", "no_trap"] {
            let found = all_lists.result(name).unwrap().counterexample();
            assert!(
                found.is_some() || !concrete.iter().any(|one| is_false(one, name)),
                "{name} wrongly holds in\n{text}"
            );
            *seen.entry((name, found.is_some())).or_insert(0) += 1;
            let Some(counterexample) = found else { continue };
            assert!(
                is_false(&with_lists(&program, &counterexample.trace.goal_lists), name),
                "{name} does not replay in\n{text}"
            );
        }
    }
    assert!(seen.len() == 4 && seen.values().all(|&count| count >= 10), "{seen:?}");
}

#[test]
#[cfg_attr(any(no_nusmv, no_storm), ignore = "needs NuSMV and Storm; see `cargo xtask tools`")]
fn all_engines_agree() {
    let mut options = options(300);
    options.engines = vec![Engine::Builtin, Engine::Nusmv, Engine::Storm];
    let properties = "properties { ctl c: AG (A.r -> AF (B.t | A.a-goal-p(1)));
                      pctl p: P=? [!A.t U<=4 P>=0.5 [X B.r]]; }";
    let sized = finishing_programs().filter(|(_, program)| {
        verified(program, &self::options(300)).is_some_and(|v| v.counts.states > 20)
    });
    for (index, (text, _)) in sized.take(12).enumerate() {
        options.outside.minimize = index % 2 == 0;
        let program = Program::from_text(&(text.clone() + properties)).unwrap();
        let verification = verify(&Explorer::new(&program), &program, &options).unwrap();
        assert_eq!(verification.problems, [""; 0], "{text}");
        assert!(verification.results.iter().all(|result| result.answers.len() >= 2));
    }
}

#[test]
fn the_causes_of_a_fault_add_up_to_its_probability() {
    let mut options = options(500);
    options.analyse_faults = true;
    let mut explained = 0;
    let with_timing = |seed| random_spec(seed) + &random_timing(seed);
    let texts = (0..).flat_map(|seed| [random_spec(seed), with_timing(seed)]);
    for (text, verification) in texts
        .filter_map(|text| {
            Some((text.clone(), verified(&Program::from_text(&text).unwrap(), &options)?))
        })
        .take(800)
    {
        for analysis in verification.faults.iter().filter(|analysis| !analysis.causes.is_empty()) {
            let Some(Value::Number(total)) =
                verification.result(&format!("p_{}", analysis.fault)).unwrap().value()
            else {
                panic!()
            };
            let parts: f64 = analysis.causes.iter().map(|cause| cause.1).sum();
            assert!(
                (parts - total).abs() <= 1e-5 * total
                    && analysis.run_probability <= total * 1.00001,
                "{text}"
            );
            explained += 1;
        }
    }
    assert!(explained > 30, "only {explained} faults had causes");
}

#[test]
fn a_property_has_the_same_value_when_it_is_asked_alone() {
    let mut compared = 0;
    for text in (0..150).map(random_mixed_spec) {
        let program = Program::from_text(&text).unwrap();
        let Some(whole) = verified(&program, &options(200)) else { continue };
        for result in whole.results.iter().filter(|result| result.value().is_some()) {
            let (name, mut options) = (&result.property.name, options(200));
            options.only = vec![name.clone()];
            let alone = verify(&Explorer::new(&program), &program, &options).unwrap();
            assert_alike(alone.result(name).unwrap().value(), result.value(), name, &text);
            compared += 1;
        }
    }
    assert!(compared > 500, "only {compared} were compared");
}

#[track_caller]
fn assert_alike(found: Option<Value>, expected: Option<Value>, name: &str, text: &str) {
    let is_near = |a: f64, b: f64| a == b || (a - b).abs() <= 2e-6 * a.min(b);
    let is_alike = match (found, expected) {
        (Some(Value::Number(a)), Some(Value::Number(b))) => is_near(a, b),
        (Some(Value::Range { min, max }), Some(Value::Range { min: low, max: high })) => {
            is_near(min, low) && is_near(max, high)
        }
        _ => found == expected,
    };
    assert!(is_alike, "{name} is {found:?} and not {expected:?} in\n{text}");
}

/// As the command line would compile it, with `--timing`, `--without` and `--param`.
fn with_flags(text: &str, timing: &str, without: &[&str], params: &[(&str, f64)]) -> Program {
    let name = |text: &str| Name::new(text, Span::default());
    let param = |&(own, value): &(&str, f64)| {
        Definition::new(name(own), value.to_string().parse().unwrap())
    };
    let mut overrides = Overrides::default();
    if !timing.is_empty() {
        overrides.timing = parse_timing(Sources::default().add("", timing), &mut Vec::new());
    }
    overrides.without = without.iter().copied().map(name).collect();
    overrides.params = params.iter().map(param).collect();
    let mut scenario = Scenario::default();
    scenario.overrides = overrides.into();
    instantiate(vgoal_testkit::parse(text), &scenario, &mut Vec::new()).unwrap()
}

#[test]
fn so_it_is_in_a_sweep_whatever_the_features_and_the_flags() {
    let axis = |name, values: &[&str]| {
        Axis::of_values(name, &Vec::from_iter(values.iter().map(|own| own.parse().unwrap())))
            .unwrap()
    };
    let mut compared = 0;
    for seed in 0..120 {
        let (text, dice) = (random_mixed_spec(seed), &mut Dice::new(seed));
        let timing = dice.pick(&["", "", "any"]);
        let without: &[&str] = dice.pick(&[&[][..], &["B"]]);
        let mut axes = vec![axis("slip", &["0", "0.125", "0.25", "1"])];
        axes.extend(text.contains("const N").then(|| axis("N", &["1", "2"])));
        let program = with_flags(&text, timing, without, &[]);
        let swept = sweep(&program, &axes, &options(150)).ok();
        let Some(sweep) = swept.filter(|sweep| sweep.stopped.is_none()) else { continue };
        for point in &sweep.points {
            let params =
                Vec::from_iter(axes.iter().map(Axis::param).zip(point.params.iter().copied()));
            let there = with_flags(&text, timing, without, &params);
            let there = verified(&there, &Options::default()).unwrap();
            for (column, Property { name, .. }) in sweep.properties.iter().enumerate() {
                let expected = there.result(name).unwrap();
                assert_alike(point.values[column], expected.value(), name, &text);
                assert_eq!(point.remarks[column], expected.remarks, "{name} in\n{text}");
                compared += 1;
            }
        }
    }
    assert!(compared > 1_000, "only {compared} were compared");
}

#[test]
fn each_point_of_a_sweep_is_what_verify_gives_there() {
    let [from, to, step] = ["0", "1.25", "0.25"].map(|text| text.parse::<Number>().unwrap());
    let (axis, mut skipped) = ([Axis::new("slip", &from, &to, &step).unwrap()], 0);
    let swept = finishing_programs().filter_map(|(text, program)| {
        let sweep = sweep(&program, &axis, &options(300)).ok()?;
        sweep.stopped.is_none().then_some((sweep, text, program))
    });
    for (sweep, text, program) in swept.take(80) {
        assert_eq!(sweep.points.len() + sweep.skipped.len(), 6);
        skipped += sweep.skipped.len();
        for point in &sweep.points {
            let value = point.params[0].to_string().parse::<Number>().unwrap().value().clone();
            let there = verified(
                &program.vary(|scenario| scenario.set("slip", value)).unwrap(),
                &Options::default(),
            )
            .unwrap();
            assert_eq!(
                Vec::from_iter(there.results.iter().map(|result| result.value())),
                point.values,
                "{text}"
            );
        }
    }
    assert!(skipped > 80);
}
