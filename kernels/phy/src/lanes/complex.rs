//! Complex numbers whose parts are rows or vectors.

use std::ops::{Add, Mul, Sub};

use num_complex::Complex32;

use super::numbers::Real;

/// The in-phase and quadrature parts of a sample.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Iq<T> {
    pub re: T,
    pub im: T,
}

impl<R: Real> Iq<R> {
    /// The product with a real number: an `f32`, or one for each lane.
    #[inline(always)]
    pub fn scale<F: Copy>(self, factor: F) -> Self
    where
        R: Mul<F, Output = R>,
    {
        Self { re: self.re * factor, im: self.im * factor }
    }

    #[inline(always)]
    pub fn norm_sqr(self) -> R {
        self.re * self.re + self.im * self.im
    }

    /// `self` times the conjugate of `other`.
    #[inline(always)]
    pub fn times_conjugate(self, other: Self) -> Self {
        Self {
            re: self.re * other.re + self.im * other.im,
            im: self.im * other.re - self.re * other.im,
        }
    }

    /// The product with a number that is the same in all lanes.
    #[inline(always)]
    pub fn times_constant(self, other: Complex32) -> Self {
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
