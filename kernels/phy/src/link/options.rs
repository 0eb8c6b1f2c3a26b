//! The fields that every link's configuration has, and what follows from them.

use std::ops::RangeInclusive;

use super::choices::{Cancellation, Demapper, Estimation, Layer, Sampling, Scheme};
use super::refusal::{Refusal, within};
use crate::modulation::{Constellation, Modulation};
use crate::superposition::Superposition;

/// A layer with no power is sent with this much, so that nothing is divided by zero.
const LEAST_POWER: f64 = 1e-12;

/// Defines a struct of the shared fields and the given ones, with its `Default`. Each field is
/// written as `name: Type = default`. Each decoder declares its own `iterations`.
#[doc(hidden)]
#[macro_export]
macro_rules! link_config {
    ($(#[$attribute:meta])* pub struct $name:ident { $($own_fields:tt)* }) => {
        $crate::link_config! { @define $(#[$attribute])* $name {
            /// The layer whose block errors are counted.
            pub layer: Layer = Layer::Broadcast,
            /// Whether the other layer is superposed on it.
            pub scheme: Scheme = Scheme::Bmust,
            /// The broadcast layer's share of the power under [`Scheme::Bmust`].
            pub alpha: f64 = 0.75,
            pub superposition: Superposition = Superposition::Sum,
            /// The MCS of the broadcast layer.
            pub broadcast_mcs: u8 = 3,
            /// The MCS of every user's PDSCH.
            pub unicast_mcs: u8 = 12,
            /// The resource blocks of the unicast user.
            pub unicast_prbs: usize = 5,
            /// Es/N0 per resource element and receive antenna, of all that is sent together.
            pub snr_db: f64 = 10.0,
            /// The RMS delay spread to which TDL-A to TDL-E are scaled.
            pub delay_spread_ns: f64 = 1000.0,
            /// The highest Doppler shift of the Jakes spectrum.
            pub doppler_hz: f64 = 220.0,
            /// Receive antennas: 1, 2 or 4.
            pub antennas: usize = 2,
            /// The gains at receive antennas `i` and `j` correlate by this to the power `|i - j|`.
            pub antenna_correlation: f64 = 0.0,
            pub estimation: Estimation = Estimation::Ideal,
            /// If given, the Wiener filter assumes an exponential profile of this RMS delay spread
            /// in place of the channel's own taps.
            pub assumed_delay_spread_ns: Option<f64> = None,
            /// If given, the Wiener filter assumes this Doppler shift in place of the channel's.
            pub assumed_doppler_hz: Option<f64> = None,
            pub cancellation: Cancellation = Cancellation::Codeword,
            pub demapper: Demapper = Demapper::Gaussian,
            pub sampling: Sampling = Sampling::Plain,
            $($own_fields)*
        } }
    };
    (@define $(#[$attribute:meta])* $name:ident {
        $($(#[doc = $doc:literal])* $(#[cfg($only:meta)])?
        $visibility:vis $field:ident: $type:ty = $default:expr,)*
    }) => {
        $(#[$attribute])*
        #[derive(Clone, Debug, PartialEq)]
        pub struct $name {
            $($(#[doc = $doc])* $(#[cfg($only)])? $visibility $field: $type,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($(#[cfg($only)])? $field: $default,)* }
            }
        }
    };
}

link_config! {
    /// The fields that the configurations of all standards have.
    pub struct Options {
        /// The most iterations of the decoder.
        pub iterations: u8 = 8,
    }
}

impl Options {
    /// A layer's share of the power.
    pub fn power(&self, layer: impl Into<Layer>) -> f64 {
        match (self.scheme, layer.into()) {
            (Scheme::Bmust, Layer::Broadcast) => self.alpha,
            (Scheme::Bmust, Layer::Unicast) => 1.0 - self.alpha,
            (Scheme::Om, layer) => f64::from(layer == self.layer),
        }
    }

    /// The counted layer's share of the power, in a resource element that carries it.
    pub fn power_share(&self) -> f64 {
        self.power(self.layer)
    }

    /// The power of the unicast layer on a counted broadcast layer. No receiver cancels it.
    pub fn unicast_interference(&self) -> f64 {
        if self.layer == Layer::Broadcast { self.power(Layer::Unicast) } else { 0.0 }
    }

    /// A layer's constellation at its share of the power.
    pub fn constellation(&self, layer: impl Into<Layer>, modulation: Modulation) -> Constellation {
        Constellation::new(modulation, self.power(layer).max(LEAST_POWER))
    }

    /// How the other layer is put on this one. The broadcast layer is never mirrored, and the
    /// unicast symbols on it are just as uniform whether they are mirrored or not.
    pub fn mirroring(&self, layer: impl Into<Layer>) -> Superposition {
        if layer.into() == Layer::Unicast { self.superposition } else { Superposition::Sum }
    }

    /// The receiver's SIC. `None` if the counted layer has no broadcast layer on it.
    pub fn sic(&self) -> Option<Cancellation> {
        let has_broadcast = self.layer == Layer::Unicast && self.power(Layer::Broadcast) > 0.0;
        has_broadcast.then_some(self.cancellation)
    }

    /// Whether the unicast block needs the broadcast block to be decoded first.
    pub fn has_codeword_sic(&self) -> bool {
        self.sic() == Some(Cancellation::Codeword)
    }

    pub fn has_symbol_sic(&self) -> bool {
        self.sic() == Some(Cancellation::Symbol)
    }

    /// A layer's name, the key of its MCS, and that key's value.
    pub fn mcs_key(&self, layer: impl Into<Layer>) -> (&'static str, &'static str, u8) {
        match layer.into() {
            Layer::Broadcast => ("broadcast", "broadcast_mcs", self.broadcast_mcs),
            Layer::Unicast => ("unicast", "unicast_mcs", self.unicast_mcs),
        }
    }

    /// Looks a layer's MCS up in a `table`. A refusal names the `allowed` indices.
    pub fn mcs<M>(
        &self,
        layer: impl Into<Layer>,
        table: impl FnOnce(u8) -> Option<M>,
        allowed: impl std::fmt::Display,
    ) -> Result<M, Refusal> {
        let (_, key, index) = self.mcs_key(layer);
        table(index).ok_or_else(|| {
            let reason = format!("`{key}` cannot be {index} with this `mcs_table`");
            Refusal::new(&[key, "mcs_table"], reason, format!("allowed: {allowed}"))
        })
    }

    /// Checks the delay spread and the Doppler shift that a Wiener filter assumes.
    pub fn check_assumptions(
        &self,
        spreads_ns: RangeInclusive<f64>,
        shifts_hz: RangeInclusive<f64>,
    ) -> Result<(), Refusal> {
        let check = |key, value: Option<f64>, allowed| match value {
            Some(value) if self.estimation == Estimation::Lmmse => within(key, value, allowed),
            _ => Ok(()),
        };
        check("assumed_delay_spread_ns", self.assumed_delay_spread_ns, spreads_ns)?;
        check("assumed_doppler_hz", self.assumed_doppler_hz, shifts_hz)
    }
}
