//! What `docs/architecture.md` says of the layout.

mod imports;
mod profiles;
mod toy_model;
