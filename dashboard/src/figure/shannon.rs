//! Shannon's limit for a complex channel with white noise, as points of a figure.

use bmust_common::presentation::ShannonLimit;

use super::scale::Scale;

/// The spectral efficiencies between which the curve is searched.
const EFFICIENCIES: [f64; 2] = [1e-9, 300.0];
const SAMPLES: u32 = 60;

/// The channel whose limit is drawn.
pub(super) struct Channel {
    pub(super) antennas: f64,
    /// No more than the antennas.
    pub(super) streams: f64,
    pub(super) is_per_bit: bool,
}

impl Channel {
    pub(super) fn new(limit: &ShannonLimit, antennas: f64, streams: f64) -> Self {
        let antennas = limit.antennas.unwrap_or(antennas);
        let streams = limit.streams.unwrap_or(streams).min(antennas);
        Self { antennas, streams, is_per_bit: limit.is_per_bit }
    }

    /// The SNR or Eb/N0 at each antenna at which the capacity is `efficiency`. The streams share the
    /// power, and each collects it at all antennas: `efficiency = streams log2(1 + antennas SNR / streams)`.
    pub(super) fn least_db(&self, efficiency: f64) -> f64 {
        let per_stream = libm::expm1(efficiency / self.streams * std::f64::consts::LN_2);
        let snr = per_stream * self.streams / self.antennas;
        10.0 * libm::log10(if self.is_per_bit { snr / efficiency } else { snr })
    }

    /// Pairs of dB and efficiency, evenly spread along the part of the curve that the scales hold.
    pub(super) fn curve(&self, decibels: &Scale, rate: &Scale) -> Vec<[f64; 2]> {
        let shares =
            |efficiency: f64| [decibels.share(self.least_db(efficiency)), rate.share(efficiency)];
        let first = solve(|efficiency| shares(efficiency).iter().all(|&share| share >= 0.0))[1];
        let last = solve(|efficiency| shares(efficiency).iter().any(|&share| share > 1.0))[0];
        if first >= last {
            return Vec::new();
        }
        let progress = |efficiency: f64| shares(efficiency).iter().sum::<f64>();
        let sample = |step: u32| {
            let share = f64::from(step) / f64::from(SAMPLES);
            let goal = (1.0 - share) * progress(first) + share * progress(last);
            let efficiency = solve(|efficiency| progress(efficiency) >= goal)[1].clamp(first, last);
            [self.least_db(efficiency), efficiency]
        };
        (0..=SAMPLES).map(sample).collect()
    }
}

/// The efficiencies just below and just above the one from which `holds` is true.
fn solve(holds: impl Fn(f64) -> bool) -> [f64; 2] {
    let mut ends = EFFICIENCIES;
    for _ in 0..50 {
        let middle = (ends[0] * ends[1]).sqrt();
        ends[usize::from(holds(middle))] = middle;
    }
    ends
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_has_its_textbook_values() {
        let least_db = |antennas, streams, is_per_bit, efficiency| {
            let exact = Channel { antennas, streams, is_per_bit }.least_db(efficiency);
            (exact * 100.0).round() / 100.0
        };
        assert_eq!(least_db(1.0, 1.0, false, 1.0), 0.0);
        assert_eq!(least_db(1.0, 1.0, false, 2.0), 4.77);
        assert_eq!(least_db(1.0, 1.0, true, 2.0), 1.76);
        assert_eq!(least_db(1.0, 1.0, true, 1e-9), -1.59);
        assert_eq!(least_db(2.0, 1.0, false, 1.0), -3.01);
        assert_eq!(least_db(2.0, 2.0, false, 4.0), 4.77);
    }
}
