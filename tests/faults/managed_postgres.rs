//! Postgres as a site provides it: behind PgBouncer, with TLS, and with few privileges.

use url::Url;

use crate::certificates::Authority;
use crate::daemon::Daemon;
use crate::postgres::Postgres;
use crate::support::{Ending, Lab, Process, Server, campaign, undisturbed_csvs};
use crate::{exported_csvs, start_worker};

/// What `psql` prints for these statements.
fn psql(postgres: &Postgres, url: &Url, statements: &str) -> String {
    let mut command = postgres.client("psql");
    command.args(["-XAtc", statements, url.as_str()]);
    Process::spawn(&mut command).wait().succeeded().stdout
}

fn create_token(lab: &Lab, database: &str) -> Ending {
    Process::spawn(lab.command("token create --role viewer").env("BMUST_DB", database)).wait()
}

#[test]
fn a_campaign_through_pgbouncer_gives_the_same_bytes_and_leaves_its_sessions_clean() {
    let Some(postgres) = Postgres::start() else { return };
    let direct = Url::parse(&postgres.url()).unwrap();
    // Fewer sessions than the coordinator has connections, and each transaction gets the next.
    let configuration = format!(
        "[databases]\n* = host=127.0.0.1 port={}\n[pgbouncer]\nlisten_addr = 127.0.0.1\n\
         listen_port = {{port}}\nunix_socket_dir =\nauth_type = trust\nauth_file = users\n\
         pool_mode = transaction\ndefault_pool_size = 2\nserver_round_robin = 1\n",
        direct.port().unwrap()
    );
    let files = [("pool.ini", configuration.as_str()), ("users", "\"bmust\" \"\"\n")];
    let Some(pgbouncer) = Daemon::start("pgbouncer", "pool.ini", &files) else { return };
    let mut pooled = direct.clone();
    pooled.set_port(Some(pgbouncer.port)).unwrap();

    let (lab, source) = (Lab::new(), campaign("pooled", 1, 20_000));
    let server = Server::start(&lab, &format!("--db {pooled}"));
    server.submit(&source);
    for mut worker in [(); 2].map(|()| start_worker(&lab, &server.url(), "--exit-when-idle")) {
        let log = worker.wait().succeeded().stderr;
        assert!(!log.contains("trying again"), "{log}");
    }
    let expected = undisturbed_csvs(&source);
    assert_eq!(exported_csvs(&lab, &server, "pooled"), expected);
    lab.run(&format!("backup copy.db --db {pooled}")).succeeded();
    lab.run("export pooled --db copy.db --out copy").succeeded();
    assert_eq!(lab.csvs("copy"), expected);

    let leftovers =
        "SELECT current_setting('enable_seqscan'), count(*) FROM pg_prepared_statements";
    for _ in 0..2 {
        assert_eq!(psql(&postgres, &pooled, leftovers), "on|0\n");
    }
    assert!(server.process.stderr().contains("connection pooler"));
    let unpooled = Server::start(&lab, &format!("--db {direct}"));
    assert!(!unpooled.process.stderr().contains("connection pooler"));
}

#[test]
fn tls_is_never_weaker_than_what_was_asked() {
    let Some(postgres) = Postgres::start() else { return };
    let (lab, url) = (Lab::new(), postgres.url());
    let connect = |query: &str| create_token(&lab, &format!("{url}?{query}"));
    for query in ["ssl=true", "ssl-mode=require", "sslmode=require"] {
        connect(query).ended(1, &["does not support TLS"]);
    }

    let ours = Authority::new("ours");
    lab.write("ours.pem", ours.pem());
    lab.write("other.pem", Authority::new("other").pem());
    let identity = ours.issue("localhost");
    postgres.enable_tls(&identity.certificate.pem(), &identity.key.serialize_pem());
    connect("ssl=true").succeeded();
    connect("sslmode=require&sslrootcert=ours.pem").succeeded();
    connect("sslmode=require&sslrootcert=other.pem").ended(1, &["unknown authority"]);
    connect("sslmode=verify-full&sslrootcert=ours.pem").ended(1, &["not valid for name"]);
    connect("sslmode=verify-full&sslrootcert=ours.pem&host=localhost").succeeded();
    connect("sslmode=require&channel_binding=require").ended(2, &["channel_binding"]);
}

#[test]
fn a_user_who_may_not_create_tables_is_given_the_grant_that_helps() {
    let Some(postgres) = Postgres::start() else { return };
    let lab = Lab::new();
    for (user, revoked) in [("Radio Lab", "CREATE"), ("guest", "ALL")] {
        let url = Url::parse(&postgres.url()).unwrap();
        // Since Postgres 15, CREATE is revoked from the start.
        let setup =
            format!("CREATE USER \"{user}\"; REVOKE {revoked} ON SCHEMA public FROM PUBLIC");
        psql(&postgres, &url, &setup);
        let (port, name) = (url.port().unwrap(), &url.path()[1..]);
        let pairs = format!("host=127.0.0.1 port={port} dbname={name} user='{user}'");

        let message = create_token(&lab, &pairs).ended(2, &["GRANT", name]).stderr;
        psql(&postgres, &url, message.split_once("in it: ").unwrap().1);
        create_token(&lab, &pairs).succeeded();
    }
    assert_eq!(lab.files("."), [""; 0]);
}
