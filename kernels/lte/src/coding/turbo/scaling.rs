//! The factor on extrinsic values.

/// In steps of 1/32.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Scaling(pub(super) i16);

impl Scaling {
    pub(super) const FRACTION_BITS: u32 = 5;
    pub(super) const ONE: Self = Self(1 << Self::FRACTION_BITS);
    pub(super) const ROUNDING: i16 = Self::ONE.0 / 2;

    pub(super) fn nearest(factor: f64) -> Self {
        Self((factor.clamp(0.0, 1.0) * f64::from(Self::ONE.0)).round() as i16)
    }

    #[inline]
    pub(super) fn apply(self, extrinsic: i16) -> i16 {
        let product = i32::from(extrinsic) * i32::from(self.0) + i32::from(Self::ROUNDING);
        (product >> Self::FRACTION_BITS) as i16
    }
}
