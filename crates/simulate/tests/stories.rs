//! Short traces, stuck runs and budgets.

use vgoal_budget::{Budget, Exhausted};
use vgoal_explorer::Explorer;
use vgoal_semantics::Program;
use vgoal_semantics::trace::Trace;
use vgoal_simulate::{Ending, estimate, estimate_within, simulate, simulate_within};
use vgoal_testkit::{random_spec, random_timing};
use vgoal_verify::{Options, verify};

const COIN: &str = "agent A { goals [done]; }
    actions { a-goal-done implies win and retry; }
    effects { win: win implies done; retry: retry implies tried; }
    probabilities { win = 0.1; retry = 0.9; }";

fn told_from(trace: &Trace, first: usize) -> Vec<String> {
    trace.steps_from(first).map(|frame| format!("{frame:?}")).collect()
}

#[test]
fn a_short_trace_tells_what_the_states_do() {
    let mut short_ones = 0;
    for seed in 0..150 {
        let timing = if seed % 2 == 0 { random_timing(seed) } else { String::new() };
        let program = Program::from_text(&(random_spec(seed) + &timing)).unwrap();
        let Ok(whole) = simulate(&program, seed, 150) else { continue };
        let short = simulate_within(&program, seed, 150, &Budget::default()).unwrap();
        assert_eq!(whole.trace.frames.len(), short.trace.frame_count());
        for first in [0, 1, 64, 65, whole.trace.frames.len()] {
            assert_eq!(told_from(&whole.trace, first), told_from(&short.trace, first), "{seed}");
        }
        short_ones += usize::from(short.trace.frames.len() < whole.trace.frames.len());
    }
    assert!(short_ones > 5, "{short_ones}");
}

#[test]
fn a_run_that_is_called_stuck_despite_hiccups_can_never_finish() {
    let mut options = Options::default();
    options.explore.max_states = Some(2_000);
    let (mut stuck, mut slow) = (0, 0);
    for seed in 0..300 {
        let text = random_spec(seed) + &random_timing(seed);
        let program = Program::from_text(&text).unwrap();
        let verified = verify(&Explorer::new(&program), &program, &options);
        let Some(verified) = verified.ok().filter(|verified| verified.complete) else { continue };
        let run = simulate(&program, seed, 12).unwrap();
        slow += usize::from(run.ending == Ending::CutOff);
        if program.is_lockstep() || !matches!(run.ending, Ending::Stuck(_)) {
            continue;
        }
        stuck += 1;
        assert!(verified.result("no_trap").unwrap().is_false(), "{text}");
        // With more cycles it is the same run, which would finish if it could.
        let longer = simulate(&program, seed, 500).unwrap();
        assert!(matches!(longer.ending, Ending::Stuck(_)), "{text}");
    }
    assert!(stuck > 10 && slow > 0, "{stuck} stuck, {slow} cut off");
}

#[test]
fn a_run_that_only_waits_long_is_not_stuck() {
    let program = Program::from_text(&format!("{COIN} timing {{ wait = 0.9999; }}")).unwrap();
    let estimates = estimate(&program, 0, 20, 50, &|_| {}).unwrap();
    assert_eq!((estimates.stuck, estimates.cut_off), (0, 20));
}

#[test]
fn a_stopped_estimate_is_that_of_the_first_runs() {
    let program = Program::from_text(COIN).unwrap();
    let (budget, canceller) = Budget::default().cancellable();
    let mut indexes = 0..1_000_000;
    let stopped =
        estimate_within(&program, 7, &mut indexes, 100, &|_| canceller.cancel(), &budget).unwrap();
    assert_eq!(stopped.stopped, Some(Exhausted::Cancelled));
    assert!(stopped.runs < 1_000_000);
    assert_eq!(stopped.numbers, estimate(&program, 7, stopped.runs, 100, &|_| {}).unwrap().numbers);

    let none = estimate_within(&program, 7, &mut (0..9), 100, &|_| {}, &budget).unwrap();
    assert_eq!((none.runs, none.numbers.len()), (0, 0));
    let run = simulate_within(&program, 7, 100, &budget).unwrap();
    assert_eq!((run.stopped, run.trace.frame_count()), (Some(Exhausted::Cancelled), 1));
}
