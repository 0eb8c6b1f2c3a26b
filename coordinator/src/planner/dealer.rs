//! Deals chunks round the workers that are asking at one moment.

use std::collections::{HashSet, VecDeque};

use bmust_common::wire::{ChunkId, LeaseRequest, MAX_CHUNKS_PER_CALL, WorkerId};

use super::{History, Worker};
use crate::ids::ChunkKey;

/// A chunk that can be leased.
#[derive(Clone, Debug)]
pub(crate) struct Offer {
    pub(crate) key: ChunkKey,
    pub(crate) chunk: ChunkId,
    pub(crate) estimated_seconds: f64,
    /// The workers that hold the chunk, or whose result is to be checked.
    pub(crate) barred: Vec<WorkerId>,
    /// Only of a troubled chunk.
    pub(crate) history: Option<History>,
}

/// One lease request, and what it has been dealt.
#[derive(Debug)]
pub(crate) struct Claim {
    pub(crate) worker: Worker,
    pub(crate) dealt: Vec<Offer>,
    /// The leases that the worker had before.
    pub(crate) held: u64,
    pub(crate) holds_troubled: bool,
    chunks: usize,
    seconds_left: f64,
}

impl Claim {
    pub(crate) fn new(worker: Worker, request: &LeaseRequest) -> Self {
        let (chunks, seconds_left) = (request.chunks as usize, request.cpu_seconds);
        Self { worker, dealt: Vec::new(), held: 0, holds_troubled: false, chunks, seconds_left }
    }

    fn is_hungry(&self) -> bool {
        let count = self.dealt.len();
        count < MAX_CHUNKS_PER_CALL && (count < self.chunks || self.seconds_left > 0.0)
    }

    fn has_idle_thread(&self) -> bool {
        self.held + (self.dealt.len() as u64) < self.worker.threads
    }

    fn can_take(&self, offer: &Offer, lease_ms: i64) -> bool {
        // One suspect at a time, so that a death points at one chunk.
        let is_fit = |history: &History| {
            history.allows(&self.worker, lease_ms) && !(history.is_suspect() && self.holds_troubled)
        };
        !offer.barred.contains(&self.worker.id) && offer.history.as_ref().is_none_or(is_fit)
    }
}

#[derive(Debug)]
pub(crate) struct Dealer {
    pub(crate) claims: Vec<Claim>,
    /// Indices of claims, in the order of their turns.
    hungry: VecDeque<usize>,
    dealt: HashSet<ChunkKey>,
    is_for_idle_threads: bool,
    lease_ms: i64,
}

impl Dealer {
    pub(crate) fn new(claims: Vec<Claim>, lease_ms: i64) -> Self {
        let hungry = (0..claims.len()).filter(|&index| claims[index].is_hungry()).collect();
        Self { claims, hungry, dealt: HashSet::new(), is_for_idle_threads: false, lease_ms }
    }

    pub(crate) fn is_done(&self) -> bool {
        self.hungry.is_empty()
    }

    /// At least this many more chunks are wanted.
    pub(crate) fn demand(&self) -> usize {
        let shortfall = |claim: &Claim| claim.chunks.saturating_sub(claim.dealt.len()).max(1);
        self.hungry.iter().map(|&index| shortfall(&self.claims[index])).sum()
    }

    /// From now on, only a thread that would otherwise stand idle gets a chunk.
    pub(crate) fn serve_idle_threads_only(&mut self) {
        self.is_for_idle_threads = true;
        self.hungry.retain(|&index| self.claims[index].has_idle_thread());
    }

    /// Gives the chunk to the next claim that can take it, if there is one.
    pub(crate) fn deal(&mut self, offer: Offer) -> bool {
        let taker = self
            .hungry
            .iter()
            .position(|&index| self.claims[index].can_take(&offer, self.lease_ms));
        let taker = taker.filter(|_| self.dealt.insert(offer.key));
        let Some(index) = taker.and_then(|place| self.hungry.remove(place)) else { return false };
        let claim = &mut self.claims[index];
        claim.seconds_left -= offer.estimated_seconds;
        claim.holds_troubled |= offer.history.is_some();
        claim.dealt.push(offer);
        if claim.is_hungry() && (claim.has_idle_thread() || !self.is_for_idle_threads) {
            self.hungry.push_back(index);
        }
        true
    }
}
