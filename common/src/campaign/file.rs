//! A whole campaign file.

use std::collections::BTreeMap;

use sha2::{Digest, Sha256};

use super::lock::{self, Lock};
use super::mentions::Mentions;
use super::model_table::{self, ModelDeclaration};
use super::study_table::{self, Allowance};
use super::top_keys::{PRIORITY, SEED};
use super::{key_advice, schema, simulator};
use crate::Value;
use crate::document::{CampaignError, Data, Fault, Node, Warning, misread_value, quoted};
use crate::limits::{MAX_FILE_BYTES, MAX_SEEDS, MAX_STUDIES, MAX_VALUES};
use crate::model::kernel_version;
use crate::parameter::{Parameter, Settings, axis};
use crate::presentation::{self, Appearances, Presentation};
use crate::study::{MODEL_KEY, Seeds, Study};

/// No one reads more, and each takes a pass over the file to find its line.
const MAX_WARNINGS: usize = 50;
/// Ranges, figures and spreadsheets hold numbers as doubles, which cannot tell larger ones apart.
const MAX_LISTED_SEED: i64 = (1 << 53) - 1;

/// A campaign file that has passed every check.
#[derive(Clone, Debug)]
pub struct Campaign {
    pub name: String,
    /// The first, if the file gives a list; see [`Self::seeds`].
    pub seed: u64,
    /// The weight of this campaign when several share the workers: 1 to 1000, by default 10.
    pub priority: u32,
    /// The text that it was read from.
    pub source: String,
    pub studies: Vec<Study>,
    pub presentation: Presentation,
}

impl Campaign {
    /// Reads a file that needs nothing else. One with simulators of the user's own starts as a
    /// [`Draft`](crate::code::Draft).
    pub fn parse(source: &str) -> Result<Self, CampaignError> {
        let read = |root: &Node| {
            let models = model_table::read_all(root)?;
            let campaign = Self::read(source, root, &models, &Lock::read(root, &models)?)?;
            Ok(Self { presentation: Presentation::read(root, &campaign.studies)?, ..campaign })
        };
        read_document(source, read)
    }

    /// The JSON Schema of campaign files.
    pub fn schema() -> serde_json::Value {
        schema::campaign()
    }

    /// How its figures and tables look in print. Each call reads the text again.
    pub fn appearances(&self) -> Appearances {
        let read = |root: Node| self.presentation.appearances(&root, &self.studies);
        Node::parse(&self.source).and_then(read).unwrap_or_default()
    }

    /// The lines that probably do not say what was meant, in the file's order.
    pub fn warnings(&self) -> Vec<Warning> {
        let mut faults: Vec<Fault> =
            self.studies.iter().flat_map(|study| study.warnings.clone()).collect();
        if let Ok(root) = Node::parse(&self.source) {
            let values = root.descendants().into_iter();
            faults.extend(values.filter_map(|node| misread_value(&self.source, &node.span)));
            faults.extend(presentation::warnings(&root));
            faults.extend(lock::warnings(&root));
            faults.extend(model_table::unused(&root, &self.studies));
        }
        faults.sort_by_key(|fault| fault.span.start);
        faults.truncate(MAX_WARNINGS);
        faults.into_iter().map(|fault| fault.locate_warning(&self.source)).collect()
    }

    /// What the first calls of its simulators put in doubt, by the name of each study concerned.
    /// [`Self::warnings`] holds these too. Each call reads the text again.
    pub fn findings(&self) -> BTreeMap<String, Vec<String>> {
        let read = |root: Node| lock::findings(&root, &self.studies);
        Node::parse(&self.source).map(read).unwrap_or_default()
    }

    /// The seeds, if `seed` is a list or a range. Each study with trials is repeated for each.
    pub fn seeds(&self) -> Option<Vec<u64>> {
        let seeds = read_seeds(&Node::parse(&self.source).ok()?).ok()?;
        seeds.is_list.then(|| seeds.values.to_vec())
    }

    /// The hash of the files of each simulator of the user's own, by the model's name.
    pub fn archives(&self) -> BTreeMap<String, String> {
        let models = self.studies.iter().filter_map(Study::user_model);
        models.map(|model| (model.name.clone(), model.archive.clone())).collect()
    }

    /// The parameter combinations of all studies.
    pub fn point_count(&self) -> usize {
        self.studies.iter().map(Study::point_count).sum()
    }

    /// A guess, made before any trial has run, at the CPU time of the whole campaign.
    pub fn estimated_cpu_seconds(&self) -> f64 {
        self.studies.iter().map(Study::estimated_cpu_seconds).sum()
    }

    /// Changes whenever stored tasks and rows no longer fit: with the file, the kernels, the
    /// version of bmust or a study's columns. They are then made again from the chunks.
    pub fn fingerprint(&self) -> String {
        let mut hash = Sha256::new();
        hash.update(format!("{}\n{}\n", env!("CARGO_PKG_VERSION"), kernel_version()));
        for column in self.studies.iter().flat_map(Study::columns) {
            hash.update(format!("{}\n", column.name));
        }
        hex::encode(hash.chain_update(&self.source).finalize())
    }

    /// Reads all but the figures and tables.
    pub(super) fn read(
        source: &str,
        root: &Node,
        models: &[ModelDeclaration],
        lock: &Lock,
    ) -> Result<Self, Fault> {
        let name = root.require("name", "\"my-campaign\"")?.name()?.to_owned();
        let seeds = read_seeds(root)?;
        let priority = read_whole_number(root, &PRIORITY)? as u32;
        let studies = read_studies(root, &seeds, models, lock)?;
        let (source, presentation) = (source.to_owned(), Presentation::default());
        Ok(Self { name, seed: seeds.values[0], priority, source, studies, presentation })
    }
}

/// Parses `source`, checks the keys at its top, and hands it to `read`.
pub(super) fn read_document<T>(
    source: &str,
    read: impl FnOnce(&Node) -> Result<T, Fault>,
) -> Result<T, CampaignError> {
    let parse = || {
        if source.len() > MAX_FILE_BYTES {
            let help = format!("the limit is {MAX_FILE_BYTES} bytes; use ranges for long lists");
            return Err(Fault::new(&(0..0), "the campaign file is too large", help));
        }
        let root = Node::parse(source)?;
        let keys = [
            &["name", SEED.key, PRIORITY.key, MODEL_KEY, "study"],
            presentation::KEYS,
            &[lock::KEY],
        ];
        root.check_keys_or(&keys.concat(), key_advice::at_the_top)?;
        read(&root)
    };
    // A value that TOML has misread is the true cause of whatever is then wrong with it.
    parse().map_err(|fault| misread_value(source, &fault.span).unwrap_or(fault).locate(source))
}

fn read_whole_number(root: &Node, parameter: &Parameter) -> Result<u64, Fault> {
    match root.get(parameter.key).map(|node| parameter.domain.read(node)).transpose()? {
        Some(Value::Integer(given)) => Ok(given.unsigned_abs()),
        _ => Ok(Settings::default().count(parameter)),
    }
}

fn read_seeds(root: &Node) -> Result<Seeds, Fault> {
    let is_list = |node: &&Node| matches!(node.data, Data::List(_) | Data::Table(_));
    let Some(list) = root.get(SEED.key).filter(is_list) else {
        return Ok(Seeds { values: [read_whole_number(root, &SEED)?].into(), is_list: false });
    };
    let values = axis::read(&SEED, list, &mut { MAX_VALUES })?;
    if values.len() > MAX_SEEDS {
        let help = format!(
            "the limit is {MAX_SEEDS}; for a narrower interval, ask for more trials with `stop`"
        );
        return Err(Fault::new(&list.span, "`seed` lists too many seeds", help));
    }
    let whole = |value: &Value| match value {
        Value::Integer(seed @ ..=MAX_LISTED_SEED) => Ok(seed.unsigned_abs()),
        _ => Err(list.refuse(format!("in a list, whole numbers up to {MAX_LISTED_SEED}"))),
    };
    Ok(Seeds { values: values.iter().map(whole).collect::<Result<_, _>>()?, is_list: true })
}

fn read_studies(
    root: &Node,
    seeds: &Seeds,
    models: &[ModelDeclaration],
    lock: &Lock,
) -> Result<Vec<Study>, Fault> {
    let tables = root.get("study").map_or(&[][..], Node::items);
    if tables.is_empty() {
        let help = "add a `[[study]]` table; `bmust preset quick` prints examples";
        return Err(Fault::new(&root.span, "the campaign has no study", help));
    }
    if let Some(extra) = tables.get(MAX_STUDIES) {
        let help = format!("the limit is {MAX_STUDIES}; use lists within a study");
        return Err(Fault::new(&extra.span, "the campaign has too many studies", help));
    }
    let (mut allowance, mentions) = (Allowance::default(), Mentions::read(root));
    let mut studies: Vec<Study> = Vec::new();
    for table in tables {
        let study = study_table::read(table, seeds, models, lock, &mentions, &mut allowance)?;
        if studies.iter().any(|earlier| earlier.name == study.name) {
            return Err(Fault::new(
                &table.get("name").unwrap_or(table).span,
                format!("two studies are named {}", quoted(&study.name)),
                "give each its own `name`, which also names its CSV file",
            ));
        }
        studies.push(study);
    }
    simulator::check_declarations(root, &studies)?;
    Ok(studies)
}
