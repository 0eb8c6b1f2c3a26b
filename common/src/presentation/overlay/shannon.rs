//! The overlay `limit = "shannon"`.

use crate::Column;
use crate::document::{Fault, Node};

pub(super) const KEYS: [&str; 3] = [EFFICIENCY, "antennas", "streams"];
const EFFICIENCY: &str = "spectral_efficiency";
const RATE_UNITS: [&str; 2] = ["bits/RE", "b/s/Hz"];
const MAX_EFFICIENCY: f64 = 100.0;
const MAX_ANTENNAS: i64 = 1024;

/// Shannon's limit for a channel with white noise, on the axes of one figure.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ShannonLimit {
    /// 0 if the horizontal axis shows the SNR or Eb/N0, and 1 if the vertical one does.
    pub snr_axis: usize,
    /// Whether that axis shows Eb/N0.
    pub is_per_bit: bool,
    /// Whether the other axis shows an error rate. The limit is then a straight line for each
    /// spectral efficiency.
    pub is_threshold: bool,
    /// None stands for the values in the figure's rows.
    pub spectral_efficiency: Option<f64>,
    /// At the receiver. None stands for the most in the figure's rows, as it does for `streams`.
    pub antennas: Option<f64>,
    pub streams: Option<f64>,
}

impl ShannonLimit {
    /// `is_log` says which of the `axes` are declared as error rates, and `columns` are all of the
    /// figure's studies. The names that a simulator of the user's own gives its arguments may mean
    /// anything, so nothing is read from those.
    pub(super) fn read(
        overlay: &Node,
        limit: &Node,
        axes: [Option<&Column>; 2],
        is_log: [bool; 2],
        columns: &[Column],
        is_users_model: bool,
    ) -> Result<Self, Fault> {
        limit.choice(&["shannon"])?;
        let is_snr = |column: &Column| matches!(column.name.as_str(), "snr_db" | "ebn0_db");
        let is_rate =
            |column: &Column| RATE_UNITS.contains(&column.unit.as_str()) || is_users_model;
        let fits = |axis: usize| {
            let (snr, rate) = (axes[axis]?, axes[1 - axis]?);
            (is_snr(snr) && !is_snr(rate) && (is_log[1 - axis] || is_rate(rate)))
                .then_some((axis, snr))
        };
        let Some((snr_axis, snr)) = fits(0).or(fits(1)) else {
            let help = "one axis must be `snr_db` or `ebn0_db`, and the other an error rate or a \
                        rate in bits, such as `spectral_efficiency`";
            return Err(Fault::new(&limit.span, "Shannon's limit does not fit this figure", help));
        };
        let is_threshold = is_log[1 - snr_axis];
        let has_own = !is_users_model && columns.iter().any(|column| column.name == EFFICIENCY);
        let efficiency = match overlay.get(EFFICIENCY) {
            Some(given) if !is_threshold => {
                return Err(given.refuse_with("leave it out: here the rate is an axis".into()));
            }
            None if is_threshold && !has_own => Some(overlay.require(EFFICIENCY, "1.0")?),
            given => given,
        };
        let read_efficiency = |node: &Node| {
            let bits = node.as_number().filter(|bits| *bits > 0.0 && *bits <= MAX_EFFICIENCY);
            bits.ok_or_else(|| {
                node.refuse(format!("bits per symbol, above 0 and up to {MAX_EFFICIENCY}"))
            })
        };
        let read_count = |key: &str| match overlay.get(key) {
            Some(node) => (node.as_integer().filter(|count| (1..=MAX_ANTENNAS).contains(count)))
                .map(|count| Some(count as f64))
                .ok_or_else(|| node.refuse(format!("a whole number from 1 to {MAX_ANTENNAS}"))),
            None => Ok(is_users_model.then_some(1.0)),
        };
        Ok(Self {
            snr_axis,
            is_per_bit: snr.name == "ebn0_db",
            is_threshold,
            spectral_efficiency: efficiency.map(read_efficiency).transpose()?,
            antennas: read_count("antennas")?,
            streams: read_count("streams")?,
        })
    }
}
