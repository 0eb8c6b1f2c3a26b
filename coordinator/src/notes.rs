//! Reads and writes the notes on campaigns.

use bmust_common::wire::{Error, ErrorKind, NewNote, Note};

use crate::coordinator::Coordinator;
use crate::db::Access;
use crate::store::{campaigns, notes};

impl Coordinator {
    /// A campaign's notes, the oldest first.
    pub async fn notes(&self, campaign: &str) -> Result<Vec<Note>, Error> {
        let mut tx = self.shared.db.begin(Access::Read).await?;
        let key = campaigns::find(&mut tx, campaign).await?;
        let notes = notes::list(&mut tx, key).await?;
        tx.commit_with(notes).await
    }

    /// Adds a note, or replaces one. It fails with [`ErrorKind::NotFound`], and changes nothing,
    /// if the note to replace has been edited or deleted since it was read.
    pub async fn write_note(&self, campaign: &str, note: &NewNote) -> Result<Note, Error> {
        let mut tx = self.shared.db.begin(Access::Write).await?;
        let key = campaigns::find(&mut tx, campaign).await?;
        let id = notes::write(&mut tx, key, note).await?;
        let stored = notes::list(&mut tx, key).await?.into_iter().find(|note| note.id == id);
        let stored = stored.ok_or_else(|| Error::new(ErrorKind::Internal, "a note is missing"))?;
        tx.commit_with(stored).await
    }

    pub async fn delete_note(&self, campaign: &str, id: i64) -> Result<(), Error> {
        let mut tx = self.shared.db.begin(Access::Write).await?;
        let key = campaigns::find(&mut tx, campaign).await?;
        notes::delete(&mut tx, key, id).await?;
        tx.commit().await
    }
}
