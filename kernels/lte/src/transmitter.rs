//! From payloads to the symbols of the resource grid.

use crate::coding::{
    TransportEncoder, TransportFormat, pdsch_scrambling_seed, pmch_scrambling_seed,
};
use crate::config::{ConfigError, Layer, LinkConfig};
use crate::reference_signal::ReferenceSignal;
use crate::subframe::{
    DATA_RES_PER_PRB, PILOT_COMBS, SYMBOLS, data_run, pilot_run, symbol_indices,
};
use bmust_phy::grid::{MAX_RUN, Prbs, Run};
use bmust_phy::lanes::{Iq, IqRow, Row};
use bmust_phy::modulation::{Constellation, Modulation};
use bmust_phy::ofdm::Ofdm;
use bmust_phy::random::Generator;
use bmust_phy::simd::{BitRow, LANES, VectorPath};

// The identities only seed sequences. Payloads are random, so no error rate depends on them.
const SUBFRAME: u32 = 1;
const MBSFN_AREA_ID: u32 = 1;
const CELL_ID: u32 = 1;
const RNTI: u32 = 0x1234;

/// A layer with no power is sent with this much, so that nothing is divided by zero.
const LEAST_POWER: f64 = 1e-12;

/// A layer's constellation at its share of the power.
pub(crate) fn constellation(
    config: &LinkConfig,
    layer: Layer,
) -> Result<Constellation, ConfigError> {
    Ok(Constellation::new(config.mcs(layer)?.modulation(), config.power(layer).max(LEAST_POWER)))
}

/// One layer's transport blocks of a batch, and their coded bits.
pub(crate) struct Codeword {
    pub(crate) constellation: Constellation,
    pub(crate) prbs: Prbs,
    pub(crate) format: TransportFormat,
    pub(crate) payload: Vec<BitRow>,
    encoder: TransportEncoder,
    coded: Vec<BitRow>,
}

impl Codeword {
    pub(crate) fn new(
        config: &LinkConfig,
        layer: Layer,
        path: VectorPath,
    ) -> Result<Self, ConfigError> {
        let ((mcs, payload_bits), prbs) = (config.transport_block(layer)?, config.prbs(layer));
        let c_init = match layer {
            Layer::Broadcast => pmch_scrambling_seed(SUBFRAME, MBSFN_AREA_ID),
            Layer::Unicast => pdsch_scrambling_seed(RNTI, SUBFRAME, CELL_ID),
        };
        let symbols = prbs.len() * DATA_RES_PER_PRB;
        let format = TransportFormat::new(payload_bits, symbols, mcs.modulation(), c_init);
        Ok(Self {
            constellation: constellation(config, layer)?,
            prbs,
            payload: vec![0; payload_bits],
            encoder: TransportEncoder::new(&format, path),
            coded: vec![0; format.coded_bits()],
            format,
        })
    }

    /// Makes the coded bits those of the payload.
    pub(crate) fn encode(&mut self) {
        self.encoder.encode(&self.payload, &mut self.coded);
    }

    /// Where a data run's bits stand among the coded bits, if the run carries this codeword.
    pub(crate) fn bit_indices(&self, run: Run) -> Option<std::ops::Range<usize>> {
        let order = self.constellation.modulation.order();
        symbol_indices(&self.prbs, run).map(|indices| indices.start * order..indices.end * order)
    }

    pub(crate) fn bits(&self, run: Run) -> Option<&[BitRow]> {
        self.bit_indices(run).map(|indices| &self.coded[indices])
    }
}

/// The base station. Only the blocks that the receiver decodes are encoded; other users' blocks,
/// and a layer that is not decoded, are uniformly drawn symbols.
pub(crate) struct Transmitter {
    path: VectorPath,
    /// The block whose errors are counted.
    pub(crate) counted: Codeword,
    other_layer: OtherLayer,
    pub(crate) reference_signal: ReferenceSignal,
}

enum OtherLayer {
    Absent,
    Drawn(Constellation),
    Encoded(Box<Codeword>),
}

impl Transmitter {
    pub(crate) fn new(config: &LinkConfig, path: VectorPath) -> Result<Self, ConfigError> {
        let other = config.layer.other();
        let other_layer = if config.cancels_codeword() {
            OtherLayer::Encoded(Box::new(Codeword::new(config, other, path)?))
        } else if config.power(other) > 0.0 {
            OtherLayer::Drawn(constellation(config, other)?)
        } else {
            OtherLayer::Absent
        };
        Ok(Self {
            path,
            counted: Codeword::new(config, config.layer, path)?,
            other_layer,
            reference_signal: ReferenceSignal::new(
                config.bandwidth.prbs(),
                SUBFRAME,
                MBSFN_AREA_ID,
            ),
        })
    }

    /// Draws the payloads of a batch, and encodes them.
    pub(crate) fn encode(&mut self, source: &mut Generator) {
        source.fill_bits(&mut self.counted.payload);
        self.counted.encode();
        if let OtherLayer::Encoded(codeword) = &mut self.other_layer {
            source.fill_bits(&mut codeword.payload);
            codeword.encode();
        }
    }

    /// Fills the whole grid of the time-domain waveform. The control region is drawn as QPSK.
    pub(crate) fn map(&self, filler: &mut Generator, ofdm: &mut Ofdm) {
        let control = ofdm.preceding_symbol_mut();
        control.fill(IqRow::default());
        Constellation::new(Modulation::Qpsk, 1.0).add_random(self.path, filler, control);
        let mut symbols = [IqRow::default(); MAX_RUN];
        for prb in 0..self.counted.prbs.grid().band_prbs {
            for run in (0..SYMBOLS).map(|symbol| data_run(prb, symbol)) {
                self.data(run, filler, &mut symbols[..run.len()]);
                ofdm.map(run, &symbols);
            }
            for comb in 0..PILOT_COMBS.len() {
                self.pilots(prb, comb, &mut symbols);
                ofdm.map(pilot_run(prb, comb), &symbols);
            }
        }
    }

    /// The superposed symbols of a data run.
    pub(crate) fn data(&self, run: Run, filler: &mut Generator, symbols: &mut [IqRow]) {
        symbols.fill(IqRow::default());
        let mut add = |constellation: Constellation, bits| match bits {
            Some(bits) => constellation.add(self.path, bits, symbols),
            None => constellation.add_random(self.path, filler, symbols),
        };
        add(self.counted.constellation, self.counted.bits(run));
        match &self.other_layer {
            OtherLayer::Absent => {}
            OtherLayer::Drawn(constellation) => add(*constellation, None),
            OtherLayer::Encoded(codeword) => add(codeword.constellation, codeword.bits(run)),
        }
    }

    /// The symbols of [`pilot_run(prb, comb)`](pilot_run). Nothing is superposed on them.
    pub(crate) fn pilots(&self, prb: usize, comb: usize, symbols: &mut [IqRow]) {
        for (symbol, value) in symbols.iter_mut().zip(self.reference_signal.values(prb, comb)) {
            *symbol = Iq { re: Row([value.re; LANES]), im: Row([value.im; LANES]) };
        }
    }
}
