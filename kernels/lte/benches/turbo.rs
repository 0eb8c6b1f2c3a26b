//! The turbo decoder's throughput on each vector path, over 6 full iterations.
//!
//! `cargo bench -p bmust-lte --bench turbo`

use bmust_lte::{VectorPath, decode_noise};
use cpu_time::ThreadTime;

const ITERATIONS: u32 = 6;
const ROUNDS: usize = 30;
const CALLS: usize = 4;

/// The best of several rounds, since other load only slows them.
fn bits_per_second(block_bits: usize, path: VectorPath) -> f64 {
    let mut decode = decode_noise(block_bits, ITERATIONS, path);
    let round = |_| {
        let start = ThreadTime::now();
        let bits: usize = (0..CALLS).map(|_| decode()).sum();
        bits as f64 / start.elapsed().as_secs_f64()
    };
    (0..ROUNDS).map(round).fold(0.0, f64::max)
}

fn main() {
    println!("{:8}{:>6}{:>9}{:>26}", "path", "K", "Mb/s", "ns a trellis step, 16 lanes");
    for path in VectorPath::available().into_iter().rev() {
        for block_bits in [1824, 6144] {
            let rate = bits_per_second(block_bits, path);
            let step_ns = 16e9 / rate / f64::from(2 * ITERATIONS);
            println!("{path:8}{block_bits:6}{:9.1}{step_ns:26.2}", rate / 1e6);
        }
    }
}
