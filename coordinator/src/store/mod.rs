//! All that is kept in the database, as functions that work within one transaction.
//!
//! A campaign's tasks ask for spans of trials. Each chunk that an open span waits for is a job,
//! and the jobs are the queue. Chunks belong to no campaign, so campaigns share them. Statements
//! work on batches, so that one transaction serves all the workers that are asking at the time.

// Each group imports only from the groups above it.
mod census;
mod chunks;
mod text;
mod totals;

mod campaign_chunks;

mod leases;

pub(crate) mod archives;
pub(crate) mod campaigns;
pub(crate) mod notes;
pub(crate) mod tokens;
pub(crate) mod workers;

pub(crate) mod code_warnings;
mod lineages;
mod spans;
pub(crate) mod status;
mod studies;

pub(crate) mod notices;
pub(crate) mod results;
mod tasks;

pub(crate) mod attempts;
pub(crate) mod doubts;
pub(crate) mod planning;
pub(crate) mod provisional;
pub(crate) mod revisions;

pub(crate) mod audits;
mod candidates;
mod completion;
pub(crate) mod deletion;
pub(crate) mod heartbeats;
pub(crate) mod submission;
pub(crate) mod time_limit;
pub(crate) mod upgrade;

pub(crate) mod dispatch;
pub(crate) mod import;
pub(crate) mod quarantine;
pub(crate) mod reports;
