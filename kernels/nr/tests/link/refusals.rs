//! What cannot be simulated is refused by name, and all else runs.

use bmust_nr::*;

use crate::{config, superposed, unicast};

#[test]
fn each_refusal_names_its_key_and_a_remedy() {
    let (one, two) = (unicast(), config!(unicast(), transmit_antennas = 2, streams = 2));
    let cases = [
        (config!(one, snr_db = f64::NAN), "snr_db", "-40 to 100"),
        (config!(one, mcs_table = McsTable::Table2, unicast_mcs = 28), "unicast_mcs", "0 to 27"),
        (config!(superposed(), broadcast_mcs = 29), "broadcast_mcs", "0 to 28"),
        (config!(one, subcarrier_spacing_khz = 240), "subcarrier_spacing_khz", "15, 30, 60 or 120"),
        (config!(one, subcarrier_spacing_khz = 120), "bandwidth_mhz", "50, 100, 200 or 400"),
        (config!(one, first_prb = 48), "unicast_prbs", "within 52"),
        (config!(one, symbols = 9, dmrs_symbols = 4), "dmrs_symbols", "to 3"),
        (config!(one, streams = 2), "streams", "`transmit_antennas`"),
        (config!(two, antennas = 1), "streams", "`antennas`"),
        (config!(two, channel = ChannelProfile::Awgn), "transmit_antennas", "`rayleigh`"),
        (config!(two, estimation = Estimation::Linear), "estimation", "`lmmse`"),
        (config!(two, detector = Detector::Ml, scheme = Scheme::Bmust), "detector", "`mmse`"),
        (config!(one, subcarrier_spacing_khz = 60), "delay_spread_ns", "to 649"),
        (
            config!(one, channel = ChannelProfile::Taps(vec![(0.0, 0.0), (6000.0, 0.0)])),
            "taps",
            "`subcarrier_spacing_khz`",
        ),
        (config!(one, transmissions = 5), "transmissions", "1 to 4"),
    ];
    for (config, key, remedy) in cases {
        let error = Link::new(&config, VectorPath::detect()).err().unwrap();
        assert!(error.keys[0] == key && error.remedy.contains(remedy), "{error}");
    }
    assert_eq!(
        config!(one, subcarrier_spacing_khz = 60, delay_spread_ns = 649.0).validate(),
        Ok(())
    );
}

#[test]
fn any_configuration_is_refused_or_gives_a_sound_tally() {
    let mut random = fastrand::Rng::with_seed(4);
    macro_rules! any {
        ($($value:expr),+) => { random.choice([$($value),+]).unwrap() };
    }
    let mut simulated = 0;
    while simulated < 150 {
        use ChannelProfile::*;
        let config = config!(
            LinkConfig::default(),
            layer = any!(Layer::Broadcast, Layer::Unicast),
            scheme = any!(Scheme::Bmust, Scheme::Om),
            alpha = any!(0.0, 0.3, 0.9, 1.0),
            mcs_table = any!(McsTable::Table1, McsTable::Table2, McsTable::Table3),
            broadcast_mcs = random.u8(..30),
            unicast_mcs = random.u8(..30),
            snr_db = any!(-40.0, 5.0, 25.0, 100.0),
            subcarrier_spacing_khz = any!(30, 60),
            bandwidth_mhz = any!(5, 10),
            unicast_prbs = any!(0, 1, 2, 7, usize::MAX),
            first_prb = random.usize(..5),
            symbols = random.usize(..16),
            dmrs_symbols = random.usize(..5),
            dmrs_cdm_groups = any!(1, 2),
            transmit_antennas = any!(1, 2, 4),
            streams = any!(1, 2),
            bundle = any!(Bundle::TwoPrbs, Bundle::FourPrbs, Bundle::Wideband),
            transmissions = random.usize(..5),
            harq_interval_slots = any!(1, 16),
            channel = any!(Awgn, Rayleigh, TdlA, TdlE, Tdla30, Tdld30),
            delay_spread_ns = any!(0.0, 50.0),
            doppler_hz = any!(0.0, 100.0, 3000.0),
            antennas = any!(1, 2, 4),
            antenna_correlation = any!(0.0, 0.5, 1.0),
            transmit_correlation = any!(0.0, 0.5, 1.0),
            estimation = any!(Estimation::Ideal, Estimation::Linear, Estimation::Lmmse),
            assumed_delay_spread_ns = any!(None, None, Some(0.0), Some(5000.0)),
            assumed_doppler_hz = any!(None, None, Some(0.0)),
            detector = any!(Detector::Mmse, Detector::Ml),
            demapper = any!(Demapper::Gaussian, Demapper::Joint),
            cancellation = any!(Cancellation::Codeword, Cancellation::Symbol, Cancellation::Off),
            iterations = 2,
            sampling = any!(Sampling::Plain, Sampling::Plain, Sampling::Importance),
        );
        assert!(config.seconds_per_trial().is_finite());
        let Ok(mut link) = Link::new(&config, VectorPath::detect()) else { continue };
        let tally = link.simulate([6; 32], 0..16);
        let errors = tally.errors_after(1);
        assert!(errors.sum <= errors.count as f64 * config.sampling.max_weight(), "{config:?}");
        assert!(tally.wrong_bits.sum <= tally.errors().sum, "{config:?}");
        assert!(config.snr_db > -40.0 || errors.count >= 15, "{config:?}");
        simulated += 1;
    }
}
