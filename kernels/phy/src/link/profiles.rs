//! The channel profiles that every link offers.

/// Defines a crate's `ChannelProfile`: the shared variants, and then the given ones.
#[doc(hidden)]
#[macro_export]
macro_rules! channel_profiles {
    ($($own_variants:tt)*) => {
        /// The paths of a channel. Their powers are scaled to sum to 1.
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub enum ChannelProfile {
            /// No fading: a gain of 1 at every antenna.
            Awgn,
            /// One fading path, so the same gain on all subcarriers.
            Rayleigh,
            TdlA,
            TdlB,
            TdlC,
            TdlD,
            TdlE,
            $($own_variants)*
        }

        impl ChannelProfile {
            /// Whether the profile is scaled to a delay spread, as TDL-A to TDL-E are.
            pub fn takes_delay_spread(&self) -> bool {
                matches!(self, Self::TdlA | Self::TdlB | Self::TdlC | Self::TdlD | Self::TdlE)
            }

            fn shared_paths(&self, delay_spread_ns: f64) -> $crate::channel::Paths {
                use $crate::channel::{Paths, TDL_A, TDL_B, TDL_C, TDL_D, TDL_E};
                match self {
                    Self::Awgn => Paths::AWGN,
                    Self::Rayleigh => Paths::from_taps(None, &[(0.0, 0.0)]),
                    Self::TdlA => TDL_A.paths(delay_spread_ns),
                    Self::TdlB => TDL_B.paths(delay_spread_ns),
                    Self::TdlC => TDL_C.paths(delay_spread_ns),
                    Self::TdlD => TDL_D.paths(delay_spread_ns),
                    Self::TdlE => TDL_E.paths(delay_spread_ns),
                    _ => unreachable!("{self:?} is a profile of the standard's own"),
                }
            }
        }
    };
}
