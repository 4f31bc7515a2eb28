//! The fast explorer, the public step function and a plain reading of the semantics must agree.

use std::collections::BTreeSet;

use vgoal_explorer::{Explorer, Options, StateSpace, StopReason};
use vgoal_graph::{DecisionProcess, Rational, Run, StateId, StateSet};
use vgoal_semantics::trace::Frame;
use vgoal_semantics::{Program, Runner, State};
use vgoal_syntax::formula::{Formula, Query};
use vgoal_testkit::reference::{Choice, Local, Reference};
use vgoal_testkit::{
    Dice, parse, random_fleet_spec, random_mixed_spec, random_quantified, random_rewards,
    random_spec, random_timing, with_free_actions,
};

fn up_to(states: usize) -> Options<'static> {
    let mut options = Options::default();
    options.max_states = Some(states);
    options
}

/// The random specifications whose number of states lies in a range.
fn spaces(states: std::ops::Range<usize>) -> impl Iterator<Item = (String, StateSpace)> {
    let texts = (0..).flat_map(|seed| {
        let [plain, fleet] = [random_spec(seed), random_fleet_spec(seed)];
        let timed = [&plain, &fleet][seed as usize % 2].clone() + &random_timing(seed);
        [plain, fleet, timed]
            .map(|text| if seed % 3 == 0 { text + &random_rewards(seed) } else { text })
    });
    // Under timing, a large system has too many transitions for a quick test.
    let texts = texts.filter(move |text| states.end <= 600 || !text.contains("timing"));
    texts.filter_map(move |text| {
        let program = Program::from_text(&text).unwrap_or_else(|errors| panic!("{errors}\n{text}"));
        let space = Explorer::new(&program).explore(&program, &up_to(states.end)).ok()?;
        (space.counts().states >= states.start).then_some((text, space))
    })
}

fn in_words(program: &Program, state: &State) -> Vec<Local> {
    let name = |id| program.agents().iter().find(|agent| agent.id() == id).unwrap().name();
    let locals = program.agents().iter().zip(&state.agents).map(|(agent, local)| {
        let queue = &agent.goals()[agent.goals().len() - local.queued..];
        let mail = local
            .inbox
            .iter()
            .map(|m| (name(m.sender).into(), m.mood.to_string(), program.text(m.atom)));
        Local {
            beliefs: BTreeSet::from_iter(program.texts(&local.mind.beliefs)),
            goals: BTreeSet::from_iter(program.texts(&local.mind.goals)),
            queue: queue
                .iter()
                .map(|base| BTreeSet::from_iter(program.texts(base.atoms())))
                .collect(),
            inbox: mail.collect(),
        }
    });
    locals.collect()
}

fn choices_in_words(
    process: &DecisionProcess,
    state: StateId,
    states: &[Vec<Local>],
) -> BTreeSet<Choice> {
    let in_words = |(index, choice): (usize, vgoal_graph::Choice<'_>)| {
        let successors =
            choice.exact_transitions().map(|(next, p)| (states[next as usize].clone(), p.clone()));
        let rewards = process.graph().rewards().filter(|(_, reward)| reward.of(state)[index] > 0.0);
        let rewards =
            rewards.map(|(name, reward)| (name.to_owned(), reward.exactly(state)[index].clone()));
        Choice { successors: successors.collect(), rewards: rewards.collect() }
    };
    process.choices(state).enumerate().map(in_words).collect()
}

#[test]
fn every_state_has_the_labels_and_successors_of_the_reference() {
    for (text, space) in spaces(4..60).take(400) {
        let (spec, program, graph) = (parse(&text), space.program(), space.graph());
        let (reference, chain) = (Reference::new(&spec), DecisionProcess::of_chain(graph).unwrap());
        let states: Vec<_> =
            graph.states().map(|state| in_words(program, &space.state(state))).collect();
        assert_eq!(states[0], reference.initial(), "{text}");
        assert_eq!(
            BTreeSet::from_iter(&states).len(),
            states.len(),
            "a state has two numbers in\n{text}"
        );
        let minds = states
            .iter()
            .map(|state| Vec::from_iter(state.iter().map(|local| (&local.beliefs, &local.goals))));
        assert_eq!(space.mental_state_count(), BTreeSet::from_iter(minds).len(), "{text}");
        for (number, state) in graph.states().zip(&states) {
            let labels: Vec<_> = graph
                .labels()
                .filter(|label| label.1.contains(number) && !label.0.contains("has-goal"))
                .map(|label| label.0)
                .collect();
            assert_eq!(labels, reference.labels(state), "{state:?} in\n{text}");
            assert_eq!(
                choices_in_words(&chain, number, &states),
                reference.choices(state),
                "from {state:?} in\n{text}"
            );
        }
    }
}

#[test]
fn free_actions_give_the_choices_of_the_reference() {
    let mut compared = 0;
    for seed in 0..400 {
        let timing = if seed % 4 == 0 { random_timing(seed) } else { String::new() };
        let text = with_free_actions(&(random_spec(seed) + &timing + &random_rewards(seed)), seed);
        let (spec, program) = (parse(&text), Program::from_text(&text).unwrap());
        let Ok(space) = Explorer::new(&program).explore(&program, &up_to(60)) else { continue };
        assert!(space.graph().probabilities().is_none(), "{text}");
        let (reference, process) =
            (Reference::new(&spec), space.process(&program).unwrap().unwrap());
        let states: Vec<_> =
            space.graph().states().map(|state| in_words(&program, &space.state(state))).collect();
        let mut runner = Runner::new(&program);
        for (number, state) in space.graph().states().zip(&states) {
            assert_eq!(
                choices_in_words(&process, number, &states),
                reference.choices(state),
                "{text}"
            );
            let chosen = process.choices(number).flat_map(|choice| choice.successors());
            assert_eq!(
                BTreeSet::from_iter(chosen),
                space.graph().successors(number).iter().copied().collect(),
                "{text}"
            );
            for (index, choice) in process.choices(number).enumerate() {
                runner.choose(&space.alternatives(number, index).unwrap());
                let stepped = runner.step(&space.state(number)).unwrap().successors().unwrap();
                let expected = choice.successors().map(|next| &states[next as usize]).cloned();
                let stepped = stepped.iter().map(|(next, _)| in_words(&program, next));
                assert_eq!(BTreeSet::from_iter(stepped), expected.collect(), "{text}");
            }
            compared += usize::from(process.choices(number).len() > 1);
        }
    }
    assert!(compared > 200, "{compared}");
}

/// The premise of the second reads like the first, and skips other values.
const TWINS: &str = "ctl whole: exists i in 1..2. A.p(i);
    ctl part: forall i in 1..2. A.p(i) -> F[i].t;";

#[test]
fn a_quantifier_means_its_instances_whoever_is_left_out() {
    let mut varying = 0;
    for seed in 0..150 {
        let dice = &mut Dice::new(seed);
        let formulas =
            String::from_iter((0..8).map(|n| format!("ctl c{n}: {};\n", random_quantified(dice))))
                + TWINS;
        let text = format!("{}properties {{\n{formulas}}}", random_fleet_spec(seed));
        let whole = Program::from_text(&text).unwrap_or_else(|errors| panic!("{errors}\n{text}"));
        let left_out = dice.pick(&["", "B", "F1"]);
        let program = whole.vary(|scenario| _ = scenario.without.insert(left_out.into())).unwrap();
        let Ok(space) = Explorer::new(&program).explore(&program, &up_to(80)) else { continue };
        let spec = parse(&text);
        let reference = Reference::new(&spec);
        let names = || program.agents().iter().map(|agent| agent.name().to_owned());
        let words = |state| in_words(&program, &space.state(state));
        let states: Vec<Vec<_>> =
            space.graph().states().map(|state| names().zip(words(state)).collect()).collect();
        for (property, written) in program.own_properties().zip(&spec.properties) {
            let (Query::Holds(label), Query::Holds(formula)) =
                (&property.form().query, &written.value.query)
            else {
                panic!("{} is a verdict", property.name)
            };
            let value = |state| match label {
                Formula::Atom(name) => space.graph().label(name).unwrap().contains(state),
                constant => *constant == Formula::Constant(true),
            };
            let found: Vec<bool> = space.graph().states().map(value).collect();
            let expected: Vec<bool> =
                states.iter().map(|state| reference.holds(formula, state)).collect();
            assert_eq!(found, expected, "{} without {left_out} in\n{text}", property.name);
            varying += usize::from(found.contains(&true) && found.contains(&false));
        }
    }
    assert!(varying > 30, "only {varying} formulas depended on the state");
}

#[test]
fn the_step_function_gives_the_explored_graph() {
    for (text, space) in spaces(4..600).take(150) {
        let (graph, mut runner) = (space.graph(), Runner::new(space.program()));
        let chain = graph.probabilities().unwrap();
        for number in graph.states() {
            let stepped = runner.step(&space.state(number)).unwrap().successors().unwrap();
            assert_eq!(stepped.len(), graph.successors(number).len(), "{text}");
            for (index, &next) in graph.successors(number).iter().enumerate() {
                let exact = &chain.exactly(number)[index];
                assert!(stepped.contains(&(space.state(next), Some(exact.clone()))), "{text}");
                let rounded = Rational::from_float(chain.of(number)[index]).unwrap();
                let allowed = exact * Rational::from_float(chain.rounding()).unwrap();
                assert!(&rounded - exact <= allowed && exact - &rounded <= allowed, "{text}");
            }
        }
    }
}

#[test]
fn every_transition_can_be_told() {
    let mut hiccups = 0;
    for (text, space) in spaces(4..40).filter(|(text, _)| text.contains("timing")).take(80) {
        for state in space.graph().states() {
            for &next in space.graph().successors(state) {
                let told = Frame::of_step(space.program(), &space.state(state), &space.state(next));
                hiccups += usize::from(
                    told.unwrap_or_else(|error| panic!("{error} in\n{text}")).has_hiccup(),
                );
            }
        }
    }
    assert!(hiccups > 500, "only {hiccups} steps had a hiccup");
}

#[test]
fn numbers_do_not_depend_on_the_threads() {
    let pools =
        [1, 5].map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    let timed = include_str!("../../../fixtures/deadlock.vgoal").to_owned()
        + "timing { wait = 0.1; delay = 0.2; lose = 0.3; }";
    let program = Program::from_text(&timed).unwrap();
    let timed = (timed, Explorer::new(&program).explore(&program, &Options::default()).unwrap());
    for (text, first) in spaces(2_000..20_000).take(6).chain([timed]) {
        for pool in &pools {
            let program = Program::from_text(&text).unwrap();
            let again = pool
                .install(|| Explorer::new(&program).explore(&program, &Options::default()))
                .unwrap();
            assert_eq!(again.counts(), first.counts());
            let row = |space: &StateSpace, state| {
                let (graph, words) =
                    (space.graph(), in_words(space.program(), &space.state(state)));
                (
                    words,
                    graph.successors(state).to_vec(),
                    graph.probabilities().unwrap().of(state).to_vec(),
                )
            };
            assert!(
                first.graph().states().all(|state| row(&first, state) == row(&again, state)),
                "{text}"
            );
            assert_eq!(
                again.observations().warnings(&program),
                first.observations().warnings(first.program())
            );
        }
    }
}

#[test]
fn every_search_finds_a_shortest_run_to_an_unsafe_state() {
    let mut found = 0;
    for (text, space) in spaces(4..600).take(150) {
        let (program, graph) = (space.program(), space.graph());
        let shortest = graph.shortest_run(
            &[0],
            &StateSet::full(graph.state_count()),
            &!graph.label("safe").unwrap(),
        );
        let states = shortest
            .as_ref()
            .map(|run: &Run| Vec::from_iter(run.states.iter().map(|&s| space.state(s))));
        let explorer = Explorer::new(program);
        assert_eq!(
            explorer.find_unsafe(program, &Options::default()).unwrap().unsafe_run,
            states,
            "{text}"
        );

        let limit = graph.state_count() - 1;
        let stopped = explorer.explore(program, &up_to(limit)).err().unwrap();
        assert_eq!((stopped.reason, stopped.counts.states), (StopReason::States(limit), limit));
        let within_limit = shortest.is_some_and(|run| (run.end() as usize) < limit);
        assert_eq!(stopped.unsafe_run, states.filter(|_| within_limit), "{text}");
        found += usize::from(within_limit);
    }
    assert!(found > 20, "only {found} specifications were unsafe");
}

#[test]
fn remembered_cycles_give_each_variation_its_own_graph() {
    let mut reusing = up_to(60);
    reusing.reuse_cycles = true;
    let rows = |space: StateSpace| {
        let (graph, program) = (space.graph(), space.program());
        let row = |state| {
            let probabilities = graph.probabilities().map(|chain| chain.exactly(state).to_vec());
            (
                in_words(program, &space.state(state)),
                graph.successors(state).to_vec(),
                probabilities,
            )
        };
        Vec::from_iter(graph.states().map(row))
    };
    let mut compared = 0;
    for text in (0..40).map(random_mixed_spec) {
        let whole = Program::from_text(&text).unwrap();
        let without =
            |name: &str| whole.vary(|scenario| _ = scenario.without.insert(name.into())).unwrap();
        let slipping = |sevenths: i32| {
            whole
                .vary(|scenario| scenario.set("slip", Rational::new(sevenths.into(), 7.into())))
                .unwrap()
        };
        let variations = [
            without("B"),
            whole.vary(|scenario| scenario.any_goals = true).unwrap(),
            whole.clone(),
            without("A"),
            whole.vary(|scenario| scenario.lockstep = true).unwrap(),
            slipping(1),
            slipping(0),
        ];
        for first in &variations[..3] {
            let explorer = Explorer::new(first);
            for (index, varied) in variations.iter().enumerate() {
                let fresh = Explorer::new(varied).explore(varied, &up_to(60)).ok().map(rows);
                let reused = explorer.explore(varied, &reusing).ok().map(rows);
                assert!(reused == fresh, "variation {index} of\n{text}");
                compared += usize::from(fresh.is_some());
            }
        }
    }
    assert!(compared > 300, "only {compared} were compared");
}

#[test]
fn reweighting_equals_exploring_again() {
    let (mut same, mut other) = (0, 0);
    for (text, space) in spaces(4..600).take(60) {
        let varied = space
            .program()
            .vary(|scenario| scenario.set("slip", Rational::new(1.into(), 7.into())))
            .unwrap();
        let Some(reweighted) = space.reweighted(&varied) else {
            assert!(text.contains("0.25 - slip"), "{text}");
            other += 1;
            continue;
        };
        let fresh = Explorer::new(&varied).explore(&varied, &Options::default()).unwrap();
        let chains = [&reweighted, fresh.graph()].map(|graph| graph.probabilities().unwrap());
        assert!(
            fresh.graph().states().all(|state| chains[0].of(state) == chains[1].of(state)),
            "{text}"
        );
        same += 1;
    }
    assert!(same > 0 && other > 0);
}
