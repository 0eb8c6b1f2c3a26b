//! Which database is meant, and how to name it without its password.

use std::fmt;
use std::path::{Path, PathBuf};

use bmust_common::wire::{Error, ErrorKind};
use url::Url;

/// The driver logs any other parameter with its value, which may be a misspelt password.
const POSTGRES_PARAMETERS: [&str; 12] = [
    "application_name",
    "dbname",
    "host",
    "hostaddr",
    "options",
    "password",
    "port",
    "sslcert",
    "sslkey",
    "sslmode",
    "sslrootcert",
    "user",
];
const SMALLEST_SQLITE_FILE_BYTES: u64 = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Engine {
    Sqlite,
    Postgres,
}

impl Engine {
    pub(crate) fn pick<T>(self, sqlite: T, postgres: T) -> T {
        match self {
            Self::Sqlite => sqlite,
            Self::Postgres => postgres,
        }
    }
}

pub(crate) struct Location {
    pub(crate) engine: Engine,
    /// Safe to show.
    pub(crate) name: String,
    url: Url,
    path: Option<PathBuf>,
}

impl Location {
    pub(crate) fn parse(text: &str) -> Result<Self, Error> {
        let lower = text.trim_start().to_ascii_lowercase();
        if lower.starts_with("postgres://") || lower.starts_with("postgresql://") {
            return Self::postgres(text);
        }
        // The text is not repeated, since it may hold a password.
        let is_near_miss =
            ["://", "password=", "postgres:", "postgresql:"].map(|sign| lower.contains(sign));
        if text.is_empty() || is_near_miss.contains(&true) {
            return Err(invalid("a database is a file's path or a postgres:// URL"));
        }
        Self::sqlite(text)
    }

    fn postgres(text: &str) -> Result<Self, Error> {
        let malformed = |cause: &dyn fmt::Display| {
            invalid(format!(
                "the Postgres URL is malformed ({cause}); write postgres://USER:PASSWORD@HOST/NAME, \
                 with any / ? # or @ in the password percent-encoded"
            ))
        };
        let mut url = Url::parse(text).map_err(|error| malformed(&error))?;
        let query_keys_hold_at = url.query_pairs().any(|(key, _)| key.contains('@'));
        if url.path().contains('@') || url.fragment().is_some() || query_keys_hold_at {
            return Err(malformed(&"the host cannot be told from the password"));
        }
        let (known, unknown): (Vec<_>, Vec<_>) = url
            .query_pairs()
            .into_owned()
            .partition(|(key, _)| POSTGRES_PARAMETERS.contains(&key.as_str()));
        for (key, _) in unknown {
            tracing::warn!(key, "ignoring a parameter of the Postgres URL");
        }
        url.query_pairs_mut().clear().extend_pairs(known);
        let port = url.port().map(|port| format!(":{port}")).unwrap_or_default();
        let name = format!("postgres://{}{port}{}", url.host_str().unwrap_or_default(), url.path());
        Ok(Self { engine: Engine::Postgres, name, url, path: None })
    }

    fn sqlite(text: &str) -> Result<Self, Error> {
        let unusable = |cause: &dyn fmt::Display| invalid(format!("cannot use {text:?}: {cause}"));
        let path = std::path::absolute(text).map_err(|error| unusable(&error))?;
        let spelling = path.to_str().ok_or_else(|| unusable(&"its folder's name is not UTF-8"))?;
        // With every byte escaped, nothing in the path can be taken for a part of the URL.
        let escaped: String = spelling.bytes().map(|byte| format!("%{byte:02X}")).collect();
        let url =
            Url::parse(&format!("sqlite:{escaped}?mode=rwc")).map_err(|error| unusable(&error))?;
        Ok(Self { engine: Engine::Sqlite, name: text.to_owned(), url, path: Some(path) })
    }

    pub(super) fn url(&self) -> &Url {
        &self.url
    }

    pub(super) fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Refuses what SQLite would explain badly, or would overwrite. The file is not opened, since
    /// closing it would drop the locks of this process's other connections.
    pub(super) fn check_file(&self, create: bool) -> Result<(), Error> {
        let Some(path) = self.path() else { return Ok(()) };
        match path.metadata() {
            Ok(found) if !found.is_file() => Err(invalid(format!(
                "{self} is not a file; name a database file, such as bmust.db"
            ))),
            Ok(found) if (1..SMALLEST_SQLITE_FILE_BYTES).contains(&found.len()) => {
                Err(self.foreign())
            }
            Ok(_) => Ok(()),
            Err(error) if error.kind() != std::io::ErrorKind::NotFound => {
                Err(invalid(format!("cannot open {self}: {error}")))
            }
            Err(_) if !create => Err(self.not_found()),
            Err(_) if path.parent().is_some_and(Path::is_dir) => Ok(()),
            Err(_) => Err(invalid(format!("cannot create {self}: its folder does not exist"))),
        }
    }

    pub(super) fn not_found(&self) -> Error {
        Error::new(ErrorKind::NotFound, format!("there is no bmust database at {self}"))
    }

    pub(super) fn foreign(&self) -> Error {
        let remedy = self.engine.pick("another file", "an empty database or schema");
        invalid(format!("{self} is not a bmust database, and was left as it is; name {remedy}"))
    }
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.name)
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(out)
    }
}

fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Invalid, message)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_spelling_of_a_password_is_shown() {
        for text in [
            "postgres://me:hunter2@db.example:5433/sim",
            " POSTGRESQL://me:hunter2@db.example/sim?sslmode=require",
            "postgres://db.example/sim?password=hunter2",
            "postgres://db.example/sim?passwd=hunter2",
            "postgres://me:12/hunter2@db.example/sim",
            "postgres://me:12?hunter2@db.example/sim",
            "postgres://me:12#hunter2@db.example/sim",
            "postgres://me:hunter2/x@db.example/sim",
            "postgres:/me:hunter2@db.example/sim",
            "mysql://me:hunter2@db.example/sim",
            "host=db.example password=hunter2",
        ] {
            let shown = format!("{:?}", Location::parse(text));
            assert!(!shown.contains("hunter2"), "{shown}");
        }
        let location = Location::parse("postgres://me:pw@db.example:5433/sim?passwd=x").unwrap();
        assert_eq!(location.name, "postgres://db.example:5433/sim");
        assert!(!location.url.as_str().contains("passwd"));
    }
}
