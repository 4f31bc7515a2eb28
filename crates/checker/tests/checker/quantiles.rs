//! Quantiles against trying one bound after another in fractions.

use vgoal_checker::{Checker, Value};
use vgoal_graph::{DecisionProcess, Graph, StateSet};
use vgoal_logic::{Logic, Query};
use vgoal_syntax::parse_query;
use vgoal_testkit::{Dice, random_chain, random_process};

use crate::plain::Plain;

const SHAPES: &[&str] = &[
    "P# [F<=k c]",
    "P# [a U<k b]",
    "Pmax# [F<=k c]",
    "Pmin# [a U<=k c]",
    "P>=1 [G (a -> P# [F<=k b])]",
    "!(a & !P# [F<=k c]) & P>0 [F<=k b]",
    "P# [F<=k P>=0.5 [F<=k c]]",
];

fn quantile(checker: &Checker<'_>, text: &str) -> f64 {
    match checker.check(&parse_query(&format!("quantile(k, {text})"), Logic::Pctl).unwrap()) {
        Ok(Value::Number(steps)) => steps,
        other => panic!("{other:?} for {text}"),
    }
}

#[test]
fn it_is_the_least_bound_at_which_the_formula_holds() {
    let (mut finite, mut infinite) = (0, 0);
    for seed in 0..3_000 {
        let dice = &mut Dice::new(seed);
        let (chain, process) = (random_chain(seed, 7), random_process(seed, 5));
        let (checker, process) = match seed % 2 {
            0 => (Checker::new(&chain), &DecisionProcess::of_chain(&chain).unwrap()),
            _ => (Checker::for_process(&process), &process),
        };
        let bound =
            dice.pick(&[">=0.5", ">0.5", ">=1/3", ">=0.25", ">=0.75", ">=0.9", ">=1", ">0"]);
        let text = dice.pick(SHAPES).replace('#', bound);
        let holds = |k: u64| match parse_query(&text.replace('k', &k.to_string()), Logic::Pctl) {
            Ok(Query::Holds(formula)) => {
                Plain(process).holds(&formula)[process.graph().initial()[0] as usize]
            }
            // No step lies within `<0`.
            _ => false,
        };
        let steps = quantile(&checker, &text);
        if steps.is_finite() {
            assert!(
                holds(steps as u64) && (steps == 0.0 || !holds(steps as u64 - 1)),
                "seed {seed}: {text}"
            );
            finite += usize::from(steps > 1.0);
        } else {
            assert!(!holds(40), "seed {seed}: {text}");
            infinite += 1;
        }
    }
    assert!(finite > 150 && infinite > 150, "{finite} and {infinite}");
}

#[test]
fn a_bound_that_is_only_approached_is_never_met_and_a_distant_one_is_found() {
    let chain = |stay: f64| {
        let leave = (1.0 - stay) / 2.0;
        let steps = [(0, 0, stay), (0, 1, leave), (0, 2, leave), (1, 1, 1.0), (2, 2, 1.0)];
        let mut chain = Graph::markov_chain_from_floats(0, steps).unwrap();
        chain.set_label("c", StateSet::of(3, &[1]));
        chain
    };
    assert_eq!(quantile(&Checker::new(&chain(0.5)), "P>=0.5 [F<=k c]"), f64::INFINITY);
    // The least k with (1 - 2^-20)^k <= 1/2.
    assert_eq!(
        quantile(&Checker::new(&chain(1.0 - 0.5f64.powi(20))), "P>=0.25 [F<=k c]"),
        726_818.0
    );
}

#[test]
fn k_is_refused_wherever_a_larger_one_could_do_harm() {
    let texts = [
        "P<=0.5 [F<=k c]",
        "P>=0.5 [G<=k c]",
        "P>=0.5 [F>=k c]",
        "P>=0.5 [F<=k+1 c]",
        "P>=k [F<=k c]",
        "!P>=0.5 [F<=k c]",
        "P>=0.5 [F<=k c] -> a",
        "a <-> P>=0.5 [F<=k c]",
        "P<1 [G P>=0.5 [F<=k c]]",
        "A [F<=k c]",
        "P>=0.5 [F c]",
        "P>=0.5 [F<=k R.at(k)]",
        "R>=2 [C<=k]",
        "P>=0.5 [a W<=k c]",
    ];
    for text in texts {
        let error = parse_query(&format!("quantile(k, {text})"), Logic::Pctl).unwrap_err();
        assert!(error.message.contains("`k`"), "{text}: {error}");
    }
}
