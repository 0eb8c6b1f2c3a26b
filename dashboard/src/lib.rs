//! Figures, tables, reports and web pages of bmust.
//!
//! A campaign file declares what to show. [`Figure`] and [`Table`] fill a declaration with the
//! studies' rows, and [`export`] writes all of them to a folder.
//!
//! This crate is a part of the `bmust` binary, whose commands, files and routes are the stable
//! interface.

mod conditions;
mod data;
mod display;
mod doubts;
mod export;
mod figure;
mod table;
pub mod web;

pub use export::{
    ExportError, Exported, MODELS_FOLDER, claim_folder, declared_tables, export, export_packed,
    export_with_notes, file_stem, manifest, prepare_folder, report, tables_to_print,
};
pub use figure::{Figure, FigureFormat, Overlay, RenderError, SourceFormat, View};
pub use table::{Table, TableFormat};
