//! What follows from a configuration with no simulation.

use std::ops::Range;

use bmust_phy::channel::{Statistics, Waveform};
use bmust_phy::link::Standard;
use bmust_phy::math::from_db;
use bmust_phy::modulation::Constellation;

use super::{Bundle, ChannelProfile, ConfigError, Layer, LinkConfig};
use crate::coding::{
    Grant, Segmentation, limited_buffer_bits, scrambling_seed, transport_block_bits,
};
use crate::dmrs::PILOTS_PER_PRB;
use crate::numerology::{self, PRB_SUBCARRIERS, SLOT_SYMBOLS};

/// The PDSCH starts after so many control symbols, unless it needs them.
const CONTROL_SYMBOLS: usize = 2;

// The identities only seed sequences. Payloads are random, so no error rate depends on them.
pub(crate) const CELL_ID: u32 = 1;
const USER_RNTI: u32 = 0x1234;
const GROUP_RNTI: u32 = 0x4321;

impl LinkConfig {
    /// The transport block size of the counted layer.
    pub fn payload_bits(&self) -> Result<usize, ConfigError> {
        self.validate()?;
        Ok(self.segmentation(self.layer)?.payload_bits)
    }

    /// The counted layer's bits per data resource element in a first transmission, over all streams
    /// and with all CRC bits. Its spectral efficiency is this times its share of the slots.
    pub fn bits_per_re(&self) -> Result<f64, ConfigError> {
        self.validate()?;
        let Segmentation { code_blocks, block_bits, .. } = self.segmentation(self.layer)?;
        Ok((code_blocks * block_bits) as f64 / self.elements(self.layer) as f64)
    }

    /// The same without the CRC bits.
    pub fn payload_bits_per_re(&self) -> Result<f64, ConfigError> {
        Ok(self.payload_bits()? as f64 / self.elements(self.layer) as f64)
    }

    /// The coded bits of the counted layer in one transmission.
    #[doc(hidden)]
    pub fn channel_bits(&self) -> Result<usize, ConfigError> {
        self.validate()?;
        self.coded_bits(self.layer)
    }

    /// The duration of a slot.
    pub fn slot_s(&self) -> f64 {
        numerology::slot_s(self.subcarrier_spacing_khz)
    }

    /// The power, as a share of the signal's, of the interference that the model leaves out: ICI
    /// from Doppler, and ISI from paths beyond the prefix.
    pub fn neglected_interference(&self) -> f64 {
        let angle = std::f64::consts::PI * self.statistics().doppler_hz / self.spacing_hz();
        angle * angle / 6.0 + self.late_path_interference(self.delay_spread_ns)
    }

    pub(crate) fn segmentation(&self, layer: Layer) -> Result<Segmentation, ConfigError> {
        let (mcs, prbs) = (self.mcs(layer)?, self.prbs(layer).len());
        let bits = transport_block_bits(mcs, prbs, self.res_per_prb(), self.streams);
        #[cfg(test)]
        let bits = self.forced_payload_bits.filter(|_| layer == self.layer).unwrap_or(bits);
        Ok(Segmentation::new(bits, mcs))
    }

    pub(crate) fn grant(&self, layer: Layer) -> Result<Grant, ConfigError> {
        let rnti = if layer == Layer::Broadcast { GROUP_RNTI } else { USER_RNTI };
        let buffer_bits = limited_buffer_bits(self.mcs_table, self.band_prbs(), self.streams);
        Ok(Grant {
            mcs: self.mcs(layer)?,
            payload_bits: self.segmentation(layer)?.payload_bits,
            elements: self.elements(layer),
            streams: self.streams,
            limited_buffer_bits: Some(buffer_bits),
            transmissions: if layer == self.layer { self.transmissions } else { 1 },
            scrambling_seed: scrambling_seed(rnti, 0, CELL_ID),
        })
    }

    pub(super) fn coded_bits(&self, layer: Layer) -> Result<usize, ConfigError> {
        Ok(self.elements(layer) * self.streams * self.mcs(layer)?.modulation.order())
    }

    /// A layer's data resource elements in one slot.
    pub(crate) fn elements(&self, layer: Layer) -> usize {
        self.prbs(layer).len() * self.res_per_prb()
    }

    fn res_per_prb(&self) -> usize {
        self.symbols * PRB_SUBCARRIERS - self.dmrs_symbols * self.dmrs_cdm_groups * PILOTS_PER_PRB
    }

    /// Which of a slot's symbols the PDSCH takes.
    pub(crate) fn symbol_positions(&self) -> Range<usize> {
        let first = CONTROL_SYMBOLS.min(SLOT_SYMBOLS - self.symbols);
        first..first + self.symbols
    }

    pub(crate) fn spacing_hz(&self) -> f64 {
        f64::from(self.subcarrier_spacing_khz) * 1e3
    }

    /// Zero for a band that NR lacks.
    pub(crate) fn band_prbs(&self) -> usize {
        let mut bands = numerology::bands(self.subcarrier_spacing_khz).iter();
        bands.find(|&&(mhz, _)| mhz == self.bandwidth_mhz).map_or(0, |&(_, prbs)| prbs)
    }

    pub(crate) fn prbs(&self, layer: Layer) -> Range<usize> {
        match layer {
            Layer::Broadcast => 0..self.band_prbs(),
            Layer::Unicast => self.first_prb..self.first_prb + self.unicast_prbs,
        }
    }

    /// The resource blocks on which the channel is simulated: all that the receiver looks at.
    pub(crate) fn simulated_prbs(&self) -> Range<usize> {
        self.prbs(if self.options().has_codeword_sic() { Layer::Broadcast } else { self.layer })
    }

    /// The simulated resource blocks that share a precoder. One antenna has a single bundle.
    pub(crate) fn bundles(&self) -> Vec<Range<usize>> {
        let size = match self.bundle {
            Bundle::TwoPrbs if self.transmit_antennas > 1 => 2,
            Bundle::FourPrbs if self.transmit_antennas > 1 => 4,
            _ => self.band_prbs(),
        };
        let Range { start, end } = self.simulated_prbs();
        let bundle = |index: usize| start.max(index * size)..end.min((index + 1) * size);
        (start / size..end.div_ceil(size)).map(bundle).collect()
    }

    /// A layer's constellation at its share of the power. The precoder splits that between streams.
    pub(crate) fn constellation(&self, layer: Layer) -> Result<Constellation, ConfigError> {
        Ok(self.options().constellation(layer, self.mcs(layer)?.modulation))
    }

    /// Of the link between one transmit and one receive antenna.
    pub(crate) fn statistics(&self) -> Statistics {
        Statistics {
            paths: self.channel.paths(self.delay_spread_ns),
            doppler_hz: if self.channel == ChannelProfile::Awgn { 0.0 } else { self.doppler_hz },
            noise_variance: from_db(-self.snr_db),
            waveform: Waveform::FrequencyDomain,
        }
    }
}
