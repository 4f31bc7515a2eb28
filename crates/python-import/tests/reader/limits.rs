//! Scripts that would take a naive reader too long, or too deep.

use crate::outcome::{Outcome, outcome};

fn after(code: &str) -> Outcome {
    outcome(&format!("a = ['x']\n{code}\nAgents = [Agent('R', a, [])]\n"))
}

#[test]
fn too_much_work_is_refused() {
    let doubling =
        String::from_iter((0..40).map(|n| format!("def f{n}():\n f{0}()\n f{0}()\n", n + 1)));
    let chain = String::from_iter((0..2000).map(|n| format!("def f{n}():\n f{}()\n", n + 1)));
    let loops = String::from_iter((0..90).map(|n| format!("{}for i in a:\n", " ".repeat(n))));
    for code in [
        format!("{doubling}f0()"),
        format!("{chain}f0()"),
        format!("{loops}{}a = [a]", " ".repeat(90)),
        "a = a + a\n".repeat(100),
        "a.extend(a)\n".repeat(100),
        "a = [*a, *a]\n".repeat(100),
        format!("a = a{}", ".b".repeat(900)),
        format!("{}a = list(a)", "a = map(str, a)\n".repeat(3000)),
        format!("import copy\n{}", "a = [a, copy.deepcopy(a)]\n".repeat(100)),
    ] {
        assert_eq!(after(&code), Outcome::Refused, "{}", &code[..60]);
    }
}

#[test]
fn long_and_circular_values_that_are_not_needed_do_no_harm() {
    for code in [
        format!("b = {}a", "a + ".repeat(900)),
        format!("n = 1\n{}", "n = n + n\n".repeat(5000)),
        format!("b = []\n{}", "b.append('entry')\n".repeat(20_000)),
        "import copy\nb = []\nb.append(b)\nb = copy.deepcopy(b)\nwhile b:\n b = [b]".to_owned(),
        "b = ['x'] * 10**15".to_owned(),
    ] {
        assert_eq!(after(&code), Outcome::Read("x | ".into()), "{}", &code[..15]);
    }
}
