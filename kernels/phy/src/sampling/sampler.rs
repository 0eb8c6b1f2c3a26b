//! Russian roulette: chooses the trials of one cause that are decoded, and weights them.
//!
//! A channel that lies `x` widths past the waterfall's edge should get the weight
//! `w = min(level exp(x / RISE_WIDTHS), max_weight)`. It is decoded with the probability
//! `r = min(1, p / (q w))`, so that its weight `p / (q r)` is the larger of `w` and `p / q`.

use std::f32::consts::LOG2_E;

use super::cause::LayerMetrics;
use super::floor::Floor;
use super::plan::{CausePlan, PORTIONS};
use super::proposal::{MAX_RATIO, Proposal};
use super::rating::Eesm;
use crate::lanes::{IqRow, Lanes, Real, Row, exp2, on_lanes};
use crate::simd::{LANES, VectorPath, lanes_of};
use crate::trials::Batch;

/// The weight rises by a factor of e over so many widths. If the chance `f` of a loss were exactly
/// `exp(-x)`, 2 would be best, since it gives `w ~ 1 / sqrt(f)`. It is a little more, because a fit
/// that is too narrow costs far more than one that is too wide.
pub(super) const RISE_WIDTHS: f64 = 2.3;

pub(super) struct Sampler {
    path: VectorPath,
    plan: CausePlan,
    metrics: LayerMetrics,
    proposal: Proposal,
    /// The channels of the last batch that was drawn.
    drawn: Vec<IqRow>,
    /// The channels of the trials that wait for a full batch.
    packed: Vec<IqRow>,
    /// See [`Tally::assumed_floor`](crate::trials::Tally::assumed_floor).
    pub(super) assumed_floor: [f64; 2],
}

impl Sampler {
    /// A trial's channel has so many `coefficients`.
    pub(super) fn new(
        plan: CausePlan,
        metrics: LayerMetrics,
        coefficients: usize,
        path: VectorPath,
    ) -> Self {
        Self {
            path,
            plan,
            proposal: Proposal::around(&metrics, plan.target, coefficients, path),
            metrics,
            drawn: vec![IqRow::default(); coefficients],
            packed: vec![IqRow::default(); coefficients],
            assumed_floor: [0.0; 2],
        }
    }

    /// Draws the channels of `trials`, and hands those to be decoded to `send`, packed into batches.
    /// Returns the chosen trials in order, with their weights.
    pub(super) fn choose(
        &mut self,
        key: &[u8; 32],
        trials: &[u64],
        send: &mut dyn FnMut(Batch, &[IqRow]),
    ) -> Vec<(u64, f64)> {
        let (mut chosen, mut waiting) = (Vec::new(), Batch { trials: [0; LANES], lanes: 0 });
        for batch in trials.chunks(LANES).map(Batch::of) {
            let weights = self.weights(key, batch);
            for from in lanes_of(batch.lanes) {
                let Some(weight) = weights[from] else { continue };
                let lane = chosen.len() % LANES;
                chosen.push((batch.trials[from], weight));
                waiting.trials[lane] = batch.trials[from];
                waiting.lanes |= 1 << lane;
                for (packed, drawn) in self.packed.iter_mut().zip(&self.drawn) {
                    (packed.re.0[lane], packed.im.0[lane]) = (drawn.re.0[from], drawn.im.0[from]);
                }
                if lane == LANES - 1 {
                    send(waiting, &self.packed);
                    waiting.lanes = 0;
                }
            }
        }
        if waiting.lanes != 0 {
            send(waiting, &self.packed);
        }
        chosen
    }

    /// Draws a batch and plays Russian roulette: the weight of each trial that is to be decoded.
    fn weights(&mut self, key: &[u8; 32], batch: Batch) -> [Option<f64>; LANES] {
        const WORDS: f64 = (1u64 << 32) as f64;
        let trials = &batch.trials;
        let CausePlan { portions, shape, waterfall, log_level, missed_bler, .. } = self.plan;
        let draws = self.proposal.draw(&self.metrics, key, trials, &mut self.drawn);
        let LayerMetrics { rating, budget, max_weight, .. } = &mut self.metrics;
        let qualities = rating.quality(&Eesm::new(*budget, shape), key, trials, &self.drawn);
        let log_ratios = self.proposal.log_ratios(&draws.powers, rating.gains());

        // Only some of the trials look for this cause, so each counts for more.
        let boost = PORTIONS as f64 / portions as f64;
        let log_boost = libm::log(boost);
        // A little under the limit, so that rounding cannot take a weight past it.
        let log_limit = (libm::log(*max_weight) - 1e-4) as f32;
        let (edge, per_width) = (waterfall.edge as f32, (1.0 / waterfall.width) as f32);
        let floor = Floor::of(budget);
        let onset = floor.onset();
        let [mut margins, mut chances, mut floor_scores, mut weights] = [Row::default(); 4];
        on_lanes!(self.path, lanes => {
            let margin = ((lanes.load(&qualities) - edge) * per_width).at_least(lanes.splat(0.0));
            let wanted = (margin * (1.0 / RISE_WIDTHS) as f32 + log_level as f32).at_most(lanes.splat(log_limit));
            let log_ratio = lanes.load(&log_ratios) + log_boost as f32;
            lanes.store(margin, &mut margins);
            lanes.store(chance(lanes, log_ratio - wanted), &mut chances);
            let log_score = log_ratio + floor.log_chance(margin);
            lanes.store(chance(lanes, log_score), &mut floor_scores);
            lanes.store(chance(lanes, wanted.at_least(log_ratio) - log_limit), &mut weights);
        });
        for lane in lanes_of(batch.lanes).filter(|&it| f64::from(margins.0[it]) > onset) {
            // With the floor's chance `f` of a loss, a trial gives an error of weight
            // `w = p / (q r)` with the chance `f r`. On average that adds `f p / q` to the sum of
            // the weights, and `w` times as much to the sum of their squares.
            let score = f64::from(floor_scores.0[lane]);
            let weight = f64::from(weights.0[lane]) * *max_weight;
            self.assumed_floor[0] += score;
            self.assumed_floor[1] += score * weight;
        }
        // Only the mixture's untilted shares reach its blind spots, so errors there have the
        // largest ratio.
        let missed = missed_bler * boost * f64::from(batch.lanes.count_ones());
        self.assumed_floor[0] += missed;
        self.assumed_floor[1] += missed * MAX_RATIO * boost;
        std::array::from_fn(|lane| {
            let threshold = f64::from(chances.0[lane]) * WORDS;
            (f64::from(draws.roulette.0[lane]) < threshold).then(|| {
                let ratio = libm::exp(f64::from(log_ratios.0[lane]) + log_boost);
                (ratio * WORDS / threshold.ceil().min(WORDS)).min(*max_weight)
            })
        })
    }
}

/// `min(exp(log), 1)`.
#[inline(always)]
fn chance<L: Lanes>(lanes: L, log: L::Real) -> L::Real {
    exp2((log * LOG2_E).at_most(lanes.splat(0.0)).at_least(lanes.splat(-100.0)))
}
