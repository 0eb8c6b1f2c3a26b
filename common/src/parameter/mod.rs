//! The keys of a study: their declarations, their values, and the grid that these span.

pub(crate) mod axis;
mod choices;
mod declaration;
mod domain;
pub(crate) mod effect;
mod grid;
pub(crate) mod schema;
mod settings;
pub(crate) mod units;

pub(crate) use choices::Choices;
pub use declaration::{Condition, Conflict, Fallback, Parameter, Scale, Usage};
pub use domain::{CustomDomain, Domain};
pub(crate) use grid::Grid;
pub use settings::Settings;
