//! The choices of the turbo decoder.

/// The width of the decoder's numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Width {
    /// 8 bits. They are faster, and as good if the LLRs are true to scale at [`BYTE_STEPS_PER_NAT`]
    /// and the code is strong.
    Bytes,
    /// 16 bits, which have room for overconfident LLRs and for weak codes too.
    Words,
}

/// The demapper's scale for [`Width::Bytes`]. The decoder then resolves an eighth of a nat, and
/// clips at 12 nats.
pub(crate) const BYTE_STEPS_PER_NAT: f32 = 32.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct DecoderSettings {
    /// Full iterations after which a code block that still fails its CRC is given up.
    pub(crate) max_iterations: u32,
    /// The factor on extrinsic values, from 0 to 1. It is rounded to a multiple of 1/32.
    pub(crate) extrinsic_scaling: f64,
    pub(crate) width: Width,
}

impl DecoderSettings {
    pub(super) fn max_half_iterations(self) -> u32 {
        self.max_iterations.saturating_mul(2)
    }
}
