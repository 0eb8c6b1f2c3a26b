//! What a link tells importance sampling about itself.

use super::rating::{LayerBudget, Rating};
use super::tilt::Directions;
use crate::simd::VectorPath;
use crate::trials::Chain;

/// The cap on a trial's weight `p / (q r)`. So even the best channels are sometimes decoded.
pub const MAX_WEIGHT: f64 = 128.0;

/// A way to lose a block. Each trial looks for one cause only, and the causes' rates add up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The block fails in its own decoder, after any layer that must be cancelled was decoded.
    Own,
    /// The block would fail under genie-aided SIC, where the receiver knows the other layer and
    /// need not decode it. It replaces `Own` where that layer is hardly ever lost. A block that
    /// fails in both ways then counts twice, which is negligible.
    OwnAlone,
    /// The layer that must be cancelled first is lost.
    Cancelled,
}

/// What the sampler must know of a link, to draw and rate the channels for one cause.
pub struct LayerMetrics {
    /// Decides how a channel is tilted.
    pub directions: Directions,
    /// Decides how often a channel is decoded.
    pub rating: Box<dyn Rating>,
    pub budget: LayerBudget,
    /// A guess at the CPU time of one trial of the chain.
    pub trial_seconds: f64,
    /// At most [`MAX_WEIGHT`].
    pub max_weight: f64,
}

/// The configuration of a link whose channel can be tilted. It must have no line of sight, since
/// tilting the scattered paths cannot fade that.
pub trait SampledLink {
    type Chain: Chain;

    /// Whether a block is lost with that of another layer. If not, its only cause is `OwnAlone`.
    fn has_cancelled_layer(&self) -> bool;

    /// A chain that reports only the blocks that are lost by `cause`. `None` if the configuration
    /// is not valid.
    fn prepare(&self, cause: Cause, path: VectorPath) -> Option<(Self::Chain, LayerMetrics)>;

    /// A guess at the CPU time of one plain trial.
    fn plain_seconds(&self) -> f64;
}
