//! Tells a Postgres user who may not create tables which grant to ask for.

use bmust_common::wire::{Error, ErrorKind};

use super::location::Engine;
use super::transaction::Transaction;

/// There is no current schema if the user may use none of those on the search path.
const CREATE_PRIVILEGE_QUERY: &str =
    "SELECT quote_ident(current_user), quote_ident(current_database()),
        quote_ident(current_schema()), current_setting('search_path')
    WHERE NOT COALESCE(has_schema_privilege(current_schema(), 'CREATE'), false)";

/// Since Postgres 15, only a database's owner may create tables in `public` by default.
pub(super) async fn require_create(tx: &mut Transaction) -> Result<(), Error> {
    if tx.engine == Engine::Sqlite {
        return Ok(());
    }
    let lacking: Option<(String, String, Option<String>, String)> =
        tx.sql(CREATE_PRIVILEGE_QUERY).first().await?;
    let Some((user, database, schema, search_path)) = lacking else { return Ok(()) };
    let (fault, grant) = match schema {
        Some(schema) => (
            format!("may not create tables in the schema {schema}"),
            format!("GRANT CREATE ON SCHEMA {schema} TO {user};"),
        ),
        None => {
            let last = search_path.rsplit(',').next().unwrap_or_default().trim();
            (
                format!("can use no schema on its search path ({search_path})"),
                format!(
                    "CREATE SCHEMA IF NOT EXISTS {last}; \
                     GRANT USAGE, CREATE ON SCHEMA {last} TO {user};"
                ),
            )
        }
    };
    let message = format!(
        "the Postgres user {user} {fault}; ask the owner of the database {database} to run this \
         in it: {grant}"
    );
    Err(Error::new(ErrorKind::Invalid, message))
}
