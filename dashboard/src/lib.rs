//! Figures, tables, reports and web pages of bmust.
//!
//! A campaign file declares what to show. [`Figure`] and [`Table`] answer a declaration from the
//! studies' rows, and [`export`] writes all of them to a folder.
//!
//! This crate is a part of the `bmust` binary, whose commands, files and routes are the stable
//! interface.

mod data;
mod export;
mod figure;
mod table;
pub mod web;
mod wording;

pub use export::{ExportError, declared_tables, export, file_stem, manifest, report};
pub use figure::{Figure, FigureFormat, Overlay, RenderError, View};
pub use table::{Table, TableFormat};
