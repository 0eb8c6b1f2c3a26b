//! The time of one solve: `cargo bench -p bmust-capacity`.
//!
//! With `BMUST_BENCH_PROBLEMS=FILE` it also writes the problems and its optima as JSON, so that
//! another solver can be timed on the same ones.

use std::{env, fs};

use bmust_capacity::{Channels, Goal, allocate};
use cpu_time::ThreadTime;
use serde_json::json;

/// Users and channels.
const SIZES: [(usize, usize); 8] =
    [(10, 10), (20, 10), (50, 10), (100, 10), (1000, 10), (10, 100), (10, 1000), (100, 100)];
const PROBLEMS: usize = 40;

fn main() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut written = Vec::new();
    println!("users  channels  mean CPU time (µs)");
    for (users, count) in SIZES {
        let mut seconds = 0.0;
        for _ in 0..PROBLEMS {
            // Mean SNRs from 0 to 30 dB, under Rayleigh fading.
            let user = |_| {
                let mean_db = 30.0 * random.f64();
                (0..count).map(|_| mean_db + 10.0 * (-random.f64().ln()).log10()).collect()
            };
            let snr_db: Vec<Vec<f64>> = (0..users).map(user).collect();
            let channels = Channels::from_db(&snr_db).expect("the SNRs are in range");
            let start = ThreadTime::now();
            let solution =
                allocate(&channels, Goal { common_reward: users as f64, common_floor: 0.0 });
            seconds += start.elapsed().as_secs_f64();
            let optimum = solution.expect("the solver converges").weighted_sum_rate;
            written.push(
                json!({ "snr_db": snr_db, "common_reward": users, "weighted_sum_rate": optimum }),
            );
        }
        println!("{users:5} {count:9} {:19.0}", 1e6 * seconds / PROBLEMS as f64);
    }
    if let Some(path) = env::var_os("BMUST_BENCH_PROBLEMS") {
        fs::write(path, json!(written).to_string()).expect("the file can be written");
    }
}
