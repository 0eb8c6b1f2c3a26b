//! A trial's outcome depends on nothing but the configuration, the key and its index.

use bmust_nr::*;

use crate::{config, superposed, unicast};

fn links() -> Vec<LinkConfig> {
    let small = config!(unicast(), unicast_prbs = 2, iterations = 6);
    let layers = config!(
        superposed(),
        unicast_prbs = 2,
        first_prb = 3,
        subcarrier_spacing_khz = 30,
        channel = ChannelProfile::Tdlb100,
        iterations = 6,
    );
    vec![
        config!(small, transmissions = 4, snr_db = -5.0),
        config!(
            small,
            channel = ChannelProfile::Tdld30,
            transmit_antennas = 4,
            transmissions = 2,
            snr_db = 3.0
        ),
        config!(
            small,
            transmit_antennas = 4,
            antennas = 4,
            streams = 2,
            detector = Detector::Ml,
            snr_db = 4.0
        ),
        config!(
            small,
            mcs_table = McsTable::Table3,
            unicast_mcs = 0,
            estimation = Estimation::Linear,
            snr_db = -8.0
        ),
        // Some broadcast blocks fail, so the lanes of a batch see different slots.
        config!(layers, transmissions = 3, broadcast_mcs = 7, unicast_mcs = 6, snr_db = 3.0),
        config!(
            layers,
            transmit_antennas = 2,
            streams = 2,
            estimation = Estimation::Lmmse,
            snr_db = 19.0
        ),
        config!(layers, layer = Layer::Broadcast, demapper = Demapper::Joint, snr_db = -3.0),
    ]
}

#[test]
fn every_path_gives_the_same_tally() {
    for (index, config) in links().iter().enumerate() {
        let mut tallies = VectorPath::available()
            .into_iter()
            .map(|path| Link::new(config, path).unwrap().simulate([5; 32], 0..24));
        let plain = tallies.next().unwrap();
        assert!(
            plain.errors_after(1).count > 0 && plain.errors().count < 24,
            "link {index}: {plain:?}"
        );
        assert!(tallies.all(|tally| tally == plain), "link {index}");
    }
}

#[test]
fn a_trial_ends_the_same_alone_as_in_a_batch() {
    const FIRST: u64 = (1 << 40) + 5;
    let important = config!(
        unicast(),
        transmit_antennas = 2,
        transmissions = 2,
        snr_db = 6.0,
        sampling = Sampling::Importance
    );
    for (index, config) in links().iter().chain([&important]).enumerate() {
        let mut link = Link::new(config, VectorPath::detect()).unwrap();
        let whole = link.simulate([5; 32], FIRST..FIRST + 100);
        let alone: Vec<_> =
            (FIRST..FIRST + 100).map(|trial| link.simulate([5; 32], trial..trial + 1)).collect();
        let sums = |tally: &LinkTally| -> Vec<f64> {
            tally
                .delivered
                .iter()
                .chain(&tally.lost)
                .chain([&tally.wrong_bits])
                .map(|it| it.sum)
                .collect()
        };
        for (place, sum) in sums(&whole).into_iter().enumerate() {
            assert_eq!(alone.iter().map(|it| sums(it)[place]).sum::<f64>(), sum, "link {index}");
        }
    }
}
