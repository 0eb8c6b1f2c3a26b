//! From payloads to the symbols of each stream.

use std::ops::Range;
use std::sync::Arc;

use bmust_phy::lanes::IqRow;
use bmust_phy::link::Standard;
use bmust_phy::modulation::Constellation;
use bmust_phy::random::Generator;
use bmust_phy::simd::{BitRow, VectorPath};
use bmust_phy::superposition::Superposition;
use num_complex::Complex32;

use crate::coding::{TransportEncoder, TransportFormat};
use crate::config::{CELL_ID, ConfigError, Layer, LinkConfig};
use crate::dmrs::{self, PILOTS_PER_PRB};
use crate::slot::{DataRun, Slot};

/// It only seeds the DM-RS.
const SLOT: usize = 1;

/// One layer's transport blocks of a batch, and their coded bits in one slot.
pub(crate) struct Codeword {
    pub(crate) constellation: Constellation,
    pub(crate) prbs: Range<usize>,
    pub(crate) format: Arc<TransportFormat>,
    pub(crate) encoder: TransportEncoder,
    pub(crate) coded: Vec<BitRow>,
}

impl Codeword {
    fn new(config: &LinkConfig, layer: Layer, path: VectorPath) -> Result<Self, ConfigError> {
        let format = Arc::new(TransportFormat::new(&config.grant(layer)?));
        Ok(Self::with_format(config.constellation(layer)?, config.prbs(layer), format, path))
    }

    fn with_format(
        constellation: Constellation,
        prbs: Range<usize>,
        format: Arc<TransportFormat>,
        path: VectorPath,
    ) -> Self {
        let (encoder, coded) = (TransportEncoder::new(&format, path), vec![0; format.coded_bits()]);
        Self { constellation, prbs, format, encoder, coded }
    }

    /// Another of the same format.
    pub(crate) fn blank(&self, path: VectorPath) -> Self {
        Self::with_format(self.constellation, self.prbs.clone(), Arc::clone(&self.format), path)
    }

    /// Makes the coded bits those of a transmission of the last payload.
    pub(crate) fn rate_match(&mut self, transmission: usize) {
        self.encoder.rate_match(transmission, &mut self.coded);
    }

    /// Where a run's bits stand among the coded bits, if the run carries this codeword.
    pub(crate) fn places(&self, run: DataRun) -> Option<Range<usize>> {
        let order = self.constellation.modulation.order();
        run.place(&self.prbs).map(|symbols| symbols.start * order..symbols.end * order)
    }

    pub(crate) fn bits(&self, run: DataRun) -> Option<&[BitRow]> {
        self.places(run).map(|places| &self.coded[places])
    }
}

/// The base station. Only the blocks that the receiver decodes are encoded; other users' blocks,
/// and a layer that is not decoded, are uniformly drawn symbols.
pub(crate) struct Transmitter {
    path: VectorPath,
    /// The block whose errors are counted.
    pub(crate) counted: Codeword,
    /// The broadcast block that the receiver must decode first. Each slot has a new one.
    pub(crate) cancelled: Option<Codeword>,
    /// The other layer, if it is sent and not decoded.
    drawn: Option<Constellation>,
    /// How the other layer is put on the counted one.
    superposition: Superposition,
    /// What port 1000 sends, by the pilots' numbers.
    pub(crate) dmrs: Vec<Complex32>,
}

impl Transmitter {
    pub(crate) fn new(
        config: &LinkConfig,
        slot: &Slot,
        path: VectorPath,
    ) -> Result<Self, ConfigError> {
        let (other, is_decoded) = (config.layer.other(), config.options().has_codeword_sic());
        let sequence = |position| dmrs::sequence(SLOT, position, CELL_ID, 0);
        let mut sequences: Vec<_> = slot
            .pilots
            .combs()
            .iter()
            .map(|it| sequence(slot.grid.symbol_positions[it.symbol]))
            .collect();
        let mut dmrs = Vec::new();
        for _ in 0..config.simulated_prbs().end {
            sequences.iter_mut().for_each(|symbol| dmrs.extend(symbol.take(PILOTS_PER_PRB)));
        }
        let is_drawn = !is_decoded && config.options().power(other) > 0.0;
        Ok(Self {
            path,
            counted: Codeword::new(config, config.layer, path)?,
            cancelled: is_decoded.then(|| Codeword::new(config, other, path)).transpose()?,
            drawn: is_drawn.then(|| config.constellation(other)).transpose()?,
            superposition: config.options().mirroring(config.layer),
            dmrs,
        })
    }

    /// Prepares a slot. Transmission 0 draws new payloads for the counted layer.
    pub(crate) fn encode(&mut self, transmission: usize, source: &mut Generator) {
        if transmission == 0 {
            self.counted.encoder.encode(|payload| source.fill_bits(payload));
        }
        self.counted.rate_match(transmission);
        if let Some(codeword) = &mut self.cancelled {
            codeword.encoder.encode(|payload| source.fill_bits(payload));
            codeword.rate_match(0);
        }
    }

    /// The superposed symbols of a run, by resource element and stream.
    pub(crate) fn data(&self, run: DataRun, filler: &mut Generator, symbols: &mut [IqRow]) {
        symbols.fill(IqRow::default());
        let mut add = |how: Superposition, constellation: Constellation, bits| match bits {
            Some(bits) => how.add(self.path, constellation, bits, symbols),
            None => how.add_random(self.path, constellation, filler, symbols),
        };
        add(Superposition::Sum, self.counted.constellation, self.counted.bits(run));
        if let Some(codeword) = &self.cancelled {
            add(self.superposition, codeword.constellation, codeword.bits(run));
        }
        if let Some(constellation) = self.drawn {
            add(self.superposition, constellation, None);
        }
    }
}
