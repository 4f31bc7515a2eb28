//! The shards of a command make up its whole.

use crate::run::{finish, vgoal};

#[test]
fn those_of_a_sweep_have_its_rows_and_its_header() {
    // A weight is negative at the last two values, so the shards 5 and 6 of 8 have only skipped points.
    let sweep = "sweep fixtures/crossing.vgoal --vary p_blind=0,0.1,0.2,0.3,2,3";
    let whole = finish(&mut vgoal(sweep)).stdout;
    let (header, rows) = whole.split_once('\n').unwrap();
    for (first, count) in [(0, 3), (1, 3), (1, 8)] {
        let mut found = Vec::new();
        for index in first..first + count {
            let done = finish(&mut vgoal(&format!("{sweep} --shard {index}/{count}")));
            assert_eq!(
                (done.status, done.stdout.lines().next()),
                (Some(0), Some(header)),
                "{done:?}"
            );
            found.extend(done.stdout.lines().skip(1).map(str::to_owned));
        }
        found.sort();
        assert_eq!(found, Vec::from_iter(rows.lines()));
    }
}

#[test]
fn the_report_of_an_empty_one_gives_no_verdict() {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("report.html");
    let sweep = "sweep fixtures/doomed.vgoal --vary p_gust=0,1 --only no_trap --shard 3/4 --report";
    assert_eq!(finish(vgoal(sweep).arg(&page)).status, Some(0));
    let page = std::fs::read_to_string(page).unwrap();
    assert!(page.contains("no point was checked") && !page.contains("at every point"));
}

#[test]
fn those_of_an_estimate_have_its_runs() {
    let counts = |flags: &str| {
        let report = finish(&mut vgoal(&format!(
            "simulate fixtures/doomed.vgoal --runs 100 --json {flags}"
        )))
        .json();
        let runs = report["runs"].as_f64().unwrap();
        let totals = report["estimates"]
            .as_array()
            .unwrap()
            .iter()
            .map(|own| own["value"].as_f64().unwrap() * runs);
        Vec::from_iter(totals.chain([runs]).map(|total| total.round() as u64))
    };
    let parts = ["--shard 0/3", "--shard 1/3", "--shard 2/3"].map(counts);
    let sums = (0..parts[0].len()).map(|index| parts.iter().map(|part| part[index]).sum::<u64>());
    assert_eq!(Vec::from_iter(sums), counts(""));
    assert_eq!(counts("--shard 3/3"), parts[0]);

    for flags in ["--runs 2 --shard 1/3", "--shard 1/3"] {
        assert_eq!(
            finish(&mut vgoal(&format!("simulate fixtures/doomed.vgoal {flags}"))).status,
            Some(2)
        );
    }
}

#[test]
fn those_of_a_quick_search_have_its_scenarios() {
    let numbers = |flags: &str| {
        let report = finish(&mut vgoal(&format!(
            "quick fixtures/warehouse.vgoal --goals A1=g1,g2 --goals A2=g2,g1 --json {flags}"
        )))
        .json();
        Vec::from_iter(
            report["scenarios"]
                .as_array()
                .unwrap()
                .iter()
                .map(|scenario| scenario["number"].as_u64().unwrap()),
        )
    };
    assert_eq!(numbers(""), [1, 2, 3, 4, 5, 6, 7]);
    assert_eq!(
        [1, 2, 3, 0].map(|index| numbers(&format!("--shard {index}/3"))),
        [&[1, 4, 7][..], &[2, 5], &[3, 6], &[3, 6]]
    );
}
