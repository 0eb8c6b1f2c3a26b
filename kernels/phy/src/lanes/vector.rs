//! The vector paths: all lanes at once.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i16x16, i32x16, u32x8, u32x16};

use super::numbers::{Fixed, Real, Word};
use super::rows::{Lanes, Row};
use crate::simd::{BitRow, LlrRow};

/// For each byte, a sign bit in every lane whose bit is 1. Looking them up is faster than
/// spreading the bits over a vector.
#[repr(align(32))]
struct SignTable([[u32; 8]; 256]);

static SIGNS: SignTable = {
    let (mut table, mut index) = ([[0; 8]; 256], 0);
    while index < 256 * 8 {
        table[index / 8][index % 8] = ((index / 8) as u32 >> (index % 8)) << 31;
        index += 1;
    }
    SignTable(table)
};

/// Whole rows, on the instructions of `S`.
#[derive(Clone, Copy)]
pub struct AllLanes<S>(pub S);

impl<S: Simd> Lanes for AllLanes<S> {
    type Real = f32x16<S>;
    type Word = u32x16<S>;
    type Fixed = i16x16<S>;

    #[inline(always)]
    fn splat(self, value: f32) -> f32x16<S> {
        f32x16::splat(self.0, value)
    }

    #[inline(always)]
    fn splat_word(self, value: u32) -> u32x16<S> {
        u32x16::splat(self.0, value)
    }

    #[inline(always)]
    fn load(self, row: &Row) -> f32x16<S> {
        f32x16::load_array_ref(self.0, &row.0)
    }

    #[inline(always)]
    fn store(self, value: f32x16<S>, row: &mut Row) {
        value.store_array(&mut row.0);
    }

    #[inline(always)]
    fn load_word(self, row: &Row<u32>) -> u32x16<S> {
        u32x16::load_array_ref(self.0, &row.0)
    }

    #[inline(always)]
    fn store_word(self, value: u32x16<S>, row: &mut Row<u32>) {
        value.store_array(&mut row.0);
    }

    #[inline(always)]
    fn splat_fixed(self, value: i16) -> i16x16<S> {
        i16x16::splat(self.0, value)
    }

    #[inline(always)]
    fn to_fixed(self, value: f32x16<S>) -> i16x16<S> {
        let (low, high) = value.to_int::<i32x16<S>>().split();
        low.saturating_narrow(high)
    }

    #[inline(always)]
    fn load_fixed(self, row: &LlrRow) -> i16x16<S> {
        i16x16::load_array_ref(self.0, &row.0)
    }

    #[inline(always)]
    fn store_fixed(self, value: i16x16<S>, row: &mut LlrRow) {
        value.store_array(&mut row.0);
    }

    #[inline(always)]
    fn negate_where(self, bits: BitRow, value: f32x16<S>) -> f32x16<S> {
        let low = u32x8::load_array_ref(self.0, &SIGNS.0[usize::from(bits & 0xff)]);
        let high = u32x8::load_array_ref(self.0, &SIGNS.0[usize::from(bits >> 8)]);
        (value.bits() ^ low.combine(high)).bits_as_real()
    }
}

impl<S: Simd> Real for f32x16<S> {
    type Word = u32x16<S>;

    #[inline(always)]
    fn bits(self) -> u32x16<S> {
        self.bitcast()
    }

    #[inline(always)]
    fn square_root(self) -> Self {
        self.sqrt()
    }

    #[inline(always)]
    fn magnitude(self) -> Self {
        self.abs()
    }

    #[inline(always)]
    fn at_most(self, limit: Self) -> Self {
        self.min(limit)
    }

    #[inline(always)]
    fn at_least(self, limit: Self) -> Self {
        self.max(limit)
    }

    #[inline(always)]
    fn to_signed(self) -> u32x16<S> {
        self.to_int::<i32x16<S>>().bitcast()
    }
}

impl<S: Simd> Word for u32x16<S> {
    type Real = f32x16<S>;

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self + other
    }

    #[inline(always)]
    fn bits_as_real(self) -> f32x16<S> {
        self.bitcast()
    }

    #[inline(always)]
    fn signed_to_real(self) -> f32x16<S> {
        self.bitcast::<i32x16<S>>().to_float()
    }
}

impl<S: Simd> Fixed for i16x16<S> {
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self.saturating_add(other)
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        self.saturating_sub(other)
    }

    #[inline(always)]
    fn within(self, limit: Self) -> Self {
        self.min(limit).max(-limit)
    }

    #[inline(always)]
    fn magnitude(self) -> Self {
        self.abs()
    }
}
