//! Subcarrier spacings and bandwidths.

pub(crate) const PRB_SUBCARRIERS: usize = 12;
pub(crate) const SLOT_SYMBOLS: usize = 14;

/// Each spacing in kHz, with its bandwidths in MHz and their resource blocks: TS 38.104 tables
/// 5.3.2-1 and 5.3.2-2. Where both have a bandwidth at 60 kHz, this is the first table's.
#[rustfmt::skip]
const BANDS: [(u32, &[(u32, usize)]); 4] = [
    (15, &[
        (5, 25), (10, 52), (15, 79), (20, 106), (25, 133), (30, 160), (35, 188), (40, 216),
        (45, 242), (50, 270),
    ]),
    (30, &[
        (5, 11), (10, 24), (15, 38), (20, 51), (25, 65), (30, 78), (35, 92), (40, 106), (45, 119),
        (50, 133), (60, 162), (70, 189), (80, 217), (90, 245), (100, 273),
    ]),
    (60, &[
        (10, 11), (15, 18), (20, 24), (25, 31), (30, 38), (35, 44), (40, 51), (45, 58), (50, 65),
        (60, 79), (70, 93), (80, 107), (90, 121), (100, 135), (200, 264),
    ]),
    (120, &[(50, 32), (100, 66), (200, 132), (400, 264)]),
];

/// The bandwidths in MHz and their resource blocks. There are none at a spacing that NR lacks.
pub(crate) fn bands(spacing_khz: u32) -> &'static [(u32, usize)] {
    BANDS.iter().find(|&&(khz, _)| khz == spacing_khz).map_or(&[], |&(_, bands)| bands)
}

pub(crate) fn slot_s(spacing_khz: u32) -> f64 {
    15e-3 / f64::from(spacing_khz)
}

/// The normal cyclic prefix of most symbols, as a share of a symbol without it.
pub(crate) const PREFIX_SHARE: f64 = 144.0 / 2048.0;
