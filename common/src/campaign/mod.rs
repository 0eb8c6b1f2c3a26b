//! The campaign file: reading it, and checking all of it before any work starts.

pub(crate) mod axis;
pub(crate) mod document;
pub(crate) mod error;
pub(crate) mod grid;
pub mod limits;
pub(crate) mod parameter;
mod schema;
pub(crate) mod settings;
mod study_table;

use sha2::{Digest, Sha256};

use self::document::Node;
pub use self::error::CampaignError;
use self::error::{Fault, quoted};
use self::limits::{MAX_FILE_BYTES, MAX_STUDIES};
use self::parameter::{Domain, Fallback, Parameter, Usage};
use self::settings::Settings;
use self::study_table::Allowance;
use crate::presentation::{self, Presentation};
use crate::{Study, Value, kernel_version};

const SEED: Parameter = Parameter {
    key: "seed",
    description: "Keys every random draw. Campaigns with the same seed share their points.",
    domain: Domain::Integer { min: 0, max: i64::MAX },
    default: Fallback::Number(1.0),
    usage: Usage::Control,
    ..Parameter::AXIS
};

const PRIORITY: Parameter = Parameter {
    key: "priority",
    description: "This campaign's share of the workers, relative to the others that are running.",
    domain: Domain::Integer { min: 1, max: 1000 },
    default: Fallback::Number(10.0),
    usage: Usage::Control,
    ..Parameter::AXIS
};

/// A campaign file that has passed every check.
#[derive(Clone, Debug)]
pub struct Campaign {
    pub name: String,
    pub seed: u64,
    /// The weight of this campaign when several share the workers: 1 to 1000, by default 10.
    pub priority: u32,
    /// The text that it was read from.
    pub source: String,
    pub studies: Vec<Study>,
    pub presentation: Presentation,
}

impl Campaign {
    pub fn parse(source: &str) -> Result<Self, CampaignError> {
        Self::read(source).map_err(|fault| fault.locate(source))
    }

    /// The JSON Schema of campaign files.
    pub fn schema() -> serde_json::Value {
        schema::campaign()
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

    fn read(source: &str) -> Result<Self, Fault> {
        if source.len() > MAX_FILE_BYTES {
            let help = format!("the limit is {MAX_FILE_BYTES} bytes; use ranges for long lists");
            return Err(Fault::new(&(0..0), "the campaign file is too large", help));
        }
        let root = Node::parse(source)?;
        root.check_keys(
            &[&["name", SEED.key, PRIORITY.key, "study"], presentation::KEYS].concat(),
        )?;
        let name = root.require("name", "\"my-campaign\"")?.name()?.to_owned();
        let seed = read_whole_number(&root, &SEED)?;
        let priority = read_whole_number(&root, &PRIORITY)? as u32;
        let studies = read_studies(&root, seed)?;
        let presentation = Presentation::read(&root, &studies)?;
        Ok(Self { name, seed, priority, source: source.to_owned(), studies, presentation })
    }
}

fn read_whole_number(root: &Node, parameter: &Parameter) -> Result<u64, Fault> {
    match root.get(parameter.key).map(|node| parameter.domain.read(node)).transpose()? {
        Some(Value::Integer(given)) => Ok(given.unsigned_abs()),
        _ => Ok(Settings::default().count(parameter)),
    }
}

fn read_studies(root: &Node, seed: u64) -> Result<Vec<Study>, Fault> {
    let tables = root.get("study").map_or(&[][..], Node::items);
    if tables.is_empty() {
        let help = "add a `[[study]]` table; `bmust preset quick` prints examples";
        return Err(Fault::new(&root.span, "the campaign has no study", help));
    }
    if let Some(extra) = tables.get(MAX_STUDIES) {
        let help = format!("the limit is {MAX_STUDIES}; use lists within a study");
        return Err(Fault::new(&extra.span, "the campaign has too many studies", help));
    }
    let mut allowance = Allowance::default();
    let mut studies: Vec<Study> = Vec::new();
    for table in tables {
        let study = study_table::read(table, seed, &mut allowance)?;
        if studies.iter().any(|earlier| earlier.name == study.name) {
            return Err(Fault::new(
                &table.get("name").unwrap_or(table).span,
                format!("two studies are named {}", quoted(&study.name)),
                "give each its own `name`, which also names its CSV file",
            ));
        }
        studies.push(study);
    }
    Ok(studies)
}
