//! The stages of the link one by one, for the benchmarks.

use bmust_phy::combiner::{Equalised, Workspace};
use bmust_phy::random::Streams;
use bmust_phy::simd::{LANES, LaneMask};

use crate::coding::noise_decoder;
use crate::compat::VectorPath;
use crate::config::{ConfigError, LinkConfig};
use crate::front_end::FrontEnd;
use crate::receiver::{Subframes, combiner};

/// Is given a stage's name, and a closure that runs it on one batch.
type Visitor<'a> = &'a mut dyn FnMut(&'static str, &mut dyn FnMut());

/// Each call of the result decodes a batch of rate-1/3 blocks on 8 bits, and returns the bits in
/// them. The blocks are noise and none is given up, so every iteration runs, with its two CRC checks.
pub fn decode_noise(block_bits: usize, iterations: u32, path: VectorPath) -> impl FnMut() -> usize {
    noise_decoder(block_bits, iterations, path.into())
}

/// Shows `visit` each stage before the decoder, as the frequency-domain waveform has them, and last
/// the whole front end. Returns the subframes in a batch.
pub fn visit_stages(
    config: &LinkConfig,
    path: VectorPath,
    visit: Visitor<'_>,
) -> Result<usize, ConfigError> {
    let path = path.into();
    let mut front_end = FrontEnd::new(config, path)?;
    let streams = &mut Streams::for_batch(path, 0);
    let FrontEnd { transmitter, channel, receiver, .. } = &mut front_end;
    visit("encoder", &mut || transmitter.encode(&mut streams.payload));
    visit("channel", &mut || {
        channel.draw(&mut streams.fading);
        channel.visit(0);
        channel.send(|ofdm| transmitter.map(&mut streams.filler, ofdm));
    });
    visit("estimator", &mut || receiver.estimate(&mut Subframes { transmitter, channel, streams }));

    let combiner = combiner(path, channel, receiver.estimator.as_ref());
    let mut equalised = Equalised::default();
    let runs = || transmitter.counted.map.runs.iter().copied();
    visit("mapper", &mut || {
        runs().for_each(|run| {
            transmitter.data(run, &mut streams.filler, &mut equalised.symbols[..run.len()])
        });
    });
    let (sent, mut workspace) = (equalised.symbols, Workspace::default());
    visit("combiner, noise", &mut || {
        runs().for_each(|run| {
            combiner.pass_with_noise(run, &mut streams.noise, &mut workspace, &mut equalised)
        })
    });
    // Combining the same run again and again has left no sensible symbols.
    equalised.symbols = sent;
    receiver.demapper.choose_scale(combiner);
    visit("demapper", &mut || runs().for_each(|run| receiver.demapper.demap(run, &equalised)));
    visit("front end", &mut || {
        front_end.run(streams, LaneMask::MAX, None);
    });
    Ok(LANES)
}
