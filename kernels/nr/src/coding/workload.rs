//! The LDPC decoder on its own, for the benchmark.

use bmust_phy::random::Streams;
use bmust_phy::simd::VectorPath;

use super::ldpc::{BaseGraph, LdpcCode, LdpcDecoder, Resolution, Stop, WIDTH};

/// A closure that decodes one code block of noise for all of `iterations`, with the first `rows` of
/// base graph 1 or 2 at lifting size `z`. It returns the bits of the message.
#[doc(hidden)]
pub fn decode_noise(
    graph: u8,
    z: usize,
    rows: usize,
    iterations: u32,
    path: VectorPath,
) -> impl FnMut() -> usize {
    let graph = if graph == 1 { BaseGraph::One } else { BaseGraph::Two };
    let code = LdpcCode::new(graph, z, graph.message_columns() * z);
    let mut noise = vec![0; code.length() + WIDTH];
    Streams::for_batch(path, 0).noise.fill_bits(&mut noise);
    let llrs: Vec<i8> = noise.iter().map(|&bits| bits as i8 >> 3).collect();
    let (mut decoder, mut message) =
        (LdpcDecoder::new(&code, Resolution::FINE, path), vec![0; code.message_bits]);
    move || {
        let stop = Stop { max_iterations: iterations, early: false };
        decoder.decode(&llrs, (1 << rows) - 1, stop, 0, &mut message);
        std::hint::black_box(&message).len()
    }
}
