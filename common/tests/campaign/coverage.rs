//! How often each interval of a study that asks for importance sampling holds the value of a long
//! plain run, on links whose keys are all drawn at random.

use std::collections::BTreeMap;

use bmust_common::{Campaign, Evidence, Role, Study};
use fastrand::Rng;

use crate::chunks::{Chunks, run};
use crate::file;

const COMMON_BLER: f64 = 0.05;
const WEIGHTED: &str = "sampling = 'importance'\n";

/// Each key with the values that it is drawn from. Narrow bands keep the plain runs short.
type Keys = &'static [(&'static str, &'static str)];

const SHARED_KEYS: Keys = &[
    ("layer", "'unicast' 'unicast' 'unicast' 'broadcast'"),
    ("scheme", "'om' 'om' 'bmust'"),
    ("share", "0.5 1"),
    ("alpha", "0.05 0.35 0.6 0.65 0.7 0.8 0.9"),
    ("superposition", "'sum' 'gray'"),
    ("broadcast_mcs", "0 1 2 3 5 9"),
    ("unicast_mcs", "0 2 4 6 8 10 12 14 16 18 20 22 23 24"),
    ("unicast_prbs", "1 1 2 3 4 5"),
    ("taps", "- - - - - {delay_ns=[0,400,1500],power_db=[0,-2,-9]}"),
    ("delay_spread_ns", "30 100 300 1000"),
    ("doppler_hz", "5 70 220 220 600"),
    ("antennas", "1 2 2 4"),
    ("antenna_correlation", "0 0 0.5 0.95"),
    ("estimation", "'ideal' 'linear' 'lmmse'"),
    ("assumed_delay_spread_ns", "- - 200 1500"),
    ("assumed_doppler_hz", "- - 50 400"),
    ("cancellation", "'codeword' 'codeword' 'symbol' 'off'"),
    ("demapper", "'gaussian' 'joint'"),
];

const LTE_KEYS: Keys = &[
    ("model", "'lte-link'"),
    ("mcs_table", "'1' '1A'"),
    ("bandwidth_mhz", "1.4"),
    ("subcarrier_spacing_khz", "15 15 15 15 15 7.5 2.5 1.25 0.37"),
    ("pilot_pattern", "1 2"),
    ("interleaving_parts", "1 1 1 2"),
    ("interleaving_gap", "4 8"),
    ("frequency_interleaving", "- 'on' 'off'"),
    ("allocation", "'adjacent' 'distributed'"),
    ("waveform", "- - - - 'time-domain'"),
    ("channel", "'rayleigh' 'tdl-a' 'tdl-b' 'tdl-c' 'tdl-d' 'epa' 'eva' 'etu' 'mbsfn' 'echo'"),
    ("echo_delay_us", "3 12"),
    ("echo_power_db", "0 -6"),
    ("estimation_band", "'allocation' 'full'"),
    ("iterations", "2 4 8 8"),
    ("extrinsic_scaling", "1 0.75"),
];

const NR_KEYS: Keys = &[
    ("model", "'nr-link'"),
    ("mcs_table", "1 2 3"),
    ("bandwidth_mhz", "5"),
    ("subcarrier_spacing_khz", "15 30"),
    ("first_prb", "0 3"),
    ("symbols", "4 9 12 14"),
    ("dmrs_symbols", "1 2 2 3"),
    ("dmrs_cdm_groups", "1 2"),
    ("channel", "'rayleigh' 'tdl-a' 'tdl-b' 'tdl-c' 'tdla30' 'tdlb100' 'tdlc300' 'tdld30'"),
    ("transmit_antennas", "1 1 2 4"),
    ("transmit_correlation", "0 0.5"),
    ("bundle_prbs", "2 4 'wideband'"),
    ("streams", "1 1 2"),
    ("detector", "'mmse' 'mmse' 'ml'"),
    ("harq_interval_slots", "1 4 16"),
    ("iterations", "5 20 20"),
];

const FAMILIES: [[Keys; 3]; 3] = [
    [SHARED_KEYS, LTE_KEYS, &[]],
    [SHARED_KEYS, NR_KEYS, &[("transmissions", "1")]],
    [SHARED_KEYS, NR_KEYS, &[("transmissions", "2 3 4")]],
];

fn any_link(family: [Keys; 3], random: &mut Rng) -> String {
    let line = |(key, values): &(&str, &str)| {
        let value = random.choice(Vec::from_iter(values.split(' '))).unwrap();
        if value == "-" { String::new() } else { format!("{key} = {value}\n") }
    };
    family.concat().iter().map(line).collect()
}

fn parse(seed: u64, kind: &str, lines: &str) -> Option<Study> {
    Some(Campaign::parse(&format!("seed = {seed}\n{}", file(kind, lines))).ok()?.studies.remove(0))
}

/// The numbers of a study's one row.
fn results(seed: u64, kind: &str, lines: &str) -> BTreeMap<String, f64> {
    let study = parse(seed, kind, lines).unwrap();
    let row = run(&study, &mut Chunks::default()).remove(0);
    let cells = study.columns().into_iter().zip(row);
    cells.filter_map(|(column, cell)| Some((column.name, cell.as_f64()?))).collect()
}

#[derive(Clone, Copy)]
struct Effort {
    /// Of the plain run, which takes about so many seconds by the model's estimate.
    true_errors: f64,
    true_seconds: f64,
    /// Of each run that is checked.
    errors: u32,
    seeds: u64,
}

/// A link at an SNR, with the results of a long plain run there.
struct Case {
    link: String,
    snr_db: f64,
    truth: BTreeMap<String, f64>,
    is_weighted: bool,
}

impl Case {
    /// `None` if the link is refused, never works, is too slow for its plain run, or is sampled the
    /// other way.
    fn new(link: String, is_weighted: bool, effort: Effort) -> Option<Self> {
        let first_point = |lines: &str| {
            let task = parse(0, "bler", &format!("{link}{lines}"))?.tasks().remove(0);
            Some(task.advance(&Evidence::new()).wanted.remove(0).point)
        };
        let seconds = first_point("snr_db = 0")?.cpu_seconds(1);
        let loses_most = |snr_db: f64| {
            results(0, "bler", &format!("{link}snr_db = {snr_db}\nstop.max_blocks = 200"))["errors"]
                > 2.0
        };
        if seconds > 2e-5 || loses_most(45.0) {
            return None;
        }
        let snr_db_at = |bler: f64| {
            let budget = (300.0 / bler).max(1e4).round();
            let search =
                format!("target_bler = {bler}\ntolerance_db = 0.5\nstop.max_blocks = {budget}");
            let row = results(0, "threshold", &format!("{link}{WEIGHTED}{search}"));
            row.get("snr_db").copied().filter(|&snr_db| snr_db < 45.0)
        };
        let is_weighted_at = |snr_db: f64| {
            let row = results(
                0,
                "bler",
                &format!("{link}{WEIGHTED}snr_db = {snr_db}\nstop.max_blocks = 1000"),
            );
            row["decoded_blocks"] < row["blocks"]
        };
        // Errors are as rare as the plain run can afford, unless every run would be a plain one.
        let common_db = snr_db_at(COMMON_BLER)?;
        if is_weighted_at(common_db + 3.0) != is_weighted {
            return None;
        }
        let bler = if is_weighted {
            effort.true_errors * seconds / effort.true_seconds
        } else {
            COMMON_BLER
        };
        let snr_db =
            if is_weighted { snr_db_at(bler).filter(|&it| is_weighted_at(it))? } else { common_db };
        let (errors, blocks) = (effort.true_errors, (2.0 * effort.true_errors / bler).round());
        let long = format!(
            "{link}snr_db = {snr_db}\nstop = {{ errors = {errors}, max_blocks = {blocks} }}"
        );
        Some(Self { truth: results(0, "bler", &long), link, snr_db, is_weighted })
    }

    /// By column, how many of the intervals of these seeds hold the truth.
    fn held(&self, seeds: impl Iterator<Item = u64>, errors: u32) -> BTreeMap<String, u64> {
        let Self { link, snr_db, truth, .. } = self;
        let point = format!("{link}{WEIGHTED}snr_db = {snr_db}\nstop.errors = {errors}");
        let search = format!("{link}{WEIGHTED}target_bler = {}\ntolerance_db = 0.5", truth["bler"]);
        let mut held = BTreeMap::new();
        let mut count = |name: &str, [low, high]: [Option<&f64>; 2], truth: f64| {
            let holds = low.zip(high).is_some_and(|(&low, &high)| (low..=high).contains(&truth));
            *held.entry(name.to_owned()).or_default() += u64::from(holds);
        };
        for seed in seeds {
            let row = results(seed, "bler", &point);
            for (low, _) in truth.iter().filter(|(name, _)| name.contains("_low")) {
                let (name, high) = (low.replace("_low", ""), low.replace("_low", "_high"));
                count(&name, [row.get(low), row.get(&high)], truth[&name]);
            }
            if self.is_weighted {
                let row = results(seed, "threshold", &search);
                count("snr_db", [row.get("snr_low_db"), row.get("snr_high_db")], *snr_db);
            }
        }
        held
    }
}

/// A true 95% falls below 92% of 200 seeds once in 40 times. So a link that falls short gets three
/// times as many more seeds, and is judged on all of them.
///
/// `links` counts those of each family that are sampled plainly, and those that are weighted.
fn assert_intervals_hold(
    links: [[usize; 2]; 3],
    first_seed: u64,
    effort: Effort,
    least_percent: u64,
) {
    let (mut random, mut is_fair) = (Rng::with_seed(first_seed), true);
    let kinds = FAMILIES
        .into_iter()
        .zip(links)
        .flat_map(|(family, [plain, weighted])| [(family, false, plain), (family, true, weighted)]);
    for (family, is_weighted, count) in kinds {
        let cases = std::iter::repeat_with(|| {
            Case::new(any_link(family, &mut random), is_weighted, effort)
        });
        for case in cases.flatten().take(count) {
            let (seeds, Case { link, snr_db, truth, is_weighted }) = (effort.seeds, &case);
            let mut held = case.held((1..=seeds).map(|it| first_seed + it), effort.errors);
            println!("{}snr_db = {snr_db}", link.replace('\n', ", "));
            println!("  BLER {:.1e}, weighted: {is_weighted}, of {seeds}: {held:?}", truth["bler"]);
            assert!(held.contains_key("ber") && held.contains_key("throughput_mbps"));
            if held.values().any(|&count| 100 * count < least_percent * seeds) {
                let more =
                    case.held((seeds + 1..=4 * seeds).map(|it| first_seed + it), effort.errors);
                held.iter_mut().for_each(|(name, count)| *count += more[name]);
                println!("  of {}: {held:?}", 4 * seeds);
                is_fair &= held.values().all(|&count| 100 * count >= least_percent * 4 * seeds);
            }
        }
    }
    assert!(is_fair);
}

#[test]
fn every_key_of_both_links_is_drawn() {
    for family in FAMILIES {
        let drawn = Vec::from_iter(family.concat().into_iter().map(|(key, _)| key));
        let model = family[1][0].1;
        for column in parse(0, "bler", &format!("model = {model}\nsnr_db = 0")).unwrap().columns() {
            let name = column.name.as_str();
            let is_set = drawn.contains(&name) || ["sampling", "snr_db"].contains(&name);
            assert!(column.role != Role::Parameter || is_set, "{name}");
        }
    }
}

#[test]
fn every_interval_holds_on_a_few_drawn_links() {
    let effort = Effort { true_errors: 400.0, true_seconds: 1.0, errors: 30, seeds: 20 };
    assert_intervals_hold([[0, 1], [0, 1], [1, 0]], 1000, effort, 85);
}

/// `BMUST_TEST_SEED` draws other links, and other seeds for them.
#[test]
#[ignore = "takes ten minutes; prints the table in docs/rare-errors.md"]
fn every_interval_holds_on_many_drawn_links() {
    let seed = std::env::var("BMUST_TEST_SEED").map_or(2000, |text| text.parse().unwrap());
    let effort = Effort { true_errors: 2000.0, true_seconds: 10.0, errors: 50, seeds: 200 };
    assert_intervals_hold([[1, 5], [1, 5], [4, 0]], seed, effort, 92);
}
