//! What the PRISM files say, where PRISM would round, or refuse, the plain form.

use std::path::Path;
use std::time::Duration;

use vgoal_graph::{DecisionProcess, Graph, Rational, Rewards, StateSet};
use vgoal_logic::Logic;
use vgoal_prism_backend::{Model, ModelError};
use vgoal_syntax::parse_query;

/// The first state is `safe`. With probability `leave` it moves to the second, which is `final`.
fn chain(leave: Rational) -> Graph {
    let one = Rational::from_integer(1.into());
    let transitions = [(0, 0, &one - &leave), (0, 1, leave), (1, 1, one)];
    let mut chain = Graph::markov_chain(0, transitions).unwrap();
    chain.set_label("safe", StateSet::of(2, &[0]));
    chain.set_label("final", StateSet::of(2, &[1]));
    chain
}

fn fraction(numerator: i32, denominator: i32) -> Rational {
    Rational::new(numerator.into(), denominator.into())
}

fn exported(name: &str, formula: &str) -> String {
    let query = parse_query(formula, Logic::Pctl).unwrap();
    let chain = chain(fraction(1, 2));
    let mut text = Vec::new();
    Model::new(&chain, [(name, &query)]).unwrap().write_prism_properties(&mut text).unwrap();
    String::from_utf8(text).unwrap()
}

#[test]
fn nothing_is_compared_with_1_or_subtracted_from_it() {
    for (formula, expected) in [
        ("P>=1 [G safe]", r#"P<=0 [F !"safe"]"#),
        ("P<1 [G<=1 safe]", r#"!(P<=0 [F<=1 (!"safe")])"#),
        ("P>=1 [X safe]", r#"P<=0 [X (!"safe")]"#),
        ("P>=1 [F final]", r#"P<=0 [F (P<=0 [F "final"])]"#),
        // The shorter form would be wrong, since a run can lose `safe` again.
        ("P>=1 [F safe]", r#"P<=0 [(!"safe") U (P<=0 [F "safe"])]"#),
        ("P>=1 [F<=9999999999 final]", r#"P<=0 [(!"final") U[2,2] (!"final")]"#),
        ("P>0 [G safe]", r#"P>0 ["safe" U (P<=0 [F !"safe"])]"#),
        ("P=? [G safe]", r#"P=? ["safe" U (P<=0 [F !"safe"])]"#),
        ("P>0.25 [G<=7 safe]", r#"P>0.25 ["safe" U[7,7] "safe"]"#),
        ("P<=1 [F final]", r#""init" | !"init""#),
        ("P=? [F<=2147483647 final]", r#"P=? [F<=2147483647 "final"]"#),
    ] {
        assert_eq!(exported("q", formula), format!("\"q\": {expected};\n"), "{formula}");
    }
}

#[test]
fn what_prism_would_misread_is_left_out_with_the_reason() {
    let too_deep = format!("{}safe{}", "P>=1 [F ".repeat(18), "]".repeat(18));
    for (formula, reason) in [
        ("P=? [F<=2147483648 final]", "step bound above 2147483647"),
        ("P>0 [X P>0.5 [G<=2147483648 safe]]", "step bound above 2147483647"),
        ("P>0.99999999999999999999 [F final]", "round its bound to 1"),
        ("P>=0.0000000001e-300 [F final]", "outside the range"),
        ("R<10000000000e300 [F final]", "outside the range"),
        (&too_deep, "nested too deeply"),
    ] {
        let text = exported("q", formula);
        assert!(text.starts_with("// q is left out: ") && text.contains(reason), "{text}");
        assert!(text.lines().all(|line| line.starts_with("// ")), "{text}");
    }
}

#[test]
fn the_operators_of_games_are_reserved() {
    for prefix in ["", "P", "R"] {
        for word in ["minmin", "minmax", "maxmin", "maxmax"] {
            let text = exported(&format!("{prefix}{word}"), "safe");
            assert!(text.contains(&format!("\"{prefix}{word}_2\": ")), "{text}");
        }
    }
}

#[test]
fn both_halves_of_a_long_fraction_fit_a_float() {
    let chain = chain(fraction(2, 7).pow(500));
    let mut text = Vec::new();
    Model::new(&chain, []).unwrap().write_prism(&mut text).unwrap();
    let text = String::from_utf8(text).unwrap();
    let leave = text.split([' ', ':']).filter_map(|word| word.split_once('/')).next_back().unwrap();
    let read = leave.0.parse::<f64>().unwrap() / leave.1.parse::<f64>().unwrap();
    assert!((read / (2.0_f64 / 7.0).powi(500) - 1.0).abs() < 1e-9, "{read}");
}

#[test]
fn a_probability_that_prism_would_read_as_0_is_refused() {
    let chain = chain(fraction(1, 10).pow(400));
    let model = Model::new(&chain, []).unwrap();
    let mut text = Vec::new();
    let error = model.write_prism(&mut text).unwrap_err();
    assert_eq!(error.downcast::<ModelError>().unwrap(), ModelError::TooImprobable);
    assert!(text.is_empty());
    model.write_drn(&mut text).unwrap();
}

#[test]
fn what_storm_would_get_wrong_is_refused_before_it_is_started() {
    let chain = chain(fraction(1, 2));
    let query = parse_query("P=? [F>=2 final]", Logic::Pctl).unwrap();
    let model = Model::new(&chain, [("q", &query)]).unwrap();
    let error = model.check(Path::new("no-such-python"), 1e-6, Duration::ZERO).unwrap_err();
    assert!(
        error.to_string().starts_with("Storm cannot be asked: Storm takes no lower"),
        "{error}"
    );
}

#[test]
fn a_least_reward_names_the_engine_that_gets_it_right() {
    let mut chain = chain(fraction(1, 2));
    chain.set_reward("cost", Rewards::new([[fraction(1, 1)], [fraction(0, 1)]]));
    let process = DecisionProcess::of_chain(&chain).unwrap();
    for (formula, is_least) in [
        (r#"R{"cost"}min=? [F final]"#, true),
        (r#"R{"cost"}=? [F final]"#, true),
        (r#"P>0 [X R{"cost"}>=2 [F final]]"#, true),
        (r#"R{"cost"}max=? [F final]"#, false),
        (r#"R{"cost"}<=2 [F final]"#, false),
        ("Rmin=? [F final]", false),
    ] {
        let query = parse_query(formula, Logic::Pctl).unwrap();
        let mut text = Vec::new();
        let model = Model::of_process(&process, [("q", &query)]).unwrap();
        model.write_prism_properties(&mut text).unwrap();
        assert_eq!(
            String::from_utf8(text).unwrap().contains("prism -explicit"),
            is_least,
            "{formula}"
        );
    }
}
