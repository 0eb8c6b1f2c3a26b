//! One module for each page, or group of pages.

pub(super) mod campaign;
pub(super) mod campaigns;
mod comparison;
mod doubt_links;
pub(super) mod download;
pub(super) mod editor;
pub(super) mod explore;
pub(super) mod figures;
mod file_diff;
mod frame;
pub(super) mod history;
mod links;
pub(super) mod login;
pub(super) mod notes;
pub(super) mod points;
pub(super) mod sharing;
pub(super) mod workers;
