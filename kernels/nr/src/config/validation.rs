//! Refuses what the model cannot serve.

use bmust_phy::link::{Refusal, Standard, list, one_of, within};

use super::{ChannelProfile, ConfigError, Detector, Estimation, Layer, LinkConfig, Scheme, limits};
use crate::coding::Mcs;
use crate::{dmrs, numerology};

/// Paths beyond the prefix cause ISI, which the model leaves out. More than this share of the signal
/// would matter at any working SNR, and is refused. Less gets a caution at the SNRs where it matters.
const MAX_NEGLECTED_INTERFERENCE: f64 = 1e-2;

impl LinkConfig {
    /// Checks every field that applies, and their combination.
    pub fn validate(&self) -> Result<(), ConfigError> {
        within("snr_db", self.snr_db, limits::SNR_DB)?;
        within("iterations", self.iterations, limits::ITERATIONS)?;
        within("transmissions", self.transmissions, 1..=limits::TRANSMISSIONS)?;
        within("harq_interval_slots", self.harq_interval_slots, limits::HARQ_INTERVAL_SLOTS)?;
        self.mcs(self.layer)?;
        if self.scheme == Scheme::Bmust {
            within("alpha", self.alpha, 0.0..=1.0)?;
            self.mcs(self.layer.other())?;
        }
        self.validate_band()?;
        self.validate_slot()?;
        self.validate_antennas()?;
        self.validate_channel()?;
        Ok(self.validate_receiver()?)
    }

    fn validate_band(&self) -> Result<(), Refusal> {
        let (khz, mhz) = (self.subcarrier_spacing_khz, self.bandwidth_mhz);
        one_of("subcarrier_spacing_khz", khz, &[15, 30, 60, 120])?;
        let band_prbs = self.band_prbs();
        if band_prbs == 0 {
            return Err(Refusal::new(
                &["bandwidth_mhz", "subcarrier_spacing_khz"],
                format!("NR has no band of {mhz} MHz at a spacing of {khz} kHz"),
                format!(
                    "set `bandwidth_mhz` to {}",
                    list(numerology::bands(khz).iter().map(|it| it.0))
                ),
            ));
        }
        let (first, count) = (self.first_prb, self.unicast_prbs);
        if self.layer == Layer::Unicast && (count == 0 || first.saturating_add(count) > band_prbs) {
            return Err(Refusal::new(
                &["unicast_prbs", "first_prb", "bandwidth_mhz"],
                format!("{count} PRBs from PRB {first} do not fit a band of {band_prbs}"),
                format!(
                    "keep `first_prb` plus `unicast_prbs` within {band_prbs}, or raise `bandwidth_mhz`"
                ),
            ));
        }
        Ok(())
    }

    fn validate_slot(&self) -> Result<(), Refusal> {
        within("symbols", self.symbols, limits::SYMBOLS)?;
        within("dmrs_symbols", self.dmrs_symbols, limits::DMRS_SYMBOLS)?;
        one_of("dmrs_cdm_groups", self.dmrs_cdm_groups, &[1, 2])?;
        let end = self.symbol_positions().end;
        let most =
            limits::DMRS_SYMBOLS.filter(|&count| dmrs::positions(count, end).is_some()).count();
        if self.dmrs_symbols > most {
            return Err(Refusal::new(
                &["dmrs_symbols", "symbols"],
                format!(
                    "{} symbols have no room for {} with DM-RS",
                    self.symbols, self.dmrs_symbols
                ),
                format!("lower `dmrs_symbols` to {most}, or raise `symbols`"),
            ));
        }
        Ok(())
    }

    fn validate_antennas(&self) -> Result<(), Refusal> {
        one_of("antennas", self.antennas, &[1, 2, 4])?;
        one_of("transmit_antennas", self.transmit_antennas, &[1, 2, 4])?;
        one_of("streams", self.streams, &[1, 2])?;
        within("antenna_correlation", self.antenna_correlation, 0.0..=1.0)?;
        within("transmit_correlation", self.transmit_correlation, 0.0..=1.0)?;
        for (key, count) in
            [("transmit_antennas", self.transmit_antennas), ("antennas", self.antennas)]
        {
            if self.streams > count {
                return Err(Refusal::new(
                    &["streams", key],
                    "two streams need at least two antennas at each end",
                    format!("set `{key}` to 2 or 4"),
                ));
            }
        }
        if self.channel == ChannelProfile::Awgn && self.transmit_antennas > 1 {
            return Err(Refusal::new(
                &["transmit_antennas", "channel"],
                "on `awgn` all antennas have the same gain, so some precoders would send nothing",
                "use one transmit antenna, or a fading channel such as `rayleigh`",
            ));
        }
        Ok(())
    }

    fn validate_channel(&self) -> Result<(), Refusal> {
        within("doppler_hz", self.doppler_hz, limits::DOPPLER_HZ)?;
        within("delay_spread_ns", self.delay_spread_ns, limits::DELAY_SPREAD_NS)?;
        if let ChannelProfile::Taps(taps) = &self.channel {
            validate_taps(taps).map_err(|error| Refusal { keys: vec!["taps"], ..error })?;
        }
        let fits =
            |spread_ns: f64| self.late_path_interference(spread_ns) <= MAX_NEGLECTED_INTERFERENCE;
        if fits(self.delay_spread_ns) {
            return Ok(());
        }
        let reason = format!(
            "the channel's last path, at {:.2} µs, lies too far beyond the cyclic prefix of {:.2} µs",
            self.channel.paths(self.delay_spread_ns).longest_delay_s() * 1e6,
            numerology::PREFIX_SHARE / self.spacing_hz() * 1e6,
        );
        if !self.channel.takes_delay_spread() {
            let remedy = "lower `subcarrier_spacing_khz`, or take a shorter channel";
            let key =
                if matches!(self.channel, ChannelProfile::Taps(_)) { "taps" } else { "channel" };
            return Err(Refusal::new(&[key, "subcarrier_spacing_khz"], reason, remedy));
        }
        let spreads_ns: Vec<f64> = (0..=self.delay_spread_ns as u32).map(f64::from).collect();
        let most_ns = spreads_ns.partition_point(|&spread_ns| fits(spread_ns)) - 1;
        let keys = ["delay_spread_ns", "subcarrier_spacing_khz", "channel"];
        Err(Refusal::new(&keys, reason, format!("lower `delay_spread_ns` to {most_ns}")))
    }

    /// The share of the signal that paths beyond the prefix would turn into interference.
    pub(super) fn late_path_interference(&self, delay_spread_ns: f64) -> f64 {
        let paths = self.channel.paths(delay_spread_ns).scattered;
        let late =
            |delay_s: f64| (delay_s * self.spacing_hz() - numerology::PREFIX_SHARE).clamp(0.0, 1.0);
        paths.iter().map(|path| path.power * late(path.delay_s) * (2.0 - late(path.delay_s))).sum()
    }

    fn validate_receiver(&self) -> Result<(), Refusal> {
        self.options().check_assumptions(limits::DELAY_SPREAD_NS, limits::DOPPLER_HZ)?;
        if self.streams == 2 && self.estimation == Estimation::Linear {
            return Err(Refusal::new(
                &["estimation", "streams"],
                "`linear` estimation is not built for two streams, whose DM-RS share their subcarriers",
                "set `estimation` to `lmmse` or `ideal`",
            ));
        }
        if self.uses_ml() && self.scheme == Scheme::Bmust {
            return Err(Refusal::new(
                &["detector", "scheme"],
                "the `ml` detector is not built for superposed layers",
                "set `detector` to `mmse`, or `scheme` to `om`",
            ));
        }
        Ok(())
    }

    pub(crate) fn uses_ml(&self) -> bool {
        self.streams == 2 && self.detector == Detector::Ml
    }

    pub(crate) fn mcs(&self, layer: Layer) -> Result<Mcs, Refusal> {
        let highest = self.mcs_table.highest_index();
        self.options().mcs(layer, |index| self.mcs_table.mcs(index), format_args!("0 to {highest}"))
    }
}

fn validate_taps(taps: &[(f64, f64)]) -> Result<(), Refusal> {
    within("taps", taps.len(), limits::TAPS)?;
    taps.iter().try_for_each(|&(delay_ns, power_db)| {
        within("delay_ns", delay_ns, limits::TAP_DELAY_NS)?;
        within("power_db", power_db, limits::TAP_POWER_DB)
    })
}
