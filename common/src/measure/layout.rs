//! Where each measure lies among the counts and the sums of a tally.

use super::declaration::{Measure, Statistic};
use super::row::PointRow;

/// The measures of one point, with their places.
pub(crate) struct Layout<'a> {
    pub(super) slots: Vec<Slot<'a>>,
    /// Of a tally that has every measure.
    pub(super) size: Place,
}

pub(super) struct Slot<'a> {
    pub(super) measure: Measure<'a>,
    pub(super) length: usize,
    first: Place,
    /// From one element to the next.
    stride: Place,
}

/// An index into the counts, and one into the sums.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub(super) count: usize,
    pub(super) sum: usize,
}

/// If any measure keeps three moments, this count is the number of batches that they came in.
pub(super) const BATCHES: usize = 0;

impl<'a> Layout<'a> {
    /// `length_of` gives all the elements that a measure has.
    pub(crate) fn new(measures: &[Measure<'a>], length_of: impl Fn(&Measure) -> usize) -> Self {
        let has_batches = measures.iter().any(Measure::has_moments);
        let (mut slots, mut size) = (Vec::new(), Place { count: has_batches.into(), sum: 0 });
        for group in measures.chunk_by(|_, next| next.is_interleaved) {
            let length = length_of(&group[0]);
            let stride = group.iter().fold(Place::default(), |all, it| all.plus(1, size_of(it)));
            let mut first = size;
            for &measure in group {
                slots.push(Slot { measure, length, first, stride });
                first = first.plus(1, size_of(&measure));
            }
            size = size.plus(length, stride);
        }
        Self { slots, size }
    }

    pub(super) fn slot(&self, name: &str) -> Option<&Slot<'a>> {
        self.slots.iter().find(|slot| slot.measure.name() == name)
    }

    pub(crate) fn length(&self, name: &str) -> usize {
        self.slot(name).map_or(0, |slot| slot.length)
    }

    /// The element of a measure that belongs in this row, if one does.
    pub(crate) fn element(&self, name: &str, row: &PointRow) -> Option<usize> {
        let slot = self.slot(name)?;
        let Some(along) = slot.measure.quantity.along else { return Some(row.combination) };
        let length = slot.length / row.combinations;
        let (_, element) =
            row.element.filter(|&(index, element)| index == along && element < length)?;
        Some(row.combination * length + element)
    }

    /// The element of `name` that goes with one of a measure of `length` elements. A scalar goes with
    /// each element of a vector.
    pub(super) fn matching(&self, name: &str, element: usize, length: usize) -> usize {
        element * self.length(name) / length.max(1)
    }

    pub(super) fn product(&self, names: [&str; 2]) -> Option<&Slot<'a>> {
        self.slots.iter().find(|slot| match slot.measure.statistic {
            Statistic::Product(own) => own == names || own == [names[1], names[0]],
            _ => false,
        })
    }

    /// The index of the assumed floor's first sum.
    pub(super) fn floor(&self) -> Option<usize> {
        let last = self.slots.last()?;
        matches!(last.measure.statistic, Statistic::AssumedFloor).then_some(last.first.sum)
    }
}

impl Slot<'_> {
    pub(super) fn place(&self, element: usize) -> Place {
        self.first.plus(element, self.stride)
    }
}

impl Place {
    fn plus(self, times: usize, step: Self) -> Self {
        Self { count: self.count + times * step.count, sum: self.sum + times * step.sum }
    }
}

fn size_of(measure: &Measure) -> Place {
    let (count, sum) = match measure.statistic {
        Statistic::Flag => (1, 2),
        Statistic::Count(_) | Statistic::BoundedMean(_) | Statistic::AssumedFloor => (0, 2),
        Statistic::Mean if measure.skips_nan => (5, 4),
        Statistic::Mean | Statistic::BinaryMean => (3, 4),
        Statistic::Product(_) => (1, 3),
        Statistic::Histogram => (2, 0),
        Statistic::Total => (1, 0),
        Statistic::Errors(..)
        | Statistic::Formula(_)
        | Statistic::Rate(_)
        | Statistic::Derived(_) => (0, 0),
    };
    Place { count, sum }
}
