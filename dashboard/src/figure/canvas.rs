//! Writes SVG, with presentation attributes only, so that it passes a strict content policy.

use std::collections::BTreeSet;
use std::fmt::{self, Write};

use super::font;

/// Where a drawing goes, which decides how its text is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Medium {
    /// Into a page: the browser draws the text.
    Page,
    /// An SVG file: outlines that need no font, under invisible text that can be searched.
    File,
    /// To PDF or PNG, where only the embedded font exists.
    Print,
}

/// The width of a figure in SVG units, and in inches: one column of a journal.
pub(super) const WIDTH: f64 = 460.0;
pub(super) const WIDTH_INCHES: f64 = 3.5;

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

pub(super) struct Canvas {
    pub(super) medium: Medium,
    body: String,
    outlined: BTreeSet<char>,
}

impl Canvas {
    pub(super) fn new(medium: Medium) -> Self {
        Self { medium, body: String::new(), outlined: BTreeSet::new() }
    }

    /// Appends markup; this is what `write!` calls. Users' text must pass through [`Escaped`].
    pub(super) fn write_fmt(&mut self, markup: fmt::Arguments<'_>) {
        let _ = self.body.write_fmt(markup);
    }

    pub(super) fn width(&self, text: &str, size: f64) -> f64 {
        self.printable(text).chars().map(font::advance).sum::<f64>() * size / font::units_per_em()
    }

    /// Breaks text into at most `max_lines` lines of this width, at spaces if it can.
    pub(super) fn wrap(&self, text: &str, size: f64, width: f64, max_lines: usize) -> Vec<String> {
        let text = self.printable(text);
        let (mut rest, mut lines) = (text.trim(), Vec::new());
        while !rest.is_empty() {
            let mut room = width * font::units_per_em() / size;
            let overflow = rest.char_indices().find(|&(_, letter)| {
                room -= font::advance(letter);
                room < 0.0
            });
            let end = overflow.map_or(rest.len(), |(at, _)| rest.ceil_char_boundary(at.max(1)));
            if end < rest.len() && lines.len() + 1 == max_lines {
                lines.push(format!("{}…", &rest[..rest.floor_char_boundary(end - 1)]));
                break;
            }
            let end = overflow.and_then(|_| rest[..end].rfind(' ')).unwrap_or(end);
            lines.push(rest[..end].to_owned());
            rest = rest[end..].trim_start();
        }
        lines
    }

    pub(super) fn text(&mut self, [x, y]: [f64; 2], style: TextStyle, text: &str) {
        let TextStyle { size, anchor, degrees } = style;
        let text = self.printable(text);
        let place = format!("translate({x:.2} {y:.2}) rotate({})", 0.0 - degrees);
        let mut visibility = "";
        if self.medium == Medium::File && text.chars().all(font::can_outline) {
            let scale = size / font::units_per_em();
            let mut pen = -anchor * self.width(&text, size) / scale;
            write!(self, r#"<g transform="{place} scale({scale:.6} -{scale:.6})">"#);
            for letter in text.chars() {
                write!(self, r##"<use xlink:href="#u{:x}" x="{pen:.0}"/>"##, u32::from(letter));
                pen += font::advance(letter);
            }
            write!(self, "</g>");
            self.outlined.extend(text.chars());
            visibility = r#" fill-opacity="0""#;
        }
        let anchor = ["start", "middle", "end"][(2.0 * anchor) as usize];
        write!(self, r#"<text class="ink" fill="black" transform="{place}" font-size="{size}" "#);
        write!(self, r#"text-anchor="{anchor}"{visibility}>{}</text>"#, Escaped(&text));
    }

    pub(super) fn finish(self, height: f64, description: &str) -> String {
        let mut svg = String::from(r#"<svg xmlns="http://www.w3.org/2000/svg""#);
        if self.medium == Medium::File {
            let height_inches = WIDTH_INCHES * height / WIDTH;
            svg += r#" xmlns:xlink="http://www.w3.org/1999/xlink""#;
            let _ = write!(svg, r#" width="{WIDTH_INCHES}in" height="{height_inches:.4}in""#);
        }
        let (family, description) = (font::FAMILY, Escaped(description));
        let _ = write!(
            svg,
            r#" viewBox="0 0 {WIDTH} {height}" font-family="{family}" role="img" aria-label="{description}">"#
        );
        if !self.outlined.is_empty() {
            svg += "<defs>";
            for letter in self.outlined {
                let (code, path) = (u32::from(letter), font::outline(letter));
                let _ = write!(svg, r#"<path id="u{code:x}" d="{path}"/>"#);
            }
            svg += "</defs>";
        }
        let _ = write!(
            svg,
            r#"<rect class="background" width="{WIDTH}" height="{height}" fill="white"/>"#
        );
        svg + &self.body + "</svg>\n"
    }

    fn printable(&self, text: &str) -> String {
        if self.medium == Medium::Print {
            font::escape_missing_letters(text)
        } else {
            text.to_owned()
        }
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
