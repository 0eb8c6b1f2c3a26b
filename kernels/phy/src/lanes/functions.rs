//! Elementary functions from basic arithmetic, to a few parts in a million unless they say otherwise.
//!
//! The polynomials interpolate at Chebyshev nodes, or else have the least maximum error.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2};

use super::complex::Iq;
use super::numbers::{Real, Word};
use super::rows::Lanes;

const MANTISSA_BITS: u32 = 23;
const EXPONENT_BIAS: f32 = 127.0;

/// The natural logarithm of a positive normal number.
#[inline(always)]
pub fn ln<L: Lanes>(lanes: L, x: L::Real) -> L::Real {
    let (biased_exponent, mantissa) = split(lanes, x);
    let exponent = biased_exponent - EXPONENT_BIAS;
    // ln(mantissa) = 2 atanh(s)
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    exponent * LN_2 + s * polynomial(s * s, [2.000_000_2, 0.666_522_6, 0.412_950_2])
}

/// `-ln(x / 2^31)` for x from 1 to 2^31, to 5e-5 of itself. It needs no division.
#[inline(always)]
pub(crate) fn exponential_of_word<L: Lanes>(lanes: L, x: L::Real) -> L::Real {
    let (biased_exponent, mantissa) = split(lanes, x);
    let t = mantissa - 1.0;
    let square = t * t;
    // In two halves, which the CPU can work on at once.
    let series = polynomial(square, [-0.999_966_2, -0.336_389_26, -0.176_582_48])
        + t * polynomial(square, [0.499_450_48, 0.270_949_42]);
    (lanes.splat(EXPONENT_BIAS + 31.0) - biased_exponent) * LN_2 + t * series
}

/// x = 2^exponent * mantissa, with the mantissa between 1/sqrt(2) and sqrt(2). Returns the exponent
/// with its bias, and the mantissa.
#[inline(always)]
fn split<L: Lanes>(lanes: L, x: L::Real) -> (L::Real, L::Real) {
    let lowest_mantissa = FRAC_1_SQRT_2.to_bits();
    let bits = x.bits().plus(lanes.splat_word(1f32.to_bits() - lowest_mantissa));
    let fraction = bits & ((1 << MANTISSA_BITS) - 1);
    let mantissa = fraction.plus(lanes.splat_word(lowest_mantissa)).bits_as_real();
    ((bits >> MANTISSA_BITS).signed_to_real(), mantissa)
}

/// 2^x, for x from -125 to 0.
#[inline(always)]
pub fn exp2<R: Real>(x: R) -> R {
    // Adding this rounds to a whole number, which is left in the lowest bits.
    const ROUNDER: f32 = (3 << (MANTISSA_BITS - 1)) as f32;
    let whole = x + ROUNDER;
    let rest = x - (whole - ROUNDER);
    let square = rest * rest;
    // In two halves, which the CPU can work on at once.
    let power = polynomial(square, [1.0, 0.240_223_5, 0.009_666_369])
        + rest * polynomial(square, [0.693_121, 0.055_921_98]);
    power.bits().plus(whole.bits() << MANTISSA_BITS).bits_as_real()
}

/// e^(j x pi / 2), for x from -1 to 1.
#[inline(always)]
pub fn unit_half_circle<R: Real>(x: R) -> Iq<R> {
    let cosine = [0.999_999_94, -1.233_698_2, 0.253_650_67, -0.020_810_515, 0.000_858_134_5];
    let sine = [1.570_795, -0.645_925_7, 0.079_500_005, -0.004_370_586];
    Iq { re: polynomial(x * x, cosine), im: x * polynomial(x * x, sine) }
}

/// The same to 7e-5.
#[inline(always)]
pub(crate) fn rough_half_circle<R: Real>(x: R) -> Iq<R> {
    let cosine = [0.999_993_3, -1.233_484_5, 0.252_580_14, -0.019_095_652];
    let sine = [1.570_319_9, -0.642_112_7, 0.071_860_36];
    Iq { re: polynomial(x * x, cosine), im: x * polynomial(x * x, sine) }
}

/// Coefficients from the constant term up.
#[inline(always)]
fn polynomial<R: Real, const N: usize>(x: R, coefficients: [f32; N]) -> R {
    let mut sum = x * coefficients[N - 1] + coefficients[N - 2];
    for &coefficient in coefficients[..N - 2].iter().rev() {
        sum = sum * x + coefficient;
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::plain::OneLane;

    fn sweep(from: f32, to: f32) -> impl Iterator<Item = f32> {
        (0..=20_000).map(move |step| from + (to - from) * (step as f32 / 20_000.0))
    }

    #[test]
    fn the_logarithm_keeps_its_relative_accuracy_near_one() {
        let wide = sweep(-80.0, 80.0).map(libm::expf);
        for x in wide.chain(sweep(0.999, 1.001)) {
            let exact = libm::log(x.into());
            assert!((f64::from(ln(OneLane(0), x)) - exact).abs() <= 5e-7 * exact.abs(), "ln {x}");
        }
    }

    #[test]
    fn a_word_gives_its_exponential_variable_from_end_to_end() {
        let whole = 2f32.powi(31);
        for x in sweep(0.0, 31.0).map(libm::exp2f).chain(sweep(0.999 * whole, whole)) {
            let (ours, exact) =
                (exponential_of_word(OneLane(0), x), -libm::log((x / whole).into()));
            assert!((f64::from(ours) - exact).abs() <= 5.1e-5 * exact, "{x}");
        }
    }

    #[test]
    fn the_exponential_is_accurate() {
        for x in sweep(-125.0, 0.0) {
            assert!((f64::from(exp2(x)) / libm::exp2(x.into()) - 1.0).abs() < 1e-5, "exp {x}");
        }
    }

    #[test]
    fn the_half_circle_is_accurate() {
        for x in sweep(-1.0, 1.0) {
            let (sine, cosine) = libm::sincosf(x * std::f32::consts::FRAC_PI_2);
            let point = unit_half_circle(x);
            assert!((point.re - cosine).abs() < 2e-6 && (point.im - sine).abs() < 2e-6, "{x}");
            let rough = rough_half_circle(x);
            assert!((rough.re - cosine).abs() < 7e-5 && (rough.im - sine).abs() < 7e-5, "{x}");
        }
    }
}
