//! Gives each series its style, from the rows as they are before a viewer filters them. So a series
//! keeps its colour when others are filtered away.

use bmust_common::RowRef;
use bmust_common::presentation::FigureStyle;

use super::selection::Selection;
use super::style::{MAX_VARIANTS, Style};
use crate::data;
use crate::data::key::{Key, Numbering, group};

/// What sets the dash of a series.
#[derive(Clone, Copy, PartialEq)]
enum Variant {
    Campaign,
    Result,
    Parameter(usize),
}

pub(super) struct Palette<'a> {
    /// The parameters that set the colour. So does the result, unless it sets the dash.
    coloured: Vec<usize>,
    dashed: Option<Variant>,
    families: Numbering<(Option<usize>, Vec<Key<'a>>)>,
    variants: Numbering<Key<'a>>,
    style: FigureStyle,
    /// The families and variants that have been given out.
    given: Vec<(usize, Option<usize>)>,
}

impl<'a> Palette<'a> {
    /// `identity` tells the series of one selection apart.
    ///
    /// The campaign sets the dash, or else the result or the last parameter if it has few values;
    /// the others set the colour. So the curves that a reader compares share a colour.
    pub(super) fn new(all: &[Selection<'a>], identity: &[usize], style: FigureStyle) -> Self {
        let rows = all.iter().flat_map(|selection| &selection.records).map(|record| record.row);
        let has_few_values = |column: usize| {
            group(rows.clone(), |row| Key::of(row.cell(column))).len() <= MAX_VARIANTS
        };
        let (coloured, dashed) = match identity.split_last() {
            _ if all.iter().any(|selection| selection.campaign != all[0].campaign) => {
                let records = all.iter().map(|selection| selection.records.as_slice());
                (data::swept_within_any(records, identity), Some(Variant::Campaign))
            }
            Some(_) if (2..=MAX_VARIANTS).contains(&all.len()) => {
                (identity.to_vec(), Some(Variant::Result))
            }
            Some((&last, others))
                if (all.len() > 1 || !others.is_empty()) && has_few_values(last) =>
            {
                (others.to_vec(), Some(Variant::Parameter(last)))
            }
            _ => (identity.to_vec(), None),
        };
        let (families, variants, given) = Default::default();
        let mut palette = Self { coloured, dashed, families, variants, style, given };
        for selection in all {
            for record in &selection.records {
                palette.numbers(selection, record.row);
            }
        }
        palette
    }

    /// The style of a series. No two calls give the same style.
    pub(super) fn take(&mut self, series: &Selection<'a>) -> Style {
        let (mut family, variant) = self.numbers(series, series.records[0].row);
        // Styles repeat after some dozens, and a filter can bring two of the same together.
        let look = |(family, variant)| Style::new(family, variant, self.style);
        for _ in 0..self.given.len() {
            if self.given.iter().any(|&other| look(other) == look((family, variant))) {
                family += 1;
            }
        }
        self.given.push((family, variant));
        Style::new(family, variant, self.style)
    }

    fn numbers(&mut self, selection: &Selection<'a>, row: RowRef<'a>) -> (usize, Option<usize>) {
        let (campaign, query) = (selection.campaign, selection.query);
        let variant = self.dashed.map(|dashed| match dashed {
            Variant::Campaign => Key::Text(campaign),
            Variant::Result => Key::Text(&query.columns[query.y].name),
            Variant::Parameter(column) => Key::of(row.cell(column)),
        });
        let result = (self.dashed != Some(Variant::Result)).then_some(query.y);
        let family = self.families.number((result, Key::of_cells(row, &self.coloured)));
        (family, variant.map(|variant| self.variants.number(variant)))
    }
}
