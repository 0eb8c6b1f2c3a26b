//! Logistic regression of block loss on the channel's quality.
//!
//! The chance of a loss is `1 / (1 + exp(x))`, at the margin `x = (quality - edge) / width`.

/// No waterfall is taken to be narrower than this, which is 0.05 dB for a factor of e.
const LEAST_WIDTH: f64 = 0.012;

/// A channel's quality, and whether its block was lost.
pub(super) type Observation = (f64, bool);

/// A logistic curve. Its tail is longer than most real ones, which is the safe side: a tail that
/// is too short adds far more variance than one that is too long.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Waterfall {
    /// The quality at which half are lost.
    pub(super) edge: f64,
    /// The rise in quality over which the odds of a loss fall by e.
    pub(super) width: f64,
}

impl Waterfall {
    /// How far `quality` lies past the edge, in widths.
    pub(super) fn margin(self, quality: f64) -> f64 {
        (quality - self.edge) / self.width
    }

    /// A forecast takes the chance of a loss at the margin `x` as `exp(-fall) / (1 + exp(-|x|))`,
    /// with `fall = max(x, 0) + max(x - tail, 0)^2 / 4`. Up to `tail` that is the logistic curve.
    /// Beyond, it falls faster, or the many fair channels would seem to cause all errors.
    pub(super) fn log_fall(margin: f64, tail: f64) -> f64 {
        let beyond = (margin - tail).max(0.0);
        margin.max(0.0) + beyond * beyond / 4.0
    }

    /// The logarithm of the chance of a loss at a [margin](Self::margin).
    fn log_loss(margin: f64) -> f64 {
        const FAR: f64 = 10.0;
        let bend = if margin.abs() < FAR { libm::log1p(libm::exp(-margin.abs())) } else { 0.0 };
        -margin.max(0.0) - bend
    }

    pub(super) fn log_likelihood(self, observed: &[Observation]) -> f64 {
        let term = |&(quality, is_lost): &Observation| {
            let margin = self.margin(quality);
            Self::log_loss(if is_lost { margin } else { -margin })
        };
        observed.iter().map(term).sum()
    }

    /// The maximum-likelihood fit, by Newton's method. `None` if all blocks were lost, or none.
    pub(super) fn fit(observed: &[Observation]) -> Option<Self> {
        let mut fit = Self::guess(observed)?;
        for _ in 0..4 {
            // The unknowns are a shift and a stretch of the margins. The Hessian starts with a
            // ridge, so that the steps stay finite when one quality separates the lost blocks from
            // the rest.
            let (mut score, mut curvature) = ([0.0; 2], [0.5, 0.0, 0.5]);
            for &(quality, is_lost) in observed {
                let margin = fit.margin(quality).clamp(-30.0, 30.0);
                let chance = 1.0 / (1.0 + libm::exp(margin));
                let (excess, spread) = (chance - f64::from(is_lost), chance * (1.0 - chance));
                score = [score[0] + excess, score[1] + excess * margin];
                curvature[0] += spread;
                curvature[1] += spread * margin;
                curvature[2] += spread * margin * margin;
            }
            let [a, b, c] = curvature;
            let shift = (c * score[0] - b * score[1]) / (a * c - b * b);
            let stretch = 1.0 + ((a * score[1] - b * score[0]) / (a * c - b * b)).clamp(-0.4, 0.4);
            fit.edge -= shift.clamp(-1.0, 1.0) * fit.width / stretch;
            fit.width = (fit.width / stretch).max(LEAST_WIDTH);
        }
        Some(fit)
    }

    /// The starting point. Its edge has as many lost blocks above it as delivered ones below it,
    /// and its width follows from how far these strays lie from the edge.
    fn guess(observed: &[Observation]) -> Option<Self> {
        // On an even spread of qualities, blocks on the wrong side of the edge lie this many
        // widths from it on average: pi^2 / (12 ln 2).
        const MEAN_STRAY_WIDTHS: f64 = 1.187;
        let mut qualities: Vec<f64> = observed.iter().map(|observation| observation.0).collect();
        qualities.sort_by(f64::total_cmp);
        let lost = observed.iter().filter(|&&(_, is_lost)| is_lost).count();
        let (below, above) = (*qualities.get(lost.checked_sub(1)?)?, *qualities.get(lost)?);
        let edge = below.midpoint(above);
        let strays = observed.iter().filter(|&&(quality, is_lost)| is_lost == (quality > edge));
        // The gap at the edge counts as one stray, in case there is no other.
        let (count, sum) = strays.fold((1.0, (above - below) / 2.0), |(count, sum), stray| {
            (count + 1.0, sum + (stray.0 - edge).abs())
        });
        Some(Self { edge, width: (sum / count / MEAN_STRAY_WIDTHS).max(LEAST_WIDTH) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fit_finds_the_curve_that_the_observations_came_from() {
        let mut random = fastrand::Rng::with_seed(4);
        for width in [0.02, 0.1, 1.0] {
            let truth = Waterfall { edge: -0.7, width };
            let observation = |_| {
                let margin = 9.0 * random.f64() - 2.0;
                let is_lost = libm::log(random.f64()) < Waterfall::log_loss(margin);
                (truth.edge + width * margin, is_lost)
            };
            let fit = Waterfall::fit(&(0..4000).map(observation).collect::<Vec<_>>()).unwrap();
            assert!(truth.margin(fit.edge).abs() < 0.2, "{fit:?}");
            assert!((fit.width / width - 1.0).abs() < 0.1, "{fit:?}");
        }
        assert_eq!(Waterfall::fit(&[(0.0, true), (1.0, true)]), None);
    }
}
