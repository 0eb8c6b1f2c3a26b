//! The folder that `run` and `export` write results to.

use std::path::{Path, PathBuf};

use bmust_common::wire::CampaignResults;
use bmust_dashboard::file_stem;

use crate::failure::Failure;
use crate::output::{self, counted};

#[derive(clap::Args)]
pub(crate) struct OutArg {
    /// The folder for the results [default: results/NAME]
    #[arg(long, env = "BMUST_OUT", value_name = "DIR")]
    out: Option<PathBuf>,
}

impl OutArg {
    /// Makes the folder, so that a run learns at its start if it cannot write there.
    pub(crate) fn create(&self, campaign: &str) -> Result<PathBuf, Failure> {
        let folder =
            self.out.clone().unwrap_or_else(|| Path::new("results").join(file_stem(campaign)));
        std::fs::create_dir_all(&folder).map_err(|error| {
            Failure::other(format!(
                "cannot make the folder {}: {error}; choose another with --out",
                folder.display()
            ))
        })?;
        Ok(folder)
    }
}

/// Draws on a thread of its own, so that a signal or a dashboard is still answered.
pub(crate) async fn write(results: CampaignResults, folder: PathBuf) -> Result<(), Failure> {
    let place = folder.display().to_string();
    let export = tokio::task::spawn_blocking(move || bmust_dashboard::export(&results, &folder));
    let files = export.await.map_err(Failure::other)??;
    output::note(format!(
        "Wrote {} to {place}; open report.html there.",
        counted(files.len() as u64, "file")
    ));
    Ok(())
}
