//! The rules for scheduling chunks and for giving up on them. They do no I/O: the store gives
//! them facts and carries out what they decide.

mod assignment;
mod fair_share;
mod history;
mod pool;
mod rules;
mod worker;

pub(crate) use self::assignment::{Assigner, Candidate, Request};
pub(crate) use self::fair_share::FairShare;
pub(crate) use self::history::{FailedAttempt, History, MAX_FAILURES};
pub(crate) use self::pool::Pool;
pub(crate) use self::rules::{LAST_TURN, is_audited, late_after_ms, replay_interval_seconds, turn};
pub(crate) use self::worker::Worker;
