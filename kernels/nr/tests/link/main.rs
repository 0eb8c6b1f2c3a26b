//! The link through its public interface.

mod determinism;
mod raw_errors;
mod receivers;
mod reference;
mod refusals;
mod sampling;

use bmust_nr::{Layer, Link, LinkConfig, LinkTally, Scheme, VectorPath};

/// The default link with some fields changed.
#[macro_export]
macro_rules! config {
    ($base:expr $(, $field:ident = $value:expr)* $(,)?) => {{
        let mut config: bmust_nr::LinkConfig = $base.clone();
        $(config.$field = $value;)*
        config
    }};
}

/// One user alone, on 5 resource blocks.
fn unicast() -> LinkConfig {
    config!(LinkConfig::default(), layer = Layer::Unicast, scheme = Scheme::Om)
}

/// One user under the broadcast layer of a narrow band.
fn superposed() -> LinkConfig {
    config!(unicast(), scheme = Scheme::Bmust, bandwidth_mhz = 5)
}

fn simulate(config: &LinkConfig, trials: u64) -> LinkTally {
    Link::new(config, VectorPath::detect()).unwrap().simulate([3; 32], 0..trials)
}

fn bler(config: &LinkConfig, trials: u64) -> f64 {
    simulate(config, trials).errors().sum / trials as f64
}
