//! The notes on campaigns.

use std::collections::HashSet;

use bmust_common::wire::{Error, ErrorKind, MAX_NOTE_CHARS, NewNote, Note};

use crate::db::Transaction;
use crate::ids::CampaignKey;

/// The notes of one campaign. A merge may go beyond it, since it drops nothing.
const MAX_NOTES: usize = 500;

/// The oldest first.
pub(crate) async fn list(tx: &mut Transaction, campaign: CampaignKey) -> Result<Vec<Note>, Error> {
    let query = tx.sql(
        "SELECT id, written_ms / 1000, content FROM notes WHERE campaign_id = $1
         ORDER BY written_ms, id",
    );
    query.bind(campaign).rows().await
}

/// Gives the stored note's id.
pub(crate) async fn write(
    tx: &mut Transaction,
    campaign: CampaignKey,
    note: &NewNote,
) -> Result<i64, Error> {
    let text = checked(&note.text)?;
    let written_ms = match note.replaces {
        Some(id) => delete(tx, campaign, id).await?,
        None => {
            let count = tx.sql("SELECT id FROM notes WHERE campaign_id = $1").bind(campaign);
            if count.column::<i64>().await?.len() >= MAX_NOTES {
                let message = format!("a campaign has at most {MAX_NOTES} notes; delete one first");
                return Err(Error::new(ErrorKind::TooLarge, message));
            }
            tx.now_ms
        }
    };
    insert(tx, campaign, written_ms, &text).await
}

/// Gives the time at which the note was first written.
pub(crate) async fn delete(
    tx: &mut Transaction,
    campaign: CampaignKey,
    id: i64,
) -> Result<i64, Error> {
    let delete =
        tx.sql("DELETE FROM notes WHERE campaign_id = $1 AND id = $2 RETURNING written_ms");
    delete.bind(campaign).bind(id).column().await?.pop().ok_or_else(|| {
        Error::new(ErrorKind::NotFound, "that note has been edited or deleted since it was read")
    })
}

/// Adds the notes of another database's campaign that this one lacks. Where the two have edited
/// one note differently, both texts stay.
pub(super) async fn import(
    from: &mut Transaction,
    theirs: CampaignKey,
    tx: &mut Transaction,
    ours: CampaignKey,
) -> Result<(), Error> {
    const READ: &str = "SELECT written_ms, content FROM notes WHERE campaign_id = $1 ORDER BY id";
    let known: HashSet<(i64, String)> = tx.sql(READ).bind(ours).rows().await?.into_iter().collect();
    for note in from.sql(READ).bind(theirs).rows().await? {
        if !known.contains(&note) {
            insert(tx, ours, note.0, &note.1).await?;
        }
    }
    Ok(())
}

async fn insert(
    tx: &mut Transaction,
    campaign: CampaignKey,
    written_ms: i64,
    text: &str,
) -> Result<i64, Error> {
    let id: i64 = tx.new_id();
    let insert = tx.sql("INSERT INTO notes VALUES ($1, $2, $3, $4)");
    insert.bind(campaign).bind(id).bind(written_ms).bind(text).run().await?;
    Ok(id)
}

/// The text as it is stored. One that is too long is refused, never cut.
fn checked(text: &str) -> Result<String, Error> {
    let text = text.trim_end().replace("\r\n", "\n");
    let (kind, message) = match text.chars().count() {
        0 => (ErrorKind::Invalid, "the note is empty".to_owned()),
        length if length > MAX_NOTE_CHARS => (
            ErrorKind::TooLarge,
            format!("the note has {length} characters, and the limit is {MAX_NOTE_CHARS}"),
        ),
        _ if text.contains('\0') => (ErrorKind::Invalid, "the note holds a NUL".to_owned()),
        _ => return Ok(text),
    };
    Err(Error::new(kind, message))
}
