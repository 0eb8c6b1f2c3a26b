//! What follows from a configuration with no simulation.

use super::{
    Cancellation, ConfigError, Demapper, Estimation, EstimationBand, Layer, LinkConfig, Scheme,
    Waveform,
};
use crate::coding::{DecoderSettings, crc_bits};
use crate::grid::{DATA_RES_PER_PRB, Prbs};

impl Layer {
    pub(crate) fn other(self) -> Self {
        match self {
            Self::Broadcast => Self::Unicast,
            Self::Unicast => Self::Broadcast,
        }
    }
}

impl LinkConfig {
    /// The transport block size of the counted layer.
    pub fn payload_bits(&self) -> Result<usize, ConfigError> {
        self.transport_block(self.layer).map(|(_, bits)| bits)
    }

    /// The counted layer's bits per data resource element, all CRC bits included, in a subframe
    /// that carries it. Its spectral efficiency is this times its share of the subframes.
    pub fn bits_per_re(&self) -> Result<f64, ConfigError> {
        let payload_bits = self.payload_bits()?;
        let bits = payload_bits + crc_bits(payload_bits);
        Ok(bits as f64 / (self.prb_count(self.layer) * DATA_RES_PER_PRB) as f64)
    }

    /// A rough CPU time of one trial on the vector path. It is the same on every machine.
    pub fn seconds_per_trial(&self) -> f64 {
        const DECODING_NS_PER_BIT: f64 = 5.0;
        const TIME_DOMAIN_NS_PER_PRB: f64 = 2000.0;
        let antennas = self.antennas as f64;
        let estimation_ns_per_re = match self.estimation {
            Estimation::Ideal => 0.0,
            Estimation::Linear => 0.7 * antennas,
            Estimation::Lmmse => 2.5 * antennas,
        };
        let is_joint = self.is_superposed() && self.demapper == Demapper::Joint;
        let ns_per_re =
            3.0 + 0.5 * antennas + estimation_ns_per_re + if is_joint { 4.0 } else { 0.0 };
        let layer_ns = |layer| {
            let bits = self.transport_block(layer).map_or(0, |(_, bits)| bits);
            (self.prb_count(layer) * DATA_RES_PER_PRB) as f64 * ns_per_re
                + bits as f64 * DECODING_NS_PER_BIT
        };
        let mut total_ns = layer_ns(self.layer);
        if self.cancels_codeword() {
            total_ns += layer_ns(Layer::Broadcast);
        }
        if self.waveform == Waveform::TimeDomain {
            total_ns += TIME_DOMAIN_NS_PER_PRB * antennas * self.bandwidth.prbs() as f64;
        }
        total_ns * 1e-9
    }

    pub(crate) fn decoder_settings(&self) -> DecoderSettings {
        DecoderSettings {
            max_iterations: self.iterations.into(),
            extrinsic_scaling: self.extrinsic_scaling,
        }
    }

    pub(crate) fn is_superposed(&self) -> bool {
        self.scheme == Scheme::Bmust
    }

    /// A layer's share of the power.
    pub(crate) fn power(&self, layer: Layer) -> f64 {
        match (self.scheme, layer) {
            (Scheme::Bmust, Layer::Broadcast) => self.alpha,
            (Scheme::Bmust, Layer::Unicast) => 1.0 - self.alpha,
            (Scheme::Om, _) => f64::from(layer == self.layer),
        }
    }

    /// Whether the unicast block counts only once the broadcast block is decoded.
    pub(crate) fn cancels_codeword(&self) -> bool {
        self.layer == Layer::Unicast
            && self.cancellation == Cancellation::Codeword
            && self.power(Layer::Broadcast) > 0.0
    }

    pub(crate) fn prbs(&self, layer: Layer) -> Prbs {
        match layer {
            Layer::Broadcast => Prbs::all(self.bandwidth),
            Layer::Unicast => Prbs::allocated(self.bandwidth, self.unicast_prbs, self.allocation),
        }
    }

    /// The resource blocks on which the channel is simulated: all that the receiver looks at.
    pub(crate) fn simulated_prbs(&self) -> Prbs {
        let reads_all_pilots =
            self.estimation != Estimation::Ideal && self.estimation_band == EstimationBand::Full;
        if reads_all_pilots || self.cancels_codeword() || self.waveform == Waveform::TimeDomain {
            Prbs::all(self.bandwidth)
        } else {
            self.prbs(self.layer)
        }
    }

    pub(super) fn prb_count(&self, layer: Layer) -> usize {
        match layer {
            Layer::Broadcast => self.bandwidth.prbs(),
            Layer::Unicast => self.unicast_prbs,
        }
    }
}
