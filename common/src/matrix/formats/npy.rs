//! NumPy's `.npy` files.

use std::io;

use npyz::{DType, Deserialize, NpyFile, Order, TypeChar};

use super::array::Shape;
use crate::matrix::cells::Table;
use crate::matrix::error::{COMPLEX_ADVICE, MatrixError};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
/// The header of a matrix takes 118 bytes.
const MAX_HEADER_BYTES: usize = 1000;

pub(super) fn read(
    bytes: &[u8],
    name: &str,
    notes: &mut Vec<String>,
) -> Result<Table, MatrixError> {
    let damaged = |cause: io::Error| MatrixError::damaged(".npy file", cause);
    check_header(bytes)?;
    let file = NpyFile::new(bytes).map_err(damaged)?;
    let DType::Plain(kind) = file.dtype() else { return Err(not_numbers()) };
    let shape = Shape::new(file.shape(), notes)?;
    let is_column_major = file.order() == Order::Fortran;
    let values = match (kind.type_char(), kind.size_field()) {
        (TypeChar::Float, 8) => values(file, |value: f64| value),
        (TypeChar::Float, 4) => values::<f32>(file, f64::from),
        (TypeChar::Int, 8) => values(file, |value: i64| value as f64),
        (TypeChar::Int, 4) => values::<i32>(file, f64::from),
        (TypeChar::Int, 2) => values::<i16>(file, f64::from),
        (TypeChar::Int, 1) => values::<i8>(file, f64::from),
        (TypeChar::Uint, 8) => values(file, |value: u64| value as f64),
        (TypeChar::Uint, 4) => values::<u32>(file, f64::from),
        (TypeChar::Uint, 2) => values::<u16>(file, f64::from),
        (TypeChar::Uint, 1) => values::<u8>(file, f64::from),
        (TypeChar::Complex, _) => return Err(MatrixError(COMPLEX_ADVICE.into())),
        _ => return Err(not_numbers()),
    };
    shape.table(name, &values.map_err(damaged)?, is_column_major)
}

fn values<T: Deserialize>(file: NpyFile<&[u8]>, widen: fn(T) -> f64) -> io::Result<Vec<f64>> {
    Ok(file.into_vec()?.into_iter().map(widen).collect())
}

fn not_numbers() -> MatrixError {
    MatrixError(
        "the array's type is not float64, float32 or an integer; save the SNRs with \
         `np.save(\"snr.npy\", np.asarray(snr, dtype=float))`"
            .into(),
    )
}

/// `npyz` trusts the header's length, nesting and shape, so they are bounded before it runs.
fn check_header(bytes: &[u8]) -> Result<(), MatrixError> {
    let header = match *bytes.get(MAGIC.len()..).unwrap_or_default() {
        [1, _, a, b, ref rest @ ..] => rest.get(..usize::from(u16::from_le_bytes([a, b]))),
        [_, _, a, b, c, d, ref rest @ ..] => rest.get(..u32::from_le_bytes([a, b, c, d]) as usize),
        _ => None,
    };
    let header = header.ok_or_else(|| MatrixError::damaged(".npy file", "no whole header"))?;
    let brackets = header.iter().filter(|byte| b"([{".contains(byte)).count();
    if header.len() > MAX_HEADER_BYTES || brackets > 2 {
        return Err(not_numbers());
    }
    if header.iter().filter(|byte| byte.is_ascii_digit()).count() > 18 {
        return Err(MatrixError::too_large());
    }
    Ok(())
}
