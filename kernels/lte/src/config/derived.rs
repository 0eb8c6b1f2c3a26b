//! What follows from a configuration with no simulation.

use bmust_phy::channel::{self, AntennaCorrelation, Statistics};
use bmust_phy::grid::Prbs;
use bmust_phy::math::from_db;

use super::channel::ChannelProfile;
use super::error::ConfigError;
use super::fields::{
    Allocation, Cancellation, Demapper, Estimation, EstimationBand, Layer, LinkConfig, Scheme,
    Waveform,
};
use crate::coding::{DecoderSettings, Mcs, crc_bits};
use crate::subframe::{DATA_RES_PER_PRB, PREFIX_S, grid};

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

    /// A rough CPU time of one trial on the vector path, near a BLER of 1e-3. It is the same on
    /// every machine. Where most blocks are lost, a trial takes up to four times as long.
    pub fn seconds_per_trial(&self) -> f64 {
        const CODING_NS_PER_BIT: f64 = 4.0;
        const CHANNEL_NS_PER_GAIN: f64 = 0.4;
        const RUN_NS_PER_RE: f64 = 3.5;
        const JOINT_NS_PER_POINT: f64 = 0.5;
        const OFDM_NS_PER_GAIN: f64 = 28.0;
        const LATE_PATH_NS_PER_GAIN: f64 = 6.0;
        let res = |prbs: usize| (prbs * DATA_RES_PER_PRB) as f64;
        let layer_ns = |layer| {
            let bits = self.transport_block(layer).map_or(0, |(_, bits)| bits);
            res(self.prb_count(layer)) * RUN_NS_PER_RE + bits as f64 * CODING_NS_PER_BIT
        };
        let first = if self.cancels_codeword() { Layer::Broadcast } else { self.layer };
        let mut total_ns =
            layer_ns(first) + if first == self.layer { 0.0 } else { layer_ns(self.layer) };

        if self.is_superposed() && self.demapper == Demapper::Joint {
            let levels =
                |layer| self.mcs(layer).map_or(0, |mcs| 1 << (mcs.modulation().order() / 2));
            let points = f64::from(2 * levels(Layer::Broadcast) * levels(Layer::Unicast));
            total_ns += res(self.prb_count(first)) * points * JOINT_NS_PER_POINT;
        }
        let estimation_ns = match self.estimation {
            Estimation::Ideal => 0.0,
            Estimation::Linear => 1.0,
            Estimation::Lmmse => 2.5,
        };
        let ofdm_ns = match self.waveform {
            Waveform::FrequencyDomain => 0.0,
            Waveform::TimeDomain => {
                let paths = self.channel.paths(self.delay_spread_ns).scattered;
                let late_paths = paths.iter().filter(|path| path.delay_s > PREFIX_S).count();
                OFDM_NS_PER_GAIN + late_paths as f64 * LATE_PATH_NS_PER_GAIN
            }
        };
        let gains = res(self.prb_count(self.widest_layer())) * self.antennas as f64;
        (total_ns + gains * (CHANNEL_NS_PER_GAIN + estimation_ns + ofdm_ns)) * 1e-9
    }

    pub(crate) fn mcs(&self, layer: Layer) -> Result<Mcs, ConfigError> {
        let (key, index) = match layer {
            Layer::Broadcast => ("broadcast_mcs", self.broadcast_mcs),
            Layer::Unicast => ("unicast_mcs", self.unicast_mcs),
        };
        self.mcs_table.mcs(index).ok_or_else(|| ConfigError {
            keys: vec![key, "mcs_table"],
            reason: format!("`{key}` cannot be {index} with this `mcs_table`"),
            remedy: "allowed: 0 to 27 in table \"1A\", and 0 to 28 in table \"1\"".into(),
        })
    }

    /// A layer's scheme and its transport block size.
    pub(crate) fn transport_block(&self, layer: Layer) -> Result<(Mcs, usize), ConfigError> {
        let (mcs, prbs, band_prbs) =
            (self.mcs(layer)?, self.prb_count(layer), self.bandwidth.prbs());
        let bits = mcs.transport_block_bits(prbs).filter(|_| prbs <= band_prbs);
        bits.map(|bits| (mcs, bits)).ok_or_else(|| ConfigError {
            keys: vec!["unicast_prbs", "bandwidth_mhz"],
            reason: format!("an allocation of {prbs} PRBs does not fit a band of {band_prbs}"),
            remedy: format!("set `unicast_prbs` to 1 to {band_prbs}, or raise `bandwidth_mhz`"),
        })
    }

    /// The distribution of the true channel.
    pub(crate) fn statistics(&self) -> Statistics {
        Statistics {
            paths: self.channel.paths(self.delay_spread_ns),
            doppler_hz: if self.channel == ChannelProfile::Awgn { 0.0 } else { self.doppler_hz },
            noise_variance: from_db(-self.snr_db),
            waveform: match self.waveform {
                Waveform::FrequencyDomain => channel::Waveform::FrequencyDomain,
                Waveform::TimeDomain => {
                    channel::Waveform::TimeDomain { fft_size: self.bandwidth.fft_size() }
                }
            },
        }
    }

    pub(crate) fn correlation(&self) -> AntennaCorrelation {
        AntennaCorrelation::exponential(self.antennas, self.antenna_correlation)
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
        let grid = grid(self.bandwidth.prbs());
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

    fn widest_layer(&self) -> Layer {
        let reads_all_pilots =
            self.estimation != Estimation::Ideal && self.estimation_band == EstimationBand::Full;
        if reads_all_pilots || self.cancels_codeword() || self.waveform == Waveform::TimeDomain {
            Layer::Broadcast
        } else {
            self.layer
        }
    }

    fn prb_count(&self, layer: Layer) -> usize {
        match layer {
            Layer::Broadcast => self.bandwidth.prbs(),
            Layer::Unicast => self.unicast_prbs,
        }
    }
}
