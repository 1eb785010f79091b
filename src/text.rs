//! Users' text, on its way in from a file and out to a terminal.

use std::borrow::Cow;
use std::io::{self, BufReader, Cursor, Read};

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

/// The bytes by which a file with no byte-order mark is known.
const SAMPLE: u64 = 1 << 16;

/// The input in UTF-8, from that or from UTF-16 or Windows-1252, as the manual promises of every
/// file. All of them start with ASCII, so UTF-16 shows by its zero halves.
///
/// # Errors
/// If the input cannot be read.
pub fn decoded<R: Read>(mut input: R) -> io::Result<impl Read + use<R>> {
    let mut start = Vec::new();
    input.by_ref().take(SAMPLE).read_to_end(&mut start)?;
    let unmarked = match (&start[..], str::from_utf8(&start)) {
        ([0, 1..=255, ..], _) => UTF_16BE,
        ([1..=255, 0, ..], _) => UTF_16LE,
        (_, Err(error)) if error.error_len().is_some() => WINDOWS_1252,
        _ => UTF_8,
    };
    let text = DecodeReaderBytesBuilder::new()
        .encoding(Some(unmarked))
        .bom_override(true)
        .build(Cursor::new(start).chain(input));
    // Given room for under four bytes, the decoder may leave the last character unfinished.
    Ok(BufReader::new(text))
}

/// The text with each of its lines ended by a line feed, in place of a CRLF or a CR.
pub fn with_line_feeds(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// The text with an escape, such as `\u{1b}`, for each character that would command a terminal or
/// reorder a line. Line feeds stay.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_command = |c: char| {
        c.is_control() && c != '\n'
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    let shown = |c: char| match is_command(c) {
        true => c.escape_default().to_string(),
        false => c.into(),
    };
    match text.contains(is_command) {
        true => text.chars().map(shown).collect(),
        false => text.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(order).collect()
        };
        for bytes in [
            "x²\n".into(),
            "\u{feff}x²\n".into(),
            b"x\xb2\n".to_vec(),
            utf16("\u{feff}x²\n", u16::to_le_bytes),
            utf16("\u{feff}x²\n", u16::to_be_bytes),
            utf16("x²\n", u16::to_le_bytes),
            utf16("x²\n", u16::to_be_bytes),
        ] {
            let text = decoded(&bytes[..]).and_then(io::read_to_string);
            assert_eq!(text.unwrap(), "x²\n", "{bytes:?}");
        }
    }

    #[test]
    fn only_commands_are_escaped() {
        let shown = printable("é\x1b[2J\r\u{9b}\u{202e}\n");
        assert_eq!(shown, "é\\u{1b}[2J\\r\\u{9b}\\u{202e}\n");
    }
}
