//! A machine that computes wrongly is found before it simulates.

use std::process::Command;

use crate::support::{Lab, Process, Server, TOKEN, campaign};

/// Makes the CPU round towards zero, as a careless library that a cluster preloads can.
const WRONG_ROUNDING: &str = "#include <fenv.h>
__attribute__((constructor)) static void start(void) { fesetround(FE_TOWARDZERO); }
";

#[test]
fn a_machine_that_rounds_wrongly_refuses_to_simulate() {
    let lab = Lab::with_campaign(&campaign("faulty", 1, 200));
    lab.write("rounding.c", WRONG_ROUNDING);
    let mut compiler = Command::new("cc");
    compiler.args(["-shared", "-fPIC", "-o", "rounding.so", "rounding.c", "-lm"]);
    assert!(compiler.current_dir(lab.path("")).status().unwrap().success());

    let server = Server::start(&lab, "");
    for arguments in ["run campaign.toml --out out", &format!("worker --server {}", server.url())] {
        let mut command = lab.command(arguments);
        command.env("LD_PRELOAD", lab.path("rounding.so")).env("BMUST_TOKEN", TOKEN);
        let ending = Process::spawn(&mut command).wait();
        ending.ended(1, &["wrong answers in the self-test on every vector path"]);
    }
}
