//! A request as Octave source. Octave's `jsondecode` can change a number's last digit and turns
//! rows into columns, and its `fgetl` waits on a pipe for the line after the one that it reads.

use bmust_common::code::{Call, UserModel};
use serde_json::{Value as Json, json};

use super::protocol::short_seed;

/// The length of an expression in ten digits, and the expression.
pub(super) fn request(model: &UserModel, call: &Call) -> String {
    let argument = |(name, value): (&String, &Json)| match value {
        // A swept list of vectors must not become a matrix.
        Json::Array(items) if model.sweeps.contains(name) && items.iter().any(Json::is_array) => {
            field(name, &cell_array(items))
        }
        _ => field(name, &literal(value)),
    };
    let fields = [
        field("n", &call.trials.to_string()),
        field("seed", &short_seed(call).to_string()),
        // Octave's generators take all seeds from 2^32 - 1 up for the same.
        field("seed_words", &literal(&json!(call.seed.map(|word| word >> 1)))),
        field("per_trial", &model.per_trial.to_string()),
        field("arguments", &structure(call.arguments.iter().map(argument))),
    ];
    let text = structure(fields);
    format!("{:010}{text}", text.len())
}

/// Without the braces, a cell array would make an array of structures.
fn field(name: &str, value: &str) -> String {
    format!("{},{{{value}}}", literal(&json!(name)))
}

fn structure(fields: impl IntoIterator<Item = String>) -> String {
    format!("struct({})", Vec::from_iter(fields).join(","))
}

fn cell_array(items: &[Json]) -> String {
    format!("{{{}}}", joined(items, ","))
}

fn joined(items: &[Json], separator: &str) -> String {
    items.iter().map(literal).collect::<Vec<_>>().join(separator)
}

fn literal(value: &Json) -> String {
    let row_length =
        |row: &Json| row.as_array().filter(|items| items.iter().all(Json::is_number)).map(Vec::len);
    match value {
        Json::Null => "[]".into(),
        Json::Bool(_) | Json::Number(_) => value.to_string(),
        Json::String(text) => {
            format!("'{}'", text.replace('\'', "''").replace(char::is_control, " "))
        }
        Json::Array(items) if items.iter().all(|item| item.is_number() || item.is_boolean()) => {
            format!("[{}]", joined(items, ","))
        }
        Json::Array(rows)
            if rows.iter().all(|row| {
                row_length(row).is_some() && row_length(row) == row_length(&rows[0])
            }) =>
        {
            format!("[{}]", joined(rows, ";"))
        }
        Json::Array(items) => cell_array(items),
        Json::Object(fields) => {
            structure(fields.iter().map(|(name, value)| field(name, &literal(value))))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_keep_their_digits_shapes_and_quotes() {
        let value = json!({ "a": 1e-20, "b": [[1, -2], [3, 4]], "c": ["it's", [true]] });
        assert_eq!(
            literal(&value),
            "struct('a',{1e-20},'b',{[[1,-2];[3,4]]},'c',{{'it''s',[true]}})"
        );
    }
}
