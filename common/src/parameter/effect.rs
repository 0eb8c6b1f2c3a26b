//! Puts in words why a key has no effect, from the condition in its declaration.

use super::declaration::{Condition, Parameter};
use super::domain::Domain;
use super::settings::Settings;
use crate::document::either;

/// The values of other keys that make `condition` fail: "`scheme` is `om`".
pub(crate) fn obstacle(
    condition: &Condition,
    settings: &Settings,
    is_set: &dyn Fn(&str) -> bool,
) -> String {
    let state = |other: &Parameter| {
        let origin = if is_set(other.key) { "" } else { " (its default)" };
        format!("`{}` is `{}`{origin}", other.key, settings.value(other))
    };
    match condition {
        Condition::Is(other, _)
        | Condition::IsNot(other, _)
        | Condition::Above(other, _)
        | Condition::Equals(other, _) => state(other),
        Condition::Unset(other) => format!("`{}` is set", other.key),
        Condition::All(parts) | Condition::Any(parts) => {
            join_failing(parts, settings, " and ", |part| obstacle(part, settings, is_set))
        }
        Condition::Explained(inner, clause) => {
            format!("{}, {clause}", obstacle(inner, settings, is_set))
        }
    }
}

/// What would make `condition` hold: "set `scheme` to `bmust`".
pub(crate) fn remedy(condition: &Condition, settings: &Settings) -> String {
    let set = |other: &Parameter, values: String| format!("set `{}` to {values}", other.key);
    match condition {
        Condition::Is(other, choices) => set(other, either(choices)),
        Condition::IsNot(other, excluded) => match other.domain {
            Domain::Choice(all @ [_, ..]) => {
                let rest: Vec<&&str> = all.iter().filter(|one| !excluded.contains(one)).collect();
                set(other, either(&rest))
            }
            _ => set(other, format!("anything but {}", either(excluded))),
        },
        Condition::Above(other, least) => set(other, format!("more than {least}")),
        Condition::Equals(other, number) => set(other, number.to_string()),
        Condition::Unset(other) => format!("remove `{}`", other.key),
        Condition::All(parts) => join_failing(parts, settings, " and ", |p| remedy(p, settings)),
        Condition::Any(parts) => join_failing(parts, settings, " or ", |p| remedy(p, settings)),
        Condition::Explained(inner, _) => remedy(inner, settings),
    }
}

fn join_failing(
    parts: &[Condition],
    settings: &Settings,
    word: &str,
    describe: impl Fn(&Condition) -> String,
) -> String {
    let failing = parts.iter().filter(|part| !settings.meet(part));
    failing.map(describe).collect::<Vec<_>>().join(word)
}
