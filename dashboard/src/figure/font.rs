//! The one font of the figures, which the binary carries: its widths and outlines.

use std::fmt::Write;
use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId, OutlineBuilder};

/// For viewers that draw text themselves. The fallbacks are about as wide.
pub(super) const FAMILY: &str = "'DejaVu Sans Condensed',Arial,Helvetica,sans-serif";

static FACE: LazyLock<Face> =
    LazyLock::new(|| Face::parse(data(), 0).expect("the embedded font is valid"));

pub(super) fn data() -> &'static [u8] {
    dejavu::sans_condensed::regular()
}

pub(super) fn units_per_em() -> f64 {
    FACE.units_per_em().into()
}

fn glyph(letter: char) -> Option<GlyphId> {
    FACE.glyph_index(letter)
}

/// In font units. A letter that the font lacks is taken to be square.
pub(super) fn advance(letter: char) -> f64 {
    glyph(letter).and_then(|id| FACE.glyph_hor_advance(id)).map_or(units_per_em(), f64::from)
}

/// Whether the font has the letter, and it is neither joined to others nor written right to left.
pub(super) fn can_outline(letter: char) -> bool {
    let needs_shaping = matches!(letter, '\u{590}'..='\u{10ff}' | '\u{fb1d}'..='\u{feff}');
    glyph(letter).is_some() && !needs_shaping
}

/// Writes the letters that the font lacks as their code points, so that none vanishes.
pub(super) fn escape_missing_letters(text: &str) -> String {
    let spell = |letter: char| match glyph(letter) {
        Some(_) => letter.to_string(),
        None => format!("[U+{:04X}]", u32::from(letter)),
    };
    text.chars().map(spell).collect()
}

/// The SVG path of a letter, in font units with y upwards.
pub(super) fn outline(letter: char) -> String {
    let mut path = Path(String::new());
    if let Some(id) = glyph(letter) {
        FACE.outline_glyph(id, &mut path);
    }
    path.0
}

struct Path(String);

impl OutlineBuilder for Path {
    fn move_to(&mut self, x: f32, y: f32) {
        let _ = write!(self.0, "M{x} {y}");
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let _ = write!(self.0, "L{x} {y}");
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let _ = write!(self.0, "Q{x1} {y1} {x} {y}");
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let _ = write!(self.0, "C{x1} {y1} {x2} {y2} {x} {y}");
    }

    fn close(&mut self) {
        self.0.push('Z');
    }
}
