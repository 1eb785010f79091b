//! Rays from CSV, as people and spreadsheets save it.

use quadray::Ray;
use rayon::prelude::*;

use super::fields;
use super::layout::{Fault, Layout};
use super::number::Unreadable;
use super::records::{Chunk, Records};
use super::{COLUMNS, DEFAULTS, Input, Name, RayReader};
use crate::cli::failure::Result;

/// How many records one task parses.
const PIECE: usize = 2048;

/// How much of a field a message quotes.
const MAX_QUOTED: usize = 40;

pub struct Reader {
    name: Name,
    records: Records,
    /// Unknown until a header or a row of numbers has come.
    layout: Option<Layout>,
}

impl Reader {
    pub fn new(name: Name, text: Input) -> Self {
        Self {
            name,
            records: Records::new(text),
            layout: None,
        }
    }
}

impl RayReader for Reader {
    fn next_batch(&mut self) -> Result<Option<Vec<Ray>>> {
        let refuse = |(line, cause): Fault| self.name.refuse(format!("row {line}: {cause}"));
        while let Some(chunk) = self
            .records
            .next_chunk()
            .map_err(|error| self.name.unreadable(&error))?
        {
            if self.layout.is_none() {
                let texts: Vec<_> = chunk
                    .records
                    .iter()
                    .map(|(line, range)| (*line, chunk.text(range)))
                    .collect();
                if texts.iter().take(4).any(|(_, text)| text.contains('\0')) {
                    return Err(self
                        .name
                        .refuse("this is neither .npy nor CSV text in UTF-8 or UTF-16"));
                }
                let rows: Vec<_> = texts.iter().map(|(line, text)| (*line, &**text)).collect();
                self.layout = Layout::of(&rows).map_err(refuse)?;
            }
            if let Some(layout) = &self.layout {
                let rays = parse_chunk(layout, &chunk).map_err(refuse)?;
                if !rays.is_empty() {
                    return Ok(Some(rays));
                }
            }
        }
        Ok(None)
    }
}

/// The chunk's rays, or its first fault.
fn parse_chunk(layout: &Layout, chunk: &Chunk) -> Result<Vec<Ray>, Fault> {
    let pieces: Vec<Result<Vec<Ray>, Fault>> = (chunk.records.par_chunks(PIECE))
        .map(|records| {
            let mut rays = Vec::with_capacity(records.len());
            for (line, range) in records.iter().filter(|(line, _)| *line >= layout.body) {
                rays.extend(
                    parse_record(layout, &chunk.text(range)).map_err(|cause| (*line, cause))?,
                );
            }
            Ok(rays)
        })
        .collect();
    Ok(pieces.into_iter().collect::<Result<Vec<_>, _>>()?.concat())
}

/// The record's ray; `None` if it is empty, a comment, or the header again, as in joined files.
fn parse_record(layout: &Layout, record: &str) -> Result<Option<Ray>, String> {
    if fields::is_comment(record) {
        return Ok(None);
    }
    parse_ray(layout, record).map(Some).or_else(|cause| {
        if fields::is_empty(record)
            || layout.header.as_deref() == Some(record.trim_start_matches('\u{feff}'))
        {
            Ok(None)
        } else {
            parse_ray(layout, fields::before_remark(record).ok_or(cause)?).map(Some)
        }
    })
}

fn parse_ray(layout: &Layout, record: &str) -> Result<Ray, String> {
    let width = layout.width;
    let mut values = DEFAULTS;
    let mut fields = layout.delimiter.split(record);
    let mut taken = 0;
    for &(index, column) in &layout.places {
        match fields.nth(index - taken) {
            Some("") if column >= 6 => {}
            Some(field) => {
                values[column] = layout
                    .mark
                    .parse(field)
                    .map_err(|why| describe(COLUMNS[column], field, &why))?;
            }
            None => {
                return Err(format!(
                    "{} is missing: the row is cut off after {} of {width} columns",
                    COLUMNS[column],
                    layout.delimiter.split(record).count()
                ));
            }
        }
        taken = index + 1;
    }
    match fields
        .skip(width - taken)
        .enumerate()
        .filter(|(_, field)| !field.is_empty())
        .last()
    {
        Some((extra, _)) => Err(format!(
            "it has {} columns, and the table has {width}",
            width + extra + 1
        )),
        None => super::ray(values),
    }
}

fn describe(column: &str, field: &str, why: &Unreadable) -> String {
    let shown: String = field.chars().take(MAX_QUOTED).collect();
    let shown = shown.replace(char::is_control, "\u{fffd}");
    match why {
        Unreadable::NotANumber if field.is_empty() => format!("{column} is empty"),
        Unreadable::NotANumber => format!("{column} is `{shown}`, which is not a number"),
        Unreadable::Ambiguous => format!(
            "{column} is `{shown}`, which is ambiguous: does the mark start decimals, or part \
             thousands? Save the file with one decimal mark and no thousands separators"
        ),
    }
}
