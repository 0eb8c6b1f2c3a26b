//! The checks that the raw bit errors of every standard's link must pass.

use bmust_phy::link::{RawErrors, Standard};
use bmust_phy::math::from_db;
use bmust_phy::modulation::Modulation;
use bmust_phy::simd::VectorPath;

fn raw_errors(link: &impl Standard, trials: u64) -> RawErrors {
    link.raw_errors([5; 32], 0..trials, VectorPath::detect()).unwrap()
}

/// `link` takes the modulation, whether the channel is flat Rayleigh fading or AWGN, and the SNR.
/// It has one layer, one antenna and perfect CSI.
pub(crate) fn assert_closed_forms<S: Standard>(link: impl Fn(Modulation, bool, f64) -> S) {
    use Modulation::{Qam16, Qpsk};
    for (modulation, fades, snr_db, trials) in [
        (Qpsk, false, 4.0, 2000),
        (Qam16, false, 12.0, 2000),
        // Here the decoder's LLRs would often round to zero.
        (Qam16, false, -25.0, 4000),
        (Qpsk, true, 10.0, 100_000),
        (Qam16, true, 20.0, 100_000),
    ] {
        // Q(sqrt(factor * SNR)), averaged over the fading.
        let tail = |factor: f64| {
            let half = factor * from_db(snr_db) / 2.0;
            if fades { 1.0 - (half / (1.0 + half)).sqrt() } else { libm::erfc(half.sqrt()) }
        } / 2.0;
        let theory = match modulation {
            Qpsk => tail(1.0),
            _ => (3.0 * tail(0.2) + 2.0 * tail(1.8) - tail(5.0)) / 4.0,
        };
        let errors = raw_errors(&link(modulation, fades, snr_db), trials);
        let (rate, trials) = (errors.sum / trials as f64, trials as f64);
        let deviation = ((errors.squares / trials - rate * rate) / trials).sqrt();
        assert!(
            (rate - theory).abs() < 4.0 * deviation && deviation < 0.01 * theory,
            "{modulation:?} at {snr_db} dB: {rate} ± {deviation} for {theory}"
        );
    }
    assert_eq!(raw_errors(&link(Qam16, false, 40.0), 20), RawErrors::default());
}

pub(crate) fn assert_same_on_every_path_and_in_parts(link: &impl Standard) {
    let whole = raw_errors(link, 21);
    assert!(whole.blocks > 0);
    for path in VectorPath::available() {
        let of = |trials| link.raw_errors([5; 32], trials, path).unwrap();
        assert_eq!(of(0..21), whole, "{}", path.name());
        let [first, rest] = [0..3, 3..21].map(of);
        assert_eq!(first.blocks + rest.blocks, whole.blocks);
        assert!((first.sum + rest.sum - whole.sum).abs() < 1e-12);
    }
}

/// `link` has codeword SIC, and an SNR at which no broadcast block is decoded.
pub(crate) fn assert_guesses(link: &impl Standard) {
    assert_eq!(raw_errors(link, 20), RawErrors { blocks: 20, sum: 10.0, squares: 5.0 });
}

/// `link` is in flat fading, where a lost block has many wrong channel bits.
pub(crate) fn assert_same_draws<S: Standard>(link: &S, is_lost: impl Fn(S::Tally) -> bool) {
    let (key, path, mut lost) = ([5; 32], VectorPath::detect(), 0);
    for trials in (0..40).map(|trial| trial..trial + 1) {
        if is_lost(link.simulate(None, key, trials.clone(), path).unwrap()) {
            lost += 1;
            assert!(link.raw_errors(key, trials, path).unwrap().sum > 0.03);
        }
    }
    assert!((4..20).contains(&lost), "{lost}");
}
