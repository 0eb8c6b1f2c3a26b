//! What the user would have seen or got by running the code without bmust.

use std::fs;

use super::{bmust, campaign, command, has_octave, has_python, rows, simulator};
use crate::support::{Lab, Process, Server};

const ONE_BATCH: &str = "kind = 'mean'\nstop.max_trials = 1000";

#[test]
fn a_warning_or_a_repeat_at_any_point_is_shown_once_and_kept_with_that_point() {
    if !has_python() {
        return;
    }
    // The first calls never try the point 18 of 20.
    let study = |last: u32| {
        format!("kind = 'mean'\nk = {{ from = 1, to = {last}, step = 1 }}\nstop.max_trials = 3000")
    };
    let code = "import numpy as np\ndef simulate(n, k):\n    np.float64(1) / (k - 18)\n    \
                k == 18 and np.random.seed(0)\n    return {'x': np.random.rand(n)}\n";
    let lab = simulator("sim.py", code, &study(20));
    let told = [
        "The rows at sim (k = 18) are in doubt: sim.py, line 3: RuntimeWarning: divide by zero",
        "The rows at sim (k = 18) are in doubt: the model `sim` draws the same values",
    ];
    let run =
        bmust(&lab, "run campaign.toml --strict --out out").ended(2, &["--strict allows none"]);
    lab.run("submit quick --db merged.db").succeeded();
    lab.run("merge bmust.db --db merged.db").succeeded();
    let far = Lab::new();
    let server = Server::start(&far, "");
    let mut submit = command(&lab, &format!("submit campaign.toml --server {}", server.url()));
    Process::spawn(submit.env("BMUST_TOKEN", crate::support::TOKEN)).wait().succeeded();
    let mut worker =
        command(&far, &format!("worker --allow-code --exit-when-idle --server {}", server.url()));
    Process::spawn(worker.env("BMUST_TOKEN", crate::support::TOKEN)).wait().succeeded();
    server.run_client(&far, "export own --out out").succeeded();
    let report = |lab: &Lab| fs::read_to_string(lab.path("out/report.html")).unwrap();
    let status = |database: &str| lab.run(&format!("status own --db {database}")).stdout;
    for text in told {
        for shown in [&run.stderr, &status("bmust.db"), &status("merged.db")] {
            assert_eq!(shown.matches(text).count(), 1, "{text} in {shown}");
        }
        assert!(report(&lab).contains(text) && report(&far).contains(text));
    }

    lab.write("campaign.toml", campaign("python = 'sim.py'", &study(17)));
    bmust(&lab, "run campaign.toml --strict").succeeded();
}

#[test]
fn octave_warns_with_its_line() {
    if has_octave() {
        let code = "function x = sim(n)\n  inv([1 1; 1 1]);\n  x = rand(n, 1);\nend\n";
        let run = bmust(&simulator("sim.m", code, ONE_BATCH), "run campaign.toml").succeeded();
        assert_eq!(
            run.stderr.matches("sim.m, line 2: matrix singular").count(),
            1,
            "{}",
            run.stderr
        );
    }
}

#[test]
fn a_file_that_the_code_goes_on_without_is_named() {
    let python = "import glob, os\nos.path.exists('a.txt'), glob.glob('b*.txt'), os.path.exists('none.txt')\n\
                  try:\n    import c\nexcept ImportError:\n    pass\n\
                  def simulate(n, rng):\n    open('d.txt', 'w').close()\n    return {'x': rng.random(n)}\n";
    let octave = "function x = sim(n)\n  exist('a.txt', 'file'); isfile('b1.txt'); isfile('none.txt');\n  \
                  try, load('c.py'); end\n  fclose(fopen('d.txt', 'w'));\n  x = rand(n, 1);\nend\n";
    for (file, code, is_there) in
        [("sim.py", python, has_python()), ("sim.m", octave, has_octave())]
    {
        if is_there {
            let lab = simulator(file, code, ONE_BATCH);
            ["a.txt", "b1.txt", "c.py", "d.txt"].iter().for_each(|name| lab.write(name, "1"));
            let said = [r#"looked for "a.txt", "b1.txt", "c.py", which"#, r#"saves "d.txt""#];
            bmust(&lab, "submit campaign.toml").ended(0, &said);

            // A check that finds less in the same files makes no revision, and forgets nothing.
            ["a.txt", "b1.txt", "c.py"]
                .iter()
                .for_each(|name| fs::remove_file(lab.path(name)).unwrap());
            assert!(!bmust(&lab, "run campaign.toml").ended(0, &said).stderr.contains("revision"));
        }
    }
}

#[test]
fn the_generator_goes_only_where_it_is_meant_to() {
    if has_python() {
        let check = |name: &str, body: &str| {
            let code = format!(
                "import numpy as np\ndef simulate(n, {name}):\n    return {{'x': {body}}}\n"
            );
            bmust(&simulator("sim.py", &code, ONE_BATCH), "check campaign.toml --strict")
        };
        check("fading", "np.random.rand(n) + (1 if fading else 0)")
            .ended(2, &["argument `fading`"]);
        check("taps", "np.random.rand(n) * len(taps)").ended(2, &["argument `taps`"]);
        check("g", "g.random(n) if n < 0 else np.zeros(n)").succeeded();
        check("seed", "np.random.default_rng(seed).random(n)").succeeded();
    }
    if has_octave() {
        for name in ["e", "fading"] {
            let code = format!("function x = sim(n, {name})\n  x = {name} * rand(n, 1);\nend\n");
            let unset = format!("does not set the input `{name}`");
            bmust(&simulator("sim.m", &code, ONE_BATCH), "check campaign.toml").ended(2, &[&unset]);
        }
    }
}

#[test]
fn check_starts_small() {
    if has_python() {
        let code = "sizes = []\ndef simulate(n, rng):\n    sizes.append(n)\n    \
                    return {f'first_{sizes[0]}': rng.random(n)}\n";
        let check = bmust(&simulator("sim.py", code, ONE_BATCH), "check campaign.toml");
        assert!(check.ended(0, &["with a call of 8 trials"]).stdout.contains("returns first_8."));
    }
}

#[test]
fn octave_files_run_as_they_are_saved_and_written() {
    if !has_octave() {
        return;
    }
    let lab = simulator("sim.m", "", ONE_BATCH);
    let head =
        b"\xef\xbb\xbf% Gives x1, ..., xn\r\n%{\r\n%{\r\n%}\r\nfunction y = old(a)\r\n%}\r\n";
    let body = b"function x = sim(... % Gr\xf6\xdfe\r\n n)\r\n clear functions; fclose all; pause;\r\n x = 2 * ones(n, 1);\r\nend\r\n";
    lab.write("sim.m", [&head[..], body].concat());
    bmust(&lab, "run campaign.toml --strict --out out").succeeded();
    assert_eq!(rows(&lab, "out/s.csv")[0]["x"], "2.0");
}

#[test]
fn imports_resolve_as_in_plain_python() {
    if !has_python() {
        return;
    }
    let (lab, elsewhere) = (Lab::new(), Lab::new());
    fs::create_dir(lab.path("ldpc")).unwrap();
    elsewhere.write("installed.py", "");
    lab.write("ldpc/__init__.py", "");
    let function = "def simulate(n, rng):\n    return {'x': rng.random(n)}\n";
    lab.write("ldpc/ldpc.py", format!("import installed\n{function}"));
    lab.write("ldpc/script.py", "from ldpc import simulate\n");
    for file in ["ldpc", "script"] {
        let model = format!("python = 'ldpc/{file}.py'\nfiles = ['ldpc']");
        lab.write("campaign.toml", campaign(&model, ONE_BATCH));
        let mut submit = command(&lab, "submit campaign.toml --strict");
        submit.env("PYTHONSAFEPATH", "1").env("PYTHONPATH", elsewhere.path(""));
        Process::spawn(&mut submit).wait().succeeded();
    }
}

/// Other systems refuse such a name.
#[cfg(target_os = "linux")]
#[test]
fn a_file_name_that_is_not_utf8_matters_only_where_it_matches() {
    use std::os::unix::ffi::OsStrExt;
    let lab = Lab::new();
    super::write_script(&lab, "");
    fs::write(lab.path("").join(std::ffi::OsStr::from_bytes(b"gr\xf6\xdfe.txt")), "").unwrap();
    let check = |pattern: &str| {
        let model = format!("{}\nfiles = ['{pattern}']", super::SCRIPT);
        lab.write("campaign.toml", campaign(&model, ONE_BATCH));
        bmust(&lab, "check campaign.toml")
    };
    check("**/*.sh").succeeded();
    check("*.txt").ended(2, &["is not UTF-8", "rename it"]);
}
