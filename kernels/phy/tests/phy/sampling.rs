//! The importance sampler on a link whose error rate is known.

use bmust_phy::channel::{AntennaCorrelation, Paths};
use bmust_phy::grid::Prbs;
use bmust_phy::lanes::IqRow;
use bmust_phy::modulation::Modulation;
use bmust_phy::propagation::Propagation;
use bmust_phy::sampling::{
    EffectiveSinr, Energy, LayerBudget, LayerMetrics, MAX_WEIGHT, PilotRun, Sampler,
};
use bmust_phy::simd::{VectorPath, lanes_of};
use bmust_phy::trials::{Batch, Chain, LostBlock};

use crate::{grid_15_khz, statistics};

/// Loses a block when the gain of a flat channel, over two antennas, is below a limit.
struct Outage {
    channel: Propagation,
    correlation: AntennaCorrelation,
    limit: f64,
}

impl Outage {
    fn new(correlation: &AntennaCorrelation, limit: f64) -> Self {
        let flat = statistics(Paths::from_taps(None, &[(0.0, 0.0)]), 0.0, 10.0);
        let channel = Propagation::new(
            &flat,
            Prbs::all(&grid_15_khz(1)),
            correlation.clone(),
            VectorPath::detect(),
        );
        Self { channel, correlation: correlation.clone(), limit }
    }

    fn pilot_run(&mut self) -> Option<PilotRun> {
        let (path, fading) = (VectorPath::detect(), &self.channel.fading);
        let budget = LayerBudget {
            signal: 1.0,
            interference: 0.0,
            noise: self.limit,
            modulation: Modulation::Qpsk,
            bits_per_re: 1.0,
        };
        let metrics = LayerMetrics {
            energy: Energy::new(fading, &self.correlation.eigenmodes(), &[0], path),
            rating: Box::new(EffectiveSinr::new(
                budget,
                fading,
                self.correlation.clone(),
                &[(0, 0)],
                path,
            )),
        };
        PilotRun::new(self, metrics, path)
    }
}

impl Chain for Outage {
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
                (0..2).map(|antenna| self.channel.response.lane_gain(lane, (0, 0), antenna));
            if gains.map(|gain| gain.norm_sqr()).sum::<f64>() < self.limit {
                lost(LostBlock { trial: batch.trials[lane], wrong_bits: 1 });
            }
        }
    }

    fn finish(&mut self, _: &mut dyn FnMut(LostBlock)) {}
}

/// Asserts that the sampler finds `expected`, within 4 standard errors that are under 3% of it.
fn assert_outage(sampler: &mut Sampler, link: &mut Outage, expected: f64) {
    const TRIALS: f64 = 240_000.0;
    let tally = sampler.simulate(link, &[3; 32], 0..TRIALS as u64);
    let mean = tally.weight_sum / TRIALS;
    let error = ((tally.weight_squares / TRIALS - mean * mean) / TRIALS).sqrt();
    assert!((mean - expected).abs() < 4.0 * error, "{mean} for {expected}, error {error}");
    assert!(error < 0.03 * expected, "error {error} for {expected}");
    assert!(tally.weight_squares <= MAX_WEIGHT * tally.weight_sum);
}

#[test]
fn a_deep_flat_fade_gets_its_known_probability() {
    let limit = 1e-3;
    let mut link = Outage::new(&AntennaCorrelation::exponential(2, 0.0), limit);
    let mut sampler =
        Sampler::new(link.pilot_run().unwrap(), || None, 2, VectorPath::detect()).unwrap();
    // The gain of two Rayleigh antennas follows the gamma law of shape 2.
    assert_outage(&mut sampler, &mut link, 1.0 - libm::exp(-limit) * (1.0 + limit));
}

#[test]
fn weights_restore_the_true_distribution_when_two_layers_are_tilted() {
    for correlation in [
        AntennaCorrelation::exponential(2, 0.5),
        AntennaCorrelation::from_matrix(2, |a, b| if a == b { 1.0 } else { 0.5 }),
    ] {
        let pilot_run = |limit| Outage::new(&correlation, limit).pilot_run();
        let mut sampler =
            Sampler::new(pilot_run(0.05).unwrap(), || pilot_run(0.1), 2, VectorPath::detect())
                .unwrap();
        for limit in [0.05, 0.1, 2.0, 100.0] {
            // The gain is the sum of two exponential variables, with the means 1.5 and 0.5.
            let expected = 1.0 - 1.5 * libm::exp(-limit / 1.5) + 0.5 * libm::exp(-limit / 0.5);
            assert_outage(&mut sampler, &mut Outage::new(&correlation, limit), expected);
        }
    }
}

#[test]
fn common_errors_are_left_to_plain_sampling() {
    let run = Outage::new(&AntennaCorrelation::exponential(2, 0.0), 1.0).pilot_run().unwrap();
    assert!(Sampler::new(run, || None, 2, VectorPath::detect()).is_none());
}
