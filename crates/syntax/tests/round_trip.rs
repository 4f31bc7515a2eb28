//! What is printed parses to the same tree, and formulas group as NuSMV and PRISM group them.

use vgoal_syntax::formula::{Logic, Query};
use vgoal_syntax::{Sources, parse_formula, parse_query};
use vgoal_testkit::{
    Dice, parse, random_fleet_spec, random_formula, random_quantified, random_query, random_spec,
};

fn formula(text: &str, logic: Logic) -> (Query, usize) {
    let mut diagnostics = Vec::new();
    let property = parse_formula(Sources::default().add("", text), logic, &mut diagnostics);
    let property = property.unwrap_or_else(|| panic!("{text}: {diagnostics:?}"));
    (property.query.map(&mut ToString::to_string), diagnostics.len())
}

#[test]
fn a_printed_specification_has_the_same_words() {
    // Printing joins groups of quantifiers, and sections.
    let rules = |text: &str| {
        let rules = parse(text).rules.into_iter().map(|rule| (rule.section, rule.to_string()));
        let mut rules: Vec<_> = rules.collect();
        rules.sort_by_key(|rule| rule.0);
        rules
    };
    for text in (0..100).flat_map(|seed| {
        [
            random_spec(seed) + &vgoal_testkit::random_rewards(seed),
            random_fleet_spec(seed) + &vgoal_testkit::random_timing(seed),
        ]
    }) {
        let printed = parse(&text).to_string();
        assert_eq!(rules(&printed), rules(&text));
        assert_eq!(parse(&printed).to_string(), printed);
    }
}

#[test]
fn every_kind_of_line_end_ends_a_comment() {
    for end in ["\n", "\r", "\u{85}", "\u{2028}", "\u{2029}"] {
        assert_eq!(parse(&format!("# note{end}safety {{ A: ok; }}")).safety.len(), 1);
    }
}

#[test]
fn arithmetic_keeps_its_brackets() {
    let printed =
        parse("probabilities { a = 1 - (p - 2e-3) / (.5 * -(q + 1)) - (3 * 4); }").to_string();
    assert_eq!(printed, "probabilities {\n  a = 1 - (p - 2e-3) / (.5 * -(q + 1)) - 3 * 4;\n}\n");
}

#[test]
fn a_printed_formula_is_the_same_formula() {
    let atoms = ["safe", "R.idle(2)", "AG.F(U,true)", "1.a-goal-2"];
    for seed in 0..500 {
        let dice = &mut Dice::new(seed);
        let ctl = Query::Holds(random_formula(dice, Logic::Ctl, &atoms, 3));
        for (query, logic) in [(ctl, Logic::Ctl), (random_query(dice, &atoms, 3), Logic::Pctl)] {
            // `(a & b) & c` comes back flat, so the texts are compared from then on.
            let once = formula(&query.to_string(), logic);
            assert_eq!(once.0.atoms().collect::<Vec<_>>(), query.atoms().collect::<Vec<_>>());
            assert_eq!(formula(&once.0.to_string(), logic), (once.0, 0));
        }
    }
}

#[test]
fn a_printed_quantifier_is_the_same_quantifier() {
    for seed in 0..200 {
        let printed = formula(&random_quantified(&mut Dice::new(seed)), Logic::Ctl).0.to_string();
        assert_eq!(formula(&printed, Logic::Ctl).0.to_string(), printed);
    }
}

#[test]
fn new_words_and_signs_leave_old_texts_their_meaning() {
    for text in [
        "agent const {\n  beliefs forall, exists(x), in, endless;\n}\n",
        "probabilities {\n  forall = 1;\n  go = 2.;\n}\n",
        "domain 3 = {a};\n",
        "knowledge {\n  forall 1. p(1) implies environment;\n}\n",
    ] {
        assert_eq!(parse(text).to_string(), text);
    }
}

#[test]
fn precedence() {
    for (logic, text, grouped, warnings) in [
        (Logic::Ctl, "AG a & b", "(AG a) & b", 1),
        (Logic::Ctl, "AG a -> AF b", "(AG a) -> (AF b)", 1),
        (Logic::Ctl, "c & !EF a | b", "(c & !(EF a)) | b", 1),
        (Logic::Ctl, "AG a & AG EF !b", "(AG a) & (AG (EF !b))", 0),
        (Logic::Ctl, "a -> b -> c <-> d | e & f", "a -> (b -> (c <-> (d | (e & f))))", 0),
        (Logic::Ctl, "E [a | b U A.x & TRUE]", "E [(a | b) U (A.x & true)]", 0),
        (Logic::Pctl, "P>=0.5 [F<=3 \"a\" & b] => c", "(P>=0.5 [F<=3 (a & b)]) -> c", 0),
        (Logic::Ctl, "AG forall a in R. a.x -> b | c", "AG (forall a in R. a.x -> (b | c))", 0),
        (Logic::Ctl, "E [exists i in 0..2. R[i].x U y]", "E [(exists i in 0..2. R[i].x) U y]", 0),
        (
            Logic::Ctl,
            "!(n + 1) * 2 = R[1] & (a) & -n < F",
            "!((n + 1) * 2 = R[1]) & a & (-n < F)",
            0,
        ),
        (Logic::Ctl, "forall.exists & A.forall", "forall.exists & A.forall", 0),
        (Logic::Ctl, "a xor b & c | d", "!(a <-> (b & c)) | d", 0),
        (Logic::Ctl, "A[G a] & E[F b];", "(AG a) & (EF b)", 0),
        (Logic::Pctl, "P=? [W W C]", "P=? [W W C]", 0),
        (Logic::Pctl, "P>0 [F S & T | C | xor]", "P>0 [F ((S & T) | C | xor)]", 0),
        (Logic::Pctl, "P>=.5 [F<=2 3.5]", "P>=.5 [F<=2 3.5]", 0),
        (Logic::Pctl, "R=?[F R.a-goal at(2)]", "R=? [F R.a-goal-at(2)]", 0),
    ] {
        let (query, found) = formula(text, logic);
        assert_eq!((query.to_string().as_str(), found), (grouped, warnings), "{text}");
    }
}

#[test]
fn a_query_that_cannot_be_read_names_the_place_and_the_cause() {
    let error = parse_query("AG (a ->\n  b and c)", Logic::Ctl).unwrap_err();
    assert_eq!(
        error.to_string(),
        "line 2, column 5: `and` is not a connective of formulas; write `&`, `|`, `!` or `->`"
    );
    for text in ["", "# nothing", "P>2 [F a]", "AG a", "a; b"] {
        assert!(parse_query(text, Logic::Pctl).is_err(), "{text}");
    }
    assert!(parse_query("AG a & b", Logic::Ctl).is_ok(), "a warning is no error");
}
