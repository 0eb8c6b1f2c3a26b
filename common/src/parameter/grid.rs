//! The product of a study's axes.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::declaration::{Parameter, Usage};
use super::settings::Settings;
use crate::Value;

/// The values of each parameter of a study, in the order of the parameters. A study has one grid
/// for each of its cases, and these share the lists that the cases do not set.
#[derive(Clone)]
pub(crate) struct Grid(pub(crate) Vec<Arc<[Value]>>);

impl Grid {
    /// Visits each combination, the last axis fastest. An axis that does not apply adds none.
    pub(crate) fn visit<B>(
        &self,
        parameters: &[Parameter],
        mut visitor: impl FnMut(&Settings) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        descend(parameters, &self.0, &mut Settings::default(), &mut visitor)
    }
}

fn descend<B>(
    parameters: &[Parameter],
    axes: &[Arc<[Value]>],
    settings: &mut Settings,
    visitor: &mut impl FnMut(&Settings) -> ControlFlow<B>,
) -> ControlFlow<B> {
    let ([parameter, inner_parameters @ ..], [values, inner_axes @ ..]) = (parameters, axes) else {
        return visitor(settings);
    };
    if values.is_empty() || !settings.meet(&parameter.applies) {
        return descend(inner_parameters, inner_axes, settings, visitor);
    }
    let per_task = if parameter.usage == Usage::List { values.len() } else { 1 };
    for values in values.chunks(per_task) {
        settings.set_list(parameter, values.to_vec());
        descend(inner_parameters, inner_axes, settings, visitor)?;
    }
    settings.unset(parameter);
    ControlFlow::Continue(())
}
