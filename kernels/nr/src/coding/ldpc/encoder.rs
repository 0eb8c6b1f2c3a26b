//! The encoder, on all trials of a batch at once.

use bmust_phy::simd::BitRow;

use super::graph::{CORE_ROWS, Edge, LdpcCode};

/// Fills in the parity of `codeword`, which starts with the message and its filler bits. It may
/// end after any whole column beyond the core.
pub(crate) fn encode(code: &LdpcCode, codeword: &mut [BitRow]) {
    let (z, first_parity) = (code.z, code.graph.message_columns());
    let (message, parity) = codeword.split_at_mut(first_parity * z);
    parity.fill(0);

    // In the sum of the core rows all parity cancels, but for one edge of the first parity column.
    let core = || code.rows[..CORE_ROWS].iter().flatten();
    let left_over = core().filter(|edge| edge.column == first_parity).fold(0, |s, e| s ^ e.shift);
    for edge in core().filter(|edge| edge.column < first_parity) {
        let shift = (edge.shift + z - left_over) % z;
        add_edge(message, Edge { shift, ..*edge }, &mut parity[..z]);
    }

    // Every other parity column is the one unknown of a row.
    for column in first_parity + 1..codeword.len() / z {
        let place = column - first_parity;
        let row = if place < CORE_ROWS { place - 1 } else { place };
        let (known, unknown) = codeword.split_at_mut(column * z);
        for &edge in code.rows[row].iter().filter(|edge| edge.column < column) {
            add_edge(known, edge, &mut unknown[..z]);
        }
    }
}

fn add_edge(codeword: &[BitRow], edge: Edge, checks: &mut [BitRow]) {
    let z = checks.len();
    let (wrapped, first) = codeword[edge.column * z..][..z].split_at(edge.shift);
    let (early, late) = checks.split_at_mut(first.len());
    for (checks, bits) in [(early, first), (late, wrapped)] {
        checks.iter_mut().zip(bits).for_each(|(check, bit)| *check ^= bit);
    }
}
