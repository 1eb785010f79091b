//! Working out how a table is laid out, from its first records.
//!
//! The first row of numbers shows the delimiter. Of the lines above it, one may be a header, even
//! in a comment, as `numpy.savetxt` writes it; the rest are titles. Nothing is guessed that could
//! put a value in the wrong column: such a table is refused, with the fix.

use std::cmp::Reverse;

use super::COLUMNS;
use super::fields::{self, Delimiter};
use super::number::{DecimalMark, is_number};

/// Other names for the first six columns, in lower case and without punctuation.
const ALIASES: [[&str; 6]; 4] = [
    [
        "originx",
        "originy",
        "originz",
        "directionx",
        "directiony",
        "directionz",
    ],
    ["originx", "originy", "originz", "dirx", "diry", "dirz"],
    ["x", "y", "z", "dx", "dy", "dz"],
    ["x", "y", "z", "u", "v", "w"],
];

/// Other names for `tmin` and `tmax`.
const RANGE_ALIASES: [&str; 2] = ["tnear", "tfar"];

const STANDARD: &str = "ox,oy,oz,dx,dy,dz[,tmin,tmax]";

const NAME_THEM: &str = "name the columns ox,oy,oz,dx,dy,dz[,tmin,tmax] in a header";

/// How many rows a layout is learnt from.
const WITNESSES: usize = 4096;

/// A record and the number of its first line.
pub type Row<'a> = (u64, &'a str);

/// A row's number and what is wrong with it.
pub type Fault = (u64, String);

/// For each field of a row, which of [`COLUMNS`] it is, if any.
type Columns = Vec<Option<usize>>;

pub struct Layout {
    pub delimiter: Delimiter,
    pub mark: DecimalMark,
    /// The fields of a row.
    pub width: usize,
    /// For each field that is read, from the left: its index, and which of [`COLUMNS`] it is.
    pub places: Vec<(usize, usize)>,
    /// The header's text, by which it is known if it comes again.
    pub header: Option<String>,
    /// The number of the first line below the titles and the header.
    pub body: u64,
}

impl Layout {
    /// The layout of a table that starts with these rows; `None` if they are all empty or comments.
    pub fn of(rows: &[Row]) -> Result<Option<Self>, Fault> {
        let content: Vec<Row> = rows
            .iter()
            .copied()
            .filter(is_content)
            .take(WITNESSES)
            .collect();
        // A title may hold a few numbers, but not as many as a ray.
        let titles = content
            .iter()
            .take_while(|(_, text)| ray_delimiter(text).is_none());
        for (index, &(line, text)) in titles.enumerate() {
            if let Some((delimiter, columns)) = header(text) {
                let columns = columns.map_err(|cause| (line, cause))?;
                let body = &content[index + 1..];
                // The header may have been typed above numbers that a program wrote.
                let delimiter = (body.first())
                    .filter(|(_, first)| count_numbers(first, delimiter) == 0)
                    .and_then(|(_, first)| ray_delimiter(first))
                    .unwrap_or(delimiter);
                return Ok(Some(Self::new(
                    delimiter,
                    columns,
                    Some(text),
                    line + 1,
                    body,
                )));
            }
        }
        match content.iter().position(|(_, text)| is_data(text)) {
            Some(start) => Self::headless(rows, &content[start..]).map(Some),
            None if content.is_empty() => Ok(None),
            None => Err((
                content[0].0,
                format!("expected the columns {STANDARD}, as names or numbers"),
            )),
        }
    }

    /// The layout of `body`, which no header stands above among `rows`, unless in a comment.
    fn headless(rows: &[Row], body: &[Row]) -> Result<Self, Fault> {
        let (line, first) = body[0];
        let above = &rows[..rows.partition_point(|row| row.0 < line)];
        let delimiter = best_delimiter(first);
        let fields = trimmed_fields(first, delimiter);
        let columns = match (
            commented_header(above, fields.len())?,
            above.iter().rfind(|row| is_content(row)),
        ) {
            (Some(columns), _) => columns,
            (None, Some(&(line, title))) if heads(title, delimiter, &fields) => {
                return Err((
                    line,
                    format!("these column names are not known; a header names {STANDARD}"),
                ));
            }
            (None, _) => by_position(&fields, delimiter, body).map_err(|cause| (line, cause))?,
        };
        Ok(Self::new(delimiter, columns, None, line, body))
    }

    fn new(
        delimiter: Delimiter,
        columns: Columns,
        header: Option<&str>,
        body: u64,
        rows: &[Row],
    ) -> Self {
        let values = rows
            .iter()
            .flat_map(|(_, text)| delimiter.split(text).zip(&columns));
        let values = values.filter_map(|(field, column)| column.and(Some(field)));
        let mark = DecimalMark::of(values, delimiter == Delimiter::SEMICOLON);
        let places = (0..).zip(&columns);
        Self {
            delimiter,
            mark,
            width: columns.len(),
            places: Vec::from_iter(places.filter_map(|(index, &column)| Some((index, column?)))),
            header: header.map(str::to_owned),
            body,
        }
    }
}

fn is_content((_, text): &Row) -> bool {
    !fields::is_empty(text) && !fields::is_comment(text)
}

fn count_numbers(text: &str, delimiter: Delimiter) -> usize {
    trimmed_fields(text, delimiter)
        .into_iter()
        .filter(|field| is_number(field))
        .count()
}

/// The first delimiter of those that find the most numbers.
fn best_delimiter(text: &str) -> Delimiter {
    let best = Delimiter::ALL
        .into_iter()
        .rev()
        .max_by_key(|&delimiter| count_numbers(text, delimiter));
    best.expect("there are delimiters")
}

/// The delimiter under which a row has enough numbers for a ray.
fn ray_delimiter(text: &str) -> Option<Delimiter> {
    Some(best_delimiter(text)).filter(|&delimiter| count_numbers(text, delimiter) >= 6)
}

/// The fields, without a remark or empty ones at the end.
fn trimmed_fields(text: &str, delimiter: Delimiter) -> Vec<&str> {
    let mut fields: Vec<_> = delimiter
        .split(fields::before_remark(text).unwrap_or(text))
        .collect();
    while fields.pop_if(|field| field.is_empty()).is_some() {}
    fields
}

/// Whether a row is meant as a ray, if perhaps a damaged one, and so must not pass for a title.
fn is_data(text: &str) -> bool {
    let delimiter = best_delimiter(text);
    let numbers = count_numbers(text, delimiter);
    let words = trimmed_fields(text, delimiter)
        .iter()
        .filter(|field| !field.is_empty())
        .count()
        - numbers;
    numbers >= 6 || numbers > 0 && words == 0 || numbers >= 3 && numbers >= words
}

/// Whether a row has a word over each of these fields.
fn heads(text: &str, delimiter: Delimiter, fields: &[&str]) -> bool {
    let names = trimmed_fields(text, delimiter);
    names.len() == fields.len()
        && names
            .iter()
            .zip(fields)
            .all(|(name, field)| !name.is_empty() || field.is_empty())
}

/// The columns of a table without a header, whose first row has these fields.
fn by_position(fields: &[&str], delimiter: Delimiter, rows: &[Row]) -> Result<Columns, String> {
    // A table need not start in a sheet's first column.
    let indents = rows.iter().map(|(_, text)| {
        delimiter
            .split(text)
            .take_while(|field| field.is_empty())
            .count()
    });
    let margin = indents.min().unwrap_or(0);
    let values = &fields[margin..];
    let has_label = values.last().is_some_and(|field| !is_number(field));
    let count = match values.len() {
        count @ (6 | 8) => count,
        count @ (7 | 9) if has_label => count - 1,
        count @ ..6 => return Err(format!("it has {count} of the 6 or 8 columns {STANDARD}")),
        count => {
            return Err(format!(
                "it has {count} columns, not 6 or 8; to have extra ones, {NAME_THEM}"
            ));
        }
    };
    let counts_up = values
        .iter()
        .enumerate()
        .all(|(index, field)| *field == index.to_string());
    if counts_up && rows.get(1).is_some_and(|(_, text)| text.contains('.')) {
        return Err(format!(
            "these may be column numbers, as pandas writes them, or a ray; {NAME_THEM}"
        ));
    }
    let column = |index: usize| index.checked_sub(margin).filter(|&column| column < count);
    Ok((0..fields.len()).map(column).collect())
}

/// The columns that the last header among these comments gives to rows of `width` fields.
fn commented_header(rows: &[Row], width: usize) -> Result<Option<Columns>, Fault> {
    let mut headers = rows
        .iter()
        .filter(|(_, text)| fields::is_comment(text))
        .filter_map(|&(line, text)| {
            let names = text
                .rsplit(':')
                .next()?
                .trim_start_matches(['#', '%', '/', ' ', '\t']);
            Some((line, header(names)?.1.ok()?))
        });
    match headers.next_back() {
        Some((_, columns)) if columns.len() == width => Ok(Some(columns)),
        Some((line, columns)) if !columns.iter().flatten().is_sorted() => Err((
            line,
            format!("this comment reorders the columns, but does not fit the rows; {NAME_THEM}"),
        )),
        _ => Ok(None),
    }
}

/// If a row names half of the columns or more: its delimiter, and its columns or what is amiss.
fn header(text: &str) -> Option<(Delimiter, Result<Columns, String>)> {
    let standard: &[&str; 6] = COLUMNS.first_chunk().expect("there are eight");
    let (known, delimiter, names, wanted) = (Delimiter::ALL.into_iter())
        .filter_map(|delimiter| {
            let fields = trimmed_fields(text, delimiter);
            let names = Vec::from_iter(fields.into_iter().map(plain_name));
            let is_found = |name: &&&str| names.iter().any(|found| found == *name);
            let (known, wanted) = ([standard].into_iter().chain(&ALIASES))
                .map(|wanted| (wanted.iter().filter(is_found).count(), wanted))
                .min_by_key(|(known, _)| Reverse(*known))?;
            Some((known, delimiter, names, wanted))
        })
        .min_by_key(|(known, ..)| Reverse(*known))?;
    // A title may well speak of x, y and z.
    (known == 6 || known >= 3 && wanted == standard).then(|| (delimiter, by_name(&names, wanted)))
}

/// The columns with these names, given what the first six are called.
fn by_name(names: &[String], wanted: &[&str; 6]) -> Result<Columns, String> {
    let mut columns = vec![None; names.len()];
    for (column, standard) in COLUMNS.into_iter().enumerate() {
        let alias = wanted.iter().chain(&RANGE_ALIASES).nth(column);
        let mut places = (0..names.len())
            .filter(|&index| names[index] == standard || alias == Some(&&*names[index]));
        match (places.next(), places.next()) {
            (Some(index), None) => columns[index] = Some(column),
            (Some(_), Some(_)) => {
                return Err(format!("the header has the column {standard} twice"));
            }
            (None, _) if column < 6 => return Err(format!("the header has no column {standard}")),
            (None, _) => {
                let is_slip = |name: &&String| {
                    name.starts_with('t') && strsim::osa_distance(name, standard) == 1
                };
                if let Some(name) = names.iter().find(is_slip) {
                    return Err(format!(
                        "is the column `{name}` meant to be {standard}? Rename it either way"
                    ));
                }
            }
        }
    }
    Ok(columns)
}

/// A column's name in lower case, without punctuation or a unit in brackets.
fn plain_name(field: &str) -> String {
    let name = field.split(['(', '[']).next().unwrap_or(field);
    name.chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}
