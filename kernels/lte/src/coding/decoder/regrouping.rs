//! Keeps the turbo decoder's lanes full.
//!
//! Most code blocks pass their CRC after two or three half iterations, but a vector is as slow as
//! its slowest lane. So a group with few blocks left waits, and is merged with the next such group
//! that is due for the same constituent decoder.

use crate::coding::format::BlockCode;
use crate::coding::turbo::{DecoderState, TurboDecoder};
use bmust_phy::crc::{Crc, CrcDivider};
use bmust_phy::simd::{BitRow, LANES, LaneMask, VectorPath, lanes_of};

/// Moving lanes costs about a third of a half iteration, so a group this full goes on as it is.
const FULL_ENOUGH: u32 = 12;

/// The choices of the turbo decoder.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DecoderSettings {
    /// Full iterations after which a code block that still fails its CRC is given up.
    pub(crate) max_iterations: u32,
    /// The factor on extrinsic values, from 0 to 1. It is rounded to a multiple of 1/32.
    pub(crate) extrinsic_scaling: f64,
}

/// Code blocks of one batch that have just finished.
pub(super) struct Finished<'a> {
    pub(super) batch: usize,
    pub(super) block: usize,
    /// Where they are in `decisions` and `crc_passed`.
    pub(super) lanes: LaneMask,
    /// Rotating left by so many lanes takes them to where they came from.
    pub(super) rotation: u32,
    pub(super) decisions: &'a [BitRow],
    pub(super) crc_passed: LaneMask,
}

/// The code block in one lane.
#[derive(Clone, Copy, Default)]
struct Occupant {
    batch: usize,
    block: usize,
    original_lane: usize,
    half_iterations: u32,
}

/// Up to a vector of code blocks that are due for the same constituent decoder.
#[derive(Clone)]
struct Group {
    state: DecoderState,
    occupied: LaneMask,
    occupants: [Occupant; LANES],
}

/// Decodes the code blocks of one length.
pub(super) struct Regrouper {
    turbo: TurboDecoder,
    crc: Crc,
    divider: CrcDivider,
    max_half_iterations: u32,
    path: VectorPath,
    running: Group,
    /// By the constituent decoder that they are due for.
    waiting: [Group; 2],
}

impl Regrouper {
    pub(super) fn new(
        code: &BlockCode,
        crc: Crc,
        settings: DecoderSettings,
        path: VectorPath,
    ) -> Self {
        let empty = || Group {
            state: DecoderState::new(code.bits()),
            occupied: 0,
            occupants: Default::default(),
        };
        Self {
            turbo: TurboDecoder::new(&code.interleaver, settings.extrinsic_scaling, path),
            crc,
            divider: CrcDivider::new(path),
            max_half_iterations: settings.max_iterations.saturating_mul(2),
            path,
            running: empty(),
            waiting: [empty(), empty()],
        }
    }

    /// Returns the state to load new code blocks into before [`run`](Self::run).
    pub(super) fn admit(
        &mut self,
        batch: usize,
        block: usize,
        lanes: LaneMask,
    ) -> &mut DecoderState {
        self.running.occupied = lanes;
        self.running.occupants = std::array::from_fn(|original_lane| Occupant {
            batch,
            block,
            original_lane,
            half_iterations: 0,
        });
        &mut self.running.state
    }

    /// Decodes for as long as the lanes can be kept full.
    pub(super) fn run(&mut self, report: &mut dyn FnMut(Finished<'_>)) {
        let mut constituent = 0;
        while self.running.occupied != 0 {
            let waiting = &mut self.waiting[constituent];
            if self.running.is_thin() {
                self.running.top_up(waiting, self.path);
            }
            if self.running.is_thin() {
                std::mem::swap(&mut self.running, waiting);
                return;
            }
            self.half_iteration(constituent, report);
            constituent ^= 1;
        }
    }

    /// Decodes all that is waiting.
    pub(super) fn flush(&mut self, report: &mut dyn FnMut(Finished<'_>)) {
        let mut constituent = 0;
        while self.waiting.iter().chain([&self.running]).any(|group| group.occupied != 0) {
            self.running.top_up(&mut self.waiting[constituent], self.path);
            if self.running.occupied != 0 {
                self.half_iteration(constituent, report);
            }
            constituent ^= 1;
        }
    }

    fn half_iteration(&mut self, constituent: usize, report: &mut dyn FnMut(Finished<'_>)) {
        let Group { state, occupied, occupants } = &mut self.running;
        let decisions = self.turbo.half_iteration(state, constituent);
        let crc_passed = self.divider.check(self.crc, decisions);
        let mut finished = *occupied & crc_passed;
        for lane in lanes_of(*occupied) {
            occupants[lane].half_iterations += 1;
            finished |=
                LaneMask::from(occupants[lane].half_iterations >= self.max_half_iterations) << lane;
        }
        *occupied &= !finished;

        // Lanes from the same block of the same batch, moved by the same rotation, are reported
        // together.
        let origin = |lane: usize| {
            let Occupant { batch, block, original_lane, .. } = occupants[lane];
            (batch, block, ((original_lane + LANES - lane) % LANES) as u32)
        };
        while let Some(way) = lanes_of(finished).next().map(origin) {
            let together = lanes_of(finished).filter(|&lane| origin(lane) == way);
            let lanes = together.fold(0, |lanes, lane| lanes | 1 << lane);
            let (batch, block, rotation) = way;
            report(Finished { batch, block, lanes, rotation, decisions, crc_passed });
            finished &= !lanes;
        }
    }
}

impl Group {
    fn is_thin(&self) -> bool {
        self.occupied.count_ones() < FULL_ENOUGH
    }

    /// Takes as many code blocks from `other` as there are free lanes.
    fn top_up(&mut self, other: &mut Self, path: VectorPath) {
        let mut sources = [None; LANES];
        for (lane, source) in lanes_of(!self.occupied).zip(lanes_of(other.occupied)) {
            sources[lane] = Some(source);
            self.occupants[lane] = other.occupants[source];
            self.occupied |= 1 << lane;
            other.occupied &= !(1 << source);
        }
        if sources.iter().any(Option::is_some) {
            self.state.adopt(&other.state, &sources, path);
        }
    }
}
