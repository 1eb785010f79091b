//! Reading what a `.npy` file says of its array.

use std::io::{self, Read};

use serde_json::Value;

/// The longest dictionary that is read. NumPy's own limit is 10,000 bytes.
const MAX_DICTIONARY: u32 = 1 << 16;

/// What RON spells differently from Python. Python 2 wrote an `L` after each length.
const SPELLINGS: [(&str, &str); 5] = [
    ("'", "\""),
    ("True", "true"),
    ("False", "false"),
    ("L,", ","),
    ("L)", ")"),
];

/// What a file says of its array.
#[derive(Debug, PartialEq)]
pub struct Header {
    pub dtype: Dtype,
    pub fortran_order: bool,
    pub shape: Vec<u64>,
    /// Where the array's bytes start.
    pub length: u64,
}

/// The type of an array's elements.
#[derive(Debug, PartialEq)]
pub enum Dtype {
    /// As NumPy spells it, such as `<f8`.
    Scalar(String),
    /// Fields, each with its name, its type and how many of that it holds.
    Structure(Vec<(String, Dtype, u64)>),
}

impl Header {
    /// Reads from the start of a file up to the array's bytes.
    pub fn read(input: &mut impl Read) -> Result<Self, String> {
        let mut read = |buffer: &mut [u8]| {
            input
                .read_exact(buffer)
                .map_err(|error| match error.kind() {
                    io::ErrorKind::UnexpectedEof => "the file is cut off in its header".to_owned(),
                    _ => error.to_string(),
                })
        };
        let mut start = [0; 8];
        read(&mut start)?;
        let count_bytes = match start[6] {
            1 => 2,
            2 | 3 => 4,
            version => return Err(format!("version {version} of the .npy format is not known")),
        };
        let mut count = [0; 4];
        read(&mut count[..count_bytes])?;
        let count = u32::from_le_bytes(count);

        let damaged = || "the .npy header is damaged".to_owned();
        if count > MAX_DICTIONARY {
            return Err(damaged());
        }
        let mut dictionary = vec![0; count as usize];
        read(&mut dictionary)?;
        let length = start.len() + count_bytes + dictionary.len();
        Self::parse(&String::from_utf8_lossy(&dictionary), length as u64).ok_or_else(damaged)
    }

    fn parse(dictionary: &str, length: u64) -> Option<Self> {
        let respelt = |text: String, (python, ron)| text.replace(python, ron);
        let text = SPELLINGS.into_iter().fold(dictionary.into(), respelt);
        let dictionary = serde_json::to_value(ron::from_str::<ron::Value>(&text).ok()?).ok()?;
        Some(Self {
            dtype: Dtype::of(dictionary.get("descr")?)?,
            fortran_order: dictionary.get("fortran_order")?.as_bool()?,
            shape: sides(dictionary.get("shape")?)?,
            length,
        })
    }
}

impl Dtype {
    fn of(descr: &Value) -> Option<Self> {
        let field = |field: &Value| {
            // A field may have a title before its name.
            let name = field[0].as_str().or(field[0][1].as_str())?;
            let count = sides(&field[2])?
                .into_iter()
                .try_fold(1, u64::checked_mul)?;
            Some((name.into(), Self::of(&field[1])?, count))
        };
        match descr {
            Value::String(code) => Some(Self::Scalar(code.clone())),
            Value::Array(fields) => {
                Option::from_iter(fields.iter().map(field)).map(Self::Structure)
            }
            _ => None,
        }
    }

    /// The bytes of one element; `None` if that is not fixed, as for Python's objects.
    pub fn size(&self) -> Option<u64> {
        match self {
            Self::Scalar(code) => layout(code).map(|(_, _, size)| size),
            Self::Structure(fields) => fields.iter().try_fold(0, |sum, (_, dtype, count)| {
                dtype.size()?.checked_mul(*count)?.checked_add(sum)
            }),
        }
    }

    /// `None` unless it is an integer, or a float of up to 64 bits.
    pub fn number(&self) -> Option<Number> {
        let Self::Scalar(code) = self else {
            return None;
        };
        let (is_big_endian, kind, size) = layout(code)?;
        matches!(
            (kind, size),
            (b'f', 2 | 4 | 8) | (b'i' | b'u', 1 | 2 | 4 | 8)
        )
        .then_some(Number {
            is_big_endian,
            kind,
            size: size as usize,
        })
    }
}

/// Whether a type is big-endian, the letter of its kind, and its bytes.
fn layout(code: &str) -> Option<(bool, u8, u64)> {
    let bare = code.trim_start_matches(['<', '>', '=', '|']);
    let is_big_endian =
        code.starts_with('>') || cfg!(target_endian = "big") && !code.starts_with('<');
    let sized = match bare {
        "e" | "float16" => "f2",
        "f" | "float32" => "f4",
        "d" | "float64" | "double" | "float" => "f8",
        "b" | "int8" => "i1",
        "h" | "int16" => "i2",
        "i" | "int32" => "i4",
        "q" | "int64" => "i8",
        "B" | "uint8" => "u1",
        "H" | "uint16" => "u2",
        "I" | "uint32" => "u4",
        "Q" | "uint64" => "u8",
        "?" | "bool" => "b1",
        other => other.split('[').next()?,
    };
    let (kind, count) = (
        *sized.as_bytes().first()?,
        sized.get(1..)?.parse::<u64>().ok()?,
    );
    let size = count.checked_mul(if kind == b'U' { 4 } else { 1 })?;
    (kind != b'O').then_some((is_big_endian, kind, size))
}

fn sides(shape: &Value) -> Option<Vec<u64>> {
    match shape {
        Value::Null => Some(Vec::new()),
        _ => shape.as_array()?.iter().map(Value::as_u64).collect(),
    }
}

/// A type of real number.
#[derive(Clone, Copy)]
pub struct Number {
    is_big_endian: bool,
    kind: u8,
    pub size: usize,
}

impl Number {
    /// The number at the start of these bytes; `None` for an integer that no `f64` equals.
    #[inline]
    pub fn read(self, bytes: &[u8]) -> Option<f64> {
        let spare = 64 - 8 * self.size as u32;
        let word = bytes
            .first_chunk()
            .copied()
            .unwrap_or_else(|| std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0)));
        // The number's bits, at the top of a word.
        let top = match self.is_big_endian {
            true => u64::from_be_bytes(word),
            false => u64::from_le_bytes(word) << spare,
        };
        let integer = match (self.kind, self.size) {
            (b'f', 8) => return Some(f64::from_bits(top)),
            (b'f', 4) => return Some(f32::from_bits((top >> spare) as u32).into()),
            (b'f', _) => return Some(half::f16::from_bits((top >> spare) as u16).into()),
            (b'i', _) => i128::from(top.cast_signed() >> spare),
            _ => i128::from(top >> spare),
        };
        Some(integer as f64).filter(|&rounded| rounded as i128 == integer)
    }
}

#[cfg(test)]
mod tests {
    use quadray::frontend::npy::header;

    use super::*;

    #[test]
    fn a_header_reads_back_and_keeps_its_length() {
        for rows in [0, 7, u64::MAX] {
            let bytes = header("'>f4'", &[rows, 6]);
            let expected = Header {
                dtype: Dtype::Scalar(">f4".into()),
                fortran_order: false,
                shape: vec![rows, 6],
                length: 128,
            };
            assert_eq!(Header::read(&mut &bytes[..]), Ok(expected));
            assert_eq!(bytes.len(), 128);
        }
    }

    #[test]
    fn other_writers_may_order_quote_and_space_as_they_like() {
        let header = Header::parse(
            r#"{"shape": (2L, 8L), "descr" : "<f8", "fortran_order":True}"#,
            0,
        );
        let expected = Header {
            dtype: Dtype::Scalar("<f8".into()),
            fortran_order: true,
            shape: vec![2, 8],
            length: 0,
        };
        assert_eq!(header, Some(expected));
    }
}
