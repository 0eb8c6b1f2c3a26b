//! Says where a link that can be simulated may mislead.

use bmust_phy::link::{MAX_HIDDEN_DB, PAPER_DOPPLER_HZ, Standard};
use bmust_phy::math::from_db;

use super::{ConfigError, Layer, LinkConfig};
use crate::coding::{TransportFormat, is_decodable};

/// The paper's link counts as free of ISI with up to this much from paths beyond the prefix.
const PAPER_LATE_PATH_INTERFERENCE: f64 = 1e-4;
/// Every block up to this code rate is decoded when it arrives with no noise.
const SAFE_CODE_RATE: f64 = 0.93;

impl LinkConfig {
    /// The reasons to doubt the results of a valid configuration at SNRs up to `highest_snr_db`.
    #[doc(hidden)]
    pub fn cautions(&self, highest_snr_db: f64) -> Vec<ConfigError> {
        let cancelled = self.options().has_codeword_sic().then_some(Layer::Broadcast);
        let undecodable = cancelled.into_iter().chain([self.layer]).map(|it| self.undecodable(it));
        undecodable.chain([self.hidden_interference(highest_snr_db)]).flatten().collect()
    }

    fn undecodable(&self, layer: Layer) -> Option<ConfigError> {
        let (grant, segmentation) = (self.grant(layer).ok()?, self.segmentation(layer).ok()?);
        let bits = segmentation.code_blocks * segmentation.block_bits;
        let channel_bits = self.coded_bits(layer).ok()?;
        let rate = bits as f64 / channel_bits as f64;
        if rate <= SAFE_CODE_RATE || is_decodable(&TransportFormat::new(&grant)) {
            return None;
        }
        let (name, mcs_key, _) = self.options().mcs_key(layer);
        Some(ConfigError {
            keys: vec![mcs_key, "symbols", "unicast_prbs", "dmrs_symbols"],
            reason: format!(
                "`{mcs_key}` gives a code rate of {rate:.3} ({bits} bits with their CRCs in \
                 {channel_bits} channel bits), so the {name} block is lost at any SNR"
            ),
            remedy: format!(
                "lower `{mcs_key}`, or give the block more `symbols`, PRBs or `transmissions`"
            ),
        })
    }

    fn hidden_interference(&self, snr_db: f64) -> Option<ConfigError> {
        let (all, late) =
            (self.neglected_interference(), self.late_path_interference(self.delay_spread_ns));
        let is_papers = self.subcarrier_spacing_khz == 15
            && self.statistics().doppler_hz <= PAPER_DOPPLER_HZ
            && late <= PAPER_LATE_PATH_INTERFERENCE;
        let hidden_db = 10.0 * libm::log10(1.0 + all * from_db(snr_db));
        let (cause, keys, remedy) = if late > all / 2.0 {
            (
                "between symbols (ISI) from paths beyond the cyclic prefix",
                vec!["taps", "delay_spread_ns", "channel", "subcarrier_spacing_khz"],
                "lower `subcarrier_spacing_khz`, take a shorter channel",
            )
        } else {
            (
                "between subcarriers (ICI) from Doppler",
                vec!["doppler_hz", "subcarrier_spacing_khz"],
                "raise `subcarrier_spacing_khz`, lower `doppler_hz`",
            )
        };
        (!is_papers && hidden_db > MAX_HIDDEN_DB).then(|| ConfigError {
            keys,
            reason: format!(
                "the NR link leaves out the interference {cause}, which lies at {:.1} dB and costs \
                 about {hidden_db:.1} dB at an SNR of {snr_db:.0} dB",
                10.0 * libm::log10(all),
            ),
            remedy: format!(
                "{remedy}, or trust only SNRs up to {:.0} dB",
                (10.0 * libm::log10((from_db(MAX_HIDDEN_DB) - 1.0) / all)).floor()
            ),
        })
    }
}
