//! The demappers that a configuration asks for, and the LLRs of a codeword.

use std::sync::Arc;

use bmust_phy::combiner::{Combiner, Equalised};
use bmust_phy::demapper::SoftDemapper;
use bmust_phy::grid::{Element, Run};
use bmust_phy::lanes::Row;
use bmust_phy::link::Standard;
use bmust_phy::math::from_db;
use bmust_phy::simd::{LlrRow, VectorPath};

use super::decoding::decoder_settings;
use super::estimation::unreported_disturbance;
use crate::coding::{BYTE_STEPS_PER_NAT, DecoderSettings, Width};
use crate::config::{ConfigError, Demapper, Estimation, Layer, LinkConfig};
use crate::subframe::DataMap;
use crate::transmitter::Codeword;

/// What the demappers and the decoders of one link agree on.
#[derive(Clone, Copy)]
pub(super) struct SoftBitPlan {
    pub(super) decoder: DecoderSettings,
    /// The mean power of the disturbances that the LLRs know nothing of.
    unreported: f64,
    path: VectorPath,
}

impl SoftBitPlan {
    pub(super) fn new(config: &LinkConfig, path: VectorPath) -> Self {
        let unreported = unreported_disturbance(config, path);
        Self { decoder: decoder_settings(config, unreported), unreported, path }
    }
}

/// For a layer that is received alone, or after cancellation.
pub(super) fn lone_demapper(
    config: &LinkConfig,
    layer: Layer,
    plan: SoftBitPlan,
) -> Result<SoftDemapper, ConfigError> {
    let demapper = SoftDemapper::new(plan.path, config.constellation(layer)?);
    Ok(match (plan.decoder.width, config.estimation) {
        (Width::Bytes, _) => demapper.with_fixed_scale(BYTE_STEPS_PER_NAT),
        (Width::Words, Estimation::Linear) => demapper.with_fine_steps().with_late_clipping(),
        (Width::Words, _) => demapper.with_fine_steps(),
    })
}

/// For a layer that still has the other on it, if any is sent.
pub(super) fn superposed_demapper(
    config: &LinkConfig,
    layer: Layer,
    plan: SoftBitPlan,
) -> Result<SoftDemapper, ConfigError> {
    let demapper = lone_demapper(config, layer, plan)?;
    let power = config.options().power(layer.other());
    if power as f32 == 0.0 {
        return Ok(demapper);
    }
    // The noise is never taken to be weaker than the other disturbances. A layer alone needs no
    // such floor, since its max-log LLRs only scale with the noise.
    let factor = (plan.unreported / from_db(-config.snr_db)).max(1.0);
    let demapper = demapper.with_noise_factor(factor);
    Ok(match config.demapper {
        Demapper::Gaussian => demapper.with_gaussian_layer(power),
        Demapper::Joint => {
            let other = config.constellation(layer.other())?;
            demapper.with_joint_far_layer(other, power, config.options().mirroring(layer))
        }
    })
}

/// Collects the LLRs of one codeword, run by run.
pub(crate) struct CodewordDemapper {
    demapper: SoftDemapper,
    map: Arc<DataMap>,
    /// The resource elements whose SINR sets the scale.
    probes: Vec<Element>,
    /// The steps per nat of each subframe's LLRs.
    pub(crate) scale: Row,
    /// Of one subframe, still scrambled, and in transmit order.
    pub(crate) llrs: Vec<LlrRow>,
}

impl CodewordDemapper {
    pub(super) fn new(demapper: SoftDemapper, codeword: &Codeword) -> Self {
        let map = &codeword.map;
        let (symbols, width) = (map.prbs.grid().symbols(), map.prbs.grid().prb_subcarriers);
        // Early in the lower half of each resource block, and late in its upper half.
        let places = [(symbols * 2 / 10, width / 4), (symbols * 7 / 10, width * 3 / 4)];
        let probes = |prb| places.map(|(symbol, offset)| (symbol, prb * width + offset));
        Self {
            demapper,
            map: Arc::clone(map),
            probes: map.prbs.iter().flat_map(probes).collect(),
            scale: Row::default(),
            llrs: vec![LlrRow::default(); map.len() * codeword.constellation.modulation.order()],
        }
    }

    pub(crate) fn keep_only_signs(&mut self) {
        self.demapper.keep_only_signs();
    }

    /// Starts on a batch whose runs come from `combiner`.
    pub(crate) fn choose_scale(&mut self, combiner: Combiner<'_>) {
        self.scale = self.demapper.scale(combiner, &self.probes);
    }

    pub(crate) fn demap(&mut self, run: Run, equalised: &Equalised) {
        let order = self.demapper.constellation().modulation.order();
        let indices = self.map.symbol_indices(run).unwrap_or_default();
        let llrs = &mut self.llrs[indices.start * order..indices.end * order];
        self.demapper.demap(&equalised.symbols, &equalised.variances, &self.scale, llrs);
    }
}
