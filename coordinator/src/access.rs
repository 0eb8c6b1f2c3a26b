//! Tells a token's role, without a query for every request.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use bmust_common::wire::{Error, Role};
use tokio::sync::{Mutex, RwLock};

use crate::db::{Access, Database};
use crate::store::tokens;

/// The longest that another coordinator takes to see that a token was revoked.
const TRUSTED_FOR: Duration = Duration::from_secs(1);

/// Secrets are compared only by their hashes, so timing tells nothing about them.
#[derive(Debug)]
pub(crate) struct TokenCache {
    /// Admins' tokens that are not in the database, and end with this process.
    admin_hashes: RwLock<Vec<String>>,
    /// Requests that find it stale wait for one query, and do not each make their own.
    stored: Mutex<Option<Snapshot>>,
}

/// The stored tokens' roles by their hashes, or why they could not be read.
#[derive(Debug)]
struct Snapshot {
    roles: Result<HashMap<String, Role>, Error>,
    started: Instant,
    ended: Instant,
}

impl TokenCache {
    pub(crate) fn new(admin_token: Option<&str>) -> Self {
        let admin_hash = admin_token.filter(|secret| !secret.is_empty()).map(tokens::hash);
        Self { admin_hashes: RwLock::new(Vec::from_iter(admin_hash)), stored: Mutex::default() }
    }

    pub(crate) async fn add_admin(&self, secret: &str) {
        self.admin_hashes.write().await.push(tokens::hash(secret));
    }

    pub(crate) async fn role(&self, db: &Database, secret: &str) -> Result<Option<Role>, Error> {
        let (hash, asked) = (tokens::hash(secret), Instant::now());
        if self.admin_hashes.read().await.contains(&hash) {
            return Ok(Some(Role::Admin));
        }
        let mut stored = self.stored.lock().await;
        loop {
            if let Some(answer) = stored.as_ref().and_then(|snapshot| snapshot.answer(&hash, asked))
            {
                return answer;
            }
            let started = Instant::now();
            *stored = Some(Snapshot { roles: read(db).await, started, ended: Instant::now() });
        }
    }

    /// Makes a revocation count at once.
    pub(crate) async fn forget(&self) {
        *self.stored.lock().await = None;
    }
}

impl Snapshot {
    /// None if the snapshot is too old. A token may be brand new, so only a snapshot that was taken
    /// after the request arrived can refuse it.
    fn answer(&self, hash: &str, asked: Instant) -> Option<Result<Option<Role>, Error>> {
        match self.roles.as_ref().map(|roles| roles.get(hash).copied()) {
            Ok(Some(role)) => (self.started + TRUSTED_FOR >= asked).then_some(Ok(Some(role))),
            Ok(None) => (self.started >= asked).then_some(Ok(None)),
            Err(error) => (self.ended >= asked).then(|| Err(error.clone())),
        }
    }
}

async fn read(db: &Database) -> Result<HashMap<String, Role>, Error> {
    let mut tx = db.begin(Access::Read).await?;
    let roles = tokens::roles(&mut tx).await?;
    tx.commit_with(roles).await
}
