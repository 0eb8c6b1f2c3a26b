//! The declaration of a measure.

use super::cells::Cell;
use super::formula::Formula;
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
    pub(crate) statistic: Statistic<'a>,
    pub(crate) shown: Shown,
    /// A vector that is stored element by element with the measure before it, like a table's rows.
    pub(crate) is_interleaved: bool,
    /// For a `Mean`.
    pub(crate) values: Values,
    /// For a `Mean` or a `Histogram`: trials may leave it out, by a NaN.
    pub(crate) skips_nan: bool,
    /// It is measured only where a study asks for this name.
    pub(crate) optional: Option<&'a str>,
}

/// What is known of the values whose mean is taken. It changes only how their sums are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Values {
    Any,
    /// True or false, so even equal ones have a confidence interval.
    Flags,
    /// Each is a trial's share of errors, so their mean is an error rate.
    Shares,
}

/// What a count of errors is out of, in each trial.
#[derive(Clone, Copy)]
pub enum Opportunities<'a> {
    Fixed(f64),
    /// The `Mean` of this name. Its `Product` with the errors must be kept too.
    Counted(&'a str),
}

/// What is kept of the trials, and so what estimate they give. `w` is a trial's weight, which is 1
/// under plain sampling.
#[derive(Clone, Copy)]
pub enum Statistic<'a> {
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
    /// Σxy of two `Mean`s, which gives their covariance. One may be a vector, or both.
    Product([&'a str; 2]),
    /// Values in bins, which give quantiles. Those of one trial need not be independent. As a vector,
    /// it has them all in its first element, and then each by itself.
    Histogram,
    /// A number of trials, with no interval.
    Total,
    /// Σw and Σw² of the failures that importance sampling may have missed on good channels. They
    /// widen the interval of every `Flag`. It comes last, and is left out while it is zero.
    AssumedFloor,
    /// The rate of the errors that the `Mean` of this name counts. Its interval allows for bursts.
    Errors(&'a str, Opportunities<'a>),
    /// A function of `Mean`s. Each pair of them must have its `Product`.
    Formula(&'a Formula),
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
    pub const fn new(quantity: Quantity<'a>, statistic: Statistic<'a>) -> Self {
        let (is_interleaved, skips_nan, optional) = (false, false, None);
        Self {
            quantity,
            statistic,
            shown: Shown::AsColumn,
            is_interleaved,
            values: Values::Any,
            skips_nan,
            optional,
        }
    }

    pub const fn hidden(name: &'a str, statistic: Statistic<'a>) -> Self {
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
        let mut measure = self;
        measure.quantity.along = Some(index);
        measure
    }

    pub(crate) const fn interleaved(self) -> Self {
        Self { is_interleaved: true, ..self }
    }

    pub(crate) const fn only_for(self, name: &'a str) -> Self {
        Self { optional: Some(name), ..self }
    }

    pub(crate) const fn name(&self) -> &'a str {
        self.quantity.name
    }

    /// Whether a stop rule can count its errors.
    pub(crate) fn is_rate(&self) -> bool {
        self.counts_bits()
            || matches!(
                self.statistic,
                Statistic::Flag | Statistic::BinaryMean | Statistic::Rate(_)
            )
    }

    /// Whether it is a rate of which a trial may have many errors.
    pub(crate) fn counts_bits(&self) -> bool {
        matches!(self.statistic, Statistic::Count(_) | Statistic::Errors(..))
            || self.values == Values::Shares
    }

    /// Whether the study `mean` can give it.
    pub(crate) fn is_of_means(&self) -> bool {
        self.has_moments()
            || matches!(self.statistic, Statistic::Errors(..) | Statistic::Formula(_))
    }

    pub(crate) fn has_moments(&self) -> bool {
        matches!(self.statistic, Statistic::Mean | Statistic::BinaryMean)
    }
}
