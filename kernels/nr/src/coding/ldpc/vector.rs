//! The layered decoder, on 32 checks of one code block at a time.
//!
//! Posteriors have 16 bits, so they never saturate. The check nodes work on 8 bits.
//!
//! A row reads each column from where its shift says, and writes it to a spare slot in the order of
//! its own checks. So no column is ever rotated back, and nothing is overwritten before it is read.
//! A slot repeats its first values after its last, which lets a read run across the end.

use bmust_phy::simd::BitRow;
use fearless_simd::prelude::*;
use fearless_simd::{i8x32, i16x16, i16x32, u8x32, u16x16};

use super::bytes::{narrow, reorder, times_sign, widen};
use super::check_node::{CERTAIN, MAX_MESSAGE, Resolution};
use super::graph::{CORE_ROWS, Edge, LdpcCode, MAX_DEGREE};

/// The checks that are updated at once. The LLRs that are decoded need so much padding.
pub(crate) const WIDTH: usize = 32;
const HALF: usize = WIDTH / 2;
const MAX_GROUPS: usize = 16;

/// The slots of all columns. No `u16` index can overrun it, so the hot loops check no bounds.
#[repr(align(64))]
struct Slots([i16; (1 << 16) + WIDTH]);

impl Slots {
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S, at: u16) -> i16x32<S> {
        i16x32::from_slice(simd, &self.0[usize::from(at)..][..WIDTH])
    }

    #[inline(always)]
    fn store<S: Simd>(&mut self, values: i16x32<S>, at: u16) {
        values.store_slice(&mut self.0[usize::from(at)..][..WIDTH]);
    }
}

/// Where a column's posteriors are.
#[derive(Clone, Copy, Default)]
struct Column {
    slot: u16,
    /// The bit that the slot starts with.
    rotation: u16,
}

impl Column {
    /// A reader whose check 0 takes bit `shift`.
    #[inline(always)]
    fn reader(self, shift: usize, z: u16) -> Reader {
        Reader { slot: self.slot, offset: wrapped(shift as u16 + z - self.rotation, z) }
    }
}

#[derive(Clone, Copy, Default)]
struct Reader {
    slot: u16,
    offset: u16,
}

impl Reader {
    #[inline(always)]
    fn at(self, check: u16, z: u16) -> u16 {
        self.slot + wrapped(self.offset + check, z)
    }
}

/// `index mod z`, for an index below `2 z`.
#[inline(always)]
fn wrapped(index: u16, z: u16) -> u16 {
    index.min(index.wrapping_sub(z))
}

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Messages([i8; WIDTH]);

/// One edge of the row that is being updated.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
struct Input {
    /// What the bits tell the checks, kept between the two passes over the edges.
    llrs: [[i8; WIDTH]; 2],
    /// Where each group of checks finds its posteriors.
    sources: [u16; MAX_GROUPS],
    /// The slot that the row writes this column to.
    target: u16,
}

pub(super) struct VectorLayers {
    slots: Box<Slots>,
    columns: Vec<Column>,
    /// The `target` of each is a spare slot.
    inputs: [Input; MAX_DEGREE],
    /// What each check last told each bit: by row, pair of groups, edge and group.
    messages: Vec<Vec<Messages>>,
    /// The rows whose messages belong to this code block.
    started_rows: u64,
    /// The table of the [`Resolution`], once for each half of a vector.
    correction: [[u8; HALF]; 2],
}

impl VectorLayers {
    pub(super) fn new(code: &LdpcCode, resolution: Resolution) -> Self {
        let groups = code.z.div_ceil(WIDTH);
        let mut slots = (0..).map(|index| (index * (groups + 1) * WIDTH) as u16);
        let mut next_slot = || slots.next().unwrap_or_default();
        let column = |_| Column { slot: next_slot(), rotation: 0 };
        let row = |edges: &Vec<Edge>| vec![Messages::default(); edges.len() * groups];
        Self {
            slots: Box::new(Slots([0; _])),
            columns: (0..code.graph.core_columns()).map(column).collect(),
            inputs: std::array::from_fn(|_| Input { target: next_slot(), ..Input::default() }),
            messages: code.rows.iter().map(row).collect(),
            started_rows: 0,
            correction: [resolution.correction; 2],
        }
    }

    #[inline(always)]
    pub(super) fn start<S: Simd>(&mut self, simd: S, code: &LdpcCode, llrs: &[i8]) {
        let (z, fillers) = (code.z, code.fillers());
        for (index, column) in self.columns.iter_mut().enumerate() {
            column.rotation = 0;
            for first in (0..z).step_by(WIDTH) {
                let bytes = i8x32::from_slice(simd, &llrs[index * z + first..][..WIDTH]);
                let (low, high) = bytes.widen();
                self.slots.store(low.combine(high), column.slot + first as u16);
            }
            if index == fillers.start / z && !fillers.is_empty() {
                self.slots.0[usize::from(column.slot)..][fillers.start % z..z].fill(CERTAIN);
            }
            self.slots.store(self.slots.load(simd, column.slot), column.slot + z as u16);
        }
        self.started_rows = 0;
    }

    #[inline(always)]
    pub(super) fn update_row<S: Simd>(
        &mut self,
        simd: S,
        code: &LdpcCode,
        row: usize,
        llrs: &[i8],
    ) {
        let (edges, z) = (&code.rows[row][..], code.z as u16);
        let (slots, inputs) = (&mut *self.slots, &mut self.inputs[..edges.len()]);
        if self.started_rows >> row & 1 == 0 {
            self.started_rows |= 1 << row;
            self.messages[row].fill(Messages::default());
        }
        let first_checks = u16x16::from_fn(simd, |group| (group * WIDTH) as u16);
        for (input, edge) in inputs.iter_mut().zip(edges) {
            let Reader { slot, offset } = self.columns[edge.column].reader(edge.shift, z);
            let places = first_checks + offset;
            (places.min(places - z) + slot).store_array(&mut input.sources);
        }
        let extension = code.extension(row).map(|first| &llrs[first..]);
        let correction = u8x32::from_slice(simd, self.correction.as_flattened());
        let (mut messages, mut group) = (&mut self.messages[row][..], 0);
        // Each box-plus waits for the one before it, so two groups share the wait where they can.
        while let Some(own) = messages.split_off_mut(..2 * inputs.len()) {
            update_groups::<S, 2>(
                correction,
                slots,
                inputs,
                group,
                own.as_chunks_mut().0,
                extension,
            );
            group += 2;
        }
        if !messages.is_empty() {
            update_groups::<S, 1>(
                correction,
                slots,
                inputs,
                group,
                messages.as_chunks_mut().0,
                extension,
            );
        }
        for (input, edge) in inputs.iter_mut().zip(edges) {
            slots.store(slots.load(simd, input.target), input.target + z);
            let written = Column { slot: input.target, rotation: edge.shift as u16 };
            input.target = std::mem::replace(&mut self.columns[edge.column], written).slot;
        }
    }

    #[inline(always)]
    pub(super) fn core_checks_hold<S: Simd>(&self, simd: S, code: &LdpcCode) -> bool {
        let z = code.z as u16;
        // The rows that were updated longest ago are the likeliest to fail.
        for edges in &code.rows[..CORE_ROWS] {
            for check in (0..z).step_by(WIDTH) {
                let mut signs = i16x32::splat(simd, 0);
                for edge in edges {
                    let at = self.columns[edge.column].reader(edge.shift, z).at(check, z);
                    signs ^= self.slots.load(simd, at) - 1;
                }
                let odd = signs.simd_lt(0).to_bitmask();
                if odd.trailing_zeros() < u32::from(z - check) && odd != 0 {
                    return false;
                }
            }
        }
        true
    }

    #[inline(always)]
    pub(super) fn decide<S: Simd>(&self, simd: S, z: usize, lane: usize, message: &mut [BitRow]) {
        let own: BitRow = 1 << lane;
        for (column, rows) in self.columns.iter().zip(message.chunks_mut(z)) {
            let reader = column.reader(0, z as u16);
            let (groups, rest) = rows.as_chunks_mut::<HALF>();
            let posteriors = |bit: usize| &self.slots.0[reader.at(bit as u16, z as u16).into()..];
            for (index, rows) in groups.iter_mut().enumerate() {
                let values = i16x16::from_slice(simd, &posteriors(index * HALF)[..HALF]);
                let ones: u16x16<S> = ((values - 1) >> 15).bitcast();
                (u16x16::load_array_ref(simd, rows) & !own | ones & own).store_array(rows);
            }
            for (index, row) in rest.iter_mut().enumerate() {
                let is_one = posteriors(groups.len() * HALF + index)[0] <= 0;
                *row = *row & !own | BitRow::from(is_one) << lane;
            }
        }
    }
}

/// Updates `N` groups of a row's checks, from group `first`.
#[inline(always)]
fn update_groups<S: Simd, const N: usize>(
    correction: u8x32<S>,
    slots: &mut Slots,
    inputs: &mut [Input],
    first: usize,
    messages: &mut [[Messages; N]],
    extension: Option<&[i8]>,
) {
    let simd = correction.simd;
    assert!(first <= MAX_GROUPS - N);
    // The first input is the row's own parity bit if it has one, which needs no reply.
    let mut llrs = [i8x32::splat(simd, 0); N];
    for (n, llrs) in llrs.iter_mut().enumerate() {
        *llrs = match extension {
            Some(parity) => {
                reorder(i8x32::from_slice(simd, &parity[(first + n) * WIDTH..][..WIDTH]))
            }
            None => inputs[0].read(simd, slots, first, n, &messages[0]),
        };
    }
    let second = usize::from(extension.is_none());
    let mut nodes = [CheckNode::new(llrs[0], llrs[0]); N];
    for (n, node) in nodes.iter_mut().enumerate() {
        *node =
            CheckNode::new(llrs[n], inputs[second].read(simd, slots, first, n, &messages[second]));
    }
    for (input, last) in inputs[second + 1..].iter_mut().zip(&messages[second + 1..]) {
        for (n, node) in nodes.iter_mut().enumerate() {
            node.add(input.read(simd, slots, first, n, last), correction);
        }
    }
    let mut replies = [nodes[0].replies(correction); N];
    for n in 1..N {
        replies[n] = nodes[n].replies(correction);
    }
    for (input, messages) in inputs.iter().zip(messages) {
        let target = input.target + (first * WIDTH) as u16;
        for (n, (replies, message)) in replies.iter().zip(messages).enumerate() {
            let reply = replies.to(i8x32::load_array_ref(simd, &input.llrs[n]));
            let change = widen(reply - i8x32::load_array_ref(simd, &message.0));
            reply.store_array(&mut message.0);
            let posteriors = slots.load(simd, input.sources[first + n]) + change;
            slots.store(posteriors, target + (n * WIDTH) as u16);
        }
    }
}

impl Input {
    /// The posteriors of group `first + n`, without the checks' last messages.
    #[inline(always)]
    fn read<S: Simd>(
        &mut self,
        simd: S,
        slots: &Slots,
        first: usize,
        n: usize,
        last: &[Messages],
    ) -> i8x32<S> {
        let posteriors = narrow(slots.load(simd, self.sources[first + n]));
        let llrs = posteriors.saturating_sub(i8x32::load_array_ref(simd, &last[n].0));
        llrs.store_array(&mut self.llrs[n]);
        llrs
    }
}

/// The inputs of 32 checks so far.
#[derive(Clone, Copy)]
struct CheckNode<S: Simd> {
    least: u8x32<S>,
    /// The box-plus of all magnitudes but the least.
    others: u8x32<S>,
    /// The top bit is the parity of the signs.
    signs: i8x32<S>,
}

impl<S: Simd> CheckNode<S> {
    #[inline(always)]
    fn new(first: i8x32<S>, second: i8x32<S>) -> Self {
        let (a, b): (u8x32<S>, u8x32<S>) = (first.abs().bitcast(), second.abs().bitcast());
        Self { least: a.min(b), others: a.max(b), signs: first ^ second }
    }

    #[inline(always)]
    fn add(&mut self, input: i8x32<S>, correction: u8x32<S>) {
        let magnitude: u8x32<S> = input.abs().bitcast();
        self.others = box_plus(self.others, magnitude.max(self.least), correction);
        self.least = self.least.min(magnitude);
        self.signs ^= input;
    }

    #[inline(always)]
    fn replies(self, correction: u8x32<S>) -> Replies<S> {
        let others = self.others.min(MAX_MESSAGE);
        Replies {
            least: self.least.bitcast(),
            to_least: times_sign(others.bitcast(), self.signs),
            to_others: times_sign(box_plus(others, self.least, correction).bitcast(), self.signs),
        }
    }
}

/// The messages of 32 checks to inputs that are not negative.
#[derive(Clone, Copy)]
struct Replies<S: Simd> {
    least: i8x32<S>,
    to_least: i8x32<S>,
    to_others: i8x32<S>,
}

impl<S: Simd> Replies<S> {
    #[inline(always)]
    fn to(&self, input: i8x32<S>) -> i8x32<S> {
        times_sign(input.abs().simd_eq(self.least).select(self.to_least, self.to_others), input)
    }
}

#[inline(always)]
fn box_plus<S: Simd>(a: u8x32<S>, b: u8x32<S>, correction: u8x32<S>) -> u8x32<S> {
    let least = a.min(b);
    least + look_up(correction, a.saturating_add(b)) - look_up(correction, a.max(b) - least)
}

#[inline(always)]
fn look_up<S: Simd>(table: u8x32<S>, x: u8x32<S>) -> u8x32<S> {
    table.swizzle_dyn_within_blocks(x.min(HALF as u8 - 1))
}
