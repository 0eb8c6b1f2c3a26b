//! The plain path: scalar arithmetic, one subframe at a time.

use super::{Lanes, Real, Row, Word};
use crate::simd::{BitRow, LANES, SoftRow};

/// One lane of each row.
#[derive(Clone, Copy)]
pub(crate) struct OneLane(pub(crate) usize);

impl OneLane {
    pub(crate) fn each() -> impl Iterator<Item = Self> {
        (0..LANES).map(Self)
    }
}

impl Lanes for OneLane {
    type Real = f32;
    type Word = u32;

    fn splat(self, value: f32) -> f32 {
        value
    }

    fn splat_word(self, value: u32) -> u32 {
        value
    }

    fn load(self, row: &Row) -> f32 {
        row.0[self.0]
    }

    fn store(self, value: f32, row: &mut Row) {
        row.0[self.0] = value;
    }

    fn load_word(self, row: &Row<u32>) -> u32 {
        row.0[self.0]
    }

    fn store_word(self, value: u32, row: &mut Row<u32>) {
        row.0[self.0] = value;
    }

    fn store_soft(self, value: f32, row: &mut SoftRow) {
        row.0[self.0] = value as i16;
    }

    fn negate_where(self, bits: BitRow, value: f32) -> f32 {
        f32::from_bits(value.to_bits() ^ (u32::from(bits >> self.0) << 31))
    }
}

impl Real for f32 {
    type Word = u32;

    fn bits(self) -> u32 {
        self.to_bits()
    }

    fn square_root(self) -> Self {
        self.sqrt()
    }

    fn magnitude(self) -> Self {
        self.abs()
    }

    fn at_most(self, limit: Self) -> Self {
        if self < limit { self } else { limit }
    }

    fn at_least(self, limit: Self) -> Self {
        if self > limit { self } else { limit }
    }

    fn to_signed(self) -> u32 {
        (self as i32).cast_unsigned()
    }
}

impl Word for u32 {
    type Real = f32;

    fn plus(self, other: Self) -> Self {
        self.wrapping_add(other)
    }

    fn bits_as_real(self) -> f32 {
        f32::from_bits(self)
    }

    fn signed_to_real(self) -> f32 {
        self.cast_signed() as f32
    }
}
