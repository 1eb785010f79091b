//! Java's properties text, in which SURFER keeps its scenes.

use std::collections::HashMap;
use std::io::Read;

use encoding_rs::UTF_8;
use java_properties::{LineContent, PropertiesIter};

/// SURFER writes under a hundred keys, and a few KiB beside its formula.
const MAX_KEYS: usize = 1 << 16;
const MAX_MIB: usize = 4;

/// A value, with its escapes resolved, and the line on which its entry starts.
#[derive(Debug, PartialEq)]
pub(super) struct Entry {
    pub line: usize,
    pub value: String,
}

/// The last entry for each key. Any text is a properties file, so this fails only past a limit.
///
/// A value with a `\u` that spells no character becomes U+FFFD, which matters only if it is used.
pub(super) fn read(text: &str) -> Result<HashMap<String, Entry>, String> {
    if text.len() > MAX_MIB << 20 {
        let length = text.len();
        return Err(format!(
            "a length of {length} bytes is over the limit of {MAX_MIB} MiB"
        ));
    }
    let (mut entries, mut lines) = (HashMap::new(), (1..).zip(text.lines()));
    // The line feed ends an entry that a last backslash would continue.
    for parsed in PropertiesIter::new_with_encoding(text.as_bytes().chain(&b"\n"[..]), UTF_8) {
        let (line, key, value) = match parsed.map(|at| (at.line_number(), at.consume_content())) {
            Ok((_, LineContent::Comment(_))) => continue,
            Ok((line, LineContent::KVPair(key, value))) => (line, key, value),
            Err(error) => {
                let found = lines.find(|&(line, _)| Some(line) == error.line_number());
                let (line, entry) = found.unwrap_or_default();
                (line, key(entry).into(), '\u{fffd}'.into())
            }
        };
        entries.insert(key, Entry { line, value });
        if entries.len() > MAX_KEYS {
            return Err(format!(
                "the number of keys is over the limit of {MAX_KEYS}"
            ));
        }
    }
    Ok(entries)
}

/// The key of the entry that starts on this line, if it has no escapes.
pub(super) fn key(line: &str) -> &str {
    let mut words = line.trim_start().split(['=', ':', ' ', '\t']);
    words.next().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_bad_escape_spoils_only_its_own_value() {
        let text = "a=0\r\n  a : 1\ntitle=\\ud83d\\ude00\nb \\u00b2\\\n   3\\";
        let entries = super::read(text).unwrap();
        let mut found = Vec::from_iter(entries.iter().map(|(k, e)| (e.line, &**k, &*e.value)));
        found.sort_unstable();
        let expected = [(2, "a", "1"), (3, "title", "\u{fffd}"), (4, "b", "²3")];
        assert_eq!(found, expected);
    }
}
