use bmust_common::{Campaign, limits};

use crate::file;

#[track_caller]
fn assert_refused(source: &str, line: usize, cause: &str, help: &str) {
    let error = Campaign::parse(source).unwrap_err();
    assert!(error.line == line && error.message.contains(cause), "{error}");
    assert!(error.help.contains(help), "{error}");
}

#[test]
fn a_bad_value_is_refused_with_its_line_cause_and_the_allowed_values() {
    for (line, cause, help) in [
        ("alhpa = 0.9", "unknown key \"alhpa\"", "did you mean `alpha`?"),
        ("alpha = 1.2", "`alpha` cannot be 1.2", "from 0 to 1"),
        ("alpha = nan", "`alpha` cannot be NaN", "from 0 to 1"),
        ("alpha = NaN", "not valid TOML", "finite number"),
        ("alpha = -inf", "`alpha` cannot be -inf", "from 0 to 1"),
        ("alpha = \"0.9\"", "`alpha` cannot be \"0.9\"", "a number"),
        ("alpha = []", "empty list", "from 0 to 1"),
        ("alpha = [[0.5]]", "cannot be a list", "from 0 to 1"),
        ("alpha = { from = 0, to = 1, step = 0 }", "`step` cannot be 0", "above 0"),
        ("alpha = { from = 1, to = 0, step = 0.1 }", "`step` cannot be 0.1", "below 0"),
        ("alpha = { from = 0, to = 2, step = 1 }", "`alpha` cannot be 2", "from 0 to 1"),
        ("alpha = { from = 0, to = 1 }", "has no `step`", "step = 1"),
        ("alpha = { from = 0, to = 1, stp = 1 }", "unknown key", "`step`"),
        ("alpha = { from = 0, to = 1, step = 1e-300 }", "points", "100000"),
        ("alpha = −0.5", "minus sign", "alpha = -0.5"),
        ("broadcast_mcs = 40", "`broadcast_mcs` cannot be 40", "from 0 to 2"),
        ("broadcast_mcs = 3.5", "cannot be 3.5", "whole number"),
        ("scheme = \"bmsut\"", "`scheme` cannot be \"bmsut\"", "did you mean `bmust`?"),
        ("scheme = “om”", "straight quotes", "scheme = \"om\""),
        ("stop = { error = 5 }", "unknown key \"error\"", "`errors`"),
        ("stop = { errors = 0 }", "`errors` cannot be 0", "from 1 to"),
        ("stop = { errors = [1, 2] }", "cannot be a list", "whole number"),
        ("stop = 100", "`stop` cannot be 100", "errors, max_blocks"),
        ("name = \"..\"", "`name` cannot be", "100 characters"),
    ] {
        assert_refused(&file("bler", &format!("snr_db = 1\n{line}")), 5, cause, help);
    }
}

#[test]
fn a_file_that_lacks_a_part_says_what_to_add() {
    assert_refused("", 1, "no `name`", "name = ");
    assert_refused("name = \"a\"", 1, "no study", "[[study]]");
    assert_refused("name = \"a\"\n[[study]]\nsnr_db = 1", 2, "no `kind`", "threshold");
    assert_refused("name = \"a\"\n[[study]]\nknid = \"bler\"", 3, "unknown key", "`kind`");
    assert_refused(&file("bler", ""), 2, "no `snr_db`", "snr_db = ");
    assert_refused(&file("blur", ""), 3, "`kind` cannot be", "`bler`");
    assert_refused(&file("threshold", "snr_db = 1"), 4, "unknown key", "target_bler");
    assert_refused(&file("threshold", "stop.max_blocks = 50"), 4, "too small", "100000");
    assert_refused(&file("threshold", "[[study]]\nkind = \"threshold\""), 4, "two studies", "name");
}

#[test]
fn what_is_beyond_the_limits_is_refused() {
    let axis = |key: &str| format!("{key} = {{ from = 0.001, to = 1, step = 0.001 }}\n");
    let trillion = ["alpha", "snr_db", "doppler_hz", "delay_spread_ns"].map(axis).concat();
    assert_refused(&file("bler", &trillion), 2, "too many points", "100000");
    let nested = format!("snr_db = {}1{}", "[".repeat(30), "]".repeat(30));
    assert_refused(&file("bler", &nested), 4, "nested too deeply", "16");
    assert!(Campaign::parse(&format!("a = {}", "[".repeat(500_000))).is_err());
    assert!(Campaign::parse(&format!("{}a = 1", "a.".repeat(300_000))).is_err());
    assert_refused(&"#".repeat(limits::MAX_FILE_BYTES + 1), 1, "too large", "1048576");
    let repeated = format!("snr_db = [{}]", "{ from = 0, to = 50, step = 0.001 },".repeat(5));
    assert_refused(&file("bler", &repeated), 4, "too many values", "200000");
}
