//! Maximum ratio combining (MRC).
//!
//! With estimated gains `e` and `g = sum |e|^2`, the combined symbol is `sum conj(e) y / g`. The
//! antennas' noise is independent of `e`, so it combines to one Gaussian sample of variance
//! `N0 / g`. Drawing that one sample is exact, and saves the noise of all other antennas.

use crate::channel::{PowerTerms, Response};
use crate::estimation::Estimator;
use crate::grid::{MAX_RUN, Run};
use crate::lanes::{IqRow, Lanes, Real, Row, on_lanes};
use crate::propagation::Samples;
use crate::random::{Generator, NoiseDraws};
use crate::simd::VectorPath;

/// Added to every combined gain, so that a null divides nothing by zero.
pub(crate) const LEAST_GAIN: f32 = 1e-20;

/// A run after combining.
#[derive(Clone, Default)]
pub struct Equalised {
    /// The superposed symbols, at the scale at which they were sent.
    pub symbols: [IqRow; MAX_RUN],
    /// The variance of the noise on them, as far as the receiver knows it.
    pub variances: [Row; MAX_RUN],
}

/// What [`Combiner::pass_with_noise`] keeps from one run to the next.
#[derive(Default)]
pub struct Workspace {
    terms: PowerTerms,
    draws: NoiseDraws,
}

impl Workspace {
    /// Must be called before the first run on a new channel.
    pub fn start(&mut self) {
        self.terms.forget();
    }
}

/// Combines with the estimator's gains, or else with the true ones.
#[derive(Clone, Copy)]
pub struct Combiner<'a> {
    pub path: VectorPath,
    /// The true channel.
    pub truth: &'a Response,
    /// At one antenna.
    pub noise_variance: f32,
    pub estimator: Option<&'a Estimator>,
}

impl<'a> Combiner<'a> {
    /// Combines what each antenna received.
    pub fn combine(self, run: Run, antennas: &[Samples], out: &mut Equalised) {
        on_lanes!(self.path, lanes => self.combine_samples(lanes, run, antennas, out));
    }

    /// Takes the symbols that were sent, in `out`, through channel and combiner in one step.
    /// `noise` has unit power.
    pub fn pass_through(self, run: Run, noise: &Samples, out: &mut Equalised) {
        match self.estimator {
            None => on_lanes!(self.path, lanes => pass_ideal(lanes, &self, run, noise, out)),
            Some(estimator) => {
                on_lanes!(self.path, lanes => pass_estimated(lanes, &self, estimator, run, noise, out));
            }
        }
    }

    /// The same, and faster, with noise that it draws from `source`. The run spans [`MAX_RUN`]
    /// subcarriers at most.
    pub fn pass_with_noise(
        self,
        run: Run,
        source: &mut Generator,
        workspace: &mut Workspace,
        out: &mut Equalised,
    ) {
        let Workspace { terms, draws } = workspace;
        match self.estimator {
            None if PowerTerms::suit(self.truth) => {
                let (is_new, fraction) = (terms.move_to(run), (self.noise_variance, LEAST_GAIN));
                on_lanes!(self.path, lanes => {
                    if is_new {
                        terms.compute(lanes, self.truth, run);
                    }
                    terms.divide(lanes, (self.truth, run), fraction, &mut out.variances);
                });
            }
            None => on_lanes!(self.path, lanes => ideal_variances(lanes, &self, run, out)),
            Some(estimator) => on_lanes!(self.path, lanes => {
                overlap(lanes, &self, estimator, run, out);
                for (symbol, variance) in out.symbols[..run.len()].iter_mut().zip(&mut out.variances) {
                    let inverse = lanes.splat(1.0) / lanes.load(variance);
                    lanes.store_iq(lanes.load_iq(symbol).scale(inverse), symbol);
                    lanes.store(inverse * self.noise_variance, variance);
                }
            }),
        }
        source.add_noise(&out.variances, &mut out.symbols[..run.len()], draws);
        if self.estimator.is_some_and(Estimator::knows_its_error) {
            on_lanes!(self.path, lanes => for (subcarrier, row) in run.subcarriers().zip(&mut out.variances) {
                let factor = self.disturbance(run.symbol, subcarrier) / self.noise_variance;
                lanes.store(lanes.load(row) * factor, row);
            });
        }
    }

    /// The gains that the receiver takes for the channel's.
    #[inline]
    pub fn response(self) -> &'a Response {
        self.estimator.map_or(self.truth, Estimator::estimate)
    }

    /// The variance of noise, interference and estimation error together, at one antenna.
    #[inline(always)]
    pub fn disturbance(self, symbol: usize, subcarrier: usize) -> f32 {
        let error = self.estimator.map_or(0.0, |it| it.error_variance(symbol, subcarrier));
        self.noise_variance + error
    }

    #[inline(always)]
    fn combine_samples<L: Lanes>(
        self,
        lanes: L,
        run: Run,
        antennas: &[Samples],
        out: &mut Equalised,
    ) {
        let response = self.response().symbol(run.symbol);
        for (index, subcarrier) in run.subcarriers().enumerate() {
            let (mut sum, mut gain) = (lanes.zero_iq(), lanes.splat(LEAST_GAIN));
            for (antenna, samples) in antennas.iter().enumerate() {
                let weight = response.gain(lanes, subcarrier, antenna);
                sum = sum + lanes.load_iq(&samples[index]).times_conjugate(weight);
                gain = gain + weight.norm_sqr();
            }
            let inverse = lanes.splat(1.0) / gain;
            lanes.store_iq(sum.scale::<L::Real>(inverse), &mut out.symbols[index]);
            lanes.store(
                inverse * self.disturbance(run.symbol, subcarrier),
                &mut out.variances[index],
            );
        }
    }
}

#[inline(always)]
fn ideal_variances<L: Lanes>(lanes: L, combiner: &Combiner<'_>, run: Run, out: &mut Equalised) {
    let (truth, noise_variance) =
        (combiner.truth.symbol(run.symbol), lanes.splat(combiner.noise_variance));
    for (subcarrier, variance) in run.subcarriers().zip(&mut out.variances) {
        let mut gain = lanes.splat(LEAST_GAIN);
        for antenna in 0..combiner.truth.antennas() {
            gain = gain + truth.gain(lanes, subcarrier, antenna).norm_sqr();
        }
        lanes.store(noise_variance / gain, variance);
    }
}

#[inline(always)]
fn pass_ideal<L: Lanes>(
    lanes: L,
    combiner: &Combiner<'_>,
    run: Run,
    noise: &Samples,
    out: &mut Equalised,
) {
    ideal_variances(lanes, combiner, run, out);
    for ((symbol, variance), noise) in
        out.symbols[..run.len()].iter_mut().zip(&out.variances).zip(noise)
    {
        let noise = lanes.load_iq(noise).scale::<L::Real>(lanes.load(variance).square_root());
        lanes.store_iq(lanes.load_iq(symbol) + noise, symbol);
    }
}

/// Leaves `sum conj(e) h` times each symbol in its place, and `g` in that of its variance.
#[inline(always)]
fn overlap<L: Lanes>(
    lanes: L,
    combiner: &Combiner<'_>,
    estimator: &Estimator,
    run: Run,
    out: &mut Equalised,
) {
    let (truth, estimate) =
        (combiner.truth.symbol(run.symbol), estimator.estimate().symbol(run.symbol));
    for ((subcarrier, symbol), gain_row) in
        run.subcarriers().zip(&mut out.symbols).zip(&mut out.variances)
    {
        let (mut overlap, mut gain) = (lanes.zero_iq(), lanes.splat(LEAST_GAIN));
        for antenna in 0..combiner.truth.antennas() {
            let weight = estimate.gain(lanes, subcarrier, antenna);
            overlap = overlap + truth.gain(lanes, subcarrier, antenna).times_conjugate(weight);
            gain = gain + weight.norm_sqr();
        }
        lanes.store_iq(overlap * lanes.load_iq(symbol), symbol);
        lanes.store(gain, gain_row);
    }
}

#[inline(always)]
fn pass_estimated<L: Lanes>(
    lanes: L,
    combiner: &Combiner<'_>,
    estimator: &Estimator,
    run: Run,
    noise: &Samples,
    out: &mut Equalised,
) {
    overlap(lanes, combiner, estimator, run, out);
    for (index, subcarrier) in run.subcarriers().enumerate() {
        let (symbol, variance) = (&mut out.symbols[index], &mut out.variances[index]);
        let inverse = lanes.splat(1.0) / lanes.load(variance);
        let amplitude = (inverse * combiner.noise_variance).square_root();
        let noise = lanes.load_iq(&noise[index]).scale::<L::Real>(amplitude);
        lanes.store_iq(lanes.load_iq(symbol).scale::<L::Real>(inverse) + noise, symbol);
        let disturbance =
            combiner.noise_variance + estimator.error_variance(run.symbol, subcarrier);
        lanes.store(inverse * disturbance, variance);
    }
}
