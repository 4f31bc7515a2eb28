//! The values that a script's calls give to its params.

use vgoal_syntax::Warning;

use crate::outcome::read;

/// The params and the last weight, with a `?` after an `ambiguous-value` warning.
fn params(signature: &str, weight: &str, calls: &str) -> String {
    let (spec, diagnostics) = read(&format!(
        "import TG\ndef study({signature}):\n action_probability = {{'a': p, 'b': {weight}}}\n \
         TG.system_generation([TG.Agent('R', ['x'], [])])\n{calls}\n"
    ));
    assert!(diagnostics.iter().all(|it| it.warning == Some(Warning::AmbiguousValue)), "{calls}");
    let params = spec.params.iter().map(|param| match &param.value {
        Some(value) => format!("{}={value}", param.name),
        None => param.name.to_string(),
    });
    let doubt = if diagnostics.is_empty() { "" } else { "?" };
    match Vec::from_iter(params).join(" ") {
        none if none.is_empty() => format!("{}{doubt}", spec.weights[1].value),
        some => some + doubt,
    }
}

#[test]
fn a_param_has_the_value_that_the_script_gives() {
    for (calls, expected) in [
        ("study(0)", "p=0"),
        ("study(p=0.25)", "p=0.25"),
        ("study(*[0.5])", "p=0.5"),
        ("study(**{'p': 1e-3})", "p=1e-3"),
        ("P = 1 - 0.9\nstudy(P)", "p=0.1"),
        ("study(0.5 - 0.5)", "p=0"),
        ("study(1 / 3)", "p=0.3333333333333333"),
        ("def main(q):\n study(1 - q)\nmain(1)", "p=0"),
        ("def main(q=20):\n study(q / 100)\nmain()", "p=0.2"),
        ("def main():\n study(0)", "p=0"),
        ("if __name__ == '__main__':\n study(0)", "p=0"),
        ("study(0.5)\nstudy(p=1 / 2)", "p=0.5"),
        ("if input():\n study(0)\nelse:\n study(0.0)", "p=0"),
        ("for i in range(3):\n study(0)", "p=0"),
        ("for q in [0, 0]:\n study(q)", "p=0"),
        ("", "p"),
        ("def main(q):\n study(q)", "p"),
    ] {
        assert_eq!(params("p", "1 - p", calls), expected, "{calls}");
    }
    for (calls, expected) in [("", "p=0"), ("study()", "p=0"), ("study(1)", "p=1")] {
        assert_eq!(params("p=0", "1 - p", calls), expected, "{calls}");
    }
}

#[test]
fn values_that_differ_or_are_unknown_are_warned_of() {
    for (calls, expected) in [
        ("study(0.5)\nstudy(0)", "p=0.5?"),
        ("if input():\n study(0)\nstudy(0.5)", "p=0.5?"),
        ("q = 0.5\nif input():\n q = 0\nstudy(q)", "p=0.5?"),
        ("for q in (0.5, 0):\n study(q)", "p=0.5?"),
        ("for q in [50, 0]:\n study(q / 100)", "p=0.5?"),
        ("for q, r in [(0.5, 1), (0, 1)]:\n study(q)", "p=0.5?"),
        ("def main(q):\n study(1 - q)\nfor q in (0.5, 0):\n main(q)", "p=0.5?"),
        ("qs = [0.5]\nfor q in qs:\n study(q)\n qs.append(0)", "p=0.5?"),
        ("q = 0.5\nwhile input():\n study(q)\n q = q / 2", "p=0.5?"),
        ("study(0.5)\nfor q in (0.5, 0):\n study(q)", "p=0.5?"),
        ("study(0.5)\nstudy(float(input()))", "p=0.5?"),
        ("def one():\n study(0.5)\ndef two():\n study(0)", "p=0.5?"),
        ("for q in (0.5, 0):\n pass\nstudy(q)", "p?"),
        ("study(float(input()))", "p?"),
        ("for i in range(3):\n study(i / 2)", "p?"),
        ("[study(q) for q in (0.5, 0)]", "p?"),
        ("study(1 / 0)", "p?"),
    ] {
        assert_eq!(params("p", "1 - p", calls), expected, "{calls}");
    }
}

#[test]
fn rounding_never_decides_whether_a_weight_is_0() {
    assert_eq!(params("p", "1 - 3 * p", "study(1 / 3)"), "1 - 3 * (1 / 3)");
}
