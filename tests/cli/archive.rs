//! Results that are kept: revisions, archived databases and merges.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::process::Command;

use rustix::process::Signal;
use serde_json::Value;

use crate::support::{Ending, Lab, Process, Server, campaign, undisturbed_csvs, wait_until};

const FIRST_FORMAT: &[u8] = include_bytes!("../../coordinator/tests/releases/0.1.0/sqlite.db");
const NOBODY: u32 = 65534;

#[test]
fn revisions_are_listed_exported_and_deleted_on_a_database_and_on_a_server() {
    let (first, second) = (campaign("a", 1, 1000), campaign("a", 2, 1000));
    let expected = undisturbed_csvs(&first);
    for is_remote in [false, true] {
        let lab = Lab::with_campaign(&first);
        lab.run("run campaign.toml --out out").succeeded();
        lab.write("campaign.toml", &second);
        let server = is_remote.then(|| Server::start(&lab, ""));
        let run = |arguments: &str| match &server {
            Some(server) => server.run_client(&lab, arguments),
            None => lab.run(arguments),
        };
        run("submit campaign.toml").ended(0, &["revision 1 keeps", "no worker is online"]);
        let status = run("status a").succeeded().stdout;
        assert!(
            status.contains("2 (current)") && status.contains("no worker is online"),
            "{status}"
        );
        assert!(run("status").succeeded().stdout.contains("no worker is online"));

        run("export a --revision 1").succeeded();
        assert_eq!(lab.csvs("results/a/revision-1"), expected);
        run("delete a --revision 2").ended(2, &["current"]);
        run("delete a --revision 1").succeeded();
        run("export a --revision 1").ended(2, &["no revision 1"]);
        let status: Value = run("status a --json").json();
        assert_eq!((&status["name"], &status["revisions"][0]["number"]), (&"a".into(), &2.into()));
    }
}

#[test]
fn commands_that_only_read_leave_the_folder_as_it_was() {
    let lab = Lab::new();
    fs::create_dir(lab.path("old")).unwrap();
    lab.write("old/bmust.db", FIRST_FORMAT);
    for command in
        ["status", "status released", "export released", "workers", "token list", "backup b.db"]
    {
        lab.run(&format!("{command} --db old/bmust.db")).succeeded();
        assert_eq!(lab.files("old"), ["bmust.db"], "{command}");
        assert!(fs::read(lab.path("old/bmust.db")).unwrap() == FIRST_FORMAT, "{command}");
    }
}

/// A command of a user whom file modes bind, which root is not.
fn as_plain_user(lab: &Lab, arguments: &str) -> Command {
    let mut command = lab.command(arguments);
    if rustix::process::geteuid().is_root() {
        // The build's folder may be closed to other users.
        if !lab.path("bmust").exists() {
            let link = fs::hard_link(command.get_program(), lab.path("bmust"));
            link.or_else(|_| fs::copy(command.get_program(), lab.path("bmust")).map(drop)).unwrap();
        }
        fs::set_permissions(lab.path(""), Permissions::from_mode(0o777)).unwrap();
        command = Command::new(lab.path("bmust"));
        command
            .args(arguments.split(' '))
            .env_clear()
            .current_dir(lab.path(""))
            .uid(NOBODY)
            .gid(NOBODY);
    }
    command
}

#[test]
fn a_read_only_database_in_a_read_only_folder_shows_exports_and_serves() {
    let lab = Lab::with_campaign(&campaign("released", 1, 1000));
    for folder in ["old", "new", "killed"] {
        fs::create_dir(lab.path(folder)).unwrap();
    }
    lab.write("old/a.db", FIRST_FORMAT);
    lab.run("run campaign.toml --db new/a.db --out out").succeeded();
    // A killed server leaves all that it wrote in the log, whose index an archive may lack.
    let mut killed = Server::start(&lab, "--db killed/a.db");
    killed.submit(&campaign("released", 1, 1000));
    killed.process.end(Signal::KILL);
    fs::remove_file(lab.path("killed/a.db-shm")).unwrap();

    let run =
        |arguments: &str| -> Ending { Process::spawn(&mut as_plain_user(&lab, arguments)).wait() };
    for folder in ["old", "new", "killed"] {
        let files = lab.files(folder);
        for file in &files {
            fs::set_permissions(lab.path(folder).join(file), Permissions::from_mode(0o444))
                .unwrap();
        }
        fs::set_permissions(lab.path(folder), Permissions::from_mode(0o555)).unwrap();
        let db = format!("--db {folder}/a.db");
        assert!(run(&format!("status released {db}")).succeeded().stdout.contains("1 (current)"));
        run(&format!("export released {db} --out {folder}-out")).succeeded();
        run(&format!("pause released {db}")).ended(2, &["read-only"]);

        let serve = format!("serve {db} --listen 127.0.0.1:0");
        let server = Process::spawn(&mut as_plain_user(&lab, &serve));
        wait_until("the server gives its token", || server.stdout().lines().count() == 2);
        assert!(server.stderr().contains("read-only"), "{}", server.stderr());
        let announcement = server.stdout();
        let variables = announcement.split_once("export ").unwrap().1.split_whitespace();
        let mut export = lab.command("export released --out served");
        export.envs(variables.map(|variable| variable.split_once('=').unwrap()));
        Process::spawn(&mut export).wait().succeeded();
        assert_eq!(lab.csvs("served"), lab.csvs(&format!("{folder}-out")));

        assert_eq!(lab.files(folder), files);
        fs::set_permissions(lab.path(folder), Permissions::from_mode(0o755)).unwrap();
        fs::remove_dir_all(lab.path("served")).unwrap();
    }
    assert_eq!(lab.csvs("new-out"), lab.csvs("out"));
}

#[test]
fn a_merged_database_needs_no_more_work() {
    let lab = Lab::with_campaign(&campaign("mine", 1, 1000));
    lab.run("run campaign.toml --db laptop.db --out out").succeeded();
    lab.run("token create --role viewer").succeeded();
    assert!(lab.run("merge laptop.db").succeeded().stdout.contains("mine: added"));
    assert_eq!(lab.json::<Value>("merge laptop.db")["chunks_taken"], 0);
    lab.run("run campaign.toml --out merged").ended(0, &["Simulated 0 chunks"]);
    assert_eq!(lab.csvs("merged"), lab.csvs("out"));
    lab.run("merge missing.db").ended(2, &["missing.db"]);
}
