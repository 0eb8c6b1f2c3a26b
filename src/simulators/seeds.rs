//! Whether two calls with different seeds agree by more than chance.

use std::collections::HashMap;

use bmust_common::code::Outputs;

/// Chance explains an agreement that is less surprising than this: once in a million, in nats.
const CONVINCING_SURPRISE: f64 = 14.0;
/// A batch smaller than this says too little about how its values are spread.
const FEW_TRIALS: usize = 16;

/// Whether the simulator ignores its seed; none if the values are too alike to tell, as they are
/// at an SNR with no errors.
pub(super) fn is_ignored(first: &Outputs, second: &Outputs) -> Option<bool> {
    let is_telling = |values: &Vec<f64>| surprise(values) > CONVINCING_SURPRISE;
    // Another output, such as a time, may differ although the trials are the same.
    let errors = first.get("error").filter(|errors| second.get("error") == Some(errors));
    if errors.is_some_and(is_telling) {
        return Some(true);
    }
    if first != second { Some(false) } else { first.values().any(is_telling).then_some(true) }
}

/// Minus the logarithm of the chance that a second batch from the same law equals this one.
fn surprise(values: &[f64]) -> f64 {
    let has_many_digits =
        |value: &f64| f64::from(*value as f32) != *value && value.to_string().len() > 12;
    if values.len() < FEW_TRIALS && values.iter().any(has_many_digits) {
        return f64::INFINITY;
    }
    let mut counts: HashMap<u64, f64> = HashMap::new();
    values.iter().for_each(|value| *counts.entry(value.to_bits()).or_default() += 1.0);
    let trials = values.len() as f64;
    -trials * counts.values().map(|count| (count / trials).powi(2)).sum::<f64>().ln()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agreement_counts_only_where_chance_cannot_explain_it() {
        let errors = |count: usize| {
            Outputs::from([(
                "error".into(),
                (0..1000).map(|trial| f64::from(trial < count)).collect(),
            )])
        };
        assert_eq!(is_ignored(&errors(0), &errors(0)), None);
        assert_eq!(is_ignored(&errors(1), &errors(1)), None);
        assert_eq!(is_ignored(&errors(50), &errors(50)), Some(true));
        assert_eq!(is_ignored(&errors(50), &errors(51)), Some(false));
        let one = Outputs::from([("x".into(), vec![2f64.sqrt()])]);
        assert_eq!(is_ignored(&one, &one), Some(true));
    }
}
