//! What every link measures, and what follows from its keys alone.

use crate::measure::{Measure, Quantity, Statistic};

pub(crate) const BLER: Quantity = Quantity::BLER;
pub(crate) const THROUGHPUT: Quantity = Quantity::estimate("throughput_mbps", "Throughput", "Mb/s")
    .with_bounds_before("_mbps")
    .detail();
/// The blocks that went through the receiver. Importance sampling skips most good channels.
pub(crate) const DECODED: Quantity =
    Quantity::exact("decoded_blocks", "Decoded blocks", "").detail();

pub(crate) const BER: Measure = Measure::new(
    Quantity::estimate("ber", "Bit error rate", "").log().detail(),
    Statistic::Count(BLER.name),
);
pub(crate) const EFFECTIVE_BLOCKS: Measure = Measure::new(
    Quantity::exact("effective_blocks", "Effective blocks", "").detail(),
    Statistic::Derived(|it| (it.rate(BLER.name).effective_trials().round() as u64).into()),
);
const RAW: Quantity = Quantity::estimate("raw_ber", "Raw bit error rate", "").log().detail();
/// The blocks with a wrong bit before decoding, and their shares of such bits.
pub(crate) const RAW_ERRORS: Measure =
    Measure::hidden("raw_errors", Statistic::Flag).only_for(RAW.name);
pub(crate) const RAW_BER: Measure =
    Measure::new(RAW, Statistic::Count(RAW_ERRORS.name())).only_for(RAW.name);
pub(crate) const ASSUMED_FLOOR: Measure = Measure::hidden("assumed_floor", Statistic::AssumedFloor);

pub(crate) const SPECTRAL_EFFICIENCY: Quantity =
    Quantity::exact("spectral_efficiency", "Spectral efficiency", "bits/RE");
pub(crate) const PAYLOAD_BITS: Quantity =
    Quantity::exact("payload_bits", "Payload", "bits").detail();
pub(crate) const CHANNEL_BITS: Quantity =
    Quantity::exact("channel_bits", "Channel bits", "bits").detail();
