//! Access tokens. Only their hashes are stored.

use std::collections::HashMap;

use bmust_common::limits::MAX_NAME_CHARS;
use bmust_common::wire::{Error, ErrorKind, IssuedToken, NewToken, Role, Token};
use sha2::{Digest, Sha256};

use super::text::{not_found, tidy};
use crate::db::Transaction;
use crate::random::random_bytes;

/// A secret has 192 random bits, so a fast hash protects it as well as a slow one would.
pub(crate) fn hash(secret: &str) -> String {
    hex::encode(Sha256::digest(secret))
}

pub(crate) fn new_secret() -> Result<String, Error> {
    Ok(format!("bmust_{}", hex::encode(random_bytes::<24>()?)))
}

pub(crate) async fn create(tx: &mut Transaction, token: NewToken) -> Result<IssuedToken, Error> {
    let NewToken { role, label } = token;
    if tidy(&label, MAX_NAME_CHARS) != label {
        let message = format!("a token's label is one line of at most {MAX_NAME_CHARS} characters");
        return Err(Error::new(ErrorKind::Invalid, message));
    }
    let secret = new_secret()?;
    let (id, now_ms): (i64, _) = (tx.new_id(), tx.now_ms);
    tx.sql("INSERT INTO tokens VALUES ($1, $2, $3, $4, $5)")
        .bind(id)
        .bind(hash(&secret))
        .bind(role)
        .bind(&label)
        .bind(now_ms)
        .run()
        .await?;
    let created_unix_seconds = now_ms.unsigned_abs() / 1000;
    Ok(IssuedToken { token: Token { id, role, label, created_unix_seconds }, secret })
}

pub(crate) async fn list(tx: &mut Transaction) -> Result<Vec<Token>, Error> {
    tx.sql("SELECT id, role, label, created_ms / 1000 FROM tokens ORDER BY id").rows().await
}

pub(crate) async fn revoke(tx: &mut Transaction, id: i64) -> Result<(), Error> {
    let existed = tx.sql("DELETE FROM tokens WHERE id = $1 RETURNING id").bind(id).exists().await?;
    existed.then_some(()).ok_or_else(|| not_found("token", &id.to_string()))
}

/// By the hashes of their secrets.
pub(crate) async fn roles(tx: &mut Transaction) -> Result<HashMap<String, Role>, Error> {
    Ok(tx.sql("SELECT hash, role FROM tokens").rows().await?.into_iter().collect())
}
