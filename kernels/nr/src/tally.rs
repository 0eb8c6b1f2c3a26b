//! What a run of trials gives.

use crate::config::limits::TRANSMISSIONS;

/// Some trials and their weights. A trial's weight is 1 under plain sampling.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Weighted {
    pub count: u64,
    /// Divided by all trials, it estimates the probability of being among these.
    pub sum: f64,
    pub squares: f64,
}

impl Weighted {
    fn add(&mut self, weight: f64) {
        self.count += 1;
        self.sum += weight;
        self.squares += weight * weight;
    }
}

/// Counts and sums over a range of trials. A trial is one transport block, with its
/// retransmissions.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LinkTally {
    pub trials: u64,
    /// The blocks that went through the receiver and were right after 1, 2, 3 or 4 transmissions.
    pub delivered: [Weighted; TRANSMISSIONS],
    /// Those that were given up after so many. Before the last, that is a wrong block that passed
    /// its CRC.
    pub lost: [Weighted; TRANSMISSIONS],
    /// The lost blocks again, each with its weight times the share of its payload that is wrong.
    pub wrong_bits: Weighted,
    /// See [`bmust_phy::trials::Tally::assumed_floor`].
    #[doc(hidden)]
    pub assumed_floor: [f64; 2],
}

impl LinkTally {
    /// The blocks that are not yet right after `transmissions`.
    pub fn errors_after(&self, transmissions: usize) -> Weighted {
        let parts = self.delivered.iter().skip(transmissions).chain(&self.lost);
        parts.fold(Weighted::default(), |all, part| Weighted {
            count: all.count.saturating_add(part.count),
            sum: all.sum + part.sum,
            squares: all.squares + part.squares,
        })
    }

    /// The blocks that are never delivered.
    pub fn errors(&self) -> Weighted {
        self.errors_after(TRANSMISSIONS)
    }

    pub(crate) fn add(&mut self, result: HarqResult, weight: f64, payload_bits: usize) {
        let Some(wrong_bits) = result.wrong_bits else {
            return self.delivered[result.retransmissions].add(weight);
        };
        self.lost[result.retransmissions].add(weight);
        self.wrong_bits.add(weight * f64::from(wrong_bits) / payload_bits as f64);
    }
}

/// What became of one block, after all its transmissions.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct HarqResult {
    pub(crate) retransmissions: usize,
    /// Of the payload, if the block is lost.
    pub(crate) wrong_bits: Option<u32>,
}
