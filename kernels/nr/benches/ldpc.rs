//! The LDPC decoder's throughput on each vector path, over 6 iterations with no early stop.
//!
//! `cargo bench -p bmust-nr --bench ldpc`

use bmust_nr::{VectorPath, decode_noise};
use cpu_time::ThreadTime;

const ITERATIONS: u32 = 6;
const ROUNDS: usize = 30;
/// Base graph, lifting size, rows, and the code rate that they give.
const CODES: [(u8, usize, usize, &str); 4] =
    [(1, 384, 46, "1/3"), (1, 384, 5, "0.88"), (2, 64, 42, "1/5"), (2, 96, 42, "1/5")];

/// The best of several rounds, since other load only slows them.
fn bits_per_second(mut decode: impl FnMut() -> usize) -> f64 {
    let round = |_| {
        let (start, mut bits) = (ThreadTime::now(), 0);
        while start.elapsed().as_millis() < 2 {
            bits += (0..4).map(|_| decode()).sum::<usize>();
        }
        bits as f64 / start.elapsed().as_secs_f64()
    };
    (0..ROUNDS).map(round).fold(0.0, f64::max)
}

fn main() {
    println!("{:8}{:>6}{:>6}{:>6}{:>9}", "path", "graph", "Z", "rate", "Mb/s");
    for path in VectorPath::available().into_iter().rev() {
        for (graph, z, rows, rate) in CODES {
            let speed = bits_per_second(decode_noise(graph, z, rows, ITERATIONS, path));
            println!("{path:8}{graph:6}{z:6}{rate:>6}{:9.1}", speed / 1e6);
        }
    }
}
