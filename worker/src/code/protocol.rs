//! The lines of JSON that a simulator reads and writes. `docs/simulators.md` describes them.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::io::{BufRead, Read};
use std::path::Path;

use bmust_common::code::{Call, Outputs};
use bmust_common::limits::MAX_OUTPUTS;
use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::json;

use super::remarks::Remarks;

/// All that one call returns.
const MAX_REPLY_BYTES: u64 = 256 << 20;
/// What a value takes once it has been read, however it was written.
const VALUE_BYTES: u64 = 8;
/// Names and other texts in a reply's line: several for each output.
const MAX_TEXTS: usize = 10 * MAX_OUTPUTS;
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
    #[doc(hidden)]
    pub remarks: Remarks,
    /// The outputs that were returned as true and false.
    #[doc(hidden)]
    pub flags: BTreeSet<String>,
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
    /// Names the call. A double holds it exactly, and some encoders write every number as one.
    seed: Option<f64>,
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

/// Read straight into doubles, since a tree of JSON values would take five times the memory.
struct Values(Vec<f64>);

struct Scalar(f64);

impl<'de> Deserialize<'de> for Values {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut values = Vec::new();
        // Several encoders write a list of one as that value.
        let lone = deserializer.deserialize_any(ValueVisitor { list: Some(&mut values) })?;
        values.extend(lone);
        Ok(Self(values))
    }
}

impl<'de> Deserialize<'de> for Scalar {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = deserializer.deserialize_any(ValueVisitor { list: None })?;
        Ok(Self(value.unwrap_or(f64::NAN)))
    }
}

/// Gives one value, or fills `list` where one may stand.
struct ValueVisitor<'a> {
    list: Option<&'a mut Vec<f64>>,
}

impl<'de> Visitor<'de> for ValueVisitor<'_> {
    type Value = Option<f64>;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an output that is a list of numbers, or of true and false")
    }

    fn visit_f64<E>(self, value: f64) -> Result<Self::Value, E> {
        Ok(Some(value))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Self::Value, E> {
        Ok(Some(value as f64))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Self::Value, E> {
        Ok(Some(value as f64))
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Self::Value, E> {
        Ok(Some(flag.into()))
    }

    /// Encoders write NaN as `null`.
    fn visit_unit<E>(self) -> Result<Self::Value, E> {
        Ok(Some(f64::NAN))
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<Self::Value, A::Error> {
        let Some(list) = self.list.take() else {
            return Err(de::Error::invalid_type(de::Unexpected::Seq, &self));
        };
        while let Some(Scalar(value)) = items.next_element()? {
            list.try_reserve(1).map_err(|_| de::Error::custom(NO_MEMORY))?;
            list.push(value);
        }
        Ok(None)
    }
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

const NO_MEMORY: &str = "there is not enough memory for the reply; lower `batch`";

fn too_large() -> String {
    format!(
        "the reply is larger than {MAX_REPLY_BYTES} bytes, at {VALUE_BYTES} a value; lower `batch`"
    )
}

fn too_many_outputs() -> String {
    format!("the call returned more than {MAX_OUTPUTS} outputs")
}

/// A reply's line, and the bytes that it takes as text or as values, whichever is more. It is
/// refused as soon as that passes the limit. None if the pipe ends first.
fn read_line(pipe: &mut impl BufRead) -> Result<Option<(Vec<u8>, u64)>, String> {
    let (mut line, mut commas, mut texts) = (Vec::new(), 0, 0);
    let (mut is_in_text, mut is_escaped) = (false, false);
    loop {
        let Ok(buffer @ [_, ..]) = pipe.fill_buf() else { return Ok(None) };
        let end = buffer.iter().position(|&byte| byte == b'\n');
        let piece = &buffer[..end.map_or(buffer.len(), |end| end + 1)];
        for &byte in piece {
            match byte {
                _ if is_escaped => is_escaped = false,
                b'\\' => is_escaped = true,
                b'"' => (is_in_text, texts) = (!is_in_text, texts + usize::from(is_in_text)),
                b',' if !is_in_text => commas += 1,
                _ => {}
            }
        }
        let size = ((line.len() + piece.len()) as u64).max(commas * VALUE_BYTES);
        if size > MAX_REPLY_BYTES {
            return Err(too_large());
        } else if texts > MAX_TEXTS {
            return Err(too_many_outputs());
        }
        line.try_reserve(piece.len()).map_err(|_| NO_MEMORY)?;
        line.extend(piece);
        let length = piece.len();
        pipe.consume(length);
        if end.is_some() {
            return Ok(Some((line, size)));
        }
    }
}

/// Reads one reply; none if the pipe ends first.
pub(super) fn read_message(pipe: &mut impl BufRead) -> Result<Option<Message>, String> {
    let Some((mut line, size)) = read_line(pipe)? else { return Ok(None) };
    let mut pipe = pipe.take(MAX_REPLY_BYTES - size);
    // An error message may quote a file in a code page.
    if str::from_utf8(&line).is_err() {
        line.iter_mut().filter(|byte| !byte.is_ascii()).for_each(|byte| *byte = b'?');
    }
    let mut message: Message = serde_json::from_slice(&line).map_err(|error| {
        let at = error.column().min(line.len());
        let near = String::from_utf8_lossy(&line[at.saturating_sub(40)..line.len().min(at + 20)]);
        format!("the reply is not as the protocol asks: {error}, near {:?}", near.trim())
    })?;
    if message.outputs.len() + message.binary.len() > MAX_OUTPUTS {
        return Err(too_many_outputs());
    }
    for Block { name, encoding, length } in std::mem::take(&mut message.binary) {
        let size = length.saturating_mul(if matches!(encoding, Encoding::F64) { 8 } else { 1 });
        // Each value takes eight bytes once it has been read.
        let left =
            pipe.limit().checked_sub(length.saturating_mul(VALUE_BYTES)).ok_or_else(too_large)?;
        let mut bytes = vec![0; size as usize];
        if pipe.read_exact(&mut bytes).is_err() {
            return Ok(None);
        }
        pipe.set_limit(left);
        let values = match encoding {
            Encoding::F64 => bytes.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect(),
            Encoding::U8 => bytes.into_iter().map(f64::from).collect(),
        };
        message.outputs.insert(name, Values(values));
    }
    Ok(Some(message))
}

impl Message {
    pub(super) fn is_of_another(&self, call: &Call) -> bool {
        // Some encoders keep only 15 digits.
        self.seed.is_some_and(|seed| (seed - short_seed(call) as f64).abs() > 16.0)
    }

    pub(super) fn into_reply(
        self,
        wall_seconds: f64,
        remarks: Remarks,
    ) -> Result<Reply, CallError> {
        if let Some(text) = self.failure {
            let start = text.ceil_char_boundary(text.len().saturating_sub(MAX_FAILURE_BYTES));
            return Err(CallError {
                message: text[start..].trim().into(),
                is_at_start: self.at_start,
            });
        }
        let outputs = self.outputs.into_iter().map(|(name, Values(values))| (name, values));
        let cpu_seconds = self.cpu_seconds.filter(|seconds| (0.0..1e9).contains(seconds));
        let software =
            self.software.chars().filter(|letter| !letter.is_control()).take(1000).collect();
        Ok(Reply {
            outputs: outputs.collect(),
            cpu_seconds: cpu_seconds.unwrap_or(wall_seconds),
            software,
            remarks,
            flags: BTreeSet::new(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: &[u8]) -> Result<Option<Outputs>, String> {
        let message = read_message(&mut &*bytes)?;
        Ok(message.map(|message| message.into_reply(0.0, Remarks::default()).unwrap().outputs))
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
    fn text_counts_against_the_limit_at_eight_bytes_a_value() {
        let commas = std::io::repeat(b',').take(MAX_REPLY_BYTES / VALUE_BYTES + 1);
        let mut pipe = std::io::BufReader::new(br#"{"outputs": {"x": ["#.chain(commas));
        assert_eq!(read_message(&mut pipe).err(), Some(too_large()));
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
