//! The labels of an axis's ticks, set so that they fit and can be told apart.

use bmust_common::presentation::{Label, Piece};

use super::scale::{Scale, Tick};
use super::text::Typesetter;
use super::theme::{LEADING, MAX_LINES};

/// Labels that would overlap are slanted by this angle.
pub(super) const SLANT_DEGREES: f64 = 45.0;
/// Longer labels are broken into lines in place of being slanted, if they have the room.
const SHORT_WIDTH: f64 = 90.0;
/// Of a slanted label, or one beside the frame.
const MAX_WIDTH: f64 = 170.0;
const GAP: f64 = 4.0;

pub(super) const SHORTENED: &str = "The names of its categories are too long, and are shortened.";

pub(super) struct TickLabel {
    pub(super) share: f64,
    /// At least one.
    pub(super) lines: Vec<Label>,
}

/// Sets labels at one size.
#[derive(Clone, Copy)]
pub(super) struct Fitter {
    pub(super) typesetter: Typesetter,
    pub(super) size: f64,
}

/// How the labels of an axis were made to fit.
#[derive(Default)]
pub(super) struct Fit {
    pub(super) is_slanted: bool,
    pub(super) is_shortened: bool,
}

pub(super) fn labelled(scale: &Scale) -> Vec<TickLabel> {
    let label = |tick: &Tick| match tick.exponent.as_str() {
        "" => Label::text(&tick.label),
        exponent => Label::parse(&format!("${}^{{{exponent}}}$", tick.label)),
    };
    let labelled = scale.ticks.iter().filter(|tick| !tick.label.is_empty());
    labelled.map(|tick| TickLabel { share: tick.share, lines: vec![label(tick)] }).collect()
}

pub(super) fn widest(ticks: &[TickLabel], typesetter: Typesetter, size: f64) -> f64 {
    let lines = ticks.iter().flat_map(|tick| &tick.lines);
    lines.map(|line| typesetter.width(line, size)).fold(0.0, f64::max)
}

impl Fitter {
    /// For labels under a frame whose axis runs from `left` over `length`.
    pub(super) fn below(self, ticks: &mut [TickLabel], left: f64, length: f64) -> Fit {
        let (widest, step) =
            (widest(ticks, self.typesetter, self.size), length / ticks.len() as f64);
        if widest + GAP <= step {
            return Fit::default();
        }
        let cosine = libm::cos(SLANT_DEGREES.to_radians());
        let room = |tick: &TickLabel| (left + tick.share * length) / cosine;
        let is_short = |tick: &TickLabel| self.width(&tick.lines[0]) <= SHORT_WIDTH.min(room(tick));
        if !ticks.iter().all(is_short) && self.break_lines(ticks, step - GAP, MAX_LINES) {
            return Fit::default();
        }
        let rooms: Vec<f64> = ticks.iter().map(|tick| room(tick).min(MAX_WIDTH)).collect();
        Fit { is_slanted: true, is_shortened: self.shorten(ticks, &rooms) }
    }

    /// For labels beside a frame of this height.
    pub(super) fn beside(self, ticks: &mut [TickLabel], height: f64) -> Fit {
        let lines = (height / (LEADING * self.size * ticks.len() as f64)) as usize;
        let is_shortened = !self.break_lines(ticks, 1.25 * SHORT_WIDTH, lines.clamp(1, MAX_LINES))
            && self.shorten(ticks, &vec![MAX_WIDTH; ticks.len()]);
        Fit { is_slanted: false, is_shortened }
    }

    fn width(self, label: &Label) -> f64 {
        self.typesetter.width(label, self.size)
    }

    /// Does so only if no word is broken or lost, and says whether it did.
    fn break_lines(self, ticks: &mut [TickLabel], room: f64, max_lines: usize) -> bool {
        let broken = ticks.iter().map(|tick| {
            let lines = self.typesetter.wrap(&tick.lines[0], self.size, room, max_lines);
            let texts: Vec<String> = lines.iter().map(Label::to_string).collect();
            (texts.join(" ") == tick.lines[0].to_string()).then_some(lines)
        });
        let Some(broken) = broken.collect::<Option<Vec<_>>>() else { return false };
        ticks.iter_mut().zip(broken).for_each(|(tick, lines)| tick.lines = lines);
        true
    }

    /// Cuts the labels that exceed their rooms, and says whether there were any. A label keeps the
    /// part in which it first differs from the one that is most like it.
    fn shorten(self, ticks: &mut [TickLabel], rooms: &[f64]) -> bool {
        let whole: Vec<Label> = ticks.iter().map(|tick| tick.lines[0].clone()).collect();
        for ((tick, own), &room) in ticks.iter_mut().zip(&whole).zip(rooms) {
            let cut = |label: &Label| {
                self.typesetter.wrap(label, self.size, room, 1).pop().unwrap_or_default()
            };
            let alike = |other: &Label| {
                own.pieces.iter().zip(&other.pieces).take_while(|(a, b)| a == b).count()
            };
            let shared = whole.iter().filter(|other| *other != own).map(alike).max().unwrap_or(0);
            tick.lines[0] = cut(own);
            let kept = tick.lines[0].pieces.len();
            if tick.lines[0] != *own && kept <= shared + 1 {
                let (head, tail) = (&own.pieces[..kept / 3], &own.pieces[..shared]);
                // It goes on from the start of the word that differs, if that is near.
                let word = tail.iter().rposition(|piece| *piece == Piece::Letter(' '));
                let start = word.map_or(0, |space| space + 1).max(shared.saturating_sub(kept / 4));
                let pieces = [head, &[Piece::Letter('…')], &own.pieces[start.max(head.len())..]];
                tick.lines[0] = cut(&pieces.concat().into_iter().collect());
            }
        }
        ticks.iter().zip(&whole).any(|(tick, own)| tick.lines[0] != *own)
    }
}
