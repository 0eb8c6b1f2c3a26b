//! A throwaway Postgres cluster, for tests and benchmarks. It listens on loopback only.
//! The binary that includes this file includes `skip.rs` too.

// Each test binary that includes this file uses a different part of it.
#![allow(dead_code)]

use std::fs::File;
use std::net::TcpListener;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use tempfile::TempDir;

/// In every URL, so that tests can look for it in logs. The server does not ask for it.
pub(crate) const PASSWORD: &str = "throwaway-password";
/// Postgres refuses to run as root.
pub(crate) const NOBODY: u32 = 65534;
const START_TIMEOUT: Duration = Duration::from_secs(120);

/// Runs the server until its own input closes, which happens even if the tests are killed.
/// SIGQUIT is the immediate shutdown: no checkpoint, so the next start recovers as from a crash.
const WATCHDOG: &str = r#"
exec 3<&0
"$@" & server=$!
(read _ <&3; kill -QUIT $server) &
wait $server
"#;

pub(crate) struct Postgres {
    programs: PathBuf,
    folder: TempDir,
    is_root: bool,
    port: u16,
    server: Mutex<Option<Child>>,
    databases: AtomicU32,
}

impl Postgres {
    /// None, with a notice, if Postgres is not installed.
    pub(crate) fn start() -> Option<Self> {
        let Some(programs) = find_programs() else {
            crate::skip::skip("Postgres (initdb) is not installed");
            return None;
        };
        let folder = tempfile::Builder::new().prefix("bmust-postgres-").tempdir().unwrap();
        let is_root = folder.path().metadata().unwrap().uid() == 0;
        if is_root {
            chown(folder.path(), Some(NOBODY), Some(NOBODY)).unwrap();
        }
        let mut cluster = Self {
            programs,
            folder,
            is_root,
            port: 0,
            server: Mutex::default(),
            databases: 0.into(),
        };
        let options =
            ["-D", "data", "-U", "bmust", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"];
        succeed(cluster.command(&cluster.programs.join("initdb")).args(options));
        cluster.port = unused_port();
        cluster.resume();
        Some(cluster)
    }

    /// The URL of a new, empty database.
    pub(crate) fn url(&self) -> String {
        let name = format!("test{}", self.databases.fetch_add(1, Ordering::Relaxed));
        succeed(self.client("createdb").arg(&name));
        format!("postgres://bmust:{PASSWORD}@127.0.0.1:{}/{name}", self.port)
    }

    /// One of the client programs, such as `psql`, aimed at this cluster.
    pub(crate) fn client(&self, program: &str) -> Command {
        let mut command = self.command(&self.programs.join(program));
        command.args(["-h", "127.0.0.1", "-U", "bmust", "-p", &self.port.to_string()]);
        command
    }

    /// Restarts the server with this certificate and key, both in PEM form.
    pub(crate) fn enable_tls(&self, certificate: &str, key: &str) {
        for (name, text) in
            [("server.crt", certificate), ("server.key", key), ("postgresql.auto.conf", "ssl = on")]
        {
            let path = self.folder.path().join("data").join(name);
            std::fs::write(&path, text).unwrap();
            std::fs::set_permissions(&path, PermissionsExt::from_mode(0o600)).unwrap();
            if self.is_root {
                chown(path, Some(NOBODY), Some(NOBODY)).unwrap();
            }
        }
        self.restart();
    }

    /// Crashes the server, and starts it again.
    pub(crate) fn restart(&self) {
        self.stop();
        self.resume();
    }

    /// Crashes the server.
    pub(crate) fn stop(&self) {
        if let Some(mut server) = self.server.lock().unwrap().take() {
            drop(server.stdin.take());
            server.wait().unwrap();
        }
    }

    /// Starts the stopped server, and waits until it answers.
    pub(crate) fn resume(&self) {
        let log = self.folder.path().join("log");
        let mut server = self.server.lock().unwrap();
        let started = Instant::now();
        loop {
            if server.as_mut().is_none_or(|server| server.try_wait().unwrap().is_some()) {
                *server = Some(self.spawn(&log));
            }
            if self.client("pg_isready").arg("-q").status().unwrap().success() {
                return;
            }
            let is_late = started.elapsed() > START_TIMEOUT;
            assert!(
                !is_late,
                "Postgres did not start:\n{}",
                std::fs::read_to_string(&log).unwrap()
            );
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    fn spawn(&self, log: &Path) -> Child {
        self.command(Path::new("/bin/sh"))
            .args(["-c", WATCHDOG, "watchdog"])
            .arg(self.programs.join("postgres"))
            .args(["-D", "data", "-h", "127.0.0.1", "-k", "", "-p", &self.port.to_string()])
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(File::options().create(true).append(true).open(log).unwrap())
            .spawn()
            .unwrap()
    }

    fn command(&self, program: &Path) -> Command {
        let mut command = Command::new(program);
        command.env_clear().current_dir(self.folder.path());
        if self.is_root {
            command.uid(NOBODY).gid(NOBODY);
        }
        command
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        self.server.clear_poison();
        self.stop();
    }
}

/// The folder of `initdb`: on the path, or else the newest that Debian keeps off it.
fn find_programs() -> Option<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let versions = std::fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    let mut debian: Vec<PathBuf> = versions.map(|version| version.path().join("bin")).collect();
    debian.sort();
    let mut folders = std::env::split_paths(&path).chain(debian.into_iter().rev());
    let initdb = folders.find_map(|folder| folder.join("initdb").canonicalize().ok())?;
    initdb.parent().map(Path::to_owned)
}

/// Below the range that the system hands out, so that nothing takes it during a restart.
pub(crate) fn unused_port() -> u16 {
    static TRIES: AtomicU32 = AtomicU32::new(0);
    loop {
        let draw =
            std::process::id().wrapping_mul(97).wrapping_add(TRIES.fetch_add(1, Ordering::Relaxed));
        let port = 20_000 + (draw % 10_000) as u16;
        if TcpListener::bind(("127.0.0.1", port)).is_ok() {
            return port;
        }
    }
}

fn succeed(command: &mut Command) {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
}
