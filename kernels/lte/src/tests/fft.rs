//! The FFT on lanes against `rustfft`, on every band that the time-domain waveform can have.

use bmust_phy::channel;
use bmust_phy::lanes::IqRow;
use bmust_phy::ofdm::Transform;
use bmust_phy::random::Streams;
use bmust_phy::simd::{LANES, VectorPath};
use num_complex::Complex64;
use rustfft::FftPlanner;

use crate::config::BroadcastBandwidth::{Mhz6, Mhz7, Mhz8};
use crate::config::SubcarrierSpacing::{Khz0_37, Khz1_25, Khz2_5, Khz7_5, Khz15};
use crate::config::{Bandwidth, LinkConfig, Waveform};

#[test]
fn both_directions_equal_rustfft_on_every_band_and_path() {
    let sent = LinkConfig { waveform: Waveform::TimeDomain, ..LinkConfig::default() };
    let usual = Bandwidth::ALL.map(|bandwidth| LinkConfig { bandwidth, ..sent.clone() });
    let television =
        [Mhz6, Mhz7, Mhz8].map(|it| LinkConfig { broadcast_bandwidth: Some(it), ..sent.clone() });
    for band in usual.iter().chain(&television) {
        for subcarrier_spacing in [Khz15, Khz7_5, Khz2_5, Khz1_25, Khz0_37] {
            compare(&LinkConfig { subcarrier_spacing, ..band.clone() });
        }
    }
}

fn compare(config: &LinkConfig) {
    let channel::Waveform::TimeDomain { fft_size: size } = config.statistics().waveform else {
        panic!("{config:?} has no FFT");
    };
    let (band, mut planner) = (config.simulated_prbs(), FftPlanner::new());
    let bin = |subcarrier| band.grid().bin(subcarrier).rem_euclid(size as i32) as usize;
    let mut noise = vec![IqRow::default(); size];
    Streams::for_batch(VectorPath::PLAIN, 0).noise.fill_gaussian(&mut noise);
    // The noise serves as the samples of a window, and its start as the subcarriers of a symbol.
    let references: [_; LANES] = std::array::from_fn(|lane| {
        let mut spectrum: Vec<_> = noise.iter().map(|row| row.lane(lane)).collect();
        let mut samples = vec![Complex64::ZERO; size];
        band.subcarriers().into_iter().for_each(|at| samples[bin(at)] = spectrum[at]);
        planner.plan_fft_inverse(size).process(&mut samples);
        planner.plan_fft_forward(size).process(&mut spectrum);
        (samples, spectrum)
    });
    for path in VectorPath::available() {
        let transform = Transform::new(&band, size, path);
        let (mut samples, mut spectrum) = (vec![IqRow::default(); size], noise.clone());
        transform.places.iter().zip(&noise).for_each(|(&place, &row)| samples[place] = row);
        transform.modulate(&mut samples);
        transform.demodulate(&mut spectrum);
        for (lane, (true_samples, true_spectrum)) in references.iter().enumerate() {
            let places = transform.places.iter().enumerate();
            let bins = places.map(|(at, &place)| (&spectrum[place], &true_spectrum[bin(at)]));
            // The outputs' mean power is at most `size`, so this allows an error of -114 dB.
            let is_close = |(ours, truth): (&IqRow, &Complex64)| {
                (ours.lane(lane) - truth).norm_sqr() < 4e-12 * size as f64
            };
            assert!(samples.iter().zip(true_samples).chain(bins).all(is_close), "{size} on {path}");
        }
    }
}
