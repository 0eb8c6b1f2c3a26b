//! A curve that the user supplies.

/// The points of one overlay.
pub(super) const MAX_POINTS: usize = 2000;

/// Points that come from outside the campaign.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OverlayCurve {
    /// Its value in the file's column `series`, or empty.
    pub name: String,
    pub points: Vec<OverlayPoint>,
}

/// Each coordinate is a value, followed by the low and the high end of its interval.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct OverlayPoint {
    pub x: [f64; 3],
    pub y: [f64; 3],
}
