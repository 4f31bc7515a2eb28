//! Sweeps by simulation, pooled shards and quantiles, as a user asks for them.

use crate::run::{finish, on_standard_input, vgoal};

const PATROL: &str = "fixtures/patrol.vgoal --pctl 'response(true, false)' --allow never-fired";

#[test]
fn a_seed_gives_one_table_on_any_threads_and_shards() {
    let table = |flags: &str| {
        let line = "sweep fixtures/lift.vgoal --vary Timeout=1:3:1 --vary N=1,2 --runs 40 --seed 3";
        let done = finish(&mut vgoal(&format!("{line} --only alone,in_time,cycles {flags}")));
        assert_eq!(done.status, Some(0), "{done:?}");
        Vec::from_iter(done.stdout.lines().map(str::to_owned))
    };
    let whole = table("--threads 1");
    assert_eq!(
        whole[0],
        "Timeout,N,cycles,cycles_low,cycles_high,alone_broken,in_time,in_time_low,in_time_high"
    );
    assert_eq!(whole, table("--threads 3"));
    let [odd, even] = ["--shard 1/2", "--shard 2/2"].map(table);
    assert_eq!(
        Vec::from_iter(odd[1..].iter().zip(&even[1..]).flat_map(|(a, b)| [a.clone(), b.clone()])),
        whole[1..]
    );
}

#[test]
fn shards_pool_into_the_whole_and_nothing_else_does() {
    let folder = tempfile::tempdir().unwrap();
    let shard = |index: usize, seed: u64| {
        let path = folder.path().join(format!("{index}-{seed}.json"));
        let line = format!(
            "simulate {PATROL} --runs 30 --cycles 80 --seed {seed} --shard {index}/3 --json"
        );
        std::fs::write(&path, finish(&mut vgoal(&line)).stdout).unwrap();
        path
    };
    let [a, b, c] = [0, 1, 2].map(|index| shard(index, 4));
    let pool = |flags: &str, files: &[&std::path::Path]| {
        finish(vgoal(&format!("simulate {flags} --pool")).args(files))
    };
    let whole = finish(&mut vgoal(&format!("simulate {PATROL} --runs 30 --cycles 80 --seed 4")));
    assert!(whole.stdout.contains("In `pctl1`, waits do not end in 30 of 30 runs"), "{whole:?}");
    assert_eq!(pool(PATROL, &[&c, &a, &b]).stdout, whole.stdout);
    pool(PATROL, &[&a, &b]).assert_refused(2, "shard 2/3 is missing");
    pool(PATROL, &[&a, &b, &b]).assert_refused(2, "are the same shard");
    pool(PATROL, &[&a, &b, &shard(2, 5)]).assert_refused(2, "has another seed");
    pool("fixtures/patrol.vgoal", &[&a, &b, &c]).assert_refused(2, "another set of properties");
    pool("fixtures/lift.vgoal", &[&a, &b, &c]).assert_refused(2, "another version");
}

#[test]
fn each_command_answers_a_quantile_or_a_response_or_says_that_it_does_not() {
    let text = "param p = 0.5; agent A { goals [quantile]; } actions { a-goal-quantile implies go and response; }
        effects { go: go implies quantile; response: response; } probabilities { go = p; response = 1 - p; }
        properties {
          pctl q: quantile(k, P>=0.75 [F<=k A.quantile]);
          pctl r: response(!A.quantile, A.quantile);
          pctl b: P>=1 [G P>=0.9 [F<=2 final]];
        }";
    let cases: [(&str, &[&str]); 6] = [
        ("verify -", &["q  2 ", "only random runs give response times", "the probability is 0.75"]),
        ("sweep - --vary p=0,0.25 --only q", &["0,infinity\n0.25,5.0"]),
        ("sweep - --vary p=1 --runs 2 --only r", &["p,r_p50,r_p90,r_p99\n1,1,1,1"]),
        ("prove - --all", &["it takes numbers", "only random runs give response times"]),
        ("simulate - --runs 9", &["Response times of r", "random runs give no exact quantile"]),
        ("export - --format drn", &["holds no quantiles or response times"]),
    ];
    for (line, phrases) in cases {
        let done = on_standard_input(line, text.as_bytes());
        let all = Vec::from_iter(
            (done.stdout + &done.stderr)
                .split(' ')
                .filter(|word| !word.is_empty())
                .map(str::to_owned),
        );
        let all = all.join(" ").replace("\n ", " ");
        phrases.iter().for_each(|phrase| {
            assert!(all.contains(&phrase.replace("  ", " ")), "{phrase} in {all}")
        });
    }
    let taken = text.replace("param p = 0.5;", "param p = 0.5; const k = 3;");
    on_standard_input("check -", taken.as_bytes()).assert_refused(2, "`k` is a param or a const");
    for slip in
        ["response(A.quantile, F final)", "response(true, final) <= 20", "quantile(0.9, F final)"]
    {
        let done = on_standard_input(&format!("verify - --pctl '{slip}'"), text.as_bytes());
        done.assert_refused(
            2,
            &format!(
                "the whole property must be `{}",
                if slip.starts_with('q') { "quantile(k" } else { "response(a" }
            ),
        );
    }
    let only = on_standard_input("simulate - --runs 3 --only r --require-all", text.as_bytes());
    assert_eq!(only.status, Some(0), "{only:?}");
    let nested = text.replace("response(!A.quantile,", "response(P>0 [F final],");
    on_standard_input("check -", nested.as_bytes()).assert_refused(2, "must be about one state");
}
