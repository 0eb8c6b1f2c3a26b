//! The database schema of bmust, for SQLite and Postgres.
//!
//! A released migration never changes: to change the schema, add one at the end.

/// One step of the schema, in each dialect.
#[derive(Clone, Copy, Debug)]
pub struct Migration {
    pub sqlite: &'static str,
    pub postgres: &'static str,
}

/// All steps, in order. A database's schema version is the number that it has had.
pub const MIGRATIONS: &[Migration] = &[
    Migration {
        sqlite: include_str!("../sqlite/0001_initial.sql"),
        postgres: include_str!("../postgres/0001_initial.sql"),
    },
    Migration {
        sqlite: include_str!("../sqlite/0002_revisions_and_models.sql"),
        postgres: include_str!("../postgres/0002_revisions_and_models.sql"),
    },
];
