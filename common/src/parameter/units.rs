//! Recognises values that are probably in a wrong unit. A declaration names one of these as its
//! `doubt`.

use crate::Value;
use crate::document::plain_number;

/// Carriers that researchers often use. As a Doppler shift they would be a coincidence.
const CARRIERS_MHZ: [f64; 11] =
    [700.0, 800.0, 850.0, 900.0, 1800.0, 1900.0, 2000.0, 2100.0, 2400.0, 2600.0, 3500.0];
const CARRIERS_GHZ: [f64; 8] = [0.7, 1.8, 2.1, 2.4, 2.6, 3.5, 5.8, 5.9];

/// Why values are probably not what their author meant.
pub struct Doubt {
    /// Follows the key's name: "is in nanoseconds, and 3e-7 looks like seconds".
    pub(crate) reason: String,
    pub(crate) remedy: String,
    /// What to multiply the values by, if that mends them all.
    pub(crate) factor: Option<f64>,
}

/// The numbers other than zero, which is the same in any unit.
fn magnitudes(values: &[Value]) -> Vec<f64> {
    values.iter().filter_map(Value::as_f64).filter(|&number| number != 0.0).collect()
}

/// For a delay. The shortest delay spread in the standards' channels is 10 ns.
pub(crate) fn nanoseconds(values: &[Value]) -> Option<Doubt> {
    let delays = magnitudes(values);
    let shortest = delays.iter().copied().filter(|&delay| delay > 0.0).reduce(f64::min)?;
    let (unit, factor, limit) =
        if shortest < 1e-3 { ("seconds", 1e9, 1e-3) } else { ("microseconds", 1e3, 5.0) };
    let all_below = delays.iter().all(|&delay| delay < limit);
    // A sweep may well start at 1 ns, but not at a millionth of that.
    (all_below || shortest < 1e-3).then(|| Doubt {
        reason: format!(
            "is in nanoseconds, and {} looks like {unit}: the channel would be flat",
            plain_number(shortest)
        ),
        remedy: format!(
            "for {} {unit}, write {}",
            plain_number(shortest),
            plain_number(shortest * factor)
        ),
        factor: all_below.then_some(factor),
    })
}

pub(crate) fn doppler_shift(values: &[Value]) -> Option<Doubt> {
    let shifts = magnitudes(values);
    let first = *shifts.first()?;
    let all = |test: fn(f64) -> bool| shifts.iter().copied().all(test);
    let (likeness, remedy) =
        if all(|hz| hz >= 1e5 || CARRIERS_MHZ.contains(&hz) || CARRIERS_GHZ.contains(&hz)) {
            ("a carrier frequency", "give the speed in km/h x the carrier in GHz / 1.08")
        } else if all(|hz| (0.0..0.2).contains(&hz)) {
            ("a normalised Doppler shift", "divide it by the time that it was normalised to")
        } else {
            return None;
        };
    let reason =
        format!("is a Doppler shift in Hz, and {} looks like {likeness}", plain_number(first));
    Some(Doubt { reason, remedy: remedy.into(), factor: None })
}

/// For an SNR. Steps of a factor of ten are how a linear ratio is swept.
pub(crate) fn decibels(values: &[Value]) -> Option<Doubt> {
    let numbers: Vec<f64> = values.iter().filter_map(Value::as_f64).collect();
    let is_decade = |pair: &[f64]| pair[0] > 0.0 && (pair[1] / pair[0] - 10.0).abs() < 1e-9;
    (numbers.len() > 2 && numbers.windows(2).all(is_decade)).then(|| Doubt {
        reason: "is in dB, and these values look like linear ratios".into(),
        remedy: "give 10 log10 of each".into(),
        factor: None,
    })
}

/// For a share or a probability.
pub(crate) fn fraction(values: &[Value]) -> Option<Doubt> {
    let shares = magnitudes(values);
    let first = plain_number(*shares.first()?);
    let is_percent = shares.iter().all(|share| (2.0..=100.0).contains(share));
    is_percent.then(|| Doubt {
        reason: format!("is a fraction, and {first} looks like a percentage"),
        remedy: "divide it by 100".into(),
        factor: Some(0.01),
    })
}
