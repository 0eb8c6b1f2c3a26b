//! Drives the link of any standard, by plain or by importance sampling.

use std::ops::Range;

use super::choices::{Cancellation, Sampling};
use super::options::Options;
use super::raw_errors::{ChannelBits, RawErrorCounter, RawErrors};
use super::refusal::Refusal;
use crate::sampling::{Cause, Importance, LayerMetrics, Plan, SampledLink, Survey};
use crate::simd::VectorPath;
use crate::trials::{Batch, Chain, LostBlock};

/// Takes each block that a [`Chain`] loses.
pub type OnLost<'a> = &'a mut dyn FnMut(LostBlock);

/// The configuration of one standard's link. [`standard_methods!`](crate::standard_methods) writes
/// the first four methods.
pub trait Standard: Clone {
    type Chain: Chain;
    /// What a range of trials gives.
    type Tally;

    fn options(&self) -> Options;

    fn set_options(&mut self, options: &Options);

    /// Checks every field that applies, and their combination.
    fn check(&self) -> Result<(), Refusal>;

    /// A guess at the CPU time of one plain trial.
    fn plain_seconds(&self) -> f64;

    fn chain(&self, path: VectorPath) -> Result<Self::Chain, Refusal>;

    /// Whether blocks are lost mostly in fades that tilting the scattered paths can make common.
    fn can_be_tilted(&self) -> bool;

    /// See [`SampledLink::prepare`].
    fn chain_for(&self, cause: Cause, path: VectorPath) -> Option<(Self::Chain, LayerMetrics)>;

    /// Runs `trials`. Trial `i` depends on nothing but the link, `key` and `i`.
    fn run(link: &mut Trials<Self>, key: [u8; 32], trials: Range<u64>) -> Self::Tally;

    /// Receives a batch's first transmission up to the counted layer's LLRs, with the draws of
    /// plain trials. Only their signs are kept, so `chain` cannot decode afterwards.
    fn channel_bits<'a>(
        chain: &'a mut Self::Chain,
        key: &[u8; 32],
        batch: Batch,
    ) -> ChannelBits<'a>;

    /// Whether it asks for importance sampling, on a link where that can help.
    fn has_pilot_run(&self) -> bool {
        let options = self.options();
        // The rating does not know of a broadcast layer that is left on the unicast one. So such a
        // link loses blocks on channels that the rating takes for good.
        let keeps_broadcast = options.sic().is_some_and(|sic| sic != Cancellation::Codeword);
        options.sampling == Sampling::Importance && !keeps_broadcast && self.can_be_tilted()
    }

    /// Makes the pilot run at this SNR, for links near it to share. With none, the survey is empty.
    fn pilot_run(&self, key: &[u8; 32], path: VectorPath) -> Result<Survey, Refusal> {
        self.check()?;
        Ok(Tilted::of(self).map(|link| Survey::run(&link, key, path)).unwrap_or_default())
    }

    /// Makes no pilot run. With no plan that suits the link, every trial is an ordinary one.
    fn simulate(
        &self,
        plan: Option<&Plan>,
        key: [u8; 32],
        trials: Range<u64>,
        path: VectorPath,
    ) -> Result<Self::Tally, Refusal> {
        Ok(Self::run(&mut Trials::with_plan(self, plan, path)?, key, trials))
    }

    /// The wrong hard decisions before decoding, in the trials that `simulate` runs with no plan.
    ///
    /// Under SIC they are taken after the broadcast layer is cancelled. A user who loses the
    /// broadcast block under codeword SIC gets no LLRs, so half of its bits count as wrong.
    fn raw_errors(
        &self,
        key: [u8; 32],
        trials: Range<u64>,
        path: VectorPath,
    ) -> Result<RawErrors, Refusal> {
        let (mut chain, mut counter) = (self.chain(path)?, RawErrorCounter::default());
        for batch in Batch::cover(trials) {
            counter.add(&Self::channel_bits(&mut chain, &key, batch), batch.lanes);
        }
        Ok(counter.total())
    }
}

/// The methods of [`Standard`] that are the same for every struct from
/// [`link_config!`](crate::link_config). It must have `validate` and `seconds_per_trial`.
#[doc(hidden)]
#[macro_export]
macro_rules! standard_methods {
    () => {
        $crate::standard_methods! {
            layer scheme alpha superposition broadcast_mcs unicast_mcs unicast_prbs snr_db
            delay_spread_ns doppler_hz antennas antenna_correlation estimation
            assumed_delay_spread_ns assumed_doppler_hz cancellation demapper iterations sampling
        }
    };
    ($($field:ident)+) => {
        fn options(&self) -> $crate::link::Options {
            $crate::link::Options { $($field: self.$field.into()),+ }
        }

        fn set_options(&mut self, options: &$crate::link::Options) {
            $(self.$field = options.$field.into();)+
        }

        fn check(&self) -> Result<(), $crate::link::Refusal> {
            Ok(self.validate()?)
        }

        fn plain_seconds(&self) -> f64 {
            self.seconds_per_trial()
        }
    };
}

/// A link that is ready to run trials.
pub enum Trials<S: Standard> {
    Plain(Box<S::Chain>),
    Weighted(Importance<S::Chain>),
}

impl<S: Standard> Trials<S> {
    /// Under importance sampling, it follows the plan of a pilot run of its own.
    pub fn new(config: &S, path: VectorPath) -> Result<Self, Refusal> {
        Self::with_plan(config, config.pilot_run(&[0; 32], path)?.plan(0.0).as_ref(), path)
    }

    pub fn with_plan(config: &S, plan: Option<&Plan>, path: VectorPath) -> Result<Self, Refusal> {
        config.check()?;
        Ok(match plan.and_then(|plan| Importance::new(&Tilted::of(config)?, plan, path)) {
            Some(importance) => Self::Weighted(importance),
            None => Self::Plain(Box::new(config.chain(path)?)),
        })
    }
}

/// A configuration that has a pilot run.
struct Tilted<'a, S>(&'a S);

impl<'a, S: Standard> Tilted<'a, S> {
    fn of(config: &'a S) -> Option<Self> {
        config.has_pilot_run().then_some(Self(config))
    }
}

impl<S: Standard> SampledLink for Tilted<'_, S> {
    type Chain = S::Chain;

    fn has_cancelled_layer(&self) -> bool {
        self.0.options().has_codeword_sic()
    }

    fn prepare(&self, cause: Cause, path: VectorPath) -> Option<(S::Chain, LayerMetrics)> {
        self.0.chain_for(cause, path)
    }

    fn plain_seconds(&self) -> f64 {
        self.0.plain_seconds()
    }
}
