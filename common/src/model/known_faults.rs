//! The faults that released versions of the models are known to have, and which rows each may touch.
//!
//! Stored rows outlive the code that made them, so each test reads only a row's own cells. The
//! table under Upgrades in `docs/keeping-results.md` says the same to users.

use std::ops::RangeInclusive;

use super::registry::DEFAULT_MODEL;
use crate::{PackedStudy, RowRef, Value};

#[derive(Debug)]
pub(crate) struct KnownFault {
    model: &'static str,
    versions: RangeInclusive<u32>,
    /// What is wrong, as the end of a sentence.
    pub(crate) effect: &'static str,
    may_touch: fn(StoredRow) -> bool,
}

const KNOWN_FAULTS: &[KnownFault] = &[
    KnownFault {
        model: "lte-link",
        versions: 3..=3,
        effect: "its 8-bit turbo decoder has an error floor on some links, which raises BLERs below \
                 about 1e-3 and the SNRs found for them. It was seen with `linear` estimation on 16QAM. \
                 With one antenna its demapper also lost up to 0.1 dB on 64QAM and 256QAM",
        may_touch: has_fast_turbo_decoder,
    },
    KnownFault {
        model: "lte-link",
        versions: 3..=3,
        effect: "its decoder gave up on lost blocks, so `ber` may be up to 8% off",
        may_touch: |row| {
            row.study.kind == "bler"
                && row.number("errors") > 0.0
                && row.number("iterations") >= 8.0
                && row.number("payload_bits") >= 976.0
                && has_fast_turbo_decoder(row)
        },
    },
    KnownFault {
        model: "lte-link",
        versions: 2..=3,
        effect: "its soft bits were too coarse in deep fades, which cost up to 0.2 dB with one \
                 antenna and `linear` estimation",
        may_touch: |row| row.is("estimation", "linear") && row.number("antennas") == 1.0,
    },
    KnownFault {
        model: "nr-link",
        versions: 1..=2,
        effect: "importance sampling with HARQ gave false intervals for `bler_1`, \
                 `mean_transmissions` and the throughput, and missed the floor of wrong blocks that \
                 pass their CRC",
        may_touch: |row| row.is("sampling", "importance") && row.number("transmissions") > 1.0,
    },
    KnownFault {
        model: "lte-link",
        versions: 1..=3,
        effect: ERRORS_OUTSIDE_THE_TILT,
        may_touch: has_errors_outside_the_tilt,
    },
    KnownFault {
        model: "nr-link",
        versions: 1..=2,
        effect: ERRORS_OUTSIDE_THE_TILT,
        may_touch: has_errors_outside_the_tilt,
    },
];

const ERRORS_OUTSIDE_THE_TILT: &str = "importance sampling does not aim at errors on channels that \
    are strong as a whole, so rates may be too low, and far below 1e-4 by orders of magnitude. Such \
    errors come from precoding, a layer that stays superposed, the time-domain waveform, channel estimation \
    on NR and below 15 kHz, a fade of one part of the allocation, and a decoder's own floor";

fn has_fast_turbo_decoder(row: StoredRow) -> bool {
    !((row.is("cancellation", "symbol") && row.number("alpha") > 0.0)
        || row.has("assumed_delay_spread_ns")
        || row.has("assumed_doppler_hz"))
}

fn has_errors_outside_the_tilt(row: StoredRow) -> bool {
    let estimates = row.is("estimation", "linear") || row.is("estimation", "lmmse");
    let is_unrated = row.is("model", "nr-link") || row.number("subcarrier_spacing_khz") < 15.0;
    row.is("sampling", "importance")
        && (row.number("transmit_antennas") > 1.0
            || row.number("antennas") == 1.0
            || row.is("cancellation", "symbol")
            || row.is("cancellation", "off")
            || row.is("waveform", "time-domain")
            || (estimates && is_unrated)
            || row.number("bler") < 1e-4
            || row.number("target_bler") < 1e-4)
}

impl KnownFault {
    /// The faults of a model with its version, such as `lte-link.3`.
    pub(crate) fn of(versioned: &str) -> impl Iterator<Item = &'static Self> {
        let (model, version) = versioned.rsplit_once('.').unwrap_or_default();
        KNOWN_FAULTS.iter().filter(move |fault| {
            fault.model == model && version.parse().is_ok_and(|it| fault.versions.contains(&it))
        })
    }

    /// For a row that a version with this fault has stored.
    pub(crate) fn may_touch(&self, study: &PackedStudy, cells: RowRef) -> bool {
        let row = StoredRow { study, cells };
        row.cell("model").as_str().unwrap_or(DEFAULT_MODEL) == self.model
            && row.number("blocks") > 0.0
            && (self.may_touch)(row)
    }
}

/// A column that its version lacked, or a key that did not apply, has no value.
#[derive(Clone, Copy)]
struct StoredRow<'a> {
    study: &'a PackedStudy,
    cells: RowRef<'a>,
}

impl<'a> StoredRow<'a> {
    fn cell(self, column: &str) -> &'a Value {
        self.study.column(column).map_or(&Value::Missing, |index| self.cells.cell(index))
    }

    fn has(self, column: &str) -> bool {
        *self.cell(column) != Value::Missing
    }

    fn is(self, column: &str, choice: &str) -> bool {
        self.cell(column).as_str() == Some(choice)
    }

    /// NaN, which fails every comparison, if it has no value.
    fn number(self, column: &str) -> f64 {
        self.cell(column).as_f64().unwrap_or(f64::NAN)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Users are told that running the file again corrects their rows.
    #[test]
    fn no_model_of_this_build_has_a_known_fault() {
        for model in crate::model::kernel_version().split('+') {
            assert_eq!(KnownFault::of(model).count(), 0, "{model}");
        }
    }
}
