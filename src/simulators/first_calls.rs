//! The first calls of a simulator: they show its outputs, its cost, and what it does with a seed.
//!
//! Each study gets one small call, and the first study two more. Larger calls and other points
//! follow only as far as [`SPARE_TIME`] reaches.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use bmust_common::code::Call;
use bmust_common::{Evidence, Point, Study, Task};
use bmust_worker::code::Reply;

use super::cost::{self, Sampled, Times};
use super::draws::{self, Calls, Flaw};
use super::probes::{self, Failed, Probes, Simulator};

const SNR_DB: &str = "snr_db";
const SPARE_TIME: Duration = Duration::from_millis(400);
/// A spare call that takes this long is ended: its point is far slower than the study's first.
const SPARE_CALL_LIMIT: Duration = Duration::from_millis(500);
/// For calls at lower SNRs, which only code with no visible draws gets.
const LOWER_SNR_TIME: Duration = Duration::from_millis(300);
/// Enough to tell a repeat from chance where errors are frequent.
const LOWER_SNR_TRIALS: u64 = 200;
/// Of each study, besides its first.
const MAX_OTHER_POINTS: usize = 8;
/// How much larger each call is than the last, while `check` measures the cost.
const GROWTH: u64 = 5;

/// How much to ask of a simulator before the campaign starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scrutiny {
    /// A call that fails is left to fail its point.
    Run,
    /// A call that fails is an error, and the cost of a batch is measured.
    Check,
}

#[derive(Default)]
pub(super) struct Examined {
    pub(super) studies: Vec<StudyResult>,
    /// The first reason of a study whose every call failed.
    pub(super) failure: Option<String>,
    /// Each with the point at which the code raised it.
    pub(super) warnings: Vec<(String, String)>,
    pub(super) is_reseeded: bool,
    pub(super) sought: BTreeSet<String>,
    pub(super) saved: BTreeSet<String>,
}

pub(super) struct StudyResult {
    pub(super) name: String,
    pub(super) sampled: Sampled,
    /// Of the outputs that are vectors.
    pub(super) lengths: BTreeMap<String, usize>,
    pub(super) flags: BTreeSet<String>,
    /// Whether there was time to compare its calls.
    pub(super) is_compared: bool,
    pub(super) flaw: Option<Flaw>,
}

/// A point, and two calls of its whole batch that differ only in their seeds.
struct Site {
    point: Point,
    calls: [Call; 2],
}

impl Site {
    fn batch(&self) -> u64 {
        self.calls[0].trials
    }

    fn call(&self, index: usize, trials: u64) -> Call {
        let mut call = self.calls[index].clone();
        call.trials = trials;
        call
    }
}

/// What is known of a study whose first call has succeeded.
struct Tried<'s> {
    study: &'s Study,
    site: Site,
    first: Reply,
    first_trials: u64,
    times: Measured,
    is_compared: bool,
    flaw: Option<Flaw>,
}

#[derive(Default)]
struct Measured {
    clock: Times,
    cpu: Times,
}

pub(super) struct FirstCalls<'a> {
    simulator: Simulator<'a>,
    scrutiny: Scrutiny,
    probes: Probes<'a>,
    /// Until one fails. Some code takes only its own `batch`, or keeps arrays of the first size.
    takes_small_calls: bool,
    /// Some call has drawn from no generator that can be seen.
    shows_no_draws: bool,
    examined: Examined,
}

impl<'a> FirstCalls<'a> {
    pub(super) fn new(simulator: Simulator<'a>, scrutiny: Scrutiny) -> Self {
        let (probes, examined) = (Probes::new(simulator), Examined::default());
        Self {
            simulator,
            scrutiny,
            probes,
            takes_small_calls: true,
            shows_no_draws: false,
            examined,
        }
    }

    /// The error is the reason why the campaign should not start.
    pub(super) fn examine<'s>(
        mut self,
        studies: impl Iterator<Item = &'s Study>,
    ) -> Result<Examined, String> {
        let mut tried: Vec<Tried<'s>> = Vec::new();
        for study in studies {
            tried.extend(self.try_study(study, tried.is_empty())?);
        }
        self.probes.note_saved_files();
        self.probes.limit = Some(SPARE_CALL_LIMIT);
        self.use_spare_time(&mut tried);
        if self.shows_no_draws {
            self.try_lower_snrs(&mut tried);
        }
        self.probes.limit = None;
        if self.scrutiny == Scrutiny::Check {
            tried.iter_mut().try_for_each(|one| self.measure(one)).map_err(|it| it.reason)?;
        }
        self.probes.end();
        let studies = tried.into_iter().map(|one| one.into_result(self.simulator)).collect();
        Ok(Examined {
            studies,
            sought: self.probes.sought,
            saved: self.probes.saved,
            ..self.examined
        })
    }

    fn try_study<'s>(
        &mut self,
        study: &'s Study,
        is_first: bool,
    ) -> Result<Option<Tried<'s>>, String> {
        let mut failure = None;
        for site in sites(study.tasks()) {
            let mut times = Measured::default();
            let mut outcome = self.try_site(&site, is_first, &mut times);
            if self.takes_small_calls
                && outcome.as_ref().is_err_and(|it| !it.is_final)
                && self.first_size(&site) < site.batch()
            {
                self.give_up_small_calls();
                times = Measured::default();
                outcome = self.try_site(&site, is_first, &mut times);
            }
            match outcome {
                Ok((first, flaw)) => {
                    let rates =
                        study.user_model().map_or(Ok(()), |it| it.check_rates(&first.outputs));
                    rates.map_err(|reason| format!("at {}: {reason}", site.point))?;
                    // Only calls that are always made may decide this, since it renames the points.
                    self.examined.is_reseeded |= first.remarks.is_reseeded;
                    return Ok(Some(Tried {
                        study,
                        first_trials: self.first_size(&site),
                        site,
                        first,
                        times,
                        is_compared: is_first,
                        flaw,
                    }));
                }
                Err(failed) if failed.is_final || self.scrutiny == Scrutiny::Check => {
                    return Err(failed.reason);
                }
                Err(failed) => _ = failure.get_or_insert(failed.reason),
            }
        }
        self.examined.failure = self.examined.failure.take().or(failure);
        Ok(None)
    }

    fn first_size(&self, site: &Site) -> u64 {
        if self.takes_small_calls { cost::first_size(site.batch()) } else { site.batch() }
    }

    fn give_up_small_calls(&mut self) {
        self.takes_small_calls = false;
        self.probes.end();
    }

    fn try_site(
        &mut self,
        site: &Site,
        compares: bool,
        times: &mut Measured,
    ) -> Result<(Reply, Option<Flaw>), Failed> {
        let trials = self.first_size(site);
        if !compares {
            return Ok((self.call(site, &site.call(0, trials), None, times)?.0, None));
        }
        if self.scrutiny == Scrutiny::Check {
            probes::announce(&site.point, &site.call(0, trials));
        }
        self.compare(site, trials, times)
    }

    /// Makes the three calls that [`Calls`] judges, and returns the first.
    fn compare(
        &mut self,
        site: &Site,
        trials: u64,
        times: &mut Measured,
    ) -> Result<(Reply, Option<Flaw>), Failed> {
        let [one, other] = [0, 1].map(|index| site.call(index, trials));
        // After a failure, the code may be one that cannot run twice at the same time.
        let beside = Some(&other).filter(|_| self.takes_small_calls);
        let (first, elsewhere) = self.call(site, &one, beside, times)?;
        let second = match self.call(site, &other, None, times) {
            Ok((second, _)) => second,
            Err(failed) if trials < site.batch() => return Err(failed),
            Err(_) => return Ok((first, None)),
        };
        let elsewhere = if beside.is_some() { elsewhere } else { self.probes.call_second(&other) };
        self.shows_no_draws |= second.remarks.streams.as_ref().is_none_or(BTreeSet::is_empty);
        let calls = Calls { trials, first, second, elsewhere };
        let resized = |trials| {
            let reply = self.probes.call(&site.point, &site.call(0, trials), None).0;
            reply.ok().map(|(reply, _)| reply)
        };
        let flaw = calls.flaw(resized);
        Ok((calls.first, flaw))
    }

    /// Also returns the reply to `beside`, from the second process.
    fn call(
        &mut self,
        site: &Site,
        call: &Call,
        beside: Option<&Call>,
        times: &mut Measured,
    ) -> Result<(Reply, Option<Reply>), Failed> {
        let (reply, elsewhere) = self.probes.call(&site.point, call, beside);
        let (reply, elapsed) = reply?;
        // A run learns the names from any reply, and leaves bad values to fail their point.
        let is_whole = call.trials == site.batch();
        if let Err(reason) = self.simulator.model.check_values(call, &reply.outputs)
            && (self.scrutiny == Scrutiny::Check || !is_whole || reply.outputs.is_empty())
        {
            return Err(Failed { reason: format!("at {}: {reason}", site.point), is_final: false });
        }
        times.clock.add(call.trials, elapsed.as_secs_f64());
        times.cpu.add(call.trials, reply.cpu_seconds);
        // A small call may warn only because it is small, of the mean of no errors, say.
        let raised = reply.remarks.warnings.iter().filter(|_| is_whole);
        for text in reply.remarks.load_warnings.iter().chain(raised) {
            self.examined.warnings.push((site.point.to_string(), text.clone()));
        }
        Ok((reply, elsewhere))
    }

    /// It ends at the first call that fails: a worker will meet that failure, and report it.
    fn use_spare_time(&mut self, tried: &mut [Tried<'_>]) -> Option<()> {
        let end = Instant::now() + SPARE_TIME;
        for one in tried.iter_mut() {
            while let Some(trials) = self.affordable_size(one, end)
                && (!one.is_compared
                    || trials >= one.site.batch().min(2 * one.times.clock.largest().0))
                && (!one.is_compared || one.times.clock.largest().0 < one.site.batch())
            {
                let (_, flaw) = self.compare(&one.site, trials, &mut one.times).ok()?;
                (one.is_compared, one.flaw) = (true, one.flaw.or(flaw));
            }
        }
        for one in tried.iter_mut() {
            self.affordable_size(one, end)?;
            for site in other_sites(one.study) {
                let trials = self.affordable_size(one, end)?.min(site.batch());
                if site.point != one.site.point {
                    let (_, flaw) = self.compare(&site, trials, &mut Measured::default()).ok()?;
                    one.flaw = one.flaw.or(flaw);
                }
            }
        }
        Some(())
    }

    /// No study asks for these SNRs, so what the code raises or looks for there does not count.
    fn try_lower_snrs(&mut self, tried: &mut [Tried<'_>]) {
        let (end, sought) = (Instant::now() + LOWER_SNR_TIME, self.probes.sought.clone());
        let is_open = |it: &&mut Tried| it.flaw.is_none() && it.first.outputs.contains_key("error");
        for Tried { site, times, flaw, .. } in tried.iter_mut().filter(is_open) {
            let Some(snr_db) = site.calls[0].arguments.get(SNR_DB).and_then(|it| it.as_f64())
            else {
                continue;
            };
            let trials =
                cost::size_up_to(site.batch(), LOWER_SNR_TRIALS).max(self.first_size(site));
            *flaw = draws::flaw_below(snr_db, |index, snr_db| {
                let left = end.saturating_duration_since(Instant::now()).as_secs_f64();
                if times.clock.at(trials) >= left || !self.probes.are_ready() {
                    return None;
                }
                let mut call = site.call(index, trials);
                call.arguments.insert(SNR_DB.into(), snr_db.into());
                Some(self.probes.call(&site.point, &call, None).0.ok()?.0)
            });
        }
        self.probes.sought = sought;
    }

    /// The largest call of which three fit in before `end`, unless that is smaller than the last.
    fn affordable_size(&mut self, tried: &Tried<'_>, end: Instant) -> Option<u64> {
        let (trials, seconds) = tried.times.clock.largest();
        let left = end.saturating_duration_since(Instant::now()).as_secs_f64();
        let limit = (trials as f64 * left / (3.0 * seconds)) as u64;
        let size = cost::size_up_to(tried.site.batch(), limit).max(trials);
        (limit >= trials && self.probes.are_ready()).then_some(size)
    }

    /// Makes ever larger calls, until one shows what a whole batch costs.
    fn measure(&mut self, tried: &mut Tried<'_>) -> Result<(), Failed> {
        let Tried { site, times, .. } = tried;
        while times.clock.largest().0 < site.batch() && !times.clock.is_telling() {
            let (last, seconds) = times.clock.largest();
            let is_slow = seconds > 1.0 && last > self.first_size(site);
            if is_slow {
                break;
            }
            let larger =
                cost::size_up_to(site.batch(), GROWTH * last).max(2 * last).min(site.batch());
            let trials = larger.max(self.first_size(site));
            match self.call(site, &site.call(0, trials), None, times) {
                Err(failed) if failed.is_final || !self.takes_small_calls => return Err(failed),
                Err(_) => self.give_up_small_calls(),
                Ok(_) => {}
            }
        }
        Ok(())
    }
}

impl Tried<'_> {
    fn into_result(self, simulator: Simulator<'_>) -> StudyResult {
        let (trials, batch) = (self.site.batch(), simulator.model.batch);
        let (seconds, cpu_seconds) = (self.times.clock.at(trials), self.times.cpu.at(trials));
        let lengths =
            simulator.model.lengths(&self.site.call(0, self.first_trials), &self.first.outputs);
        let values: usize = self.first.outputs.values().map(Vec::len).sum();
        let values_per_trial = values as u64 / self.first_trials;
        let sampled = Sampled {
            model: simulator.model.name.clone(),
            outputs: self.first.outputs.into_keys().collect(),
            trials,
            tried_trials: self.times.clock.largest().0,
            cpu_seconds,
            seconds,
            advised_batch: cost::advised_batch(
                batch,
                self.times.clock.at(batch),
                self.times.cpu.at(batch),
                values_per_trial,
            ),
            software: self.first.software,
            nominal_seconds: self.site.point.cpu_seconds(trials),
        };
        StudyResult {
            name: self.study.name.clone(),
            sampled,
            lengths: lengths.unwrap_or_default(),
            flags: self.first.flags,
            is_compared: self.is_compared,
            flaw: self.flaw,
        }
    }
}

/// The points that these tasks start with.
fn sites(tasks: impl IntoIterator<Item = Task>) -> impl Iterator<Item = Site> {
    let spans = tasks.into_iter().flat_map(|task| task.advance(&Evidence::new()).wanted);
    spans.filter_map(|span| {
        let first = span.point.calls(span.trials).next()?;
        let second = span.point.calls(first.trials..2 * first.trials).next()?;
        Some(Site { point: span.point, calls: [first, second] })
    })
}

/// Some points from all over a study, from its end backwards.
fn other_sites(study: &Study) -> Vec<Site> {
    fn spread<T>(items: Vec<T>) -> impl Iterator<Item = T> {
        let step = items.len().div_ceil(MAX_OTHER_POINTS).max(1);
        items.into_iter().rev().step_by(step)
    }
    let mut tasks: Vec<Task> = spread(study.tasks()).collect();
    tasks.reverse();
    spread(sites(tasks).collect()).collect()
}
