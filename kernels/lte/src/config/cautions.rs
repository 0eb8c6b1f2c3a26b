//! Says where a link that can be simulated may mislead.

use bmust_phy::link::{MAX_HIDDEN_DB, PAPER_DOPPLER_HZ, Refusal, Standard};
use bmust_phy::math::from_db;
use bmust_phy::ofdm::coherent_power;

use super::broadcast::SubcarrierSpacing;
use super::fields::{LinkConfig, Waveform};
use crate::coding::{TransportFormat, is_decodable};
use crate::compat::{ConfigError, Layer};

/// Every block up to this code rate is decoded when it arrives with no noise.
const SAFE_CODE_RATE: f64 = 0.975;

impl LinkConfig {
    /// The reasons to doubt the results of a valid configuration at SNRs up to `highest_snr_db`.
    /// With `None` they are judged at a rough guess of the SNR that the link needs.
    pub fn cautions(&self, highest_snr_db: Option<f64>) -> Vec<ConfigError> {
        let noise =
            highest_snr_db.map_or_else(|| self.tolerable_noise(), |snr_db| from_db(-snr_db));
        let cautions = [
            self.cancels_codeword().then(|| self.undecodable(Layer::Broadcast)).flatten(),
            self.undecodable(self.layer),
            self.hidden_interference(noise),
            self.unicast_beyond_the_standard(),
            self.oversized_block(),
        ];
        cautions.into_iter().flatten().map(Into::into).collect()
    }

    fn undecodable(&self, layer: Layer) -> Option<Refusal> {
        let (rate, (mcs, bits)) = (self.code_rate(layer).ok()?, self.transport_block(layer).ok()?);
        let decodes = || {
            let (symbols, seeds) = (self.data_res(layer) as usize, vec![1; self.parts(layer)]);
            is_decodable(&TransportFormat::in_parts(bits, symbols, mcs.modulation(), &seeds))
        };
        if rate <= SAFE_CODE_RATE || (rate < 1.0 && decodes()) {
            return None;
        }
        let ((name, mcs_key, index), prbs) = (self.options().mcs_key(layer), self.prb_count(layer));
        let prbs_key = if layer == Layer::Broadcast { "bandwidth_mhz" } else { "unicast_prbs" };
        Some(Refusal {
            keys: vec![mcs_key, prbs_key, "mcs_table"],
            reason: format!(
                "MCS {index} on {prbs} PRB has a code rate of {rate:.3}, CRCs included, so the \
                 {name} block is lost at any SNR"
            ),
            remedy: format!("lower `{mcs_key}`"),
        })
    }

    fn hidden_interference(&self, noise: f64) -> Option<Refusal> {
        let (paths, numerology) = (self.received_paths(), self.numerology());
        let (doppler_hz, has_echo) =
            (self.true_doppler_hz(), !paths.lie_within(numerology.prefix_s));
        let is_papers = self.subcarrier_spacing == SubcarrierSpacing::Khz15
            && doppler_hz <= PAPER_DOPPLER_HZ
            && !has_echo;
        if self.waveform == Waveform::TimeDomain || is_papers {
            return None;
        }
        let grid = numerology.grid(self.band_prbs(), 1);
        let kept = coherent_power(&paths, doppler_hz, &grid).max(1e-9);
        let hidden_db = 10.0 * libm::log10((noise + 1.0 - kept) / (noise * kept));
        let is_mostly_echo = 1.0 - coherent_power(&paths, 0.0, &grid) > (1.0 - kept) / 2.0;
        let (cause, keys) = if is_mostly_echo {
            ("echoes beyond the cyclic prefix", ["taps", "delay_spread_ns", "channel"])
        } else {
            ("Doppler between subcarriers", ["doppler_hz", "subcarrier_spacing_khz", "channel"])
        };
        (hidden_db > MAX_HIDDEN_DB).then(|| Refusal {
            keys: [&keys[..], &["subcarrier_spacing_khz", "waveform"]].concat(),
            reason: format!(
                "the frequency-domain waveform leaves out the interference from {cause}, which \
                 costs about {hidden_db:.1} dB at an SNR of {:.0} dB",
                0.0 - 10.0 * libm::log10(noise),
            ),
            remedy: "set `waveform = \"time-domain\"`".into(),
        })
    }

    /// About the noise at which one block in a hundred is lost: Shannon's limit, less a rule of
    /// thumb for the code and the fading.
    fn tolerable_noise(&self) -> f64 {
        const CODE_GAP_DB: f64 = 2.0;
        const LEAST_SHARE: f64 = 0.1;
        let antennas = self.antennas as f64;
        let fading_db = if self.fades() {
            7.0 / (antennas * (self.parts(self.layer) as f64).sqrt())
        } else {
            0.0
        };
        let sinr = (libm::exp2(self.bits_per_re().unwrap_or(1.0)) - 1.0) * from_db(CODE_GAP_DB);
        let disturbance = self.options().power_share().max(1e-6) / sinr;
        let other = self.options().unicast_interference();
        (disturbance - other).max(LEAST_SHARE * disturbance) * antennas / from_db(fading_db)
    }

    fn unicast_beyond_the_standard(&self) -> Option<Refusal> {
        let is_beyond = self.subcarrier_spacing != SubcarrierSpacing::Khz15
            && self.options().power(Layer::Unicast) > 0.0;
        is_beyond.then(|| Refusal {
            keys: vec!["scheme", "layer", "alpha", "subcarrier_spacing_khz"],
            reason: "this is a study beyond the standard, which has no unicast at subcarrier \
                     spacings below 15 kHz"
                .into(),
            remedy:
                "say so with the results, or set `scheme = \"om\"` and `layer = \"broadcast\"` \
                     for the standard's PMCH"
                    .into(),
        })
    }

    fn oversized_block(&self) -> Option<Refusal> {
        let (mcs, bits) = self.transport_block(self.layer).ok()?;
        let wanted =
            self.parts(self.layer) * mcs.transport_block_bits(self.prb_count(self.layer))?;
        // Valid sizes lie closer together than this.
        (wanted > bits + bits / 10).then(|| Refusal {
            keys: vec!["interleaving_parts", "broadcast_mcs"],
            reason: format!(
                "the parts would carry {wanted} bits, but the largest transport block has {bits}, \
                 so the code rate is lower than that of the MCS"
            ),
            remedy: "lower `interleaving_parts` or `broadcast_mcs`".into(),
        })
    }
}
