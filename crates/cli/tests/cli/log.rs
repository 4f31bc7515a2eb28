//! What `-v` tells.

use crate::run::{on_standard_input, without_timings};

const COUNT: &str = "const K = 3;
    agent A { beliefs at(0); goals [at(K)]; }
    actions { forall k. at(k) and k < K implies go(k); }
    effects { go: forall k. go(k) implies at(k + 1) and not at(k); }
    properties { ctl arrives: AF A.at(K); }";

#[test]
fn verbose_logs_each_property_and_leaves_the_results_alone() {
    let quiet = on_standard_input("verify -", COUNT.as_bytes());
    let verbose = on_standard_input("verify - -v", COUNT.as_bytes());
    for line in ["checking arrives", "finished arrives"] {
        assert!(verbose.stderr.contains(line), "{verbose:?}");
        assert!(!quiet.stderr.contains(line), "{quiet:?}");
    }
    assert!(quiet.stdout.contains("arrives"), "{quiet:?}");
    assert_eq!(without_timings(&verbose.stdout), without_timings(&quiet.stdout));
    assert_eq!(verbose.status, quiet.status);
}
