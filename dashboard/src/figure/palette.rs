//! Gives each series its style, from the rows as they are before a viewer filters them. So a series
//! keeps its colour when others are filtered away.

use bmust_common::RowRef;
use bmust_common::presentation::FigureStyle;

use super::style::{MAX_VARIANTS, Style};
use crate::data::key::{Key, Numbering, group};
use crate::data::{self, Record};

pub(super) struct Palette<'a> {
    /// The parameters that set the colour.
    coloured: Vec<usize>,
    /// The parameter that sets the dash. With two campaigns, the campaign does.
    dashed: Option<usize>,
    families: Numbering<Vec<Key<'a>>>,
    variants: Numbering<Key<'a>>,
    has_two_campaigns: bool,
    style: FigureStyle,
    /// The families and variants that have been given out.
    given: Vec<(usize, Option<usize>)>,
}

impl<'a> Palette<'a> {
    /// `campaigns` has each one's name and records, and `identity` tells their series apart.
    ///
    /// The campaign, or else the last parameter if it has few values, sets the dash; the others
    /// set the colour. So the curves that a reader compares share a colour.
    pub(super) fn new(
        campaigns: &[(&'a str, Vec<Record<'a>>)],
        identity: &[usize],
        style: FigureStyle,
    ) -> Self {
        let has_two_campaigns = campaigns.len() > 1;
        let rows = campaigns.iter().flat_map(|(_, records)| records).map(|record| record.row);
        let has_few_values = |column: usize| {
            group(rows.clone(), |row| Key::of(row.cell(column))).len() <= MAX_VARIANTS
        };
        let (coloured, dashed) = match identity.split_last() {
            _ if has_two_campaigns => {
                let records = campaigns.iter().map(|(_, records)| records.as_slice());
                (data::swept_within_any(records, identity), None)
            }
            Some((&last, others)) if !others.is_empty() && has_few_values(last) => {
                (others.to_vec(), Some(last))
            }
            _ => (identity.to_vec(), None),
        };
        let (families, variants, given) = Default::default();
        let mut palette =
            Self { coloured, dashed, families, variants, has_two_campaigns, style, given };
        for (campaign, records) in campaigns {
            for record in records {
                palette.numbers(campaign, record.row);
            }
        }
        palette
    }

    /// The style of the series that has this row. No two calls give the same style.
    pub(super) fn take(&mut self, campaign: &'a str, row: RowRef<'a>) -> Style {
        let (mut family, variant) = self.numbers(campaign, row);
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

    fn numbers(&mut self, campaign: &'a str, row: RowRef<'a>) -> (usize, Option<usize>) {
        let variant = match self.dashed {
            Some(column) => Some(Key::of(row.cell(column))),
            None => self.has_two_campaigns.then_some(Key::Text(campaign)),
        };
        let family = self.families.number(Key::of_cells(row, &self.coloured));
        (family, variant.map(|variant| self.variants.number(variant)))
    }
}
