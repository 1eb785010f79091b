//! Working out how a table is laid out, from its first rows.
//!
//! The first row of numbers shows the delimiter. Of the lines above it, one may be a header, even
//! in a comment, as `numpy.savetxt` writes it; the rest are titles. Nothing is guessed that could
//! put a value in the wrong column: such a table is refused, with the fix.

use std::cmp::Reverse;

use super::columns::{Columns, Names, REQUIRED};
use super::number::{DecimalMark, is_number};
use super::rows::{self, Delimiter, Row, Rows};

const STANDARD: &str = "ox,oy,oz,dx,dy,dz[,tmin,tmax]";

const NAME_THEM: &str = "name the columns ox,oy,oz,dx,dy,dz[,tmin,tmax] in a header";

/// How many rows a layout is learnt from, and how many of them its delimiter.
const WITNESSES: usize = 4096;
const DELIMITER_WITNESSES: usize = 256;

/// A row's number and what is wrong with it.
pub type Fault = (u64, String);

pub struct Layout {
    pub delimiter: Delimiter,
    pub mark: DecimalMark,
    pub columns: Columns,
    /// For each field that is read, from the left: its index, and its column.
    pub places: Vec<(usize, usize)>,
    /// The header's first line, by which it is known if it comes again.
    pub header: Option<String>,
    /// The number of the first line below the titles and the header.
    pub body: u64,
    /// Whether every row starts as a comment does, with a label such as `#1`.
    pub has_marked_labels: bool,
}

/// A row that is not empty.
struct Witness {
    number: u64,
    line: String,
    /// Without a remark, or empty ones at the end.
    fields: Vec<String>,
}

impl Layout {
    /// The layout of a table that starts with this text, at this line; `None` if it has only empty
    /// rows and comments.
    pub fn of(text: &str, number: u64) -> Result<Option<Self>, Fault> {
        let delimiter = (Delimiter::ALL.into_iter().rev())
            .max_by_key(|&delimiter| {
                evidence(
                    &witnesses(text, number, delimiter, DELIMITER_WITNESSES),
                    delimiter,
                )
            })
            .expect("there are delimiters");
        let rows = witnesses(text, number, delimiter, WITNESSES);
        let content = || rows.iter().enumerate().filter(|(_, row)| !row.is_comment());

        // A title may hold a few numbers, but not as many as a ray.
        for (index, row) in content().take_while(|(_, row)| row.numbers() < REQUIRED) {
            if let Some(names) = row.names() {
                let columns = names.columns().map_err(|cause| (row.number, cause))?;
                let body = &rows[index + 1..];
                return Ok(Some(Self::new(delimiter, columns, Some(row), body)));
            }
        }
        let start = (content().find(|(_, row)| row.is_data())).or_else(|| {
            rows.iter()
                .enumerate()
                .find(|(_, row)| row.numbers() >= REQUIRED)
        });
        let first_content = content().next().map(|(_, row)| row.number);
        match (start, first_content) {
            (Some((start, _)), _) => Self::headless(delimiter, rows.split_at(start)),
            (None, None) => Ok(None),
            (None, Some(number)) => Err((
                number,
                format!("expected the columns {STANDARD}, as names or numbers"),
            )),
        }
    }

    /// The layout of `body`, which no header stands `above`, unless in a comment.
    fn headless(
        delimiter: Delimiter,
        (above, body): (&[Witness], &[Witness]),
    ) -> Result<Option<Self>, Fault> {
        let first = &body[0];
        let title = above.iter().rfind(|row| !row.is_comment());
        let (header, columns) = match (commented_header(above, first.fields.len())?, title) {
            (Some((header, columns)), _) => (Some(header), columns),
            (None, _) if first.is_comment() => return Ok(None),
            (None, Some(title)) if title.heads(first) => {
                let cause = format!("these column names are not known; a header names {STANDARD}");
                return Err((title.number, cause));
            }
            (None, _) => (
                None,
                by_position(body).map_err(|cause| (first.number, cause))?,
            ),
        };
        let mut layout = Self::new(delimiter, columns, header, body);
        // Below a header, rows that start as comments do are looked at too. Titles are not.
        if title.is_some_and(|title| title.number >= layout.body) {
            layout.body = first.number;
        }
        Ok(Some(layout))
    }

    fn new(
        delimiter: Delimiter,
        columns: Columns,
        header: Option<&Witness>,
        body: &[Witness],
    ) -> Self {
        let has_marked_labels = body.iter().all(Witness::is_comment);
        let values = (body
            .iter()
            .filter(|row| has_marked_labels || !row.is_comment()))
        .flat_map(|row| row.fields.iter().zip(&columns))
        .filter_map(|(field, column)| column.and(Some(&**field)));
        Self {
            delimiter,
            mark: DecimalMark::of(values, delimiter == Delimiter::SEMICOLON),
            places: Vec::from_iter(
                (0..)
                    .zip(&columns)
                    .filter_map(|(index, &column)| Some((index, column?))),
            ),
            columns,
            header: header.map(|row| row.line.clone()),
            body: header.map_or_else(|| body[0].number, |row| row.number + 1),
            has_marked_labels,
        }
    }
}

/// The first rows that are not empty, as far as this many that are not comments.
fn witnesses(text: &str, number: u64, delimiter: Delimiter, count: usize) -> Vec<Witness> {
    let (mut rows, mut found, mut content) = (Rows::new(text, number, delimiter), Vec::new(), 0);
    while content < count
        && let Some(row) = rows.next_row()
    {
        if !rows::is_empty(row.line) {
            content += usize::from(!rows::is_comment(row.line));
            found.push(Witness::of(row, delimiter));
        }
    }
    found
}

/// How well a delimiter suits some rows: whether it finds a ray's numbers, and else how many; the
/// names that it finds; and how early it finds the numbers.
fn evidence(rows: &[Witness], delimiter: Delimiter) -> impl Ord + use<> {
    let numbers = |row: &Witness| {
        (
            !row.is_comment() && row.numbers() > 0,
            row.numbers().min(REQUIRED),
        )
    };
    let most = rows
        .iter()
        .map(|row| (numbers(row), Reverse(row.number)))
        .max();
    let (numbers, place) = most.unzip();
    let above = rows
        .iter()
        .take_while(|row| place.is_none_or(|Reverse(at)| row.number <= at));
    let names = above.map(|row| Names::new(row.line.split(char::from(delimiter.0))).known());
    (numbers, names.max(), place)
}

impl Witness {
    fn of(row: Row, delimiter: Delimiter) -> Self {
        let owned = |row: Row| Vec::from_iter(row.fields().map(str::to_owned));
        let bare = rows::before_remark(row.line).filter(|_| !rows::is_comment(row.line));
        let mut fields = bare
            .and_then(|line| Rows::new(line, 0, delimiter).next_row().map(owned))
            .unwrap_or_else(|| owned(row));
        while fields.pop_if(|field| field.is_empty()).is_some() {}
        Self {
            number: row.number,
            line: row.line.into(),
            fields,
        }
    }

    fn is_comment(&self) -> bool {
        rows::is_comment(&self.line)
    }

    fn numbers(&self) -> usize {
        self.fields.iter().filter(|field| is_number(field)).count()
    }

    /// Whether it is meant as a ray, if perhaps a damaged one, and so must not pass for a title.
    fn is_data(&self) -> bool {
        let numbers = self.numbers();
        let words = self.fields.iter().filter(|field| !field.is_empty()).count() - numbers;
        numbers >= REQUIRED || numbers > 0 && words == 0 || numbers >= 3 && numbers >= words
    }

    /// Whether it has a word over each field of another row.
    fn heads(&self, row: &Self) -> bool {
        self.fields.len() == row.fields.len()
            && (self.fields.iter().zip(&row.fields))
                .all(|(name, field)| !name.is_empty() || field.is_empty())
    }

    /// Its names, if it is a header. That may have been typed above numbers that a program wrote,
    /// and so have a delimiter of its own.
    fn names(&self) -> Option<Names> {
        let own = Names::new(self.fields.iter().map(String::as_str));
        Some(own)
            .filter(Names::are_a_header)
            .or_else(|| names_in(&self.line))
    }
}

/// The names on a line, under the delimiter that finds the most, if they are a header.
fn names_in(line: &str) -> Option<Names> {
    let names = |delimiter| {
        let row = witnesses(line, 0, delimiter, 1).pop()?;
        Some(Names::new(row.fields.iter().map(String::as_str)))
    };
    let best = Delimiter::ALL
        .into_iter()
        .rev()
        .filter_map(names)
        .max_by_key(Names::known);
    best.filter(Names::are_a_header)
}

/// The columns of a table without a header.
fn by_position(rows: &[Witness]) -> Result<Columns, String> {
    // A table need not start in a sheet's first column.
    let content = || rows.iter().filter(|row| !row.is_comment());
    let indent = |row: &Witness| {
        row.fields
            .iter()
            .take_while(|field| field.is_empty())
            .count()
    };
    let (fields, margin) = (&rows[0].fields, content().map(indent).min().unwrap_or(0));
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
    let counts_up = (values.iter().enumerate()).all(|(index, field)| *field == index.to_string());
    if counts_up && content().nth(1).is_some_and(|row| row.line.contains('.')) {
        return Err(format!(
            "these may be column numbers, as pandas writes them, or a ray; {NAME_THEM}"
        ));
    }
    let column = |index: usize| index.checked_sub(margin).filter(|&column| column < count);
    Ok((0..fields.len()).map(column).collect())
}

/// The last header among these comments, with the columns that it gives to rows of `width` fields.
fn commented_header(rows: &[Witness], width: usize) -> Result<Option<(&Witness, Columns)>, Fault> {
    let header = |row: &Witness| {
        let text = row.line.rsplit(':').next()?;
        let names = text.trim_start_matches(['#', '%', '/', ' ', '\t']);
        names_in(names).filter(|names| names.known() == REQUIRED)
    };
    let mut comments = rows
        .iter()
        .filter(|row| row.is_comment())
        .rev()
        .take(WITNESSES);
    let Some((row, names)) = comments.find_map(|row| Some((row, header(row)?))) else {
        return Ok(None);
    };
    match names.columns().map_err(|cause| (row.number, cause))? {
        columns if columns.len() == width => Ok(Some((row, columns))),
        columns if columns.iter().flatten().is_sorted() => Ok(None),
        _ => Err((
            row.number,
            format!("this comment reorders the columns, but does not fit the rows; {NAME_THEM}"),
        )),
    }
}
