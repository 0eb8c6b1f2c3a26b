//! `bmust preset`

use bmust_common::presets;

use crate::failure::Failure;
use crate::input::list_of_presets;
use crate::output;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The preset to print; with none, they are listed
    name: Option<String>,
}

pub(crate) fn run(args: &Args) -> Result<(), Failure> {
    let Some(name) = &args.name else {
        let rows = presets::ALL.iter().map(|preset| [preset.name.into(), preset.summary.into()]);
        return output::table(["Preset", "What it gives"], rows);
    };
    let preset = presets::find(name).ok_or_else(|| {
        Failure::input(format!("there is no preset `{name}`; {}", list_of_presets()))
    })?;
    output::print(preset.source.trim_end())
}
