//! Large but ordinary rules stay within the limit of matches, and hopeless ones hit it at a step.

use vgoal_semantics::{LimitError, Program, Runner};

fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

/// Whether an agent with these beliefs, under these items, believes `found`.
fn finds(beliefs: &str, items: &str) -> Result<bool, LimitError> {
    let program = Program::from_text(&format!(
        "agent A {{ beliefs {beliefs} start; }} safety {{ A: found; }} {items}"
    ))
    .unwrap();
    Ok(Runner::new(&program).status(&program.initial_state())?.is_safe())
}

#[test]
fn a_join_on_a_large_map_uses_an_index_however_wide_it_is() {
    let roads = each(9000, |n| format!("road({n},{},a,b,c); ", n + 1));
    let join = "forall x, z. exists y. road(y,z,a,b,c) and road(x,y,a,b,c) implies two(x,z);";
    assert_eq!(
        finds(
            "",
            &format!("knowledge {{ {roads} {join} two(7,9) and not two(7,8) implies found; }}")
        ),
        Ok(true)
    );
}

#[test]
fn a_universal_is_counted_once_for_each_candidate() {
    let items = format!(
        "domain D = {{{}last}}; knowledge {{ forall r in D, p. at(r,p) implies all_at(p); all_at(here) implies found; }}",
        each(9000, |n| format!("{n},"))
    );
    let most = each(9000, |n| format!("at({n},here), "));
    assert_eq!(
        [finds(&most, &items), finds(&(most.clone() + "at(last,here),"), &items)],
        [Ok(false), Ok(true)]
    );
}

#[test]
fn independent_variables_do_not_multiply() {
    let beliefs = each(500, |n| format!("p({n}), q({n}), r({n}), s({n}), "));
    let rule = "knowledge { exists x, y, z. p(x) and q(y) and r(z) and not s(z) implies found; }";
    assert_eq!(finds(&beliefs, rule), Ok(false));
}

#[test]
fn a_long_ring_of_rules_is_followed_once() {
    let ring = each(12_000, |n| format!("p{} implies p{}; ", 11_999 - n, (12_000 - n) % 12_000));
    assert_eq!(finds("p0,", &format!("knowledge {{ {ring} p11999 implies found; }}")), Ok(true));
}

#[test]
fn too_much_fixed_knowledge_is_a_limit_and_not_an_error_in_the_file() {
    let items = format!(
        "domain D = {{{}x}}; knowledge {{ t; forall a in D, b in D, c in D. t implies big(a,b,c); }}",
        each(150, |n| format!("{n},"))
    );
    assert!(matches!(finds("", &items), Err(LimitError::Atoms(_))));
}
