//! From payloads to the symbols of the resource grid.

use std::ops::Range;
use std::sync::Arc;

use bmust_phy::grid::{MAX_RUN, Run};
use bmust_phy::lanes::{Iq, IqRow, Row};
use bmust_phy::link::Standard;
use bmust_phy::modulation::{Constellation, Modulation};
use bmust_phy::ofdm::Ofdm;
use bmust_phy::random::Generator;
use bmust_phy::simd::{BitRow, LANES, VectorPath};
use bmust_phy::superposition::Superposition;

use crate::coding::{
    TransportEncoder, TransportFormat, pdsch_scrambling_seed, pmch_scrambling_seed,
};
use crate::config::{ConfigError, Layer, LinkConfig, Waveform};
use crate::interleaver::Interleaver;
use crate::reference_signal::{PilotRun, ReferenceSignal};
use crate::subframe::DataMap;

// The identities only seed sequences. Payloads are random, so no error rate depends on them.
const MBSFN_AREA_ID: u32 = 1;
const CELL_ID: u32 = 1;
const RNTI: u32 = 0x1234;

const FRAME_SUBFRAMES: usize = 10;

/// One layer's transport blocks of a batch, and their coded bits.
pub(crate) struct Codeword {
    pub(crate) constellation: Constellation,
    pub(crate) map: Arc<DataMap>,
    pub(crate) format: TransportFormat,
    pub(crate) payload: Vec<BitRow>,
    encoder: TransportEncoder,
    /// The bits of the present subframe, in the order of its resource elements.
    sent: Vec<BitRow>,
    /// If the block is interleaved, also the coded bits of all its parts.
    interleaved: Option<(Interleaver, Vec<BitRow>)>,
}

impl Codeword {
    pub(crate) fn new(
        config: &LinkConfig,
        layer: Layer,
        path: VectorPath,
    ) -> Result<Self, ConfigError> {
        let (mcs, payload_bits) = config.transport_block(layer)?;
        let (numerology, parts, order) =
            (config.numerology(), config.parts(layer), mcs.modulation().order());
        let map = DataMap::new(numerology, config.prbs(layer));
        let c_init = |part: usize| {
            let subframe =
                (numerology.own_subframe() + part * config.interleaving_gap) % FRAME_SUBFRAMES;
            match layer {
                Layer::Broadcast => pmch_scrambling_seed(subframe as u32, MBSFN_AREA_ID),
                Layer::Unicast => pdsch_scrambling_seed(RNTI, subframe as u32, CELL_ID),
            }
        };
        let seeds: Vec<u32> = (0..parts).map(c_init).collect();
        let format = TransportFormat::in_parts(payload_bits, map.len(), mcs.modulation(), &seeds);
        let interleaver = if config.interleaves_frequency(layer) {
            Some(Interleaver::over_frequency(order, &map.symbol_lengths, format.code_blocks()))
        } else {
            (parts > 1).then(|| Interleaver::straight(order, map.len()))
        };
        Ok(Self {
            constellation: config.constellation(layer)?,
            payload: vec![0; payload_bits],
            encoder: TransportEncoder::new(&format, path),
            sent: vec![0; map.len() * order],
            interleaved: interleaver.map(|it| (it, vec![0; format.coded_bits()])),
            map: Arc::new(map),
            format,
        })
    }

    pub(crate) fn interleaver(&self) -> Option<&Interleaver> {
        self.interleaved.as_ref().map(|(interleaver, _)| interleaver)
    }

    /// Makes the coded bits those of the payload.
    pub(crate) fn encode(&mut self) {
        let coded = self.interleaved.as_mut().map_or(&mut self.sent, |(_, coded)| coded);
        self.encoder.encode(&self.payload, coded);
    }

    /// Of all parts, before interleaving.
    pub(crate) fn coded(&self) -> &[BitRow] {
        self.interleaved.as_ref().map_or(&self.sent, |(_, coded)| coded)
    }

    /// Makes the present subframe that of one part of an interleaved block.
    pub(crate) fn select(&mut self, part: usize) {
        if let Some((interleaver, coded)) = &self.interleaved {
            interleaver.interleave(part, coded, &mut self.sent);
        }
    }

    /// Where a data run's bits stand among those of the subframe, if the run carries this codeword.
    pub(crate) fn bit_indices(&self, run: Run) -> Option<Range<usize>> {
        let order = self.constellation.modulation.order();
        self.map.symbol_indices(run).map(|indices| indices.start * order..indices.end * order)
    }

    pub(crate) fn bits(&self, run: Run) -> Option<&[BitRow]> {
        self.bit_indices(run).map(|indices| &self.sent[indices])
    }
}

/// The base station. Only the blocks that the receiver decodes are encoded; other users' blocks,
/// and a layer that is not decoded, are uniformly drawn symbols.
pub(crate) struct Transmitter {
    path: VectorPath,
    /// The block whose errors are counted.
    pub(crate) counted: Codeword,
    other_layer: OtherLayer,
    /// How the other layer is put on the counted one.
    superposition: Superposition,
    pub(crate) reference_signal: ReferenceSignal,
    /// The data of the whole band. Only the time-domain waveform needs it.
    band_runs: Vec<Run>,
}

enum OtherLayer {
    Absent,
    Drawn(Constellation),
    Encoded(Box<Codeword>),
    /// Drawn too, but the bits that lie on the counted block are kept for the receiver.
    Known(Constellation, Vec<BitRow>),
}

impl Transmitter {
    pub(crate) fn new(config: &LinkConfig, path: VectorPath) -> Result<Self, ConfigError> {
        let (other, numerology) = (config.layer.other(), config.numerology());
        let counted = Codeword::new(config, config.layer, path)?;
        let other_layer = if config.cancels_codeword() {
            OtherLayer::Encoded(Box::new(Codeword::new(config, other, path)?))
        } else if config.knows_broadcast {
            let constellation = config.constellation(other)?;
            let bits = vec![0; counted.map.len() * constellation.modulation.order()];
            OtherLayer::Known(constellation, bits)
        } else if config.options().power(other) > 0.0 {
            OtherLayer::Drawn(config.constellation(other)?)
        } else {
            OtherLayer::Absent
        };
        let band_runs = match config.waveform {
            Waveform::FrequencyDomain => Vec::new(),
            Waveform::TimeDomain => DataMap::new(numerology, config.prbs(Layer::Broadcast)).runs,
        };
        Ok(Self {
            path,
            counted,
            other_layer,
            superposition: config.options().mirroring(config.layer),
            reference_signal: ReferenceSignal::new(
                numerology,
                &config.simulated_prbs(),
                numerology.own_subframe(),
                config.earlier_subframes(),
                MBSFN_AREA_ID,
            ),
            band_runs,
        })
    }

    /// Draws the payloads of a batch, and encodes them.
    pub(crate) fn encode(&mut self, source: &mut Generator) {
        source.fill_bits(&mut self.counted.payload);
        self.counted.encode();
        match &mut self.other_layer {
            OtherLayer::Encoded(codeword) => {
                source.fill_bits(&mut codeword.payload);
                codeword.encode();
            }
            OtherLayer::Known(_, bits) => source.fill_bits(bits),
            OtherLayer::Absent | OtherLayer::Drawn(_) => {}
        }
    }

    /// The other layer's bits on a run of the counted block, if the receiver is given them.
    fn known_bits(&self, run: Run) -> Option<(Constellation, &[BitRow])> {
        let OtherLayer::Known(constellation, bits) = &self.other_layer else { return None };
        let (symbols, order) =
            (self.counted.map.symbol_indices(run)?, constellation.modulation.order());
        Some((*constellation, &bits[symbols.start * order..symbols.end * order]))
    }

    /// Takes the other layer off a run's combined `symbols`, if the receiver is given its bits.
    pub(crate) fn remove_known_layer(&self, run: Run, symbols: &mut [IqRow]) {
        if let Some((constellation, bits)) = self.known_bits(run) {
            self.superposition.remove(self.path, constellation, bits, symbols);
        }
    }

    /// The payload of the layer that the receiver decodes before its own. Empty if there is none.
    pub(crate) fn cancelled_payload(&self) -> &[BitRow] {
        match &self.other_layer {
            OtherLayer::Encoded(codeword) => &codeword.payload,
            _ => &[],
        }
    }

    /// Fills the whole grid of the time-domain waveform.
    pub(crate) fn map(&self, filler: &mut Generator, ofdm: &mut Ofdm) {
        self.map_neighbours(filler, ofdm);
        let mut symbols = [IqRow::default(); MAX_RUN];
        for &run in &self.band_runs {
            self.data(run, filler, &mut symbols[..run.len()]);
            ofdm.map(run, &symbols);
        }
        self.map_pilots(0, ofdm);
    }

    /// The same for the subframe that lies `age` before the block's, of which only the pilots are
    /// read. Such a subframe has one symbol.
    pub(crate) fn map_earlier(&self, age: usize, filler: &mut Generator, ofdm: &mut Ofdm) {
        self.map_neighbours(filler, ofdm);
        self.draw_qpsk(filler, ofdm.symbol_mut(0));
        self.map_pilots(age, ofdm);
    }

    /// The symbols on both sides of the grid, which paths outside the prefix carry into it.
    fn map_neighbours(&self, filler: &mut Generator, ofdm: &mut Ofdm) {
        self.draw_qpsk(filler, ofdm.preceding_symbol_mut());
        self.draw_qpsk(filler, ofdm.following_symbol_mut());
    }

    fn draw_qpsk(&self, filler: &mut Generator, symbols: &mut [IqRow]) {
        symbols.fill(IqRow::default());
        Constellation::new(Modulation::Qpsk, 1.0).add_random(self.path, filler, symbols);
    }

    fn map_pilots(&self, age: usize, ofdm: &mut Ofdm) {
        let mut symbols = [IqRow::default(); MAX_RUN];
        for &pilots in self.reference_signal.runs(age) {
            self.pilots(pilots, &mut symbols);
            ofdm.map(pilots.run, &symbols);
        }
    }

    /// The superposed symbols of a data run.
    pub(crate) fn data(&self, run: Run, filler: &mut Generator, symbols: &mut [IqRow]) {
        let own = self.counted.constellation;
        if let Some(bits) = self.counted.bits(run) {
            own.map(self.path, bits, symbols);
        } else {
            symbols.fill(IqRow::default());
            own.add_random(self.path, filler, symbols);
        }
        let mut add = |how: Superposition, constellation: Constellation, bits| match bits {
            Some(bits) => how.add(self.path, constellation, bits, symbols),
            None => how.add_random(self.path, constellation, filler, symbols),
        };
        match &self.other_layer {
            OtherLayer::Absent => {}
            OtherLayer::Drawn(constellation) => add(self.superposition, *constellation, None),
            OtherLayer::Known(constellation, _) => {
                add(self.superposition, *constellation, self.known_bits(run).map(|it| it.1))
            }
            OtherLayer::Encoded(other) => {
                add(self.superposition, other.constellation, other.bits(run))
            }
        }
    }

    /// The symbols of a run of pilots. Nothing is superposed on them.
    pub(crate) fn pilots(&self, pilots: PilotRun, symbols: &mut [IqRow]) {
        for (symbol, value) in symbols.iter_mut().zip(self.reference_signal.values(pilots)) {
            *symbol = Iq { re: Row([value.re; LANES]), im: Row([value.im; LANES]) };
        }
    }
}
