//! A rule with `or` means its alternatives, multiplied out from left to right.

use vgoal_testkit::{Dice, parse};

/// The text of a random condition, and its alternatives.
fn condition(dice: &mut Dice, depth: usize) -> (String, Vec<Vec<&'static str>>) {
    let (mut texts, mut alternatives) = (Vec::new(), Vec::new());
    for _ in 0..=dice.below(2) {
        let (mut parts, mut product) = (Vec::new(), vec![Vec::new()]);
        for _ in 0..=dice.below(2) {
            let literal = dice.pick(&["a", "not b", "or", "count", "p(or)", "not or"]);
            let (text, inner) = match depth > 0 && dice.chance(0.4) {
                true => condition(dice, depth - 1),
                false => (literal.to_owned(), vec![vec![literal]]),
            };
            parts.push(if text == literal { text } else { format!("({text})") });
            let extended =
                |start: &Vec<_>| Vec::from_iter(inner.iter().map(|end| [&start[..], end].concat()));
            product = product.iter().flat_map(extended).collect();
        }
        texts.push(parts.join(" and "));
        alternatives.extend(product);
    }
    (texts.join(" or "), alternatives)
}

fn rules(text: &str) -> Vec<String> {
    parse(text).rules.iter().map(ToString::to_string).collect()
}

#[test]
fn the_alternatives_are_separate_rules_in_order() {
    let mut most = 0;
    for seed in 0..300 {
        let (text, alternatives) = condition(&mut Dice::new(seed), 2);
        let expected =
            alternatives.iter().map(|literals| format!("{} implies go", literals.join(" and ")));
        assert_eq!(
            rules(&format!("actions {{ {text} implies go; }}")),
            Vec::from_iter(expected),
            "{text}"
        );
        most = most.max(alternatives.len());
    }
    assert!(most > 10, "{most}");
}

#[test]
fn each_has_the_trigger_and_the_variables_that_it_mentions() {
    let text = "events { forall r, p. exists x, y. sent:(r) or and (q(x) and at(p) or (y + 1) * 2 < p and z(y, p))
                  implies insert at(p) and send:(r) or; }";
    let conclusion = "implies insert at(p) and send:(r) or";
    let expected = [
        format!("forall r, p. exists x. sent:(r) or and q(x) and at(p) {conclusion}"),
        format!("forall r, p. exists y. sent:(r) or and z(y,p) and (y + 1) * 2 < p {conclusion}"),
    ];
    assert_eq!(rules(text), expected);
}

#[test]
fn the_new_words_stay_names() {
    for text in [
        "agent count {\n  beliefs or, count(or), include;\n}\n",
        "actions {\n  forall or in count. or(or) and not or implies or and insert and delete(count);\n}\n",
        "effects {\n  or: or and include implies count and drop;\n}\n",
        "events {\n  sent!(or) or and a-goal-or implies insert or;\n}\n",
        "properties {\n  pctl include: R{\"include\"}=? [F \"A.include\" & \"A.a-goal-include\" & count.count];\n}\n",
    ] {
        assert_eq!(parse(text).to_string(), text);
    }
}
