//! The bit errors before decoding.

#[path = "../../../phy/tests/support/raw_errors.rs"]
mod checks;

use bmust_nr::{Cancellation, ChannelProfile, Detector, Estimation, LinkConfig};
use bmust_phy::modulation::Modulation;

use crate::{config, superposed, unicast};

fn flat(modulation: Modulation, fades: bool, snr_db: f64) -> LinkConfig {
    config!(
        unicast(),
        channel = if fades { ChannelProfile::Rayleigh } else { ChannelProfile::Awgn },
        unicast_mcs = if modulation == Modulation::Qpsk { 9 } else { 12 },
        unicast_prbs = 1,
        antennas = 1,
        doppler_hz = 0.0,
        snr_db = snr_db,
    )
}

#[test]
fn qpsk_and_16qam_have_the_raw_errors_of_their_closed_forms() {
    // Only the first transmission counts.
    checks::assert_closed_forms(|modulation, fades, snr_db| {
        config!(flat(modulation, fades, snr_db), transmissions = 3)
    });
}

#[test]
fn raw_errors_depend_on_the_trials_alone() {
    let two_streams = config!(unicast(), transmit_antennas = 2, streams = 2);
    for link in [
        config!(unicast(), estimation = Estimation::Lmmse),
        config!(two_streams, detector = Detector::Ml),
        two_streams,
        config!(superposed(), cancellation = Cancellation::Symbol),
        superposed(),
    ] {
        checks::assert_same_on_every_path_and_in_parts(&link);
    }
    checks::assert_same_draws(&flat(Modulation::Qpsk, true, 9.0), |it| it.errors().count > 0);
}

#[test]
fn a_user_who_loses_the_broadcast_block_guesses() {
    checks::assert_guesses(&config!(superposed(), snr_db = -20.0));
}
