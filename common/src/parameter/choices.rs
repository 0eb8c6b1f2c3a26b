//! A key whose values are the variants of a kernel's enum.

use super::declaration::{Fallback, Parameter};
use super::domain::Domain;
use super::settings::Settings;

/// The spellings of a key's values, and what each means to the kernel. The first is the default.
pub(crate) struct Choices<T, const N: usize> {
    pub(crate) names: [&'static str; N],
    pub(crate) values: [T; N],
}

impl<T: Clone, const N: usize> Choices<T, N> {
    pub(crate) const fn parameter(&'static self) -> Parameter<'static> {
        Parameter {
            domain: Domain::Choice(&self.names),
            default: Fallback::Text(self.names[0]),
            ..Parameter::AXIS
        }
    }

    pub(crate) fn chosen(&self, settings: &Settings, parameter: &Parameter) -> T {
        let position = self.names.iter().position(|name| settings.is(parameter, name));
        self.values[position.unwrap_or(0)].clone()
    }
}
