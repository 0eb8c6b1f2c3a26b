//! The files of users' simulators, by their hash, and what is known of how they run.

use std::collections::BTreeMap;

use base64::prelude::{BASE64_STANDARD, Engine};
use bmust_common::code::{Archive, CODE_CAPABILITY};
use bmust_common::wire::{Error, ErrorKind, Software};

use super::text::{not_found, tidy};
use crate::db::Transaction;

/// Small rows keep the batches of a backup small.
const PIECE_BYTES: usize = 48 << 10;
const MAX_VERSIONS_CHARS: usize = 1000;
/// Each start of a worker may bring a new name, so only this many are kept for one model.
const MAX_SOFTWARE_ROWS: u64 = 10_000;

/// SQL for whether a row of `software` is one of `code_warnings`.
pub(super) const IS_WARNING: &str = "SUBSTR(worker, 1, 1) = '\t'";

/// Stores an encoded archive, unless it is there already.
pub(crate) async fn store(tx: &mut Transaction, encoded: &[u8]) -> Result<(), Error> {
    Archive::decode(encoded).map_err(|cause| Error::new(ErrorKind::Invalid, cause))?;
    let hash = Archive::hash(encoded);
    if is_stored(tx, &hash).await? {
        return Ok(());
    }
    let pieces = encoded.chunks(PIECE_BYTES).map(|piece| BASE64_STANDARD.encode(piece)).enumerate();
    let insert = tx.sql("INSERT INTO archives SELECT $1, piece, content FROM batch").bind(hash);
    insert.batch("piece BIGINT, content TEXT", pieces).run().await
}

pub(crate) async fn read(tx: &mut Transaction, hash: &str) -> Result<Vec<u8>, Error> {
    let query = tx.sql("SELECT content FROM archives WHERE hash = $1 ORDER BY piece").bind(hash);
    let pieces: Vec<String> = query.column().await?;
    if pieces.is_empty() {
        return Err(not_found("archive of a model's files with the hash", hash));
    }
    let encoded = BASE64_STANDARD.decode(pieces.concat()).ok();
    encoded.filter(|encoded| Archive::hash(encoded) == hash).ok_or_else(|| {
        Error::new(
            ErrorKind::Internal,
            format!("the stored files with the hash {hash} are damaged"),
        )
    })
}

pub(super) async fn is_stored(tx: &mut Transaction, hash: &str) -> Result<bool, Error> {
    tx.sql("SELECT 1 FROM archives WHERE hash = $1 AND piece = 0").bind(hash).exists().await
}

pub(crate) async fn hashes(tx: &mut Transaction) -> Result<Vec<String>, Error> {
    tx.sql("SELECT hash FROM archives WHERE piece = 0").column().await
}

/// Deletes the archives that no campaign file and no point names any more.
pub(super) async fn delete_unused(tx: &mut Transaction) -> Result<(), Error> {
    let unused = "DELETE FROM archives WHERE hash IN (SELECT hash FROM archives WHERE piece = 0
        AND NOT EXISTS (SELECT 1 FROM revisions WHERE source LIKE '%' || hash || '%')
        AND NOT EXISTS (SELECT 1 FROM points WHERE model = $1 AND spec LIKE '%' || hash || '%'))";
    tx.sql(unused).bind(CODE_CAPABILITY).run().await?;
    tx.script(
        "DELETE FROM software WHERE NOT EXISTS (SELECT 1 FROM archives WHERE hash = archive);
         DELETE FROM mismatches WHERE NOT EXISTS (SELECT 1 FROM archives WHERE hash = archive)",
    )
    .await
}

pub(crate) async fn record_software(
    tx: &mut Transaction,
    software: &Software,
) -> Result<(), Error> {
    if software.versions.is_empty() {
        return Ok(());
    }
    tx.sql(&format!(
        "INSERT INTO software SELECT hash, name, $3 FROM archives CROSS JOIN workers
         WHERE hash = $1 AND piece = 0 AND workers.id = $2
            AND (SELECT COUNT(*) FROM software WHERE archive = $1 AND NOT {IS_WARNING}) < $4
         ON CONFLICT DO NOTHING",
    ))
    .bind(&software.archive)
    .bind(software.worker)
    .bind(tidy(&software.versions, MAX_VERSIONS_CHARS))
    .bind(MAX_SOFTWARE_ROWS)
    .run()
    .await
}

/// Each set of versions that has run the archive, with the names of its workers.
pub(super) async fn software(
    tx: &mut Transaction,
    hash: &str,
) -> Result<BTreeMap<String, Vec<String>>, Error> {
    let query = format!(
        "SELECT versions, worker FROM software WHERE archive = $1 AND NOT {IS_WARNING} ORDER BY worker"
    );
    let mut workers: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for (versions, worker) in tx.sql(&query).bind(hash).rows::<(String, String)>().await? {
        workers.entry(versions).or_default().push(worker);
    }
    Ok(workers)
}

/// Keeps the first case, for each archive, of two runs of a chunk that differed.
pub(super) async fn record_mismatches(
    tx: &mut Transaction,
    cases: Vec<(String, String)>,
) -> Result<(), Error> {
    let new: Vec<(String, String)> = tx
        .sql("INSERT INTO mismatches SELECT * FROM batch WHERE true ON CONFLICT DO NOTHING RETURNING archive, example")
        .batch("archive TEXT, example TEXT", cases)
        .rows()
        .await?;
    for (archive, example) in new {
        tracing::warn!(archive, example, "two runs of a user's simulator gave different results");
    }
    Ok(())
}

pub(super) async fn mismatch(tx: &mut Transaction, hash: &str) -> Result<Option<String>, Error> {
    Ok(tx.sql("SELECT example FROM mismatches WHERE archive = $1").bind(hash).column().await?.pop())
}
