//! Runs a kernel on the instructions of a vector path.

/// Runs a kernel on every lane: `on_lanes!(path, lanes => kernel(lanes, ..))`.
///
/// The kernel, and all that it calls, must be `#[inline(always)]` to get the path's instructions.
/// It is compiled once for each instruction set, so keep set-up code outside it.
///
/// ```
/// use bmust_phy::lanes::{Lanes, Row, on_lanes};
/// use bmust_phy::simd::{LANES, VectorPath};
///
/// let mut row = Row([1.5; LANES]);
/// on_lanes!(VectorPath::detect(), lanes => lanes.store(lanes.load(&row) * 2.0, &mut row));
/// assert_eq!(row, Row([3.0; LANES]));
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! __on_lanes {
    ($path:expr, $lanes:ident => $kernel:expr) => {
        match $path.level() {
            None => {
                for $lanes in $crate::lanes::OneLane::each() {
                    $kernel;
                }
            }
            Some(level) => $crate::simd::dispatch!(level, simd => {
                let $lanes = $crate::lanes::AllLanes(simd);
                $kernel;
            }),
        }
    };
}
#[doc(inline)]
pub use __on_lanes as on_lanes;
