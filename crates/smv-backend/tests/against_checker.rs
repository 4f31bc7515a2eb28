//! The real NuSMV against the built-in checker.

use std::time::Duration;

use vgoal_checker::{Checker, Value};
use vgoal_external::Tool;
use vgoal_logic::{Logic, Query};
use vgoal_smv_backend::Model;
use vgoal_testkit::{Dice, random_chain, random_formula};

#[test]
#[cfg_attr(no_nusmv, ignore = "needs NuSMV; see `cargo xtask tools`")]
fn random_nested_formulas_get_the_same_verdicts() {
    let nusmv = Tool::Nusmv.locate().unwrap();
    let mut endless = 0;
    for seed in 0..60 {
        let (graph, dice) = (random_chain(seed, 40).without_probabilities(), &mut Dice::new(seed));
        let formulas: Vec<_> =
            (0..30).map(|_| random_formula(dice, Logic::Ctl, &["a", "b", "c"], 3)).collect();
        let quotient = graph.quotient();
        let handed_over = if seed % 2 == 0 { &graph } else { quotient.graph() };
        let model =
            Model::new(handed_over, formulas.iter().map(|formula| ("SPEC", formula))).unwrap();
        for (formula, verdict) in
            formulas.iter().zip(model.check(&nusmv, Duration::from_secs(300)).unwrap())
        {
            let own = Checker::new(&graph).check(&Query::Holds(formula.clone()));
            assert_eq!(own, Ok(Value::Verdict(verdict.holds)), "seed {seed}: {formula}");
            endless += verdict.counterexample.iter().filter(|run| run.loop_start.is_some()).count();
        }
    }
    assert!(endless > 10, "only {endless} counterexamples had a loop");
}
