//! Where a command's coordinator is: behind a URL, or on a database that this process opens.

use std::path::PathBuf;

use bmust_common::wire::Control;
use bmust_coordinator::{Coordinator, Options, database_passwords};
use bmust_worker::Client;
use clap::parser::ValueSource;
use clap::{ArgMatches, Args, FromArgMatches};

use crate::failure::Failure;
use crate::input::read_text;

const MAX_CREDENTIAL_BYTES: usize = 1 << 20;

#[derive(Args)]
pub(crate) struct DatabaseArg {
    /// A SQLite file, a postgres:// URL, or libpq's 'host=HOST dbname=NAME'
    #[arg(long, env = "BMUST_DB", hide_env_values = true, default_value = "bmust.db")]
    db: String,
}

impl DatabaseArg {
    pub(crate) fn secrets(&self) -> Vec<String> {
        database_passwords(&self.db)
    }

    pub(crate) async fn open(&self, options: Options) -> Result<Coordinator, Failure> {
        Ok(Coordinator::open(&self.db, options).await?)
    }

    pub(crate) async fn open_read_only(&self) -> Result<Coordinator, Failure> {
        Ok(Coordinator::open_read_only(&self.db).await?)
    }
}

#[derive(Args)]
pub(crate) struct TokenArgs {
    /// The access token; other users can see a flag, so prefer the variable
    #[arg(long, env = "BMUST_TOKEN", hide_env_values = true)]
    token: Option<String>,
    /// A file that holds the token; it comes before --token
    #[arg(long, env = "BMUST_TOKEN_FILE", value_name = "FILE")]
    token_file: Option<PathBuf>,
}

impl TokenArgs {
    pub(crate) fn secret(&self) -> Result<Option<String>, Failure> {
        let from_file = self.token_file.as_ref().map(|path| read_text(path, MAX_CREDENTIAL_BYTES));
        let secret = from_file.transpose()?.or_else(|| self.token.clone());
        Ok(secret.map(|secret| secret.trim().to_owned()).filter(|secret| !secret.is_empty()))
    }
}

/// What a client needs besides the URL.
#[derive(Args)]
pub(crate) struct Credentials {
    #[command(flatten)]
    token: TokenArgs,
    /// The PEM certificate of a private authority, to trust for HTTPS
    #[arg(long, env = "BMUST_CA_FILE", value_name = "FILE")]
    ca_file: Option<PathBuf>,
}

impl Credentials {
    /// The token, if one is given and can be read.
    pub(crate) fn secret(&self) -> Option<String> {
        self.token.secret().ok().flatten()
    }

    pub(crate) fn client(&self, server: &str) -> Result<Client, Failure> {
        let token = self.token.secret()?.ok_or_else(|| {
            Failure::input("a server needs a token: set BMUST_TOKEN, or give --token-file")
        })?;
        let authority = self.ca_file.as_ref().map(|path| read_text(path, MAX_CREDENTIAL_BYTES));
        Ok(Client::new(server, &token, authority.transpose()?.as_deref().map(str::as_bytes))?)
    }
}

/// What a command may do to a database that it opens.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Read,
    Write,
    /// Write, and make the database if there is none.
    Create,
}

/// A command's work, which is the same on a database and over HTTP.
pub(crate) trait Operation {
    fn mode(&self) -> Mode;

    async fn run(&self, control: &impl Control) -> Result<(), Failure>;
}

#[derive(Args)]
struct Flags {
    /// The coordinator's URL, in place of a database
    #[arg(long, env = "BMUST_SERVER", hide_env_values = true, value_name = "URL")]
    server: Option<String>,
    #[command(flatten)]
    database: DatabaseArg,
    #[command(flatten)]
    credentials: Credentials,
}

/// `--server` or `--db`. A flag comes before a variable, and of two variables the server's.
pub(crate) struct Target(Flags);

impl Target {
    /// The token and the database's password, as far as they are given and can be read.
    pub(crate) fn secrets(&self) -> Vec<String> {
        self.0.credentials.secret().into_iter().chain(self.0.database.secrets()).collect()
    }

    pub(crate) async fn apply(&self, operation: &impl Operation) -> Result<(), Failure> {
        let Flags { server, database, credentials } = &self.0;
        if let Some(server) = server {
            return operation.run(&credentials.client(server)?).await;
        }
        let coordinator = match operation.mode() {
            Mode::Read => database.open_read_only().await?,
            mode => {
                database
                    .open(Options { create: mode == Mode::Create, ..Options::default() })
                    .await?
            }
        };
        let ending = operation.run(&coordinator).await;
        coordinator.close().await;
        ending
    }
}

impl FromArgMatches for Target {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let is_typed = |flag: &str| matches.value_source(flag) == Some(ValueSource::CommandLine);
        if is_typed("db") && is_typed("server") {
            let kind = clap::error::ErrorKind::ArgumentConflict;
            return Err(clap::Error::raw(kind, "give --server or --db, not both"));
        }
        let mut flags = Flags::from_arg_matches(matches)?;
        flags.server.take_if(|server| is_typed("db") || (server.is_empty() && !is_typed("server")));
        Ok(Self(flags))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|target| *self = target)
    }
}

impl Args for Target {
    fn augment_args(command: clap::Command) -> clap::Command {
        Flags::augment_args(command)
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Flags::augment_args_for_update(command)
    }
}
