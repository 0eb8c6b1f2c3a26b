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
}

impl<'a> Quantity<'a> {
    pub(crate) const STATUS: Self = Self::exact("status", "Status", "");
    pub(crate) const BLER: Self = Self::estimate("bler", "BLER", "").log();

    /// A result with no confidence interval.
    pub const fn exact(name: &'a str, label: &'a str, unit: &'a str) -> Self {
        Self { name, label, unit, scale: Scale::Linear, role: Role::Result, bounds_suffix: None }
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

    /// Short tables leave it out.
    pub const fn detail(self) -> Self {
        Self { role: Role::Detail, ..self }
    }

    /// Says which result a row is.
    pub(crate) const fn parameter(name: &'a str, label: &'a str) -> Self {
        Self { role: Role::Parameter, ..Self::exact(name, label, "") }
    }

    pub(crate) fn of_key(key: &Parameter<'a>) -> Self {
        Self { unit: key.unit, scale: key.scale, ..Self::parameter(key.key, key.label) }
    }

    /// Its column, followed by those of its bounds.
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
        vec![Column { interval: Some([low.name.clone(), high.name.clone()]), ..own }, low, high]
    }
}
