//! The LTE link as a model: its trials, and what each place in its tally holds.

use std::ops::Range;

use bmust_lte::{KERNEL_VERSION, Link, Sampling};

use super::parameters::{self, SNR_DB};
use crate::campaign::parameter::Parameter;
use crate::campaign::settings::Settings;
use crate::statistics::{Interval, Rate};
use crate::study::Model;
use crate::{Column, Role, Tally, VectorPath};

const ERRORS: usize = 0;
const DECODED: usize = 1;

const ERROR_WEIGHTS: usize = 0;
const ERROR_WEIGHT_SQUARES: usize = 1;
/// Over blocks, of the weight times the share of the block's bits that are wrong.
const BIT_ERROR_SHARES: usize = 2;
const BIT_ERROR_SHARE_SQUARES: usize = 3;

/// About what the pilot of importance sampling costs, in trials.
const PILOT_TRIALS: u64 = 1000;

pub(super) struct LteLink;

impl Model for LteLink {
    fn name(&self) -> &'static str {
        "lte-link"
    }

    fn kernel_version(&self) -> u32 {
        KERNEL_VERSION
    }

    fn parameters(&self) -> Vec<&'static Parameter> {
        let simulated =
            parameters::LINK.iter().copied().filter(|key| key.key != parameters::SHARE.key);
        simulated.chain([&SNR_DB]).collect()
    }

    fn seconds_per_trial(&self, settings: &Settings) -> f64 {
        parameters::config(settings).seconds_per_trial()
    }

    fn set_up_trials(&self, settings: &Settings) -> u64 {
        match parameters::config(settings).sampling {
            Sampling::Importance => PILOT_TRIALS,
            _ => 0,
        }
    }

    fn simulate(
        &self,
        settings: &Settings,
        key: [u8; 32],
        trials: Range<u64>,
        path: VectorPath,
    ) -> Result<Tally, String> {
        let mut link =
            Link::new(&parameters::config(settings), path).map_err(|error| error.to_string())?;
        let tally = link.simulate(key, trials);
        Ok(Tally {
            trials: tally.trials,
            counts: vec![tally.errors, tally.decoded],
            sums: vec![tally.weight_sum, tally.weight_squares, tally.bit_sum, tally.bit_squares],
        })
    }

    fn check(&self, settings: &Settings, tally: &Tally) -> Result<(), String> {
        let (&[errors, decoded], &[weights, weight_squares, shares, share_squares]) =
            (tally.counts.as_slice(), tally.sums.as_slice())
        else {
            return Err("a tally of the link has two counts and four sums".into());
        };
        if errors > decoded || decoded > tally.trials {
            return Err(format!("{errors} errors in {decoded} decoded of {} blocks", tally.trials));
        }
        let (errors, max_weight) = (errors as f64, parameters::describe(settings).max_weight);
        let is_within = |sum: f64, most: f64| (0.0..=most * (1.0 + 1e-6)).contains(&sum);
        let weights_fit = if max_weight == 1.0 {
            weights == errors && weight_squares == errors
        } else {
            is_within(weights, errors * max_weight)
                && is_within(weight_squares, weights * max_weight)
        };
        if weights_fit && is_within(shares, weights) && is_within(share_squares, weight_squares) {
            Ok(())
        } else {
            Err(format!("the sums {:?} cannot come from {errors} errors", tally.sums))
        }
    }
}

pub(super) fn block_errors(tally: &Tally) -> Rate {
    Rate {
        trials: tally.trials,
        errors: tally.count(ERRORS),
        weight_sum: tally.sum(ERROR_WEIGHTS),
        weight_squares: tally.sum(ERROR_WEIGHT_SQUARES),
    }
}

/// Bit errors come in bursts, so the independent trials are the blocks and not the bits.
pub(super) fn bit_errors(tally: &Tally, max_weight: f64) -> Interval {
    let blocks = block_errors(tally);
    let shares = Rate {
        weight_sum: tally.sum(BIT_ERROR_SHARES),
        weight_squares: tally.sum(BIT_ERROR_SHARE_SQUARES),
        ..blocks
    };
    shares.interval(max_weight)
}

pub(super) fn decoded_blocks(tally: &Tally) -> u64 {
    tally.count(DECODED)
}

pub(super) fn spectral_efficiency_column(role: Role) -> Column {
    Column::new(role, "spectral_efficiency", "Spectral efficiency", "bits/RE")
}
