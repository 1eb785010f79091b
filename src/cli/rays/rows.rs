//! The rows of a table, as `csv_core` cuts them into fields.

use std::borrow::Cow;

use csv_core::{ReadRecordResult, ReaderBuilder};

/// What a spreadsheet puts in a cell that it could not compute. These start like comments.
const CELL_ERRORS: [&str; 7] = [
    "#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!",
];

/// What stands between fields. A space stands for any run of blanks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Delimiter(pub u8);

impl Delimiter {
    pub const SEMICOLON: Self = Self(b';');
    pub const BLANKS: Self = Self(b' ');

    /// Those that can also be something else come last.
    pub const ALL: [Self; 5] = [
        Self(b'\t'),
        Self::SEMICOLON,
        Self(b'|'),
        Self(b','),
        Self::BLANKS,
    ];

    /// A line as the tokeniser needs it, which knows only single delimiters, and takes a quote after
    /// a blank for a plain character.
    fn tidied(self, line: &str) -> Cow<'_, str> {
        match self {
            Self::BLANKS if line.contains('\t') => line.replace('\t', " ").into(),
            Self::BLANKS => line.into(),
            _ if memchr::memchr(b'"', line.as_bytes()).is_none() => line.into(),
            _ => Vec::from_iter(line.split('"').map(|part| part.trim_end_matches(' ')))
                .join("\"")
                .into(),
        }
    }
}

/// One row: a line, or several if a quoted field holds line breaks.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    /// The number of its first line, and that line.
    pub number: u64,
    pub line: &'a str,
    delimiter: Delimiter,
    /// The fields end to end, and where each ends.
    text: &'a str,
    ends: &'a [usize],
}

impl<'a> Row<'a> {
    /// The fields, without the blanks and quotes round each.
    #[inline]
    pub fn fields(self) -> impl Iterator<Item = &'a str> + Clone {
        let (mut start, mut ends) = (0, self.ends.iter());
        let has_runs = self.delimiter == Delimiter::BLANKS;
        std::iter::from_fn(
            #[inline(always)]
            move || {
                let &end = ends.find(|&&end| end > start || !has_runs)?;
                Some(trimmed(&self.text[std::mem::replace(&mut start, end)..end]))
            },
        )
    }
}

#[inline]
fn trimmed(field: &str) -> &str {
    // Most fields are bare numbers, and need no search for Unicode's blanks.
    match field.as_bytes() {
        [b'-' | b'0'..=b'9', .., b'0'..=b'9'] => field,
        _ => field.trim(),
    }
}

/// The rows of some whole lines.
pub struct Rows<'a> {
    /// What has not been read. It is not empty in the end if a quote is left open.
    pub rest: &'a str,
    /// The number of the next line.
    pub number: u64,
    delimiter: Delimiter,
    tokeniser: csv_core::Reader,
    text: Vec<u8>,
    ends: Vec<usize>,
}

impl<'a> Rows<'a> {
    pub fn new(rest: &'a str, number: u64, delimiter: Delimiter) -> Self {
        Self {
            rest,
            number,
            delimiter,
            tokeniser: ReaderBuilder::new().delimiter(delimiter.0).build(),
            text: Vec::new(),
            ends: Vec::new(),
        }
    }

    pub fn next_row(&mut self) -> Option<Row<'_>> {
        let (mut rest, mut lines, mut filled) = (self.rest, 1, (0, 0));
        let line = next_line(&mut rest)?;
        let mut part = line;
        while !self.feed(part, &mut filled) {
            if line.is_empty() || is_comment(line) {
                // A quote in a comment opens nothing.
                self.tokeniser.reset();
                break;
            }
            (part, lines) = (next_line(&mut rest)?, lines + 1);
        }
        let number = self.number;
        (self.rest, self.number) = (rest, number + lines);
        Some(Row {
            number,
            line,
            delimiter: self.delimiter,
            text: str::from_utf8(&self.text[..filled.0]).expect("only ASCII was taken out"),
            ends: &self.ends[..filled.1],
        })
    }

    /// Adds a line to the text and the ends that are `filled`. Returns whether it ends the row.
    fn feed(&mut self, line: &str, (written, ended): &mut (usize, usize)) -> bool {
        let line = self.delimiter.tidied(line);
        let room = *written + *ended + line.len() + 2;
        if self.text.len() < room {
            self.text.resize(room, 0);
            self.ends.resize(room, 0);
        }
        // To the tokeniser, no bytes mean the end of the file.
        let mut parts = [line.as_bytes(), b"\n"]
            .into_iter()
            .filter(|part| !part.is_empty());
        parts.any(|part| {
            let (text, ends) = (&mut self.text[*written..], &mut self.ends[*ended..]);
            let (result, _, bytes, fields) = self.tokeniser.read_record(part, text, ends);
            (*written, *ended) = (*written + bytes, *ended + fields);
            result == ReadRecordResult::Record
        })
    }
}

/// Takes the first line off a text, with its LF, CRLF or CR.
#[inline]
fn next_line<'a>(text: &mut &'a str) -> Option<&'a str> {
    let end = memchr::memchr2(b'\n', b'\r', text.as_bytes()).unwrap_or(text.len());
    let (line, rest) = Some(*text).filter(|text| !text.is_empty())?.split_at(end);
    *text = rest.strip_prefix("\r\n").or(rest.get(1..)).unwrap_or(rest);
    Some(line)
}

/// The length of the whole lines at the start of some bytes, whatever comes after them.
pub fn whole_lines(bytes: &[u8]) -> usize {
    let settled = bytes.strip_suffix(b"\r").unwrap_or(bytes);
    memchr::memrchr2(b'\n', b'\r', settled).map_or(0, |end| end + 1)
}

/// Whether a line starts as a comment does, or as the fence round a table copied from Markdown.
#[inline]
pub fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    (line.starts_with(['#', '%']) || line.starts_with("//") || line.starts_with("```"))
        && !CELL_ERRORS.iter().any(|error| line.starts_with(error))
}

/// Whether a line has nothing but delimiters, or the end-of-file mark of DOS.
pub fn is_empty(line: &str) -> bool {
    line.chars()
        .all(|c| c.is_whitespace() || matches!(c, ',' | ';' | '|' | '"' | '\x1a'))
}

/// The line up to a comment at its end.
pub fn before_remark(line: &str) -> Option<&str> {
    let mut marks = line.match_indices('#').map(|(at, _)| line.split_at(at));
    marks
        .find(|(before, remark)| before.ends_with([' ', '\t']) && is_comment(remark))
        .map(|(before, _)| before)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(text: &str, delimiter: u8) -> Vec<String> {
        let (mut rows, mut all) = (Rows::new(text, 1, Delimiter(delimiter)), Vec::new());
        while let Some(row) = rows.next_row() {
            all.push(format!(
                "{}: {}",
                row.number,
                Vec::from_iter(row.fields()).join("/")
            ));
        }
        all
    }

    #[test]
    fn only_a_quoted_field_holds_delimiters_and_line_breaks() {
        let found = rows(
            "a\r\n1 , \"b,\"\"\r\nc\"\r5\" pipe\n# x,\"y\n\n\"\",z",
            b',',
        );
        let expected = [
            "1: a",
            "2: 1/b,\"\nc",
            "4: 5\" pipe",
            "5: # x",
            "6: ",
            "7: /z",
        ];
        assert_eq!(found, expected);
        assert_eq!(rows("  1 \t\"a b\"   2 ", b' '), ["1: 1/a b/2"]);
    }

    #[test]
    fn a_line_is_not_whole_between_a_cr_and_its_lf() {
        assert_eq!(
            [&b"a\nb\r"[..], b"a\nb\r\n", b"a\rb"].map(whole_lines),
            [2, 5, 2]
        );
    }
}
