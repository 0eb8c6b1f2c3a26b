//! Reads the ways in which other tools name a SQLite file.

use percent_encoding::percent_decode_str;

/// The plain path that `text` means: itself, unless it is a `sqlite:` or `file:` URL.
pub(super) fn plain_path(text: &str) -> Result<String, String> {
    let Some((scheme, rest)) = split_scheme(text) else { return require_file(text.to_owned()) };
    let (spelling, query) = rest.split_once('?').unwrap_or((rest, ""));
    let spelling = percent_decode_str(spelling).decode_utf8();
    let spelling = spelling.map_err(|_| "the database's path is not UTF-8")?;
    let path = match spelling.strip_prefix("//") {
        None => &spelling,
        // The text is not repeated, since it may hold a password.
        Some(rest) if rest.split('/').next().is_some_and(|host| host.contains('@')) => {
            return Err("a SQLite database has no user or password; give its path".into());
        }
        Some(rest) if scheme == Scheme::File => {
            Some(rest.strip_prefix("localhost").unwrap_or(rest))
                .filter(|path| path.starts_with('/'))
                .ok_or("a file:// URL cannot name another machine; give a plain path")?
        }
        Some(rest) => match rest.strip_prefix('/') {
            None => rest,
            Some(path) if path.starts_with('/') || ["", ":memory:"].contains(&path) => path,
            Some(path) => {
                return Err(format!(
                    "sqlite:///{path} is a relative path to SQLAlchemy and an absolute one to \
                     sqlx; write `--db {path}` or `--db /{path}`"
                ));
            }
        },
    };
    let path = require_file(path.to_owned())?;
    match query.split('&').find(|option| !["", "mode=rwc"].contains(option)) {
        None => Ok(path),
        Some(option) => {
            let key = option.split_once('=').map_or(option, |(key, _)| key);
            Err(format!("bmust sets SQLite's options itself; leave out `{key}`: `--db {path}`"))
        }
    }
}

pub(super) fn is_url(text: &str) -> bool {
    split_scheme(text).is_some()
}

#[derive(PartialEq)]
enum Scheme {
    Sqlite,
    File,
}

fn split_scheme(text: &str) -> Option<(Scheme, &str)> {
    let (scheme, rest) = text.strip_prefix("jdbc:").unwrap_or(text).split_once(':')?;
    match scheme.to_ascii_lowercase().as_str() {
        "sqlite" | "sqlite3" | "sqlite+pysqlite" | "sqlite+aiosqlite" => {
            Some((Scheme::Sqlite, rest))
        }
        "file" => Some((Scheme::File, rest)),
        _ => None,
    }
}

fn require_file(path: String) -> Result<String, String> {
    if ["", ":memory:"].contains(&path.as_str()) {
        return Err(
            "a database in memory would lose its results; name a file, such as bmust.db".into()
        );
    }
    Ok(path)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clear_spellings_give_their_path() {
        for (text, path) in [
            ("x.db", "x.db"),
            ("a%20b?.db", "a%20b?.db"),
            ("./sqlite:x.db", "./sqlite:x.db"),
            ("sqlite:x.db", "x.db"),
            ("SQLite:/data/x.db", "/data/x.db"),
            ("sqlite://x.db?mode=rwc", "x.db"),
            ("sqlite:////data/x.db", "/data/x.db"),
            ("sqlite+pysqlite:////data/x.db", "/data/x.db"),
            ("jdbc:sqlite:x.db", "x.db"),
            ("file:x.db", "x.db"),
            ("file:///data/a%20b.db", "/data/a b.db"),
            ("file://localhost/data/x.db", "/data/x.db"),
        ] {
            assert_eq!(plain_path(text).as_deref(), Ok(path), "{text}");
        }
    }

    #[test]
    fn other_spellings_are_refused_with_a_remedy() {
        for (text, remedy) in [
            ("sqlite:///data/x.db", "`--db data/x.db` or `--db /data/x.db`"),
            ("file:x.db?mode=ro", "`--db x.db`"),
            ("file://far/x.db", "plain path"),
            (":memory:", "name a file"),
            ("sqlite::memory:", "name a file"),
            ("sqlite:///:memory:", "name a file"),
            ("sqlite://", "name a file"),
        ] {
            assert!(plain_path(text).unwrap_err().contains(remedy), "{text}");
        }
    }
}
