//! Other projects' servers, on loopback.

use std::net::TcpStream;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::postgres::{NOBODY, unused_port};
use crate::support::skip::skip;
use crate::support::{Lab, Process, wait_until};

pub(crate) struct Daemon {
    pub(crate) port: u16,
    _process: Process,
    _folder: Lab,
}

impl Daemon {
    /// Runs `program` in a folder with these files, in which `{port}` stands for a free port.
    /// None, with a notice, if it is not installed.
    pub(crate) fn start(program: &str, arguments: &str, files: &[(&str, &str)]) -> Option<Self> {
        let path = std::env::var_os("PATH").unwrap_or_default();
        let folders = std::env::split_paths(&path).chain(["/usr/sbin".into()]);
        let Some(binary) = folders.map(|folder| folder.join(program)).find(|file| file.is_file())
        else {
            skip(&format!("{program} is not installed"));
            return None;
        };
        let (folder, port) = (Lab::new(), unused_port());
        for (name, text) in files {
            folder.write(name, text.replace("{port}", &port.to_string()));
        }
        let mut command = Command::new(binary);
        command.args(arguments.split(' ')).env_clear().current_dir(folder.path("."));
        // PgBouncer refuses to run as root.
        if rustix::process::geteuid().is_root() {
            for name in files.iter().map(|&(name, _)| name).chain(["."]) {
                std::fs::set_permissions(folder.path(name), PermissionsExt::from_mode(0o755))
                    .unwrap();
            }
            command.uid(NOBODY).gid(NOBODY);
        }
        let mut process = Process::spawn(&mut command);
        wait_until("it listens", || {
            assert!(process.is_running(), "{program} ended");
            TcpStream::connect(("127.0.0.1", port)).is_ok()
        });
        Some(Self { port, _process: process, _folder: folder })
    }
}
