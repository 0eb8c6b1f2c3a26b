//! The keys of each declaration, from which both its check and its JSON Schema follow.

use serde_json::{Value as Json, json};

use super::heading::{MAX_CAPTION_CHARS, MAX_LABEL_CHARS};
use super::pen;
use crate::document::{Advice, Fault, Node};
use crate::limits::MAX_NAME_CHARS;
use crate::parameter::Parameter;
use crate::study::Design;

/// The table at the top of a campaign file that holds the text of each overlay's file.
pub(crate) const STORED_FILES: &str = "overlay_files";
/// How many figures a campaign may have, and how many tables and comparisons.
pub(super) const MAX_DECLARATIONS: usize = 200;

/// A key, the shape of its value, and the sentence that editors show.
pub(super) struct Key(&'static str, Shape, &'static str);

enum Shape {
    Text {
        max_chars: usize,
    },
    Names,
    Flag,
    Range,
    /// A table from parameters to one value each.
    Settings,
    /// A table from parameters to one or more values each.
    Lists,
    Place,
    Published,
    Claims,
    Choice(&'static [&'static str]),
    /// Any of the spellings that the function gives.
    Spelling(fn() -> Vec<&'static str>),
    Number,
    /// A column of a user's file: its heading, or its place.
    FileColumn,
    Points,
    Labels,
    Tables(&'static [&'static [Key]]),
}

pub(super) const STYLES: &[&str] = &["plain", "ieee"];
pub(super) const LEGENDS: &[&str] =
    &["below", "inside", "top-left", "top-right", "bottom-left", "bottom-right", "none"];
pub(super) const WIDTHS: &[&str] = &["column", "page"];
pub(super) const DRAW: &[&str] = &["both", "markers", "line"];
pub(super) const TYPES: &[&str] = &["lines", "bars", "heatmap", "cdf", "ccdf"];
pub(super) const INTERVALS: &[&str] = &["bars", "band", "none"];
/// The keys that work a number out of several rows.
pub(super) const DERIVING: [&str; 4] = ["at", "minus", "divided_by", "gain_over"];

/// Keys with what MATLAB and matplotlib call them.
const SYNONYMS: &[(&str, &[&str])] = &[
    ("type", &["kind", "plot"]),
    ("intervals", &["errorbar", "errorbars", "error_bars", "ci"]),
    ("colour", &["color"]),
    ("line", &["linestyle", "line_style", "ls", "dash"]),
    ("marker", &["mark"]),
    ("z_range", &["clim", "caxis"]),
];

const NAME: Shape = Shape::Text { max_chars: MAX_NAME_CHARS };
const LABEL: Shape = Shape::Text { max_chars: MAX_LABEL_CHARS };

const HEADING: &[Key] = &[
    Key("name", NAME, "Names it on the dashboard, and names its files."),
    Key("title", LABEL, "Its heading on a page. By default, its name."),
    Key("caption", Shape::Text { max_chars: MAX_CAPTION_CHARS }, "The text that goes with it."),
];

const QUERY: &[Key] = &[
    Key("study", Shape::Names, "The study that it reads, or several of one kind."),
    Key("filter", Shape::Lists, "Keeps the rows with these values, where the parameter applies."),
    Key("at", Shape::Place, "Interpolates `y` on each curve where this column has this value."),
    Key("along", NAME, "The parameter that runs along a curve, if `at` names a result."),
    Key("minus", Shape::Settings, "Subtracts `y` of the row that differs by having these values."),
    Key("divided_by", Shape::Settings, "As `minus`, but gives the ratio."),
    Key("gain_over", Shape::Settings, "As `minus`, but gives the gain in percent."),
];

const RESULT: &[Key] =
    &[Key("y", NAME, "The column that gives the number. By default, the kind's main result.")];

const PEN: &[Key] = &[
    Key("colour", NAME, "A name such as `red`, `r` or `C0`, or `#rrggbb`."),
    Key("line", Shape::Spelling(|| pen::names(pen::LINES)), "Its dash, or `none`."),
    Key("marker", Shape::Spelling(|| pen::names(pen::MARKERS)), "Its shape, or `none`."),
];

const NOTES: &[Key] = &[
    Key("note", Shape::Flag, "Whether a note under it explains its marks."),
    Key("conditions", Shape::Flag, "Whether the parameters that it does not show stand under it."),
];

const WIDTH: &[Key] =
    &[Key("width", Shape::Choice(WIDTHS), "In LaTeX: one column, or the whole page.")];

pub(super) const CURVE: &[&[Key]] = &[
    &[
        Key("where", Shape::Lists, "The series that it is about. By default, all that are left."),
        Key("y", Shape::Names, "The results that it is about, of those that the figure shows."),
        Key("label", LABEL, "Their name in the legend. `{key}` stands for a parameter's value."),
    ],
    PEN,
];

pub(super) const OVERLAY: &[&[Key]] = &[
    &[
        Key("label", LABEL, "Its name in the legend."),
        Key("file", NAME, "A CSV file, which is stored with the campaign."),
        Key(
            "x",
            Shape::FileColumn,
            "The file's column for x. By default, the one named as the figure's.",
        ),
        Key(
            "y",
            Shape::FileColumn,
            "The file's column for y. By default, the one named as the figure's.",
        ),
        Key("x_low", Shape::FileColumn, "The low end of the interval of x."),
        Key("x_high", Shape::FileColumn, "The high end of the interval of x."),
        Key("y_low", Shape::FileColumn, "The low end of the interval of y."),
        Key("y_high", Shape::FileColumn, "The high end of the interval of y."),
        Key("series", Shape::FileColumn, "The file's column that tells its curves apart."),
        Key("points", Shape::Points, "Pairs of x and y, in place of a file."),
        Key("draw", Shape::Choice(DRAW), "Markers, a line, or both."),
        Key("limit", Shape::Choice(&["shannon"]), "Draws Shannon's limit for white noise."),
        Key("spectral_efficiency", Shape::Number, "The limit's rate. By default, the rows' own."),
        Key(
            "antennas",
            Shape::Number,
            "The limit's receive antennas. By default, the most in the rows.",
        ),
        Key("streams", Shape::Number, "The limit's streams. By default, the most in the rows."),
    ],
    PEN,
];

pub(super) const FIGURE: &[&[Key]] = &[
    HEADING,
    QUERY,
    NOTES,
    &[
        Key("type", Shape::Choice(TYPES), "By default, `lines`, or `cdf` for a distribution."),
        Key("x", Shape::Names, "The column on the horizontal axis. A CDF may have several."),
        Key("y", Shape::Names, "One or more results; in a heat map, a parameter."),
        Key("z", NAME, "The result that gives a heat map its colours."),
        Key("intervals", Shape::Choice(INTERVALS), "By default, `bars`, or `band` in a CDF."),
        Key("series", Shape::Names, "The parameters that name a curve. By default, all that vary."),
        Key("log_x", Shape::Flag, "A log scale for `x`. By default, for error rates."),
        Key("log_y", Shape::Flag, "A log scale for `y`. By default, for error rates."),
        Key("log_z", Shape::Flag, "A log scale for `z`. By default, for error rates."),
        Key("x_label", LABEL, "Replaces the label and unit of the horizontal axis."),
        Key("y_label", LABEL, "Replaces the label and unit of the vertical axis."),
        Key("z_label", LABEL, "Replaces the label and unit of the colour bar."),
        Key("x_range", Shape::Range, "The ends of the horizontal axis."),
        Key("y_range", Shape::Range, "The ends of the vertical axis."),
        Key("z_range", Shape::Range, "The ends of the colour bar."),
        Key("style", Shape::Choice(STYLES), "`ieee` suits one column of an IEEE journal."),
        Key("legend", Shape::Choice(LEGENDS), "Its place. `inside` is wherever it hides nothing."),
        Key("only", Shape::Lists, "As `filter`, but the series keep their colours."),
        Key("hide", Shape::Labels, "The labels of series to leave out."),
        Key("curve", Shape::Tables(CURVE), "Names, styles and orders series."),
        Key("overlay", Shape::Tables(OVERLAY), "Points from elsewhere, or Shannon's limit."),
    ],
];

pub(super) const TABLE: &[&[Key]] = &[
    HEADING,
    QUERY,
    RESULT,
    NOTES,
    WIDTH,
    &[Key("columns", Shape::Names, "By default, the parameters that vary and the results.")],
];

pub(super) const COMPARISON: &[&[Key]] = &[
    HEADING,
    NOTES,
    WIDTH,
    &[
        Key("offset", NAME, "A column in which one common offset is estimated and shown."),
        Key("claim", Shape::Claims, "The published values."),
    ],
];

pub(super) const CLAIM: &[&[Key]] = &[
    &[
        Key("label", LABEL, "What the value is. `{}` stands for the value of `each`."),
        Key("published", Shape::Published, "A number, or a lower bound such as \">10\"."),
        Key("each", Shape::Lists, "One parameter, with a value for each published one."),
    ],
    QUERY,
    RESULT,
];

/// Checks that `node` is a table with no keys but these.
pub(super) fn check(node: &Node, keys: &[&[Key]]) -> Result<(), Fault> {
    let keys: Vec<&str> = keys.iter().copied().flatten().map(|key| key.0).collect();
    node.check_keys_or(&keys, |written| {
        let synonym = SYNONYMS.iter().find(|(_, others)| others.contains(&written));
        let meant = synonym.map_or(written, |(key, _)| key);
        if keys.contains(&meant) {
            return Some(Advice {
                help: format!("did you mean `{meant}`?"),
                key: Some(meant.into()),
            });
        } else if node.key == "figure" && PEN.iter().any(|key| key.0 == meant) {
            let help = format!("put `{meant}` into a `[[figure.curve]]` below the figure's keys");
            return Some(Advice { help, key: None });
        }
        let is_named = |key: &Parameter| key.key.split('.').any(|part| part == written);
        let has_it = |design: &Design| design.kind.parameters().iter().any(is_named);
        let help = format!(
            "a key belongs to the last heading above it, here `[[{}]]`; move it up to its \
             `[[study]]`, or choose rows with `filter = {{ {written} = ... }}`",
            node.key
        );
        Design::all_built_in().iter().any(has_it).then_some(Advice { help, key: None })
    })
}

/// The JSON Schema of each key at the top of a file.
pub(crate) fn schema() -> Vec<(&'static str, Json)> {
    let declarations = [
        ("figure", FIGURE, &["name"][..], "Figures drawn from the studies' rows."),
        ("table", TABLE, &["name"], "Tables made of the studies' rows."),
        ("comparison", COMPARISON, &["name", "claim"], "Tables of published values beside ours."),
    ];
    let schemas = declarations.map(|(key, keys, required, description)| {
        let mut schema = tables(keys, required);
        schema["description"] = description.into();
        schema["maxItems"] = MAX_DECLARATIONS.into();
        (key, schema)
    });
    let mut style = Shape::Choice(STYLES).schema();
    style["description"] = "The style of each figure that names none.".into();
    let stored = json!({ "type": "object", "description": "Written by bmust." });
    schemas.into_iter().chain([("style", style), (STORED_FILES, stored)]).collect()
}

fn tables(keys: &[&[Key]], required: &[&str]) -> Json {
    let mut properties = json!({});
    for Key(name, shape, description) in keys.iter().copied().flatten() {
        properties[name] = shape.schema();
        properties[name]["description"] = (*description).into();
    }
    let table = json!({
        "type": "object",
        "additionalProperties": false,
        "required": required,
        "properties": properties,
    });
    json!({ "type": "array", "items": table })
}

impl Shape {
    fn schema(&self) -> Json {
        let one_or_more =
            |one: Json| json!({ "anyOf": [one, { "type": "array", "minItems": 1, "items": one }] });
        let table_of = |value: Json| json!({ "type": "object", "additionalProperties": value });
        let value = json!({ "type": ["string", "number", "boolean"] });
        let number = json!({ "type": "number" });
        match self {
            Self::Text { max_chars } => json!({ "type": "string", "maxLength": max_chars }),
            Self::Names => one_or_more(NAME.schema()),
            Self::Flag => json!({ "type": "boolean" }),
            Self::Range => {
                json!({ "type": "array", "minItems": 2, "maxItems": 2, "items": number })
            }
            Self::Settings => table_of(value),
            Self::Lists => table_of(one_or_more(value)),
            Self::Place => table_of(number),
            Self::Published => {
                one_or_more(json!({ "type": ["number", "string"], "pattern": "^ *>" }))
            }
            Self::Claims => tables(CLAIM, &["label", "published"]),
            Self::Choice(choices) => json!({ "enum": choices }),
            Self::Spelling(names) => json!({ "enum": names() }),
            Self::Number => number,
            Self::FileColumn => json!({ "type": ["string", "integer"] }),
            Self::Points => json!({ "type": "array", "items": Self::Range.schema() }),
            Self::Labels => one_or_more(json!({ "type": "string" })),
            Self::Tables(keys) => tables(keys, &[]),
        }
    }
}
