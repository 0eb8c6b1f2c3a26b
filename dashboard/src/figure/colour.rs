//! Colours, and the map from numbers to colours.

use std::fmt;

/// Viridis, by van der Walt and Smith, at equal steps. Its lightness rises evenly, so equal steps
/// look equal, also in grey.
const VIRIDIS: [u32; 17] = [
    0x440154, 0x48186a, 0x472d7b, 0x424086, 0x3b528b, 0x33638d, 0x2c728e, 0x26828e, 0x21918c,
    0x1fa088, 0x28ae80, 0x3fbc73, 0x5ec962, 0x84d44b, 0xaddc30, 0xd8e219, 0xfde725,
];

/// `0xrrggbb`. `Display` gives `#rrggbb`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Colour(pub(super) u32);

impl Colour {
    /// The colour at a share of a colour bar. One beyond an end has that end's colour.
    pub(super) fn of_share(share: f64) -> Self {
        let place = share.clamp(0.0, 1.0) * (VIRIDIS.len() - 1) as f64;
        let below = (place as usize).min(VIRIDIS.len() - 2);
        Self(VIRIDIS[below]).towards(Self(VIRIDIS[below + 1]), place - below as f64)
    }

    /// As it looks when `strength` of it is printed on white.
    pub(super) fn tint(self, strength: f64) -> Self {
        Self(0xffffff).towards(self, strength)
    }

    /// From 0 for black to 1 for white, when it is printed in grey.
    pub(super) fn lightness(self) -> f64 {
        let [_, red, green, blue] = self.0.to_be_bytes().map(f64::from);
        (0.299 * red + 0.587 * green + 0.114 * blue) / 255.0
    }

    fn towards(self, other: Self, share: f64) -> Self {
        let [from, to] = [self, other].map(|colour| colour.0.to_be_bytes().map(f64::from));
        let mixed = [0, 1, 2, 3].map(|at| (from[at] + share * (to[at] - from[at])).round() as u8);
        Self(u32::from_be_bytes(mixed))
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "#{:06x}", self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn in_grey_the_colour_bar_gets_lighter_all_the_way() {
        let greys =
            Vec::from_iter((0..=20).map(|it| Colour::of_share(f64::from(it) / 20.0).lightness()));
        assert!(greys.is_sorted() && greys[20] - greys[0] > 0.7, "{greys:?}");
        assert_eq!(Colour::of_share(7.0).to_string(), "#fde725");
    }
}
