//! The pilot runs of importance sampling along one curve, and what they predict.
//!
//! A pilot run is stored like a chunk, so studies that share it pay for it once.

use std::collections::BTreeMap;

use bmust_phy::sampling::{Plan, Survey};

use super::ledger::{Halt, Ledger};
use crate::model::{ModelRef, SNR_DB};
use crate::parameter::Settings;

/// Pilot runs lie at the multiples of this, so that studies share them.
const SPACING_DB: f64 = Survey::NEAR_DB;
/// The multiples that every link can simulate.
const PLACES: [i32; 2] = [-13, 33];
/// A search's first pilot run lies so far above its start for each decade of the target. One that
/// lies too high still finds the waterfall, in deep fades.
const FIRST_RUN_DB_PER_DECADE: f64 = 1.5;
/// The step of the scan along a predicted curve.
const SCAN_DB: f64 = 0.05;

/// What a pilot run says of where a curve crosses a target.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Prediction {
    Unknown,
    /// Not near enough to be sure. This SNR is nearer.
    Elsewhere(f64),
    Crossing(Crossing),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Crossing {
    pub(crate) position: f64,
    /// How much lower the position is where the rate is e times the target.
    pub(crate) width: f64,
    pub(crate) trials_per_error: f64,
}

pub(crate) struct PilotRuns {
    model: ModelRef,
    /// Of the pilot runs in `surveys`, but for the SNR.
    settings: Settings,
    /// Whether an SNR takes a pilot run that was asked for earlier, where that reaches it, in place
    /// of the nearest. That saves runs, but the SNR is then shared with fewer studies.
    pub(crate) reuses: bool,
    /// By place.
    surveys: BTreeMap<i32, Result<Survey, Halt>>,
}

impl PilotRuns {
    /// None unless the settings ask for importance sampling. No optional measure is weighted.
    pub(crate) fn new(model: &ModelRef, settings: &Settings) -> Option<Self> {
        let sampling = model.importance_sampling().filter(|_| model.asked_for.is_empty())?;
        sampling.has_pilot_run(settings).then(|| Self {
            model: model.clone(),
            settings: settings.clone(),
            reuses: false,
            surveys: BTreeMap::new(),
        })
    }

    /// Where a search that would start at `start_db` should ask for its first prediction.
    pub(crate) fn first_for_search(start_db: f64, target: f64) -> f64 {
        start_db - FIRST_RUN_DB_PER_DECADE * libm::log10(target)
    }

    /// `None` where plain sampling is as good.
    pub(crate) fn plan(
        &mut self,
        point: &Settings,
        ledger: &mut Ledger,
    ) -> Result<Option<Plan>, Halt> {
        let snr_db = point.number(&SNR_DB);
        self.settings.set(&SNR_DB, snr_db);
        if self.settings != *point {
            // The curve runs along another key, and a pilot run serves only its own value of that.
            let Some(own) = Self::new(&self.model, point) else { return Ok(None) };
            *self = own;
        }
        let distance = |place: i32| (snr_db - in_db(place)).abs();
        let earlier = self.surveys.keys().copied().filter(|_| self.reuses);
        let reaching = earlier.filter(|&place| distance(place) <= Survey::REACH_DB);
        let place = reaching.min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        let place = place.unwrap_or_else(|| nearest(snr_db));
        Ok(self.survey(place, ledger)?.plan(snr_db - in_db(place)))
    }

    /// From the pilot run that is nearest to `snr_db`.
    pub(crate) fn predict(
        &mut self,
        snr_db: f64,
        target: f64,
        ledger: &mut Ledger<'_>,
    ) -> Result<Prediction, Halt> {
        let place = nearest(snr_db);
        let survey = self.survey(place, ledger)?;
        let Some(offsets) = survey.offsets_db() else {
            // It is far likelier that all blocks were lost than that none was.
            return Ok(Prediction::Elsewhere(in_db(place + 3)));
        };
        let scan = || (0..).map(|step| offsets.start() + SCAN_DB * f64::from(step));
        let offset_at = |bler: f64| {
            scan().take_while(|it| it <= offsets.end()).find(|&it| survey.bler(it) <= bler)
        };
        let Some(offset) = offset_at(target) else {
            let end = *offsets.end();
            let is_floor = survey.bler(end) > 0.5 * survey.bler(end - 2.0 * SPACING_DB);
            let further = Prediction::Elsewhere(in_db(place) + end + SPACING_DB);
            return Ok(if is_floor { Prediction::Unknown } else { further });
        };
        let width_db = offset - offset_at(target * std::f64::consts::E).unwrap_or(offset);
        // The SNRs on both sides should be within its reach too, if any pilot run's would do.
        let room = (Survey::REACH_DB - width_db).clamp(0.6 * SPACING_DB, 1.1 * Survey::NEAR_DB);
        if offset.abs() > room || width_db == 0.0 {
            return Ok(Prediction::Elsewhere(in_db(place) + offset));
        }
        let trials_per_error = survey.plan(offset).map_or(1.0 / target, |it| it.trials_per_error);
        Ok(Prediction::Crossing(Crossing {
            position: in_db(place) + offset,
            width: width_db,
            trials_per_error,
        }))
    }

    fn survey(&mut self, place: i32, ledger: &mut Ledger) -> Result<&Survey, Halt> {
        let survey = self.surveys.entry(place).or_insert_with(|| {
            self.settings.set(&SNR_DB, in_db(place));
            ledger.pilot_run(&self.model, &self.settings)
        });
        survey.as_ref().map_err(|&halt| halt)
    }
}

fn nearest(snr_db: f64) -> i32 {
    ((snr_db / SPACING_DB).round() as i32).clamp(PLACES[0], PLACES[1])
}

fn in_db(place: i32) -> f64 {
    f64::from(place) * SPACING_DB
}
