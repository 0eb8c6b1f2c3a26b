//! The declaration of a measure.

use super::cells::Cell;
use super::quantity::Quantity;
use crate::parameter::Settings;
use crate::statistics::Rate;

/// Something that a model's trials measure, or that follows from such things.
///
/// A tally holds the measures in the order of their declaration. So a change to that order, or a
/// new measure that is stored, needs a new version of the model.
#[derive(Clone, Copy)]
pub struct Measure<'a> {
    pub(crate) quantity: Quantity<'a>,
    pub(crate) statistic: Statistic,
    /// For a vector, the name of its index. The model gives its length.
    pub(crate) along: Option<&'a str>,
    pub(crate) shown: Shown,
}

/// What is kept of the trials, and so what estimate they give. `w` is a trial's weight, which is 1
/// under plain sampling.
#[derive(Clone, Copy)]
pub enum Statistic {
    /// Whether a trial failed. It keeps the failures, Σw and Σw², and gives a rate.
    Flag,
    /// The share `s` of wrong bits in the trials that fail the rate of this name. It keeps Σws and
    /// Σ(ws)², so the trial is the independent unit, and the interval allows for bursts.
    Count(&'static str),
    /// A number of any distribution. It keeps three moments, and the interval allows for skew.
    Mean,
    /// A flag that is kept as a `Mean` of zeros and ones.
    BinaryMean,
    /// A number from 0 to this. It keeps two moments, and gives Student's interval.
    BoundedMean(f64),
    /// A number of trials, with no interval.
    Total,
    /// Σw and Σw² of the failures that importance sampling may have missed on good channels. They
    /// widen the interval of every `Flag`. It comes last, and is left out while it is zero.
    AssumedFloor,
    /// A rate that follows from other measures.
    Rate(fn(&dyn Measured) -> Rate),
    /// Anything else that follows from them.
    Derived(fn(&dyn Measured) -> Cell),
}

/// What the trials of one point have given, as a derived measure sees it.
pub trait Measured {
    fn settings(&self) -> &Settings;

    /// No trial counts for more than this. It is above 1 under importance sampling.
    fn max_weight(&self) -> f64;

    /// One element of the rate of this name.
    fn rate_at(&self, name: &str, element: usize) -> Rate;

    fn rate(&self, name: &str) -> Rate {
        self.rate_at(name, 0)
    }

    /// The value of a [`Statistic::Total`].
    fn total(&self, name: &str) -> u64;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shown {
    /// Only other measures and stop rules read it.
    No,
    AsColumn,
    /// A study of the model draws it too, if the campaign does not say otherwise.
    AsFigure,
}

impl<'a> Measure<'a> {
    pub const fn new(quantity: Quantity<'a>, statistic: Statistic) -> Self {
        Self { quantity, statistic, along: None, shown: Shown::AsColumn }
    }

    pub const fn hidden(name: &'a str, statistic: Statistic) -> Self {
        Self::new(Quantity::exact(name, name, ""), statistic).without_column()
    }

    pub const fn without_column(self) -> Self {
        Self { shown: Shown::No, ..self }
    }

    /// Short tables leave it out.
    pub const fn detail(self) -> Self {
        Self { quantity: self.quantity.detail(), ..self }
    }

    pub const fn with_figure(self) -> Self {
        Self { shown: Shown::AsFigure, ..self }
    }

    pub const fn along(self, index: &'a str) -> Self {
        Self { along: Some(index), ..self }
    }

    pub(crate) const fn name(&self) -> &'a str {
        self.quantity.name
    }

    /// Whether a stop rule can count its errors.
    pub(crate) fn is_rate(&self) -> bool {
        use Statistic::{BinaryMean, Count, Flag, Rate};
        matches!(self.statistic, Flag | Count(_) | BinaryMean | Rate(_))
    }

    /// Whether the study `mean` can give it.
    pub(crate) fn has_moments(&self) -> bool {
        matches!(self.statistic, Statistic::Mean | Statistic::BinaryMean)
    }
}
