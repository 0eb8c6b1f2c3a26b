//! How a number is named and shown: its columns, its label, its unit and its scale.

use crate::parameter::{Parameter, Scale};
use crate::{Column, Role};

/// Something that a study's rows give.
#[derive(Clone, Copy, Debug)]
pub struct Quantity<'a> {
    /// The heading of its column.
    pub(crate) name: &'a str,
    pub(crate) label: &'a str,
    pub(crate) unit: &'a str,
    pub(crate) scale: Scale,
    pub(crate) role: Role,
    /// If it has a confidence interval: the end of its name that stays last in those of the bounds.
    bounds_suffix: Option<&'a str>,
    /// The ending of one more column, with a count behind the estimate: `trials` for `NAME_trials`.
    pub(crate) count: Option<&'static str>,
    /// For a vector, the name of its index.
    pub(crate) along: Option<&'a str>,
}

impl<'a> Quantity<'a> {
    pub(crate) const STATUS: Self = Self::exact("status", "Status", "");
    pub(crate) const BLER: Self = Self::estimate("bler", "BLER", "").log();

    /// A result with no confidence interval.
    pub const fn exact(name: &'a str, label: &'a str, unit: &'a str) -> Self {
        let (bounds_suffix, count, along) = (None, None, None);
        Self {
            name,
            label,
            unit,
            scale: Scale::Linear,
            role: Role::Result,
            bounds_suffix,
            count,
            along,
        }
    }

    /// A result whose confidence interval has the columns `NAME_low` and `NAME_high`.
    pub const fn estimate(name: &'a str, label: &'a str, unit: &'a str) -> Self {
        Self::exact(name, label, unit).with_bounds_before("")
    }

    /// An estimate whose name ends in a unit: `snr_db` has the bound `snr_low_db`.
    pub(crate) const fn with_bounds_before(self, suffix: &'a str) -> Self {
        Self { bounds_suffix: Some(suffix), ..self }
    }

    pub const fn log(self) -> Self {
        Self { scale: Scale::Log, ..self }
    }

    /// Short tables leave it out, unless it says which result a row is.
    pub const fn detail(self) -> Self {
        if matches!(self.role, Role::Parameter) {
            self
        } else {
            Self { role: Role::Detail, ..self }
        }
    }

    /// The same, as a vector along the index of `other`, if that is one.
    pub(crate) const fn like(self, other: &Self) -> Self {
        Self { along: other.along, ..self }
    }

    /// Says which result a row is.
    pub(crate) const fn parameter(name: &'a str, label: &'a str) -> Self {
        Self { role: Role::Parameter, ..Self::exact(name, label, "") }
    }

    pub(crate) fn of_key(key: &Parameter<'a>) -> Self {
        Self { unit: key.unit, scale: key.scale, ..Self::parameter(key.key, key.label) }
    }

    /// Its column, followed by those of its bounds and its count.
    pub(crate) fn columns(&self) -> Vec<Column> {
        let column = |role, name: String, label: String| Column {
            name,
            label,
            unit: self.unit.into(),
            role,
            interval: None,
        };
        let own = column(self.role, self.name.into(), self.label.into());
        let Some(suffix) = self.bounds_suffix else { return vec![own] };
        let stem = self.name.strip_suffix(suffix).unwrap_or(self.name);
        let [low, high] = ["low", "high"].map(|end| {
            column(Role::Bound, format!("{stem}_{end}{suffix}"), format!("{} ({end})", self.label))
        });
        let own = Column { interval: Some([low.name.clone(), high.name.clone()]), ..own };
        let count = self.count.map(|what| Column {
            unit: String::new(),
            ..column(
                Role::Detail,
                format!("{}_{what}", self.name),
                format!("{} ({what})", self.label),
            )
        });
        [own, low, high].into_iter().chain(count).collect()
    }
}
