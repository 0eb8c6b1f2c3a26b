//! The proposal density: a defensive mixture `q = mean(q_k)` of tilted and notched densities.
//!
//! A trial draws from one share `q_k`, but its likelihood ratio is `p / q`, over the whole mixture
//! (the balance heuristic). Two of the 16 shares are `p` itself, so that ratio is at most 8.

use std::f32::consts::LOG2_E;

use super::cause::LayerMetrics;
use super::notch::Notches;
use super::tilt::{Powers, Tilt};
use crate::lanes::{IqRow, Lanes, Real, Row, exp2, ln, on_lanes};
use crate::random::Streams;
use crate::simd::{LANES, VectorPath};

/// A mixture has so many equal shares. A power of two, so that random bits pick them exactly.
pub(super) const SHARES: usize = 16;
/// The strength of the tilt in each share of a run's mixture. The ordinary draws bound the
/// likelihood ratio, and the mild tilts cover the errors that need less of a fade than most.
const STRENGTHS: [f32; SHARES] =
    [0.0, 0.0, 0.25, 0.25, 0.5, 0.5, 0.5, 0.5, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0];
/// The largest likelihood ratio: two shares are ordinary draws.
pub(super) const MAX_RATIO: f64 = SHARES as f64 / 2.0;
/// The strengths of the first six shares, in a mixture whose other ten are notched.
const STRENGTHS_BESIDE_NOTCHES: [f32; 6] = [0.0, 0.0, 0.5, 0.5, 1.0, 1.0];
/// A notch's mean gain, as a multiple of [`Target::worst_gain`]. Each is used by half of the
/// notched shares.
const NOTCH_GAINS: [f32; 2] = [4.0, 1.5];

/// The parameters of a run's mixture, which are fitted to the channels that lose blocks.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Target {
    pub(super) tilt: Tilt,
    /// The mean gain of a lost block's worst probe.
    pub(super) worst_gain: f32,
    /// The strength of the tilt in the shares that are notched. With 0, none are.
    pub(super) notched: f32,
}

/// What is drawn for a batch besides its channels.
pub(super) struct Draws {
    pub(super) powers: Powers<Row>,
    /// Uniform words, independent of the channels, that decide which trials are decoded.
    pub(super) roulette: Row<u32>,
}

#[derive(Clone, Copy, PartialEq)]
struct Share {
    tilt: Tilt,
    /// The depth of its notch, or 0 for none.
    depth: f32,
}

/// Equal shares, taken as one term of the mixture.
struct Component {
    share: Share,
    /// `ln(P q_k(0) / p(0))`, for the probability `P` of these shares, and `q_k` without its notch.
    at_zero: f32,
    notch_normalisers: Vec<f32>,
}

pub(super) struct Proposal {
    path: VectorPath,
    shares: [Share; SHARES],
    components: Vec<Component>,
    notches: Option<Notches>,
}

impl Proposal {
    /// The first shares have these `tilts`, and the rest are notched as `target` says. A trial has
    /// so many `coefficients`.
    pub(super) fn new(
        metrics: &LayerMetrics,
        tilts: &[Tilt],
        target: Target,
        coefficients: usize,
        path: VectorPath,
    ) -> Self {
        let (directions, probes) = (&metrics.directions, metrics.rating.probes());
        let under = directions.bounded(target.tilt.times(target.notched));
        let notches = (tilts.len() < SHARES && !probes.is_empty())
            .then(|| Notches::new(probes, directions, under, coefficients, path));
        let depths = NOTCH_GAINS.map(|factor| {
            notches.as_ref().map_or(0.0, |it| it.depth_for(factor * target.worst_gain))
        });
        let shares: [Share; SHARES] = std::array::from_fn(|share| match tilts.get(share) {
            Some(&tilt) => Share { tilt: directions.bounded(tilt), depth: 0.0 },
            None => {
                Share { tilt: under, depth: depths[usize::from(2 * share >= SHARES + tilts.len())] }
            }
        });
        let component = |alike: &[Share]| {
            let (share, probability) = (alike[0], alike.len() as f64 / SHARES as f64);
            let notched = notches.as_ref().filter(|_| share.depth > 0.0);
            Component {
                share,
                at_zero: (directions.log_normaliser(share.tilt) + libm::log(probability)) as f32,
                notch_normalisers: notched.map_or(Vec::new(), |it| it.log_normalisers(share.depth)),
            }
        };
        let components = shares.chunk_by(Share::eq).map(component).collect();
        Self { path, shares, components, notches }
    }

    /// The mixture of a run.
    pub(super) fn around(
        metrics: &LayerMetrics,
        target: Target,
        coefficients: usize,
        path: VectorPath,
    ) -> Self {
        let strengths =
            if target.notched > 0.0 { &STRENGTHS_BESIDE_NOTCHES[..] } else { &STRENGTHS };
        let tilts: Vec<Tilt> = strengths.iter().map(|&it| target.tilt.times(it)).collect();
        Self::new(metrics, &tilts, target, coefficients, path)
    }

    /// Draws the channels of `trials` into `coefficients`.
    pub(super) fn draw(
        &self,
        metrics: &LayerMetrics,
        key: &[u8; 32],
        trials: &[u64; LANES],
        coefficients: &mut [IqRow],
    ) -> Draws {
        let mut source = Streams::new(self.path, key, trials).fading;
        source.fill_gaussian(coefficients);
        let mut words = [Row::default(); 3];
        source.fill_words(&mut words);
        let [picks, roulette, places] = words;

        let shares = picks.0.map(|word| self.shares[word as usize % SHARES]);
        let (fades, errors) = (shares.map(|it| it.tilt.fade), shares.map(|it| it.tilt.error));
        metrics.directions.tilt(&Row(fades), &Row(errors), coefficients);
        if let Some(notches) = &self.notches {
            for (lane, share) in shares.iter().enumerate().filter(|it| it.1.depth > 0.0) {
                notches.cut(places.0[lane], share.depth, lane, coefficients);
            }
        }
        Draws { powers: metrics.directions.powers(coefficients), roulette }
    }

    /// `ln(p / q)` of channels with these `powers` and these `gains` at the probes, by log-sum-exp.
    pub(super) fn log_ratios(&self, powers: &Powers<Row>, gains: &[Row]) -> Row {
        let (mut logs, mut ratios) = ([Row::default(); SHARES], Row::default());
        for (it, row) in self.components.iter().zip(&mut logs) {
            if let Some(notches) = self.notches.as_ref().filter(|_| it.share.depth > 0.0) {
                *row = notches.log_density(it.share.depth, &it.notch_normalisers, gains);
            }
        }
        on_lanes!(self.path, lanes => {
            let mut largest = lanes.splat(f32::MIN);
            for (Component { share, at_zero, .. }, row) in self.components.iter().zip(&mut logs) {
                let log = lanes.load(&powers.error) * share.tilt.error
                    - lanes.load(&powers.energy) * share.tilt.fade
                    + lanes.load(row)
                    + *at_zero;
                largest = largest.at_least(log);
                lanes.store(log, row);
            }
            let mut sum = lanes.splat(0.0);
            for row in &logs[..self.components.len()] {
                sum += exp2(((lanes.load(row) - largest) * LOG2_E).at_least(lanes.splat(-100.0)));
            }
            lanes.store(-(largest + ln(lanes, sum)), &mut ratios);
        });
        ratios
    }
}
