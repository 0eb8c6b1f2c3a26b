//! `bmust token`

use bmust_common::wire::{Control, NewToken, Role};
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::failure::Failure;
use crate::output::{self, JsonFlag};
use crate::target::{Mode, Operation, Target};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Make a token, and print its secret this once
    #[command(
        after_help = "Example:\n  bmust token create --role worker --label cluster > worker.token"
    )]
    Create {
        /// What the token allows
        #[arg(long, env = "BMUST_ROLE")]
        #[arg(value_parser = PossibleValuesParser::new(Role::ALL.map(Role::as_str)).try_map(|name| name.parse::<Role>()))]
        role: Role,
        /// Who or what it is for [default: the role]
        #[arg(long, env = "BMUST_LABEL")]
        label: Option<String>,
        #[command(flatten)]
        format: JsonFlag,
        #[command(flatten)]
        target: Target,
    },
    /// List the tokens that are valid
    #[command(after_help = "Example:\n  bmust token list --server http://localhost:8080")]
    List {
        #[command(flatten)]
        format: JsonFlag,
        #[command(flatten)]
        target: Target,
    },
    /// Make a token invalid
    #[command(after_help = "Example:\n  bmust token revoke 3")]
    Revoke {
        /// Its number in `bmust token list`
        id: i64,
        #[command(flatten)]
        target: Target,
    },
}

pub(crate) async fn run(args: Args) -> Result<(), Failure> {
    let (Command::Create { target, .. }
    | Command::List { target, .. }
    | Command::Revoke { target, .. }) = &args.command;
    target.apply(&args.command).await
}

impl Operation for Command {
    fn mode(&self) -> Mode {
        match self {
            Self::Create { .. } => Mode::Create,
            Self::List { .. } => Mode::Read,
            Self::Revoke { .. } => Mode::Write,
        }
    }

    async fn run(&self, control: &impl Control) -> Result<(), Failure> {
        match self {
            Self::Create { role, label, format, .. } => {
                let label = label.clone().unwrap_or_else(|| role.to_string());
                let issued = control.create_token(NewToken { role: *role, label }).await?;
                if format.json { output::json(&issued) } else { output::print(issued.secret) }
            }
            Self::List { format, .. } => {
                let tokens = control.tokens().await?;
                if format.json {
                    return output::json(&tokens);
                }
                let rows = tokens
                    .into_iter()
                    .map(|token| [token.id.to_string(), token.role.to_string(), token.label]);
                output::table(["Id", "Role", "Label"], rows)
            }
            Self::Revoke { id, .. } => {
                control.revoke_token(*id).await?;
                output::print(format!("token {id}: revoked"))
            }
        }
    }
}
