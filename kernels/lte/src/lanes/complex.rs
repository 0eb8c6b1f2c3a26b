//! Complex numbers whose parts are rows or vectors.

use std::ops::{Add, Mul, Sub};

use num_complex::{Complex32, Complex64};

use super::Real;

/// The in-phase and quadrature parts of a sample.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Iq<T> {
    pub(crate) re: T,
    pub(crate) im: T,
}

/// Rounds to single precision.
pub(crate) fn single(value: Complex64) -> Complex32 {
    Complex32::new(value.re as f32, value.im as f32)
}

impl<R: Real> Iq<R> {
    /// The product with a real number: an `f32`, or one for each lane.
    #[inline(always)]
    pub(crate) fn scale<F: Copy>(self, factor: F) -> Self
    where
        R: Mul<F, Output = R>,
    {
        Self { re: self.re * factor, im: self.im * factor }
    }

    #[inline(always)]
    pub(crate) fn norm_sqr(self) -> R {
        self.re * self.re + self.im * self.im
    }

    /// `self` times the conjugate of `other`.
    #[inline(always)]
    pub(crate) fn times_conjugate(self, other: Self) -> Self {
        Self {
            re: self.re * other.re + self.im * other.im,
            im: self.im * other.re - self.re * other.im,
        }
    }

    /// The product with a number that is the same in all lanes.
    #[inline(always)]
    pub(crate) fn times_constant(self, other: Complex32) -> Self {
        Self {
            re: self.re * other.re - self.im * other.im,
            im: self.re * other.im + self.im * other.re,
        }
    }
}

impl<R: Real> Add for Iq<R> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<R: Real> Sub for Iq<R> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl<R: Real> Mul for Iq<R> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            re: self.re * other.re - self.im * other.im,
            im: self.re * other.im + self.im * other.re,
        }
    }
}

#[cfg(test)]
impl super::IqRow {
    pub(crate) fn lane(&self, lane: usize) -> Complex64 {
        Complex64::new(self.re.0[lane].into(), self.im.0[lane].into())
    }
}
