//! A request as Octave source. Octave's `jsondecode` can change a number's last digit and turns
//! rows into columns, and its `fgetl` waits on a pipe for the line after the one that it reads.

use bmust_common::code::Call;
use serde_json::{Value as Json, json};

use super::protocol::short_seed;

/// The length of an expression in ten digits, and the expression.
pub(super) fn request(call: &Call) -> String {
    // Octave's generators take all seeds from 2^32 - 1 up for the same.
    let words = call.seed.map(|word| word >> 1);
    let text = literal(
        &json!({ "n": call.trials, "seed": short_seed(call), "seed_words": words, "arguments": call.arguments }),
    );
    format!("{:010}{text}", text.len())
}

fn literal(value: &Json) -> String {
    let joined = |items: &[Json], separator: &str| {
        items.iter().map(literal).collect::<Vec<_>>().join(separator)
    };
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
        Json::Array(items) => format!("{{{}}}", joined(items, ",")),
        Json::Object(fields) => {
            // Without the braces, a cell array would make an array of structures.
            let field = |(name, value): (&String, &Json)| {
                format!("{},{{{}}}", literal(&json!(name)), literal(value))
            };
            format!("struct({})", fields.iter().map(field).collect::<Vec<_>>().join(","))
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
