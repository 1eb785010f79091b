//! Writing NumPy's `.npy` format: a Python dictionary that describes an array, then the array's bytes.

use std::io::{self, Write};

pub const MAGIC: &[u8] = b"\x93NUMPY";

/// The header of an array in C order, whose `descr` is given as Python.
///
/// Its length does not depend on the numbers in `shape`, so it can be rewritten in place.
pub fn header(descr: &str, shape: &[u64]) -> Vec<u8> {
    const PREFIX: usize = MAGIC.len() + 4;
    let dictionary = |shape: &[u64]| {
        let shape: String = shape.iter().map(|side| format!("{side}, ")).collect();
        format!(
            "{{'descr': {descr}, 'fortran_order': False, 'shape': ({}), }}",
            shape.trim_end()
        )
    };
    let longest = dictionary(&vec![u64::MAX; shape.len()]).len();
    let count = (PREFIX + longest + 1).next_multiple_of(64) - PREFIX;
    let padded = format!("{:<1$}\n", dictionary(shape), count - 1);
    [
        MAGIC,
        &[1, 0],
        &(count as u16).to_le_bytes(),
        padded.as_bytes(),
    ]
    .concat()
}

/// Writes a whole array of `f32` or `f64`.
pub fn write_floats<T: bytemuck::Pod>(
    out: &mut impl Write,
    shape: &[u64],
    values: &[T],
) -> io::Result<()> {
    let order = if cfg!(target_endian = "little") {
        '<'
    } else {
        '>'
    };
    out.write_all(&header(&format!("'{order}f{}'", size_of::<T>()), shape))?;
    out.write_all(bytemuck::cast_slice(values))
}
