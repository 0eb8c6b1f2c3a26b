//! One module for each page, or group of pages.

pub(super) mod campaign;
pub(super) mod campaigns;
pub(super) mod download;
pub(super) mod editor;
pub(super) mod figures;
mod filters;
mod frame;
mod links;
pub(super) mod login;
pub(super) mod points;
pub(super) mod sharing;
pub(super) mod workers;
