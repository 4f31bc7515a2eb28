//! Short ways to put a question and to judge the answer.

use vgoal_checker::{CheckError, Checker, Value};
use vgoal_graph::{Graph, Rational};
use vgoal_logic::Logic;
use vgoal_syntax::parse_query;

pub(crate) fn ratio(numerator: u64, denominator: u64) -> Rational {
    Rational::new(numerator.into(), denominator.into())
}

pub(crate) fn ask(chain: &Graph, formula: &str) -> Result<Value, CheckError> {
    Checker::new(chain).check(&parse_query(formula, Logic::Pctl).unwrap())
}

#[track_caller]
pub(crate) fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-6 * expected, "{found} is not {expected}");
}

#[track_caller]
pub(crate) fn assert_number(chain: &Graph, formula: &str, expected: f64) {
    match ask(chain, formula) {
        Ok(Value::Number(found)) => assert_near(found, expected),
        other => panic!("{formula}: {other:?}"),
    }
}
