//! From transport block to scrambled bits: TS 36.212 5.3.2 and TS 36.211 6.3.1.

use super::format::TransportFormat;
use super::segmentation::CRC_BITS;
use super::turbo;
use bmust_phy::crc::{Crc, CrcDivider};
use bmust_phy::simd::{BitRow, VectorPath};

/// Encodes a batch of transport blocks at a time.
pub(crate) struct TransportEncoder {
    format: TransportFormat,
    divider: CrcDivider,
    with_crc: Vec<BitRow>,
    block: Vec<BitRow>,
    codeword: Vec<[BitRow; turbo::STREAMS]>,
}

impl TransportEncoder {
    pub(crate) fn new(format: &TransportFormat, path: VectorPath) -> Self {
        Self {
            format: format.clone(),
            divider: CrcDivider::new(path),
            with_crc: vec![0; format.payload_bits() + CRC_BITS],
            block: Vec::new(),
            codeword: Vec::new(),
        }
    }

    /// Fills `coded` with the scrambled bits of `payload`. Both have the format's lengths.
    pub(crate) fn encode(&mut self, payload: &[BitRow], coded: &mut [BitRow]) {
        let Self { format, divider, with_crc, block, codeword } = self;
        assert_eq!(coded.len(), format.coded_bits());
        with_crc[..format.payload_bits()].copy_from_slice(payload);
        divider.attach(Crc::Crc24A, with_crc);

        for place in &format.blocks {
            let code = &format.codes[place.code];
            block.clear();
            block.resize(code.filler_bits, 0);
            block.extend_from_slice(&with_crc[place.carried.clone()]);
            if format.block_crc() == Crc::Crc24B {
                block.resize(code.bits(), 0);
                divider.attach(Crc::Crc24B, block);
            }
            turbo::encode(block, &code.interleaver, codeword);

            let codeword = codeword.as_flattened();
            for (piece, bits) in format.pieces(place) {
                // Eight at a time, so that the loop itself costs little.
                let (rows, last_rows) = coded[piece].as_chunks_mut::<8>();
                let (bits, last_bits) = bits.as_chunks::<8>();
                for (rows, bits) in rows.iter_mut().zip(bits) {
                    gather(rows, codeword, bits);
                }
                gather(last_rows, codeword, last_bits);
            }
        }
        for (row, &flip) in coded.iter_mut().zip(&format.scrambling) {
            *row ^= if flip { BitRow::MAX } else { 0 };
        }
    }
}

#[inline(always)]
fn gather(rows: &mut [BitRow], codeword: &[BitRow], bits: &[u16]) {
    for (row, &bit) in rows.iter_mut().zip(bits) {
        *row = codeword[usize::from(bit)];
    }
}
