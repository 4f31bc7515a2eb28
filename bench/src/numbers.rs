//! Chains that are hard to solve, and a decision process.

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
    Ok(vec![bench.race(
        "all ranges of weather-4; Storm builds and checks a native PRISM model",
        own,
        &model,
        1,
        AtLeast(2.0),
    )?])
}
