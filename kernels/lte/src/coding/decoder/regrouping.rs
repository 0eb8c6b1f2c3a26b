//! Keeps the turbo decoder's lanes full.
//!
//! Most code blocks pass their CRC after two or three half iterations, but a vector is as slow as
//! its slowest lane. So a group with few blocks left waits, and is merged with the next such group
//! that is due for the same constituent decoder.

use super::settings::DecoderSettings;
use crate::coding::format::BlockCode;
use crate::coding::turbo::{SoftBits, TurboDecoder};
use bmust_phy::crc::{Crc, CrcDivider};
use bmust_phy::simd::{BitRow, LANES, LaneMask, VectorPath, lanes_of};

/// Moving lanes costs about a third of a half iteration, so a group this full goes on as it is.
const FULL_ENOUGH: u32 = 12;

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

/// The batches that the code blocks belong to.
pub(super) trait Batches {
    fn record(&mut self, finished: &Finished<'_>);
}

/// Up to a vector of code blocks that are due for the same constituent decoder.
struct Group<State> {
    state: State,
    occupied: LaneMask,
    occupants: [Occupant; LANES],
}

/// Decodes the code blocks of one length.
pub(super) struct Regrouper<Turbo: TurboDecoder> {
    turbo: Turbo,
    crc: Crc,
    divider: CrcDivider,
    max_half_iterations: u32,
    path: VectorPath,
    running: Group<Turbo::State>,
    /// By the constituent decoder that they are due for.
    waiting: [Group<Turbo::State>; 2],
}

impl<Turbo: TurboDecoder> Regrouper<Turbo> {
    pub(super) fn new(
        code: &BlockCode,
        crc: Crc,
        settings: DecoderSettings,
        path: VectorPath,
    ) -> Self {
        let empty = || Group {
            state: Turbo::State::new(code.bits()),
            occupied: 0,
            occupants: Default::default(),
        };
        Self {
            turbo: Turbo::new(&code.interleaver, settings.extrinsic_scaling, path),
            crc,
            divider: CrcDivider::new(path),
            max_half_iterations: settings.max_half_iterations(),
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
    ) -> &mut Turbo::State {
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
    pub(super) fn run(&mut self, batches: &mut dyn Batches) {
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
            self.half_iteration(constituent, batches);
            constituent ^= 1;
        }
    }

    /// Decodes all that is waiting.
    pub(super) fn flush(&mut self, batches: &mut dyn Batches) {
        let mut constituent = 0;
        while self.waiting.iter().chain([&self.running]).any(|group| group.occupied != 0) {
            self.running.top_up(&mut self.waiting[constituent], self.path);
            if self.running.occupied != 0 {
                self.half_iteration(constituent, batches);
            }
            constituent ^= 1;
        }
    }

    fn half_iteration(&mut self, constituent: usize, batches: &mut dyn Batches) {
        let Group { state, occupied, occupants } = &mut self.running;
        let decisions = self.turbo.half_iteration(state, constituent);
        let crc_passed = self.divider.check(self.crc, decisions);
        let mut finished = *occupied & crc_passed;
        for lane in lanes_of(*occupied & !crc_passed) {
            occupants[lane].half_iterations += 1;
            let is_lost = occupants[lane].half_iterations >= self.max_half_iterations;
            finished |= LaneMask::from(is_lost) << lane;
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
            batches.record(&Finished { batch, block, lanes, rotation, decisions, crc_passed });
            finished &= !lanes;
        }
    }
}

impl<State: SoftBits> Group<State> {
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
