//! Exact numbers, written so that PRISM's 32-bit integers and 64-bit floats can hold them.

use num_traits::{One, ToPrimitive, Zero};
use vgoal_graph::Rational;

/// Whether the nearest float has all its digits.
pub(crate) fn fits_a_float(value: &Rational) -> bool {
    // Nearly all numbers are spared the division.
    let is_short = value.numer().bits().max(value.denom().bits()) < 1000;
    is_short || value.is_zero() || value.to_f64().is_some_and(f64::is_normal)
}

pub(crate) fn rounds_to_one(value: &Rational) -> bool {
    !value.is_one() && value.to_f64() == Some(1.0)
}

/// A number that [fits a float](fits_a_float), as a quotient of two numbers that do.
pub(crate) fn fraction(value: &Rational) -> String {
    const MOST_WHOLE_DIGITS: usize = 300;
    match (value.numer().to_i32(), value.denom().to_i32()) {
        (Some(whole), Some(1)) => return whole.to_string(),
        (Some(numerator), Some(denominator)) => return format!("{numerator}/{denominator}"),
        _ => {}
    }
    let numerator = value.numer().to_string();
    let denominator = value.denom().to_string();
    // Moving both points alike keeps the value exact for a tool that reads every digit.
    let places = denominator.len().saturating_sub(MOST_WHOLE_DIGITS);
    format!("{}/{}", with_point(&numerator, places), with_point(&denominator, places))
}

/// A number that is not negative: as a decimal if it has that form, and else as a quotient.
pub(crate) fn decimal(exact: &Rational) -> String {
    let mut value = exact.clone();
    let mut places = 0;
    while !value.is_integer() {
        if places as u64 > exact.denom().bits() {
            return format!("({})", fraction(exact));
        }
        value *= Rational::from_integer(10.into());
        places += 1;
    }
    let digits = value.to_string();
    // A whole number must fit in 32 bits.
    if places == 0 && digits.len() < 10 { digits } else { with_point(&digits, places) }
}

fn with_point(digits: &str, places: usize) -> String {
    if places == 0 {
        return format!("{digits}.0");
    }
    let padded = format!("{}{digits}", "0".repeat((places + 1).saturating_sub(digits.len())));
    let (whole, fraction) = padded.split_at(padded.len() - places);
    format!("{whole}.{fraction}")
}
