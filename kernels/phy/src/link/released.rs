//! The public types of a standard's crate that stand for this module's.
//!
//! They cannot be re-exports: `cargo semver-checks` does not follow one into another crate, and
//! would take the type for removed.

/// Defines a crate's own choices, each with the given attributes, and its `ConfigError`. They
/// convert to and from the shared ones.
#[doc(hidden)]
#[macro_export]
macro_rules! released_link_types {
    (@convert $name:ident: $($variant:ident),*) => {
        $crate::released_link_types!(@from $name, $crate::link::$name: $($variant),*);
        $crate::released_link_types!(@from $crate::link::$name, $name: $($variant),*);
    };
    (@from $from:ty, $to:ty: $($variant:ident),*) => {
        #[doc(hidden)]
        impl From<$from> for $to {
            fn from(choice: $from) -> Self {
                match choice {
                    $(<$from>::$variant => Self::$variant,)*
                }
            }
        }
    };
    (@error $from:ty, $to:ty) => {
        #[doc(hidden)]
        impl From<$from> for $to {
            fn from(error: $from) -> Self {
                Self { keys: error.keys, reason: error.reason, remedy: error.remedy }
            }
        }
    };
    ($(#[$attribute:meta])*) => {
        $crate::link_choices!($(#[$attribute])*);
        $crate::released_link_types!(@convert Layer: Broadcast, Unicast);
        $crate::released_link_types!(@convert Scheme: Bmust, Om);
        $crate::released_link_types!(@convert Estimation: Ideal, Linear, Lmmse);
        $crate::released_link_types!(@convert Demapper: Gaussian, Joint);
        $crate::released_link_types!(@convert Cancellation: Codeword, Symbol, Off);
        $crate::released_link_types!(@convert Sampling: Plain, Importance);
        $crate::released_link_types!(@error ConfigError, $crate::link::Refusal);
        $crate::released_link_types!(@error $crate::link::Refusal, ConfigError);

        impl Layer {
            pub(crate) fn other(self) -> Self {
                if self == Self::Broadcast { Self::Unicast } else { Self::Broadcast }
            }
        }

        impl Sampling {
            /// No trial counts for more than this.
            pub fn max_weight(self) -> f64 {
                if self == Self::Plain { 1.0 } else { $crate::sampling::MAX_WEIGHT }
            }
        }

        /// Why a configuration cannot be simulated, or why its results may mislead.
        #[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
        #[error("{reason}; {remedy}")]
        #[non_exhaustive]
        pub struct ConfigError {
            /// The campaign keys at fault, the likeliest first.
            pub keys: Vec<&'static str>,
            pub reason: String,
            pub remedy: String,
        }
    };
}
