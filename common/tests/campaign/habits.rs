//! Lines as users of MATLAB, Python and spreadsheets write them. Each error leads to the fix.

use bmust_common::{Campaign, CampaignError};

use crate::file;

fn with_snr(line: &str) -> String {
    let has_snr = ["snr", "SNR"].iter().any(|start| line.starts_with(start));
    file("bler", &format!("{line}\n{}", if has_snr { "" } else { "snr_db = 4" }))
}

#[track_caller]
fn error(source: &str) -> CampaignError {
    Campaign::parse(source).err().unwrap_or_else(|| panic!("accepted:\n{source}"))
}

#[test]
fn an_error_names_the_habit_and_prints_a_line_that_is_accepted() {
    let half_steps = "snr_db = { from = 0, to = 10, step = 0.5 }";
    for (written, cause, corrected) in [
        ("snr_db = 0:0.5:10", "MATLAB", half_steps),
        ("snr_db = [0:0.5:10];", "MATLAB", half_steps),
        ("snr_db = (0 : .5 : 10)", "MATLAB", half_steps),
        ("snr_db = \"0:0.5:10\"", "MATLAB", half_steps),
        ("snr_db = -2:4", "MATLAB", "snr_db = { from = -2, to = 4, step = 1 }"),
        ("snr_db = 10:10:30", "MATLAB", "snr_db = { from = 10, to = 30, step = 10 }"),
        ("snr_db = 10:20", "MATLAB", "snr_db = { from = 10, to = 20, step = 1 }"),
        ("snr_db = [0:2:4 9]", "commas", "snr_db = [{ from = 0, to = 4, step = 2 }, 9]"),
        ("snr_db = [0 2 4]", "commas", "snr_db = [0, 2, 4]"),
        ("snr_db = [-4 -2]  % low", "`#`", "snr_db = [-4, -2]  # low"),
        ("snr_db = [0; 2; 4]", "commas", "snr_db = [0, 2, 4]"),
        ("snr_db = 0, 2, 4", "square brackets", "snr_db = [0, 2, 4]"),
        ("snr_db = 0\t2\t4", "square brackets", "snr_db = [0, 2, 4]"),
        ("snr_db = (0, 2, 4)", "square brackets", "snr_db = [0, 2, 4]"),
        ("snr_db = [0,5; 1,5]", "decimal point", "snr_db = [0.5, 1.5]"),
        ("snr_db = linspace(0, 10, 21)", "linspace", half_steps),
        ("snr_db = np.arange(0, 10.5, 0.5)", "includes its end", half_steps),
        ("snr_db = range(0, 10, 2)", "range", "snr_db = { from = 0, to = 8, step = 2 }"),
        ("snr_db = list(range(3))", "range", "snr_db = { from = 0, to = 2, step = 1 }"),
        ("snr_db = np.array([1, 2])", "square brackets", "snr_db = [1, 2]"),
        ("snr_db = [3 dB, 6dB]", "unit", "snr_db = [3, 6]"),
        ("snr_db: 4", "one `=`", "snr_db = 4"),
        ("SNR = 4", "`snr_db`", "snr_db = 4"),
        ("doppler_hz = logspace(1, 2, 3)", "linspace", "doppler_hz = [10, 31.6228, 100]"),
        ("bandwidth_mhz = 10 MHz", "unit", "bandwidth_mhz = 10"),
        ("bandwidth_mhz = \"1400 kHz\"", "unit", "bandwidth_mhz = 1.4"),
        ("bandwidth_mhz = 10e6", "in MHz", "bandwidth_mhz = 10"),
        ("delay_spread_ns = 0.3 µs", "unit", "delay_spread_ns = 300"),
        ("alpha = 50%", "percentage", "alpha = 0.5"),
        ("alpha = [50%, 75 %]", "percentage", "alpha = [0.5, 0.75]"),
        ("alpha = 75", "percentage", "alpha = 0.75"),
        ("alpha = 0,75", "decimal point", "alpha = 0.75"),
        ("alpha = .75;", "digits", "alpha = 0.75"),
        ("alpha = 3/4", "arithmetic", "alpha = 0.75"),
        ("alpha = \"0.75\"", "quotes", "alpha = 0.75"),
        ("stop.max_blocks = 10^5", "arithmetic", "stop.max_blocks = 100000"),
        ("stop.max_blocks = 1,000,000", "no commas", "stop.max_blocks = 1000000"),
        ("stop = {'errors': 50}", "`=`", "stop = { errors = 50 }"),
        ("stop = struct('errors', 50)", "braces", "stop = { errors = 50 }"),
        ("stop = { min_errors = 50 }", "`errors`", "stop = { errors = 50 }"),
        ("max_blocks = 1000", "`stop.max_blocks`", "stop.max_blocks = 1000"),
        ("NFrames = 1000", "`stop.max_blocks`", "stop.max_blocks = 1000"),
        ("NRxAnts = 4", "`antennas`", "antennas = 4"),
        ("scheme = om", "quotes", "scheme = \"om\""),
        ("scheme = {'om', 'bmust'}", "square brackets", "scheme = ['om', 'bmust']"),
        ("scheme = \"NOMA\"", "`bmust`?", "scheme = \"bmust\""),
        ("scheme = \"MUST\"", "`bmust`?", "scheme = \"bmust\""),
        ("scheme = \"ldm\"", "`bmust`?", "scheme = \"bmust\""),
        ("scheme = \"superposition\"", "`bmust`?", "scheme = \"bmust\""),
        ("scheme = \"OMA\"", "`om`?", "scheme = \"om\""),
        ("estimation = \"perfect\"", "`ideal`?", "estimation = \"ideal\""),
        ("% a comment", "`#`", "# a comment"),
    ] {
        let error = error(&with_snr(written));
        assert!(error.line == 4 && error.to_string().contains(cause), "{written}: {error}");
        assert_eq!(error.help.lines().last().unwrap().trim(), corrected, "{written}: {error}");
        assert_eq!(Campaign::parse(&with_snr(corrected)).unwrap().warnings(), [], "{corrected}");
    }
}

#[test]
fn where_the_value_must_change_too_no_line_is_printed() {
    for (written, help) in [
        ("mcs = 4", "`broadcast_mcs` or `unicast_mcs`?"),
        ("EbN0_dB = 4", "information bits"),
        ("speed_kmh = 120", "`doppler_hz`"),
        ("doppler_hz = 120 km/h", "/ 1.08"),
        ("doppler_hz = 2e9", "carrier frequency"),
        ("delay_spread_us = 1", "`delay_spread_ns`"),
        ("modulation = \"16QAM\"", "MCS index"),
        ("channel = \"EVA70\"", "`doppler_hz`"),
        ("seed = 3", "top of the file"),
        ("target_bler = 0.1", "kind = \"threshold\""),
        ("alpha = None", "default"),
        ("alpha = { from = 0, to = 1, num = 5 }", "distance between"),
        ("max_blocks = 9\nstop = { errors = 9 }", "beside the other keys of `stop`"),
        ("alpha = 0.7\nalpha = 0.8", "in a list"),
    ] {
        let error = error(&with_snr(written));
        assert!(error.help.contains(help) && !error.help.contains('\n'), "{written}: {error}");
    }
}

#[test]
fn a_key_in_the_wrong_table_is_sent_to_its_own() {
    let study = with_snr("");
    assert!(error(&format!("alpha = 0.9\n{study}")).help.contains("under a line `[[study]]`"));
    assert!(error(&format!("{study}[stop]\nerrors = 5")).help.contains("belongs to a study"));
    let figure = format!("{study}[[figure]]\nname = \"f\"\nalpha = 0.9");
    assert!(error(&figure).help.contains("move it up"));
}

#[test]
fn flags_and_latex_in_a_figure_are_corrected() {
    let figure = |line: &str| format!("{}[[figure]]\nname = \"f\"\n{line}", with_snr(""));
    for (written, corrected) in [
        ("log_y = True", "log_y = true"),
        ("x_label = \"$\\alpha$\"", "x_label = '$\\alpha$'"),
        ("x_label = \"$\\beta$\"", "x_label = '$\\beta$'"),
        ("x_label = \"$\\eta$\"", "x_label = '$\\eta$'"),
    ] {
        assert!(error(&figure(written)).help.ends_with(corrected), "{written}");
        Campaign::parse(&figure(corrected)).unwrap();
    }
    // TOML takes this one for a tab, so release 0.1.0 ran it.
    let warnings = Campaign::parse(&figure("x_label = \"$\\tau$\"")).unwrap().warnings();
    assert!(warnings[0].help.ends_with("x_label = '$\\tau$'"));
    assert_eq!(Campaign::parse(&figure("caption = \"One.\\nTwo.\"")).unwrap().warnings(), []);
}

#[test]
fn no_scraps_of_other_notations_cause_a_panic() {
    let scraps = "0 1 -2 .5 1e308 : , ; [ ] ( ) { } ' \" = % / * ^ µs dB é range( linspace( dict( struct( \\ #";
    let scraps: Vec<&str> = scraps.split(' ').chain([" "]).collect();
    let mut random = fastrand::Rng::with_seed(8);
    for _ in 0..20_000 {
        let value: String =
            (0..random.usize(1..8)).map(|_| *random.choice(&scraps).unwrap()).collect();
        let source = file("bler", &format!("snr_db = {value}"));
        match Campaign::parse(&source) {
            Ok(campaign) => assert!(campaign.warnings().iter().all(|warning| warning.line == 4)),
            Err(error) => assert!(source.get(error.span).is_some(), "{value}"),
        }
    }
}
