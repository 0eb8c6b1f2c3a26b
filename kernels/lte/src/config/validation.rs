//! Refuses what the model cannot serve.

use bmust_phy::link::{Refusal, Standard, one_of, within};

use super::broadcast::SubcarrierSpacing;
use super::channel::{ChannelProfile, Tap};
use super::fields::{LinkConfig, Waveform};
use super::limits;
use crate::compat::{ConfigError, Estimation, Layer, Scheme};

impl LinkConfig {
    /// Checks every field that applies, and their combination.
    pub fn validate(&self) -> Result<(), ConfigError> {
        within("snr_db", self.snr_db, limits::SNR_DB)?;
        within("iterations", self.iterations, limits::ITERATIONS)?;
        within("extrinsic_scaling", self.extrinsic_scaling, limits::EXTRINSIC_SCALING)?;
        self.validate_transmission()?;
        self.validate_channel()?;
        let most_ns = (0.3 * self.numerology().prefix_s * 1e9).round();
        Ok(self.options().check_assumptions(0.0..=most_ns, limits::DOPPLER_HZ)?)
    }

    fn validate_transmission(&self) -> Result<(), Refusal> {
        if self.layer == Layer::Broadcast {
            self.validate_interleaving()?;
        }
        self.transport_block(self.layer)?;
        if self.scheme == Scheme::Bmust {
            within("alpha", self.alpha, 0.0..=1.0)?;
            self.mcs(self.layer.other())?;
        }
        Ok(())
    }

    fn validate_interleaving(&self) -> Result<(), Refusal> {
        let (parts, gap) = (self.interleaving_parts, self.interleaving_gap);
        one_of("interleaving_parts", parts, &limits::INTERLEAVING_PARTS)?;
        if parts > 1 {
            one_of("interleaving_gap", gap, &limits::INTERLEAVING_GAPS)?;
        }
        if parts > 1 && self.subcarrier_spacing == SubcarrierSpacing::Khz0_37 {
            return Err(Refusal {
                keys: vec!["interleaving_parts", "subcarrier_spacing_khz"],
                reason:
                    "time interleaving counts subframes of 1 ms, and 0.37 kHz has slots of 3 ms"
                        .into(),
                remedy: "set `interleaving_parts` to 1, or take a wider spacing".into(),
            });
        }
        Ok(())
    }

    fn validate_channel(&self) -> Result<(), Refusal> {
        one_of("antennas", self.antennas, &[1, 2, 4])?;
        within("antenna_correlation", self.antenna_correlation, 0.0..=1.0)?;
        within("doppler_hz", self.doppler_hz, limits::DOPPLER_HZ)?;
        within("delay_spread_ns", self.delay_spread_ns, limits::DELAY_SPREAD_NS)?;
        match (&self.taps, &self.channel) {
            (Some(taps), _) => validate_taps(taps, ["taps", "delay_ns", "power_db"])?,
            (None, ChannelProfile::Taps(taps)) => {
                validate_taps(taps, ["channel", "delays_ns", "powers_db"])?;
            }
            _ => {}
        }
        self.validate_doppler()?;
        self.validate_longest_delay()
    }

    fn validate_doppler(&self) -> Result<(), Refusal> {
        let spacing_hz = self.numerology().spacing_hz.floor();
        let assumed = self.assumed_doppler_hz.filter(|_| self.estimation == Estimation::Lmmse);
        let shifts = [
            ("doppler_hz", self.true_doppler_hz()),
            ("assumed_doppler_hz", assumed.unwrap_or(0.0)),
        ];
        match shifts.into_iter().find(|&(_, hz)| hz > spacing_hz) {
            Some((key, hz)) if self.waveform == Waveform::TimeDomain => Err(Refusal {
                keys: vec![key, "subcarrier_spacing_khz"],
                reason: format!("a Doppler shift of {hz} Hz exceeds the subcarrier spacing"),
                remedy: format!("lower `{key}` to {spacing_hz}, or take a wider spacing"),
            }),
            _ => Ok(()),
        }
    }

    fn validate_longest_delay(&self) -> Result<(), Refusal> {
        const ROUNDING_NS: f64 = 1e-6;
        let (numerology, longest_ns) = (self.numerology(), self.paths().longest_delay_s() * 1e9);
        // The channels of broadcast networks have echoes beyond the prefix by design, so those get
        // a caution that weighs the echoes.
        let is_network = self.subcarrier_spacing != SubcarrierSpacing::Khz15
            || self.taps.is_some()
            || self.channel == ChannelProfile::Mbsfn;
        let (limit_ns, limit, other_remedy) = match self.waveform {
            Waveform::FrequencyDomain if !is_network => (
                numerology.prefix_s * 1e9,
                "the cyclic prefix, which the frequency-domain waveform cannot model",
                ", or set `waveform = \"time-domain\"`",
            ),
            _ => ((numerology.symbol_s() * 1e9 + ROUNDING_NS).floor(), "a whole OFDM symbol", ""),
        };
        if longest_ns <= limit_ns + ROUNDING_NS {
            return Ok(());
        }
        let (keys, remedy) = if self.taps.is_none() && self.channel.takes_delay_spread() {
            let most_ns = (self.delay_spread_ns * limit_ns / longest_ns).floor();
            (vec!["delay_spread_ns", "channel"], format!("lower `delay_spread_ns` to {most_ns}"))
        } else {
            let keys = if self.taps.is_some() { vec!["taps", "channel"] } else { vec!["channel"] };
            (keys, format!("keep the delays within {} ns", limit_ns.floor()))
        };
        Err(Refusal {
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

/// `keys` name the table, its delays and its powers.
fn validate_taps(taps: &[Tap], keys: [&'static str; 3]) -> Result<(), Refusal> {
    if !(1..=limits::TAPS).contains(&taps.len()) {
        return Err(Refusal {
            keys: vec![keys[0]],
            reason: format!("the channel has {} taps", taps.len()),
            remedy: format!("give it 1 to {}", limits::TAPS),
        });
    }
    taps.iter().try_for_each(|tap| {
        within(keys[1], tap.delay_ns, limits::DELAY_NS)?;
        within(keys[2], tap.power_db, limits::TAP_POWER_DB)
    })
}
