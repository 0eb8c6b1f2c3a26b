//! What it costs to submit a changed file of 450,000 chunks, and how long a lease waits meanwhile.
//!
//! `cargo bench -p bmust-coordinator --bench resubmit [-- sqlite|postgres]`

#[path = "../tests/support/no_errors.rs"]
mod no_errors;
#[path = "../tests/support/postgres.rs"]
mod postgres;
#[path = "../tests/support/skip.rs"]
mod skip;

use std::time::{Duration, Instant};

use bmust_common::wire::{Control, Error, LeaseRequest, Queue};
use bmust_coordinator::{Coordinator, Options};

use self::no_errors::{fill, hello};

const CHUNKS: u64 = 450_000;
/// Curves that never see an error, so they ask for more without end: a few long ones, and many
/// short ones.
const SHAPES: [(&str, &str); 2] = [
    ("40 curves", "alpha = { from = 0.61, to = 1, step = 0.01 }"),
    ("10,000 curves", "doppler_hz = { from = 0.01, to = 100, step = 0.01 }"),
];

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let is_chosen =
        |engine: &str| std::env::args().skip(1).all(|word| word == engine || word == "--bench");
    let cluster = is_chosen("postgres").then(postgres::Postgres::start).flatten();
    for (shape, axis) in SHAPES {
        if is_chosen("sqlite") {
            let folder = tempfile::tempdir()?;
            println!("SQLite, {shape}");
            measure(&folder.path().join("resubmit.db").display().to_string(), axis).await?;
        }
        if let Some(cluster) = &cluster {
            println!("Postgres, {shape}");
            measure(&cluster.url(), axis).await?;
        }
    }
    Ok(())
}

async fn measure(location: &str, axis: &str) -> Result<(), Error> {
    let file = format!(
        "name = \"large\"\n[[study]]\nkind = \"bler\"\nsnr_db = 10\n{axis}\nstop.max_blocks = 1e12\n"
    );
    fill(location, &file, CHUNKS).await?;
    println!("  change       submit s  longest lease s");
    let coordinator = Coordinator::open(location, Options::default()).await?;
    let worker = coordinator.register(hello(1)).await?.worker;
    let request = LeaseRequest { worker, chunks: 1, cpu_seconds: 0.0, wait_seconds: 0.0 };
    for (change, source) in [
        ("nothing", file.clone()),
        ("a comment", format!("{file}# A comment.\n")),
        ("one study", format!("{file}[[study]]\nname = \"more\"\nkind = \"bler\"\nsnr_db = 0\n")),
        ("every task", format!("{file}stop.errors = 77\n")),
    ] {
        let (start, mut longest_lease) = (Instant::now(), Duration::ZERO);
        let mut submission = tokio::spawn({
            let coordinator = coordinator.clone();
            async move { coordinator.submit(&source).await.map(|_| start.elapsed()) }
        });
        let took = loop {
            let asked = Instant::now();
            coordinator.lease(request).await?;
            longest_lease = longest_lease.max(asked.elapsed());
            if let Ok(ended) =
                tokio::time::timeout(Duration::from_millis(50), &mut submission).await
            {
                break ended.expect("a submission does not panic")?;
            }
        };
        println!(
            "  {change:<11}  {:>8.3}  {:>15.3}",
            took.as_secs_f64(),
            longest_lease.as_secs_f64()
        );
    }
    coordinator.close().await;
    Ok(())
}
