//! The estimate of a trial's cost, by which chunks are sized.

use super::fields::{LinkConfig, Waveform};
use crate::compat::{Demapper, Estimation, Layer, Scheme};

impl LinkConfig {
    /// A rough CPU time of one trial on the vector path, near a BLER of 1e-3. It is the same on
    /// every machine. Where most blocks are lost, a trial takes up to three times as long.
    pub fn seconds_per_trial(&self) -> f64 {
        const CODING_NS_PER_BIT: f64 = 2.5;
        const CHANNEL_NS_PER_GAIN: f64 = 0.3;
        const RUN_NS_PER_RE: f64 = 2.0;
        const JOINT_NS_PER_POINT: f64 = 0.5;
        const OFDM_NS_PER_GAIN: f64 = 16.0;
        const STRAY_PATH_NS_PER_GAIN: f64 = 2.0;
        let (numerology, parts) = (self.numerology(), self.parts(self.layer));
        let res = |prbs: usize| (prbs * parts) as f64 * numerology.data_res_per_prb();
        let layer_ns = |layer| {
            let bits = self.transport_block(layer).map_or(0, |(_, bits)| bits);
            res(self.prb_count(layer)) * RUN_NS_PER_RE + bits as f64 * CODING_NS_PER_BIT
        };
        let first = if self.cancels_codeword() { Layer::Broadcast } else { self.layer };
        let mut total_ns =
            layer_ns(first) + if first == self.layer { 0.0 } else { layer_ns(self.layer) };

        if self.scheme == Scheme::Bmust && self.demapper == Demapper::Joint {
            let levels =
                |layer| self.mcs(layer).map_or(0, |mcs| 1 << (mcs.modulation().order() / 2));
            let points = f64::from(2 * levels(Layer::Broadcast) * levels(Layer::Unicast));
            total_ns += res(self.prb_count(first)) * points * JOINT_NS_PER_POINT;
        }
        let estimation_ns = match self.estimation {
            Estimation::Ideal => 0.0,
            Estimation::Linear => 1.3,
            Estimation::Lmmse => 2.0,
        };
        let ofdm_ns = match self.waveform {
            Waveform::FrequencyDomain => 0.0,
            Waveform::TimeDomain => {
                let (paths, prefix) = (self.received_paths().scattered, 0.0..=numerology.prefix_s);
                let strays = paths.iter().filter(|path| !prefix.contains(&path.delay_s)).count();
                OFDM_NS_PER_GAIN + strays as f64 * STRAY_PATH_NS_PER_GAIN
            }
        };
        let responses = self.antennas * (1 + self.earlier_subframes());
        let gains = res(self.prb_count(self.widest_layer())) * responses as f64;
        (total_ns + gains * (CHANNEL_NS_PER_GAIN + estimation_ns + ofdm_ns)) * 1e-9
    }
}
