//! Reads libpq's two forms of connection string: a URL, and `key=value` pairs.
//!
//! No message repeats the text, since it may hold a password.

use percent_encoding::percent_decode_str;
use url::Url;

/// Keys and values, in the order given.
pub(super) type Pairs = Vec<(String, String)>;

/// Stands in for the host that `postgres://user@/name?host=/run/postgresql` leaves out.
const NO_HOST: &str = "no-host.invalid";

/// The passwords in a database's address, so that they can be kept from other programs.
pub fn database_passwords(address: &str) -> Vec<String> {
    let pairs = if is_url(address) { parse_url(address) } else { parse_pairs(address) };
    let secret = |(key, value): (String, String)| key.ends_with("password").then_some(value);
    pairs.into_iter().flatten().filter_map(secret).collect()
}

/// Also takes SQLAlchemy's `postgresql+driver://`.
pub(super) fn is_url(text: &str) -> bool {
    let Some((scheme, _)) = text.trim_start().split_once("://") else { return false };
    let engine = scheme.split_once('+').map_or(scheme, |(engine, _)| engine);
    engine.eq_ignore_ascii_case("postgres") || engine.eq_ignore_ascii_case("postgresql")
}

pub(super) fn parse_url(text: &str) -> Result<Pairs, String> {
    let malformed = |cause: &dyn std::fmt::Display| {
        format!(
            "the Postgres URL is malformed ({cause}); write postgres://USER:PASSWORD@HOST/NAME, \
             with one host, and any / ? # or @ in the password percent-encoded"
        )
    };
    let url = match Url::parse(text) {
        Err(url::ParseError::EmptyHost) => {
            Url::parse(&text.replacen("@/", &format!("@{NO_HOST}/"), 1))
        }
        parsed => parsed,
    };
    let url = url.map_err(|error| malformed(&error))?;
    let query_keys_hold_at = url.query_pairs().any(|(key, _)| key.contains('@'));
    if url.path().contains('@') || url.fragment().is_some() || query_keys_hold_at {
        return Err(malformed(&"the host cannot be told from the password"));
    }
    let port = url.port().map(|port| port.to_string());
    let mut pairs = Pairs::new();
    for (key, part) in [
        ("user", Some(url.username())),
        ("password", url.password()),
        ("host", url.host_str().filter(|&host| host != NO_HOST)),
        ("port", port.as_deref()),
        ("dbname", Some(url.path().trim_start_matches('/'))),
    ] {
        let value = percent_decode_str(part.unwrap_or_default()).decode_utf8();
        let value = value.map_err(|_| malformed(&format_args!("its {key} is not UTF-8")))?;
        // An empty pair still parts the password from the first key of the query.
        pairs.push((key.to_owned(), value.into_owned()));
    }
    pairs.extend(url.query_pairs().into_owned());
    Ok(pairs)
}

/// Spaces around `=` are optional. A value with spaces is in single quotes, and a backslash
/// escapes the next character.
pub(super) fn parse_pairs(text: &str) -> Result<Pairs, String> {
    let mut pairs = Pairs::new();
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let malformed = |cause: &str| {
            format!(
                "setting {} of the Postgres connection string {cause}; write \
                 host=HOST dbname=NAME user=USER, with any value that holds a space in single quotes",
                pairs.len() + 1
            )
        };
        let (key, after_key) = rest
            .split_once('=')
            .map(|(key, after_key)| (key.trim_end(), after_key.trim_start()))
            .filter(|(key, _)| !key.is_empty() && !key.contains(char::is_whitespace))
            .ok_or_else(|| malformed("is not key=value"))?;
        // The next setting would become this one's value, and messages quote values.
        if after_key.starts_with("password=") {
            return Err(malformed("has no value"));
        }
        let (value, after_value) =
            split_value(after_key).ok_or_else(|| malformed("lacks its closing quote"))?;
        pairs.push((key.to_owned(), value));
        rest = after_value.trim_start();
    }
    Ok(pairs)
}

/// The value at the start of `text`, and what follows it. None if a quote is left open.
fn split_value(text: &str) -> Option<(String, &str)> {
    let quoted = text.strip_prefix('\'');
    let mut characters = quoted.unwrap_or(text).chars();
    let mut value = String::new();
    loop {
        match (characters.next(), quoted.is_some()) {
            (None, true) => return None,
            (None, false) | (Some('\''), true) => break,
            (Some(space), false) if space.is_whitespace() => break,
            (Some('\\'), _) => value.extend(characters.next()),
            (Some(character), _) => value.push(character),
        }
    }
    Some((value, characters.as_str()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(pairs: Pairs) -> String {
        let given = pairs.iter().filter(|(_, value)| !value.is_empty());
        given.map(|(key, value)| format!("{key}<{value}>")).collect()
    }

    #[test]
    fn pairs_are_read_with_quotes_escapes_and_spaces() {
        let pairs = parse_pairs(r" host = db password='it\'s a \\ =' user=a\ b options='' port=1");
        assert_eq!(shown(pairs.unwrap()), r"host<db>password<it's a \ =>user<a b>port<1>");
        assert!(parse_pairs("host=db password='open").unwrap_err().contains("setting 2"));
        assert!(parse_pairs("host=db stray port=1").unwrap_err().contains("not key=value"));
    }

    #[test]
    fn a_url_gives_the_same_pairs() {
        for (url, pairs) in [
            (
                "postgres://me:p%40ss@[::1]:1/a%20b",
                "user<me>password<p@ss>host<[::1]>port<1>dbname<a b>",
            ),
            ("postgresql://me@/sim?host=/run/pg", "user<me>dbname<sim>host</run/pg>"),
            ("postgresql+psycopg://%2Frun%2Fpg/sim", "host</run/pg>dbname<sim>"),
            ("postgres:///sim", "dbname<sim>"),
        ] {
            assert!(is_url(url));
            assert_eq!(shown(parse_url(url).unwrap()), pairs);
        }
    }

    #[test]
    fn any_value_survives_quoting_and_no_text_panics() {
        let mut random = fastrand::Rng::with_seed(1);
        let alphabet: Vec<char> = "a ='\\é\n@/:%".chars().collect();
        for _ in 0..2000 {
            let text: String =
                (0..random.usize(..12)).map(|_| alphabet[random.usize(..alphabet.len())]).collect();
            let quoted = text.replace('\\', "\\\\").replace('\'', "\\'");
            assert_eq!(parse_pairs(&format!("k='{quoted}'")), Ok(vec![("k".into(), text.clone())]));
            parse_pairs(&text).ok();
            parse_url(&format!("postgres://{text}")).ok();
        }
    }
}
