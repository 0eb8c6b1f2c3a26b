//! A call that goes wrong fails its point alone, and leaves no process behind.

use std::fs;

use rustix::process::Signal;

use super::{SCRIPT, bmust, campaign, command, has_python, rows, simulator, write_script};
use crate::support::{Lab, Process, wait_until};

/// The processes whose ids a script has written to `pids`, and that still run.
fn survivors(lab: &Lab) -> usize {
    let pids = fs::read_to_string(lab.path("pids")).unwrap_or_default();
    let is_alive = |pid: &&str| {
        let state = std::process::Command::new("ps")
            .args(["-o", "stat=", "-p", pid])
            .output()
            .unwrap()
            .stdout;
        state.trim_ascii().first().is_some_and(|&state| state != b'Z')
    };
    pids.lines().filter(is_alive).count()
}

const PROCESSES_OF_A_HANG: usize = if cfg!(target_os = "linux") { 4 } else { 2 };

/// On Linux, one of its children also leaves the process group, and another its parent too.
fn hang(lab: &Lab) -> String {
    let note = format!("echo $! >> {}", lab.path("pids").display());
    let leavers = format!("env -i setsid sleep 300 & {note}; (setsid sleep 300 & {note}); ");
    let leavers = if cfg!(target_os = "linux") { &leavers } else { "" };
    format!("{leavers}sleep 300 & {note}; {}; wait", note.replace("$!", "$$"))
}

#[test]
fn each_kind_of_bad_call_fails_its_own_point() {
    let faults = ["dies", "none", "hangs", "nan", "long", "renames", "garbles", "refuses"];
    let study = format!("kind = 'mean'\nfault = {faults:?}\nstop.max_trials = 2");
    let lab = Lab::with_campaign(&campaign(&format!("{SCRIPT}\ntimeout_seconds = 1"), &study));
    let body = format!(
        r#"x=1; case $request in
            *dies*) echo 'last words'; exit 7;;
            *hangs*) {};;
            *nan*) x=null;;
            *long*) x='[1, 2]';;
            *renames*) x='1, "y": 1';;
            *garbles*) x='one';;
            *refuses*) echo '{{"failure": "no such <code>"}}' >&4; continue;;
        esac"#,
        hang(&lab)
    );
    write_script(&lab, &body);
    let reasons = [
        "exit status: 7",
        "last words",
        "timed out",
        "NaN",
        "2 values in a trial",
        "same names",
        "protocol",
        "no such <code>",
    ];
    bmust(&lab, "run campaign.toml --out out").ended(1, &reasons);
    for row in rows(&lab, "out/s.csv") {
        let expected = if row["fault"] == "none" { ("complete", "1.0") } else { ("failed", "") };
        assert_eq!((row["status"].as_str(), row["x"].as_str()), expected, "{row:?}");
    }
    assert!(bmust(&lab, "status own").stdout.contains("last words"));
    wait_until("the hung calls are gone", || survivors(&lab) == 0);
}

#[test]
fn an_exception_shows_its_traceback() {
    if !has_python() {
        return;
    }
    let lab = Lab::with_campaign(&campaign(
        "python = 'sim.py'",
        "kind = 'mean'\nk = [0, 1]\nstop.max_trials = 9",
    ));
    lab.write("sim.py", "def simulate(n, rng, k):\n    return {'x': rng.random(n) * (1 // k)}\n");
    let traceback = ["File \"sim.py\", line 2", "ZeroDivisionError"];
    bmust(&lab, "check campaign.toml").ended(2, &traceback);
    bmust(&lab, "run campaign.toml --out out").ended(1, &traceback);
    assert_eq!(rows(&lab, "out/s.csv")[1]["status"], "complete");
}

#[test]
fn a_reply_counts_only_for_its_own_call() {
    let lab = Lab::with_campaign(&campaign(SCRIPT, "kind = 'mean'\nstop.max_trials = 1"));
    let named = |seed: &str| {
        write_script(
            &lab,
            &format!(
                r#"seed=${{request#*'"seed":'}}; echo "{{\"seed\": {seed}, \"outputs\": {{\"x\": 1}}}}" >&4; continue"#
            ),
        );
        bmust(&lab, "check campaign.toml")
    };
    named("${seed%%,*}").succeeded();
    named("7").ended(2, &["names the `seed` of another call"]);

    if has_python() {
        let code = "import os, sys\ndef simulate(n, level):\n    if os.fork() == 0 and level:\n        sys.exit()\n    \
                    return {'x': [level] * n}\n";
        let lab =
            simulator("sim.py", code, "kind = 'mean'\nlevel = [0, 1, 2]\nstop.max_trials = 2000");
        bmust(&lab, "run campaign.toml --strict --out out").succeeded();
        assert!(
            rows(&lab, "out/s.csv").iter().all(|row| row["x"] == format!("{}.0", row["level"]))
        );
    }
}

#[test]
fn spawned_pools_run_and_a_normal_end_lets_the_code_clean_up() {
    if !has_python() {
        return;
    }
    let lab = simulator(
        "sim.py",
        "",
        "kind = 'mean'\nhow = ['spawn', 'forkserver']\nstop.max_trials = 4",
    );
    fs::create_dir(lab.path("held")).unwrap();
    let code = format!(
        "import atexit, multiprocessing as mp, os, tempfile\nimport numpy as np\n\
         code = np.random.rand()\n\
         def simulate(n, how):\n    \
         atexit.register(os.remove, tempfile.mkstemp(dir={:?})[1])\n    \
         with mp.get_context(how).Pool(1) as pool:\n        \
         return {{'x': [pool.apply(own_code) == code] * n}}\n\
         def own_code():\n    return code\n",
        lab.path("held")
    );
    lab.write("sim.py", code);
    bmust(&lab, "run campaign.toml --strict --out out").succeeded();
    assert!(rows(&lab, "out/s.csv").iter().all(|row| row["x"] == "1.0"));
    assert_eq!(lab.files("held"), [""; 0]);
}

#[test]
fn no_child_outlives_a_killed_run() {
    let lab = Lab::with_campaign(&campaign(SCRIPT, "kind = 'mean'"));
    write_script(&lab, &hang(&lab));
    fs::create_dir(lab.path("tmp")).unwrap();
    let mut run = Process::spawn(command(&lab, "run campaign.toml").env("TMPDIR", lab.path("tmp")));
    wait_until("the call hangs", || survivors(&lab) == 2 * PROCESSES_OF_A_HANG);
    run.end(Signal::KILL);
    wait_until("its processes are gone", || survivors(&lab) == 0);
    wait_until("their folders are gone", || lab.files("tmp").is_empty());
}

#[test]
fn an_edit_reuses_no_result_unless_a_version_says_so() {
    let lab = Lab::new();
    let run = |model: &str, x: u32| {
        lab.write(
            "campaign.toml",
            campaign(&format!("{SCRIPT}\n{model}"), "kind = 'mean'\nstop.max_trials = 1"),
        );
        write_script(&lab, &format!("x={x}"));
        bmust(&lab, "run campaign.toml --out out").succeeded();
        rows(&lab, "out/s.csv")[0]["x"].clone()
    };
    assert_eq!([run("", 2), run("", 3)], ["2.0", "3.0"]);
    assert_eq!(
        [run("version = 1", 4), run("version = 1", 5), run("version = 2", 6)],
        ["4.0", "4.0", "6.0"]
    );

    // Under the same version, new trials run the code as it is now.
    write_script(&lab, "x=8");
    lab.write(
        "campaign.toml",
        campaign(&format!("{SCRIPT}\nversion = 2"), "kind = 'mean'\nstop.max_trials = 2"),
    );
    bmust(&lab, "run campaign.toml --out out").succeeded();
    assert_eq!(rows(&lab, "out/s.csv")[0]["x"], "7.0");
}
