//! Begins transactions, and sees to it that only one version of bmust writes a database.

use std::sync::atomic::Ordering;

use bmust_common::wire::{Error, ErrorKind};
use bmust_migrations::MIGRATIONS;

use super::error::explain;
use super::transaction::{Access, Transaction};
use super::{Database, schema};

impl Database {
    /// Any bmust may read a format that it knows. Only the one that has claimed the database may
    /// write it.
    pub(crate) async fn begin(&self, access: Access) -> Result<Transaction, Error> {
        if access != Access::Read && self.is_read_only {
            let message = format!(
                "{} is read-only; to work on it, make a copy with `bmust backup`",
                self.location
            );
            return Err(Error::new(ErrorKind::Invalid, message));
        }
        let mut tx = self.begin_unchecked(access).await?;
        let version = tx.read_header().await?.ok_or_else(|| self.location.foreign())?;
        let is_ours = version == MIGRATIONS.len() && tx.stored_build == *self.build;
        let is_readable =
            access == Access::Read && self.is_read_only && version <= MIGRATIONS.len();
        if !is_ours && !is_readable {
            let message = format!(
                "another version of bmust ({}) has opened {}; stop this one ({}) and use that",
                tx.stored_build, self.location, self.build
            );
            return Err(Error::new(ErrorKind::Unavailable, message));
        }
        if let simulated_ms @ 1.. = self.simulated_ms.load(Ordering::Relaxed) {
            tx.now_ms = simulated_ms;
        }
        tx.views = schema::views(version, tx.engine);
        Ok(tx)
    }

    /// Brings the schema up to date and claims the database for this version, unless a newer one
    /// has it. Also tells whether another version had it.
    pub(crate) async fn begin_upgrade(&self) -> Result<(Transaction, bool), Error> {
        let mut tx = self.begin_unchecked(Access::Write).await?;
        let version = schema::version(&mut tx, &self.location).await?;
        schema::migrate(&mut tx, version, MIGRATIONS.len()).await?;
        tx.read_header().await?.ok_or_else(|| self.location.foreign())?;
        if tx.stored_build.is_newer_than(&self.build) {
            let message = format!(
                "{} was written by a newer bmust ({}), and was left as it is; this one ({}) can \
                 show and export its campaigns, but upgrade bmust to change or serve them",
                self.location, tx.stored_build, self.build
            );
            return Err(Error::new(ErrorKind::Invalid, message));
        }
        let had_other_build = tx.stored_build != *self.build;
        if had_other_build {
            tx.sql("UPDATE bmust SET build = $1").bind(self.build.to_string()).run().await?;
        }
        Ok((tx, had_other_build))
    }

    pub(super) async fn begin_unchecked(&self, access: Access) -> Result<Transaction, Error> {
        let pool = if access == Access::Read { &self.readers } else { &self.writers };
        let connection = pool.acquire().await.map_err(explain)?;
        let (build, stamp, news) = (self.build.clone(), self.stamp.clone(), self.news.clone());
        Transaction::begin(connection, access, build, stamp, news).await
    }
}
