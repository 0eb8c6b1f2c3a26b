//! The plain path: scalar arithmetic, one trial at a time.

use super::numbers::{Fixed, Real, Word};
use super::rows::{Lanes, Row};
use crate::simd::{BitRow, LANES, LlrRow};

/// One lane of each row.
#[derive(Clone, Copy)]
pub struct OneLane(pub usize);

impl OneLane {
    #[inline]
    pub fn each() -> impl Iterator<Item = Self> {
        (0..LANES).map(Self)
    }
}

impl Lanes for OneLane {
    type Real = f32;
    type Word = u32;
    type Fixed = i16;

    #[inline]
    fn splat(self, value: f32) -> f32 {
        value
    }

    #[inline]
    fn splat_word(self, value: u32) -> u32 {
        value
    }

    #[inline]
    fn load(self, row: &Row) -> f32 {
        row.0[self.0]
    }

    #[inline]
    fn store(self, value: f32, row: &mut Row) {
        row.0[self.0] = value;
    }

    #[inline]
    fn load_word(self, row: &Row<u32>) -> u32 {
        row.0[self.0]
    }

    #[inline]
    fn store_word(self, value: u32, row: &mut Row<u32>) {
        row.0[self.0] = value;
    }

    #[inline]
    fn splat_fixed(self, value: i16) -> i16 {
        value
    }

    #[inline]
    fn to_fixed(self, value: f32) -> i16 {
        value as i16
    }

    #[inline]
    fn load_fixed(self, row: &LlrRow) -> i16 {
        row.0[self.0]
    }

    #[inline]
    fn store_fixed(self, value: i16, row: &mut LlrRow) {
        row.0[self.0] = value;
    }

    #[inline]
    fn negate_where(self, bits: BitRow, value: f32) -> f32 {
        f32::from_bits(value.to_bits() ^ (u32::from(bits >> self.0) << 31))
    }
}

impl Real for f32 {
    type Word = u32;

    #[inline]
    fn bits(self) -> u32 {
        self.to_bits()
    }

    #[inline]
    fn square_root(self) -> Self {
        self.sqrt()
    }

    #[inline]
    fn magnitude(self) -> Self {
        self.abs()
    }

    #[inline]
    fn at_most(self, limit: Self) -> Self {
        if self < limit { self } else { limit }
    }

    #[inline]
    fn at_least(self, limit: Self) -> Self {
        if self > limit { self } else { limit }
    }

    #[inline]
    fn to_signed(self) -> u32 {
        (self as i32).cast_unsigned()
    }
}

impl Word for u32 {
    type Real = f32;

    #[inline]
    fn plus(self, other: Self) -> Self {
        self.wrapping_add(other)
    }

    #[inline]
    fn bits_as_real(self) -> f32 {
        f32::from_bits(self)
    }

    #[inline]
    fn signed_to_real(self) -> f32 {
        self.cast_signed() as f32
    }
}

impl Fixed for i16 {
    #[inline]
    fn plus(self, other: Self) -> Self {
        self.saturating_add(other)
    }

    #[inline]
    fn minus(self, other: Self) -> Self {
        self.saturating_sub(other)
    }

    #[inline]
    fn within(self, limit: Self) -> Self {
        self.min(limit).max(-limit)
    }

    #[inline]
    fn magnitude(self) -> Self {
        self.wrapping_abs()
    }
}
