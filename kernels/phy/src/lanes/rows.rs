//! The rows that hold a batch in memory, and a kernel's access to them.

use num_complex::Complex64;

use super::complex::Iq;
use super::numbers::{Fixed, Real, Word};
use crate::simd::{BitRow, LANES, LlrRow};

/// One number of each trial of a batch.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(64))]
pub struct Row<T = f32>(pub [T; LANES]);

/// One complex number of each trial of a batch.
pub type IqRow = Iq<Row>;

impl IqRow {
    /// One trial's number.
    pub fn lane(&self, lane: usize) -> Complex64 {
        Complex64::new(self.re.0[lane].into(), self.im.0[lane].into())
    }
}

/// The lanes that a kernel works on, and its access to their part of a row.
pub trait Lanes: Copy {
    type Real: Real<Word = Self::Word>;
    type Word: Word<Real = Self::Real>;
    type Fixed: Fixed;

    fn splat(self, value: f32) -> Self::Real;
    fn splat_word(self, value: u32) -> Self::Word;
    fn load(self, row: &Row) -> Self::Real;
    fn store(self, value: Self::Real, row: &mut Row);
    fn load_word(self, row: &Row<u32>) -> Self::Word;
    fn store_word(self, value: Self::Word, row: &mut Row<u32>);
    fn splat_fixed(self, value: i16) -> Self::Fixed;
    /// Rounds towards zero, and saturates. The value must fit an `i32`.
    fn to_fixed(self, value: Self::Real) -> Self::Fixed;
    fn load_fixed(self, row: &LlrRow) -> Self::Fixed;
    fn store_fixed(self, value: Self::Fixed, row: &mut LlrRow);
    /// `-value` in the lanes whose bit is 1.
    fn negate_where(self, bits: BitRow, value: Self::Real) -> Self::Real;

    /// Rounds towards zero. The value must fit an `i16`.
    #[inline(always)]
    fn store_llr(self, value: Self::Real, row: &mut LlrRow) {
        self.store_fixed(self.to_fixed(value), row);
    }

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
