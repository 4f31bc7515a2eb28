//! Long-run estimates, approximate intervals, response times and pools, against exact results.

use vgoal_explorer::Explorer;
use vgoal_semantics::Program;
use vgoal_simulate::{Estimates, Length, estimate, estimate_part, pool};
use vgoal_verify::{Options, Value, verify};

/// Each robot gets a job now and then, and finishes it with probability 0.3 in a cycle.
const SHOP: &str = r#"
    endless;
    environment R[i in 1..2] { beliefs on; }
    actions { not busy implies take and rest; busy implies finish and toil; }
    effects { take: take implies busy; rest: rest; finish: finish implies not busy; toil: toil; }
    probabilities { take = 0.2; rest = 0.8; finish = 0.3; toil = 0.7; }
    rewards { jobs: finish = 1; }
    properties {
      pctl both: S=? [R1.busy & R2.busy];
      pctl rate: R{"jobs"}=? [S];
      pctl early: R{"jobs"}=? [C<=30];
      pctl job: forall r in R. response(r.busy, !r.busy);
      ctl never: AG !(R1.busy & R2.busy);
    }"#;

fn exact(program: &Program, name: &str) -> f64 {
    let verification = verify(&Explorer::new(program), program, &Options::default()).unwrap();
    let Some(Value::Number(number)) = verification.result(name).unwrap().value() else {
        panic!("{name}")
    };
    number
}

fn runs(text: &str, count: usize, cycles: usize) -> Estimates {
    estimate(&Program::from_text(text).unwrap(), 1, count, cycles, &|_| {}).unwrap()
}

#[test]
fn approximate_intervals_hold_the_true_value_about_nineteen_times_in_twenty() {
    const SEEDS: u64 = 400;
    let program = Program::from_text(SHOP).unwrap();
    let truths = ["early", "both", "rate"].map(|name| (name, exact(&program, name)));
    let (mut hits, mut alarms) = ([0; 3], 0);
    for seed in 0..SEEDS {
        let estimates = estimate(&program, seed, 12, 120, &|_| {}).unwrap();
        for ((own, (name, truth)), hits) in estimates.own_numbers.iter().zip(truths).zip(&mut hits)
        {
            let interval = own.approximate.filter(|_| own.name == name).unwrap();
            *hits += u64::from((interval.low..=interval.high).contains(&truth));
            alarms += u64::from(own.long_run.is_some_and(|halves| halves.drifts));
            assert!(own.low <= own.value && own.value <= own.high);
        }
    }
    // Three standard deviations to either side of 380.
    assert!(hits.iter().all(|hits| (367..=393).contains(hits)), "{hits:?} of {SEEDS}");
    assert!(alarms < 20, "{alarms} false alarms");
}

#[test]
fn the_long_run_of_random_systems_is_near_the_exact_one() {
    let added = r#"properties { pctl rate: R{"cost"}=? [S]; pctl over: S=? [final]; }"#;
    let mut options = Options::default();
    options.explore.max_states = Some(200);
    let (mut open, mut misses) = (0, 0);
    for seed in 0..300 {
        let text = vgoal_testkit::random_spec(seed) + &vgoal_testkit::random_rewards(seed) + added;
        let program = Program::from_text(&text).unwrap();
        let found = verify(&Explorer::new(&program), &program, &options);
        let Some(found) = found.ok().filter(|found| found.complete) else { continue };
        for own in estimate(&program, seed, 60, 200, &|_| {}).unwrap().own_numbers {
            let Some(Value::Number(truth)) = found.result(&own.name).unwrap().value() else {
                panic!()
            };
            let interval = own.approximate.unwrap();
            let is_held = interval.low <= truth * 1.00001 && truth <= interval.high * 1.00001;
            open += usize::from(interval.low < interval.high);
            misses += usize::from(!is_held && !interval.is_doubtful);
            assert!(
                (own.value - truth).abs() < 0.25 * truth.max(1.0),
                "{own:?} for {truth} in\n{text}"
            );
        }
    }
    assert!(open > 20 && misses * 6 < open, "{misses} misses in {open}");
}

#[test]
fn runs_that_are_too_short_or_too_alike_are_flagged() {
    let wearing = SHOP.replace(
        "take = 0.2; rest = 0.8; finish = 0.3; toil = 0.7;",
        "take = 0.02; rest = 0.98; finish = 0.001; toil = 0.999;",
    );
    let both = &runs(&wearing, 2_000, 40).own_numbers[1];
    assert!(both.long_run.unwrap().drifts, "{both:?}");
    let rare = SHOP.replace("take = 0.2; rest = 0.8;", "take = 0.0001; rest = 0.9999;");
    assert!(runs(&rare, 50, 40).own_numbers[0].approximate.unwrap().is_doubtful);
}

#[test]
fn percentiles_are_the_exact_quantiles_although_short_runs_cut_long_waits_off() {
    let quantiles = ["0.5", "0.9", "0.99"].map(|share| {
        let asked = format!("properties {{ pctl q: quantile(k, P>=1 [G (R1.busy -> P>={share} [F<=k !R1.busy])]); }}");
        let program = Program::from_text(&(SHOP.to_owned() + &asked)).unwrap();
        Length::Exactly(exact(&program, "q") as u64)
    });
    assert_eq!(quantiles, [2, 7, 13].map(Length::Exactly));
    let times = &runs(SHOP, 60_000, 20).responses[0];
    assert!(times.all.open * 5 > times.all.count / 2, "{:?}", times.all);
    assert_eq!(times.all.percentiles[..2], quantiles[..2]);
    // 0.7^13 is 0.0097, so the last is within chance of the next.
    assert!((13.0..=14.0).contains(&times.all.percentiles[2].least()));
    assert_eq!(times.instances.len(), 2);
}

#[test]
fn an_instance_whose_waits_do_not_end_comes_first() {
    let text = SHOP
        .replace("beliefs on;", "beliefs me(i);")
        .replace("busy implies finish and toil;", "busy and me(1) implies finish and toil;");
    let times = &runs(&text, 20, 400).responses[0];
    let [(worst, starved), (_, served)] = &times.instances[..] else { panic!("{times:?}") };
    assert_eq!((worst.as_str(), starved.unending, served.unending), ("r = R2", 20, 0));
    assert!(matches!(starved.percentiles[0], Length::AtLeast(380..)), "{starved:?}");

    let ended = "agent A { goals [there]; } actions { a-goal-there implies go; } effects { go: go implies there; }
        properties { pctl a: response(true, A.there); pctl b: response(A.there, false); }";
    let longest =
        Vec::from_iter(runs(ended, 3, 50).responses.iter().map(|times| times.all.longest));
    assert_eq!(longest, [Length::Exactly(1), Length::Infinite]);
}

#[test]
fn pooled_parts_give_what_the_whole_does() {
    let program = Program::from_text(SHOP).unwrap();
    let part = |first, cycles| {
        estimate_part(&program, 5, &mut (first..90).step_by(4), cycles, &|_| {})
            .unwrap()
            .totals()
            .clone()
    };
    let pooled = pool(&program, &[3, 0, 2, 1].map(|first| part(first, 60))).unwrap();
    let whole = estimate(&program, 5, 90, 60, &|_| {}).unwrap();
    assert_eq!(
        (pooled.runs, &pooled.invariants, &pooled.responses),
        (90, &whole.invariants, &whole.responses)
    );
    for (a, b) in pooled.own_numbers.iter().zip(&whole.own_numbers) {
        let ends =
            |own: &vgoal_simulate::OwnEstimate| [own.value, own.low, own.approximate.unwrap().high];
        assert!(
            ends(a).into_iter().zip(ends(b)).all(|(a, b)| (a - b).abs() < 1e-12),
            "{a:?}, {b:?}"
        );
    }
    assert!(pool(&program, &[part(0, 60), part(1, 61)]).is_none());
}
