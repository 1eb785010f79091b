//! A formula's statements: the definitions, each closed by `;`, and then the equation.
//!
//! People paste these from other programs, with the declarations that those need and with a name
//! for the polynomial. All that is dealt with here, before any word is looked up.

use super::error::{Fault, Span};
use super::names::{Name, Names, continues_word, starts_word};

/// What may stand before a definition's name. All but the last are Singular's.
const KEYWORDS: [&str; 5] = ["poly", "number", "int", "def", "#declare"];

/// Declarations of the coordinates, without blanks, quotes and commas: MATLAB's, SymPy's and Sage's.
const DECLARATIONS: [&str; 6] = [
    "symsxyz",
    "symsxyzreal",
    "var(xyz)",
    "xyz=var(xyz)",
    "xyz=symbols(xyz)",
    "R.<xyz>=QQ[]",
];

/// A stretch of text to be read as an expression or an equation.
#[derive(Clone, Copy)]
pub(super) struct Body {
    pub(super) span: Span,
    /// Whether digits after a letter are its exponent, as in Singular.
    pub(super) is_short: bool,
}

impl Body {
    pub(super) fn whole(text: &str) -> Self {
        let (start, end) = (0, text.len());
        Self {
            span: Span { start, end },
            is_short: false,
        }
    }
}

pub(super) struct Definition {
    pub(super) name: Span,
    /// The axis of each argument, if it is a function.
    pub(super) arguments: Vec<usize>,
    pub(super) body: Body,
}

/// The definitions, and the equation. `names` are those known without the definitions.
pub(super) fn split(text: &str, names: &Names) -> Result<(Vec<Definition>, Body), Fault> {
    let whole = trimmed(text, Body::whole(text).span);
    let ends = whole
        .of(text)
        .match_indices(';')
        .map(|(end, _)| whole.start + end);
    // `\;` is a space in LaTeX.
    let ends = ends.filter(|&end| !text[..end].ends_with('\\'));
    let mut start = whole.start;
    let spans = ends.chain([whole.end]).map(|end| Span {
        start: std::mem::replace(&mut start, end + 1),
        end,
    });
    let mut spans = Vec::from_iter(spans.filter(|span| !span.of(text).chars().all(is_blank)));
    let Some(last) = spans.pop() else {
        return Ok((Vec::new(), Body::whole(text)));
    };

    let mut definitions = Vec::new();
    for &span in spans.iter().filter(|span| !is_declaration(span.of(text))) {
        let Some(header) = Header::of(text, span) else {
            let fault = span.fault("only definitions can come before the equation");
            return Err(fault.help("a definition is a name, `=` and a value: `u = x^2 + y^2;`"));
        };
        definitions.push(Definition {
            name: header.name,
            arguments: header.axes(text, names)?,
            body: header.body,
        });
    }
    let is_defined = |header: &Header| {
        (definitions.iter()).any(|earlier| earlier.name.of(text) == header.name.of(text))
    };
    let is_script = !spans.is_empty() || text[last.end..].contains(';');
    let mut equation = Body {
        span: last,
        is_short: false,
    };
    if let Some(header) = Header::of(text, last).filter(|header| !is_defined(header))
        && header.names_the_polynomial(text, names, is_script)?
    {
        equation = header.body;
    }
    Ok((definitions, equation))
}

fn is_declaration(statement: &str) -> bool {
    let bare = statement.replace(|c| is_blank(c) || "'\",".contains(c), "");
    let is_ring = bare.starts_with("ring") && bare.contains("=0(xyz)");
    is_ring || DECLARATIONS.contains(&&*bare)
}

/// The start of a statement that gives something a name, as in `poly f =` or `f[x_, y_, z_] :=`.
struct Header {
    name: Span,
    arguments: Vec<Span>,
    /// Whether a keyword or `:=` shows that it is no equation.
    is_marked: bool,
    body: Body,
}

impl Header {
    fn of(text: &str, span: Span) -> Option<Self> {
        let mut cursor = Cursor { text, rest: span };
        let mut name = cursor.word()?;
        let keyword = KEYWORDS.iter().find(|&&word| word == name.of(text));
        let keyword = keyword.and_then(|&keyword| cursor.word().map(|word| (keyword, word)));
        name = keyword.map_or(name, |(_, word)| word);
        let mut arguments = cursor.arguments()?;
        let is_assigned = cursor.eat(":=");
        if !(is_assigned || cursor.eat("&=") || cursor.eat("=") && !cursor.eat("=")) {
            return None;
        } else if cursor.eat("@") {
            arguments = cursor.arguments()?;
        }
        Some(Self {
            name,
            arguments,
            is_marked: is_assigned || keyword.is_some(),
            body: Body {
                span: cursor.rest,
                is_short: keyword.is_some_and(|(keyword, _)| !keyword.starts_with('#')),
            },
        })
    }

    fn axes(&self, text: &str, names: &Names) -> Result<Vec<usize>, Fault> {
        let mut axes = Vec::new();
        for argument in &self.arguments {
            match axis(argument.of(text), names) {
                Some(axis) if !axes.contains(&axis) => axes.push(axis),
                _ => {
                    return Err(argument.fault("call a function's arguments x, y and z, once each"));
                }
            }
        }
        Ok(axes)
    }

    /// Whether the last statement names its right side. `r = x^2 + y^2` does not: it is far more
    /// likely to be an equation whose parameter was forgotten.
    fn names_the_polynomial(
        &self,
        text: &str,
        names: &Names,
        is_script: bool,
    ) -> Result<bool, Fault> {
        let is_known = names.split(text, self.name).is_ok();
        if is_known && !self.is_marked && self.arguments.len() < 2 {
            return Ok(false);
        } else if self.arguments.is_empty() {
            let letters = (self.name.of(text)).trim_end_matches(|c: char| !c.is_alphabetic());
            return Ok(match letters.chars().count() {
                _ if self.is_marked => true,
                1 => "fghpqFGHPQS".contains(letters),
                _ => is_script,
            });
        }
        let has_z = (self.arguments.iter()).any(|word| axis(word.of(text), names) == Some(2));
        if has_z || names.is_univariate() {
            return Ok(true);
        }
        let fault = (self.name).fault("it is ambiguous whether this function's graph is meant");
        Err(fault.help("write `z = ...` for its graph, or `... = 0` for its zeros"))
    }
}

/// Mathematica closes an argument's name with `_`.
fn axis(argument: &str, names: &Names) -> Option<usize> {
    match names.get(argument.trim_end_matches('_'))? {
        Name::Coordinate(axis) => Some(axis),
        _ => None,
    }
}

struct Cursor<'a> {
    text: &'a str,
    rest: Span,
}

impl Cursor<'_> {
    fn skip_blanks(&mut self) -> &str {
        let rest = self.rest.of(self.text).trim_start_matches(is_blank);
        self.rest.start = self.rest.end - rest.len();
        rest
    }

    fn eat(&mut self, symbol: &str) -> bool {
        let is_next = self.skip_blanks().starts_with(symbol);
        self.rest.start += if is_next { symbol.len() } else { 0 };
        is_next
    }

    fn word(&mut self) -> Option<Span> {
        let rest = self.skip_blanks();
        let after = rest.strip_prefix(|c| starts_word(c) || c == '#')?;
        let length = rest.len() - after.trim_start_matches(continues_word).len();
        let start = self.rest.start;
        self.rest.start += length;
        let end = self.rest.start;
        Some(Span { start, end })
    }

    /// Words between brackets and commas, if a bracket is next. `None` if it holds anything else.
    fn arguments(&mut self) -> Option<Vec<Span>> {
        let mut words = Vec::new();
        if self.eat("(") || self.eat("[") {
            while words.is_empty() || self.eat(",") {
                words.push(self.word()?);
            }
            (self.eat(")") || self.eat("]")).then_some(())?;
        }
        Some(words)
    }
}

/// White space, and the marks that copying leaves behind unseen.
pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace()
        || matches!(c, '$' | '\u{ad}' | '\u{feff}')
        || matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}'..='\u{2062}')
}

/// Without a sentence's closing punctuation, or the wrapper of a formula from Wikipedia.
pub(super) fn trimmed(text: &str, span: Span) -> Span {
    const WRAPPER: &str = r"{\displaystyle";
    let trim = |Span { start, end }| {
        let part = text[start..end].trim_end_matches(|c| is_blank(c) || ";,.\\".contains(c));
        let end = start + part.len();
        let start = end - part.trim_start_matches(is_blank).len();
        Span { start, end }
    };
    let span = trim(span);
    match span.of(text).starts_with(WRAPPER) && span.of(text).ends_with('}') {
        true => trim(Span {
            start: span.start + WRAPPER.len(),
            end: span.end - 1,
        }),
        false => span,
    }
}
