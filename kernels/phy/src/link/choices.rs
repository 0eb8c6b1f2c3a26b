//! The choices that every link offers.

/// Defines the enums of the choices, each with the given attributes.
#[doc(hidden)]
#[macro_export]
macro_rules! link_choices {
    ($(#[$attribute:meta])*) => {
        /// One of the two superposed transmissions. It is not a MIMO layer, which is a stream here.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $(#[$attribute])*
        pub enum Layer {
            /// On the whole band: PMCH in LTE, and a group-common PDSCH in NR.
            Broadcast,
            /// One user's PDSCH.
            Unicast,
        }

        /// How the layers share the carrier.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $(#[$attribute])*
        pub enum Scheme {
            /// Superposed in every subframe or slot.
            Bmust,
            /// Orthogonal multiplexing: a subframe or slot carries one layer, at full power.
            Om,
        }

        /// The receiver's channel state information (CSI).
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $(#[$attribute])*
        pub enum Estimation {
            /// Perfect CSI: the true channel.
            Ideal,
            /// Least squares at the reference signals, interpolated in frequency and then in time.
            Linear,
            /// A Wiener filter over frequency and time, whose error variance reaches the demapper.
            Lmmse,
        }

        /// How a layer is demapped while the other is still superposed on it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $(#[$attribute])*
        pub enum Demapper {
            /// The other layer is taken as Gaussian noise.
            Gaussian,
            /// Over the true superposed constellation.
            Joint,
        }

        /// The successive interference cancellation (SIC) by which the unicast receiver removes the
        /// broadcast layer.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $(#[$attribute])*
        pub enum Cancellation {
            /// Codeword-level SIC: decodes it, encodes it again and subtracts it. If its CRC fails,
            /// that transmission of the unicast block is lost too.
            Codeword,
            /// Symbol-level SIC: subtracts the most likely broadcast symbol of each resource
            /// element, without decoding.
            Symbol,
            /// Leaves it to the demapper.
            Off,
        }

        /// How the trials are drawn. Both ways estimate the same rates, without bias.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $(#[$attribute])*
        pub enum Sampling {
            /// Every trial is an ordinary one, and is decoded.
            Plain,
            /// Deep fades are drawn more often, good channels are seldom decoded, and errors are
            /// weighted.
            Importance,
        }
    };
}

link_choices!();
