//! Krylov methods for a step that may vary. They promise nothing, so their results are checked.

use crate::meter::Meter;

/// The most directions that are kept at a time.
pub(super) const MOST_KEPT: usize = 8;

/// What the residual is made orthogonal to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Method {
    /// The directions, as in conjugate gradients. It may diverge if the matrix is far from symmetric.
    Galerkin,
    /// Their images, so that it shrinks. It may stall, since the way to a smooth solution leads
    /// through rough residuals.
    LeastResidual,
}

impl Method {
    fn pick<'v>(self, direction: &'v [f64], image: &'v [f64]) -> &'v [f64] {
        if self == Self::Galerkin { direction } else { image }
    }
}

pub(super) struct Guess {
    pub(super) values: Vec<f64>,
    pub(super) is_converged: bool,
    /// The largest residual, as a share of that at the start.
    pub(super) reduction: f64,
    pub(super) steps: usize,
}

impl Guess {
    pub(super) fn exactly(values: Vec<f64>) -> Self {
        Self { values, is_converged: true, reduction: 0.0, steps: 1 }
    }
}

/// The memory that it takes for so many unknowns.
pub(super) fn bytes(unknowns: usize) -> usize {
    (2 * MOST_KEPT + 6) * size_of::<f64>() * unknowns
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, last_a), (b, last_b)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..8 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum::<f64>() + last_a.iter().zip(last_b).map(|(a, b)| a * b).sum::<f64>()
}

fn add_multiple(sum: &mut [f64], factor: f64, other: &[f64]) {
    sum.iter_mut().zip(other).for_each(|(sum, other)| *sum += factor * other);
}

pub(super) fn largest(numbers: &[f64]) -> f64 {
    let larger = |most: f64, number: &f64| if number.abs() > most { number.abs() } else { most };
    let (chunks, last) = numbers.as_chunks::<8>();
    let lanes = chunks
        .iter()
        .fold([0.0; 8], |most, chunk| std::array::from_fn(|lane| larger(most[lane], &chunk[lane])));
    lanes.iter().chain(last).fold(0.0, larger)
}

/// From a residual, a direction in which to go, and its product with the matrix.
pub(super) type Step<'s> = &'s mut dyn FnMut(&[f64]) -> (Vec<f64>, Vec<f64>);

/// Solves `A x = constants`, until no equation is missed by more than `tolerance`. If the budget
/// runs out, the guess is what it has by then.
pub(super) fn solve(
    method: Method,
    constants: Vec<f64>,
    tolerance: f64,
    (most_steps, most_kept): (usize, usize),
    meter: &Meter<'_>,
    step: Step<'_>,
) -> Guess {
    // Squares of the numbers as they are might underflow.
    let scale = largest(&constants);
    let values = vec![0.0; constants.len()];
    if scale == 0.0 {
        return Guess::exactly(values);
    }
    let mut guess = Guess { values, is_converged: false, reduction: 1.0, steps: 0 };
    let mut residual = constants;
    residual.iter_mut().for_each(|entry| *entry /= scale);
    // Each direction with its image, and the product of that with what the method picks.
    let mut kept: Vec<(Vec<f64>, Vec<f64>, f64)> = Vec::new();

    while guess.steps < most_steps && !guess.is_converged && meter.work(residual.len()).is_some() {
        guess.steps += 1;
        let (mut direction, mut image) = step(&residual);
        for (old_direction, old_image, square) in &kept {
            let overlap = dot(&image, method.pick(old_direction, old_image)) / square;
            add_multiple(&mut direction, -overlap, old_direction);
            add_multiple(&mut image, -overlap, old_image);
        }
        let square = dot(method.pick(&direction, &image), &image);
        let length = dot(method.pick(&direction, &image), &residual) / square;
        if !length.is_finite() {
            break;
        }
        add_multiple(&mut guess.values, length * scale, &direction);
        add_multiple(&mut residual, -length, &image);
        guess.reduction = largest(&residual);
        guess.is_converged = guess.reduction <= (tolerance / scale).min(0.5);
        if kept.len() == most_kept {
            kept.remove(0);
        }
        kept.push((direction, image, square));
    }
    guess
}

/// Solves `A x = constants` by BiCGSTAB, for a matrix that is far from symmetric. `apply` multiplies
/// by it. No equation is missed by more than the `tolerance` of the result.
pub(super) fn stabilised(
    constants: Vec<f64>,
    tolerance: &dyn Fn(&[f64]) -> f64,
    most_products: usize,
    meter: &Meter<'_>,
    apply: &mut dyn FnMut(&[f64], &mut [f64]),
) -> Option<Vec<f64>> {
    /// In so many steps, the residual must fall to a tenth.
    const PATIENCE: usize = 24;
    let count = constants.len();
    // The usual choice, the first residual, is often sparse, and then the method breaks down.
    let scattered = |index: usize| {
        ((index as u64 + 1).pow(2).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as f64 / 8_388_608.0
            - 1.0
    };
    let shadow: Vec<f64> = (0..count).map(scattered).collect();
    let mut residual = constants;
    let [mut values, mut direction, mut image, mut second_image] =
        [(); 4].map(|()| vec![0.0; count]);
    let (mut overlap, mut length, mut second_length) = (1.0, 1.0, 1.0);
    let (mut least, mut milestone) = (largest(&residual), f64::INFINITY);
    for step in 0..most_products / 2 {
        meter.work(count)?;
        let miss = largest(&residual);
        least = least.min(miss);
        if miss <= tolerance(&values) {
            return values.iter().all(|value| value.is_finite()).then_some(values);
        } else if step % PATIENCE == 0 {
            (least < milestone / 10.0).then_some(())?;
            milestone = least;
        }
        let earlier = std::mem::replace(&mut overlap, dot(&shadow, &residual));
        let kept = overlap / earlier * length / second_length;
        for ((direction, residual), image) in direction.iter_mut().zip(&residual).zip(&image) {
            *direction = residual + kept * (*direction - second_length * image);
        }
        apply(&direction, &mut image);
        length = overlap / dot(&shadow, &image);
        length.is_finite().then_some(())?;
        add_multiple(&mut values, length, &direction);
        add_multiple(&mut residual, -length, &image);
        apply(&residual, &mut second_image);
        second_length = dot(&second_image, &residual) / dot(&second_image, &second_image);
        if second_length.is_finite() {
            add_multiple(&mut values, second_length, &residual);
            add_multiple(&mut residual, -second_length, &second_image);
        }
    }
    None
}
