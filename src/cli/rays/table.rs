//! Rays from CSV, as people and spreadsheets save it.
//!
//! Text is read in chunks, whose pieces of whole lines are parsed on all cores. That takes it that no
//! piece ends within a quoted field. Once one has, each chunk is a single piece.

use std::io::Read;

use quadray::Ray;
use rayon::prelude::*;

use super::columns::{COLUMNS, DEFAULTS, REQUIRED, plain};
use super::layout::{Fault, Layout};
use super::number::{Unreadable, is_number};
use super::rows::{self, Delimiter, Row, Rows};
use super::{Input, RayReader, Source};
use crate::cli::failure::Result;

/// The most text that is held at once, and so the limit of a row's length.
const CHUNK: usize = 8 << 20;

/// About how much of it one task parses.
const PIECE: usize = 1 << 18;

/// How much of a field a message quotes.
const MAX_QUOTED: usize = 40;

/// What spreadsheets and pandas call a row that sums up the others.
const SUMMARIES: [&str; 16] = [
    "total",
    "totals",
    "subtotal",
    "grandtotal",
    "sum",
    "mean",
    "average",
    "avg",
    "median",
    "count",
    "std",
    "summe",
    "gesamt",
    "somme",
    "suma",
    "totale",
];

pub struct Reader {
    source: Source,
    text: Input,
    /// What has been read and not parsed, and the number of its first line.
    chunk: Vec<u8>,
    number: u64,
    piece: usize,
    /// Unknown until a header or a row of numbers has come.
    layout: Option<Layout>,
}

impl Reader {
    /// For text in UTF-8.
    pub fn new(source: Source, text: Input) -> Self {
        Self {
            source,
            text,
            chunk: Vec::new(),
            number: 1,
            piece: PIECE,
            layout: None,
        }
    }

    /// The rays at the start of the chunk, and how many bytes their rows take.
    fn parse(&mut self, is_last: bool) -> Result<(Vec<Ray>, usize), Fault> {
        let length = match is_last {
            true => self.chunk.len(),
            false => rows::whole_lines(&self.chunk),
        };
        let text = str::from_utf8(&self.chunk[..length]).expect("whole lines of decoded text");
        if length == 0 {
            let limit = CHUNK >> 20;
            return Err((
                self.number,
                format!("the row is over the limit of {limit} MiB"),
            ));
        } else if self.layout.is_none() {
            let binary = "this is neither .npy nor CSV text in UTF-8 or UTF-16";
            self.layout =
                Layout::of(text, self.number).map_err(|fault| match text.contains('\0') {
                    true => (self.number, binary.into()),
                    false => fault,
                })?;
        }
        // The titles and the header are passed over, as all is until there is a table.
        let (delimiter, body) = (self.layout.as_ref())
            .map_or((Delimiter::BLANKS, u64::MAX), |layout| {
                (layout.delimiter, layout.body)
            });
        let mut rows = Rows::new(text, self.number, delimiter);
        while rows.number < body && rows.next_row().is_some() {}
        let (mut rays, mut rest, mut number) = (Vec::new(), rows.rest, rows.number);

        if let Some(layout) = &self.layout {
            let source = &self.source;
            let parser = Parser { layout, source };
            let mut parsed = parser.pieces(rest, self.piece);
            if parsed.is_none() {
                self.piece = CHUNK;
                parsed = parser.pieces(rest, CHUNK);
            }
            let parsed = parsed.expect("a single piece is not torn");
            rays.reserve(parsed.iter().flatten().map(|(rays, _)| rays.len()).sum());
            for piece in parsed {
                let (more, rows) = piece.map_err(|(line, cause)| (number + line, cause))?;
                rays.extend(more);
                (rest, number) = (rows.rest, number + rows.number);
            }
        }
        if !rest.is_empty() && (is_last || rest.len() == length) {
            return Err((
                number,
                "a quote is never closed; is the file cut off?".into(),
            ));
        }
        self.number = number;
        Ok((rays, length - rest.len()))
    }
}

impl RayReader for Reader {
    fn next_batch(&mut self) -> Result<Option<Vec<Ray>>> {
        loop {
            let room = CHUNK - self.chunk.len();
            let read = (&mut self.text)
                .take(room as u64)
                .read_to_end(&mut self.chunk);
            let is_last = read.map_err(|error| self.source.unreadable(&error))? < room;
            if self.chunk.is_empty() {
                return Ok(None);
            }
            let (rays, taken) = (self.parse(is_last))
                .map_err(|(line, cause)| self.source.refuse(format!("row {line}: {cause}")))?;
            self.chunk.drain(..taken);
            if !rays.is_empty() {
                return Ok(Some(rays));
            }
        }
    }
}

/// A piece's rays and where they end, or its first fault. Its lines count from 0.
type Parsed<'t> = Result<(Vec<Ray>, Rows<'t>), Fault>;

struct Parser<'a> {
    layout: &'a Layout,
    source: &'a Source,
}

impl Parser<'_> {
    /// The text in pieces of whole lines, of up to about this size; `None` if a row is torn apart.
    fn pieces<'t>(&self, mut text: &'t str, size: usize) -> Option<Vec<Parsed<'t>>> {
        let mut pieces = Vec::new();
        while text.len() > size
            && let length @ 1.. = rows::whole_lines(&text.as_bytes()[..size])
        {
            let piece;
            (piece, text) = text.split_at(length);
            pieces.push(piece);
        }
        pieces.push(text);
        let parsed: Vec<_> = pieces.par_iter().map(|piece| self.piece(piece)).collect();
        let mut sound = (parsed[..pieces.len() - 1].iter()).map_while(|piece| piece.as_ref().ok());
        sound
            .all(|(_, rows)| rows.rest.is_empty())
            .then_some(parsed)
    }

    fn piece<'t>(&self, piece: &'t str) -> Parsed<'t> {
        let (mut rays, mut rows) = (Vec::new(), Rows::new(piece, 0, self.layout.delimiter));
        while let Some(row) = rows.next_row() {
            rays.extend(self.row(row).map_err(|cause| (row.number, cause))?);
        }
        Ok((rays, rows))
    }

    /// The row's ray; `None` if it is empty, a comment, or the header again, as in joined files.
    #[inline]
    fn row(&self, row: Row) -> Result<Option<Ray>, String> {
        if rows::is_comment(row.line) {
            if !self.is_labelled_ray(row) {
                return Ok(None);
            } else if !self.layout.has_marked_labels {
                let label = shown(row.fields().next().unwrap_or_default());
                return Err(format!(
                    "is this a comment, or a ray labelled `{label}`? Delete the row, or put the \
                     label in double quotes"
                ));
            }
        }
        self.ray(row).map(Some).or_else(|cause| {
            let line = row.line.trim_start_matches('\u{feff}');
            if rows::is_empty(line) && row.fields().all(rows::is_empty)
                || self.layout.header.as_deref() == Some(line)
            {
                return Ok(None);
            }
            let bare = rows::before_remark(line).unwrap_or_default();
            let mut rows = Rows::new(bare, 0, self.layout.delimiter);
            self.ray(rows.next_row().ok_or(cause)?).map(Some)
        })
    }

    /// Whether a row has a label in its first column, and mostly numbers in those of a ray.
    fn is_labelled_ray(&self, row: Row) -> bool {
        let columns = &self.layout.columns;
        let values = row
            .fields()
            .zip(columns)
            .filter(|(_, column)| column.is_some_and(|at| at < REQUIRED));
        columns[0].is_none()
            && values.clone().count() == REQUIRED
            && values.filter(|(field, _)| is_number(field)).count() > REQUIRED / 2
    }

    #[inline]
    fn ray(&self, row: Row) -> Result<Ray, String> {
        let Layout { columns, mark, .. } = self.layout;
        let (mut values, mut label, mut count) = (DEFAULTS, "", 0);
        for field in row.fields() {
            match columns.get(count) {
                Some(&Some(column)) if column < REQUIRED || !field.is_empty() => {
                    values[column] = mark
                        .parse(field)
                        .map_err(|why| describe(COLUMNS[column], field, &why))?;
                }
                Some(_) if label.is_empty() && field.starts_with(char::is_alphabetic) => {
                    label = field
                }
                None if !field.is_empty() => {
                    let count = row
                        .fields()
                        .enumerate()
                        .filter(|(_, field)| !field.is_empty())
                        .last();
                    let (count, width) = (count.map_or(0, |(index, _)| index + 1), columns.len());
                    return Err(format!("it has {count} columns, and the table has {width}"));
                }
                _ => {}
            }
            count += 1;
        }
        if let Some(&(_, column)) = self
            .layout
            .places
            .iter()
            .find(|&&(index, _)| index >= count)
        {
            return Err(format!(
                "{} is missing: the row is cut off after {count} of {} columns",
                COLUMNS[column],
                columns.len()
            ));
        } else if is_summary(label) {
            return Err(format!(
                "`{}` labels a summary of the table, not a ray; delete the row, or relabel it",
                shown(label)
            ));
        }
        self.source.ray(values)
    }
}

/// Whether a label is like `Total:`, `Mean (3 rays)` or `Group A total`.
fn is_summary(label: &str) -> bool {
    let is_total = |word: &str| word.eq_ignore_ascii_case("total");
    !label.is_empty()
        && !label.ends_with(|c: char| c.is_ascii_digit())
        && (SUMMARIES.contains(&&*plain(label)) || label.rsplit(' ').next().is_some_and(is_total))
}

fn shown(field: &str) -> String {
    field.chars().take(MAX_QUOTED).collect()
}

fn describe(column: &str, field: &str, why: &Unreadable) -> String {
    let shown = shown(field);
    match why {
        Unreadable::NotANumber if field.is_empty() => format!("{column} is empty"),
        Unreadable::NotANumber => format!("{column} is `{shown}`, which is not a number"),
        Unreadable::Ambiguous => format!(
            "{column} is `{shown}`, which is ambiguous: does the mark start decimals, or part \
             thousands? Save the file with one decimal mark and no thousands separators"
        ),
    }
}
