//! The unicast user's removal of the broadcast layer.
//!
//! Combining is linear, so subtracting a symbol after it is the same as subtracting the symbol times
//! the estimated gain at each antenna.

use super::combiner::{Combiner, Equalised};
use super::demapper::SoftDemapper;
use super::{Antennas, Subframes, data_runs, soft_bits};
use crate::coding::TransportDecoder;
use crate::config::{ConfigError, Layer, LinkConfig};
use crate::grid::{PRB_SUBCARRIERS, Prbs, Run, SYMBOLS};
use crate::lanes::Row;
use crate::simd::{BitRow, LANES, LaneMask, SoftRow, VectorPath};
use crate::transmitter::Codeword;

/// Decodes PMCH on the whole band, encodes it again and subtracts it.
pub(super) struct CodewordCanceller {
    path: VectorPath,
    demapper: SoftDemapper,
    soft: Vec<SoftRow>,
    decoder: TransportDecoder<()>,
    /// What the receiver decoded.
    rebuilt: Codeword,
    /// The user's own runs, which wait for the decoder.
    held: Vec<Equalised>,
}

impl CodewordCanceller {
    pub(super) fn new(config: &LinkConfig, path: VectorPath) -> Result<Self, ConfigError> {
        let rebuilt = Codeword::new(config, Layer::Broadcast, path)?;
        Ok(Self {
            path,
            demapper: SoftDemapper::superposed(config, Layer::Broadcast, path)?,
            soft: vec![SoftRow::default(); rebuilt.format.coded_bits()],
            decoder: TransportDecoder::new(&rebuilt.format, config.decoder_settings(), path),
            held: vec![Equalised::default(); config.unicast_prbs * SYMBOLS],
            rebuilt,
        })
    }

    /// Demaps PMCH, and holds the user's runs as `own_combiner` gives them, if that is another.
    pub(super) fn demap_broadcast(
        &mut self,
        antennas: &mut Antennas,
        subframes: &mut Subframes<'_>,
        combiner: Combiner<'_>,
        own_combiner: Option<Combiner<'_>>,
    ) {
        let own_prbs = &subframes.transmitter.counted.prbs;
        let scale = self.demapper.scale(combiner, &self.rebuilt.prbs);
        let mut equalised = Equalised::default();
        for run in data_runs(&self.rebuilt.prbs) {
            let held =
                own_prbs.position(run.prb()).map(|at| &mut self.held[at * SYMBOLS + run.symbol]);
            let for_broadcast = match (held, own_combiner) {
                (Some(held), Some(own_combiner)) => {
                    let samples = antennas.receive_data(run, subframes);
                    own_combiner.combine(run, samples, held);
                    combiner.combine(run, samples, &mut equalised);
                    &equalised
                }
                (held, _) => {
                    let out = held.unwrap_or(&mut equalised);
                    antennas.equalise(run, subframes, combiner, out);
                    out
                }
            };
            self.demapper.demap(
                for_broadcast,
                &scale,
                soft_bits(&mut self.soft, &self.rebuilt, run),
            );
        }
    }

    /// Decodes PMCH and hands on the user's runs without it. Returns the lanes that passed the CRC.
    pub(super) fn cancel(
        &mut self,
        own_prbs: &Prbs,
        lanes: LaneMask,
        mut cleaned: impl FnMut(Run, &Equalised),
    ) -> LaneMask {
        self.decoder.push((), &self.soft, lanes);
        self.decoder.flush();
        let mut passed = 0;
        while let Some(decoded) = self.decoder.pop() {
            self.rebuilt.payload.copy_from_slice(decoded.payload);
            passed = decoded.crc_passed;
        }
        self.rebuilt.encode();
        for (run, held) in data_runs(own_prbs).zip(&mut self.held) {
            let bits = self.rebuilt.bits(run).unwrap_or_default();
            self.rebuilt.constellation.subtract(self.path, bits, &mut held.symbols);
            cleaned(run, held);
        }
        passed
    }
}

/// Subtracts the symbol of the demapper's hard decisions.
pub(super) struct SymbolCanceller {
    path: VectorPath,
    demapper: SoftDemapper,
}

impl SymbolCanceller {
    pub(super) fn new(config: &LinkConfig, path: VectorPath) -> Result<Self, ConfigError> {
        Ok(Self { path, demapper: SoftDemapper::superposed(config, Layer::Broadcast, path)? })
    }

    pub(super) fn cancel(&self, run: Run, equalised: &mut Equalised) {
        const MAX_RUN_BITS: usize = PRB_SUBCARRIERS * 8;
        /// Only signs count, so no soft bit should round to zero.
        const STEPS_PER_NAT: Row = Row([1e6; LANES]);
        let constellation = self.demapper.constellation;
        let count = run.len() * constellation.modulation.order();
        let (mut soft, mut bits) = ([SoftRow::default(); MAX_RUN_BITS], [0; MAX_RUN_BITS]);
        self.demapper.demap(equalised, &STEPS_PER_NAT, &mut soft[..count]);
        for (bits, soft) in bits.iter_mut().zip(&soft[..count]) {
            *bits = hard_decisions(soft);
        }
        constellation.subtract(self.path, &bits[..count], &mut equalised.symbols);
    }
}

pub(super) fn hard_decisions(soft: &SoftRow) -> BitRow {
    soft.0.iter().enumerate().fold(0, |bits, (lane, &value)| bits | BitRow::from(value < 0) << lane)
}
