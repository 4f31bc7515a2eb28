//! Input and work beyond the limits.

use crate::run::{finish, on_standard_input, repository};

#[test]
fn input_beyond_the_limits_is_refused() {
    let nested = |open: &str, core: &str, close: &str| {
        format!("{}{core}{}", open.repeat(100_000), close.repeat(100_000))
    };
    for (text, words) in [
        (" ".repeat(9 << 20), "larger than the limit of 8 MiB"),
        ("\0\u{1}\u{2}binary".into(), "not text"),
        (
            format!("properties {{ ctl deep: {}; }}", nested("!(", "safe", ")")),
            "nests deeper than the limit",
        ),
        (
            format!("properties {{ ctl deep: {}; }}", nested("safe -> ", "safe", "")),
            "nests deeper than the limit",
        ),
        (format!("probabilities {{ a = {}; }}", nested("(", "1", ")")), "longer than the limit"),
        (format!("probabilities {{ a = 1e300{}; }}", " * 1e300".repeat(100)), "too many digits"),
        (
            format!("knowledge {{ {} implies b; }}", nested("a and ", "a", "")),
            "longer than the limit",
        ),
        ("param p = 1e999999999;".into(), "out of range"),
        ("? ; ".repeat(1_000_000), "unexpected"),
        (format!("knowledge {{ {} }}", "a\n".repeat(1_000_000)), "reading stops here"),
    ] {
        on_standard_input("verify -", format!("agent A {{}} {text}").as_bytes())
            .assert_refused(2, words);
    }
}

#[test]
fn a_step_beyond_the_limits_gives_no_verdict() {
    let domain = format!(
        "domain D = {{{}}};",
        (0..101).map(|n| n.to_string()).collect::<Vec<_>>().join(",")
    );
    let pick = "actions { forall x in D. a-goal-g implies pick(x); }
                effects { pick: forall x. pick(x) implies got(x); }";
    for (text, words) in [
        (
            "actions { forall x in D, y in D. a-goal-g implies go(x,y); }
             effects { go: forall x, y. go(x,y) implies at(x,y); }",
            "outcomes",
        ),
        (
            &format!("agent B {{ goals [g]; }} agent C {{ goals [g]; }} {pick}"),
            "combine in more than",
        ),
        (
            "constraints { forall a in D, b in D, c in D, d in D, e in D.
                           a-goal-g implies Big(a,b,c,d,e); }",
            "matches",
        ),
    ] {
        let text = format!("agent A {{ goals [g]; }} {domain} {text}");
        on_standard_input("verify -", text.as_bytes()).assert_refused(3, words);
    }
}

/// Three counters of a hundred steps each that may pause: a million states.
fn large_system() -> String {
    let steps: String = (0..100).map(|n| format!("next({n},{}); ", n + 1)).collect();
    let agents = ["A", "B", "C"]
        .map(|name| format!("agent {name} {{ beliefs at(0); goals [at(100)]; }}"))
        .concat();
    format!(
        "{agents} knowledge {{ {steps} }}
         actions {{ forall p, q. at(p) and next(p,q) implies go(p,q) and stay; }}
         effects {{ go: forall p, q. go(p,q) implies at(q) and not at(p);
                    stay: stay implies not gone; }}"
    )
}

#[test]
fn running_out_of_memory_is_an_orderly_end() {
    let done = on_standard_input("verify - --max-memory 40", large_system().as_bytes());
    done.assert_refused(3, "outgrows the 40 MiB");
    assert!(done.stderr.contains("no verdict after") && done.stderr.contains("--without"));
}

#[test]
fn one_step_that_outgrows_the_memory_is_an_orderly_end() {
    let mail = "agent R[i in 1..3000] { goals [done]; } actions { not done implies go; }
                effects { go: go implies done; } events { not done implies send:(allother) hi; }";
    let successors =
        "agent R[i in 1..19] { beliefs odd; goals [done]; } agent S[i in 1..2000] { goals [done]; }
                      actions { odd implies go and wait; }
                      effects { go: go implies done; wait: wait implies not done; }";
    for text in [mail, successors] {
        on_standard_input("verify - --max-memory 120", text.as_bytes())
            .assert_refused(3, "after 1 state and 0 transitions");
    }
    on_standard_input("export - --format aiger --max-memory 120", mail.as_bytes())
        .assert_refused(3, "there is no circuit: the 120 MiB");
}

#[test]
fn a_number_that_does_not_fit_blames_the_memory() {
    let text = "agent W[i in 1..2] { beliefs at(3); goals [at(250)]; }
                actions { forall k. at(k) and k > 0 implies step(k) and leap(k); }
                effects { step: forall k. step(k) implies at(k + 1) and not at(k);
                          step: forall k. step(k) implies at(k - 1) and not at(k);
                          leap: forall k. leap(k) implies at(k + 1) and not at(k);
                          leap: forall k. leap(k) implies at(1) and not at(k); }
                probabilities { step = ?; leap = ?; }";
    let done =
        on_standard_input("verify - --only p_final,no_trap --max-memory 55", text.as_bytes());
    assert!(done.stderr.contains("no answer to `p_final`: the 55 MiB"), "{done:?}");
    assert!(done.stdout.contains("can get stuck"), "{done:?}");
}

/// Each agent has odds of its own, so no two states share their probabilities.
fn unlike_agents(count: usize) -> String {
    let agent = |n| {
        format!(
        "agent A{n} {{ beliefs is{n}; goals [done]; }} actions {{ is{n} implies go{n} and wait; }}
         effects {{ go{n}: go{n} implies done; }} probabilities {{ go{n} = 1 / {}; }}", n + 2)
    };
    (0..count).map(agent).collect::<String>() + "effects { wait: wait implies not done; }"
}

#[test]
fn probabilities_and_quotients_stay_within_the_memory_budget() {
    let text = unlike_agents(13);
    assert_eq!(
        on_standard_input("verify - --only p_final --max-memory 150", text.as_bytes()).status,
        Some(0)
    );
    for flags in ["--format drn", "--format drn --minimize", "--format dot --minimize"] {
        on_standard_input(&format!("export - {flags} --max-memory 150"), text.as_bytes())
            .assert_refused(3, "outgrows the 150 MiB");
    }
    on_standard_input("verify - --only cycles --max-memory 160", unlike_agents(15).as_bytes())
        .assert_refused(3, "outgrows the 160 MiB");
}

#[test]
fn a_quick_search_stops_before_its_results_fill_the_memory() {
    let text: String =
        (0..20).map(|n| format!("agent A{n} {{ beliefs a, b; goals [a], [b]; }}")).collect();
    let done = on_standard_input("quick - --max-memory 40", text.as_bytes());
    assert!(done.status == Some(3) && done.stderr.contains("outgrows the 40 MiB"), "{done:?}");
    assert!(done.stdout.contains("gave no results") && !done.stderr.contains("vgoal quick"));
}

#[cfg(target_os = "linux")]
#[test]
fn many_threads_fit_under_a_limit_of_address_space() {
    let script = "ulimit -v 2097152 && exec \"$0\" verify fixtures/warehouse.vgoal \
                  --goals A1=g1,g2,g1 --goals A2=g2,g1,g1 --threads 16";
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_vgoal")]).current_dir(repository());
    let done = finish(&mut shell);
    assert_eq!(done.status, Some(0), "{done:?}");
}

#[test]
fn a_run_that_is_too_long_to_show_gets_no_useless_advice() {
    let text = "agent A { goals [g]; } actions { a-goal-g implies on and off; }
                effects { on: on implies lit; off: off implies not lit; }";
    let done = on_standard_input("simulate - --cycles 200000", text.as_bytes());
    assert!(done.stdout.contains("100,000 cycles, the most") && !done.stdout.contains("--cycles"));
}
