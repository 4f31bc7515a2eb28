//! Numbers as people read them.

use std::time::Duration;

/// A count with its thousands set off: `37,701`.
pub(crate) fn grouped(count: usize) -> String {
    let digits = count.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}

/// A count with its noun: `1 state` or `37,701 states`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// A result. The checker keeps within half of `precision`, and this rounds by at most the other
/// half.
pub(crate) fn guaranteed(value: f64, precision: f64) -> String {
    // The small amount keeps a power of ten from being rounded up to one more digit.
    let digits = (1.0 - precision.log10() - 1e-9).ceil();
    number(value, digits.clamp(1.0, 17.0) as usize)
}

/// A number with so many significant digits. A number below 1 is never shown as 1.
pub(crate) fn number(value: f64, digits: usize) -> String {
    if value.is_infinite() {
        return "infinity".into();
    }
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if rounded == 1.0 && value < 1.0 {
        format!(">0.{}", "9".repeat(digits))
    } else if rounded == 0.0 || (1e-4..10f64.powi(digits.max(6) as i32)).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// The lower end of an interval, to four digits and never further in.
pub(crate) fn rounded_down(value: f64) -> String {
    rounded_with(value, f64::floor)
}

/// The same for an upper end.
pub(crate) fn rounded_up(value: f64) -> String {
    rounded_with(value, f64::ceil)
}

fn rounded_with(value: f64, round: fn(f64) -> f64) -> String {
    const DIGITS: usize = 4;
    let scale = 10f64.powf(DIGITS as f64 - 1.0 - value.log10().floor());
    number(if scale.is_finite() { round(value * scale) / scale } else { value }, DIGITS)
}

pub(crate) fn duration(time: Duration) -> String {
    match time.as_secs_f64() {
        ..0.01 => format!("{:.1} ms", time.as_secs_f64() * 1e3),
        ..1.0 => format!("{} ms", time.as_millis()),
        seconds => format!("{seconds:.1} s"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_show_what_is_known_and_no_more() {
        let shown = [0.0, 1.0, 0.20655000001, 1.287572633e-6, 3221225470.0, 0.99999999]
            .map(|n| number(n, 6));
        assert_eq!(shown, ["0", "1", "0.20655", "1.28757e-6", "3.22123e9", ">0.999999"]);
        assert_eq!(guaranteed(3221225470.0, 1e-12), "3221225470");
        assert_eq!(
            [1e-6, 3e-7].map(|precision| guaranteed(0.10000049, precision)),
            ["0.1000005", "0.10000049"]
        );
        assert_eq!([0, 999, 37_701, 1_925_716].map(grouped), ["0", "999", "37,701", "1,925,716"]);
    }
}
