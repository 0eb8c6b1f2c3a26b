//! The campaign file: reading it, and checking all of it before any work starts.

mod combinations;
mod draft;
mod file;
mod key_advice;
mod lineage;
mod lock;
mod mentions;
mod model_table;
mod output_table;
mod overlay_files;
mod schema;
mod simulator;
mod study_table;
mod subject;
mod top_keys;

pub use draft::Draft;
pub use file::Campaign;
pub use lineage::{adds_no_finding, model_findings, versioned_models, with_lineages};
pub use lock::ModelLock;
pub use model_table::ModelDeclaration;
pub use overlay_files::store_overlay_files;
