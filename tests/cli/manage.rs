//! The commands that manage campaigns, on a database and on a server.

use bmust_common::wire::{CampaignStatus, IssuedToken, Token, WorkerStatus};

use crate::support::{Ending, Lab, Server, campaign, undisturbed_csvs};

#[test]
fn a_database_and_a_server_take_the_same_commands() {
    let source = campaign("a/b&c=d", 1, 1000);
    let (local, remote) = (Lab::with_campaign(&source), Lab::with_campaign(&source));
    let server = Server::start(&remote, "");
    let on_database = |arguments: &str| local.run(arguments);
    let on_server = |arguments: &str| server.run_client(&remote, arguments);

    for run in [&on_database as &dyn Fn(&str) -> Ending, &on_server] {
        assert_eq!(run("submit campaign.toml").succeeded().stdout, "a/b&c=d: running\n");
        for (command, state) in [
            ("pause", "paused"),
            ("resume", "running"),
            ("retry", "running"),
            ("cancel", "cancelled"),
        ] {
            run(&format!("{command} a/b&c=d")).succeeded();
            assert!(run("status").succeeded().stdout.contains(state), "{command}");
            run(&format!("{command} other")).ended(2, &["other"]);
        }
        run("export a/b&c=d --out early").ended(0, &["cancelled"]);
        run("delete a/b&c=d").succeeded();
        assert_eq!(run("status --json").json::<Vec<CampaignStatus>>(), []);

        let issued: IssuedToken = run("token create --role viewer --label guest --json").json();
        assert_eq!(run("token list --json").json::<Vec<Token>>()[0], issued.token);
        run(&format!("token revoke {}", issued.token.id)).succeeded();
        assert_eq!(run("token list --json").json::<Vec<Token>>(), []);
    }
}

#[test]
fn a_remote_campaign_and_its_live_backup_export_what_a_local_run_does() {
    let source = campaign("far", 1, 2000);
    let lab = Lab::with_campaign(&source);
    let server = Server::start(&lab, "");
    server.submit(&source);
    let worker = "worker --threads 1 --simd plain --name bench-3 --exit-when-idle";
    server.run_client(&lab, worker).succeeded();
    let workers: Vec<WorkerStatus> = server.run_client(&lab, "workers --json").json();
    let [worker] = &workers[..] else { panic!("{workers:?}") };
    assert_eq!((&*worker.name, &*worker.vector_path), ("bench-3", "plain"));
    assert!(worker.chunks_done > 0 && worker.cpu_seconds > 0.0, "{worker:?}");

    server.run_client(&lab, "export far --out served").succeeded();
    lab.run("backup copy.db").succeeded();
    lab.run("export far --db copy.db --out copied").succeeded();
    assert_eq!(lab.csvs("served"), undisturbed_csvs(&source));
    assert_eq!(lab.csvs("served"), lab.csvs("copied"));
    assert_ne!(lab.run("backup copy.db").code, Some(0), "a backup overwrote a file");
}
