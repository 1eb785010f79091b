//! Rays from a `.npy` array: numbers whose last axis has 6 or 8, or a structure with named fields.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use quadray::Ray;

use super::columns::{COLUMNS, DEFAULTS, Names};
use super::{Input, RayReader, Source};
use crate::cli::failure::{Failure, Result};
use crate::cli::npy::{Dtype, Header, Number};

/// The most rays of a batch, which keep every core or a GPU busy, and the most bytes.
const BATCH: usize = 1 << 17;
const BATCH_BYTES: usize = 1 << 24;

pub struct Reader {
    source: Source,
    data: Data,
    record: Record,
    rows: u64,
    next_row: u64,
    /// One batch, in the file's memory order.
    bytes: Vec<u8>,
}

enum Data {
    /// C order, read straight through.
    Rows(Input),
    /// Fortran order: a batch is a piece of each column. The array starts at `start`.
    Columns { file: File, start: u64 },
}

/// The bytes of one ray.
struct Record {
    size: usize,
    values: Vec<Value>,
}

struct Value {
    /// Which of [`COLUMNS`] it is.
    column: usize,
    offset: usize,
    number: Number,
}

impl Reader {
    /// `file` is the same input, if it is a regular file.
    pub fn new(source: Source, mut input: Input, file: Option<File>) -> Result<Self> {
        let header = Header::read(&mut input).map_err(|cause| source.refuse(cause))?;
        let (record, rows) = Record::of(&header).map_err(|cause| source.refuse(cause))?;

        let size = |file: &File| match file.metadata() {
            Ok(metadata) => Ok(metadata.len().saturating_sub(header.length)),
            Err(error) => Err(source.unreadable(&error)),
        };
        let present = file.as_ref().map(size).transpose()?;
        let is_by_column = header.fortran_order && matches!(header.dtype, Dtype::Scalar(_));
        let (data, present) = match (is_by_column, file) {
            (false, _) => (Data::Rows(input), present),
            (true, Some(file)) => {
                let start = header.length;
                (Data::Columns { file, start }, present)
            }
            (true, None) => {
                // No ray is complete until the last column comes, so a pipe goes to disk.
                let (present, file) = tempfile::tempfile()
                    .and_then(|mut file| Ok((io::copy(&mut input, &mut file)?, file)))
                    .map_err(|error| {
                        let name = &source.name;
                        Failure::System(format!("cannot copy {name} to a temporary file: {error}"))
                    })?;
                (Data::Columns { file, start: 0 }, Some(present))
            }
        };
        let reader = Self {
            source,
            data,
            record,
            rows,
            next_row: 0,
            bytes: Vec::new(),
        };
        present.map_or(Ok(()), |present| reader.check_size(present))?;
        Ok(reader)
    }

    /// Refuses an array that has `present` bytes, unless its header says so too.
    fn check_size(&self, present: u64) -> Result<()> {
        let (rows, size, present) = (
            u128::from(self.rows),
            self.record.size as u128,
            u128::from(present),
        );
        if present < rows * size {
            let row = match self.data {
                Data::Rows(_) => present / size,
                Data::Columns { .. } => {
                    let each = self.record.values[0].number.size as u128;
                    present.saturating_sub(rows * (size - each)) / each
                }
            };
            Err(self.source.refuse(format!(
                "row {row} (from 0): the file is cut off; its header promises {rows} rows"
            )))
        } else if present > rows * size {
            Err(self.source.refuse(format!(
                "more data follows the array's {rows} rows; save one array to a file"
            )))
        } else {
            Ok(())
        }
    }

    /// Reads the bytes of the next `count` rows.
    fn fill(&mut self, count: usize) -> Result<()> {
        let wanted = count * self.record.size;
        match &mut self.data {
            Data::Rows(input) => {
                // One byte more after the last row shows whether the input ends there.
                let last = self.next_row + count as u64 == self.rows;
                self.bytes.clear();
                let read = (input
                    .take(wanted as u64 + u64::from(last))
                    .read_to_end(&mut self.bytes))
                .map_err(|error| self.source.unreadable(&error))?;
                if read != wanted {
                    self.check_size(self.next_row * self.record.size as u64 + read as u64)?;
                }
            }
            Data::Columns { file, start } => {
                let size = self.record.values[0].number.size;
                self.bytes.resize(wanted, 0);
                for (column, piece) in (0..).zip(self.bytes.chunks_mut(count * size)) {
                    let offset = *start + (column * self.rows + self.next_row) * size as u64;
                    (file
                        .seek(SeekFrom::Start(offset))
                        .and_then(|_| file.read_exact(piece)))
                    .map_err(|error| self.source.unreadable(&error))?;
                }
            }
        }
        Ok(())
    }

    /// One of the `count` rays in `bytes`.
    #[inline]
    fn ray(&self, row: usize, count: usize) -> Result<Ray, String> {
        let mut values = DEFAULTS;
        for value in &self.record.values {
            let at = match self.data {
                Data::Rows(_) => row * self.record.size + value.offset,
                Data::Columns { .. } => count * value.offset + row * value.number.size,
            };
            values[value.column] = value.number.read(&self.bytes[at..]).ok_or_else(|| {
                let column = COLUMNS[value.column];
                format!(
                    "{column} is an integer that no float64 equals; round it with .astype(float)"
                )
            })?;
        }
        self.source.ray(values)
    }
}

impl RayReader for Reader {
    fn next_batch(&mut self) -> Result<Option<Vec<Ray>>> {
        let most = BATCH.min(BATCH_BYTES / self.record.size);
        let count = (self.rows - self.next_row).min(most as u64) as usize;
        if count == 0 {
            return Ok(None);
        }
        self.fill(count)?;
        let mut rays = Vec::with_capacity(count);
        for row in 0..count {
            rays.push(self.ray(row, count).map_err(|cause| {
                let row = self.next_row + row as u64;
                self.source.refuse(format!("row {row} (from 0): {cause}"))
            })?);
        }
        self.next_row += count as u64;
        Ok(Some(rays))
    }

    fn total(&self) -> Option<u64> {
        Some(self.rows)
    }
}

impl Record {
    /// With the number of rays. They come in the order of the flattened array, as in Python.
    fn of(header: &Header) -> Result<(Self, u64), String> {
        let shape = &header.shape[..];
        let (record, batch) = match (&header.dtype, shape) {
            (Dtype::Structure(fields), _) => (Self::of_fields(fields)?, shape),
            (dtype, [batch @ .., columns @ (6 | 8)]) => (Self::of_numbers(dtype, *columns)?, batch),
            (dtype, [0]) => (Self::of_numbers(dtype, 6)?, shape),
            _ => {
                let sides: Vec<_> = shape.iter().map(u64::to_string).collect();
                let is_transposed = matches!(shape, [6 | 8, _]);
                let fix = if is_transposed { "; transpose it" } else { "" };
                return Err(format!(
                    "the array's shape is ({}), not N x 6 or N x 8{fix}",
                    sides.join(", ")
                ));
            }
        };
        if header.fortran_order && batch.iter().filter(|&&side| side > 1).count() > 1 {
            return Err("a grid of rays must be in C order; use numpy.ascontiguousarray".into());
        }
        let rows = batch
            .iter()
            .try_fold(1_u64, |rows, &side| rows.checked_mul(side));
        Ok((record, rows.ok_or("the .npy header is damaged")?))
    }

    fn of_numbers(dtype: &Dtype, columns: u64) -> Result<Self, String> {
        let number = real(dtype, "the array")?;
        let value = |column| Value {
            column,
            offset: column * number.size,
            number,
        };
        Ok(Self {
            size: columns as usize * number.size,
            values: (0..columns as usize).map(value).collect(),
        })
    }

    /// A field of three numbers, such as `origin`, stands for `origin_x`, `origin_y` and `origin_z`.
    fn of_fields(fields: &[(String, Dtype, u64)]) -> Result<Self, String> {
        let (mut parts, mut size) = (Vec::new(), 0);
        for (name, dtype, count) in fields {
            let each = dtype
                .size()
                .ok_or_else(|| format!("the field `{name}` holds Python objects; leave it out"))?;
            let end = (each
                .checked_mul(*count)
                .and_then(|bytes| bytes.checked_add(size)))
            .filter(|&end| end <= BATCH_BYTES as u64)
            .ok_or_else(|| format!("a row is over the limit of {} MiB", BATCH_BYTES >> 20))?;
            let axes: &[&str] = match count {
                1 => &[""],
                3 => &["x", "y", "z"],
                _ => &[],
            };
            let part = |(axis, index): (&&str, u64)| {
                (
                    format!("{name}{axis}"),
                    dtype,
                    (size + index * each) as usize,
                )
            };
            parts.extend(axes.iter().zip(0..).map(part));
            size = end;
        }
        let columns = Names::new(parts.iter().map(|(name, ..)| &**name)).columns()?;
        let used = parts
            .iter()
            .zip(columns)
            .filter_map(|(part, column)| Some((part, column?)));
        let values = used.map(|((name, dtype, offset), column)| {
            Ok(Value {
                column,
                offset: *offset,
                number: real(dtype, &format!("the field `{name}`"))?,
            })
        });
        Ok(Self {
            size: size as usize,
            values: values.collect::<Result<_, String>>()?,
        })
    }
}

fn real(dtype: &Dtype, owner: &str) -> Result<Number, String> {
    dtype.number().ok_or_else(|| {
        let found = match dtype {
            Dtype::Scalar(code) => code,
            Dtype::Structure(_) => "structured",
        };
        format!(
            "the dtype of {owner} is {found}, not an integer or a float of up to 64 bits; convert \
             it with .astype(float)"
        )
    })
}
