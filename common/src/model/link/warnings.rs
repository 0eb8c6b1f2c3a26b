//! The warnings about keys that every link has.

use super::keys::{ALPHA, CANCELLATION, DEMAPPER, SUPERPOSITION};
use crate::parameter::{Condition, Conflict, Parameter, Settings};

/// The warning for a unicast user who can read no sign bit.
pub(crate) fn mirrored_signs(settings: &Settings) -> Option<Conflict> {
    let is_blind = settings.meet(&Condition::All(&[
        CANCELLATION.applies,
        Condition::Above(&ALPHA, 0.0),
        Condition::Is(&SUPERPOSITION, &["gray"]),
        Condition::Is(&CANCELLATION, &["off"]),
        Condition::Is(&DEMAPPER, &["gaussian"]),
    ]));
    is_blind.then(|| Conflict {
        keys: vec![CANCELLATION.key],
        reason: "`gray` mirrors the unicast symbols, so a receiver that takes the broadcast layer \
                 as noise cannot read their signs"
            .into(),
        remedy: "set `demapper = \"joint\"`, or cancel the broadcast layer".into(),
    })
}

/// The warning for a level of the standards on four antennas, where their matrix is not ours.
pub(crate) fn nonstandard_correlation(
    settings: &Settings,
    antennas: &Parameter,
    correlation: &Parameter<'static>,
) -> Option<Conflict> {
    /// The alphas and betas of TS 36.101 B.2.3.2 and TS 38.101-4 B.2.3.1.2.
    const STANDARD_LEVELS: [f64; 3] = [0.3, 0.3874, 0.9];
    let (key, value) = (correlation.key, settings.number(correlation));
    let is_standard = STANDARD_LEVELS.iter().any(|level| (level - value).abs() < 5e-4);
    let applies = settings.meet(&correlation.applies) && settings.count(antennas) == 4;
    (is_standard && applies).then(|| Conflict {
        keys: vec![key],
        reason: format!(
            "with four antennas, `{key} = {value}` is not that level of TS 38.101-4 and TS 36.101: \
             there the outer two antennas correlate by {value}, and here neighbours do, so the \
             results can be several dB too good"
        ),
        remedy: format!(
            "no value gives the standard's matrix; {:.3} matches its outer antennas, and {:.3} its \
             neighbours",
            libm::cbrt(value),
            libm::pow(value, 1.0 / 9.0),
        ),
    })
}
