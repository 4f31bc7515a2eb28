//! Chains that are hard to solve, and a decision process.

use std::path::Path;

use anyhow::{Context, ensure};

use crate::generate;
use crate::harness::Target::{AtLeast, AtMost};
use crate::harness::{Bench, Row, Rows, SLOW_ROUNDS};
use crate::measure::in_turn;

pub(crate) fn hard_chains(bench: &Bench) -> Rows {
    let tie = generate::walk(&[31, 31], 15) + "properties { pctl tie: P>=0.5 [F Bot.dock]; }";
    // With the value of `dock` where a closed form or a direct solve gives it, and the most seconds.
    let cases = [
        (
            "four wandering robots, faults of 1e-4",
            generate::WANDERING.into(),
            "--param p=1e-4",
            Some(2.0 / 3.0),
            3.0,
        ),
        (
            "four wandering robots, faults of 1e-6",
            generate::WANDERING.into(),
            "--param p=1e-6",
            Some(2.0 / 3.0),
            3.0,
        ),
        (
            "a walk on a floor of 300 by 300",
            generate::walk(&[300; 2], 100),
            "",
            Some(0.54001027067),
            3.0,
        ),
        ("a walk on a floor of 500 by 500", generate::walk(&[500; 2], 166), "", None, 30.0),
        ("a walk in a cube of 40", generate::walk(&[40; 3], 13), "", None, 30.0),
        ("an exact tie on a floor of 31 by 31", tie, "", Some(0.5), 3.0),
        ("ten billion steps of a try", generate::TRIES.into(), "", Some(0.99995460007), 3.0),
    ];
    let row = |(work, text, flags, expected, most): (&str, String, &str, Option<f64>, f64)| {
        let [own] = in_turn(SLOW_ROUNDS, [bench.verify(flags, &bench.file("hard.vgoal", &text)?)])?;
        let found = own.number("dock").context("`dock` is missing")?;
        ensure!(
            expected.is_none_or(|known| (found / known - 1.0).abs() < 1e-6),
            "{work} gives {found}"
        );
        Ok(Row::new(work, &own, own.seconds, " s", AtMost(most)))
    };
    cases.into_iter().map(row).collect()
}

pub(crate) fn choices(bench: &Bench) -> Rows {
    let numbers = [
        r#"P{}=? [!"halted" U (!"halted" & "final")];"#,
        r#"P{}=? [F "halted"];"#,
        r#"P{}=? [F "final"];"#,
        r#"R{}=? [F "final"];"#,
    ];
    let ends =
        numbers.iter().flat_map(|number| ["min", "max"].map(|end| number.replace("{}", end)));
    bench.file("weather.props", &String::from_iter(ends))?;
    let own = bench.verify("", &bench.file("weather.vgoal", generate::WEATHER)?);
    let model = bench.file("weather.nm", &generate::weather_for_storm())?;
    let work = "all ranges of weather-4; Storm builds and checks a native PRISM model";
    let race = bench.race(work, own, &model, 1, AtLeast(10.0))?;
    let memory = Row {
        work: "the same, in memory".into(),
        compared_with: String::new(),
        result: race.peak_bytes / 1e9,
        unit: " GB",
        target: AtMost(0.8),
        ..race
    };
    Ok(vec![race, memory])
}

pub(crate) fn bounded(bench: &Bench) -> Rows {
    let gusts = "rewards { gusts: blow = 1; }";
    let for_storm =
        generate::weather_for_storm() + "\nrewards \"gusts\" [blow] true : 1; endrewards";
    let model = bench.file("bounded.nm", &for_storm)?;
    let questions = [
        ("Pmax=? [F<=200 final]", r#"Pmax=? [F<=200 "final"]"#),
        (r#"R{"gusts"}max=? [C<=200]"#, r#"R{"gusts"}max=? [C<=200]"#),
    ];
    let row = |(ours, theirs): (&str, &str)| {
        bench.file("bounded.props", theirs)?;
        let text = format!("{} {gusts} properties {{ pctl it: {ours}; }}", generate::WEATHER);
        let own = bench.verify("--only it", &bench.file("bounded.vgoal", &text)?);
        let [own, storm] = bench.beside_storm(own, "it", &model, 1)?;
        let work = format!("checking `{ours}` on weather-4");
        let row = Row::new(work, &own, storm.checking / own.checking, "× as fast", AtLeast(3.0));
        Ok(Row { seconds: own.checking, ..row.against("Storm", storm.checking) })
    };
    questions.into_iter().map(row).collect()
}

pub(crate) fn long_run(bench: &Bench) -> Rows {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("protocols/agv.vgoal");
    let model = bench.folder.path().join("agv.drn");
    let mut export = bench.vgoal("export --format drn --param N=3", &file);
    export.arg("-o").arg(&model);
    in_turn(1, [export])?;
    bench.file("agv.props", r#"R{"delivered"}=? [S]"#)?;
    let verify = || bench.verify("--param N=3", &file);
    let [own] = in_turn(SLOW_ROUNDS, [verify()])?;
    let work = "checking `agv` of 3, with its long-run reward";
    let checking = Row::new(work, &own, own.checking / own.exploring, "× the time", AtMost(2.0));
    let [whole, storm] = bench.beside_storm(verify(), "throughput", &model, 1)?;
    let work = "`agv` of 3; Storm loads our DRN and checks that reward";
    let race = Row::new(work, &whole, storm.seconds / whole.seconds, "× as fast", AtLeast(10.0));
    Ok(vec![
        Row { seconds: own.checking, ..checking.against("exploring", own.exploring) },
        race.against("Storm", storm.seconds),
    ])
}
