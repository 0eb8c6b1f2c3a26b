//! The lines of JSON that a simulator reads and writes. `docs/simulators.md` describes them.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{BufRead, Read, Seek, SeekFrom};
use std::path::Path;

use bmust_common::code::{Call, Outputs, Program, UserModel};
use bmust_common::limits::MAX_OUTPUTS;
use serde::Deserialize;
use serde_json::json;

use super::call_error::CallError;
use super::remarks::Remarks;
use super::shape::Axes;
use super::values::{Array, Form, NO_MEMORY};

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
    /// Each output holds the values of so many trials, one trial after the other.
    #[doc(hidden)]
    pub trials: u64,
    /// See [`Axes::is_ambiguous`].
    pub(super) is_ambiguous: bool,
}

impl Reply {
    pub(super) fn check_size(&self) -> Result<(), String> {
        let values: usize = self.outputs.values().map(Vec::len).sum();
        if values as u64 * VALUE_BYTES > MAX_REPLY_BYTES { Err(too_large()) } else { Ok(()) }
    }
}

/// A seed that a double holds exactly, since many JSON readers have no other numbers.
pub(super) fn short_seed(call: &Call) -> u64 {
    (u64::from(call.seed[0]) << 32 | u64::from(call.seed[1])) >> 11
}

/// `origin` is the campaign file's folder, from which the simulator must import nothing.
pub(super) fn request(model: &UserModel, call: &Call, origin: Option<&Path>) -> String {
    let mut request = json!({
        "n": call.trials,
        "seed": short_seed(call),
        "seed_words": call.seed,
        "arguments": call.arguments,
    });
    if matches!(model.program, Program::Python { .. }) {
        request["per_trial"] = model.per_trial.into();
        request["sweeps"] = model.sweeps.clone().into();
        if let Some(origin) = origin {
            request["origin"] = origin.to_string_lossy().into();
        }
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
    outputs: BTreeMap<String, Array>,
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
struct Block {
    name: String,
    #[serde(rename = "type")]
    encoding: Encoding,
    length: Option<u64>,
    shape: Option<Vec<usize>>,
    /// Where the values are in the file of large outputs, if they do not follow the line.
    file_offset: Option<u64>,
}

impl Block {
    /// The number of its values.
    fn count(&self) -> Result<u64, String> {
        let product = |shape: &Vec<usize>| {
            shape.iter().fold(1, |all: u64, &one| all.saturating_mul(one as u64))
        };
        match (self.length, self.shape.as_ref().map(product)) {
            (Some(length), Some(product)) if length != product => Err(format!(
                "the binary output {:?} has a `length` of {length}, but a `shape` of {product} values",
                self.name
            )),
            (length, product) => length.or(product).ok_or_else(|| {
                format!("the binary output {:?} needs a `length` or a `shape`", self.name)
            }),
        }
    }

    /// None if `source` ends first.
    fn read(&self, count: usize, source: &mut impl Read) -> Option<Array> {
        let (values, is_flag) = match self.encoding {
            Encoding::F64 => {
                let mut values = vec![0f64; count];
                source.read_exact(bytemuck::cast_slice_mut(&mut values)).ok()?;
                if cfg!(target_endian = "big") {
                    values.iter_mut().for_each(|it| *it = f64::from_le_bytes(it.to_ne_bytes()));
                }
                (values, false)
            }
            Encoding::U8 => {
                let mut bytes = vec![0; count];
                source.read_exact(&mut bytes).ok()?;
                let is_flag = bytes.iter().fold(0, |any, byte| any | byte) <= 1;
                (bytes.into_iter().map(f64::from).collect(), is_flag)
            }
        };
        Some(Array { values, form: self.shape.clone().map_or(Form::Flat, Form::Shaped), is_flag })
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Encoding {
    /// Little-endian.
    F64,
    U8,
}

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

/// Reads one reply; none if the pipe ends first. Python puts large outputs in `file`, which takes a
/// quarter of a pipe's time.
pub(super) fn read_message(
    pipe: &mut impl BufRead,
    file: &mut (impl Read + Seek),
) -> Result<Option<Message>, String> {
    let Some((mut line, size)) = read_line(pipe)? else { return Ok(None) };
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
    let mut room = (MAX_REPLY_BYTES - size) / VALUE_BYTES;
    for block in std::mem::take(&mut message.binary) {
        let count = block.count()?;
        room = room.checked_sub(count).ok_or_else(too_large)?;
        let array = match block.file_offset {
            Some(offset) => file
                .seek(SeekFrom::Start(offset))
                .ok()
                .and_then(|_| block.read(count as usize, file)),
            None => block.read(count as usize, pipe),
        };
        let Some(array) = array else { return Ok(None) };
        message.outputs.insert(block.name, array);
    }
    Ok(Some(message))
}

impl Message {
    pub(super) fn is_of_another(&self, call: &Call) -> bool {
        // Some encoders keep only 15 digits.
        self.seed.is_some_and(|seed| (seed - short_seed(call) as f64).abs() > 16.0)
    }

    /// Nothing is `asked` of the message that ends the loading.
    pub(super) fn into_reply(
        self,
        asked: Option<(&UserModel, &Call)>,
        wall_seconds: f64,
        remarks: Remarks,
    ) -> Result<Reply, CallError> {
        if let Some(text) = self.failure {
            let start = text.ceil_char_boundary(text.len().saturating_sub(MAX_FAILURE_BYTES));
            return Err(CallError {
                is_at_start: self.at_start,
                ..CallError::new(text[start..].trim())
            });
        }
        let mut is_ambiguous = false;
        if let Some(axes) = asked.map(|(model, call)| Axes::new(model, call)) {
            self.outputs.iter().try_for_each(|(name, array)| axes.check(name, array))?;
            is_ambiguous = self.outputs.values().any(|array| axes.is_ambiguous(array));
        }
        let flags = self.outputs.iter().filter(|(_, array)| array.is_flag);
        let flags = flags.map(|(name, _)| name.clone()).collect();
        let outputs = self.outputs.into_iter().map(|(name, array)| (name, array.values));
        let cpu_seconds = self.cpu_seconds.filter(|seconds| (0.0..1e9).contains(seconds));
        let software =
            self.software.chars().filter(|letter| !letter.is_control()).take(1000).collect();
        Ok(Reply {
            outputs: outputs.collect(),
            cpu_seconds: cpu_seconds.unwrap_or(wall_seconds),
            software,
            remarks,
            flags,
            trials: asked.map_or(0, |(_, call)| call.trials),
            is_ambiguous,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: &[u8]) -> Result<Option<Outputs>, String> {
        Ok(reply(bytes)?.map(|reply| reply.outputs))
    }

    fn reply(bytes: &[u8]) -> Result<Option<Reply>, String> {
        let message = read_message(&mut &*bytes, &mut std::io::Cursor::new([9, 1, 0]))?;
        Ok(message.map(|message| message.into_reply(None, 0.0, Remarks::default()).unwrap()))
    }

    #[test]
    fn bytes_are_flags_if_all_are_0_or_1_in_the_pipe_and_in_the_file() {
        let head = br#"{"binary": [{"name": "a", "type": "u8", "shape": [1, 2], "file_offset": 1}, {"name": "b", "type": "u8", "length": 2}]}"#;
        let reply = reply(&[&head[..], b"\n", &[1, 2]].concat()).unwrap().unwrap();
        assert_eq!(Vec::from_iter(reply.outputs.into_values()), [[1.0, 0.0], [1.0, 2.0]]);
        assert_eq!(Vec::from_iter(reply.flags), ["a"]);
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
        assert_eq!(read_message(&mut pipe, &mut std::io::empty()).err(), Some(too_large()));
    }

    #[test]
    fn a_bad_reply_is_described() {
        for (reply, cause) in [
            (r#"{"outputs": {"x": [1, nan]}}"#, "nan"),
            (r#"{"outputs": {"x": [["1"]]}}"#, "a list of numbers"),
            (r#"{"binary": [{"name": "x", "type": "u8"}]}"#, "needs a `length`"),
            (r#"{"binary": [{"name": "x", "type": "u8", "length": 2, "shape": [3]}]}"#, "of 3"),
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
