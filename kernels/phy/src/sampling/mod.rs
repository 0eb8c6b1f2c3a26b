//! Importance sampling: bad channels are drawn more often, and good ones are seldom decoded.
//!
//! A trial draws its channel from a mixture `q` in place of the true density `p`, and goes through
//! the link with a probability `r` that depends on that channel. If its block is lost, it scores
//! `p / (q r)`. The mean score is the BLER whatever `q` and `r` are; they decide only its variance.
//!
//! `q` is a defensive mixture (`proposal`) of exponential tilts (`tilt`, `notch`). `r` is Russian
//! roulette (`sampler`) on the channel's EESM (`rating`) and a logistic fit to it (`waterfall`).
//!
//! A link's configuration implements [`SampledLink`]. A pilot run on it gives a [`Survey`] of the
//! nearby SNRs, the survey gives a [`Plan`] for one of them, and [`Importance`] carries that out.

mod blind_spots;
mod cause;
mod estimation_error;
mod floor;
mod forecast;
mod importance;
mod notch;
mod pilot_run;
mod plan;
mod proposal;
mod rating;
mod sampler;
mod survey;
mod tilt;
mod waterfall;

pub use cause::{Cause, LayerMetrics, MAX_WEIGHT, SampledLink};
pub use estimation_error::EstimationError;
pub use importance::{Importance, segments};
pub use plan::Plan;
pub use rating::{Eesm, EffectiveSinr, LayerBudget, Probes, Rating, Weights};
pub use survey::Survey;
pub use tilt::Directions;
