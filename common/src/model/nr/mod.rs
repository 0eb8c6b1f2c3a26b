//! The NR link as a model.

mod keys;
mod outcomes;
#[cfg(test)]
mod tests;

use std::ops::Range;

use bmust_lte::VectorPath;
use bmust_nr::{
    ChannelProfile, ConfigError, KERNEL_VERSION, Layer, Link, LinkConfig, Scheme, limits,
};
use bmust_phy::sampling::{MAX_WEIGHT, Plan, Survey};

use self::outcomes::Outcomes;
use super::cells::Cells;
use super::interface::{ErrorModel, ImportanceModel, Model};
use super::lte::keys::{
    ANTENNA_CORRELATION, ANTENNAS, mirrored_signs, nonstandard_correlation, power_share,
    sampled_plainly, share,
};
use super::lte::{
    LteLink, START_MARGIN_DB, block_size_columns, highest_snr_db, spectral_efficiency_column,
};
use super::tally::Tally;
use crate::parameter::{Conflict, Parameter, Settings};
use crate::statistics::{Interval, Rate};
use crate::{Column, Role};

pub(super) struct NrLink;

impl Model for NrLink {
    fn name(&self) -> &str {
        "nr-link"
    }

    fn version(&self) -> u32 {
        KERNEL_VERSION
    }

    fn parameters(&self) -> Vec<Parameter<'_>> {
        keys::ALL.to_vec()
    }

    fn check(&self, settings: &Settings) -> Result<(), Conflict> {
        keys::config(settings).validate().map_err(conflict)
    }

    fn warnings(&self, settings: &Settings) -> Vec<Conflict> {
        // A search has no SNR, and asks again with the one that it expects.
        let Some(snr_db) = highest_snr_db(settings) else { return Vec::new() };
        let cautions = keys::config(settings).cautions(snr_db).into_iter().map(conflict);
        let others = [
            mirrored_signs(settings),
            nonstandard_correlation(settings, &ANTENNAS, &ANTENNA_CORRELATION),
            nonstandard_correlation(
                settings,
                &keys::TRANSMIT_ANTENNAS,
                &keys::TRANSMIT_CORRELATION,
            ),
        ];
        cautions.chain(others.into_iter().flatten()).collect()
    }

    fn seconds_per_trial(&self, settings: &Settings) -> f64 {
        keys::config(settings).seconds_per_trial()
    }

    fn simulate(
        &self,
        settings: &Settings,
        key: [u8; 32],
        trials: Range<u64>,
        path: VectorPath,
    ) -> Result<Tally, String> {
        let mut link =
            Link::new(&keys::config(settings), path.into()).map_err(|error| error.to_string())?;
        Ok(outcomes::pack(&link.simulate(key, trials)))
    }

    fn check_tally(&self, settings: &Settings, tally: &Tally) -> Result<(), String> {
        outcomes::check(tally, keys::config(settings).transmissions, self.max_weight(settings))
    }

    fn errors(&self) -> Option<&dyn ErrorModel> {
        Some(self)
    }

    fn importance(&self, settings: &Settings) -> Option<&dyn ImportanceModel> {
        Link::has_survey(&keys::config(settings)).then_some(self)
    }
}

impl ImportanceModel for NrLink {
    fn survey(
        &self,
        settings: &Settings,
        key: [u8; 32],
        path: VectorPath,
    ) -> Result<Survey, String> {
        Link::survey(&keys::config(settings), &key, path.into()).map_err(|error| error.to_string())
    }

    fn simulate_planned(
        &self,
        settings: &Settings,
        plan: &Plan,
        key: [u8; 32],
        trials: Range<u64>,
        path: VectorPath,
    ) -> Result<Tally, String> {
        let link = Link::with_plan(&keys::config(settings), Some(plan), path.into());
        Ok(outcomes::pack(&link.map_err(|error| error.to_string())?.simulate(key, trials)))
    }
}

impl ErrorModel for NrLink {
    fn block_errors(&self, tally: &Tally) -> Rate {
        Outcomes::of(tally).block_errors()
    }

    fn throughput_loss(&self) -> Option<fn(&Tally) -> Rate> {
        Some(|tally| Outcomes::of(tally).throughput_loss())
    }

    fn max_weight(&self, settings: &Settings) -> f64 {
        self.importance(settings).map_or(1.0, |_| MAX_WEIGHT)
    }

    fn plain(&self, settings: &Settings) -> Settings {
        sampled_plainly(settings)
    }

    fn start_snr_db(&self, settings: &Settings) -> f64 {
        10.0 * libm::log10(least_snr(&keys::config(settings))) + START_MARGIN_DB
    }

    /// Shannon's limit, and a rule of thumb for the code and the fading.
    fn expected_snr_db(&self, settings: &Settings, bler: f64) -> Option<f64> {
        const CODE_GAP_DB: f64 = 3.0;
        const FADING_DB_PER_DECADE: f64 = 6.0;
        let config = keys::config(settings);
        let branches = (config.antennas + 1).saturating_sub(config.streams).max(1) as f64;
        let diversity = branches * config.transmissions as f64;
        let decades = if config.channel == ChannelProfile::Awgn { 0.0 } else { -libm::log10(bler) };
        let limit_db =
            10.0 * libm::log10(least_snr(&config) / config.antennas as f64 * config.streams as f64);
        Some(limit_db + CODE_GAP_DB + FADING_DB_PER_DECADE * decades / diversity)
    }

    fn property_columns(&self) -> Vec<Column> {
        [spectral_efficiency_column()].into_iter().chain(block_size_columns()).collect()
    }

    fn properties(&self, settings: &Settings) -> Cells {
        let config = keys::config(settings);
        Cells::default()
            .with("spectral_efficiency", config.bits_per_re().unwrap_or(f64::NAN) * share(settings))
            .with("payload_bits", config.payload_bits().unwrap_or(0) as u64)
            .with("channel_bits", config.channel_bits().unwrap_or(0) as u64)
    }

    fn estimate_columns(&self) -> Vec<Column> {
        let detail =
            |name: &str, label: &str| Column::new(Role::Detail, name, label, "").with_interval();
        let after =
            |count| detail(&bler_column(count), &format!("BLER after transmission {count}"));
        let mut columns = LteLink.estimate_columns();
        columns.extend(detail("throughput_share", "Share of the peak throughput"));
        columns.extend(detail("mean_transmissions", "Mean transmissions"));
        columns.extend((1..=limits::TRANSMISSIONS).flat_map(after));
        columns
    }

    fn estimates(&self, settings: &Settings, tally: &Tally) -> Cells {
        let (config, outcomes) = (keys::config(settings), Outcomes::of(tally));
        let max_weight = self.max_weight(settings);
        // A rate with no errors has only a bound, but what follows from it has a value too.
        let scaled = |rate: Rate, at_zero: f64, slope: f64| {
            let Interval { low, high, .. } = rate.interval(max_weight);
            let [value, from, to] = [rate.value(), low, high].map(|it| at_zero + slope * it);
            Interval { value, low: from.min(to), high: from.max(to) }
        };
        let payload_bits = config.payload_bits().map_or(f64::NAN, |bits| bits as f64);
        let peak_mbps = payload_bits * share(settings) / (config.slot_s() * 1e6);
        let (loss, allowed) = (outcomes.throughput_loss(), (config.transmissions - 1) as f64);
        let cells = Cells::default()
            .with_interval("ber", outcomes.bit_errors().interval(max_weight))
            .with_interval("throughput_mbps", scaled(loss, peak_mbps, -peak_mbps))
            .with_interval("throughput_share", scaled(loss, 1.0, -1.0))
            .with_interval(
                "mean_transmissions",
                scaled(outcomes.retransmissions(allowed.max(1.0)), 1.0, allowed),
            )
            .with("effective_blocks", outcomes.block_errors().effective_trials().round() as u64)
            .with("decoded_blocks", outcomes.decoded());
        (1..=config.transmissions).fold(cells, |cells, count| {
            cells.with_interval(
                &bler_column(count),
                outcomes.block_errors_after(count).interval(max_weight),
            )
        })
    }

    fn ebn0_offset_db(&self) -> Option<fn(&Settings) -> f64> {
        Some(|settings| {
            let bits_per_re = keys::config(settings).payload_bits_per_re().unwrap_or(f64::NAN);
            10.0 * libm::log10(power_share(settings) / bits_per_re)
        })
    }

    fn bler_axes(&self) -> &[&str] {
        LteLink.bler_axes()
    }

    fn threshold_axes(&self) -> &[&str] {
        &[
            "unicast_mcs",
            "broadcast_mcs",
            "alpha",
            "target_bler",
            "target_throughput",
            "doppler_hz",
            "delay_spread_ns",
            "transmissions",
        ]
    }
}

fn conflict(ConfigError { keys, reason, remedy, .. }: ConfigError) -> Conflict {
    Conflict { keys, reason, remedy }
}

fn bler_column(transmissions: usize) -> String {
    format!("bler_{transmissions}")
}

/// Shannon's limit for one stream of the counted layer, in a first transmission. A unicast layer has
/// only its share of the power.
fn least_snr(config: &LinkConfig) -> f64 {
    let bits = config.bits_per_re().unwrap_or(f64::NAN) / config.streams as f64;
    let is_under_broadcast = config.scheme == Scheme::Bmust && config.layer == Layer::Unicast;
    (libm::exp2(bits) - 1.0) / if is_under_broadcast { (1.0 - config.alpha).max(0.01) } else { 1.0 }
}
