//! A TOML document whose values know their place, and the errors and warnings that point there.

mod error;
mod node;
mod notation;
mod suggestion;
mod syntax;

pub use error::{CampaignError, Fault, Warning};
pub(crate) use error::{either, quoted};
pub(crate) use node::{Advice, KEY_ALIASES, usual_spelling};
pub use node::{Data, Node};
pub(crate) use notation::{plain_number, rescaled};
pub(crate) use suggestion::{closest, suggest};
pub(crate) use syntax::misread_value;
