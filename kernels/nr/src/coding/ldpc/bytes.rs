//! Between 32 words and 32 bytes, in whichever order of bytes the path finds cheapest.
//!
//! AVX2 is slow to move data between the halves of a register, so it keeps the bytes in the order
//! that its packing instruction leaves: the second and third groups of eight are swapped. Check
//! nodes never mix bytes, so no result depends on the order.

use fearless_simd::prelude::*;
use fearless_simd::{i8x32, i16x32};

/// Saturates each word to a byte.
#[inline(always)]
pub(super) fn narrow<S: Simd>(words: i16x32<S>) -> i8x32<S> {
    let (low, high) = words.split();
    #[cfg(target_arch = "x86_64")]
    if let Some(token) = words.simd.level().as_avx2() {
        return avx2::narrow(token, low.into(), high.into()).simd_into(words.simd);
    }
    low.saturating_narrow(high)
}

/// The inverse of [`narrow`].
#[inline(always)]
pub(super) fn widen<S: Simd>(bytes: i8x32<S>) -> i16x32<S> {
    #[cfg(target_arch = "x86_64")]
    if let Some(token) = bytes.simd.level().as_avx2() {
        let (low, high) = avx2::widen(token, bytes.into());
        return bytes.simd.combine_i16x16(low.simd_into(bytes.simd), high.simd_into(bytes.simd));
    }
    let (low, high) = bytes.widen();
    low.combine(high)
}

/// From the natural order to that of [`narrow`].
#[inline(always)]
pub(super) fn reorder<S: Simd>(bytes: i8x32<S>) -> i8x32<S> {
    #[cfg(target_arch = "x86_64")]
    if let Some(token) = bytes.simd.level().as_avx2() {
        return avx2::reorder(token, bytes.into()).simd_into(bytes.simd);
    }
    bytes
}

/// `-value` where `other` is negative.
#[inline(always)]
pub(super) fn times_sign<S: Simd>(value: i8x32<S>, other: i8x32<S>) -> i8x32<S> {
    #[cfg(target_arch = "x86_64")]
    if let Some(token) = value.simd.level().as_avx2() {
        return avx2::times_sign(token, value.into(), (other | 1).into()).simd_into(value.simd);
    }
    let negative = other.simd_lt(0).to_vector();
    (value ^ negative) - negative
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn narrow(_token: Avx2, low: __m256i, high: __m256i) -> __m256i {
            _mm256_packs_epi16(low, high)
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn widen(_token: Avx2, bytes: __m256i) -> (__m256i, __m256i) {
            let signs = _mm256_cmpgt_epi8(_mm256_setzero_si256(), bytes);
            (_mm256_unpacklo_epi8(bytes, signs), _mm256_unpackhi_epi8(bytes, signs))
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn reorder(_token: Avx2, bytes: __m256i) -> __m256i {
            _mm256_permute4x64_epi64::<0b11_01_10_00>(bytes)
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn times_sign(_token: Avx2, value: __m256i, nonzero: __m256i) -> __m256i {
            _mm256_sign_epi8(value, nonzero)
        }
    );
}
