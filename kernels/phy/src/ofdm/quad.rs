//! Four lanes as one number, so that rustfft's scalar algorithms transform four trials at once.

use std::array;
use std::ops::{Add, Div, Mul, Neg, Rem, Sub};

use rustfft::num_traits::{FromPrimitive, Num, One, Signed, Zero};

/// The width that every 64-bit CPU has without run-time dispatch.
pub(super) const QUAD_LANES: usize = 4;

/// Arithmetic works lane by lane.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(16))]
pub(super) struct Quad(pub(super) [f32; QUAD_LANES]);

/// Twiddles are rounded to multiples of this. rustfft takes them from the platform's sine and
/// cosine, whose last bits differ; a test shows that none lies near enough to a tie for that to show.
pub(super) const TWIDDLE_STEP: f64 = 1.0 / (1u32 << 24) as f64;

impl Quad {
    pub(super) fn splat(value: f32) -> Self {
        Self([value; QUAD_LANES])
    }
}

macro_rules! lane_by_lane {
    ($($operator:ident :: $method:ident),*) => {$(
        impl $operator for Quad {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(array::from_fn(|lane| self.0[lane].$method(other.0[lane])))
            }
        }
    )*};
}
lane_by_lane!(Add::add, Sub::sub, Mul::mul, Div::div, Rem::rem);

impl Neg for Quad {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(self.0.map(Neg::neg))
    }
}

impl FromPrimitive for Quad {
    fn from_f64(value: f64) -> Option<Self> {
        Some(Self::splat(((value / TWIDDLE_STEP).round() * TWIDDLE_STEP + 0.0) as f32))
    }

    fn from_i64(value: i64) -> Option<Self> {
        Some(Self::splat(value as f32))
    }

    fn from_u64(value: u64) -> Option<Self> {
        Some(Self::splat(value as f32))
    }
}

// rustfft asks for the traits below, but calls only `zero`.

impl Zero for Quad {
    fn zero() -> Self {
        Self::default()
    }

    fn is_zero(&self) -> bool {
        *self == Self::default()
    }
}

impl One for Quad {
    fn one() -> Self {
        Self::splat(1.0)
    }
}

impl Num for Quad {
    type FromStrRadixErr = <f32 as Num>::FromStrRadixErr;

    fn from_str_radix(text: &str, radix: u32) -> Result<Self, Self::FromStrRadixErr> {
        f32::from_str_radix(text, radix).map(Self::splat)
    }
}

impl Signed for Quad {
    fn abs(&self) -> Self {
        Self(self.0.map(f32::abs))
    }

    fn abs_sub(&self, other: &Self) -> Self {
        Self((*self - *other).0.map(|difference| difference.max(0.0)))
    }

    fn signum(&self) -> Self {
        Self(self.0.map(f32::signum))
    }

    fn is_positive(&self) -> bool {
        self.0.iter().all(Signed::is_positive)
    }

    fn is_negative(&self) -> bool {
        self.0.iter().all(Signed::is_negative)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::TWIDDLE_STEP;

    /// Every allowed size up to 65,536 divides one of these, and so has no other twiddles.
    #[test]
    fn no_twiddle_depends_on_the_last_bits_of_the_platforms_sine() {
        for size in [65_536, 24_576] {
            for index in 0..size {
                let (sine, cosine) = libm::sincos(TAU * f64::from(index) / f64::from(size));
                for value in [sine, cosine] {
                    let from_tie =
                        ((value / TWIDDLE_STEP).abs().fract() - 0.5).abs() * TWIDDLE_STEP;
                    assert!(from_tie > 100.0 * f64::EPSILON, "{index} of {size}");
                }
            }
        }
    }
}
