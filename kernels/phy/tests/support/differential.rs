//! The differential test: a link with a fast decoder beside the same link with the plain one, on
//! the same payloads, channels and noise.
//!
//! On drawn channels, from the waterfall to far above it, it looks for an error floor. On one frozen
//! channel the waterfall is steep, so few trials give the loss in dB. That is done on a typical
//! channel, and on the faded one that lost a block at the highest SNR.

use std::collections::BTreeMap;
use std::ops::Range;

use bmust_phy::lanes::{IqRow, Row};
use bmust_phy::link::OnLost;
use bmust_phy::math::from_db;
use bmust_phy::random::Streams;
use bmust_phy::simd::{BitRow, LANES, LaneMask, VectorPath, lanes_of};
use bmust_phy::trials::{Batch, Chain, LostBlock};

/// The most that the fast decoder may lose or gain, anywhere on the curve.
pub(crate) const TOLERANCE_DB: f64 = 0.05;
/// Where a floor is looked for, above the SNR that loses half of the blocks.
const ABOVE_WATERFALL_DB: [f64; 5] = [3.0, 6.0, 10.0, 15.0, 25.0];
/// A doubtful result gets up to so many times the trials.
const MAX_EXTRA_EFFORT: u64 = 64;
/// What a trial costs besides its payload, in payload bits.
const OVERHEAD_BITS: u64 = 100;

/// The index of each of the two chains.
pub(crate) const FAST: usize = 0;
pub(crate) const PLAIN: usize = 1;

/// A link whose SNR is open.
pub(crate) struct Format<'a> {
    /// Its row in the table.
    pub(crate) group: String,
    pub(crate) description: String,
    /// Makes the `FAST` or the `PLAIN` chain, at an SNR.
    pub(crate) chain: &'a dyn Fn(usize, f64) -> Box<dyn Chain>,
}

/// The payload bits that are sent at one SNR, unless the result is doubtful.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    pub(crate) waterfall_bits: u64,
    pub(crate) floor_bits: u64,
    /// Whether it is a fault too if the fast decoder is the better one.
    pub(crate) both_ways: bool,
    /// A format beyond the tolerance is always listed. It fails the test from this loss in dB on,
    pub(crate) failing_db: f64,
    /// or on a floor from this share more of lost blocks.
    pub(crate) failing_share: f64,
}

pub(crate) fn pick<T, const N: usize>(random: &mut fastrand::Rng, choices: [T; N]) -> T {
    random.choice(choices).unwrap()
}

/// A link whose batches go through `send`, which ends in the plain decoder.
pub(crate) struct PlainChain<C> {
    pub(crate) link: C,
    pub(crate) send: Box<SendPlainly<C>>,
}

type SendPlainly<C> = dyn Fn(&mut C, &mut Streams, Batch, Option<&[IqRow]>, OnLost<'_>);

impl<C: Chain> Chain for PlainChain<C> {
    fn payload_bits(&self) -> usize {
        self.link.payload_bits()
    }

    fn coefficients(&self) -> usize {
        self.link.coefficients()
    }

    fn send(&mut self, key: &[u8; 32], batch: Batch, fading: Option<&[IqRow]>, lost: OnLost<'_>) {
        let streams = &mut Streams::new(VectorPath::detect(), key, &batch.trials);
        (self.send)(&mut self.link, streams, batch, fading, lost);
    }

    fn finish(&mut self, _: OnLost<'_>) {}
}

/// For a plain chain: hands the blocks in the lanes that `failed` to `lost`.
pub(crate) fn report_lost(
    batch: Batch,
    failed: LaneMask,
    decisions: &[BitRow],
    sent: &[BitRow],
    lost: OnLost<'_>,
) {
    for lane in lanes_of(batch.lanes & failed) {
        let is_wrong = |(ours, sent): (&BitRow, &BitRow)| u32::from((ours ^ sent) >> lane & 1);
        let wrong_bits = decisions.iter().zip(sent).map(is_wrong).sum();
        lost(LostBlock { trial: batch.trials[lane], wrong_bits });
    }
}

#[derive(Default)]
struct Group {
    formats: u32,
    losses_db: Vec<f64>,
    /// In the blocks of the waterfall that both decoders lose.
    wrong_bits: [u64; 2],
    /// The blocks above the waterfall, and those of them that the fast decoder loses.
    blocks: u64,
    lost: u64,
    /// The formats beyond the tolerance, and those of them that fail the test.
    beyond: u32,
    faults: u32,
}

/// The results so far.
#[derive(Default)]
pub(crate) struct Table(BTreeMap<String, Group>);

impl Table {
    /// Compares the decoders. `None` if the link loses most blocks at any SNR.
    pub(crate) fn add(&mut self, format: &Format<'_>, seed: u64, effort: Effort) -> Option<()> {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        let drawn = Channel { key, frozen: None, gain_db: 0.0 };
        let snr_db = crossing(-15.0..45.0, 6, |snr_db| {
            drawn.loses_most(&mut *(format.chain)(FAST, snr_db))
        })?;
        let twins = |snr_db| [FAST, PLAIN].map(|which| (format.chain)(which, snr_db));

        let mut chains = twins(snr_db);
        let trials = |bits: u64, chain: &dyn Chain| {
            (bits / (chain.payload_bits() as u64 + OVERHEAD_BITS))
                .max(1)
                .next_multiple_of(LANES as u64)
        };
        let [waterfall_trials, floor_trials] =
            [effort.waterfall_bits, effort.floor_bits].map(|bits| trials(bits, &*chains[FAST]));
        let frozen = |trial| Channel { frozen: Some(trial), ..drawn };
        let typical =
            (0..4).find_map(|it| Waterfall::measure(&mut chains, frozen(it), waterfall_trials))?;

        let group = self.0.entry(format.group.clone()).or_default();
        let (mut faults, mut deepest) = (Vec::new(), None);
        for snr_db in ABOVE_WATERFALL_DB.map(|offset| snr_db + offset) {
            let mut chains = twins(snr_db);
            let lost = drawn.lost(&mut *chains[FAST], 0..floor_trials);
            (group.blocks, group.lost) =
                (group.blocks + floor_trials, group.lost + lost.len() as u64);
            deepest = lost.keys().next().map(|&trial| (snr_db, trial)).or(deepest);
            let mut suspects = vec![(FAST, "fast", lost)];
            if effort.both_ways {
                suspects.push((PLAIN, "plain", drawn.lost(&mut *chains[PLAIN], 0..floor_trials)));
            }
            for (suspect, name, lost) in suspects {
                let found = floor(&mut chains, suspect, drawn, floor_trials, lost);
                faults.extend(found.map(|share| {
                    let text = format!(
                        "the {name} decoder loses {:.0}% more at {snr_db:.1} dB",
                        100.0 * share
                    );
                    (share >= effort.failing_share, text)
                }));
            }
        }
        let faded = deepest.and_then(|(snr_db, trial)| {
            Some((snr_db, Waterfall::measure(&mut twins(snr_db), frozen(trial), waterfall_trials)?))
        });
        for (snr_db, Waterfall { loss_db, wrong_bits }) in
            [(snr_db, typical)].into_iter().chain(faded)
        {
            if loss_db > TOLERANCE_DB || (effort.both_ways && loss_db < -TOLERANCE_DB) {
                let text = format!("a loss of {loss_db:.3} dB near {snr_db:.1} dB");
                faults.push((loss_db.abs() >= effort.failing_db, text));
            }
            group.losses_db.push(loss_db);
            group.wrong_bits = [FAST, PLAIN].map(|it| group.wrong_bits[it] + wrong_bits[it]);
        }
        group.formats += 1;
        if !faults.is_empty() {
            group.beyond += 1;
            group.faults += u32::from(faults.iter().any(|fault| fault.0));
            let texts = Vec::from_iter(faults.into_iter().map(|fault| fault.1));
            println!(
                "Beyond the tolerance with seed {seed}: {}: {}",
                texts.join("; "),
                format.description
            );
        }
        Some(())
    }

    /// Prints the table, and fails if a format has a fault or the bit errors differ by over 3%.
    pub(crate) fn assert_no_fault(&self) {
        println!(
            "{:18} formats  mean dB  least dB  most dB  wrong bits  blocks above     lost  beyond  faults",
            ""
        );
        for (name, Group { formats, losses_db, wrong_bits, blocks, lost, beyond, faults }) in
            &self.0
        {
            let all = || losses_db.iter().copied();
            let mean = all().sum::<f64>() / losses_db.len() as f64;
            let (least, most) = (all().fold(f64::MAX, f64::min), all().fold(f64::MIN, f64::max));
            let bits = wrong_bits[FAST] as f64 / wrong_bits[PLAIN] as f64;
            println!(
                "{name:18}{formats:8}{mean:9.3}{least:10.3}{most:9.3}{bits:12.3}{blocks:14}{lost:9}{beyond:8}{faults:8}"
            );
        }
        assert_eq!(self.0.values().map(|group| group.faults).sum::<u32>(), 0);
        let [fast, plain] =
            [FAST, PLAIN].map(|it| self.0.values().map(|group| group.wrong_bits[it]).sum::<u64>());
        assert!((fast as f64 / plain as f64 - 1.0).abs() < 0.03, "{fast} and {plain} wrong bits");
    }
}

/// A change of SNR is made by the channel's gain, since a link that is built for another SNR may
/// draw other numbers.
#[derive(Clone, Copy)]
struct Channel {
    key: [u8; 32],
    /// The trial whose channel all trials get.
    frozen: Option<u64>,
    gain_db: f64,
}

impl Channel {
    fn stronger(self, gain_db: f64) -> Self {
        Self { gain_db: self.gain_db + gain_db, ..self }
    }

    /// The wrong bits of each lost trial.
    fn lost(self, chain: &mut dyn Chain, trials: impl IntoIterator<Item = u64>) -> Lost {
        let (mut lost, amplitude) = (Lost::new(), from_db(self.gain_db).sqrt() as f32);
        let mut note = |block: LostBlock| lost.extend([(block.trial, block.wrong_bits)]);
        let mut coefficients = vec![IqRow::default(); chain.coefficients()];
        for batch in Vec::from_iter(trials).chunks(LANES).map(Batch::of) {
            let sources = self.frozen.map_or(batch.trials, |trial| [trial; LANES]);
            let mut streams = Streams::new(VectorPath::detect(), &self.key, &sources);
            streams.fading.fill_gaussian(&mut coefficients);
            for part in coefficients.iter_mut().flat_map(|row| [&mut row.re, &mut row.im]) {
                *part = Row(part.0.map(|value| value * amplitude));
            }
            chain.send(&self.key, batch, Some(&coefficients), &mut note);
        }
        chain.finish(&mut note);
        lost
    }

    fn loses_most(self, chain: &mut dyn Chain) -> bool {
        2 * self.lost(chain, 0..LANES as u64).len() > LANES
    }
}

type Lost = BTreeMap<u64, u32>;

/// Bisects for the place where `is_too_low` turns false. `None` if that is at an end of `range`.
fn crossing(range: Range<f64>, steps: u32, mut is_too_low: impl FnMut(f64) -> bool) -> Option<f64> {
    let Range { start: mut low, end: mut high } = range;
    for _ in 0..steps {
        let middle = low.midpoint(high);
        *(if is_too_low(middle) { &mut low } else { &mut high }) = middle;
    }
    (low != range.start && high != range.end).then_some(low.midpoint(high))
}

struct Waterfall {
    loss_db: f64,
    wrong_bits: [u64; 2],
}

impl Waterfall {
    /// Adds trials until the loss is clearly within the tolerance or beyond it. `None` if the
    /// channel has no clear waterfall, as under an estimator's bias or another layer.
    fn measure(chains: &mut [Box<dyn Chain>; 2], channel: Channel, trials: u64) -> Option<Self> {
        let fast = &mut *chains[FAST];
        let channel =
            channel.stronger(crossing(-8.0..8.0, 8, |db| channel.stronger(db).loses_most(fast))?);
        let sample = 0..trials.max(8 * LANES as u64);
        let slope_over = |step_db: f64| {
            let [below, above] = [-step_db, step_db]
                .map(|db| channel.stronger(db).lost(fast, sample.clone()).len() as f64);
            let fall = (below - above) / sample.end as f64;
            (fall > 0.25).then_some(fall / (2.0 * step_db))
        };
        // The share of the blocks that one more dB saves.
        let slope = [0.08, 0.25, 0.75].into_iter().find_map(slope_over)?;
        let (mut done, mut only, mut wrong_bits) = (0, [0.0; 2], [0; 2]);
        loop {
            let next = done..(2 * done).max(trials);
            done = next.end;
            let lost = [FAST, PLAIN].map(|it| channel.lost(&mut *chains[it], next.clone()));
            for it in [FAST, PLAIN] {
                for (trial, &bits) in &lost[it] {
                    let is_shared = lost[1 - it].contains_key(trial);
                    only[it] += f64::from(!is_shared);
                    wrong_bits[it] += u64::from(is_shared) * u64::from(bits);
                }
            }
            let db_per_block = 1.0 / (slope * done as f64);
            let loss_db = (only[FAST] - only[PLAIN]) * db_per_block;
            let error_db = (only[FAST] + only[PLAIN] + 1.0).sqrt() * db_per_block;
            let excess_db = loss_db.abs() - TOLERANCE_DB;
            let is_sure = excess_db < -2.0 * error_db || excess_db > 4.0 * error_db;
            if is_sure || done >= MAX_EXTRA_EFFORT * trials {
                return Some(Self { loss_db, wrong_bits });
            }
        }
    }
}

/// The share more of blocks that `suspect` loses, if it is worse than the other decoder even with
/// the tolerance as a head start. That is McNemar's test, at 3.5 standard errors.
fn floor(
    chains: &mut [Box<dyn Chain>; 2],
    suspect: usize,
    channel: Channel,
    trials: u64,
    mut lost: Lost,
) -> Option<f64> {
    let (other, helped) = (1 - suspect, channel.stronger(TOLERANCE_DB));
    let (mut next, mut only_suspect, mut only_other) = (0..trials, 0.0, 0.0);
    let mut other_lost = 0;
    loop {
        let still_lost = helped.lost(&mut *chains[suspect], lost.into_keys());
        let shared = channel.lost(&mut *chains[other], still_lost.keys().copied());
        only_suspect += (still_lost.len() - shared.len()) as f64;
        if only_suspect == 0.0 {
            return None;
        }
        let mut others = channel.lost(&mut *chains[other], next.clone());
        other_lost += others.len();
        others.retain(|trial, _| !shared.contains_key(trial));
        let count = others.len();
        only_other += (count - helped.lost(&mut *chains[suspect], others.into_keys()).len()) as f64;

        let excess: f64 = only_suspect - only_other;
        if excess > 3.5 * (only_suspect + only_other).sqrt() {
            return Some(excess / other_lost.max(1) as f64);
        }
        // A floor doubles its excess with the trials; a chance event does not.
        let least_excess = (next.end / trials) as f64 / 4.0;
        if excess < least_excess.max(1.0) || next.end >= MAX_EXTRA_EFFORT * trials {
            return None;
        }
        next = next.end..4 * next.end;
        lost = channel.lost(&mut *chains[suspect], next.clone());
    }
}
