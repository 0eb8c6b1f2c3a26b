//! What `docs/architecture.md` says of the layout.

mod imports;
mod toy_model;
