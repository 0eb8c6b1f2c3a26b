//! Single-precision arithmetic on the lanes of a batch.
//!
//! Each stage from mapper to demapper is written once, over [`Lanes`]. On the plain path that is
//! ordinary `f32` and `u32` arithmetic on one subframe; on a vector path it is all 16 at once. Only
//! operations that IEEE 754 rounds correctly are offered, so every path gives the same bits.

mod complex;
mod functions;
mod plain;
mod vector;

use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Shl, Shr, Sub};

pub(crate) use complex::{Iq, single};
pub(crate) use functions::{exp2, ln, unit_half_circle};
pub(crate) use plain::OneLane;
pub(crate) use vector::AllLanes;

use crate::simd::{BitRow, LANES, SoftRow};

/// One number of each subframe of a batch.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(64))]
pub(crate) struct Row<T = f32>(pub(crate) [T; LANES]);

/// One complex number of each subframe of a batch.
pub(crate) type IqRow = Iq<Row>;

/// Runs a kernel on every lane: `on_lanes!(path, lanes => kernel(lanes, ..))`.
///
/// The kernel, and all that it calls, must be `#[inline(always)]` to get the path's instructions.
macro_rules! on_lanes {
    ($path:expr, $lanes:ident => $kernel:expr) => {
        match $path.level() {
            None => {
                for $lanes in $crate::lanes::OneLane::each() {
                    $kernel;
                }
            }
            Some(level) => fearless_simd::dispatch!(level, simd => {
                let $lanes = $crate::lanes::AllLanes(simd);
                $kernel;
            }),
        }
    };
}
pub(crate) use on_lanes;

/// The lanes that a kernel works on, and its access to their part of a row.
pub(crate) trait Lanes: Copy {
    type Real: Real<Word = Self::Word>;
    type Word: Word<Real = Self::Real>;

    fn splat(self, value: f32) -> Self::Real;
    fn splat_word(self, value: u32) -> Self::Word;
    fn load(self, row: &Row) -> Self::Real;
    fn store(self, value: Self::Real, row: &mut Row);
    fn load_word(self, row: &Row<u32>) -> Self::Word;
    fn store_word(self, value: Self::Word, row: &mut Row<u32>);
    /// Rounds towards zero. The value must fit an `i16`.
    fn store_soft(self, value: Self::Real, row: &mut SoftRow);
    /// `-value` in the lanes whose bit is 1.
    fn negate_where(self, bits: BitRow, value: Self::Real) -> Self::Real;

    #[inline(always)]
    fn zero_iq(self) -> Iq<Self::Real> {
        Iq { re: self.splat(0.0), im: self.splat(0.0) }
    }

    #[inline(always)]
    fn load_iq(self, row: &IqRow) -> Iq<Self::Real> {
        Iq { re: self.load(&row.re), im: self.load(&row.im) }
    }

    #[inline(always)]
    fn store_iq(self, value: Iq<Self::Real>, row: &mut IqRow) {
        self.store(value.re, &mut row.re);
        self.store(value.im, &mut row.im);
    }
}

/// `f32`, or a vector of them. No operand may be NaN: instruction sets treat it differently.
pub(crate) trait Real:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f32, Output = Self>
    + Sub<f32, Output = Self>
    + Mul<f32, Output = Self>
{
    type Word: Word<Real = Self>;

    fn bits(self) -> Self::Word;
    fn square_root(self) -> Self;
    fn magnitude(self) -> Self;
    fn at_most(self, limit: Self) -> Self;
    fn at_least(self, limit: Self) -> Self;
    /// Rounds towards zero. The value must fit an `i32`.
    fn to_signed(self) -> Self::Word;

    /// `-self` where `other` is negative.
    #[inline(always)]
    fn times_sign_of(self, other: Self) -> Self {
        (self.bits() ^ (other.bits() & (1 << 31))).bits_as_real()
    }
}

/// `u32`, or a vector of them.
pub(crate) trait Word:
    Copy
    + BitXor<Output = Self>
    + BitOr<Output = Self>
    + BitAnd<u32, Output = Self>
    + BitOr<u32, Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    type Real: Real<Word = Self>;

    /// Modulo 2^32.
    fn plus(self, other: Self) -> Self;
    fn bits_as_real(self) -> Self::Real;
    /// The nearest number to this word read as an `i32`.
    fn signed_to_real(self) -> Self::Real;

    #[inline(always)]
    fn rotated_left(self, bits: u32) -> Self {
        (self << bits) | (self >> (32 - bits))
    }
}
