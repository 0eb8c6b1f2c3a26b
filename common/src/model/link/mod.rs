//! What the links of all standards share as models. A standard implements [`Link`].

pub(super) mod keys;
pub(super) mod measures;
pub(super) mod taps;
pub(super) mod warnings;

use bmust_phy::link::{Refusal, Standard};
use bmust_phy::sampling::Survey;
use bmust_phy::simd::VectorPath;

use self::measures::{RAW_BER, RAW_ERRORS};
use super::interface::{ImportanceSampling, Model, Restatement, Trials};
use super::snr::SNR_DB;
use crate::measure::{Cells, Measure, Measured, PointRow, Quantity, Recorder};
use crate::parameter::{Conflict, Parameter, Settings};

/// How far above Shannon's limit a search starts.
pub(super) const START_MARGIN_DB: f64 = 5.0;

/// What one standard adds. An item with the name of one of [`Model`] has its meaning.
pub(super) trait Link: Send + Sync {
    type Config: Standard;

    const NAME: &str;
    const VERSION: u32;
    const PARAMETERS: &[Parameter<'_>];
    const MEASURES: &[Measure<'_>];
    const PROPERTIES: &[Quantity<'_>];
    const SEARCH_AXES: &[&str];
    /// The most times that it can send a block: the length of its vectors.
    const TRANSMISSIONS: usize = 1;

    fn config(settings: &Settings) -> Self::Config;

    fn record(tally: &<Self::Config as Standard>::Tally, recorder: &mut Recorder);

    fn is_consistent(measured: &dyn Measured) -> bool;

    /// `snr_db` is the highest of the settings; a search has none.
    fn warnings(settings: &Settings, snr_db: Option<f64>) -> Vec<Conflict>;

    fn properties(settings: &Settings) -> Cells;

    fn payload_bits_per_re(config: &Self::Config) -> Option<f64>;

    fn start_snr_db(settings: &Settings) -> f64;

    fn expected_snr_db(_settings: &Settings, _bler: f64) -> Option<f64> {
        None
    }

    fn conflict(refusal: impl Into<Refusal>) -> Conflict {
        let Refusal { keys, reason, remedy } = refusal.into();
        Conflict { keys, reason, remedy }
    }
}

impl<L: Link> Model for L {
    fn name(&self) -> &str {
        L::NAME
    }

    fn version(&self) -> u32 {
        L::VERSION
    }

    fn parameters(&self) -> Vec<Parameter<'_>> {
        L::PARAMETERS.to_vec()
    }

    fn measures(&self) -> Vec<Measure<'_>> {
        L::MEASURES.to_vec()
    }

    fn length(&self, _: &Settings, measure: &Measure) -> usize {
        measure.quantity.along.map_or(1, |_| L::TRANSMISSIONS)
    }

    fn seconds_per_trial(&self, settings: &Settings) -> f64 {
        L::config(settings).plain_seconds()
    }

    fn simulate(&self, trials: Trials, recorder: &mut Recorder) -> Result<(), String> {
        let Trials { settings, plan, key, range, path, .. } = trials;
        let (config, refused) = (L::config(settings), |refusal: Refusal| refusal.to_string());
        if recorder.wants(&RAW_BER) {
            let raw = config.raw_errors(key, range.clone(), path).map_err(refused)?;
            recorder.sums(&RAW_ERRORS, 0, &[raw.blocks], &[raw.blocks as f64; 2]);
            recorder.sums(&RAW_BER, 0, &[], &[raw.sum, raw.squares]);
        }
        L::record(&config.simulate(plan, key, range, path).map_err(refused)?, recorder);
        Ok(())
    }

    fn check(&self, settings: &Settings) -> Result<(), Conflict> {
        L::config(settings).check().map_err(L::conflict)
    }

    fn warnings(&self, settings: &Settings) -> Vec<Conflict> {
        <L as Link>::warnings(settings, settings.numbers(&SNR_DB).into_iter().reduce(f64::max))
    }

    fn is_consistent(&self, measured: &dyn Measured) -> bool {
        <L as Link>::is_consistent(measured)
    }

    fn properties(&self) -> Vec<Quantity<'_>> {
        L::PROPERTIES.to_vec()
    }

    fn rows(&self, settings: &Settings) -> Vec<PointRow<'_>> {
        vec![PointRow::new(<L as Link>::properties(settings))]
    }

    fn axes(&self) -> &[&str] {
        &["snr_db", "alpha", "unicast_mcs", "broadcast_mcs"]
    }

    fn search_axes(&self) -> &[&str] {
        L::SEARCH_AXES
    }

    fn search_start(&self, settings: &Settings) -> f64 {
        L::start_snr_db(settings)
    }

    fn expected_crossing(&self, settings: &Settings, target: f64) -> Option<f64> {
        L::expected_snr_db(settings, target)
    }

    fn restatement(&self, key: &str) -> Option<Restatement> {
        (key == SNR_DB.key).then_some(Restatement {
            given: Quantity::exact("ebn0_db", "Eb/N0", "dB").detail(),
            found: Quantity::estimate("ebn0_db", "Required Eb/N0", "dB")
                .with_bounds_before("_db")
                .detail(),
            offset: |settings| {
                let config = L::config(settings);
                let bits_per_re = L::payload_bits_per_re(&config).unwrap_or(f64::NAN);
                10.0 * libm::log10(config.options().power_share() / bits_per_re)
            },
        })
    }

    fn importance_sampling(&self) -> Option<&dyn ImportanceSampling> {
        Some(self)
    }
}

impl<L: Link> ImportanceSampling for L {
    fn has_pilot_run(&self, settings: &Settings) -> bool {
        L::config(settings).has_pilot_run()
    }

    fn pilot_run(
        &self,
        settings: &Settings,
        key: [u8; 32],
        path: VectorPath,
    ) -> Result<Survey, String> {
        L::config(settings).pilot_run(&key, path).map_err(|refusal| refusal.to_string())
    }

    fn turn_off(&self, settings: &mut Settings) {
        settings.unset(&keys::SAMPLING);
    }
}
