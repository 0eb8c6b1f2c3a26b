//! The LTE link as a model: its trials, and what each place in its tally holds.

mod broadcast_keys;
mod channel;
mod config;
pub(super) mod keys;
#[cfg(test)]
mod tests;

use std::ops::Range;

use bmust_lte::{ConfigError, KERNEL_VERSION, Layer, Link, LinkTally, Scheme, VectorPath};
use bmust_phy::sampling::{MAX_WEIGHT, Plan, Survey};

use self::config::config;
use super::assumed_floor;
use super::cells::Cells;
use super::interface::{ErrorModel, ImportanceModel, Model};
use super::snr::SNR_DB;
use super::tally::Tally;
use crate::parameter::{Conflict, Parameter, Settings};
use crate::statistics::{Interval, Rate};
use crate::{Column, Role};

const ERRORS: usize = 0;
const DECODED: usize = 1;

const ERROR_WEIGHTS: usize = 0;
const ERROR_WEIGHT_SQUARES: usize = 1;
/// Over blocks, of the weight times the share of the block's bits that are wrong.
const BIT_ERROR_SHARES: usize = 2;
const BIT_ERROR_SHARE_SQUARES: usize = 3;
const SUMS: usize = 4;

/// How far above Shannon's limit a search starts.
pub(super) const START_MARGIN_DB: f64 = 5.0;
const PRB_MHZ: f64 = 0.18;

pub(super) struct LteLink;

impl Model for LteLink {
    fn name(&self) -> &str {
        "lte-link"
    }

    fn version(&self) -> u32 {
        KERNEL_VERSION
    }

    fn parameters(&self) -> Vec<Parameter<'_>> {
        config::ALL.to_vec()
    }

    fn check(&self, settings: &Settings) -> Result<(), Conflict> {
        config(settings).validate().map_err(conflict)
    }

    fn warnings(&self, settings: &Settings) -> Vec<Conflict> {
        let cautions = config(settings).cautions(highest_snr_db(settings));
        let correlation =
            keys::nonstandard_correlation(settings, &keys::ANTENNAS, &keys::ANTENNA_CORRELATION);
        cautions
            .into_iter()
            .map(conflict)
            .chain(keys::mirrored_signs(settings))
            .chain(correlation)
            .collect()
    }

    fn seconds_per_trial(&self, settings: &Settings) -> f64 {
        config(settings).seconds_per_trial()
    }

    fn simulate(
        &self,
        settings: &Settings,
        key: [u8; 32],
        trials: Range<u64>,
        path: VectorPath,
    ) -> Result<Tally, String> {
        let mut link = Link::new(&config(settings), path).map_err(|error| error.to_string())?;
        Ok(pack(link.simulate(key, trials)))
    }

    fn check_tally(&self, settings: &Settings, tally: &Tally) -> Result<(), String> {
        let max_weight = self.max_weight(settings);
        let (&[errors, decoded], Some(&[weights, weight_squares, shares, share_squares])) =
            (tally.counts.as_slice(), assumed_floor::own_sums(tally, SUMS, max_weight))
        else {
            return Err("a tally of the link has two counts and four sums".into());
        };
        if errors > decoded || decoded > tally.trials {
            return Err(format!("{errors} errors in {decoded} decoded of {} blocks", tally.trials));
        }
        let errors = errors as f64;
        let is_within = |sum: f64, most: f64| (0.0..=most * (1.0 + 1e-6)).contains(&sum);
        let weights_fit = if max_weight == 1.0 {
            weights == errors && weight_squares == errors
        } else {
            is_within(weights, errors * max_weight)
                && is_within(weight_squares, weights * max_weight)
        };
        if weights_fit && is_within(shares, weights) && is_within(share_squares, weight_squares) {
            Ok(())
        } else {
            Err(format!("the sums {:?} cannot come from {errors} errors", tally.sums))
        }
    }

    fn errors(&self) -> Option<&dyn ErrorModel> {
        Some(self)
    }

    fn importance(&self, settings: &Settings) -> Option<&dyn ImportanceModel> {
        Link::has_survey(&config(settings)).then_some(self)
    }
}

impl ImportanceModel for LteLink {
    fn survey(
        &self,
        settings: &Settings,
        key: [u8; 32],
        path: VectorPath,
    ) -> Result<Survey, String> {
        Link::survey(&config(settings), &key, path).map_err(|error| error.to_string())
    }

    fn simulate_planned(
        &self,
        settings: &Settings,
        plan: &Plan,
        key: [u8; 32],
        trials: Range<u64>,
        path: VectorPath,
    ) -> Result<Tally, String> {
        let link = Link::with_plan(&config(settings), Some(plan), path);
        Ok(pack(link.map_err(|error| error.to_string())?.simulate(key, trials)))
    }
}

impl ErrorModel for LteLink {
    fn block_errors(&self, tally: &Tally) -> Rate {
        let seen = Rate {
            weight_sum: tally.sum(ERROR_WEIGHTS),
            weight_squares: tally.sum(ERROR_WEIGHT_SQUARES),
            ..Rate::plain(tally.count(ERRORS), tally.trials)
        };
        seen.allowing_for(assumed_floor::read(tally, SUMS))
    }

    fn max_weight(&self, settings: &Settings) -> f64 {
        self.importance(settings).map_or(1.0, |_| MAX_WEIGHT)
    }

    fn plain(&self, settings: &Settings) -> Settings {
        keys::sampled_plainly(settings)
    }

    fn start_snr_db(&self, settings: &Settings) -> f64 {
        let (config, least_sinr) = (config(settings), libm::exp2(bits_per_re(settings)) - 1.0);
        // The broadcast layer spans the band, and so fades little.
        let (power, margin_db) = match (config.layer, config.scheme) {
            (Layer::Unicast, Scheme::Bmust) => (1.0 - config.alpha, START_MARGIN_DB),
            (Layer::Unicast, _) => (1.0, START_MARGIN_DB),
            (_, Scheme::Bmust) => (config.alpha - (1.0 - config.alpha) * 1.5 * least_sinr, 0.0),
            _ => (1.0, 0.0),
        };
        10.0 * libm::log10(least_sinr / power.max(0.01)) + margin_db
    }

    fn property_columns(&self) -> Vec<Column> {
        let net = Column::new(Role::Detail, "net_efficiency", "Net efficiency", "b/s/Hz");
        [[spectral_efficiency_column(), net], block_size_columns()].concat()
    }

    fn properties(&self, settings: &Settings) -> Cells {
        let config = config(settings);
        Cells::default()
            .with("spectral_efficiency", bits_per_re(settings) * keys::share(settings))
            .with("net_efficiency", peak_mbps(settings) / (config.layer_prbs() as f64 * PRB_MHZ))
            .with("payload_bits", config.payload_bits().unwrap_or(0) as u64)
            .with("channel_bits", config.channel_bits().unwrap_or(0.0).round() as u64)
    }

    fn estimate_columns(&self) -> Vec<Column> {
        [
            &Column::new(Role::Detail, "ber", "Bit error rate", "").with_interval()[..],
            &Column::new(Role::Detail, "throughput_mbps", "Throughput", "Mb/s").with_interval(),
            &[
                Column::new(Role::Detail, "effective_blocks", "Effective blocks", ""),
                Column::new(Role::Detail, "decoded_blocks", "Decoded blocks", ""),
            ],
        ]
        .concat()
    }

    fn estimates(&self, settings: &Settings, tally: &Tally) -> Cells {
        let (blocks, max_weight) = (self.block_errors(tally), self.max_weight(settings));
        let bits = blocks.of_bits(tally.sum(BIT_ERROR_SHARES), tally.sum(BIT_ERROR_SHARE_SQUARES));
        let peak_mbps = peak_mbps(settings);
        let bler = blocks.interval(max_weight);
        let [value, low, high] =
            [blocks.value(), bler.high, bler.low].map(|lost| peak_mbps * (1.0 - lost));
        Cells::default()
            .with_interval("ber", bits.interval(max_weight))
            .with_interval("throughput_mbps", Interval { value, low, high })
            .with("effective_blocks", blocks.effective_trials().round() as u64)
            .with("decoded_blocks", tally.count(DECODED))
    }

    fn ebn0_offset_db(&self) -> Option<fn(&Settings) -> f64> {
        Some(|settings| {
            let bits_per_re = config(settings).payload_bits_per_re().unwrap_or(f64::NAN);
            10.0 * libm::log10(keys::power_share(settings) / bits_per_re)
        })
    }

    fn bler_axes(&self) -> &[&str] {
        &["snr_db", "alpha", "unicast_mcs", "broadcast_mcs"]
    }

    fn threshold_axes(&self) -> &[&str] {
        &[
            "unicast_mcs",
            "broadcast_mcs",
            "alpha",
            "target_bler",
            "doppler_hz",
            "delay_spread_ns",
            "echo_delay_us",
            "interleaving_parts",
        ]
    }
}

fn pack(link: LinkTally) -> Tally {
    let mut tally = Tally {
        trials: link.trials,
        counts: vec![link.errors, link.decoded],
        sums: vec![link.weight_sum, link.weight_squares, link.bit_sum, link.bit_squares],
    };
    assumed_floor::append(&mut tally, link.assumed_floor);
    tally
}

pub(super) fn block_size_columns() -> [Column; 2] {
    [
        Column::new(Role::Detail, "payload_bits", "Payload", "bits"),
        Column::new(Role::Detail, "channel_bits", "Channel bits", "bits"),
    ]
}

/// `None` in a search.
pub(super) fn highest_snr_db(settings: &Settings) -> Option<f64> {
    settings.numbers(&SNR_DB).into_iter().reduce(f64::max)
}

pub(super) fn spectral_efficiency_column() -> Column {
    Column::new(Role::Result, "spectral_efficiency", "Spectral efficiency", "bits/RE")
}

/// The kernel knows an echo only as taps.
fn conflict(ConfigError { mut keys, reason, remedy, .. }: ConfigError) -> Conflict {
    if let Some(place) = keys.iter().position(|&key| key == "taps") {
        keys.insert(place, broadcast_keys::ECHO_DELAY_US.key);
    }
    Conflict { keys, reason, remedy }
}

/// The throughput when no block is lost.
fn peak_mbps(settings: &Settings) -> f64 {
    let config = config(settings);
    let payload_bits = config.payload_bits().map_or(f64::NAN, |bits| bits as f64);
    payload_bits * keys::share(settings) / config.block_us()
}

/// Bits per data resource element, CRCs included, in a subframe that carries the layer.
fn bits_per_re(settings: &Settings) -> f64 {
    config(settings).bits_per_re().unwrap_or(f64::NAN)
}
