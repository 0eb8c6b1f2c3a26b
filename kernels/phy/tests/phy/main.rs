//! The crate through its public interface, on grids of several standards.

mod channel;
mod combiner;
mod demapper;
mod estimation;
mod grid;
mod modulation;
mod ofdm;
mod sampling;
mod sequences;
mod superposition;
#[path = "../support/test_data.rs"]
mod test_data;

use std::sync::Arc;

use bmust_phy::channel::{AntennaCorrelation, Paths, Statistics, Waveform};
use bmust_phy::grid::{Grid, Prbs};
use bmust_phy::math::from_db;
use bmust_phy::propagation::Propagation;
use bmust_phy::random::Streams;
use bmust_phy::simd::VectorPath;

/// Ten symbols with the extended prefix, as in an MBSFN subframe of LTE.
fn grid_15_khz(band_prbs: usize) -> Arc<Grid> {
    Arc::new(Grid {
        spacing_hz: 15e3,
        prefix_s: 0.25 / 15e3,
        prb_subcarriers: 12,
        band_prbs,
        skips_dc: true,
        symbol_positions: (0..10).collect(),
    })
}

/// Twelve symbols of a slot, and twelve more four slots later, as in a retransmission of NR.
fn grid_30_khz_twice(band_prbs: usize) -> Arc<Grid> {
    Arc::new(Grid {
        spacing_hz: 30e3,
        prefix_s: 1.0 / 14.0 / 30e3,
        prb_subcarriers: 12,
        band_prbs,
        skips_dc: false,
        symbol_positions: (2..14).chain(58..70).collect(),
    })
}

/// Two long symbols on narrow subcarriers, as in LTE-based broadcast.
fn grid_1250_hz(band_prbs: usize) -> Arc<Grid> {
    Arc::new(Grid {
        spacing_hz: 1250.0,
        prefix_s: 200e-6,
        prb_subcarriers: 144,
        band_prbs,
        skips_dc: true,
        symbol_positions: vec![0, 1],
    })
}

fn statistics(paths: Paths, doppler_hz: f64, snr_db: f64) -> Statistics {
    Statistics {
        paths,
        doppler_hz,
        noise_variance: from_db(-snr_db),
        waveform: Waveform::FrequencyDomain,
    }
}

/// To independent antennas.
fn propagation(statistics: &Statistics, prbs: &Prbs, antennas: usize) -> Propagation {
    let correlation = AntennaCorrelation::exponential(antennas, 0.0);
    Propagation::new(statistics, prbs.clone(), correlation, VectorPath::detect())
}

/// Draws the channel of a batch, and returns the batch's generators.
fn fade(channel: &mut Propagation, batch: u64) -> Streams {
    let mut streams = Streams::for_batch(VectorPath::detect(), batch);
    channel.draw(&mut streams.fading);
    channel.fade();
    streams
}

fn to_db(ratio: f64) -> f64 {
    10.0 * ratio.log10()
}
