//! The column `ebn0_db` of the models that can turn an SNR into Eb/N0.

use crate::model::{Cells, ErrorModel};
use crate::parameter::Settings;
use crate::statistics::Interval;
use crate::{Column, Role};

const NAME: &str = "ebn0_db";
const LOW_END: &str = "ebn0_low_db";

/// For a study that is given its SNRs.
pub(super) fn exact_columns(link: &dyn ErrorModel) -> Vec<Column> {
    Vec::from_iter(link.ebn0_offset_db().map(|_| Column::new(Role::Detail, NAME, "Eb/N0", "dB")))
}

/// For a study that searches for an SNR.
pub(super) fn required_columns(link: &dyn ErrorModel) -> Vec<Column> {
    let columns = Column::new(Role::Detail, NAME, "Required Eb/N0", "dB").with_interval();
    link.ebn0_offset_db().map_or_else(Vec::new, |_| columns.into())
}

/// Turns the SNRs of one link into cells. It gives none if the model has no Eb/N0.
#[derive(Clone, Copy)]
pub(super) struct Ebn0 {
    offset_db: Option<f64>,
}

impl Ebn0 {
    pub(super) fn of(link: &dyn ErrorModel, settings: &Settings) -> Self {
        Self { offset_db: link.ebn0_offset_db().map(|offset_db| offset_db(settings)) }
    }

    pub(super) fn exact(self, snr_db: f64) -> Cells {
        self.cells(|cells, convert| cells.with(NAME, convert(snr_db)))
    }

    pub(super) fn required(self, snr_db: Interval) -> Cells {
        self.cells(|cells, convert| {
            let [value, low, high] = [snr_db.value, snr_db.low, snr_db.high].map(convert);
            cells.with_interval(NAME, Interval { value, low, high })
        })
    }

    /// For a target that is not reached up to this SNR.
    pub(super) fn above(self, snr_db: Option<f64>) -> Cells {
        self.cells(|cells, convert| cells.with(LOW_END, snr_db.map(convert)))
    }

    fn cells(self, fill: impl FnOnce(Cells, &dyn Fn(f64) -> f64) -> Cells) -> Cells {
        // A layer with no power has no Eb/N0 in dB.
        match self.offset_db.filter(|offset_db| offset_db.is_finite()) {
            Some(offset_db) => {
                fill(Cells::default(), &|snr_db| ((snr_db + offset_db) * 1000.0).round() / 1000.0)
            }
            None => Cells::default(),
        }
    }
}
