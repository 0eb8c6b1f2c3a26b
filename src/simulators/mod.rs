//! Prepares a campaign's own simulators on the machine that has their files: packs the files, and
//! makes the first calls.

mod cost;
mod draws;
mod files;
mod findings;
mod first_calls;
mod later_keys;
mod probes;
mod secrets;
mod shown;
mod unlisted;
mod wildcards;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use bmust_common::code::{Archive, Draft};
use bmust_common::{CampaignError, Warning};
use bmust_worker::code::{Interpreters, Launcher};

pub(crate) use self::cost::Sampled;
use self::first_calls::FirstCalls;
pub(crate) use self::first_calls::Scrutiny;
use self::probes::Simulator;
pub(crate) use self::shown::ShownWarnings;
use crate::output::{self, printable};

/// The interpreters belong to the machine, not to the campaign.
#[derive(clap::Args)]
pub(crate) struct InterpreterArgs {
    /// The Python that runs your own simulators [default: python3]
    #[arg(long, env = "BMUST_PYTHON", value_name = "PATH")]
    python: Option<PathBuf>,
    /// The Octave that runs your own simulators [default: octave-cli]
    #[arg(long, env = "BMUST_OCTAVE", value_name = "PATH")]
    octave: Option<PathBuf>,
}

impl InterpreterArgs {
    /// No simulator sees a variable that holds one of `secrets`.
    pub(crate) fn launcher(&self, secrets: impl IntoIterator<Item = String>) -> Launcher {
        let mut interpreters = Interpreters::default();
        (interpreters.python, interpreters.octave) = (self.python.clone(), self.octave.clone());
        Launcher::new(interpreters, secrets.into_iter().chain(secrets::in_variables()).collect())
    }
}

#[derive(Default)]
pub(crate) struct Prepared {
    /// The campaign's text, with its lock.
    pub(crate) source: String,
    /// The encoded files of each model.
    pub(crate) archives: Vec<Vec<u8>>,
    /// By the name of the study.
    pub(crate) sampled: BTreeMap<String, Sampled>,
    /// Those that hold on this machine only, and so are not in the lock.
    pub(crate) warnings: Vec<Warning>,
    /// Those among them that the user's code has raised.
    pub(crate) raised: ShownWarnings,
    /// Why a study has had no call that succeeded.
    pub(crate) failure: Option<CampaignError>,
}

/// `campaign_file` is where the paths of the models start; it need not exist.
pub(crate) fn prepare(
    draft: &Draft,
    campaign_file: &Path,
    launcher: &Launcher,
    scrutiny: Scrutiny,
) -> Result<Prepared, CampaignError> {
    let (mut prepared, mut locks) = (Prepared::default(), BTreeMap::new());
    for declaration in draft.models() {
        let name = &declaration.model.name;
        let origin = files::origin(campaign_file, declaration);
        let archive = files::pack(&origin, campaign_file, declaration)
            .map_err(|(message, help)| draft.error(declaration, &message, &help))?;
        if let Some(message) = files::unseen_program(&origin, declaration, &archive) {
            let help = "name it by a path that starts with `./`, or set `version` and raise it with each edit";
            prepared.warnings.push(draft.warning(declaration, &message, help));
        }
        let (encoded, mut model) = (archive.encode(), declaration.model.clone());
        model.archive = Archive::hash(&encoded);
        launcher.allow(&model, archive.clone());
        prepared.archives.push(encoded);

        let simulator = Simulator { launcher, model: &model, archive: &archive, origin: &origin };
        let arguments = later_keys::named_by(&model.program, &archive);
        let renamed = (!arguments.is_empty())
            .then(|| draft.with_arguments(name, arguments.clone()))
            .transpose()?;
        let studies = renamed
            .as_ref()
            .unwrap_or(draft)
            .studies()
            .iter()
            .filter(|study| study.user_model().is_some_and(|own| own.name == *name));
        let found = FirstCalls::new(simulator, scrutiny).examine(studies).map_err(|reason| {
            draft.error(declaration, &format!("the model `{name}` failed its first call"), &reason)
        })?;
        for (point, text) in &found.warnings {
            if prepared.raised.add(text) {
                let help = "make sure that it changes no result, and then silence it in the code";
                let message = format!("the code warned, first at {point}: {text}");
                prepared.warnings.push(draft.warning(declaration, &message, help));
            }
        }
        if let Some(note) = findings::note_on_saved_files(name, &found.saved) {
            output::note(printable(&note));
        }
        if let Some(reason) = &found.failure {
            prepared.failure = Some(draft.error(
                declaration,
                &format!("every call of the model `{name}` failed"),
                reason,
            ));
        }
        let mut lock = findings::lock(name, &found);
        (lock.archive, lock.arguments) = (model.archive.clone(), Some(arguments));
        locks.insert(name.clone(), lock);
        prepared.sampled.extend(found.studies.into_iter().map(|study| (study.name, study.sampled)));
    }
    Ok(Prepared { source: draft.lock(&locks), ..prepared })
}
