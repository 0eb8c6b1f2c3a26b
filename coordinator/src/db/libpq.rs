//! What libpq's connection parameters and variables mean for our driver.
//!
//! Each parameter is honoured, refused by name, or known to have no bearing on security or on
//! which database is reached. The driver itself would skip what it does not know.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use sqlx::ConnectOptions;
use sqlx::postgres::PgConnectOptions;
use url::Url;

use self::Treatment::{Harmless, Honoured, Only, Passed};
use super::conninfo::Pairs;

const DEFAULT_CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// From the weakest to the strongest.
const SSL_MODES: [&str; 6] = ["disable", "allow", "prefer", "require", "verify-ca", "verify-full"];

#[derive(Clone, Copy)]
enum Treatment {
    /// The driver reads it as libpq does.
    Passed,
    /// This module works out its effect.
    Honoured,
    /// These values ask for nothing beyond what the driver does. Others are refused.
    Only(&'static [&'static str]),
    /// It tunes another driver, and is left out.
    Harmless,
}

/// Each parameter, with the variable that stands in for it.
const PARAMETERS: &[(&str, Option<&str>, Treatment)] = &[
    ("host", Some("PGHOST"), Passed),
    ("hostaddr", Some("PGHOSTADDR"), Passed),
    ("port", Some("PGPORT"), Passed),
    ("dbname", Some("PGDATABASE"), Passed),
    ("user", Some("PGUSER"), Passed),
    ("password", Some("PGPASSWORD"), Passed),
    ("application_name", Some("PGAPPNAME"), Passed),
    // The driver adds PGOPTIONS by itself.
    ("options", None, Passed),
    ("sslcert", Some("PGSSLCERT"), Passed),
    ("sslkey", Some("PGSSLKEY"), Passed),
    ("sslmode", Some("PGSSLMODE"), Honoured),
    ("sslrootcert", Some("PGSSLROOTCERT"), Honoured),
    ("ssl", None, Honoured),
    ("requiressl", Some("PGREQUIRESSL"), Honoured),
    ("connect_timeout", Some("PGCONNECT_TIMEOUT"), Honoured),
    ("fallback_application_name", None, Honoured),
    ("pgbouncer", None, Honoured),
    ("channel_binding", Some("PGCHANNELBINDING"), Only(&["disable", "prefer"])),
    ("gssencmode", Some("PGGSSENCMODE"), Only(&["disable", "prefer"])),
    ("require_auth", Some("PGREQUIREAUTH"), Only(&[])),
    ("requirepeer", Some("PGREQUIREPEER"), Only(&[])),
    ("sslcertmode", Some("PGSSLCERTMODE"), Only(&["allow"])),
    ("sslcrl", Some("PGSSLCRL"), Only(&[])),
    ("sslcrldir", Some("PGSSLCRLDIR"), Only(&[])),
    ("sslnegotiation", Some("PGSSLNEGOTIATION"), Only(&["postgres"])),
    ("sslpassword", None, Only(&[])),
    ("sslsni", Some("PGSSLSNI"), Only(&["1"])),
    (
        "ssl_min_protocol_version",
        Some("PGSSLMINPROTOCOLVERSION"),
        Only(&["TLSv1", "TLSv1.1", "TLSv1.2"]),
    ),
    ("ssl_max_protocol_version", Some("PGSSLMAXPROTOCOLVERSION"), Only(&["TLSv1.3"])),
    ("service", Some("PGSERVICE"), Only(&[])),
    ("passfile", None, Only(&[])),
    ("replication", None, Only(&["false", "off", "no", "0"])),
    // There is one host, and a standby refuses the first write.
    ("target_session_attrs", Some("PGTARGETSESSIONATTRS"), Only(&["any", "read-write", "primary"])),
    ("schema", None, Only(&["public"])),
    ("client_encoding", None, Harmless),
    ("connection_limit", None, Harmless),
    ("gssdelegation", None, Harmless),
    ("gsslib", None, Harmless),
    ("keepalives", None, Harmless),
    ("keepalives_count", None, Harmless),
    ("keepalives_idle", None, Harmless),
    ("keepalives_interval", None, Harmless),
    ("krbsrvname", None, Harmless),
    ("load_balance_hosts", None, Harmless),
    ("pool_timeout", None, Harmless),
    ("sslcompression", None, Harmless),
    ("statement-cache-capacity", None, Harmless),
    ("supa", None, Harmless),
    ("tcp_user_timeout", None, Harmless),
];

/// The spellings of sqlx.
const ALIASES: [(&str, &str); 5] = [
    ("ssl-mode", "sslmode"),
    ("ssl-root-cert", "sslrootcert"),
    ("ssl-ca", "sslrootcert"),
    ("ssl-cert", "sslcert"),
    ("ssl-key", "sslkey"),
];

/// Gives the value of an environment variable.
pub(super) type Variables<'a> = &'a dyn Fn(&str) -> Option<String>;

/// How to reach one Postgres database. It holds the password, so it has no `Debug`.
pub(super) struct Server {
    /// With no user or password.
    pub(super) name: String,
    pub(super) options: PgConnectOptions,
    pub(super) connect_timeout: Duration,
    /// The user has said that a connection pooler is in between.
    pub(super) is_pooled: bool,
}

pub(super) fn is_parameter(key: &str) -> bool {
    find(key).is_some()
}

fn find(key: &str) -> Option<&'static str> {
    let key = ALIASES.iter().find(|(alias, _)| *alias == key).map_or(key, |(_, name)| name);
    PARAMETERS.iter().map(|&(name, ..)| name).find(|&name| name == key)
}

impl Server {
    pub(super) fn new(pairs: Pairs, variables: Variables) -> Result<Self, String> {
        let settings = Settings::gather(pairs, variables)?;
        let mut url = Url::parse("postgres://").expect("this URL is well-formed");
        for &(key, _, treatment) in PARAMETERS {
            let Some(Setting { value, origin }) = settings.0.get(key) else { continue };
            match treatment {
                Passed => drop(url.query_pairs_mut().append_pair(key, value)),
                Only(values) if !values.contains(&value.as_str()) => {
                    return Err(unsupported(key, origin, values));
                }
                _ => {}
            }
        }
        settings.check_address()?;
        let (mode, authority) = settings.tls(variables)?;
        url.query_pairs_mut().append_pair("sslmode", mode);

        let mut options = PgConnectOptions::from_url(&url).map_err(|error| error.to_string())?;
        options = match authority {
            Some(file) if !is_pem(&file) => options.ssl_root_cert(file),
            // Also overrides a PGSSLROOTCERT of `system`, which the driver would take for a file.
            pem => options.ssl_root_cert_from_pem(pem.unwrap_or_default().into_bytes()),
        };
        let application = settings.get("application_name");
        let application = application.or(settings.get("fallback_application_name"));
        Ok(Self {
            name: settings.name(),
            // PgBouncer refuses `extra_float_digits`, and numbers travel in binary anyway.
            options: options
                .extra_float_digits(None)
                .application_name(application.unwrap_or("bmust"))
                .disable_statement_logging(),
            connect_timeout: settings.connect_timeout()?,
            is_pooled: matches!(settings.get("pgbouncer"), Some("true" | "1")),
        })
    }
}

struct Setting {
    value: String,
    /// The parameter or variable, as the user spelt it.
    origin: String,
}

/// By libpq's names.
struct Settings(BTreeMap<&'static str, Setting>);

impl Settings {
    /// A parameter comes before its variable. Of two equal keys the later counts, but of two TLS
    /// modes the stronger.
    fn gather(pairs: Pairs, variables: Variables) -> Result<Self, String> {
        let mut settings: BTreeMap<_, Setting> = BTreeMap::new();
        let mut follows_password = false;
        for (origin, value) in pairs {
            let key = find(&origin).ok_or_else(|| unknown(&origin, follows_password))?;
            follows_password = key.ends_with("password");
            if value.is_empty() {
                continue;
            }
            let setting = Setting { value, origin };
            let is_weaker = match settings.get(key) {
                Some(earlier) if key == "sslmode" => ssl_rank(&setting)? < ssl_rank(earlier)?,
                _ => false,
            };
            if !is_weaker {
                settings.insert(key, setting);
            }
        }
        for &(key, variable, _) in PARAMETERS {
            let Some(variable) = variable else { continue };
            if let Some(value) = variables(variable).filter(|value| !value.is_empty()) {
                settings.entry(key).or_insert(Setting { value, origin: variable.into() });
            }
        }
        Ok(Self(settings))
    }

    fn get(&self, key: &str) -> Option<&str> {
        self.0.get(key).map(|setting| setting.value.as_str())
    }

    fn check_address(&self) -> Result<(), String> {
        let refuse_unless = |key, wanted: &str, is_good: fn(&str) -> bool| match self.0.get(key) {
            Some(Setting { value, origin }) if !is_good(value) => {
                Err(format!("the Postgres setting `{origin}` must be {wanted}"))
            }
            _ => Ok(()),
        };
        refuse_unless("host", "one host", |host| !host.contains(','))?;
        refuse_unless("port", "a number up to 65535", |port| port.parse::<u16>().is_ok())?;
        refuse_unless("hostaddr", "one IP address", |ip| ip.parse::<std::net::IpAddr>().is_ok())
    }

    /// The mode for the driver, and the authority that it checks the server against.
    fn tls(&self, variables: Variables) -> Result<(&'static str, Option<String>), String> {
        let is_system = self.get("sslrootcert") == Some("system");
        let mode = self.ssl_mode(if is_system { "verify-full" } else { "prefer" })?;
        if is_system && mode != "verify-full" {
            return Err("`sslrootcert=system` needs `sslmode=verify-full`".into());
        }
        // As in libpq, a Unix socket has no TLS.
        let is_socket = self.get("host").is_some_and(|host| host.starts_with('/'));
        if mode == "disable" || (is_socket && self.get("hostaddr").is_none()) {
            return Ok(("disable", None));
        }
        // The driver never tries TLS under `allow`.
        if matches!(mode, "allow" | "prefer") {
            return Ok(("prefer", None));
        }
        let authority = if is_system { None } else { self.authority(variables)? };
        match (mode, &authority) {
            ("require", Some(_)) => Ok(("verify-ca", authority)),
            ("verify-ca", None) => Err("`sslmode=verify-ca` needs the authority's certificate in \
                 `sslrootcert`; for a public authority, use `sslmode=verify-full`"
                .into()),
            _ => Ok((mode, authority)),
        }
    }

    /// `ssl=true` and `requiressl=1` raise the mode to `require`, and never lower it.
    fn ssl_mode(&self, default: &'static str) -> Result<&'static str, String> {
        let mut rank = match self.0.get("sslmode") {
            Some(setting) => ssl_rank(setting)?,
            None => rank_of(default),
        };
        for setting in ["ssl", "requiressl"].iter().filter_map(|key| self.0.get(key)) {
            rank = rank.max(match setting.value.to_ascii_lowercase().as_str() {
                "true" | "1" | "on" | "yes" => rank_of("require"),
                "false" | "0" | "off" | "no" => rank_of("disable"),
                _ => ssl_rank(setting)?,
            });
        }
        Ok(SSL_MODES[rank])
    }

    /// `sslrootcert`, or else libpq's default file if it exists.
    fn authority(&self, variables: Variables) -> Result<Option<String>, String> {
        let home_file = |name: &str| {
            let path = format!("{}/.postgresql/{name}", variables("HOME")?);
            Path::new(&path).exists().then_some(path)
        };
        let given = self.0.get("sslrootcert");
        let authority = given.map(|setting| setting.value.clone());
        let Some(authority) = authority.or_else(|| home_file("root.crt")) else { return Ok(None) };
        if let Some(list) = home_file("root.crl") {
            return Err(format!("bmust cannot check the revocation list {list} (`sslcrl`)"));
        }
        // The driver takes the certificate itself in PGSSLROOTCERT.
        if is_pem(&authority) {
            return Ok(Some(authority));
        }
        let origin = given.map_or("sslrootcert", |setting| &setting.origin);
        match std::fs::read(&authority) {
            Ok(bytes) if is_pem(&String::from_utf8_lossy(&bytes)) => Ok(Some(authority)),
            Ok(_) => Err(format!("{authority} (`{origin}`) holds no certificate in PEM form")),
            Err(error) => Err(format!("cannot read {authority} (`{origin}`): {error}")),
        }
    }

    fn connect_timeout(&self) -> Result<Duration, String> {
        let Some(Setting { value, origin }) = self.0.get("connect_timeout") else {
            return Ok(DEFAULT_CONNECT_TIMEOUT);
        };
        match value.trim().parse::<i32>() {
            Ok(seconds @ 1..) => Ok(Duration::from_secs(seconds.unsigned_abs().into())),
            // To libpq this means no limit.
            Ok(_) => Ok(Duration::from_secs(u32::MAX.into())),
            Err(_) => Err(format!("the Postgres setting `{origin}` must be whole seconds")),
        }
    }

    fn name(&self) -> String {
        let host = self.get("host").or(self.get("hostaddr")).unwrap_or_default();
        let port = self.get("port").map(|port| format!(":{port}")).unwrap_or_default();
        let database = self.get("dbname").map(|name| format!("/{name}")).unwrap_or_default();
        format!("postgres://{}{port}{database}", host.replace('/', "%2F"))
    }
}

fn is_pem(text: &str) -> bool {
    text.contains("-----BEGIN CERTIFICATE-----")
}

fn rank_of(mode: &str) -> usize {
    SSL_MODES.iter().position(|&known| known == mode).expect("the mode is one of libpq's")
}

fn ssl_rank(Setting { value, origin }: &Setting) -> Result<usize, String> {
    SSL_MODES.iter().position(|mode| mode.eq_ignore_ascii_case(value)).ok_or_else(|| {
        format!("the Postgres setting `{origin}` must be one of {}", SSL_MODES.join(", "))
    })
}

/// What follows a password may be the rest of it, if it was not quoted or percent-encoded.
fn unknown(key: &str, follows_password: bool) -> String {
    let subject = if follows_password {
        "the Postgres setting after the password".to_owned()
    } else {
        format!("the Postgres setting `{}`", key.escape_debug())
    };
    format!("{subject} is unknown; correct its name, or leave it out")
}

fn unsupported(key: &str, origin: &str, values: &[&str]) -> String {
    let remedy = match key {
        "channel_binding" => {
            "leave it out, and check the server with `sslmode=verify-full` instead".to_owned()
        }
        "passfile" => "name the file in PGPASSFILE".to_owned(),
        "schema" => "write `options=-csearch_path=NAME`".to_owned(),
        "service" => "give the service's settings in --db".to_owned(),
        _ if values.is_empty() => "leave it out to connect without it".to_owned(),
        _ => format!("leave it out, or set it to {}", values.join(" or ")),
    };
    format!("bmust cannot honour the Postgres setting `{origin}` as given; {remedy}")
}

#[cfg(test)]
mod tests {
    use super::super::conninfo::parse_pairs;
    use super::*;

    const PEM: &str = "-----BEGIN CERTIFICATE-----\nAA==\n-----END CERTIFICATE-----\n";

    /// `text` holds the parameters, and in capitals the variables.
    fn server(text: &str) -> Result<Server, String> {
        let (variables, pairs): (Pairs, Pairs) =
            parse_pairs(text).unwrap().into_iter().partition(|(key, _)| *key == key.to_uppercase());
        let variables = BTreeMap::from_iter(variables);
        Server::new(pairs, &|name| variables.get(name).cloned())
    }

    fn mode(text: &str) -> String {
        format!("{:?}", server(text).unwrap().options.get_ssl_mode())
    }

    #[test]
    fn every_way_of_asking_for_tls_gets_at_least_that() {
        for (text, expected) in [
            ("host=db", "Prefer"),
            ("sslmode=allow", "Prefer"),
            ("ssl=false", "Prefer"),
            ("ssl=true", "Require"),
            ("ssl=require", "Require"),
            ("requiressl=1", "Require"),
            ("PGREQUIRESSL=1", "Require"),
            ("ssl-mode=require", "Require"),
            ("ssl=true sslmode=disable", "Require"),
            ("sslmode=verify-full ssl=true", "VerifyFull"),
            ("sslmode=verify-full ssl-mode=disable", "VerifyFull"),
            ("PGSSLMODE=verify-full ssl=true", "VerifyFull"),
            ("PGSSLMODE=require sslmode=disable", "Disable"),
            ("sslrootcert=system", "VerifyFull"),
            ("host=/run/postgresql sslmode=require", "Disable"),
            ("sslmode=require channel_binding=prefer keepalives=1", "Require"),
        ] {
            assert_eq!(mode(text), expected, "{text}");
        }
    }

    #[test]
    fn require_checks_the_authority_if_there_is_one() {
        let home = tempfile::tempdir().unwrap();
        let folder = home.path().join(".postgresql");
        let at_home = format!("sslmode=require HOME='{}'", home.path().display());
        assert_eq!(mode(&at_home), "Require");
        std::fs::create_dir(&folder).unwrap();
        std::fs::write(folder.join("root.crt"), PEM).unwrap();
        assert_eq!(mode(&at_home), "VerifyCa");
        for key in ["sslrootcert", "ssl-ca", "PGSSLROOTCERT"] {
            assert_eq!(
                mode(&format!("ssl=true {key}='{}/root.crt'", folder.display())),
                "VerifyCa"
            );
        }
        std::fs::write(folder.join("root.crl"), "").unwrap();
        assert!(server(&at_home).err().unwrap().contains("sslcrl"));
    }

    #[test]
    fn what_cannot_be_honoured_is_refused_by_name() {
        for text in [
            "channel_binding=require",
            "PGCHANNELBINDING=require",
            "gssencmode=require",
            "require_auth=scram-sha-256",
            "sslcrl=list.pem",
            "ssl_min_protocol_version=TLSv1.3",
            "sslmod=require",
            "tls=true",
            "ssl=maybe",
            "ssl-mode=required",
            "PGSSLMODE=verify_full",
            "sslmode=verify-ca",
            "sslrootcert=absent.pem sslmode=require",
            "sslrootcert=Cargo.toml sslmode=require",
            "sslrootcert=system sslmode=require",
            "host=a,b",
            "port=many",
            "connect_timeout=soon",
            "service=lab",
        ] {
            let message = server(text).err().expect(text);
            assert!(message.contains(text.split_once('=').unwrap().0), "{text}: {message}");
        }
    }

    #[test]
    fn the_driver_gets_the_address_and_the_user() {
        let Server { name, options, connect_timeout, .. } =
            server("host=db port=6432 dbname='a&b' user='m e' PGUSER=x connect_timeout=3").unwrap();
        assert_eq!(name, "postgres://db:6432/a&b");
        assert_eq!((options.get_host(), options.get_port()), ("db", 6432));
        assert_eq!((options.get_database(), options.get_username()), (Some("a&b"), "m e"));
        assert_eq!(connect_timeout, Duration::from_secs(3));
    }
}
