//! Writes SVG, with presentation attributes only, so that it passes a strict content policy.

use std::collections::BTreeSet;
use std::fmt::{self, Write};

use bmust_common::presentation::Label;

use super::colour::Colour;
use super::font::{Font, OUTLINE_EM};
use super::text::{Line, Medium, Typesetter};
use super::theme::{Theme, WIDTH};

/// The size, alignment and rotation of a piece of text.
#[derive(Clone, Copy)]
pub(super) struct TextStyle {
    pub(super) size: f64,
    /// 0 for left-aligned, 0.5 for centred and 1 for right-aligned.
    pub(super) anchor: f64,
    /// Anticlockwise.
    pub(super) degrees: f64,
}

impl TextStyle {
    pub(super) const fn left(size: f64) -> Self {
        Self { size, anchor: 0.0, degrees: 0.0 }
    }

    pub(super) const fn centred(size: f64) -> Self {
        Self { anchor: 0.5, ..Self::left(size) }
    }

    pub(super) const fn right(size: f64) -> Self {
        Self { anchor: 1.0, ..Self::left(size) }
    }
}

/// A finished drawing.
pub(super) struct Picture {
    pub(super) svg: String,
    /// In print, the family `fN` stands for the font at the place N.
    pub(super) fonts: Vec<&'static Font>,
    /// The letters that no font has.
    pub(super) missing: BTreeSet<char>,
}

pub(super) struct Canvas {
    pub(super) theme: &'static Theme,
    pub(super) medium: Medium,
    body: String,
    fonts: Vec<&'static Font>,
    /// Each letter with the place of its font.
    outlined: BTreeSet<(usize, char)>,
    missing: BTreeSet<char>,
}

impl Canvas {
    pub(super) fn new(theme: &'static Theme, medium: Medium) -> Self {
        let (body, fonts, outlined, missing) = Default::default();
        Self { theme, medium, body, fonts, outlined, missing }
    }

    pub(super) fn typesetter(&self) -> Typesetter {
        Typesetter { medium: self.medium, family: self.theme.family }
    }

    /// Appends markup; this is what `write!` calls. Users' text must pass through [`Escaped`].
    pub(super) fn write_fmt(&mut self, markup: fmt::Arguments<'_>) {
        let _ = self.body.write_fmt(markup);
    }

    pub(super) fn text(&mut self, [x, y]: [f64; 2], style: TextStyle, label: &Label) {
        let line = self.typesetter().set(label);
        self.missing.extend(&line.missing);
        let place = format!("translate({x:.2} {y:.2}) rotate({})", 0.0 - style.degrees);
        match self.medium {
            Medium::Print => self.place_spans(&place, style, &line),
            Medium::File if line.can_outline() => {
                self.outline(&place, style, &line);
                self.leave_to_viewer(&place, style, label, r#" fill-opacity="0""#);
            }
            _ => self.leave_to_viewer(&place, style, label, ""),
        }
    }

    /// A rectangle between two corners. Its outline closes the seams between neighbours.
    pub(super) fn block(&mut self, [[x0, y0], [x1, y1]]: [[f64; 2]; 2], colour: Colour) {
        write!(self, r#"<path fill="{colour}" stroke="{colour}" stroke-width="0.4" "#);
        write!(self, r#"d="M{x0:.2} {y0:.2}H{x1:.2}V{y1:.2}H{x0:.2}Z"/>"#);
    }

    pub(super) fn finish(self, height: f64, description: &str) -> Picture {
        let mut svg = String::from(r#"<svg xmlns="http://www.w3.org/2000/svg""#);
        if self.medium == Medium::File {
            let inches = self.theme.width_inches;
            svg += r#" xmlns:xlink="http://www.w3.org/1999/xlink""#;
            let _ = write!(svg, r#" width="{inches}in" height="{:.4}in""#, inches * height / WIDTH);
        }
        let (family, description) = (self.theme.family.css, Escaped(description));
        let _ = write!(
            svg,
            r#" viewBox="0 0 {WIDTH} {height}" font-family="{family}" role="img" aria-label="{description}">"#
        );
        if !self.outlined.is_empty() {
            svg += "<defs>";
            for (font, letter) in self.outlined {
                let (code, path) = (u32::from(letter), self.fonts[font].outline(letter));
                let _ = write!(svg, r#"<path id="f{font}u{code:x}" d="{path}"/>"#);
            }
            svg += "</defs>";
        }
        let _ = write!(
            svg,
            r#"<rect class="background" width="{WIDTH}" height="{height}" fill="white"/>"#
        );
        Picture { svg: svg + &self.body + "</svg>\n", fonts: self.fonts, missing: self.missing }
    }

    /// One `<text>` whose parts follow each other, since the viewer's font may have other widths.
    fn leave_to_viewer(&mut self, place: &str, style: TextStyle, label: &Label, visibility: &str) {
        let (size, runs) = (style.size, label.runs());
        let anchor = ["start", "middle", "end"][(2.0 * style.anchor) as usize];
        write!(
            self,
            r#"<text class="ink" fill="black" transform="{place}" font-size="{size:.2}" "#
        );
        write!(self, r#"text-anchor="{anchor}"{visibility}>"#);
        let mut rise = 0.0;
        for (index, run) in runs.iter().enumerate() {
            let mut attributes = String::new();
            if run.steps_back > 0 {
                let width = |text: &str| self.typesetter().width(&Label::text(text), size);
                let under = runs[index - run.steps_back..index].iter();
                let back: f64 = under.map(|run| run.scale * width(&run.text)).sum();
                // What follows starts after the longer of the two scripts.
                let back = back.min(run.scale * width(&run.text));
                attributes += &format!(r#" dx="{:.2}""#, -back);
            }
            if run.rise != rise {
                attributes += &format!(r#" dy="{:.2}""#, (rise - run.rise) * size);
            }
            if run.scale != 1.0 {
                attributes += &format!(r#" font-size="{:.2}""#, run.scale * size);
            }
            attributes += if run.is_italic { r#" font-style="italic""# } else { "" };
            match attributes.as_str() {
                "" => write!(self, "{}", Escaped(&run.text)),
                _ => write!(self, "<tspan{attributes}>{}</tspan>", Escaped(&run.text)),
            }
            rise = run.rise;
        }
        write!(self, "</text>");
    }

    /// A `<text>` for each span. With no kerning, each is as wide as it was measured.
    fn place_spans(&mut self, place: &str, TextStyle { size, anchor, .. }: TextStyle, line: &Line) {
        write!(self, r#"<g transform="{place}">"#);
        for (span, font) in line.spans.iter().filter_map(|span| Some((span, span.font?))) {
            let (x, y) = ((span.x - anchor * line.width) * size, -span.rise * size);
            let (font, size) = (self.number(font), span.scale * size);
            write!(
                self,
                r#"<text xml:space="preserve" x="{x:.2}" y="{y:.2}" font-family="f{font}" "#
            );
            // The shaper panics on right-to-left text with no kerning.
            if !span.may_run_backwards() {
                write!(self, r#"kerning="0" "#);
            }
            write!(self, r#"font-size="{size:.3}">{}</text>"#, Escaped(&span.text));
        }
        write!(self, "</g>");
    }

    fn outline(&mut self, place: &str, TextStyle { size, anchor, .. }: TextStyle, line: &Line) {
        for (span, font) in line.spans.iter().filter_map(|span| Some((span, span.font?))) {
            let (x, y) = ((span.x - anchor * line.width) * size, 0.0 - span.rise * size);
            let (number, scale) = (self.number(font), span.scale * size / OUTLINE_EM);
            write!(
                self,
                r#"<g transform="{place} translate({x:.2} {y:.2}) scale({scale:.6} -{scale:.6})">"#
            );
            let mut pen = 0.0;
            for letter in span.text.chars() {
                write!(
                    self,
                    r##"<use xlink:href="#f{number}u{:x}" x="{pen:.0}"/>"##,
                    u32::from(letter)
                );
                pen += font.advance(letter) * OUTLINE_EM;
                self.outlined.insert((number, letter));
            }
            write!(self, "</g>");
        }
    }

    fn number(&mut self, font: &'static Font) -> usize {
        self.fonts.iter().position(|known| *known == font).unwrap_or_else(|| {
            self.fonts.push(font);
            self.fonts.len() - 1
        })
    }
}

/// Text as XML content, or as the value of an attribute.
pub(super) struct Escaped<'a>(pub(super) &'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|letter| match letter {
            '&' => out.write_str("&amp;"),
            '<' => out.write_str("&lt;"),
            '>' => out.write_str("&gt;"),
            '"' => out.write_str("&quot;"),
            '\n' => out.write_str("&#10;"),
            // XML has no way to write these.
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => out.write_char(char::REPLACEMENT_CHARACTER),
            _ => out.write_char(letter),
        })
    }
}
