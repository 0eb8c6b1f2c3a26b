//! Figures, tables, reports and web pages of bmust.
//!
//! A campaign file declares what to show. [`Figure`] and [`Table`] fill a declaration with the
//! studies' rows, and [`export_packed`] writes all of them to a folder.
//!
//! This crate is a part of the `bmust` binary, whose commands, files and routes are the stable
//! interface.

mod compat;
mod conditions;
mod data;
mod display;
mod doubts;
mod export;
mod figure;
mod table;
pub mod web;

#[allow(deprecated)]
pub use compat::{declared_tables, export, export_with_notes, manifest, report};
pub use export::{
    ExportError, Exported, MODELS_FOLDER, claim_folder, export_packed, file_stem, prepare_folder,
    tables_to_print,
};
pub use figure::{Figure, FigureFormat, Overlay, RenderError, SourceFormat, View};
pub use table::{Table, TableFormat};
