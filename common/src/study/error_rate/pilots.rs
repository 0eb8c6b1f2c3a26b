//! The pilot runs of importance sampling along one curve, and what they forecast.
//!
//! A pilot run is a chunk like any other, so it is paid for once, whatever runs the others.

use std::collections::BTreeMap;

use bmust_phy::sampling::{Plan, Survey};

use crate::model::{ModelRef, SNR_DB, Stage};
use crate::parameter::Settings;
use crate::plan::{Halt, Ledger};

/// Pilot runs lie at the multiples of this, so that studies share them.
const SPACING_DB: f64 = Survey::NEAR_DB;
/// The multiples that every link can simulate.
const PLACES: [i32; 2] = [-13, 33];
/// The step of the scan along a forecast.
const SCAN_DB: f64 = 0.05;

/// What a pilot run says of where a curve crosses a target.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Forecast {
    Unknown,
    /// Not near enough to be sure. This SNR is nearer.
    Elsewhere(f64),
    Crossing(Crossing),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Crossing {
    pub(super) snr_db: f64,
    /// How much lower the SNR is where the BLER is e times the target.
    pub(super) width_db: f64,
    pub(super) blocks_per_error: f64,
}

#[derive(Default)]
pub(super) struct Pilots {
    /// Whether an SNR takes a pilot run that was asked for earlier, where that reaches it, in place
    /// of the nearest. That saves runs, but the SNR is then shared with fewer studies.
    pub(super) reuses: bool,
    /// By place.
    surveys: BTreeMap<i32, Result<Survey, Halt>>,
}

impl Pilots {
    /// `None` where plain sampling is as good.
    pub(super) fn plan(
        &mut self,
        snr_db: f64,
        (model, settings): (&ModelRef, &Settings),
        ledger: &mut Ledger<'_>,
    ) -> Result<Option<Plan>, Halt> {
        let distance = |place: i32| (snr_db - in_db(place)).abs();
        let earlier = self.surveys.keys().copied().filter(|_| self.reuses);
        let reaching = earlier.filter(|&place| distance(place) <= Survey::REACH_DB);
        let place = reaching.min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        let place = place.unwrap_or_else(|| nearest(snr_db));
        Ok(self.survey(place, (model, settings), ledger)?.plan(snr_db - in_db(place)))
    }

    /// From the pilot run that is nearest to `snr_db`.
    pub(super) fn forecast(
        &mut self,
        snr_db: f64,
        target: f64,
        link: (&ModelRef, &Settings),
        ledger: &mut Ledger<'_>,
    ) -> Result<Forecast, Halt> {
        let place = nearest(snr_db);
        let survey = self.survey(place, link, ledger)?;
        let Some(offsets) = survey.offsets_db() else {
            // It is far likelier that all blocks were lost than that none was.
            return Ok(Forecast::Elsewhere(in_db(place + 3)));
        };
        let scan = || (0..).map(|step| offsets.start() + SCAN_DB * f64::from(step));
        let offset_at = |bler: f64| {
            scan().take_while(|it| it <= offsets.end()).find(|&it| survey.bler(it) <= bler)
        };
        let Some(offset) = offset_at(target) else {
            let end = *offsets.end();
            let is_floor = survey.bler(end) > 0.5 * survey.bler(end - 2.0 * SPACING_DB);
            let further = Forecast::Elsewhere(in_db(place) + end + SPACING_DB);
            return Ok(if is_floor { Forecast::Unknown } else { further });
        };
        let width_db = offset - offset_at(target * std::f64::consts::E).unwrap_or(offset);
        // The SNRs on both sides should be within its reach too, if any pilot run's would do.
        let room = (Survey::REACH_DB - width_db).clamp(0.6 * SPACING_DB, 1.1 * Survey::NEAR_DB);
        if offset.abs() > room || width_db == 0.0 {
            return Ok(Forecast::Elsewhere(in_db(place) + offset));
        }
        let blocks_per_error = survey.plan(offset).map_or(1.0 / target, |it| it.trials_per_error);
        Ok(Forecast::Crossing(Crossing {
            snr_db: in_db(place) + offset,
            width_db,
            blocks_per_error,
        }))
    }

    fn survey(
        &mut self,
        place: i32,
        (model, settings): (&ModelRef, &Settings),
        ledger: &mut Ledger<'_>,
    ) -> Result<&Survey, Halt> {
        let survey = self.surveys.entry(place).or_insert_with(|| {
            let mut settings = settings.clone();
            settings.set(&SNR_DB, in_db(place));
            let mut pilot = ledger.staged(model, &settings, Stage::Pilot);
            let outcome = ledger.extend(&mut pilot, 1, 1);
            if outcome == Err(Halt::Pending) {
                ledger.remaining_cpu_seconds += pilot.point.cpu_seconds(1);
            }
            outcome.and_then(|()| Survey::from_numbers(&pilot.tally.sums).ok_or(Halt::Pending))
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
