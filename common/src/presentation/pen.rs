//! The keys `colour`, `line` and `marker`, with the names that MATLAB and matplotlib give them.

use crate::document::{Fault, Node, suggest};

/// What an author has chosen of a series' look. None leaves a part to the figure's style.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Pen {
    /// As `0xrrggbb`.
    pub colour: Option<u32>,
    pub line: Option<LineStyle>,
    /// `Some(None)` asks for no marker.
    pub marker: Option<Option<Marker>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineStyle {
    Solid,
    Dashed,
    Dotted,
    DashDot,
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marker {
    Circle,
    Square,
    Diamond,
    /// It points this many quarter turns clockwise from the top.
    Triangle(u8),
    Star,
    Cross,
    Plus,
    Asterisk,
}

/// Each choice with its spellings.
type Spellings<T> = &'static [(T, &'static [&'static str])];

pub(super) const LINES: Spellings<LineStyle> = &[
    (LineStyle::Solid, &["solid", "-"]),
    (LineStyle::Dashed, &["dashed", "--"]),
    (LineStyle::Dotted, &["dotted", ":"]),
    (LineStyle::DashDot, &["dashdot", "dash-dot", "-."]),
    (LineStyle::None, &["none"]),
];

pub(super) const MARKERS: Spellings<Option<Marker>> = &[
    (Some(Marker::Circle), &["circle", "o"]),
    (Some(Marker::Square), &["square", "s"]),
    (Some(Marker::Diamond), &["diamond", "d", "D"]),
    (Some(Marker::Triangle(0)), &["triangle", "^"]),
    (Some(Marker::Triangle(1)), &["triangle-right", ">"]),
    (Some(Marker::Triangle(2)), &["triangle-down", "v"]),
    (Some(Marker::Triangle(3)), &["triangle-left", "<"]),
    (Some(Marker::Star), &["star", "pentagram", "p"]),
    (Some(Marker::Cross), &["cross", "x"]),
    (Some(Marker::Plus), &["plus", "+"]),
    (Some(Marker::Asterisk), &["asterisk", "*"]),
    (None, &["none"]),
];

/// The words have the values of CSS, as in matplotlib.
const COLOURS: Spellings<u32> = &[
    (0x000000, &["black", "k"]),
    (0x0000ff, &["blue", "b"]),
    (0xff0000, &["red", "r"]),
    (0x008000, &["green", "g"]),
    (0x00ffff, &["cyan", "c"]),
    (0xff00ff, &["magenta", "m"]),
    (0xffff00, &["yellow", "y"]),
    (0xffffff, &["white", "w"]),
    (0x808080, &["grey", "gray"]),
    (0xffa500, &["orange"]),
    (0x800080, &["purple"]),
    (0xa52a2a, &["brown"]),
    (0xffc0cb, &["pink"]),
    (0x808000, &["olive"]),
    (0x000080, &["navy"]),
    (0x008080, &["teal"]),
    (0x1f77b4, &["tab:blue", "C0"]),
    (0xff7f0e, &["tab:orange", "C1"]),
    (0x2ca02c, &["tab:green", "C2"]),
    (0xd62728, &["tab:red", "C3"]),
    (0x9467bd, &["tab:purple", "C4"]),
    (0x8c564b, &["tab:brown", "C5"]),
    (0xe377c2, &["tab:pink", "C6"]),
    (0x7f7f7f, &["tab:gray", "tab:grey", "C7"]),
    (0xbcbd22, &["tab:olive", "C8"]),
    (0x17becf, &["tab:cyan", "C9"]),
];

impl Pen {
    pub(super) fn read(table: &Node) -> Result<Self, Fault> {
        let pen = Self {
            colour: table.get("colour").map(read_colour).transpose()?,
            line: table.get("line").map(|node| read_choice(node, LINES)).transpose()?,
            marker: table.get("marker").map(|node| read_choice(node, MARKERS)).transpose()?,
        };
        if (pen.line, pen.marker) == (Some(LineStyle::None), Some(None)) {
            let (at, help) = (table.get("marker").unwrap_or(table), "keep one of the two");
            return Err(Fault::new(&at.span, "with no line and no marker, nothing is drawn", help));
        }
        Ok(pen)
    }

    /// With the parts that it leaves open taken from `other`.
    #[must_use]
    pub fn or(self, other: Self) -> Self {
        Self {
            colour: self.colour.or(other.colour),
            line: self.line.or(other.line),
            marker: self.marker.or(other.marker),
        }
    }
}

pub(super) fn names<T>(choices: Spellings<T>) -> Vec<&'static str> {
    choices.iter().flat_map(|(_, names)| *names).copied().collect()
}

fn find<T: Copy>(choices: Spellings<T>, given: &str) -> Option<T> {
    let is_given = |name: &&str| name.eq_ignore_ascii_case(given);
    choices.iter().find(|(_, names)| names.iter().any(is_given)).map(|&(choice, _)| choice)
}

fn read_choice<T: Copy>(node: &Node, choices: Spellings<T>) -> Result<T, Fault> {
    find(choices, node.choice(&names(choices))?).ok_or_else(|| node.refuse("a name"))
}

fn read_colour(node: &Node) -> Result<u32, Fault> {
    let text = node.text().unwrap_or_default().trim();
    let digits = text.strip_prefix('#');
    let digits = digits.filter(|it| it.len() == 6 && it.bytes().all(|it| it.is_ascii_hexdigit()));
    let colour = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
    colour.or_else(|| find(COLOURS, text)).ok_or_else(|| {
        let first_names: Vec<&str> = COLOURS.iter().map(|(_, names)| names[0]).collect();
        node.refuse_with(format!("{}, or \"#rrggbb\"", suggest(text, "colours", &first_names)))
    })
}
