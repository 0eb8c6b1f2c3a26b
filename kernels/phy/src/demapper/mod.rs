//! From combined symbols to soft bits: log-likelihood ratios (LLRs) in 16-bit fixed point.

mod exact;
mod fixed_point;
mod joint;
mod max_log;
mod quantiser;
mod soft_demapper;
mod symbol_canceller;

pub use quantiser::{FINE_LLR_LIMIT, LLR_LIMIT, SIGN_STEPS_PER_NAT, hard_decisions, quantise};
pub use soft_demapper::SoftDemapper;
pub use symbol_canceller::SymbolCanceller;
