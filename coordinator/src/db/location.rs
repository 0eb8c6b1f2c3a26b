//! Which database is meant, and how to name it without its password.

use std::fmt;
use std::path::{Path, PathBuf};

use bmust_common::wire::{Error, ErrorKind};

use super::libpq::{self, Server};
use super::{conninfo, sqlite_url};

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
    pub(super) target: Target,
}

pub(super) enum Target {
    /// An absolute path.
    Sqlite(PathBuf),
    Postgres(Box<Server>),
}

impl Location {
    /// Takes a path, a `sqlite:` or `file:` URL, or either of libpq's forms.
    pub(crate) fn parse(text: &str) -> Result<Self, Error> {
        if conninfo::is_url(text) {
            return Self::postgres(conninfo::parse_url(text));
        }
        let lower = text.to_ascii_lowercase();
        let may_hold_password = ["://", "password=", "postgres:", "postgresql:"]
            .iter()
            .any(|sign| lower.contains(sign));
        let is_pairs = holds_libpq_pair(text) && !sqlite_url::is_url(text);
        let path = sqlite_url::plain_path(text);
        let is_plain = !is_pairs && path.as_deref() == Ok(text);
        // Release 0.1.0 took all these spellings for file names.
        if !is_plain && !may_hold_password && Path::new(text).is_file() {
            tracing::warn!("opening the SQLite file that is named {text:?}; give it a plain name");
            return Self::sqlite(text);
        }
        if is_pairs {
            return Self::postgres(conninfo::parse_pairs(text));
        }
        // The text is not repeated.
        if text.is_empty() || (is_plain && may_hold_password) {
            return Err(invalid("a database is a file's path or a postgres:// URL"));
        }
        Self::sqlite(&path.map_err(invalid)?)
    }

    fn postgres(pairs: Result<conninfo::Pairs, String>) -> Result<Self, Error> {
        let server = pairs.and_then(|pairs| Server::new(pairs, &|name| std::env::var(name).ok()));
        let server = Box::new(server.map_err(invalid)?);
        let name = server.name.clone();
        Ok(Self { engine: Engine::Postgres, name, target: Target::Postgres(server) })
    }

    fn sqlite(text: &str) -> Result<Self, Error> {
        let unusable = |cause: &dyn fmt::Display| invalid(format!("cannot use {text:?}: {cause}"));
        let path = std::path::absolute(text).map_err(|error| unusable(&error))?;
        path.to_str().ok_or_else(|| unusable(&"its folder's name is not UTF-8"))?;
        Ok(Self { engine: Engine::Sqlite, name: text.to_owned(), target: Target::Sqlite(path) })
    }

    pub(super) fn path(&self) -> Option<&Path> {
        match &self.target {
            Target::Sqlite(path) => Some(path),
            Target::Postgres(_) => None,
        }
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

/// Whether the text starts with `key=` and one of its keys is libpq's. `snr=10.db` is a path.
fn holds_libpq_pair(text: &str) -> bool {
    let Some((before_values, _)) = text.rsplit_once('=') else { return false };
    let mut keys = before_values.split('=').map(|part| part.split_whitespace().next_back());
    let first_key = before_values.split('=').next().unwrap_or_default().trim();
    first_key.chars().all(|character| character.is_ascii_alphanumeric() || "_-".contains(character))
        && keys.any(|key| key.is_some_and(libpq::is_parameter))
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
            "host=db.example password=my hunter2",
            "host=db.example password=my hunter2=x",
            "host=db.example password='hunter2",
            "host= password=hunter2",
            "host=db.example port= password=hunter2",
            "host=db.example dbname= password=hunter2",
            "postgres://db.example/sim?password=my&hunter2",
            "sqlite://:hunter2@/sim.db",
            "file:sim.db?password=hunter2",
        ] {
            let shown = format!("{:?}", Location::parse(text));
            assert!(!shown.contains("hunter2"), "{shown}");
        }
        let location = Location::parse("postgres://me:pw@db.example:5433/sim").unwrap();
        assert_eq!(location.name, "postgres://db.example:5433/sim");
    }

    #[test]
    fn pairs_mean_postgres_and_other_equals_signs_are_part_of_a_path() {
        for text in ["dbname=sim", " host = db dbname=sim"] {
            assert_eq!(Location::parse(text).unwrap().engine, Engine::Postgres, "{text}");
        }
        for text in ["snr=10.db", "./host=a.db", "runs/user=me/a.db", "my user=me.db"] {
            assert_eq!(Location::parse(text).unwrap().engine, Engine::Sqlite, "{text}");
        }
        assert!(Location::parse("hots=db dbname=sim").unwrap_err().message.contains("hots"));
    }
}
