//! Campaign files, studies, statistics and the wire protocol of bmust.
//!
//! Data runs one way: a [`Campaign`] holds [`Study`]s, a study is a list of [`Task`]s, a task
//! asks for [`Span`]s of trials at a [`Point`], and turns their [`Tally`]s into [`Row`]s.
//!
//! This crate is a part of the `bmust` binary, whose commands, files and routes are the stable
//! interface.

mod campaign;
pub mod matrix;
mod plan;
pub mod presentation;
mod results;
mod statistics;
mod study;
pub mod text;
mod value;
pub mod wire;

pub use bmust_campaigns as presets;
pub use bmust_capacity as capacity;
pub use bmust_lte::VectorPath;

pub use campaign::{Campaign, CampaignError, limits};
pub use plan::{
    Evidence, Outcome, Point, PointError, PointId, Span, SpanId, Step, Tally, Task, kernel_version,
};
pub use results::{Column, Role, Row, Status, StudyResults, write_csv};
pub use study::Study;
pub use value::Value;
