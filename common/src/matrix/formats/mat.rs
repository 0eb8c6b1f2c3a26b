//! MATLAB's `.mat` files of level 5, which `save -v6` and `save -v7` (the default) write.
//!
//! The format is read here, and `flate2` unpacks it. The `matfile` crate refuses `int32` arrays,
//! drops other variables without their names, and unpacks with no limit on size.

use std::collections::HashSet;
use std::io::Read;

use flate2::read::ZlibDecoder;

use super::array::Shape;
use super::choice::choose_last_copy;
use crate::matrix::cells::Table;
use crate::matrix::error::{COMPLEX_ADVICE, MAX_CELLS, MatrixError, quoted};

const HEADER_BYTES: usize = 128;
/// Enough of a variable to hold its class, shape and name.
const PREFIX_BYTES: usize = 1024;
const MAX_VARIABLES: usize = 10_000;

// Types of data element.
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
// Classes of array.
const CELL: u32 = 1;
const STRUCT: u32 = 2;
const CHAR: u32 = 4;
const SPARSE: u32 = 5;
const NUMERIC: std::ops::RangeInclusive<u32> = 6..=15;
/// A table, a string or another object. It has no dimensions before its name.
const OPAQUE: u32 = 17;
// Flags of an array.
const LOGICAL: u32 = 0x200;
const COMPLEX: u32 = 0x800;

pub(super) fn is_mat(bytes: &[u8]) -> bool {
    matches!(bytes.get(124..HEADER_BYTES), Some([0, 1 | 2, b'I', b'M'] | [1 | 2, 0, b'M', b'I']))
}

pub(super) fn read(
    bytes: &[u8],
    wanted: Option<&str>,
    notes: &mut Vec<String>,
) -> Result<Table, MatrixError> {
    if bytes[124..126].contains(&2) {
        return Err(MatrixError(
            "this is a MAT-file of version 7.3, which is HDF5; save it again with \
             `save(\"snr.mat\", \"snr\", \"-v7\")`"
                .into(),
        ));
    }
    let is_big_endian = bytes[126] == b'M';
    let mut file = Elements { rest: &bytes[HEADER_BYTES..], is_big_endian };
    let mut variables = Vec::new();
    while !file.rest.is_empty() {
        let element = file.next()?;
        let prefix = element.unpack(PREFIX_BYTES)?;
        let head = Head::read(&mut Elements { rest: &prefix, is_big_endian })?;
        // MATLAB keeps the contents of objects in a last variable with no name.
        if !head.name.is_empty() {
            variables.push((head, element));
        }
        if variables.len() > MAX_VARIABLES {
            return Err(MatrixError(format!("the file has more than {MAX_VARIABLES} variables")));
        }
    }
    // Text is no candidate, unless it has replaced a variable that was one.
    let not_text = variables.iter().filter(|(head, _)| head.class() != CHAR);
    let candidates: HashSet<String> = not_text.map(|(head, _)| head.name.clone()).collect();
    variables.retain(|(head, _)| candidates.contains(&head.name));
    let names: Vec<&str> = variables.iter().map(|(head, _)| head.name.as_str()).collect();
    let (head, element) = &variables[choose_last_copy(&names, wanted, notes)?];
    head.check_class()?;
    let shape = Shape::new(&head.dimensions, notes)?;
    let body = element.unpack(2 * PREFIX_BYTES + 8 * MAX_CELLS)?;
    let mut parts = Elements { rest: &body, is_big_endian };
    Head::read(&mut parts)?;
    let values = parts.next()?.numbers(shape.count())?;
    shape.table(&head.name, &values, true)
}

fn damaged(cause: impl std::fmt::Display) -> MatrixError {
    MatrixError::damaged(".mat file", cause)
}

/// What a variable says about itself, before its values.
struct Head {
    flags: u32,
    dimensions: Vec<u64>,
    name: String,
}

impl Head {
    fn read(parts: &mut Elements) -> Result<Self, MatrixError> {
        let flags = parts.next()?.numbers(2)?[0] as u32;
        let mut dimensions = Vec::new();
        if flags & 0xff != OPAQUE {
            let lengths = parts.next()?;
            dimensions.extend(lengths.numbers(lengths.data.len() / 4)?.iter().map(|&n| n as u64));
        }
        Ok(Self { flags, dimensions, name: String::from_utf8_lossy(parts.next()?.data).into() })
    }

    fn class(&self) -> u32 {
        self.flags & 0xff
    }

    fn check_class(&self) -> Result<(), MatrixError> {
        let (what, advice) = match self.class() {
            _ if self.flags & COMPLEX != 0 => return Err(MatrixError(COMPLEX_ADVICE.into())),
            _ if self.flags & LOGICAL != 0 => ("logical", "save the SNRs themselves"),
            class if NUMERIC.contains(&class) => return Ok(()),
            CHAR => ("text", "save the SNRs as numbers"),
            CELL => ("a cell array", "save the result of `cell2mat`"),
            STRUCT => ("a struct", "save its fields with `save(\"snr.mat\", \"-struct\", \"s\")`"),
            SPARSE => ("sparse", "save the result of `full`"),
            _ => (
                "a table or another object",
                "use `writetable`, or save the result of `table2array`",
            ),
        };
        Err(MatrixError(format!(
            "{} is {what}, not a matrix of SNRs; {advice}",
            quoted(&self.name)
        )))
    }
}

/// A run of data elements, each with its type and length before it.
struct Elements<'a> {
    rest: &'a [u8],
    is_big_endian: bool,
}

struct Element<'a> {
    kind: u32,
    data: &'a [u8],
    is_big_endian: bool,
}

impl<'a> Elements<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [u8], MatrixError> {
        self.rest.split_off(..count).ok_or_else(|| damaged("a variable ends early"))
    }

    fn word(&mut self) -> Result<u32, MatrixError> {
        Ok(u32::from_le_bytes(little_endian(self.take(4)?, self.is_big_endian)))
    }

    fn next(&mut self) -> Result<Element<'a>, MatrixError> {
        // Up to four bytes of data share eight bytes with their type and length.
        let (kind, length, unit) = match self.word()? {
            kind @ ..=0xffff => (kind, self.word()? as usize, 8),
            both => (both & 0xffff, (both >> 16) as usize, 4),
        };
        let data = self.take(length)?;
        if kind != COMPRESSED {
            self.take((length.next_multiple_of(unit) - length).min(self.rest.len()))?;
        }
        Ok(Element { kind, data, is_big_endian: self.is_big_endian })
    }
}

impl Element<'_> {
    /// The first `limit` bytes of a variable.
    fn unpack(&self, limit: usize) -> Result<Vec<u8>, MatrixError> {
        match self.kind {
            MATRIX => Ok(self.data[..limit.min(self.data.len())].to_vec()),
            COMPRESSED => {
                let mut bytes = Vec::new();
                ZlibDecoder::new(self.data)
                    .take(limit as u64)
                    .read_to_end(&mut bytes)
                    .map_err(damaged)?;
                // The first eight bytes are the type and length of the matrix inside.
                Ok(bytes.split_off(bytes.len().min(8)))
            }
            _ => Err(damaged("an element is not a variable")),
        }
    }

    /// MATLAB stores whole numbers in the smallest type that holds them, whatever their class.
    fn numbers(&self, count: usize) -> Result<Vec<f64>, MatrixError> {
        match self.kind {
            1 => self.decode(count, |bytes| i8::from_le_bytes(bytes).into()),
            2 => self.decode(count, |bytes| u8::from_le_bytes(bytes).into()),
            3 => self.decode(count, |bytes| i16::from_le_bytes(bytes).into()),
            4 => self.decode(count, |bytes| u16::from_le_bytes(bytes).into()),
            5 => self.decode(count, |bytes| i32::from_le_bytes(bytes).into()),
            6 => self.decode(count, |bytes| u32::from_le_bytes(bytes).into()),
            7 => self.decode(count, |bytes| f32::from_le_bytes(bytes).into()),
            9 => self.decode(count, f64::from_le_bytes),
            12 => self.decode(count, |bytes| i64::from_le_bytes(bytes) as f64),
            13 => self.decode(count, |bytes| u64::from_le_bytes(bytes) as f64),
            _ => Err(damaged("an element has an unknown type")),
        }
    }

    fn decode<const SIZE: usize>(
        &self,
        count: usize,
        number: fn([u8; SIZE]) -> f64,
    ) -> Result<Vec<f64>, MatrixError> {
        if self.data.len() != count * SIZE {
            return Err(damaged("the values do not match the shape"));
        }
        let numbers = self.data.chunks(SIZE).map(|bytes| little_endian(bytes, self.is_big_endian));
        Ok(numbers.map(number).collect())
    }
}

fn little_endian<const SIZE: usize>(bytes: &[u8], is_big_endian: bool) -> [u8; SIZE] {
    std::array::from_fn(|index| bytes[if is_big_endian { SIZE - 1 - index } else { index }])
}
