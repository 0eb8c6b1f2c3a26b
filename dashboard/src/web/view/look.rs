//! A viewer's changes to the style and the contents that a figure declares.

use bmust_common::presentation::{FigureAppearance, FigureStyle, FigureType, Form};

use super::axes::{Axes, Axis};
use super::filters;
use crate::web::address::Address;

/// An address with `declared=off` states all its filters and hidden series itself.
pub(in crate::web) const DECLARED: &str = "declared";

/// Each style with its name in a file or an address, and in a menu.
pub(in crate::web) const STYLES: [(FigureStyle, &str, &str); 2] =
    [(FigureStyle::Plain, "plain", "Plain style"), (FigureStyle::Ieee, "ieee", "IEEE style")];

/// How a view looks, and where that departs from the declaration.
pub(in crate::web) struct Look {
    pub(in crate::web) appearance: FigureAppearance,
    pub(in crate::web) declared_style: FigureStyle,
    pub(in crate::web) declared_form: Form,
    /// Whether the conditions show if the address does not say.
    pub(in crate::web) usual_conditions: bool,
    /// The declaration's keys that no longer hold, each with its new value in TOML if it has one.
    pub(super) changes: Vec<(&'static str, Option<String>)>,
}

impl Look {
    pub(super) fn new(
        declared: &FigureAppearance,
        [before, after]: [&Axes; 2],
        address: &Address,
    ) -> Self {
        let (mut appearance, mut changes) = (declared.clone(), Vec::new());
        let asked = STYLES.iter().find(|(_, name, _)| address.get("style") == Some(name));
        if let Some(&(style, name, _)) = asked.filter(|(style, ..)| *style != declared.style) {
            let FigureAppearance { legend, note, conditions, .. } =
                FigureAppearance::of_style(style);
            (appearance.style, appearance.legend) = (style, legend);
            (appearance.note, appearance.conditions) = (note, conditions);
            changes.push(("style", Some(format!("{name:?}"))));
            changes.extend(["legend", "note", "conditions"].map(|key| (key, None)));
        }
        let usual_conditions = appearance.conditions;
        if let Some(switch) = address.get("conditions") {
            appearance.conditions = switch != "off";
            changes.push(("conditions", Some(appearance.conditions.to_string())));
        }
        // An overlay's numbers belong to the declared axes.
        let has_moved =
            [Axis::Sweep, Axis::Result].iter().any(|&it| before.columns(it) != after.columns(it));
        if has_moved || declared.form.kind != after.form.kind {
            appearance.overlays.clear();
            changes.push(("overlay", None));
        }
        let results = after.columns(Axis::Result);
        if appearance.curves.iter().any(|curve| {
            curve.values.contains_key(&after.spec.x)
                || curve.results.iter().any(|it| !results.contains(it))
        }) {
            appearance.curves.clear();
            changes.push(("curve", None));
        }
        if after.form.kind == FigureType::Bars {
            for curve in &mut appearance.curves {
                (curve.pen.line, curve.pen.marker) = (None, None);
            }
        }
        appearance.form = after.form.clone();
        let declared_form = declared.form.clone();
        Self {
            appearance,
            declared_style: declared.style,
            declared_form,
            usual_conditions,
            changes,
        }
    }
}

/// The address with the figure's own `only` and `hide` spelt out, where it has none of its own.
pub(super) fn with_declared_view(address: &Address, declared: &FigureAppearance) -> Address {
    let mut full = address.clone();
    if address.get(DECLARED).is_none() {
        let only =
            declared.only.iter().map(|(name, all)| (format!("{}{name}", filters::PREFIX), all));
        for (key, values) in only.chain([("hide".to_owned(), &declared.hide)]) {
            if address.get(&key).is_none() && !values.is_empty() {
                full = full.with_all(&key, values.iter().cloned());
            }
        }
    }
    if declared.only.is_empty() && declared.hide.is_empty() {
        full
    } else {
        full.with(DECLARED, "off")
    }
}
