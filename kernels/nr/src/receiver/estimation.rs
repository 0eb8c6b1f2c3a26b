//! Channel estimation from the DM-RS. The precoder changes between bundles, so no filter spans two.

use std::ops::Range;

use bmust_phy::channel::{Paths, Response, Statistics};
use bmust_phy::estimation::{Estimator, PilotGains, WienerAssumptions, interpolation_error};
use bmust_phy::grid::{Element, Pilots, Prbs};
use bmust_phy::lanes::{Lanes, on_lanes};
use bmust_phy::ofdm::EffectiveChannel;
use bmust_phy::propagation::Samples;
use bmust_phy::random::Generator;
use bmust_phy::sampling::EstimationError;
use bmust_phy::simd::{LANES, VectorPath};
use num_complex::Complex32;

use super::Signal;
use crate::config::{Estimation, LinkConfig};
use crate::dmrs::PILOTS_PER_PRB;
use crate::numerology::PRB_SUBCARRIERS;
use crate::slot::Slot;

/// The Wiener filter takes a wider bundle in equal windows of at most so many resource blocks.
const MAX_WINDOW_PRBS: usize = 10;

pub(super) struct DmrsEstimator {
    path: VectorPath,
    pub(super) estimator: Estimator,
    /// The mean squared error, if the estimator does not give its own for each resource element.
    pub(super) mean_error: f64,
    prbs: Range<usize>,
    streams: usize,
    /// Of the noise on a pilot, once that is scaled to unit power.
    noise_amplitude: f32,
    /// The power of the DM-RS over that of the data.
    boost: f32,
    gains: PilotGains,
    /// By receive antenna.
    samples: Vec<Samples>,
}

impl DmrsEstimator {
    /// `None` under perfect CSI.
    pub(super) fn new(config: &LinkConfig, slot: &Slot, path: VectorPath) -> Option<Self> {
        let Slot { grid, pilots, .. } = slot;
        let (prbs, bundles) = (Prbs::adjacent(grid, config.simulated_prbs()), config.bundles());
        let windows =
            |bundle: &Range<usize>| Prbs::adjacent(grid, bundle.clone()).windows(MAX_WINDOW_PRBS);
        let windows: Vec<_> = bundles.iter().flat_map(windows).collect();
        let widest = Prbs::adjacent(grid, windows.iter().max_by_key(|it| it.len())?.clone());
        let channel = EffectiveChannel::new(&pilot_statistics(config), grid);

        let (estimator, mean_error) = match config.estimation {
            Estimation::Ideal => return None,
            Estimation::Linear => (
                Estimator::linear_within(pilots, &prbs, &bundles, config.antennas),
                interpolation_error(&channel.statistics, pilots, &widest, path),
            ),
            Estimation::Lmmse => {
                let assumed = assumptions(config, &channel, pilots, &widest, path);
                (Estimator::wiener(&assumed, pilots, &prbs, &windows, config.antennas), 0.0)
            }
        };
        Some(Self {
            path,
            estimator,
            mean_error,
            prbs: prbs.span(),
            streams: config.streams,
            noise_amplitude: channel.thermal_noise.sqrt() as f32,
            boost: config.dmrs_cdm_groups as f32,
            gains: PilotGains::new(pilots, prbs.span().end, config.antennas),
            samples: vec![Samples::default(); config.antennas],
        })
    }

    /// Its misses at the probes, if the noise had this variance.
    pub(super) fn misses(
        &mut self,
        Signal { slot, transmitter, channel }: Signal<'_>,
        probes: &[Element],
        (noise, variance): (&mut Generator, f32),
    ) -> Vec<[Complex32; LANES]> {
        let true_amplitude =
            std::mem::replace(&mut self.noise_amplitude, (variance / self.boost).sqrt());
        self.update(slot, &transmitter.dmrs, &channel.response, noise);
        self.noise_amplitude = true_amplitude;
        let responses = [self.estimator.estimate(), &channel.response];
        EstimationError::misses(responses, probes, self.prbs.start * PRB_SUBCARRIERS)
    }

    /// Receives a slot's DM-RS, of which port 1000 `sent` these values, and estimates from them.
    pub(super) fn update(
        &mut self,
        slot: &Slot,
        sent: &[Complex32],
        truth: &Response,
        noise: &mut Generator,
    ) {
        for prb in self.prbs.clone() {
            let firsts = slot.pilots.numbers(&(prb..prb + 1)).step_by(PILOTS_PER_PRB);
            for (run, first) in slot.pilot_runs(prb).zip(firsts) {
                let (sent, truth) = (&sent[first..][..PILOTS_PER_PRB], truth.symbol(run.symbol));
                for (antenna, samples) in self.samples.iter_mut().enumerate() {
                    noise.fill_gaussian(&mut samples[..PILOTS_PER_PRB]);
                    on_lanes!(self.path, lanes => for (index, subcarrier) in run.subcarriers().enumerate() {
                        let mut sum = lanes.load_iq(&samples[index]).scale(self.noise_amplitude);
                        for stream in 0..self.streams {
                            let gain = truth.gain(lanes, subcarrier, antenna * self.streams + stream);
                            sum = sum + gain.times_constant(sent[index] * Pilots::cover(stream, index));
                        }
                        lanes.store_iq(sum, &mut samples[index]);
                    });
                }
                self.gains.record(self.path, first, sent, &self.samples);
            }
        }
        self.estimator.update(self.path, &self.gains);
    }
}

/// The channel of one stream as its pilots see it.
fn pilot_statistics(config: &LinkConfig) -> Statistics {
    let truth = config.statistics();
    // With no data beside it the DM-RS has twice the power: TS 38.214 table 4.1-1.
    let noise_variance = truth.noise_variance / config.dmrs_cdm_groups as f64;
    Statistics { paths: of_one_stream(truth.paths, config), noise_variance, ..truth }
}

fn of_one_stream(mut paths: Paths, config: &LinkConfig) -> Paths {
    paths.line_of_sight /= config.streams as f64;
    paths.scattered.iter_mut().for_each(|path| path.power /= config.streams as f64);
    paths
}

fn assumptions(
    config: &LinkConfig,
    channel: &EffectiveChannel,
    pilots: &Pilots,
    window: &Prbs,
    path: VectorPath,
) -> WienerAssumptions {
    if config.assumed_delay_spread_ns.is_none() && config.assumed_doppler_hz.is_none() {
        return WienerAssumptions::matched(channel);
    }
    let paths = match config.assumed_delay_spread_ns {
        Some(spread_ns) => {
            of_one_stream(Paths::exponential(spread_ns * 1e-9, window.grid().prefix_s), config)
        }
        None => channel.statistics.paths.clone(),
    };
    let doppler_hz = config.assumed_doppler_hz.unwrap_or(channel.statistics.doppler_hz);
    WienerAssumptions::mismatched(channel, paths, doppler_hz, pilots, window, path)
}
