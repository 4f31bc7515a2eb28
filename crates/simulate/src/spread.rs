//! The ordinary interval of a mean, from the spread between runs.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};

use serde::{Deserialize, Serialize};

use crate::intervals::bisect;

/// Student's interval. It is approximate, since runs are not normally distributed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Approximate {
    /// The lower end.
    pub low: f64,
    /// The upper end.
    pub high: f64,
    /// Whether so few runs differ from the others that it means little.
    pub is_doubtful: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Spread {
    count: f64,
    mean: f64,
    /// The sum of the squared distances from the mean.
    squares: f64,
}

impl Spread {
    pub(crate) fn count(&mut self, value: f64) {
        self.merge(&Self { count: 1.0, mean: value, squares: 0.0 });
    }

    /// By Chan's formula, which keeps a small spread of large values.
    pub(crate) fn merge(&mut self, other: &Self) {
        if other.count > 0.0 {
            let (distance, share) =
                (other.mean - self.mean, other.count / (self.count + other.count));
            self.squares += other.squares + distance * distance * self.count * share;
            self.mean += distance * share;
            self.count += other.count;
        }
    }

    pub(crate) fn mean(&self) -> f64 {
        self.mean
    }

    /// Half the width of the interval. One run has none.
    pub(crate) fn margin(&self, confidence: f64) -> Option<f64> {
        let freedom = self.count - 1.0;
        let margin =
            || student(freedom as u64, confidence) * (self.squares / freedom / self.count).sqrt();
        (freedom >= 1.0).then(margin).filter(|margin| margin.is_finite())
    }
}

/// The `t` such that Student's distribution lies between `-t` and `t` with this probability.
fn student(freedom: u64, confidence: f64) -> f64 {
    /// Beyond this, `t` shrinks by less than a thousandth.
    const MANY: u64 = 2_000;
    let freedom = freedom.min(MANY);
    // With `t = sqrt(freedom) tan(angle)`, the probability is a finite sum of powers of the cosine.
    let probability = |angle: f64| {
        let (sine, cosine) = angle.sin_cos();
        let is_odd = freedom % 2 == 1;
        let (mut term, mut sum) = (if is_odd { cosine } else { 1.0 }, 0.0);
        for power in (freedom % 2..freedom - 1).step_by(2) {
            sum += term;
            term *= cosine * cosine * (power + 1) as f64 / (power + 2) as f64;
        }
        if is_odd { FRAC_2_PI * (angle + sine * sum) } else { sine * sum }
    };
    (freedom as f64).sqrt() * bisect(FRAC_PI_2, |angle| probability(angle) < confidence).tan()
}

#[test]
fn students_t_matches_the_tables() {
    let table = [(1, 12.706), (2, 4.303), (3, 3.182), (10, 2.228), (29, 2.045), (1 << 30, 1.961)];
    for (freedom, expected) in table {
        assert!((student(freedom, 0.95) - expected).abs() < 1e-3, "{freedom}");
    }
}
