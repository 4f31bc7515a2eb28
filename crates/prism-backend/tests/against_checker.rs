//! The real Storm against the built-in checker.

use std::process::Command;
use std::time::Duration;

use vgoal_checker::Checker;
use vgoal_external::{Scratch, Tool};
use vgoal_graph::{Graph, Rational, StateSet};
use vgoal_logic::{Bound, Comparison, Formula, Path, Query};
use vgoal_prism_backend::{Model, Value, beyond_storm, beyond_storm_with_choices};
use vgoal_testkit::{Dice, random_chain, random_process, random_query};

fn assert_agreement(chain: &Graph, handed_over: &Graph, queries: &[Query], seed: u64) {
    let model = Model::new(handed_over, queries.iter().map(|query| ("min", query))).unwrap();
    assert_same_values(&Checker::new(chain), &model, queries, 1e-6, seed);
}

fn assert_same_values(
    checker: &Checker<'_>,
    model: &Model<'_>,
    queries: &[Query],
    precision: f64,
    seed: u64,
) {
    let values = model.check(&Tool::Storm.locate().unwrap(), precision, Duration::from_secs(300));
    let values = values.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
    assert_eq!(values.len(), queries.len());
    let is_near = |a: f64, b: f64| a == b || (a - b).abs() <= 2e-6 * a.min(b);
    for (query, value) in queries.iter().zip(values) {
        let own =
            checker.check(query).unwrap_or_else(|error| panic!("seed {seed}: {query}: {error}"));
        let agrees = match (own, value) {
            (vgoal_checker::Value::Number(a), Value::Number(b)) => is_near(a, b),
            (vgoal_checker::Value::Range { min: low, max: high }, Value::Range { min, max }) => {
                is_near(low, min) && is_near(high, max)
            }
            (vgoal_checker::Value::Verdict(a), Value::Verdict(b)) => a == b,
            _ => false,
        };
        assert!(agrees, "seed {seed}: {query} is {own:?} here and {value:?} in Storm");
    }
}

#[test]
#[cfg_attr(no_storm, ignore = "needs Storm; see `cargo xtask tools`")]
fn random_nested_formulas_get_the_same_values() {
    for seed in 0..24 {
        let (chain, dice) = (random_chain(seed, 30), &mut Dice::new(seed));
        let queries = queries_for_storm(dice);
        let quotient = chain.quotient();
        assert_agreement(
            &chain,
            if seed % 2 == 0 { &chain } else { quotient.graph() },
            &queries,
            seed,
        );
    }
}

#[test]
#[cfg_attr(no_storm, ignore = "needs Storm; see `cargo xtask tools`")]
fn so_do_numbers_on_a_chain_too_entangled_for_fractions() {
    let [a, c] = ["a", "c"].map(|name| Formula::Atom(name.to_owned()));
    let queries = [
        Query::Steps(c.clone()),
        Query::Probability(Path::Always(a.clone(), None)),
        Query::Probability(Path::Until(a, c.clone(), None)),
        Query::Probability(Path::Eventually(c, Some(9))),
    ];
    let large = (0..)
        .map(|seed| (seed, random_chain(seed, 6000)))
        .filter(|(_, chain)| chain.state_count() > 4000);
    large.take(4).for_each(|(seed, chain)| assert_agreement(&chain, &chain, &queries, seed));
}

fn queries_for_storm(dice: &mut Dice) -> Vec<Query> {
    let all = std::iter::repeat_with(|| random_query(dice, &["a", "b", "c"], 3));
    all.filter(|query| beyond_storm(query).is_none()).take(80).collect()
}

#[test]
#[cfg_attr(no_storm, ignore = "needs Storm; see `cargo xtask tools`")]
fn so_does_all_about_random_processes_in_storms_exact_mode() {
    for seed in 0..30 {
        let (process, dice) =
            (random_process(seed, if seed % 3 == 0 { 150 } else { 30 }), &mut Dice::new(seed));
        let mut queries = queries_for_storm(dice);
        queries.retain(|query| beyond_storm_with_choices(query).is_none());
        let (long_run, others): (Vec<_>, Vec<_>) =
            queries.into_iter().partition(|query| query.measures().any(|own| own.is_long_run()));
        // A precision beyond the sound mode's asks for fractions, which the long run cannot have.
        for (queries, precision) in [(others, 1e-9), (long_run, 1e-6)] {
            let model = Model::of_process(&process, queries.iter().map(|query| ("max", query)));
            let checker = Checker::for_process(&process);
            assert_same_values(&checker, &model.unwrap(), &queries, precision, seed);
        }
    }
}

/// Each comparison with 0 and with 1, of each kind of path.
fn qualitative_queries(a: &Formula, b: &Formula) -> Vec<Query> {
    let mut paths = vec![Path::Next(a.clone())];
    for steps in [None, Some(0), Some(1), Some(3), Some(1 << 40)] {
        paths.push(Path::Eventually(b.clone(), steps));
        paths.push(Path::Always(a.clone(), steps));
        paths.push(Path::Until(a.clone(), b.clone(), steps));
    }
    let mut queries = Vec::new();
    for comparison in
        [Comparison::Below, Comparison::AtMost, Comparison::AtLeast, Comparison::Above]
    {
        for threshold in ["0", "1"] {
            let bound = Bound { comparison, threshold: threshold.parse().unwrap() };
            let query = |path: &Path| {
                Query::Holds(Formula::Probability(bound.clone(), path.clone().into()))
            };
            queries.extend(paths.iter().map(query));
        }
    }
    queries
}

/// A random chain in which all successors of a state but one have the probability 1e-18.
fn lopsided_chain(seed: u64) -> Graph {
    let even = random_chain(seed, 10);
    let rare = Rational::new(1.into(), 10_u64.pow(18).into());
    let mut transitions = Vec::new();
    for state in even.states() {
        let (&likely, others) = even.successors(state).split_first().unwrap();
        let mut rest = Rational::from_integer(1.into());
        for &other in others {
            transitions.push((state, other, rare.clone()));
            rest -= &rare;
        }
        transitions.push((state, likely, rest));
    }
    let mut chain = Graph::markov_chain(0, transitions).unwrap();
    even.labels().for_each(|(name, states)| chain.set_label(name, states.clone()));
    chain
}

/// Runs Python with `program` and `properties` read from the model's PRISM files.
fn with_exported(model: &Model<'_>, script: &str) -> String {
    const READ: &str = "import stormpy as s
program = s.io.parse_prism_program('model.pm')
properties = s.parse_properties(open('model.props').read(), program)";
    let scratch = Scratch::new().unwrap();
    scratch.write("model.pm", |out| model.write_prism(out)).unwrap();
    scratch.write("model.props", |out| model.write_prism_properties(out)).unwrap();
    let mut python = Command::new(Tool::Storm.locate().unwrap());
    python.args(["-c", &format!("{READ}\n{script}")]);
    scratch.run(Tool::Storm, &mut python, Duration::from_secs(300)).unwrap().output().to_owned()
}

#[test]
#[cfg_attr(no_storm, ignore = "needs Storm; see `cargo xtask tools`")]
fn exported_bounds_of_0_and_1_are_right_in_floats() {
    const CHECK: &str = "chain = s.build_model[float](program)
for p in properties:
    truth = s.model_checking(chain, p).get_truth_values_vector()
    print('holds', truth.get(chain.initial_states[0]))";
    let [a, b] = ["a", "b"].map(|name| Formula::Atom(name.to_owned()));
    let flat = qualitative_queries(&a, &b);
    for seed in 0..40 {
        let dice = &mut Dice::new(seed);
        let mut inner = || match &flat[dice.below(flat.len())] {
            Query::Holds(formula) => formula.clone(),
            other => panic!("{other} is no formula"),
        };
        let queries = [flat.clone(), qualitative_queries(&inner(), &inner())].concat();
        let chain = lopsided_chain(seed);
        let model = Model::new(&chain, queries.iter().map(|query| ("q", query))).unwrap();
        let output = with_exported(&model, CHECK);
        let verdicts =
            Vec::from_iter(output.lines().filter_map(|line| line.strip_prefix("holds ")));
        assert_eq!(verdicts.len(), queries.len());
        for (query, verdict) in queries.iter().zip(verdicts) {
            let own = Checker::new(&chain).check(query);
            assert_eq!(
                own,
                Ok(vgoal_checker::Value::Verdict(verdict == "True")),
                "seed {seed}: {query}"
            );
        }
    }
}

#[test]
#[cfg_attr(no_storm, ignore = "needs Storm; see `cargo xtask tools`")]
fn what_is_exported_without_a_caveat_is_right_in_storm() {
    const CHECK: &str = "chain = s.build_model[s.Rational](program)
for p in properties:
    truth = s.model_checking(chain, p, environment=s.environments.exact()).get_truth_values_vector()
    print('holds', truth.get(chain.initial_states[0]))";
    for seed in 0..10 {
        let (chain, dice) = (random_chain(seed, 6), &mut Dice::new(seed));
        let is_plain = |query: &Query| {
            let model = Model::new(&chain, [("q", query)]).unwrap();
            model.prism_caveats().count() + model.left_out_of_prism().count() == 0
        };
        let all = std::iter::repeat_with(|| random_query(dice, &["a", "b", "c"], 2));
        let verdicts = all.filter(|query| matches!(query, Query::Holds(_)));
        let pctl = verdicts.filter(|query| Model::new(&chain, [("q", query)]).is_ok());
        let queries = Vec::from_iter(pctl.filter(is_plain).take(150));
        let model = Model::new(&chain, queries.iter().map(|query| ("q", query))).unwrap();
        let output = with_exported(&model, CHECK);
        let verdicts =
            Vec::from_iter(output.lines().filter_map(|line| line.strip_prefix("holds ")));
        assert_eq!(verdicts.len(), queries.len());
        for (query, verdict) in queries.iter().zip(verdicts) {
            let theirs = vgoal_checker::Value::Verdict(verdict == "True");
            assert_eq!(Checker::new(&chain).check(query), Ok(theirs), "seed {seed}: {query}");
        }
    }
}

#[test]
#[cfg_attr(no_storm, ignore = "needs Storm; see `cargo xtask tools`")]
fn a_huge_denominator_is_exported_exactly() {
    const CHECK: &str = "chain = s.build_model[s.Rational](program)
print(s.model_checking(chain, properties[0]).get_value(chain.initial_states[0]))";
    let one = Rational::from_integer(1.into());
    let win = Rational::new(2.into(), 7.into()).pow(500);
    let transitions = [(0, 1, win.clone()), (0, 2, &one - &win), (1, 1, one.clone()), (2, 2, one)];
    let mut chain = Graph::markov_chain(0, transitions).unwrap();
    chain.set_label("won", StateSet::of(3, &[1]));
    let query = Query::Probability(Path::Next(Formula::Atom("won".into())));
    let model = Model::new(&chain, [("q", &query)]).unwrap();
    assert_eq!(with_exported(&model, CHECK).trim(), win.to_string());
}

#[test]
#[cfg_attr(no_storm, ignore = "needs Storm; see `cargo xtask tools`")]
fn a_formula_too_deep_to_rewrite_is_still_answered() {
    let bound = Bound { comparison: Comparison::AtLeast, threshold: "1".parse().unwrap() };
    let mut formula = Formula::Atom("b".into());
    for _ in 0..18 {
        formula = Formula::Probability(bound.clone(), Path::Eventually(formula, None).into());
    }
    let chain = random_chain(1, 30);
    assert_agreement(&chain, &chain, &[Query::Holds(formula)], 1);
}
