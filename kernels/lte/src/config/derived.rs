//! What follows from a configuration with no simulation.

use bmust_phy::channel::{self, AntennaCorrelation, Paths, Statistics};
use bmust_phy::grid::Prbs;
use bmust_phy::link::{Refusal, Standard};
use bmust_phy::math::from_db;
use bmust_phy::modulation::Constellation;
use bmust_phy::ofdm::synchronised;

use super::broadcast::{PilotPattern, SubcarrierSpacing};
use super::channel::{ChannelProfile, own_paths};
use super::fields::{Allocation, Bandwidth, EstimationBand, LinkConfig, Waveform};
use crate::coding::{Mcs, crc_bits, interleaved_bits, long_slot_bits};
use crate::compat::{ConfigError, Estimation, Layer};
use crate::numerology::Numerology;

impl LinkConfig {
    /// The transport block size of the counted layer.
    pub fn payload_bits(&self) -> Result<usize, ConfigError> {
        Ok(self.transport_block(self.layer)?.1)
    }

    /// The counted layer's bits per data resource element, all CRC bits included, in a subframe
    /// that carries it. Its spectral efficiency is this times its share of the subframes.
    pub fn bits_per_re(&self) -> Result<f64, ConfigError> {
        let payload_bits = self.payload_bits()?;
        let bits = payload_bits + crc_bits(payload_bits);
        Ok(bits as f64 / (self.parts(self.layer) as f64 * self.data_res(self.layer)))
    }

    /// The same without the CRC bits.
    pub fn payload_bits_per_re(&self) -> Result<f64, ConfigError> {
        Ok(self.payload_bits()? as f64
            / (self.parts(self.layer) as f64 * self.data_res(self.layer)))
    }

    /// The coded bits of the counted layer in one subframe, or one slot of 3 ms. Where staggered
    /// pilots make them vary, it is their mean.
    pub fn channel_bits(&self) -> Result<f64, ConfigError> {
        Ok(self.mcs(self.layer)?.modulation().order() as f64 * self.data_res(self.layer))
    }

    /// The carrier's time that one block of the counted layer takes, in microseconds.
    pub fn block_us(&self) -> f64 {
        self.parts(self.layer) as f64 * self.numerology().period_us
    }

    /// The resource blocks of the counted layer.
    pub fn layer_prbs(&self) -> usize {
        self.prb_count(self.layer)
    }

    /// A layer's bits with all their CRCs, over its coded bits.
    pub(crate) fn code_rate(&self, layer: Layer) -> Result<f64, Refusal> {
        let (mcs, bits) = self.transport_block(layer)?;
        let coded_bits =
            self.data_res(layer) * (self.parts(layer) * mcs.modulation().order()) as f64;
        Ok((bits + crc_bits(bits)) as f64 / coded_bits)
    }

    pub(super) fn data_res(&self, layer: Layer) -> f64 {
        self.prb_count(layer) as f64 * self.numerology().data_res_per_prb()
    }

    pub(crate) fn numerology(&self) -> &'static Numerology {
        self.subcarrier_spacing.numerology(self.pilot_pattern)
    }

    pub(crate) fn band_prbs(&self) -> usize {
        self.broadcast_bandwidth.map_or(self.bandwidth.prbs(), |bandwidth| bandwidth.prbs())
    }

    /// The subframes that one block of a layer is sent in. Only a counted PMCH is interleaved.
    pub(crate) fn parts(&self, layer: Layer) -> usize {
        if self.is_counted_pmch(layer) { self.interleaving_parts } else { 1 }
    }

    pub(crate) fn interleaves_frequency(&self, layer: Layer) -> bool {
        self.is_counted_pmch(layer)
            && self.frequency_interleaving.unwrap_or(self.interleaving_parts > 1)
    }

    fn is_counted_pmch(&self, layer: Layer) -> bool {
        layer == Layer::Broadcast && self.layer == layer
    }

    pub(crate) fn mcs(&self, layer: Layer) -> Result<Mcs, Refusal> {
        let table = |index| match (self.subcarrier_spacing, self.pilot_pattern) {
            (SubcarrierSpacing::Khz0_37, PilotPattern::Type1) => {
                self.mcs_table.mcs_with_sparse_pilots(index)
            }
            _ => self.mcs_table.mcs(index),
        };
        self.options().mcs(layer, table, "0 to 27 in table \"1A\", and 0 to 28 in table \"1\"")
    }

    /// A layer's constellation at its share of the power.
    pub(crate) fn constellation(&self, layer: Layer) -> Result<Constellation, Refusal> {
        Ok(self.options().constellation(layer, self.mcs(layer)?.modulation()))
    }

    /// A layer's scheme and its transport block size.
    pub(crate) fn transport_block(&self, layer: Layer) -> Result<(Mcs, usize), Refusal> {
        let (mcs, prbs, band_prbs) = (self.mcs(layer)?, self.prb_count(layer), self.band_prbs());
        let bits = mcs.transport_block_bits(prbs).filter(|_| prbs <= band_prbs);
        #[cfg(test)]
        let bits = self.forced_payload_bits.filter(|_| layer == self.layer).or(bits);
        let scaled = |bits: usize| match (self.subcarrier_spacing, self.parts(layer)) {
            (SubcarrierSpacing::Khz0_37, _) => long_slot_bits(bits, self.mcs_table),
            (_, 1) => bits,
            (_, parts) => interleaved_bits(bits, parts),
        };
        bits.map(|bits| (mcs, scaled(bits))).ok_or_else(|| Refusal {
            keys: vec!["unicast_prbs", "bandwidth_mhz"],
            reason: format!("an allocation of {prbs} PRBs does not fit a band of {band_prbs}"),
            remedy: format!("set `unicast_prbs` to 1 to {band_prbs}, or raise `bandwidth_mhz`"),
        })
    }

    /// The channel's paths as they were given.
    pub(crate) fn paths(&self) -> Paths {
        let of_profile = || self.channel.paths(self.delay_spread_ns, self.subcarrier_spacing);
        self.taps.as_deref().map_or_else(of_profile, own_paths)
    }

    /// The same from the receiver's timing. At 15 kHz that is the paper's: a delay of zero.
    pub(super) fn received_paths(&self) -> Paths {
        match self.subcarrier_spacing {
            SubcarrierSpacing::Khz15 => self.paths(),
            _ => synchronised(self.paths(), &self.numerology().grid(self.band_prbs(), 1)),
        }
    }

    pub(super) fn fades(&self) -> bool {
        self.taps.is_some() || self.channel != ChannelProfile::Awgn
    }

    /// The standard's rooftop channel has a Doppler shift of zero: it is static, and its paths have
    /// the powers of its table in every block.
    pub(crate) fn has_steady_paths(&self) -> bool {
        self.taps.is_none()
            && self.channel == ChannelProfile::Mbsfn
            && self.subcarrier_spacing == SubcarrierSpacing::Khz0_37
            && self.doppler_hz == 0.0
    }

    pub(super) fn true_doppler_hz(&self) -> f64 {
        if self.fades() { self.doppler_hz } else { 0.0 }
    }

    /// At 15 kHz the sampling rate is the usual one. Below, it is the lowest that holds the band and
    /// has a quick transform: a power of two, or 24 times a power of four.
    fn fft_size(&self) -> usize {
        let subcarriers = self.band_prbs() * self.numerology().prb_subcarriers;
        match (self.subcarrier_spacing, self.broadcast_bandwidth) {
            (SubcarrierSpacing::Khz15, None) => self.bandwidth.fft_size(),
            (SubcarrierSpacing::Khz15, Some(_)) => Bandwidth::Mhz10.fft_size(),
            _ => {
                let mut size = 24;
                while size <= subcarriers {
                    size *= 4;
                }
                size.min((subcarriers + 1).next_power_of_two())
            }
        }
    }

    /// The distribution of the true channel.
    pub(crate) fn statistics(&self) -> Statistics {
        Statistics {
            paths: self.received_paths(),
            doppler_hz: self.true_doppler_hz(),
            noise_variance: from_db(-self.snr_db),
            waveform: match self.waveform {
                Waveform::FrequencyDomain => channel::Waveform::FrequencyDomain,
                Waveform::TimeDomain => channel::Waveform::TimeDomain { fft_size: self.fft_size() },
            },
        }
    }

    pub(crate) fn correlation(&self) -> AntennaCorrelation {
        AntennaCorrelation::exponential(self.antennas, self.antenna_correlation)
    }

    /// Whether the unicast block counts only once the broadcast block is decoded.
    pub(crate) fn cancels_codeword(&self) -> bool {
        self.options().has_codeword_sic() && !self.knows_broadcast
    }

    pub(crate) fn prbs(&self, layer: Layer) -> Prbs {
        let grid = self.numerology().grid(self.band_prbs(), 1);
        match (layer, self.allocation) {
            (Layer::Broadcast, _) => Prbs::all(&grid),
            (Layer::Unicast, Allocation::Adjacent) => Prbs::adjacent(&grid, 0..self.unicast_prbs),
            (Layer::Unicast, Allocation::Distributed) => {
                Prbs::distributed(&grid, self.unicast_prbs)
            }
        }
    }

    /// The resource blocks on which the channel is simulated: all that the receiver looks at.
    pub(crate) fn simulated_prbs(&self) -> Prbs {
        self.prbs(self.widest_layer())
    }

    pub(super) fn widest_layer(&self) -> Layer {
        let reads_all_pilots =
            self.estimation != Estimation::Ideal && self.estimation_band == EstimationBand::Full;
        if reads_all_pilots || self.cancels_codeword() || self.waveform == Waveform::TimeDomain {
            Layer::Broadcast
        } else {
            self.layer
        }
    }

    pub(super) fn prb_count(&self, layer: Layer) -> usize {
        match layer {
            Layer::Broadcast => self.band_prbs(),
            Layer::Unicast => self.unicast_prbs,
        }
    }
}
