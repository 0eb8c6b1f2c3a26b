//! The unit of work from mapper to demapper.

/// The most resource elements in a run.
pub const MAX_RUN: usize = 12;

/// A few neighbouring resource elements of one symbol, such as a resource block's data.
///
/// A link works run by run, so that the rows of all its stages stay in the first-level cache.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub symbol: usize,
    /// The subcarrier of the mask's lowest bit.
    pub start: usize,
    mask: u16,
    len: u16,
}

impl Run {
    /// The subcarriers `start + i` for each bit `i` of `mask`.
    ///
    /// ```
    /// let run = bmust_phy::grid::Run::new(3, 24, 0b1011);
    /// assert!(run.subcarriers().eq([24, 25, 27]));
    /// ```
    ///
    /// # Panics
    /// If the mask has more than [`MAX_RUN`] bits set.
    #[inline]
    pub const fn new(symbol: usize, start: usize, mask: u16) -> Self {
        assert!(mask.count_ones() as usize <= MAX_RUN);
        Self { symbol, start, mask, len: mask.count_ones() as u16 }
    }

    /// The same pattern, so many subcarriers higher.
    #[inline]
    pub const fn shifted(self, subcarriers: usize) -> Self {
        Self { start: self.start + subcarriers, ..self }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.len.into()
    }

    pub fn is_empty(self) -> bool {
        self.len == 0
    }

    /// Ascending.
    #[inline(always)]
    pub fn subcarriers(self) -> impl Iterator<Item = usize> {
        let mut rest = u32::from(self.mask);
        (0..self.len()).map(move |_| {
            let offset = rest.trailing_zeros() as usize;
            rest &= rest.wrapping_sub(1);
            self.start + offset
        })
    }
}
