//! One user's receiver, up to the decoder of the counted layer.

use bmust_phy::combiner::Equalised;
use bmust_phy::demapper::SymbolCanceller;
use bmust_phy::estimation::{Estimator, PilotGains};
use bmust_phy::grid::Prbs;
use bmust_phy::link::{Cancellation, Standard};
use bmust_phy::simd::{LaneMask, VectorPath};

use super::antennas::{Antennas, Subframes, combiner};
use super::cancellation::CodewordCanceller;
use super::demapping::{CodewordDemapper, SoftBitPlan, lone_demapper, superposed_demapper};
use super::estimation::estimator;
use crate::coding::DecoderSettings;
use crate::config::{ConfigError, EstimationBand, Layer, LinkConfig};
use crate::transmitter::Transmitter;

pub(crate) struct Receiver {
    path: VectorPath,
    antennas: Antennas,
    pilot_gains: PilotGains,
    /// For the first layer that is demapped. `None` if the channel is known.
    pub(crate) estimator: Option<Estimator>,
    /// For the user's own resource blocks, where PMCH needs the whole band but PDSCH may not use it.
    own_estimator: Option<Estimator>,
    canceller: Canceller,
    /// Of the counted layer.
    pub(crate) demapper: CodewordDemapper,
    /// The decoder that suits its LLRs.
    pub(crate) decoder_settings: DecoderSettings,
}

enum Canceller {
    None,
    Symbol(SymbolCanceller),
    Codeword(Box<CodewordCanceller>),
    /// The transmitter gives the other layer's bits away.
    Known,
}

impl Receiver {
    pub(crate) fn new(
        config: &LinkConfig,
        transmitter: &Transmitter,
        path: VectorPath,
    ) -> Result<Self, ConfigError> {
        let (counted, pilots) = (&transmitter.counted, &transmitter.reference_signal.pilots);
        let plan = SoftBitPlan::new(config, path);
        let canceller =
            match config.options().sic() {
                _ if config.knows_broadcast => Canceller::Known,
                Some(Cancellation::Codeword) => Canceller::Codeword(Box::new(
                    CodewordCanceller::new(config, &counted.map, plan, path)?,
                )),
                Some(Cancellation::Symbol) => {
                    let demapper = superposed_demapper(config, Layer::Broadcast, plan)?;
                    let canceller = SymbolCanceller::new(path, demapper);
                    Canceller::Symbol(canceller.with_superposition(config.superposition))
                }
                _ => Canceller::None,
            };
        let demapper = match canceller {
            Canceller::None => superposed_demapper(config, config.layer, plan)?,
            _ => lone_demapper(config, config.layer, plan)?,
        };
        let all = Prbs::all(counted.map.prbs.grid());
        let own =
            if config.estimation_band == EstimationBand::Full { &all } else { &counted.map.prbs };
        let estimator = |prbs| estimator(config, pilots, prbs, path);
        let (estimator, own_estimator) = if config.cancels_codeword() && own.len() < all.len() {
            (estimator(&all), estimator(own))
        } else {
            (estimator(own), None)
        };
        Ok(Self {
            path,
            antennas: Antennas::new(config.antennas),
            pilot_gains: PilotGains::new(
                pilots,
                config.simulated_prbs().span().end,
                config.antennas,
            ),
            estimator,
            own_estimator,
            canceller,
            demapper: CodewordDemapper::new(demapper, counted),
            decoder_settings: plan.decoder,
        })
    }

    /// Fills the demapper's LLRs, and returns those of `lanes` that got so far: all, unless PMCH
    /// must be decoded first and fails.
    pub(crate) fn receive(&mut self, mut subframes: Subframes<'_>, lanes: LaneMask) -> LaneMask {
        self.estimate(&mut subframes);
        self.antennas.workspace.start();
        let (channel, map) = (subframes.channel, &subframes.transmitter.counted.map);
        let own_combiner =
            self.own_estimator.as_ref().map(|own| combiner(self.path, channel, Some(own)));
        let combiner = combiner(self.path, channel, self.estimator.as_ref());
        self.demapper.choose_scale(own_combiner.unwrap_or(combiner));

        if let Canceller::Codeword(canceller) = &mut self.canceller {
            canceller.demap_broadcast(&mut self.antennas, &mut subframes, combiner, own_combiner);
            return canceller.cancel(subframes.transmitter, lanes, &mut self.demapper);
        }
        let mut equalised = Equalised::default();
        for &run in &map.runs {
            self.antennas.equalise(run, &mut subframes, combiner, &mut equalised);
            match &self.canceller {
                Canceller::Symbol(canceller) => canceller.cancel(run, &mut equalised),
                Canceller::Known => {
                    subframes.transmitter.remove_known_layer(run, &mut equalised.symbols);
                }
                Canceller::None | Canceller::Codeword(_) => {}
            }
            self.demapper.demap(run, &equalised);
        }
        lanes
    }

    /// The one whose estimate the counted layer is demapped with.
    pub(crate) fn counted_estimator(&self) -> Option<&Estimator> {
        self.own_estimator.as_ref().or(self.estimator.as_ref())
    }

    /// Receives the pilots, and estimates the channel from them.
    pub(crate) fn estimate(&mut self, subframes: &mut Subframes<'_>) {
        if self.estimator.is_none() {
            return;
        }
        self.receive_pilots(0, subframes);
        for estimator in self.estimator.iter_mut().chain(&mut self.own_estimator) {
            estimator.update(self.path, &self.pilot_gains);
        }
    }

    /// Notes the channel at the pilots of the subframe that lies `age` before the block's.
    pub(crate) fn receive_pilots(&mut self, age: usize, subframes: &mut Subframes<'_>) {
        let reference_signal = &subframes.transmitter.reference_signal;
        for &pilots in reference_signal.runs(age) {
            let received = self.antennas.receive_pilots(pilots, subframes);
            self.pilot_gains.record(
                self.path,
                pilots.first,
                reference_signal.values(pilots),
                received,
            );
        }
    }
}
