//! Importance sampling: deep fades are drawn more often, and good channels are seldom decoded.
//!
//! A trial draws its channel from a mixture `q` in place of the true density `p`, and goes through
//! the link with a probability `r` that depends on that channel. If its block is lost, it scores
//! `p / (q r)`. The mean score is the BLER whatever `q` and `r` are; they decide only its variance.
//!
//! A link describes each layer that can lose its block by [`LayerMetrics`], makes a [`PilotRun`]
//! for it, and builds a [`Sampler`] from those.

mod energy;
mod pilot_run;
mod proposal;
mod rating;
mod sampler;

pub use energy::Energy;
pub use pilot_run::PilotRun;
pub use proposal::LayerMetrics;
pub use rating::{Eesm, EffectiveSinr, LayerBudget, Rating, probed_subcarriers};
pub use sampler::{MAX_WEIGHT, Sampler, segments};
