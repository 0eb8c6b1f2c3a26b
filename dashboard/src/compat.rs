//! What only programs that were written against an earlier release still use: the functions of
//! `export`, on results that are not packed.

#![allow(deprecated)]

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use bmust_common::code::Archive;
use bmust_common::wire::CampaignResults;

use crate::export::{self, ExportError, Exported};
use crate::table::Table;

#[doc(hidden)]
#[deprecated(note = "use `export_packed`")]
pub fn export(results: &CampaignResults, folder: &Path) -> Result<Vec<PathBuf>, ExportError> {
    export_with_notes(results, &BTreeMap::new(), folder).map(|exported| exported.files)
}

#[doc(hidden)]
#[deprecated(note = "use `export_packed`")]
pub fn export_with_notes(
    results: &CampaignResults,
    archives: &BTreeMap<String, Archive>,
    folder: &Path,
) -> Result<Exported, ExportError> {
    export::export_packed(&results.into(), archives, folder)
}

#[doc(hidden)]
#[deprecated(note = "use `tables_to_print`")]
pub fn declared_tables(results: &CampaignResults) -> Result<Vec<Table>, ExportError> {
    Ok(export::declared_tables(&results.into()))
}

#[doc(hidden)]
#[deprecated(note = "`export_packed` writes it")]
pub fn report(results: &CampaignResults) -> Result<String, ExportError> {
    Ok(export::report_of_packed(&results.into()))
}

#[doc(hidden)]
#[deprecated(note = "`export_packed` writes it")]
pub fn manifest(results: &CampaignResults) -> Result<String, ExportError> {
    Ok(export::manifest_of_packed(&results.into()))
}
