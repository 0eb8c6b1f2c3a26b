//! What `docs/architecture.md` says of the layout.

mod toy_model;
