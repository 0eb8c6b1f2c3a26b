//! The folder that `run` and `export` write results to.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use bmust_common::Campaign;
use bmust_common::code::Archive;
use bmust_common::wire::{Control, PackedResults};
use bmust_dashboard::{claim_folder, export_packed, prepare_folder};

use crate::failure::Failure;
use crate::output::{self, counted};
use crate::simulators::ShownWarnings;

#[derive(clap::Args)]
pub(crate) struct OutArg {
    /// The folder for the results [default: results/NAME]
    #[arg(long, env = "BMUST_OUT", value_name = "DIR")]
    out: Option<PathBuf>,
}

impl OutArg {
    /// Makes the folder and tries it, so that a run learns at its start if it cannot write there.
    pub(crate) fn create(&self, campaign: &str) -> Result<PathBuf, Failure> {
        let folder = match &self.out {
            Some(folder) => prepare_folder(folder).map(|()| folder.clone()),
            None => claim_folder(Path::new("results"), campaign),
        };
        folder.map_err(|error| Failure::other(format!("{error}; choose another folder with --out")))
    }

    /// By default inside the campaign's folder, so that the current results stay as they are.
    pub(crate) fn create_for_revision(
        &self,
        campaign: &str,
        number: u64,
    ) -> Result<PathBuf, Failure> {
        let folder = self.create(campaign)?;
        Ok(if self.out.is_some() { folder } else { folder.join(format!("revision-{number}")) })
    }
}

/// Draws on a thread of its own, so that a signal or a dashboard is still answered.
pub(crate) async fn write(
    control: &impl Control,
    results: PackedResults,
    folder: PathBuf,
    shown: &ShownWarnings,
) -> Result<(), Failure> {
    let mut archives = BTreeMap::new();
    // A file that this binary cannot read still exports its rows.
    for (model, hash) in Campaign::parse(&results.source).iter().flat_map(Campaign::archives) {
        let encoded = control.read_archive(&hash).await?;
        archives.insert(model, Archive::decode(&encoded).map_err(Failure::other)?);
    }
    let place = folder.display().to_string();
    let export = tokio::task::spawn_blocking(move || export_packed(&results, &archives, &folder));
    let exported = export.await.map_err(Failure::other)??;
    exported.notes.iter().filter(|note| shown.admits(note)).for_each(output::note);
    output::note(format!(
        "Wrote {} to {place}; open report.html there.",
        counted(exported.files.len() as u64, "file")
    ));
    Ok(())
}
