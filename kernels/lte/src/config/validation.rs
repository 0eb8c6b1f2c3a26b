//! Refuses what the model cannot serve.

use std::fmt::Display;
use std::ops::RangeInclusive;

use super::channel::ChannelProfile;
use super::error::ConfigError;
use super::fields::{Estimation, LinkConfig, Waveform};
use super::limits;
use crate::subframe::PREFIX_S;

impl LinkConfig {
    /// Checks every field that applies, and their combination.
    pub fn validate(&self) -> Result<(), ConfigError> {
        within("snr_db", self.snr_db, limits::SNR_DB)?;
        within("iterations", self.iterations, limits::ITERATIONS)?;
        within("extrinsic_scaling", self.extrinsic_scaling, limits::EXTRINSIC_SCALING)?;
        self.validate_transmission()?;
        self.validate_channel()?;
        if self.estimation == Estimation::Lmmse {
            if let Some(spread_ns) = self.assumed_delay_spread_ns {
                within("assumed_delay_spread_ns", spread_ns, limits::ASSUMED_DELAY_SPREAD_NS)?;
            }
            if let Some(doppler_hz) = self.assumed_doppler_hz {
                within("assumed_doppler_hz", doppler_hz, limits::DOPPLER_HZ)?;
            }
        }
        Ok(())
    }

    fn validate_transmission(&self) -> Result<(), ConfigError> {
        self.transport_block(self.layer)?;
        if self.is_superposed() {
            within("alpha", self.alpha, 0.0..=1.0)?;
            self.mcs(self.layer.other())?;
        }
        Ok(())
    }

    fn validate_channel(&self) -> Result<(), ConfigError> {
        if ![1, 2, 4].contains(&self.antennas) {
            return Err(out_of_range("antennas", self.antennas, "1, 2 or 4".into()));
        }
        within("antenna_correlation", self.antenna_correlation, 0.0..=1.0)?;
        within("doppler_hz", self.doppler_hz, limits::DOPPLER_HZ)?;
        within("delay_spread_ns", self.delay_spread_ns, limits::DELAY_SPREAD_NS)?;
        if let ChannelProfile::Taps(taps) = &self.channel {
            if !(1..=limits::TAPS).contains(&taps.len()) {
                return Err(ConfigError {
                    keys: vec!["channel"],
                    reason: format!("the channel has {} taps", taps.len()),
                    remedy: format!("give it 1 to {}", limits::TAPS),
                });
            }
            for tap in taps {
                within("delays_ns", tap.delay_ns, limits::DELAY_NS)?;
                within("powers_db", tap.power_db, limits::TAP_POWER_DB)?;
            }
        }
        self.validate_longest_delay()
    }

    fn validate_longest_delay(&self) -> Result<(), ConfigError> {
        const ROUNDING_NS: f64 = 1e-6;
        let longest_ns = self.channel.paths(self.delay_spread_ns).longest_delay_s() * 1e9;
        let (limit_ns, limit, other_remedy) = match self.waveform {
            Waveform::FrequencyDomain => (
                PREFIX_S * 1e9,
                "the cyclic prefix, which the frequency-domain waveform cannot model",
                ", or set `waveform = \"time-domain\"`",
            ),
            Waveform::TimeDomain => (*limits::DELAY_NS.end(), "a whole OFDM symbol", ""),
        };
        if longest_ns <= limit_ns + ROUNDING_NS {
            return Ok(());
        }
        let (keys, remedy) = if self.channel.takes_delay_spread() {
            let most_ns = (self.delay_spread_ns * limit_ns / longest_ns).floor();
            (vec!["delay_spread_ns", "channel"], format!("lower `delay_spread_ns` to {most_ns}"))
        } else {
            (vec!["channel"], format!("keep the delays within {} ns", limit_ns.floor()))
        };
        Err(ConfigError {
            keys,
            reason: format!(
                "the channel's last path, at {:.2} µs, lies beyond the {:.2} µs of {limit}",
                longest_ns / 1000.0,
                limit_ns / 1000.0,
            ),
            remedy: remedy + other_remedy,
        })
    }
}

fn within<T: PartialOrd + Display>(
    key: &'static str,
    value: T,
    allowed: RangeInclusive<T>,
) -> Result<(), ConfigError> {
    if allowed.contains(&value) {
        return Ok(());
    }
    Err(out_of_range(key, value, format!("{} to {}", allowed.start(), allowed.end())))
}

fn out_of_range(key: &'static str, value: impl Display, allowed: String) -> ConfigError {
    ConfigError {
        keys: vec![key],
        reason: format!("`{key}` cannot be {value}"),
        remedy: format!("allowed: {allowed}"),
    }
}
