//! Confidence intervals that keep their promise for every distribution and any number of runs.

/// The least share of estimates whose interval holds the true value.
pub const CONFIDENCE: f64 = 0.95;
/// How often the truth may lie beyond one given end.
const RISK: f64 = (1.0 - CONFIDENCE) / 2.0;

/// The largest value from 0 to `high` that is still `too_low`, from below.
pub(crate) fn bisect(mut high: f64, too_low: impl Fn(f64) -> bool) -> f64 {
    let mut low = 0.0;
    for _ in 0..64 {
        let middle = (low + high) / 2.0;
        if too_low(middle) { low = middle } else { high = middle }
    }
    low
}

/// The probability of at least `hits` in `runs` tries, each with the chance `p`.
fn binomial_tail(hits: usize, runs: usize, p: f64) -> f64 {
    const NEGLIGIBLE: f64 = 1e-18;
    // The terms are taken relative to the largest, so no factorial is needed.
    let mode = (((runs + 1) as f64 * p) as usize).min(runs);
    let ratio = |k: usize| (runs - k) as f64 / (k + 1) as f64 * p / (1.0 - p);
    let upwards = (mode..runs).scan(1.0, |term, k| {
        *term *= ratio(k);
        (*term > NEGLIGIBLE).then_some((k + 1, *term))
    });
    let downwards = (0..mode).rev().scan(1.0, |term, k| {
        *term /= ratio(k);
        (*term > NEGLIGIBLE).then_some((k, *term))
    });
    let (mut tail, mut all) = (0.0, 0.0);
    for (k, term) in upwards.chain(downwards).chain([(mode, 1.0)]) {
        all += term;
        tail += if k >= hits { term } else { 0.0 };
    }
    tail / all
}

/// The lower end of Clopper and Pearson's interval for a probability.
pub(crate) fn least_share(hits: usize, runs: usize) -> f64 {
    bisect(hits as f64 / runs as f64, |p| binomial_tail(hits, runs, p) < RISK)
}

/// Its upper end.
pub(crate) fn greatest_share(hits: usize, runs: usize) -> f64 {
    1.0 - least_share(runs - hits, runs)
}

/// How often each value was seen.
type Histogram = [(f64, usize)];

fn mean(seen: &Histogram) -> f64 {
    let sum: f64 = seen.iter().map(|&(value, count)| value * count as f64).sum();
    sum / seen.iter().map(|&(_, count)| count).sum::<usize>() as f64
}

/// A lower bound on the mean of a quantity that is never negative.
///
/// If the mean is at most `m`, staking a share of one's wealth on `value / m` in each run is no
/// winning game, and so multiplies it by `1 / RISK` with a probability of at most `RISK` (Markov).
pub(crate) fn least_mean(seen: &Histogram) -> f64 {
    const STAKES: i32 = 16;
    let wealth = |m: f64, stake: f64| {
        let gain = |value: f64| (stake * (value / m - 1.0)).ln_1p();
        seen.iter().map(|&(value, count)| count as f64 * gain(value)).sum::<f64>().exp()
    };
    bisect(mean(seen), |m| {
        let total: f64 = (0..STAKES).map(|halvings| wealth(m, 0.5f64.powi(halvings))).sum();
        total / f64::from(STAKES) >= 1.0 / RISK
    })
}

/// An upper bound on the mean of a quantity that never exceeds `most`.
pub(crate) fn greatest_mean(seen: &Histogram, most: f64) -> f64 {
    most - least_mean(&Vec::from_iter(seen.iter().map(|&(value, count)| (most - value, count))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_match_the_tables() {
        let near = |found: f64, expected: f64| assert!((found - expected).abs() < 1e-4, "{found}");
        near(least_share(5, 20), 0.0866);
        near(greatest_share(5, 20), 0.4910);
        near(greatest_share(0, 200), 1.0 - RISK.powf(1.0 / 200.0));
        assert_eq!((least_share(0, 7), greatest_share(7, 7)), (0.0, 1.0));
    }

    /// The exact chance that an end misses, for a run that takes 1 cycle, or 50 with the chance `p`.
    #[test]
    fn no_end_misses_more_often_than_it_may() {
        const RUNS: usize = 30;
        for p in [0.005, 0.05, 0.5, 0.95] {
            let truth = 1.0 + 49.0 * p;
            let mut misses = [0.0; 4];
            for hits in 0..=RUNS {
                let seen = Vec::from_iter(
                    [(1.0, RUNS - hits), (50.0, hits)].into_iter().filter(|entry| entry.1 > 0),
                );
                let missed = [
                    least_mean(&seen) > truth,
                    greatest_mean(&seen, 50.0) < truth,
                    least_share(hits, RUNS) > p,
                    greatest_share(hits, RUNS) < p,
                ];
                let chance = binomial_tail(hits, RUNS, p) - binomial_tail(hits + 1, RUNS, p);
                misses
                    .iter_mut()
                    .zip(missed)
                    .for_each(|(sum, missed)| *sum += chance * f64::from(missed));
            }
            assert!(misses.iter().all(|&chance| chance <= RISK), "{misses:?} at {p}");
        }
    }
}
