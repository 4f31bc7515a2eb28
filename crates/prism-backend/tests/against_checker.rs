//! The real Storm against the built-in checker. This fails if Storm is not installed.

use std::time::Duration;

use vgoal_checker::Checker;
use vgoal_external::Tool;
use vgoal_graph::Graph;
use vgoal_prism_backend::{Model, Value};
use vgoal_syntax::formula::{Formula, Path, Query};
use vgoal_testkit::{Dice, random_chain, random_query};

fn assert_agreement(chain: &Graph, handed_over: &Graph, queries: &[Query], seed: u64) {
    let model = Model::new(handed_over, queries.iter().map(|query| ("min", query))).unwrap();
    let values =
        model.check(&Tool::Storm.locate().unwrap(), 1e-6, Duration::from_secs(300)).unwrap();
    for (query, value) in queries.iter().zip(values) {
        let own = Checker::new(chain).check(query).unwrap();
        let agrees = match (own, value) {
            (vgoal_checker::Value::Number(a), Value::Number(b)) => {
                a == b || (a - b).abs() <= 2e-6 * a.min(b)
            }
            (vgoal_checker::Value::Verdict(a), Value::Verdict(b)) => a == b,
            _ => false,
        };
        assert!(agrees, "seed {seed}: {query} is {own:?} here and {value:?} in Storm");
    }
}

#[test]
fn random_nested_formulas_get_the_same_values() {
    for seed in 0..24 {
        let (chain, dice) = (random_chain(seed, 30), &mut Dice::new(seed));
        let queries: Vec<_> = (0..80).map(|_| random_query(dice, &["a", "b", "c"], 3)).collect();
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
fn so_do_numbers_on_a_chain_too_entangled_for_fractions() {
    let [a, c] = ["a", "c"].map(|name| Formula::Atom(name.to_owned()));
    let queries = [
        Query::Steps(c.clone()),
        Query::Probability(Path::Until(a, c.clone(), None)),
        Query::Probability(Path::Eventually(c, Some(9))),
    ];
    let large = (0..)
        .map(|seed| (seed, random_chain(seed, 6000)))
        .filter(|(_, chain)| chain.state_count() > 4000);
    large.take(4).for_each(|(seed, chain)| assert_agreement(&chain, &chain, &queries, seed));
}
