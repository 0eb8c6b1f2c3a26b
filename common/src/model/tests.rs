//! Checks that the built-in models share.

use crate::Value;
use crate::parameter::{Condition, Domain, Parameter, Settings};

/// Different values of a key must give different configurations. `custom` has some values of the
/// key with a custom domain.
pub(super) fn assert_every_value_reaches_the_kernel<C: PartialEq>(
    parameters: &[Parameter],
    custom: &[&str],
    config: fn(&Settings) -> C,
) {
    for parameter in parameters.iter().filter(|parameter| parameter.changes_trials) {
        let values: Vec<Value> = match parameter.domain {
            Domain::Choice(names) => names.iter().map(|&name| name.into()).collect(),
            Domain::NumberChoice(numbers) => numbers.iter().map(|&number| number.into()).collect(),
            Domain::Custom(_) if parameter.key == "taps" => {
                vec!["0ns:0dB".into(), "5ns:0dB".into()]
            }
            Domain::Custom(_) => custom.iter().map(|&name| name.into()).collect(),
            _ => vec![1.0.into(), 2.0.into()],
        };
        let mut configs = Vec::new();
        for value in values {
            let mut settings = Settings::default();
            if let Condition::Is(other, choices) = parameter.applies {
                settings.set(other, choices[0]);
            }
            settings.set(parameter, value);
            assert!(!configs.contains(&config(&settings)), "{}", parameter.key);
            configs.push(config(&settings));
        }
    }
}
