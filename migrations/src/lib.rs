//! The database schema of bmust, for SQLite and Postgres.
