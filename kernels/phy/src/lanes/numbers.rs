//! The operations on one lane's number, or on a vector of them.

use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Shl, Shr, Sub};

/// `f32`, or a vector of them. No operand may be NaN: instruction sets treat it differently.
pub trait Real:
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
pub trait Word:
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

/// `i16`, or a vector of them. Sums and differences saturate.
pub trait Fixed: Copy {
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    /// Brings the value between `-limit` and `limit`, which is not negative.
    fn within(self, limit: Self) -> Self;
    /// The value must not be `i16::MIN`.
    fn magnitude(self) -> Self;
}
