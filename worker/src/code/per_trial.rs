//! A command with `per_trial` gets a request for each trial. Python and Octave loop by themselves.

use bmust_common::code::Call;
use sha2::{Digest, Sha256};

use super::call_error::CallError;
use super::protocol::Reply;

/// Makes `call` from a `request` for each of its trials.
pub(super) fn stack(
    call: &Call,
    mut request: impl FnMut(&Call) -> Result<Reply, CallError>,
) -> Result<Reply, CallError> {
    let mut one = call.clone();
    (one.trials, one.seed) = (1, seed(call, 0));
    let mut all = request(&one)?;
    for trial in 1..call.trials {
        one.seed = seed(call, trial);
        append(&mut all, request(&one)?).map_err(CallError::new)?;
    }
    Ok(all)
}

fn seed(call: &Call, trial: u64) -> [u32; 8] {
    let words = call.seed.map(u32::to_le_bytes);
    let hash = Sha256::new()
        .chain_update(words.as_flattened())
        .chain_update(trial.to_le_bytes())
        .finalize();
    std::array::from_fn(|word| u32::from_le_bytes(hash.as_chunks().0[word]))
}

fn append(all: &mut Reply, next: Reply) -> Result<(), String> {
    let trial = all.trials + 1;
    if !all.outputs.keys().eq(next.outputs.keys()) {
        return Err(format!(
            "trial {trial} returned the outputs {:?}, and the first {:?}; return the same names in \
             every trial, with null under `skip_nan` where there is no value",
            next.outputs.keys(),
            all.outputs.keys(),
        ));
    }
    for ((name, values), more) in all.outputs.iter_mut().zip(next.outputs.values()) {
        let length = values.len() / all.trials as usize;
        if more.len() != length {
            return Err(format!(
                "the output {name:?} has a length of {} in trial {trial}, and of {length} in the \
                 first; return the same length in every trial, filled up with null under `skip_nan`",
                more.len()
            ));
        }
        values.extend(more);
    }
    all.flags.retain(|name| next.flags.contains(name));
    (all.trials, all.cpu_seconds) = (trial, all.cpu_seconds + next.cpu_seconds);
    all.check_size()
}
