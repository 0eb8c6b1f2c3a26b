//! The receiver's stages one by one, for the benchmark.

use super::combiner::{Combiner, Equalised};
use super::{Receiver, Subframes, data_runs, soft_bits};
use crate::air::Samples;
use crate::stages::Visitor;

impl Receiver {
    /// The stages of the counted layer's runs, as the frequency-domain waveform has them.
    pub(crate) fn visit_stages(&mut self, subframes: &mut Subframes<'_>, visit: Visitor<'_>) {
        visit("estimator", &mut || self.estimate(subframes));
        let Subframes { transmitter, air, streams } = subframes;
        let combiner = Combiner { path: self.path, air, estimator: self.estimator.as_ref() };
        let (counted, scale) = (&transmitter.counted, self.demapper.scale(combiner, &air.prbs));
        let (mut equalised, mut noise) = (Equalised::default(), Samples::default());
        let runs = || data_runs(&counted.prbs);
        visit("mapper", &mut || {
            for run in runs() {
                transmitter.data(run, &mut streams.filler, &mut equalised.symbols[..run.len()]);
            }
        });
        visit("noise", &mut || {
            runs().for_each(|run| streams.noise.fill_gaussian(&mut noise[..run.len()]))
        });
        visit("combiner", &mut || {
            runs().for_each(|run| combiner.pass_through(run, &noise, &mut equalised))
        });
        // Combining the same run again and again has left no sensible symbols.
        equalised.symbols = noise;
        visit("demapper", &mut || {
            for run in runs() {
                self.demapper.demap(&equalised, &scale, soft_bits(&mut self.soft, counted, run));
            }
        });
    }
}
