//! The lines of JSON that a simulator reads and writes. `docs/simulators.md` describes them.

use std::collections::BTreeMap;
use std::io::{BufRead, Read};
use std::path::Path;

use bmust_common::code::{Call, Outputs};
use bmust_common::limits::MAX_OUTPUTS;
use serde::Deserialize;
use serde_json::json;

/// All that one call returns.
const MAX_REPLY_BYTES: u64 = 256 << 20;
/// The end of a longer traceback says the most.
const MAX_FAILURE_BYTES: usize = 3000;

/// What a call returned.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reply {
    pub outputs: Outputs,
    /// As the simulator measured it, or else the time that the call took.
    pub cpu_seconds: f64,
    /// The interpreter and the libraries, as in `Python 3.12.1, numpy 2.1.0`; may be empty.
    pub software: String,
}

/// Why a call returned nothing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CallError {
    /// With the traceback or the end of the log.
    pub message: String,
    /// The simulator cannot be started or loaded, so no call of it can succeed on this machine.
    pub is_at_start: bool,
}

impl CallError {
    pub(super) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), is_at_start: false }
    }

    pub(super) fn at_start(message: impl Into<String>) -> Self {
        Self { message: message.into(), is_at_start: true }
    }
}

/// A seed that a double holds exactly, since many JSON readers have no other numbers.
pub(super) fn short_seed(call: &Call) -> u64 {
    (u64::from(call.seed[0]) << 32 | u64::from(call.seed[1])) >> 11
}

/// `origin` is the campaign file's folder, from which the simulator must import nothing.
pub(super) fn request(call: &Call, origin: Option<&Path>) -> String {
    let mut request = json!({
        "n": call.trials,
        "seed": short_seed(call),
        "seed_words": call.seed,
        "arguments": call.arguments,
    });
    if let Some(origin) = origin {
        request["origin"] = origin.to_string_lossy().into();
    }
    format!("{request}\n")
}

/// A well-formed reply, which may say that the call raised an error.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Message {
    #[serde(default)]
    outputs: BTreeMap<String, Values>,
    /// Outputs whose bytes follow the line, in this order.
    #[serde(default)]
    binary: Vec<Block>,
    failure: Option<String>,
    #[serde(default)]
    at_start: bool,
    cpu_seconds: Option<f64>,
    #[serde(default)]
    software: String,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "an output must be a list of numbers, or of true and false")]
enum Values {
    Many(Vec<Scalar>),
    /// Several encoders write a list of one so.
    One(Scalar),
    #[serde(skip)]
    Read(Vec<f64>),
}

/// Encoders write NaN as `null`.
#[derive(Clone, Copy, Deserialize)]
#[serde(untagged)]
enum Scalar {
    Number(Option<f64>),
    Flag(bool),
}

#[derive(Deserialize)]
struct Block {
    name: String,
    #[serde(rename = "type")]
    encoding: Encoding,
    length: u64,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Encoding {
    /// Little-endian.
    F64,
    U8,
}

/// Reads one reply; none if the pipe ends first.
pub(super) fn read_message(pipe: &mut impl BufRead) -> Result<Option<Message>, String> {
    let too_large = || format!("the reply is larger than {MAX_REPLY_BYTES} bytes; lower `batch`");
    let (mut pipe, mut line) = (pipe.take(MAX_REPLY_BYTES), Vec::new());
    if pipe.read_until(b'\n', &mut line).is_err() || !line.ends_with(b"\n") {
        return if pipe.limit() == 0 { Err(too_large()) } else { Ok(None) };
    }
    let mut message: Message = serde_json::from_slice(&line).map_err(|error| {
        let at = error.column().min(line.len());
        let near = String::from_utf8_lossy(&line[at.saturating_sub(40)..line.len().min(at + 20)]);
        format!("the reply is not as the protocol asks: {error}, near {:?}", near.trim())
    })?;
    if message.outputs.len() + message.binary.len() > MAX_OUTPUTS {
        return Err(format!("the call returned more than {MAX_OUTPUTS} outputs"));
    }
    for Block { name, encoding, length } in std::mem::take(&mut message.binary) {
        let size = length.saturating_mul(if matches!(encoding, Encoding::F64) { 8 } else { 1 });
        // Each value takes eight bytes once it has been read.
        let left = pipe.limit().checked_sub(length.saturating_mul(8)).ok_or_else(too_large)?;
        let mut bytes = vec![0; size as usize];
        if pipe.read_exact(&mut bytes).is_err() {
            return Ok(None);
        }
        pipe.set_limit(left);
        let values = match encoding {
            Encoding::F64 => bytes.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect(),
            Encoding::U8 => bytes.into_iter().map(f64::from).collect(),
        };
        message.outputs.insert(name, Values::Read(values));
    }
    Ok(Some(message))
}

impl Message {
    pub(super) fn into_reply(self, wall_seconds: f64) -> Result<Reply, CallError> {
        if let Some(text) = self.failure {
            let start = text.ceil_char_boundary(text.len().saturating_sub(MAX_FAILURE_BYTES));
            return Err(CallError {
                message: text[start..].trim().into(),
                is_at_start: self.at_start,
            });
        }
        let number = |scalar: Scalar| match scalar {
            Scalar::Number(number) => number.unwrap_or(f64::NAN),
            Scalar::Flag(flag) => f64::from(flag),
        };
        let outputs = self.outputs.into_iter().map(|(name, values)| match values {
            Values::Many(scalars) => (name, scalars.into_iter().map(number).collect()),
            Values::One(scalar) => (name, vec![number(scalar)]),
            Values::Read(numbers) => (name, numbers),
        });
        let cpu_seconds = self.cpu_seconds.filter(|seconds| (0.0..1e9).contains(seconds));
        let software =
            self.software.chars().filter(|letter| !letter.is_control()).take(1000).collect();
        Ok(Reply {
            outputs: outputs.collect(),
            cpu_seconds: cpu_seconds.unwrap_or(wall_seconds),
            software,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: &[u8]) -> Result<Option<Outputs>, String> {
        let message = read_message(&mut &*bytes)?;
        Ok(message.map(|message| message.into_reply(0.0).unwrap().outputs))
    }

    #[test]
    fn text_and_binary_replies_give_the_same_outputs() {
        let text = read(b"{\"outputs\": {\"error\": [true, 0], \"x\": 1e-20}}\r\n");
        let head = br#"{"binary": [{"name": "x", "type": "f64", "length": 1}, {"name": "error", "type": "u8", "length": 2}]}"#;
        let binary = [&head[..], b"\n", &1e-20f64.to_le_bytes(), &[1, 0]].concat();
        assert_eq!(
            text,
            Ok(Some([("error".into(), vec![1.0, 0.0]), ("x".into(), vec![1e-20])].into()))
        );
        assert_eq!(read(&binary), text);
        assert_eq!(read(&binary[..binary.len() - 1]), Ok(None));
    }

    #[test]
    fn a_bad_reply_is_described() {
        for (reply, cause) in [
            (r#"{"outputs": {"x": [1, nan]}}"#, "nan"),
            (r#"{"outputs": {"x": [[1]]}}"#, "a list of numbers"),
            (r#"{"error": [1]}"#, "`outputs`"),
            (
                r#"{"binary": [{"name": "x", "type": "u8", "length": 18446744073709551615}]}"#,
                "larger than",
            ),
        ] {
            let message = read(format!("{reply}\n").as_bytes()).unwrap_err();
            assert!(message.contains(cause), "{message}");
        }
    }
}
