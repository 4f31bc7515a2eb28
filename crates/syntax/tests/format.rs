//! The formatter keeps the tree and the comments, has one style, and settles at once.

use vgoal_syntax::formula::Logic;
use vgoal_syntax::layout::{Class, Layout};
use vgoal_syntax::{Sources, format};
use vgoal_testkit::{Dice, parse, random_formula, random_mixed_spec, random_query};

fn formatted(text: &str) -> String {
    let mut errors = Vec::new();
    format(Sources::default().add("", text), &mut errors)
        .unwrap_or_else(|| panic!("{errors:?} in\n{text}"))
}

fn random_file(seed: u64) -> String {
    let dice = &mut Dice::new(seed);
    let atoms = ["safe", "R.idle(2)", "AG.F(U,true)", "1.a-goal-2"];
    let (ctl, pctl) = (random_formula(dice, Logic::Ctl, &atoms, 4), random_query(dice, &atoms, 3));
    let linear = "forall a in F. G (a.does-go -> ((!a.p(1) S a.t) U -1 < 2 - -N))";
    random_mixed_spec(seed)
        + &format!(
            "include \"a #1.vgoal\"; properties {{ ctl c: {ctl}; pctl p: {pctl}; ltl l: {linear};; }}"
        )
}

/// The text with something else between its words.
fn respaced(text: &str, mut gap: impl FnMut(usize) -> String) -> String {
    let mut sources = Sources::default();
    let words = Layout::of(sources.add("", text)).words;
    words
        .iter()
        .enumerate()
        .flat_map(|(index, word)| [gap(index), word.text.to_owned()])
        .chain([" ".into()])
        .collect()
}

/// A formula's text is as it was written, so the parsed formula stands for it.
fn tree(text: &str) -> String {
    let mut spec = parse(text);
    for property in &mut spec.properties {
        property.value.text = property.value.query.to_string().replace(' ', "");
    }
    spec.to_string()
}

/// Each with the number of words before it.
fn comments(text: &str) -> Vec<(usize, String)> {
    let mut sources = Sources::default();
    let words = Layout::of(sources.add("", text)).words;
    let words = words.iter().filter(|word| word.text != ";").enumerate();
    let comments = words.filter(|(_, word)| word.class == Class::Comment);
    comments.map(|(index, word)| (index, word.text.trim_end().to_owned())).collect()
}

#[test]
fn comments_in_every_place_are_kept_and_a_second_run_changes_nothing() {
    for seed in 0..150 {
        let (dice, plain) = (&mut Dice::new(seed), random_file(seed));
        let density = dice.pick(&[0.02, 0.2, 1.0]);
        let text = respaced(&plain, |index| match dice.chance(density) {
            true => dice
                .pick(&[" # @\n", "\n# @ \n", "\n\n\n  #@;}\n\n", "#\n#\"é @\u{2028}"])
                .replace('@', &index.to_string()),
            false => dice.pick(&[" ", " ", " ", " ", "\t ", "\n", "\n\n"]).to_owned(),
        });
        let once = formatted(&text);
        assert_eq!(tree(&once), tree(&plain), "{text}");
        assert_eq!(comments(&once), comments(&text), "{text}");
        assert_eq!(formatted(&once), once, "{text}");
        assert!(
            once.lines().all(|line| line == line.trim_end()) && !once.contains("\n\n\n"),
            "{once}"
        );
        for end in ["\r\n", "\r"] {
            assert_eq!(formatted(&text.replace('\n', end)), once.replace('\n', end));
        }
    }
}

#[test]
fn spaces_and_breaks_within_a_statement_leave_no_mark() {
    for seed in 0..50 {
        let once = formatted(&respaced(&random_file(seed), |_| "\n".into()));
        assert_eq!(formatted(&respaced(&once, |_| "  \n\t".into())), once);
    }
}

#[test]
fn the_style() {
    let text = r#"

const N=2 ;param p=-1e-3;   # two
domain D={a,b};domain Places=1..N+1;


agent R [i in 1..N]{beliefs at(i,-1) ;goals[at(3)],g;}
service Desk {

}
events {

  # Grants.
  forall r.sent ! (r) ask and(a-goal at(r)or not busy)and count{h.holder(h)}<N implies insert holder(r);;

  forall robot, place. exists other. sent!(robot) enter(place) and not tenant(place, other) and open(place) implies insert tenant(place, robot) and send:(robot) granted(place) and delete waiting(robot, place) and insert seen;

}
properties{pctl a:R{"jobs"}max =?[C <= 2*N];pctl b:P >= .5[F[1,2]!"safe"&R[1].at(2)];
ctl apart: AG forall first in R, second in R, place in Places. first != second -> !(first.at(place) & second.at(place));}"#;
    let expected = r#"const N = 2;
param p = -1e-3;  # two
domain D = {a, b};
domain Places = 1..N + 1;

agent R[i in 1..N] { beliefs at(i, -1); goals [at(3)], g; }
service Desk { }
events {
  # Grants.
  forall r. sent!(r) ask and (a-goal-at(r) or not busy) and count{h. holder(h)} < N
    implies insert holder(r);

  forall robot, place. exists other. sent!(robot) enter(place) and not tenant(place, other)
    and open(place)
    implies insert tenant(place, robot) and send:(robot) granted(place)
      and delete waiting(robot, place) and insert seen;
}
properties {
  pctl a: R{"jobs"}max=? [C<=2*N];
  pctl b: P>=.5 [F[1,2] !"safe" & R[1].at(2)];
  ctl apart: AG forall first in R, second in R, place in Places.
    first != second -> !(first.at(place) & second.at(place));
}
"#;
    assert_eq!(formatted(text), expected);
    assert_eq!(formatted(" \n"), "");
}

#[test]
fn a_text_with_a_syntax_error_gives_only_that_error() {
    let mut errors = Vec::new();
    assert_eq!(format(Sources::default().add("", "agent A { goals g }"), &mut errors), None);
    assert_eq!(Vec::from_iter(errors.iter().map(|error| &*error.message)), ["missing `;`"]);
}
