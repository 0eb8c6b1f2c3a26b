//! Which pilots the receiver's filter reads together.

use std::ops::Range;

use bmust_phy::channel::Path;
use bmust_phy::grid::Prbs;

use super::fields::{EstimationBand, LinkConfig};
use crate::compat::Estimation;
use crate::numerology::KHZ_15;

/// The Wiener filter works on equal windows of at most this many adjacent resource blocks.
const MAX_WINDOW_PRBS: usize = 10;
const PRB_HZ: f64 = 180e3;
/// An assumed exponential profile ends after so many delay spreads, or else with the prefix.
const ASSUMED_SPREADS: f64 = 16.0;

impl LinkConfig {
    /// The groups of `prbs` that are filtered together. A long assumed profile gets narrow windows,
    /// since a filter's size grows with the product of the two.
    pub(crate) fn windows(&self, prbs: &Prbs) -> Vec<Range<usize>> {
        let assumed_ns =
            self.assumed_delay_spread_ns.filter(|_| self.estimation == Estimation::Lmmse);
        let longest_s = assumed_ns.map_or(0.0, |ns| ASSUMED_SPREADS * ns * 1e-9);
        let prefixes = (longest_s.min(self.numerology().prefix_s) / KHZ_15.prefix_s).max(1.0);
        prbs.windows(((MAX_WINDOW_PRBS as f64 / prefixes) as usize).max(1))
    }

    /// How many subframes before a block's own lend their pilots to the Wiener filter.
    ///
    /// At 1.25 and 0.37 kHz one subframe's pilots lie too far apart for the prefix, and those of the
    /// subframes before it fill the gaps. A filter that knows the paths needs them only if two paths
    /// look alike on its own pilots.
    pub(crate) fn earlier_subframes(&self) -> usize {
        let others = self.numerology().pilot_period - 1;
        let is_needed = others > 0
            && self.estimation == Estimation::Lmmse
            && (self.assumed_delay_spread_ns.is_some() || self.has_aliased_paths());
        if is_needed { others } else { 0 }
    }

    fn has_aliased_paths(&self) -> bool {
        let mut windows = self.windows(&self.simulated_prbs());
        if self.estimation_band == EstimationBand::Allocation {
            windows.extend(self.windows(&self.prbs(self.layer)));
        }
        let narrowest = windows.iter().map(Range::len).min().unwrap_or(1);
        let (resolution_s, alias_s) =
            (1.0 / (narrowest as f64 * PRB_HZ), self.numerology().alias_delay_s());
        let mut paths = self.received_paths().all_fading().scattered;
        paths.retain(|path| path.power > 0.0);
        let look_alike = |first: &Path, second: &Path| {
            let lag_s = first.delay_s - second.delay_s;
            let periods = (lag_s / alias_s).round();
            periods >= 1.0 && (lag_s - periods * alias_s).abs() < resolution_s
        };
        paths.iter().any(|first| paths.iter().any(|second| look_alike(first, second)))
    }
}
