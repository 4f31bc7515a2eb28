//! The real NuSMV and Storm.

use std::process::Command;

use vgoal_external::Tool;

use crate::run::{files_in, finish, vgoal};

const EXPORTS: &str = "crates/cli/tests/cases/commands/exports.vgoal";

#[test]
#[cfg_attr(any(no_nusmv, no_storm), ignore = "needs NuSMV and Storm; see `cargo xtask tools`")]
fn all_engines_agree_on_every_fixture() {
    let cases = ["results", "corners", "commands", "questions"]
        .map(|group| files_in(&format!("crates/cli/tests/cases/{group}"), &["vgoal"]));
    for file in [files_in("fixtures", &["vgoal"]), cases.concat()].concat() {
        let done = finish(vgoal("verify --engine all --json").arg(&file));
        let report = done.json();
        let safety = report["results"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|result| result["name"] == "safety");
        assert_eq!(
            Vec::from_iter(safety.map(|result| &result["engine"])),
            ["builtin", "nusmv", "storm"]
        );
        assert!(matches!(done.status, Some(0 | 1)), "{done:?}");
    }
}

#[test]
#[cfg_attr(any(no_nusmv, no_storm), ignore = "needs NuSMV and Storm; see `cargo xtask tools`")]
fn nusmvs_counterexamples_are_told_as_stories() {
    for (flags, words) in [
        ("fixtures/collision.vgoal", "Why: North lacks the safety atom clear"),
        (
            "fixtures/collision.vgoal --no-minimize --ctl 'AF final'",
            "ctl1 fails on this endless run",
        ),
        ("fixtures/livelock.vgoal", "-- cycles 2 to 3 repeat for ever --"),
        ("fixtures/overheat.vgoal --any-goals", "To see it again: --goals Welder=seam,seam,seam"),
        ("fixtures/doomed.vgoal", "not checked: NuSMV answers only CTL"),
    ] {
        let done = finish(&mut vgoal(&format!("verify --engine nusmv {flags}")));
        assert!(done.status == Some(1) && done.stdout.contains(words), "{done:?}");
    }
    assert_eq!(finish(&mut vgoal("quick fixtures/deadlock.vgoal --engine all")).status, Some(1));
}

#[test]
#[cfg_attr(any(no_nusmv, no_storm), ignore = "needs NuSMV and Storm; see `cargo xtask tools`")]
fn exported_files_load_unchanged() {
    const LOAD: &str = "import stormpy as s, sys
model, text = sys.argv[1], open(sys.argv[1].rsplit('.', 1)[0] + '.props').read()
if model.endswith('.drn'):
    chain, properties = s.build_model_from_drn[s.Rational](model), s.parse_properties(text)
else:
    program = s.io.parse_prism_program(model)
    chain, properties = s.build_model[s.Rational](program), s.parse_properties(text, program)
results = {str(p).split(':')[0].strip('(\" )'): s.model_checking(chain, p) for p in properties}
value = lambda name: results[name].get_value(chain.initial_states[0])
print(len(results), value('cycles'), value('one_minus_min'))";
    let folder = tempfile::tempdir().unwrap();
    for (name, flags) in
        [("a.pm", "prism"), ("b.pm", "prism --minimize"), ("c.drn", "drn"), ("d.smv", "smv")]
    {
        let file = folder.path().join(name);
        assert_eq!(
            finish(vgoal(&format!("export {EXPORTS} --format {flags} -o")).arg(&file)).status,
            Some(0)
        );
        if flags == "smv" {
            let done = finish(Command::new(Tool::Nusmv.locate().unwrap()).arg(&file));
            assert_eq!(done.stdout.matches(" is true").count(), 6, "{done:?}");
        } else {
            // The longer of two waits with mean 3 has mean 21/5.
            // Both are over in two cycles with (5/9)^2.
            let done =
                finish(Command::new(Tool::Storm.locate().unwrap()).args(["-c", LOAD]).arg(&file));
            assert_eq!(done.stdout, "11 21/5 25/81\n", "{done:?}");
        }
    }
    let properties = std::fs::read_to_string(folder.path().join("a.props")).unwrap();
    insta::with_settings!({
        snapshot_path => "../snapshots",
        prepend_module_to_snapshot => false,
        omit_expression => true,
    }, {
        insta::assert_snapshot!("exported-properties", properties);
    });
}
