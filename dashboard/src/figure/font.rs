//! A font's widths and outlines, and the fonts that the binary carries.

use std::fmt::Write;
use std::sync::LazyLock;

use ttf_parser::{Face, OutlineBuilder};

/// Outlines are given on a square of this size, whatever the font's own is.
pub(super) const OUTLINE_EM: f64 = 2048.0;

pub(super) struct Font {
    /// The name of its family. Empty for a font that the binary carries.
    pub(super) system_name: String,
    pub(super) data: &'static [u8],
    /// Its place in a file that holds several.
    pub(super) index: u32,
    face: Face<'static>,
}

pub(super) struct Family {
    /// For viewers that draw text themselves. No fallback is much wider.
    pub(super) css: &'static str,
    pub(super) upright: LazyLock<Font>,
    pub(super) italic: LazyLock<Font>,
}

pub(super) static SANS: Family = Family {
    css: "'DejaVu Sans Condensed',Arial,Helvetica,sans-serif",
    upright: LazyLock::new(|| embedded(dejavu::sans_condensed::regular())),
    italic: LazyLock::new(|| embedded(dejavu::sans_condensed::oblique())),
};

pub(super) static SERIF: Family = Family {
    css: "'DejaVu Serif Condensed','Times New Roman',Times,serif",
    upright: LazyLock::new(|| embedded(dejavu::serif_condensed::regular())),
    italic: LazyLock::new(|| embedded(dejavu::serif_condensed::italic())),
};

fn embedded(data: &'static [u8]) -> Font {
    Font::new(String::new(), data, 0).expect("the embedded fonts are valid")
}

impl Font {
    pub(super) fn new(system_name: String, data: &'static [u8], index: u32) -> Option<Self> {
        Some(Self { system_name, data, index, face: Face::parse(data, index).ok()? })
    }

    pub(super) fn has(&self, letter: char) -> bool {
        self.face.glyph_index(letter).is_some()
    }

    /// In units of the font's size.
    pub(super) fn advance(&self, letter: char) -> f64 {
        let advance = self.face.glyph_index(letter).and_then(|id| self.face.glyph_hor_advance(id));
        self.in_ems(advance.unwrap_or(0).into())
    }

    /// How far a letter reaches above the baseline, in the same unit.
    pub(super) fn height(&self, letter: char) -> f64 {
        let bounds = self.face.glyph_index(letter).and_then(|id| self.face.glyph_bounding_box(id));
        self.in_ems(bounds.map_or(0.0, |bounds| bounds.y_max.into()))
    }

    /// The SVG path of a letter, with y upwards.
    pub(super) fn outline(&self, letter: char) -> String {
        let mut path = Path { data: String::new(), scale: self.in_ems(OUTLINE_EM) as f32 };
        if let Some(id) = self.face.glyph_index(letter) {
            self.face.outline_glyph(id, &mut path);
        }
        path.data
    }

    fn in_ems(&self, units: f64) -> f64 {
        units / f64::from(self.face.units_per_em())
    }
}

impl PartialEq for Font {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

struct Path {
    data: String,
    scale: f32,
}

impl Path {
    fn add(&mut self, command: char, coordinates: &[f32]) {
        self.data.push(command);
        for (index, coordinate) in coordinates.iter().enumerate() {
            let gap = if index == 0 { "" } else { " " };
            let _ = write!(self.data, "{gap}{}", (coordinate * self.scale * 2.0).round() / 2.0);
        }
    }
}

impl OutlineBuilder for Path {
    fn move_to(&mut self, x: f32, y: f32) {
        self.add('M', &[x, y]);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.add('L', &[x, y]);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.add('Q', &[x1, y1, x, y]);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.add('C', &[x1, y1, x2, y2, x, y]);
    }

    fn close(&mut self) {
        self.add('Z', &[]);
    }
}
