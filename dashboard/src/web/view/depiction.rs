//! A viewer's choice of a figure's type, and of how it draws intervals.

use bmust_common::Role;
use bmust_common::presentation::{AxisSpec, FigureSpec, FigureType, Form, IntervalStyle};
use maud::{Markup, html};

use super::axes::Axes;
use crate::web::address::Address;

/// The types that draw the same columns as this figure.
fn choices(spec: &FigureSpec, declared: FigureType) -> &'static [FigureType] {
    let is_parameter = |column: usize| spec.query.columns[column].role == Role::Parameter;
    match declared {
        FigureType::Cdf | FigureType::Ccdf => &[FigureType::Cdf, FigureType::Ccdf],
        FigureType::Lines | FigureType::Bars
            if is_parameter(spec.x) && !is_parameter(spec.query.y) =>
        {
            &[FigureType::Lines, FigureType::Bars]
        }
        _ => &[],
    }
}

/// The declared figure as the type that the address asks for, before the viewer sets its axes.
pub(super) fn apply(declared: &FigureSpec, form: &Form, address: &Address) -> Axes {
    let (mut spec, mut form) = (declared.clone(), form.clone());
    let mut others = choices(declared, form.kind).iter().filter(|&&kind| kind != form.kind);
    if let Some(&kind) = others.find(|kind| address.get("type") == Some(kind.name())) {
        form.kind = kind;
        if kind.is_distribution() {
            spec.x_axis = AxisSpec { is_log: kind == FigureType::Ccdf, ..AxisSpec::default() };
        }
    }
    let styles = form.kind.interval_styles().iter().copied();
    let asked = styles.clone().find(|style| address.get("intervals") == Some(style.name()));
    let kept = styles.clone().find(|&style| style == form.intervals);
    form.intervals = asked.or(kept).unwrap_or(form.kind.usual_intervals());
    Axes { spec, form }
}

fn caption(kind: FigureType) -> String {
    let name = kind.name();
    if kind.is_distribution() { name.to_uppercase() } else { name[..1].to_uppercase() + &name[1..] }
}

pub(in crate::web) fn menus(spec: &FigureSpec, [declared, shown]: [&Form; 2]) -> Markup {
    let (types, styles) = (choices(spec, declared.kind), shown.kind.interval_styles());
    let resets = shown.kind.is_distribution().then_some("y_scale y_min y_max");
    html! { div.row {
        @if !types.is_empty() {
            select.compact name="type" aria-label="Type" data-default=(declared.kind.name()) data-resets=[resets] {
                @for &kind in types {
                    option value=(kind.name()) selected[kind == shown.kind] { (caption(kind)) }
                }
            }
        }
        @if !styles.is_empty() {
            select.compact name="intervals" aria-label="Intervals" data-default=(declared.intervals.name()) {
                @for &style in styles {
                    option value=(style.name()) selected[style == shown.intervals] { @match style { IntervalStyle::Bars => "Error bars", IntervalStyle::Band => "Bands", _ => "No intervals" } }
                }
            }
        }
    } }
}
