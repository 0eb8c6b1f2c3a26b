//! The product of a study's axes.

use std::ops::ControlFlow;

use super::parameter::{Parameter, Usage};
use super::settings::Settings;
use crate::Value;

/// Each parameter of a study with its values, in the order of the columns.
#[derive(Clone)]
pub(crate) struct Grid(pub(crate) Vec<(&'static Parameter, Vec<Value>)>);

impl Grid {
    /// Visits each combination, the last axis fastest. An axis that does not apply adds none.
    pub(crate) fn visit<B>(
        &self,
        mut visitor: impl FnMut(&Settings) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        descend(&self.0, &mut Settings::default(), &mut visitor)
    }

    /// The points that one combination stands for: a list that goes to one task counts in full.
    pub(crate) fn points_of(&self, settings: &Settings) -> usize {
        let lists = self.0.iter().filter(|(parameter, _)| parameter.usage == Usage::List);
        lists
            .map(|(parameter, _)| settings.list(parameter).len().max(1))
            .fold(1, usize::saturating_mul)
    }
}

fn descend<B>(
    axes: &[(&'static Parameter, Vec<Value>)],
    settings: &mut Settings,
    visitor: &mut impl FnMut(&Settings) -> ControlFlow<B>,
) -> ControlFlow<B> {
    let Some(((parameter, values), inner_axes)) = axes.split_first() else {
        return visitor(settings);
    };
    if values.is_empty() || !(parameter.applies)(settings) {
        return descend(inner_axes, settings, visitor);
    }
    let per_task = if parameter.usage == Usage::List { values.len() } else { 1 };
    for values in values.chunks(per_task) {
        settings.set_list(parameter, values.to_vec());
        descend(inner_axes, settings, visitor)?;
    }
    settings.unset(parameter);
    ControlFlow::Continue(())
}
