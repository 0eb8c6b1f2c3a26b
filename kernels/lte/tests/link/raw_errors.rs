//! The bit errors before decoding.

#[path = "../../../phy/tests/support/raw_errors.rs"]
mod checks;

use bmust_lte::Layer::Unicast;
use bmust_lte::Scheme::{Bmust, Om};
use bmust_lte::{ChannelProfile, LinkConfig};
use bmust_phy::modulation::Modulation;

use crate::determinism::varied_links;
use crate::link;

fn flat(modulation: Modulation, fades: bool, snr_db: f64) -> LinkConfig {
    link(Unicast, Om, snr_db, |c| {
        c.channel = if fades { ChannelProfile::Rayleigh } else { ChannelProfile::Awgn };
        c.unicast_mcs = if modulation == Modulation::Qpsk { 4 } else { 8 };
        (c.antennas, c.unicast_prbs, c.doppler_hz) = (1, 1, 0.0);
    })
}

#[test]
fn qpsk_and_16qam_have_the_raw_errors_of_their_closed_forms() {
    checks::assert_closed_forms(flat);
}

#[test]
fn raw_errors_depend_on_the_trials_alone() {
    varied_links().iter().for_each(checks::assert_same_on_every_path_and_in_parts);
    checks::assert_same_draws(&flat(Modulation::Qpsk, true, 6.0), |tally| tally.errors > 0);
}

#[test]
fn a_user_who_loses_the_broadcast_block_guesses() {
    checks::assert_guesses(&link(Unicast, Bmust, -20.0, |_| {}));
}
