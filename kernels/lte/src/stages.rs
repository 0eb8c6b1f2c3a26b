//! The stages of the front end one by one, for the benchmark.

use crate::config::{ConfigError, LinkConfig};
use crate::front_end::FrontEnd;
use crate::random::Streams;
use crate::receiver::Subframes;
use crate::simd::{LANES, LaneMask, VectorPath};

/// Is given a stage's name, and a closure that runs it on one batch.
pub(crate) type Visitor<'a> = &'a mut dyn FnMut(&'static str, &mut dyn FnMut());

/// Shows `visit` each stage before the decoder, and last the whole front end. Returns the subframes
/// in a batch.
pub fn visit_stages(
    config: &LinkConfig,
    path: VectorPath,
    visit: Visitor<'_>,
) -> Result<usize, ConfigError> {
    let mut front_end = FrontEnd::new(config, path)?;
    let streams = &mut Streams::new(path, &[0; 32], &std::array::from_fn(|lane| lane as u64));
    let FrontEnd { transmitter, air, receiver } = &mut front_end;
    visit("encoder", &mut || transmitter.encode(&mut streams.payload));
    visit("channel", &mut || {
        air.draw(&mut streams.fading);
        air.fade();
        air.send(transmitter, &mut streams.filler);
    });
    receiver.visit_stages(&mut Subframes { transmitter, air, streams }, visit);
    visit("front end", &mut || {
        front_end.run(streams, LaneMask::MAX, |_| {});
    });
    Ok(LANES)
}
