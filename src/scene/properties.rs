//! Java's properties text, in which SURFER keeps its scenes.

use std::collections::HashMap;

const BLANKS: [char; 3] = [' ', '\t', '\x0c'];

/// SURFER writes under a hundred.
pub(super) const MAX_KEYS: usize = 1 << 16;

/// A value, with its escapes resolved, and the line on which its entry starts.
#[derive(Debug, PartialEq)]
pub(super) struct Entry {
    pub line: usize,
    pub value: String,
}

/// The last entry for each key. Any text is a properties file, so this fails only past [`MAX_KEYS`].
pub(super) fn read(text: &str) -> Option<HashMap<String, Entry>> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let mut lines = (1..).zip(text.lines().map(|line| line.trim_start_matches(BLANKS)));
    let mut entries = HashMap::new();
    while let Some((line, mut part)) = lines.next() {
        if part.is_empty() || part.starts_with(['#', '!']) {
            continue;
        }
        let mut whole = String::new();
        while (part.len() - part.trim_end_matches('\\').len()) % 2 == 1 {
            whole += &part[..part.len() - 1];
            part = lines.next().map_or("", |(_, next)| next);
        }
        whole += part;
        let (key, value) = split(&whole);
        let value = unescape(value);
        entries.insert(unescape(key), Entry { line, value });
        if entries.len() > MAX_KEYS {
            return None;
        }
    }
    Some(entries)
}

/// The key ends at the first `=`, `:` or blank that is not escaped.
fn split(entry: &str) -> (&str, &str) {
    let mut is_escaped = false;
    let end = entry.find(|c| {
        let ends = !is_escaped && (c == '=' || c == ':' || BLANKS.contains(&c));
        is_escaped = !is_escaped && c == '\\';
        ends
    });
    let (key, rest) = entry.split_at(end.unwrap_or(entry.len()));
    let rest = rest.trim_start_matches(BLANKS);
    let value = rest.strip_prefix(['=', ':']).unwrap_or(rest);
    (key, value.trim_start_matches(BLANKS))
}

/// A `\u` that spells no character gives U+FFFD, which matters only if the value is used.
fn unescape(text: &str) -> String {
    let mut chars = text.chars();
    let next = || match chars.next()? {
        '\\' => Some(match chars.next()? {
            't' => '\t',
            'n' => '\n',
            'r' => '\r',
            'f' => '\x0c',
            'u' => u32::from_str_radix(&String::from_iter(chars.by_ref().take(4)), 16)
                .ok()
                .and_then(char::from_u32)
                .unwrap_or(char::REPLACEMENT_CHARACTER),
            other => other,
        }),
        plain => Some(plain),
    };
    std::iter::from_fn(next).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn separators_escapes_and_continuations_are_as_in_java() {
        let text =
            "# not continued \\\na=0\r\n  a : 1 \rb 2\\\n   3\n! c=4\nd\\ e=\\u00b2\\=\\\\\nf\n";
        let entries = super::read(text).unwrap();
        let mut found = Vec::from_iter(entries.iter().map(|(k, e)| (e.line, &**k, &*e.value)));
        found.sort_unstable();
        assert_eq!(
            found,
            [
                (3, "a", "1 "),
                (4, "b", "23"),
                (7, "d e", "²=\\"),
                (8, "f", "")
            ]
        );
    }
}
