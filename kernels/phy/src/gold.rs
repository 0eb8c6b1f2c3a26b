//! The pseudo-random sequence of scrambling and pilots: TS 36.211 7.2 and TS 38.211 5.2.1.

/// c(0), c(1), … of the length-31 Gold sequence.
pub fn gold_sequence(c_init: u32) -> impl Iterator<Item = bool> {
    const N_C: usize = 1600;
    // Bit j of a register is x(n + j).
    let step = |x: u32, taps: u32| x >> 1 | ((x & taps).count_ones() & 1) << 30;
    std::iter::successors(Some((1, c_init)), move |&(x1, x2)| {
        Some((step(x1, 0b1001), step(x2, 0b1111)))
    })
    .skip(N_C)
    .map(|(x1, x2)| (x1 ^ x2) & 1 == 1)
}
