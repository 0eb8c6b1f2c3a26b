//! Codeword-level successive interference cancellation (SIC) of the broadcast layer.
//!
//! Combining is linear, so subtracting a symbol after it is the same as subtracting the symbol times
//! the estimated gain at each antenna.

use bmust_phy::combiner::{Combiner, Equalised};
use bmust_phy::simd::{LaneMask, VectorPath};
use bmust_phy::superposition::Superposition;

use super::antennas::{Antennas, Subframes};
use super::demapping::{CodewordDemapper, SoftBitPlan, superposed_demapper};
use crate::coding::TransportDecoder;
use crate::config::{ConfigError, Layer, LinkConfig};
use crate::subframe::DataMap;
use crate::transmitter::{Codeword, Transmitter};

/// Decodes PMCH on the whole band, encodes it again and subtracts it.
pub(super) struct CodewordCanceller {
    path: VectorPath,
    superposition: Superposition,
    demapper: CodewordDemapper,
    decoder: TransportDecoder<()>,
    /// What the receiver decoded.
    rebuilt: Codeword,
    /// The user's own runs, which wait for the decoder.
    held: Vec<Equalised>,
}

impl CodewordCanceller {
    /// `own` is where the user's block lies.
    pub(super) fn new(
        config: &LinkConfig,
        own: &DataMap,
        plan: SoftBitPlan,
        path: VectorPath,
    ) -> Result<Self, ConfigError> {
        let rebuilt = Codeword::new(config, Layer::Broadcast, path)?;
        Ok(Self {
            path,
            superposition: config.superposition,
            demapper: CodewordDemapper::new(
                superposed_demapper(config, Layer::Broadcast, plan)?,
                &rebuilt,
            ),
            decoder: TransportDecoder::new(&rebuilt.format, plan.decoder, path),
            held: vec![Equalised::default(); own.runs.len()],
            rebuilt,
        })
    }

    /// Demaps PMCH, and keeps the user's own runs. Those come from `own_combiner`, if there is one.
    pub(super) fn demap_broadcast(
        &mut self,
        antennas: &mut Antennas,
        subframes: &mut Subframes<'_>,
        combiner: Combiner<'_>,
        own_combiner: Option<Combiner<'_>>,
    ) {
        let own = &subframes.transmitter.counted.map;
        self.demapper.choose_scale(combiner);
        let mut equalised = Equalised::default();
        for &run in &self.rebuilt.map.runs {
            let held = own.position(run).map(|position| &mut self.held[position]);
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
            self.demapper.demap(run, for_broadcast);
        }
    }

    /// Decodes PMCH and demaps the user's runs without it. Returns the lanes that passed the CRC.
    pub(super) fn cancel(
        &mut self,
        transmitter: &Transmitter,
        lanes: LaneMask,
        own_demapper: &mut CodewordDemapper,
    ) -> LaneMask {
        let (own, sent) = (&transmitter.counted.map, transmitter.cancelled_payload());
        self.decoder.push((), &self.demapper.llrs, sent, lanes);
        self.decoder.flush();
        let mut passed = 0;
        while let Some(decoded) = self.decoder.pop() {
            self.rebuilt.payload.copy_from_slice(decoded.payload);
            // LLRs that are all zero decode to a block of zeros, whose CRC holds.
            passed = decoded.crc_passed & decoded.payload.iter().fold(0, |any, row| any | row);
        }
        self.rebuilt.encode();
        for (&run, held) in own.runs.iter().zip(&mut self.held) {
            let bits = self.rebuilt.bits(run).unwrap_or_default();
            self.superposition.remove(
                self.path,
                self.rebuilt.constellation,
                bits,
                &mut held.symbols,
            );
            own_demapper.demap(run, held);
        }
        passed
    }
}
