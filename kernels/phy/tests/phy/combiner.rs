//! The combiner that draws its own noise, against the one that is given it.

use bmust_phy::channel::TDL_B;
use bmust_phy::combiner::{Combiner, Equalised, Workspace};
use bmust_phy::estimation::{Estimator, PilotGains, WienerAssumptions};
use bmust_phy::grid::{Comb, MAX_RUN, Pilots, Prbs, Run};
use bmust_phy::lanes::Row;
use bmust_phy::ofdm::EffectiveChannel;
use bmust_phy::propagation::Samples;
use bmust_phy::random::NoiseDraws;
use bmust_phy::simd::{LANES, VectorPath};

use crate::{fade, grid_15_khz, propagation, statistics};

#[test]
fn both_ways_through_the_channel_agree_on_the_same_noise() {
    let (grid, path) = (grid_15_khz(2), VectorPath::detect());
    let (prbs, combs) =
        (Prbs::all(&grid), [1, 8].map(|symbol| Comb { symbol, offset: 0, step: 2 }));
    let pilots = Pilots::new(&grid, &combs);
    // 220 Hz has three time modes, and so takes the quadratic form if there are several antennas.
    for (doppler_hz, antennas) in [(220.0, 1), (220.0, 2), (220.0, 4), (5.0, 2)] {
        let statistics = statistics(TDL_B.paths(1000.0), doppler_hz, 10.0);
        let assumed = WienerAssumptions::matched(&EffectiveChannel::new(&statistics, &grid));
        let mut estimators = [
            None,
            Some(Estimator::linear(&pilots, &prbs, antennas)),
            Some(Estimator::wiener(&assumed, &pilots, &prbs, &[prbs.span()], antennas)),
        ];
        let mut channel = propagation(&statistics, &prbs, antennas);
        let (mut gains, mut workspace) =
            (PilotGains::new(&pilots, 2, antennas), Workspace::default());
        for batch in 0..6 {
            let mut streams = fade(&mut channel, batch);
            gains.antennas.iter_mut().for_each(|gains| streams.filler.fill_gaussian(gains));
            let estimator = &mut estimators[batch as usize / 2];
            estimator.iter_mut().for_each(|estimator| estimator.update(path, &gains));
            let (truth, noise_variance) = (&channel.response, channel.noise_variance);
            let combiner = Combiner { path, truth, noise_variance, estimator: estimator.as_ref() };
            workspace.start();
            for run in [Run::new(0, 0, 0xaaa), Run::new(9, 12, 0xfff), Run::new(4, 0, 0x7ff)] {
                let (mut drawn, mut noise) = (Equalised::default(), Samples::default());
                streams.filler.fill_gaussian(&mut drawn.symbols);
                let mut given = drawn.clone();
                let (ones, draws) = ([Row([1.0; LANES]); MAX_RUN], &mut NoiseDraws::default());
                streams.noise.clone().add_noise(&ones, &mut noise[..run.len()], draws);
                combiner.pass_through(run, &noise, &mut given);
                combiner.pass_with_noise(run, &mut streams.noise, &mut workspace, &mut drawn);
                for (index, lane) in (0..run.len() * LANES).map(|it| (it / LANES, it % LANES)) {
                    let [a, b] = [&drawn, &given].map(|it| it.symbols[index].lane(lane));
                    let [u, v] = [&drawn, &given].map(|it| it.variances[index].0[lane]);
                    assert!((a - b).norm() < 1e-4 * (1.0 + b.norm()) && (u / v - 1.0).abs() < 1e-4);
                }
            }
        }
    }
}
