//! The ICI and ISI of the time-domain waveform at each spacing, against theory.

use std::f64::consts::PI;

use bmust_phy::lanes::IqRow;
use bmust_phy::modulation::{Constellation, Modulation};
use bmust_phy::propagation::Propagation;
use bmust_phy::random::Streams;
use bmust_phy::simd::{LANES, VectorPath};

use crate::config::SubcarrierSpacing::{self, Khz0_37, Khz1_25, Khz2_5, Khz7_5, Khz15};
use crate::config::{Bandwidth, ChannelProfile, LinkConfig, Scheme, Tap, Waveform};

const MAX_ERROR_DB: f64 = 0.2;

/// Each with its spacing in Hz and its prefix in µs, on a band so wide that its edges hardly count.
const SPACINGS: [(SubcarrierSpacing, f64, f64, Bandwidth); 5] = [
    (Khz15, 15e3, 16.667, Bandwidth::Mhz10),
    (Khz7_5, 7500.0, 33.333, Bandwidth::Mhz5),
    (Khz2_5, 2500.0, 100.0, Bandwidth::Mhz5),
    (Khz1_25, 1250.0, 200.0, Bandwidth::Mhz3),
    (Khz0_37, 370.37, 300.0, Bandwidth::Mhz1_4),
];

fn link(subcarrier_spacing: SubcarrierSpacing, bandwidth: Bandwidth) -> LinkConfig {
    LinkConfig {
        subcarrier_spacing,
        bandwidth,
        scheme: Scheme::Om,
        waveform: Waveform::TimeDomain,
        snr_db: 40.0,
        antennas: 1,
        ..LinkConfig::default()
    }
}

/// The mean squared distance of what is received from `y = Hx`, over `theory`, in dB.
///
/// The channel is linear in its independent coefficients. So each lane gets one of them alone, and
/// their sum is the exact mean over all channels.
fn excess_db(config: &LinkConfig, theory: f64) -> f64 {
    const BATCHES: u64 = 12;
    let (band, path) = (config.simulated_prbs(), VectorPath::detect());
    let (symbols, subcarriers) = (band.grid().symbols(), band.subcarrier_end());
    let mut channel = Propagation::new(&config.statistics(), band, config.correlation(), path);
    let copies = LANES / channel.draws();
    for (index, coefficient) in channel.drawn_mut().iter_mut().enumerate() {
        coefficient.re.0[index * copies..][..copies].fill(1.0);
    }
    channel.fade();
    let mut sum = 0.0;
    for batch in 0..BATCHES {
        let mut sent = vec![vec![IqRow::default(); subcarriers]; symbols + 2];
        let mut source = Streams::for_batch(path, batch).filler;
        for symbol in &mut sent {
            Constellation::new(Modulation::Qpsk, 1.0).add_random(path, &mut source, symbol);
        }
        channel.send(|ofdm| {
            (0..symbols).for_each(|symbol| ofdm.symbol_mut(symbol).copy_from_slice(&sent[symbol]));
            ofdm.preceding_symbol_mut().copy_from_slice(&sent[symbols]);
            ofdm.following_symbol_mut()
                .iter_mut()
                .zip(&sent[symbols + 1])
                .for_each(|(to, from)| *to = *from);
        });
        for (symbol, subcarrier) in
            (0..symbols * subcarriers).map(|at| (at % symbols, at / symbols))
        {
            let received = channel.ofdm().unwrap().received(symbol, subcarrier, 0);
            for lane in 0..LANES {
                let gain = channel.response.lane_gain(lane, (symbol, subcarrier), 0);
                sum +=
                    (received.lane(lane) - gain * sent[symbol][subcarrier].lane(lane)).norm_sqr();
            }
        }
    }
    10.0 * (sum / (BATCHES as usize * copies * symbols * subcarriers) as f64 / theory).log10()
}

#[test]
fn doppler_causes_the_interference_that_theory_gives() {
    for (spacing, spacing_hz, _, bandwidth) in SPACINGS {
        for share in [0.02, 0.1, 0.3_f64] {
            let doppler_hz = (share * spacing_hz).min(3000.0);
            let config = LinkConfig {
                doppler_hz,
                channel: ChannelProfile::Rayleigh,
                ..link(spacing, bandwidth)
            };
            // The series of 1 - E[sinc^2] over the Jakes spectrum.
            let x = (PI * doppler_hz / spacing_hz).powi(2);
            let excess_db = excess_db(&config, x / 6.0 - x * x / 60.0 + x * x * x / 1008.0);
            println!("{spacing:?}, {doppler_hz:.0} Hz: {excess_db:+.2} dB from theory");
            assert!(excess_db.abs() < MAX_ERROR_DB);
        }
    }
}

/// A path that is out by a share `s` of the window lacks `s` of its symbol, and brings in as much of
/// another.
#[test]
fn a_path_outside_the_prefix_causes_the_interference_that_theory_gives() {
    for (spacing, spacing_hz, prefix_us, bandwidth) in SPACINGS {
        // Below 15 kHz the receiver follows the stronger path, so a strong echo makes the first early.
        for (share, echo_db) in [(0.05, -6.0), (0.4, -6.0), (0.1, 6.0)] {
            let echo =
                Tap { delay_ns: 1e3 * prefix_us + 1e9 * share / spacing_hz, power_db: echo_db };
            let taps = Some(vec![Tap { delay_ns: 0.0, power_db: 0.0 }, echo]);
            let config = LinkConfig { taps, doppler_hz: 0.0, ..link(spacing, bandwidth) };
            let weaker = 1.0 / (1.0 + 10f64.powf(0.6));
            let power = if spacing == Khz15 && echo_db > 0.0 { 1.0 - weaker } else { weaker };
            let excess_db = excess_db(&config, 2.0 * share * power);
            println!("{spacing:?}, {share} late at {echo_db} dB: {excess_db:+.2} dB from theory");
            assert!(excess_db.abs() < MAX_ERROR_DB);
        }
    }
}
