//! Decimal numbers, kept exact.

use std::fmt;
use std::str::FromStr;

use num_traits::Pow;

use crate::limits::{NUMBER_EXPONENT, NUMBER_LENGTH};

/// An exact fraction.
pub type Rational = num_rational::BigRational;

/// A number such as `0.1` or `-1e-3`: its exact value, and the text that it was written as.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Number {
    text: String,
    value: Rational,
}

impl Number {
    /// The exact value.
    pub fn value(&self) -> &Rational {
        &self.value
    }

    /// The number with this value. It prints as a whole number or as a fraction, such as `3/4`.
    pub fn exactly(value: Rational) -> Self {
        Self { text: value.to_string(), value }
    }

    /// For lexers: how many bytes at the start of `text` form a number without a sign, or 0.
    pub fn length_at_start(text: &str) -> usize {
        let bytes = text.as_bytes();
        let digits_from =
            |start| bytes.iter().skip(start).take_while(|b| b.is_ascii_digit()).count();
        let mut end = digits_from(0);
        if bytes.get(end) == Some(&b'.') && end + digits_from(end + 1) > 0 {
            end += 1 + digits_from(end + 1);
        }
        if end > 0 && matches!(bytes.get(end), Some(b'e' | b'E')) {
            let has_sign = matches!(bytes.get(end + 1), Some(b'+' | b'-'));
            let exponent = end + 1 + usize::from(has_sign);
            if digits_from(exponent) > 0 {
                end = exponent + digits_from(exponent);
            }
        }
        end
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Why a text is not a [`Number`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NumberError {
    /// It has another form.
    #[error("this is not a number like 0.1 or 1e-3")]
    Malformed,
    /// It has a comma in place of the point.
    #[error("this number has a decimal comma; write it with a point")]
    DecimalComma,
    /// It is beyond the [`limits`](crate::limits).
    #[error(
        "a number may have {NUMBER_LENGTH} characters and an exponent up to ±{NUMBER_EXPONENT}"
    )]
    OutOfRange,
}

impl FromStr for Number {
    type Err = NumberError;

    fn from_str(text: &str) -> Result<Self, NumberError> {
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        let is_whole = |text: &str| !text.is_empty() && Self::length_at_start(text) == text.len();
        if !is_whole(unsigned) {
            let comma = is_whole(&unsigned.replacen(',', ".", 1));
            return Err(if comma { NumberError::DecimalComma } else { NumberError::Malformed });
        }
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let exponent = exponent
            .parse::<i32>()
            .ok()
            .filter(|e| e.unsigned_abs() <= NUMBER_EXPONENT && text.len() <= NUMBER_LENGTH)
            .ok_or(NumberError::OutOfRange)?;
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits: Rational =
            format!("{whole}{fraction}").parse().map_err(|_| NumberError::Malformed)?;
        let size = digits * Rational::from_integer(10.into()).pow(exponent - fraction.len() as i32);
        let value = if text.starts_with('-') { -size } else { size };
        Ok(Self { text: text.trim_start_matches('+').to_owned(), value })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<String, NumberError> {
        text.parse::<Number>().map(|number| number.value().to_string())
    }

    #[test]
    fn decimals_are_exact() {
        for (text, exact) in
            [("0.1", "1/10"), ("1e-3", "1/1000"), (".5", "1/2"), ("-2.5E+1", "-25"), ("3.", "3")]
        {
            assert_eq!(read(text).as_deref(), Ok(exact));
        }
    }

    #[test]
    fn other_texts_get_their_cause() {
        assert_eq!(read("0,1"), Err(NumberError::DecimalComma));
        assert_eq!(read("1e999999999999"), Err(NumberError::OutOfRange));
        for text in ["", ".", "nan", "inf", "1e", "1/2", "--1"] {
            assert_eq!(read(text), Err(NumberError::Malformed), "{text}");
        }
    }
}
