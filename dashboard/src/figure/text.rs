//! Sets a label: chooses a font for each letter, places scripts and accents, and breaks lines.

use bmust_common::presentation::{Label, Piece, Run};

use super::font::{Family, Font, SANS};
use super::system_fonts::{self, Region};

/// Each combining mark that maths uses, with the accent that stands by itself.
const ACCENTS: [(char, char); 5] =
    [('\u{302}', 'ˆ'), ('\u{303}', '˜'), ('\u{304}', '¯'), ('\u{305}', '¯'), ('\u{307}', '˙')];
/// How far an italic letter leans to the right, for each unit of height.
const SLANT: f64 = 0.2;

/// Where a drawing goes, which decides how its text is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Medium {
    /// Into a page: the browser draws the text.
    Page,
    /// An SVG file: outlines that need no font, under invisible text that can be searched.
    File,
    /// To PDF or PNG, which embed or draw the fonts.
    Print,
}

#[derive(Clone, Copy)]
pub(super) struct Typesetter {
    pub(super) medium: Medium,
    pub(super) family: &'static Family,
}

/// One line of text. Its lengths are in units of its size.
#[derive(Default)]
pub(super) struct Line {
    pub(super) spans: Vec<Span>,
    pub(super) width: f64,
    /// The letters that no font has. In print, they are spelt as their code points.
    pub(super) missing: Vec<char>,
}

/// Letters of one font and size, from one place.
pub(super) struct Span {
    pub(super) text: String,
    /// None leaves the choice to the viewer.
    pub(super) font: Option<&'static Font>,
    pub(super) scale: f64,
    pub(super) x: f64,
    pub(super) rise: f64,
}

impl Typesetter {
    pub(super) fn set(self, label: &Label) -> Line {
        let runs = label.runs();
        let region = Region::of(runs.iter().flat_map(|run| run.text.chars()));
        let (mut line, mut starts, mut pen) = (Line::default(), Vec::new(), 0.0);
        for run in &runs {
            if run.steps_back > 0 {
                pen = starts[starts.len() - run.steps_back];
            } else if run.rise == 0.0 {
                pen = line.width;
            }
            starts.push(pen);
            pen = self.set_run(run, pen, region, &mut line);
            line.width = line.width.max(pen);
        }
        line
    }

    pub(super) fn width(self, label: &Label, size: f64) -> f64 {
        self.set(label).width * size
    }

    /// Breaks a label into at most `max_lines` lines of this width, at spaces if it can.
    pub(super) fn wrap(self, label: &Label, size: f64, width: f64, max_lines: usize) -> Vec<Label> {
        let is_space = |piece: &Piece| *piece == Piece::Letter(' ');
        let piece_width = |piece: &Piece| self.width(&Label::from_iter([piece.clone()]), size);
        if self.width(label, size) <= width {
            return Vec::from_iter((!label.is_empty()).then(|| label.clone()));
        }
        let (mut rest, mut lines) = (&label.pieces[..], Vec::new());
        while !rest.is_empty() {
            let mut room = width;
            let overflow = rest.iter().position(|piece| {
                room -= piece_width(piece);
                room < 0.0
            });
            let end = overflow.map_or(rest.len(), |at| at.max(1));
            if end < rest.len() && lines.len() + 1 == max_lines {
                lines.push(rest[..end - 1].iter().cloned().chain([Piece::Letter('…')]).collect());
                break;
            }
            let space = overflow.and_then(|_| rest[..end].iter().rposition(is_space));
            let end = space.filter(|&at| at > 0).unwrap_or(end);
            lines.push(rest[..end].iter().cloned().collect());
            rest = &rest[end + rest[end..].iter().take_while(|piece| is_space(piece)).count()..];
        }
        lines
    }

    /// Returns where the next letter starts.
    fn set_run(self, run: &Run, mut pen: f64, region: Region, line: &mut Line) -> f64 {
        let mut previous: Option<(char, Option<&'static Font>)> = None;
        for letter in run.text.chars() {
            let accent = ACCENTS.iter().find(|(mark, _)| *mark == letter);
            if let (Some(&(_, accent)), Some((base, Some(font)))) = (accent, previous) {
                line.spans.push(self.accent(accent, base, font, run, pen));
                previous = None;
                continue;
            }
            // Right-to-left words keep their order only within one span, so a space joins it.
            let kept = previous.and_then(|it| it.1).filter(|font| letter == ' ' && font.has(' '));
            let mut font = kept.or_else(|| self.font(letter, run.is_italic, region));
            let mut text = letter.to_string();
            if font.is_none() && self.medium != Medium::Page {
                line.missing.push(letter);
                if self.medium == Medium::Print {
                    (font, text) =
                        (Some(&*self.family.upright), format!("[U+{:04X}]", u32::from(letter)));
                }
            }
            // A letter that no font has is taken to be square.
            let advance = font.map_or(1.0, |font| text.chars().map(|it| font.advance(it)).sum());
            match line.spans.last_mut() {
                Some(span) if previous.is_some() && span.font == font => span.text += &text,
                _ => line.spans.push(Span { text, font, scale: run.scale, x: pen, rise: run.rise }),
            }
            pen += advance * run.scale;
            previous = Some((letter, font));
        }
        pen
    }

    /// An accent over the letter `base`, which ends at `pen`.
    fn accent(self, accent: char, base: char, font: &Font, run: &Run, pen: f64) -> Span {
        let own: &'static Font = &self.family.upright;
        let lift = (font.height(base) - own.height('x')).max(0.0);
        let lean = if run.is_italic { SLANT * (lift + 0.4) } else { 0.0 };
        let back = (font.advance(base) + own.advance(accent)) / 2.0 - lean;
        let Run { scale, rise, .. } = *run;
        Span {
            text: accent.into(),
            font: Some(own),
            scale,
            x: pen - back * scale,
            rise: rise + lift * scale,
        }
    }

    fn font(self, letter: char, is_italic: bool, region: Region) -> Option<&'static Font> {
        let own: &'static Font = if is_italic { &self.family.italic } else { &self.family.upright };
        let embedded = [own, &SANS.upright].into_iter().find(|font| font.has(letter));
        let may_search = self.medium != Medium::Page && !letter.is_control();
        embedded.or_else(|| may_search.then(|| system_fonts::find(letter, region))?)
    }
}

impl Span {
    /// Whether it has a letter from where Unicode keeps right-to-left scripts and their controls.
    pub(super) fn may_run_backwards(&self) -> bool {
        self.text.contains(|letter| {
            matches!(letter, '\u{590}'..='\u{8ff}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fb1d}'..='\u{feff}' | '\u{10800}'..)
        })
    }
}

impl Line {
    /// Whether each letter has a font, and is neither joined to others nor written right to left.
    pub(super) fn can_outline(&self) -> bool {
        let needs_shaping =
            |letter| matches!(letter, '\u{590}'..='\u{11ff}' | '\u{fb1d}'..='\u{feff}');
        self.spans.iter().all(|span| span.font.is_some() && !span.text.contains(needs_shaping))
    }
}
