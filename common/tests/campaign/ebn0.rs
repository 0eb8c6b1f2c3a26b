//! Eb/N0, against values worked by hand from the standards' tables.

use bmust_common::{Campaign, Evidence, Study, Value};

use crate::chunks::{Chunks, run};

fn study(keys: &str) -> Study {
    Campaign::parse(&format!("name = 'c'\n[[study]]\n{keys}")).unwrap().studies.remove(0)
}

fn at_10_db(keys: &str) -> Value {
    let study = study(&format!("kind = 'bler'\nsnr_db = 10\n{keys}"));
    let results = study.results(study.tasks()[0].advance(&Evidence::new()).rows);
    results.rows[0][results.column("ebn0_db").unwrap()].clone()
}

fn assert_worked(keys: &str, power_share: f64, data_res: f64, payload_bits: f64) {
    let worked = 10.0 + 10.0 * (power_share * data_res / payload_bits).log10();
    let ours = at_10_db(keys).as_f64().unwrap();
    assert!((ours - worked).abs() <= 0.0005, "{keys}: {ours}, not {worked}");
}

#[test]
fn lte_counts_the_layers_own_energy_and_its_payload() {
    // MCS 4 of table 1A is TBS index 8: 680 bits on 5 PRBs of 102 data REs.
    let unicast = "layer = 'unicast'\nunicast_mcs = 4";
    assert_eq!(at_10_db(&format!("{unicast}\nscheme = 'om'")), 8.751.into());
    assert_eq!(at_10_db(&format!("{unicast}\nalpha = 0.75")), 2.73.into());
    assert_worked(
        &format!("{unicast}\nscheme = 'om'\nshare = 0.3\nantennas = 4"),
        1.0,
        510.0,
        680.0,
    );
    assert_worked(&format!("{unicast}\nalpha = 0.9\nsuperposition = 'gray'"), 0.1, 510.0, 680.0);
    // MCS 3 is TBS index 6: 5160 bits on 50 PRBs.
    assert_worked("layer = 'broadcast'\nalpha = 0.75", 0.75, 5100.0, 5160.0);
    // An interleaved block takes four subframes, each with 40 PRBs of 120 data REs.
    let interleaved = "scheme = 'om'\nmcs_table = '1'\nbroadcast_mcs = 12\nbandwidth_mhz = 8\n\
                       subcarrier_spacing_khz = 1.25\ninterleaving_parts = 4";
    assert_worked(interleaved, 1.0, 4.0 * 4800.0, 31_704.0);
    assert_eq!(at_10_db(&format!("{unicast}\nalpha = 1")), Value::Missing);
}

#[test]
fn nr_counts_all_streams_and_one_transmission() {
    // By TS 38.214 5.1.3.2, MCS 4 (QPSK, 308/1024) on 52 PRBs of 126 data REs gives 3904 bits, and
    // 7808 on two streams.
    let link = "model = 'nr-link'\nlayer = 'unicast'\nunicast_mcs = 4\nunicast_prbs = 52\n\
                dmrs_symbols = 3";
    let alone = format!("{link}\nscheme = 'om'");
    assert_worked(&alone, 1.0, 6552.0, 3904.0);
    assert_worked(&format!("{alone}\ntransmissions = 4"), 1.0, 6552.0, 3904.0);
    assert_worked(&format!("{alone}\ntransmit_antennas = 2\nstreams = 2"), 1.0, 6552.0, 7808.0);
    assert_worked(&format!("{link}\nalpha = 0.8"), 0.2, 6552.0, 3904.0);
}

#[test]
fn a_threshold_gives_its_interval_or_its_bound_in_ebn0_too() {
    let study = study(
        "kind = 'threshold'\nlayer = 'unicast'\nscheme = 'om'\nchannel = 'awgn'\n\
         unicast_mcs = [4, 27]\ntarget_bler = 0.1\ntolerance_db = 1",
    );
    let results = study.results(run(&study, &mut Chunks::default()));
    let cell = |row: usize, name: &str| results.rows[row][results.column(name).unwrap()].as_f64();
    // MCS 27 has 4968 bits, which is more than its REs can carry.
    for (row, payload_bits, end) in
        [(0, 680, ""), (0, 680, "_low"), (0, 680, "_high"), (1, 4968, "_low")]
    {
        let [snr_db, ebn0_db] =
            ["snr", "ebn0"].map(|it| cell(row, &format!("{it}{end}_db")).unwrap());
        let worked = snr_db + 10.0 * (510.0 / f64::from(payload_bits)).log10();
        assert!((ebn0_db - worked).abs() < 0.0011, "{ebn0_db}, not {worked}");
    }
    assert_eq!(cell(1, "ebn0_db"), None);
}
