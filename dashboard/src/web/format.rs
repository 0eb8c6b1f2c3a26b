//! Quantities as people read them.

/// A duration to about two digits, such as `45 s`, `12 min` or `3 h 20 min`.
pub(super) fn duration(seconds: f64) -> String {
    let seconds = seconds.round() as u64;
    let minutes = seconds.saturating_add(30) / 60;
    let hours = minutes / 60;
    match seconds {
        0..90 => format!("{seconds} s"),
        _ if hours == 0 => format!("{minutes} min"),
        _ if hours < 48 => format!("{hours} h {} min", minutes % 60),
        _ => format!("{} days", count((hours + 12) / 24)),
    }
}

/// CPU time, in hours once there is one, since that is how clusters account for it.
pub(super) fn cpu_time(seconds: f64) -> String {
    if seconds < 3570.0 { duration(seconds) } else { format!("{:.1} h", seconds / 3600.0) }
}

/// Rounded down, so that 100% means finished.
pub(super) fn percent(fraction: f64) -> String {
    format!("{:.0}%", (fraction * 100.0).floor())
}

/// A whole number with its thousands marked.
pub(super) fn count(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", count(number / 1000), number % 1000),
    }
}

pub(super) fn plural(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", count(number), if number == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_round_into_the_next_unit() {
        let shown = [0.2, 89.0, 90.0, 3590.0, 12_000.0, 260_000.0].map(duration);
        assert_eq!(shown, ["0 s", "89 s", "2 min", "1 h 0 min", "3 h 20 min", "3 days"]);
        assert_eq!([3500.0, 3590.0, 9000.0].map(cpu_time), ["58 min", "1.0 h", "2.5 h"]);
    }

    #[test]
    fn counts_and_shares() {
        assert_eq!([7, 1000, 12_003_040].map(count), ["7", "1,000", "12,003,040"]);
        assert_eq!([0.0, 0.999, 1.0].map(percent), ["0%", "99%", "100%"]);
    }
}
