//! A guess at the time that a trial takes.

use bmust_phy::link::Standard;

use super::{Demapper, Estimation, Layer, LinkConfig};

const CODING_NS_PER_BIT: f64 = 4.0;
const RUN_NS_PER_SYMBOL: f64 = 4.0;
const CHANNEL_NS_PER_GAIN: f64 = 0.5;
const ESTIMATOR_NS_PER_GAIN: f64 = 1.0;
const SEARCH_NS_PER_POINT: f64 = 0.7;

impl LinkConfig {
    /// A rough CPU time of one trial on a vector path, where few blocks are lost. It is the same
    /// on every machine. Where most are, a trial takes several times as long.
    pub fn seconds_per_trial(&self) -> f64 {
        if self.validate().is_err() {
            return 0.0;
        }
        let levels = |layer| self.mcs(layer).map_or(0, |mcs| 1 << (mcs.modulation.order() / 2));
        let search_points = if self.uses_ml() {
            2 * levels(self.layer) * levels(self.layer)
        } else if self.demapper == Demapper::Joint && self.options().power(self.layer.other()) > 0.0
        {
            2 * levels(Layer::Broadcast) * levels(Layer::Unicast)
        } else {
            levels(self.layer)
        };
        let layer_ns = |layer| {
            let bits = self.segmentation(layer).map_or(0, |it| it.payload_bits);
            let symbol_ns = RUN_NS_PER_SYMBOL + f64::from(search_points) * SEARCH_NS_PER_POINT;
            (self.elements(layer) * self.streams) as f64 * symbol_ns
                + bits as f64 * CODING_NS_PER_BIT
        };
        let (widest, cancelled_ns) = if self.options().has_codeword_sic() {
            (Layer::Broadcast, layer_ns(Layer::Broadcast))
        } else {
            (self.layer, 0.0)
        };
        let estimated = if self.estimation == Estimation::Ideal { 0 } else { self.streams };
        let antenna_ns = self.transmit_antennas as f64 * CHANNEL_NS_PER_GAIN
            + estimated as f64 * ESTIMATOR_NS_PER_GAIN;
        let channel_ns = (self.elements(widest) * self.antennas) as f64 * antenna_ns;
        // HARQ is used where first transmissions fail often, and a failure takes every iteration.
        let slots = self.transmissions as f64;
        (layer_ns(self.layer) + cancelled_ns + channel_ns) * slots * 1e-9
    }
}
