//! Which stored rows the known faults of earlier versions put in doubt.

use bmust_common::PackedStudy;
use bmust_common::wire::Doubt;

use crate::{Evidence, study};

const FLOOR: &str = "8-bit turbo";
const BER: &str = "`ber`";
const COARSE: &str = "too coarse";
const HARQ: &str = "HARQ";
const TILT: &str = "does not aim";

/// The faults that touch a study's first row, once it has these counts.
fn faults(
    versions: &str,
    kind: &str,
    lines: &str,
    [blocks, errors]: [u64; 2],
) -> Vec<&'static str> {
    let snr = if kind == "bler" { "snr_db = 5" } else { "" };
    let study = study(kind, &format!("layer = 'unicast'\n{snr}\n{lines}"));
    let mut results = study.results(study.tasks()[0].advance(&Evidence::new()).rows);
    for (name, count) in [("blocks", blocks), ("errors", errors)] {
        let column = results.column(name).unwrap();
        results.rows[0][column] = count.into();
    }
    let packed = PackedStudy::from(&results);
    let notices = Doubt::candidates(versions, "").into_iter().filter_map(|it| it.notice([&packed]));
    let told: String = notices.map(|notice| notice.message).collect();
    [FLOOR, BER, COARSE, HARQ, TILT].into_iter().filter(|words| told.contains(words)).collect()
}

#[test]
fn a_known_fault_touches_only_its_versions_and_its_settings() {
    let (first, second) = ("lte-link.1+nr-link.1", "lte-link.3+nr-link.2");
    let large = "unicast_prbs = 25";
    let symbol = "cancellation = 'symbol'\nsampling = 'importance'";
    let nr = "model = 'nr-link'\nsampling = 'importance'";
    let table: [(&str, &str, &str, &[&str]); 21] = [
        (second, "bler", "cancellation = 'symbol'\nalpha = 0", &[FLOOR, BER]),
        (first, "bler", "cancellation = 'off'\nsampling = 'importance'", &[TILT]),
        (second, "bler", large, &[FLOOR, BER]),
        (second, "threshold", large, &[FLOOR]),
        (second, "bler", "unicast_prbs = 1", &[FLOOR]),
        (second, "bler", "unicast_prbs = 25\niterations = 7", &[FLOOR]),
        (second, "bler", "cancellation = 'symbol'", &[]),
        (second, "bler", "estimation = 'lmmse'\nassumed_doppler_hz = 5", &[]),
        (second, "bler", "estimation = 'lmmse'\nassumed_delay_spread_ns = 50", &[]),
        (second, "bler", symbol, &[TILT]),
        (second, "threshold", "estimation = 'linear'\nantennas = 1", &[FLOOR, COARSE]),
        (first, "bler", "sampling = 'importance'\nwaveform = 'time-domain'", &[TILT]),
        (first, "threshold", "sampling = 'importance'\ntarget_bler = 1e-6", &[TILT]),
        (first, "threshold", "sampling = 'importance'\nestimation = 'linear'", &[]),
        (second, "bler", &format!("{nr}\nestimation = 'lmmse'"), &[TILT]),
        (first, "bler", large, &[]),
        ("lte-link.4", "bler", symbol, &[]),
        (second, "bler", nr, &[]),
        (second, "bler", "model = 'nr-link'\ntransmissions = 2", &[]),
        (first, "threshold", &format!("{nr}\ntransmissions = 2"), &[HARQ]),
        (
            second,
            "bler",
            &format!("{nr}\nscheme = 'om'\nstreams = 2\ntransmit_antennas = 2\ndetector = 'ml'"),
            &[TILT],
        ),
    ];
    for (versions, kind, lines, expected) in table {
        assert_eq!(faults(versions, kind, lines, [100, 3]), expected, "{versions}: {lines}");
    }
    assert_eq!(faults(second, "bler", large, [100, 0]), [FLOOR]);
    assert_eq!(faults(second, "bler", large, [0, 0]), [""; 0]);
}
