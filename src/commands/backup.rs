//! `bmust backup`

use crate::failure::Failure;
use crate::output;
use crate::target::DatabaseArg;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A new SQLite file, or the postgres:// URL of an empty database
    destination: String,
    #[command(flatten)]
    database: DatabaseArg,
}

pub(crate) async fn run(args: Args) -> Result<(), Failure> {
    let coordinator = args.database.open_read_only().await?;
    let ending = coordinator.backup(&args.destination).await;
    coordinator.close().await;
    ending?;
    output::note(format!("Copied {}.", coordinator.location()));
    Ok(())
}
