//! Campaign files, studies, statistics and the wire protocol of bmust.
//!
//! Data runs one way: a [`Campaign`] holds [`Study`]s, a study is a list of [`Task`]s, a task
//! asks for [`Span`]s of trials at a [`Point`], and turns their [`Tally`]s into [`Row`]s.
//!
//! This crate is a part of the `bmust` binary, whose commands, files and routes are the stable
//! interface.

#![cfg_attr(not(test), deny(clippy::disallowed_methods))]

// Each of these imports only from those above it.
mod value;

mod results;

mod packed;

mod statistics;

pub mod limits;

pub mod text;

mod self_test;

mod document;

pub mod matrix;

mod parameter;

mod measure;

mod model;

mod work;

mod study;

pub mod presentation;

mod campaign;

pub mod wire;

mod compat;

pub use bmust_campaigns as presets;
pub use bmust_capacity as capacity;
pub use bmust_lte::VectorPath;

pub use campaign::{Campaign, store_overlay_files};
pub use document::{CampaignError, Warning};
pub use measure::Tally;
pub use model::{DEFAULT_MODEL, Point, PointError, PointId, kernel_version};
pub use packed::{AlignedRows, PackedRows, PackedStudy, RowRef};
pub use results::{Column, Role, Row, Status, StudyResults, csv_lines, write_csv};
pub use self_test::{CheckedPath, SelfTestError, check_vector_path};
pub use study::Study;
pub use value::Value;
pub use work::{Evidence, Outcome, Span, SpanId, Step, Task};

/// Simulators of the user's own: how a campaign declares them, and what a call gives and returns.
pub mod code {
    pub use crate::campaign::{Draft, ModelDeclaration, ModelLock};
    #[doc(hidden)]
    pub use crate::campaign::{adds_no_finding, model_findings, versioned_models, with_lineages};
    pub use crate::model::user::{Archive, ArchivedFile, CODE_CAPABILITY, Program, UserModel};
    pub use crate::model::{Call, Outputs};
}

/// What a model is written with, for tests that add one. It may change in any release.
#[doc(hidden)]
pub mod unstable {
    pub use crate::document::{Data, Fault, Node};
    pub use crate::measure::{
        Cell, Cells, Formula, Measure, Measured, Opportunities, PointRow, Quantity, Recorder,
        Statistic,
    };
    pub use crate::model::registry::register;
    pub use crate::model::{ImportanceSampling, Model, Restatement, SNR_DB, Trials};
    pub use crate::parameter::units::Doubt;
    pub use crate::parameter::{
        Condition, Conflict, CustomDomain, Domain, Fallback, Parameter, Scale, Settings, Usage,
    };
    pub use crate::statistics::{Interval, Rate};
}
