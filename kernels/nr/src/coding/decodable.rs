//! Whether rate matching leaves enough of a codeword to decode it.

use bmust_phy::simd::VectorPath;

use super::format::TransportFormat;
use super::ldpc::{LdpcDecoder, MAX_MESSAGE, Resolution, Stop, WIDTH};

/// Whether a block is decoded once all its transmissions have arrived with no noise. The first two
/// columns are never sent, so that can fail a little below a code rate of 1.
pub(crate) fn is_decodable(format: &TransportFormat) -> bool {
    // The codeword of zeros stands for all, since a bit of which nothing is known comes out as a 1.
    // The first code block is the shortest.
    let code = &format.code;
    let (mut llrs, mut rows) = (vec![0; code.length() + WIDTH], 0);
    for selection in (0..format.transmissions()).map(|number| format.selection(number, 0)) {
        selection.bits.iter().for_each(|&bit| llrs[usize::from(bit)] = MAX_MESSAGE as i8);
        rows |= selection.rows;
    }
    let (mut message, stop) =
        (vec![0; code.message_bits], Stop { max_iterations: 20, early: true });
    LdpcDecoder::new(code, Resolution::FINE, VectorPath::detect()).decode(
        &llrs,
        rows,
        stop,
        0,
        &mut message,
    );
    message.iter().all(|&bit| bit == 0)
}
