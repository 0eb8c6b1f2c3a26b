//! Importance sampling on a link whose error rate is known.

use bmust_phy::channel::{AntennaCorrelation, Paths};
use bmust_phy::grid::Prbs;
use bmust_phy::lanes::IqRow;
use bmust_phy::modulation::Modulation;
use bmust_phy::propagation::Propagation;
use bmust_phy::sampling::{
    Cause, Directions, EffectiveSinr, EstimationError, Importance, LayerBudget, LayerMetrics,
    MAX_WEIGHT, Plan, Probes, SampledLink, Survey,
};
use bmust_phy::simd::{VectorPath, lanes_of};
use bmust_phy::trials::{Batch, Chain, LostBlock};
use num_complex::Complex32;

use crate::{grid_15_khz, statistics};

/// Loses a block when the gain of one resource element, over two antennas, is below a limit.
#[derive(Clone)]
struct Outage {
    correlation: f64,
    is_flat: bool,
    limit: f64,
    /// Below this, the block is lost with a cancelled layer.
    cancelled_limit: Option<f64>,
}

const FLAT: Outage = Outage { correlation: 0.0, is_flat: true, limit: 1e-3, cancelled_limit: None };

struct OutageChain {
    channel: Propagation,
    gains: std::ops::Range<f64>,
}

impl SampledLink for Outage {
    type Chain = OutageChain;

    fn has_cancelled_layer(&self) -> bool {
        self.cancelled_limit.is_some()
    }

    fn prepare(&self, cause: Cause, path: VectorPath) -> Option<(OutageChain, LayerMetrics)> {
        let gains = match (cause, self.cancelled_limit) {
            (Cause::Cancelled, Some(cancelled)) => 0.0..cancelled,
            (Cause::Own, Some(cancelled)) => cancelled..self.limit,
            _ => 0.0..self.limit,
        };
        let (taps, doppler_hz) = match self.is_flat {
            true => (&[(0.0, 0.0)][..], 0.0),
            false => (&[(0.0, 0.0), (1000.0, -2.0), (4000.0, -5.0)][..], 300.0),
        };
        let (grid, correlation) =
            (grid_15_khz(4), AntennaCorrelation::exponential(2, self.correlation));
        let (own, all) = (Prbs::adjacent(&grid, 0..2), Prbs::all(&grid));
        let truth = statistics(Paths::from_taps(None, taps), doppler_hz, 40.0);
        let channel = Propagation::new(&truth, all.clone(), correlation.clone(), path);

        let (fading, probes) = (&channel.fading, Probes::new(&own, &all, 10, 2));
        let bias = |index: usize| Complex32::new(0.01, 0.003 * index as f32);
        let bias = (0..fading.coefficients()).map(bias).collect();
        let count = if self.is_flat { 0 } else { probes.elements.len() };
        let errors = vec![EstimationError { bias, noise_gain: 0.5 }; count];
        let directions =
            Directions::new(fading, &correlation.eigenmodes(), &probes.subcarriers(), false, path);
        let metrics = LayerMetrics {
            directions: directions.with_errors(&errors),
            rating: Box::new(EffectiveSinr::new(fading, correlation, probes, errors, path)),
            budget: LayerBudget {
                signal: 1.0,
                interference: 0.0,
                noise: gains.end,
                floor: 0.0,
                modulation: Modulation::Qpsk,
                bits_per_re: 1.0,
                energy_per_gain: 1.0,
            },
            trial_seconds: self.plain_seconds(),
            max_weight: MAX_WEIGHT,
        };
        Some((OutageChain { channel, gains }, metrics))
    }

    fn plain_seconds(&self) -> f64 {
        1e-5
    }
}

impl Chain for OutageChain {
    fn payload_bits(&self) -> usize {
        1
    }

    fn coefficients(&self) -> usize {
        self.channel.coefficients.len()
    }

    fn send(
        &mut self,
        _: &[u8; 32],
        batch: Batch,
        coefficients: Option<&[IqRow]>,
        lost: &mut dyn FnMut(LostBlock),
    ) {
        self.channel.coefficients.copy_from_slice(coefficients.unwrap());
        self.channel.fade();
        for lane in lanes_of(batch.lanes) {
            let gains =
                (0..2).map(|antenna| self.channel.response.lane_gain(lane, (3, 7), antenna));
            if self.gains.contains(&gains.map(|gain| gain.norm_sqr()).sum()) {
                lost(LostBlock { trial: batch.trials[lane], wrong_bits: 1 });
            }
        }
    }

    fn finish(&mut self, _: &mut dyn FnMut(LostBlock)) {}
}

impl Outage {
    /// The gain is the sum of two exponential variables, whose means are 1 plus and minus the
    /// correlation.
    fn probability(&self) -> f64 {
        let (limit, high, low) = (self.limit, 1.0 + self.correlation, 1.0 - self.correlation);
        if high == low {
            return 1.0 - libm::exp(-limit) * (1.0 + limit);
        }
        1.0 - (high * libm::exp(-limit / high) - low * libm::exp(-limit / low)) / (high - low)
    }

    fn survey(&self) -> Survey {
        Survey::run(self, &[1; 32], VectorPath::detect())
    }

    /// Asserts that `plan` finds the probability, within 4 standard errors that are under 3% of it.
    fn assert_found(&self, plan: &Plan, trials: u64) {
        let mut run = Importance::new(self, plan, VectorPath::detect()).unwrap();
        let (tally, trials) = (run.simulate(&[3; 32], 0..trials), trials as f64);
        let (mean, expected) = (tally.weight_sum / trials, self.probability());
        let error = ((tally.weight_squares / trials - mean * mean) / trials).sqrt();
        assert!((mean - expected).abs() < 4.0 * error, "{mean} for {expected}, {error}: {plan:?}");
        assert!(error < 0.03 * expected, "error {error} for {expected}: {plan:?}");
        assert!(tally.weight_squares <= MAX_WEIGHT * tally.weight_sum);
    }
}

#[test]
fn a_deep_flat_fade_gets_its_known_probability_from_a_pilot_run_nearby() {
    let survey = FLAT.survey();
    for offset_db in [-4.0, 0.0, 1.0, 4.0] {
        let link = Outage { limit: FLAT.limit * libm::exp10(-offset_db / 10.0), ..FLAT };
        link.assert_found(&survey.plan(offset_db).unwrap(), 30_000);
        let forecast = survey.bler(offset_db) / link.probability();
        assert!((0.7..1.4).contains(&forecast), "{forecast} at {offset_db}");
    }
    assert_eq!(Survey::from_numbers(&survey.to_numbers()), Some(survey));
}

#[test]
fn causes_add_up_whether_the_cancelled_layer_matters_or_not() {
    for (cancelled, own_cause) in [(0.007, 0.0), (1e-5, 1.0)] {
        let link =
            Outage { correlation: 0.5, limit: 0.01, cancelled_limit: Some(cancelled), ..FLAT };
        let plan = link.survey().plan(0.0).unwrap();
        assert_eq!(plan.to_numbers()[2], own_cause);
        link.assert_found(&plan, 40_000);
    }
}

#[test]
fn any_plan_restores_the_true_distribution() {
    let mut random = fastrand::Rng::with_seed(8);
    for (index, limit) in [0.3, 0.6, 1.5, 1e3].repeat(3).into_iter().enumerate() {
        let correlation = [0.0, 0.5, 0.9][index % 3];
        let link = Outage { correlation, is_flat: false, limit, cancelled_limit: None };
        let mut between = |low: f64, high: f64| low + (high - low) * random.f64();
        let tilt = [between(0.0, 8.0), between(0.0, 3000.0)];
        let notch = [between(0.005, 0.2), between(-0.3, 1.0)];
        let numbers =
            [&[1e-6, 10.0, 1.0, 16.0][..], &tilt, &[1.0, 1.0, 0.0, 1.0, -4.0], &notch, &[0.0]];
        link.assert_found(&Plan::from_numbers(&numbers.concat()).unwrap(), 140_000);
    }
}

#[test]
fn common_errors_are_left_to_plain_sampling() {
    assert_eq!(Outage { limit: 3.0, ..FLAT }.survey().plan(0.0), None);
    assert_eq!(Outage { limit: 1e3, ..FLAT }.survey().offsets_db(), None);
}

#[test]
fn no_numbers_from_a_peer_cause_a_panic_or_an_impossible_tally() {
    let link = Outage { limit: 0.01, cancelled_limit: Some(0.005), ..FLAT };
    let (honest, mut random) = (link.survey().to_numbers(), fastrand::Rng::with_seed(9));
    let mut planned = 0;
    for _ in 0..300 {
        let mut numbers = honest.clone();
        for _ in 0..3 {
            let wild = [0.0, -1.0, 1e-300, 1e30, -1e30, 1e99, 3.0, f64::NAN];
            numbers[random.usize(..honest.len())] = random.choice(wild).unwrap();
        }
        let plan = Survey::from_numbers(&numbers).and_then(|it| it.plan(9.0 * random.f64() - 4.5));
        let Some(plan) = plan else { continue };
        let mut run = Importance::new(&link, &plan, VectorPath::detect()).unwrap();
        let tally = run.simulate(&[3; 32], 0..64);
        assert!((0.0..=MAX_WEIGHT * tally.errors as f64).contains(&tally.weight_sum), "{plan:?}");
        planned += 1;
    }
    assert!(planned > 50, "{planned}");
}
