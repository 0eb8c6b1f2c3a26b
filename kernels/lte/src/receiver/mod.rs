//! From the antennas to the soft bits of the counted layer.

mod bias;
mod cancellation;
mod combiner;
mod demapper;
mod estimator;
mod joint;
mod linear;
mod lmmse;
mod stages;
#[cfg(test)]
mod tests;

use self::cancellation::{CodewordCanceller, SymbolCanceller};
use self::combiner::{Combiner, Equalised};
use self::demapper::SoftDemapper;
use self::estimator::{Estimator, PilotGains};
use crate::air::{Air, Samples};
use crate::config::{Cancellation, ConfigError, EstimationBand, Layer, LinkConfig};
use crate::grid::{PILOT_SYMBOLS, Prbs, Run, SYMBOLS};
use crate::lanes::IqRow;
use crate::random::{Generator, Streams};
use crate::simd::{LaneMask, SoftRow, VectorPath};
use crate::transmitter::{Codeword, Transmitter};

/// One user's receiver, up to the decoder of the counted layer.
pub(crate) struct Receiver {
    path: VectorPath,
    antennas: Antennas,
    pilot_gains: PilotGains,
    /// Over the simulated resource blocks. None if the channel is known.
    estimator: Option<Estimator>,
    /// Over the user's own, where PMCH needs the whole band but PDSCH may not use it.
    own_estimator: Option<Estimator>,
    canceller: Canceller,
    demapper: SoftDemapper,
    /// The counted layer's scrambled soft bits, in transmit order.
    pub(crate) soft: Vec<SoftRow>,
}

enum Canceller {
    None,
    Symbol(SymbolCanceller),
    Codeword(Box<CodewordCanceller>),
}

/// A batch as the receiver meets it.
pub(crate) struct Subframes<'a> {
    pub(crate) transmitter: &'a Transmitter,
    pub(crate) air: &'a Air,
    pub(crate) streams: &'a mut Streams,
}

impl Receiver {
    pub(crate) fn new(
        config: &LinkConfig,
        transmitter: &Transmitter,
        path: VectorPath,
    ) -> Result<Self, ConfigError> {
        let counted = &transmitter.counted;
        let has_broadcast_on_it =
            config.layer == Layer::Unicast && config.power(Layer::Broadcast) > 0.0;
        let canceller = match config.cancellation {
            Cancellation::Codeword if has_broadcast_on_it => {
                Canceller::Codeword(Box::new(CodewordCanceller::new(config, path)?))
            }
            Cancellation::Symbol if has_broadcast_on_it => {
                Canceller::Symbol(SymbolCanceller::new(config, path)?)
            }
            _ => Canceller::None,
        };
        let demapper = match canceller {
            Canceller::None => SoftDemapper::superposed(config, config.layer, path)?,
            _ => SoftDemapper::alone(config, path, counted.constellation),
        };
        let all = Prbs::all(config.bandwidth);
        let own = if config.estimation_band == EstimationBand::Full { &all } else { &counted.prbs };
        let (estimator, own_estimator) = if config.cancels_codeword() && own.len() < all.len() {
            (Estimator::new(config, &all, path), Estimator::new(config, own, path))
        } else {
            (Estimator::new(config, own, path), None)
        };
        Ok(Self {
            path,
            antennas: Antennas::new(config.antennas),
            pilot_gains: PilotGains::new(&config.simulated_prbs(), config.antennas),
            estimator,
            own_estimator,
            canceller,
            demapper,
            soft: vec![SoftRow::default(); counted.format.coded_bits()],
        })
    }

    /// Fills `soft`, and returns those of `lanes` that got so far: all, unless PMCH must be decoded
    /// first and fails.
    pub(crate) fn receive(&mut self, mut subframes: Subframes<'_>, lanes: LaneMask) -> LaneMask {
        self.estimate(&mut subframes);
        let (air, counted) = (subframes.air, &subframes.transmitter.counted);
        let combiner = Combiner { path: self.path, air, estimator: self.estimator.as_ref() };
        let own_combiner =
            self.own_estimator.as_ref().map(|it| Combiner { estimator: Some(it), ..combiner });
        let scale = self.demapper.scale(own_combiner.unwrap_or(combiner), &counted.prbs);
        let mut demap = |run: Run, equalised: &Equalised| {
            self.demapper.demap(equalised, &scale, soft_bits(&mut self.soft, counted, run));
        };

        if let Canceller::Codeword(canceller) = &mut self.canceller {
            canceller.demap_broadcast(&mut self.antennas, &mut subframes, combiner, own_combiner);
            return canceller.cancel(&counted.prbs, lanes, demap);
        }
        let mut equalised = Equalised::default();
        for run in data_runs(&counted.prbs) {
            self.antennas.equalise(run, &mut subframes, combiner, &mut equalised);
            if let Canceller::Symbol(canceller) = &self.canceller {
                canceller.cancel(run, &mut equalised);
            }
            demap(run, &equalised);
        }
        lanes
    }

    /// Receives the pilots, and estimates the channel from them.
    pub(crate) fn estimate(&mut self, subframes: &mut Subframes<'_>) {
        if self.estimator.is_none() {
            return;
        }
        let transmitter = subframes.transmitter;
        for prb in subframes.air.prbs.iter() {
            for index in 0..PILOT_SYMBOLS.len() {
                let sent = |_: &mut Generator, symbols: &mut [IqRow]| {
                    transmitter.pilots(prb, index, symbols)
                };
                let received = self.antennas.receive(Run::pilots(prb, index), subframes, sent);
                let pilots = transmitter.reference_signal.values(prb, index);
                self.pilot_gains.record(self.path, PilotGains::place(prb, index), pilots, received);
            }
        }
        for estimator in self.estimator.iter_mut().chain(&mut self.own_estimator) {
            estimator.update(self.path, &self.pilot_gains);
        }
    }
}

/// One resource block after another, so that its part of the response is read from cache.
fn data_runs(prbs: &Prbs) -> impl Iterator<Item = Run> {
    prbs.iter().flat_map(|prb| (0..SYMBOLS).map(move |symbol| Run::data(prb, symbol)))
}

/// A run's part of a codeword's soft bits.
fn soft_bits<'a>(soft: &'a mut [SoftRow], codeword: &Codeword, run: Run) -> &'a mut [SoftRow] {
    &mut soft[codeword.places(run).unwrap_or_default()]
}

/// Space for one run at the antennas.
struct Antennas {
    samples: Vec<Samples>,
    scratch: Samples,
}

impl Antennas {
    fn new(count: usize) -> Self {
        Self { samples: vec![Samples::default(); count], scratch: Samples::default() }
    }

    fn receive(
        &mut self,
        run: Run,
        subframes: &mut Subframes<'_>,
        sent: impl FnOnce(&mut Generator, &mut [IqRow]),
    ) -> &[Samples] {
        subframes.air.receive(run, subframes.streams, sent, &mut self.scratch, &mut self.samples);
        &self.samples
    }

    fn receive_data(&mut self, run: Run, subframes: &mut Subframes<'_>) -> &[Samples] {
        let transmitter = subframes.transmitter;
        self.receive(run, subframes, |filler, symbols| transmitter.data(run, filler, symbols))
    }

    /// Receives a data run and combines it, in one step where the waveform allows.
    fn equalise(
        &mut self,
        run: Run,
        subframes: &mut Subframes<'_>,
        combiner: Combiner<'_>,
        out: &mut Equalised,
    ) {
        if subframes.air.is_diagonal() {
            let Streams { filler, noise, .. } = subframes.streams;
            subframes.transmitter.data(run, filler, &mut out.symbols[..run.len()]);
            noise.fill_gaussian(&mut self.scratch[..run.len()]);
            combiner.pass_through(run, &self.scratch, out);
        } else {
            combiner.combine(run, self.receive_data(run, subframes), out);
        }
    }
}
