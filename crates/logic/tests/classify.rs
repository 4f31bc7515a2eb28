//! What kind of question a formula is.

use vgoal_logic::{AnswerKind, Logic, Query};
use vgoal_syntax::parse_query;

#[test]
fn only_verdicts_without_a_real_bound_are_qualitative() {
    for (logic, text, kind, is_qualitative) in [
        (Logic::Ctl, "AG (a -> EF b)", AnswerKind::Verdict, true),
        (Logic::Pctl, "P>=1.0 [G P>0 [F<=3 a]]", AnswerKind::Verdict, true),
        (Logic::Pctl, "P>=1 [G !P>0.5 [F a]]", AnswerKind::Verdict, false),
        (Logic::Pctl, "R>0 [F a]", AnswerKind::Verdict, true),
        (Logic::Pctl, "R>1 [F a]", AnswerKind::Verdict, false),
        (Logic::Pctl, "P=? [F a]", AnswerKind::Probability, false),
        (Logic::Pctl, "R=? [F a]", AnswerKind::Expectation, false),
    ] {
        let query = parse_query(text, logic).unwrap();
        assert_eq!(query.answer_kind(), kind, "{text}");
        assert_eq!(query.is_qualitative(), is_qualitative, "{text}");
    }
}

#[test]
fn one_temporal_operator_anywhere_makes_a_formula_not_local() {
    for (logic, text, is_local) in [
        (Logic::Ctl, "!a & (b | true) -> (c <-> d)", true),
        (Logic::Ctl, "a & (b | !EX c)", false),
        (Logic::Ctl, "a <-> AG b", false),
        (Logic::Pctl, "P>0 [X a] -> b", false),
        (Logic::Pctl, "R<3 [F a]", false),
    ] {
        let Ok(Query::Holds(formula)) = parse_query(text, logic) else { panic!("{text}") };
        assert_eq!(formula.is_local(), is_local, "{text}");
    }
}
