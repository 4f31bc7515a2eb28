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

/// A number with no more digits than its relative `precision` supports. Only 1 is shown as 1.
pub(crate) fn number(value: f64, precision: f64) -> String {
    if value.is_infinite() {
        return "infinity".into();
    }
    let digits = (-precision.log10()).round().clamp(1.0, 16.0) as usize;
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if rounded == 1.0 && value < 1.0 {
        format!(">0.{}", "9".repeat(digits))
    } else if rounded == 0.0 || (1e-4..10f64.powi(digits.max(6) as i32)).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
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
            .map(|n| number(n, 1e-6));
        assert_eq!(shown, ["0", "1", "0.20655", "1.28757e-6", "3.22123e9", ">0.999999"]);
        assert_eq!(number(3221225470.0, 1e-12), "3221225470");
        assert_eq!([0, 999, 37_701, 1_925_716].map(grouped), ["0", "999", "37,701", "1,925,716"]);
    }
}
