//! The vector paths: all lanes at once.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, mask32x16, u32x16};

use super::numbers::{Real, Word};
use super::rows::{Lanes, Row};
use crate::simd::{BitRow, LlrRow};

/// Whole rows, on the instructions of `S`.
#[derive(Clone, Copy)]
pub struct AllLanes<S>(pub S);

impl<S: Simd> Lanes for AllLanes<S> {
    type Real = f32x16<S>;
    type Word = u32x16<S>;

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
    fn store_llr(self, value: f32x16<S>, row: &mut LlrRow) {
        let (low, high) = value.to_int::<i32x16<S>>().split();
        low.saturating_narrow(high).store_array(&mut row.0);
    }

    #[inline(always)]
    fn negate_where(self, bits: BitRow, value: f32x16<S>) -> f32x16<S> {
        let ones = mask32x16::from_bitmask(self.0, bits.into()).to_vector();
        value.times_sign_of(ones.bitcast())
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
