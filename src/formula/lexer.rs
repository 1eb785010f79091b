//! From text to tokens. This is where typeset mathematics, LaTeX, Sage and Mathematica all become
//! one notation.

use super::error::{Fault, Span};
use super::function::{Binary, Function};
use super::limits::{self, Limit};
use super::names::{Name, Names, continues_word, starts_word};
use super::statement::{Body, is_blank, trimmed};
use crate::algebra::Signs;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Number,
    /// Raised digits, with any raised sign.
    Superscript,
    Name(Name),
    Plus,
    Minus,
    Times,
    Over,
    Caret,
    Equals,
    /// With the signs of the left side less the right for which it holds.
    Relation(Signs),
    And,
    Or,
    Not,
    Comma,
    /// `√`.
    Radical,
    /// `\sqrt`, before an index.
    IndexedRadical,
    /// `\frac`.
    Fraction,
    /// With the bracket that will close it.
    Open(char),
    Close(char),
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) span: Span,
}

const RAISED_DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// The plain spelling of a number or a superscript.
pub(super) fn plain_digits(spelling: &str) -> String {
    let plain = |c| match RAISED_DIGITS.iter().position(|&raised| raised == c) {
        Some(digit) => char::from(b'0' + digit as u8),
        None if matches!(c, '⁻' | '−') => '-',
        None => c,
    };
    // Mathematica writes `1.5*^-1`.
    spelling.replace("*^", "e").chars().map(plain).collect()
}

pub(super) fn check_length(text: &str) -> Result<(), Fault> {
    if text.len() <= limits::LENGTH {
        return Ok(());
    }
    let excess = Span {
        start: text.floor_char_boundary(limits::LENGTH),
        end: text.len(),
    };
    Err(excess.fault(Limit::Length(text.len()).to_string()))
}

/// The tokens of part of a text. The last is `End`.
pub(super) fn tokens(text: &str, body: Body, names: &Names) -> Result<Vec<Token>, Fault> {
    let mut lexer = Lexer::new(text, body, names);
    while let Some(c) = lexer.rest().chars().next() {
        lexer.span.start = lexer.span.end;
        lexer.read(c)?;
    }
    lexer.span.start = lexer.span.end;
    lexer.emit(Kind::End);
    Ok(lexer.tokens)
}

struct Lexer<'a> {
    text: &'a str,
    names: &'a Names<'a>,
    is_short: bool,
    /// What has been read of the current token.
    span: Span,
    tokens: Vec<Token>,
    /// For each open bracket, whether it may hold several arguments.
    calls: Vec<bool>,
    /// How many were open at the start of the `root` that is being read, if one is.
    root: Option<usize>,
}

impl<'a> Lexer<'a> {
    fn new(text: &'a str, body: Body, names: &'a Names<'a>) -> Self {
        let Span { start, end } = trimmed(text, body.span);
        let text = &text[..end];
        Self {
            text,
            names,
            is_short: body.is_short,
            span: Span { start, end: start },
            tokens: Vec::new(),
            calls: Vec::new(),
            root: None,
        }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.span.end..]
    }

    fn eat(&mut self, wanted: impl Fn(char) -> bool) -> bool {
        let next = self.rest().chars().next().filter(|&c| wanted(c));
        self.span.end += next.map_or(0, char::len_utf8);
        next.is_some()
    }

    fn eat_while(&mut self, wanted: impl Fn(char) -> bool) {
        while self.eat(&wanted) {}
    }

    fn emit(&mut self, kind: Kind) {
        let (span, last) = (self.span, self.tokens.last().map(|token| token.kind));
        match (kind, last) {
            (Kind::Open(_), Some(Kind::Name(Name::Binary(function)))) => {
                let depth = (function == Binary::Root).then_some(self.calls.len());
                self.root = self.root.or(depth);
                self.calls.push(true);
            }
            (Kind::Open(_), Some(Kind::Name(Name::Parameter(index)))) => {
                self.calls.push(self.names.arguments(index).is_some());
            }
            (Kind::Open(_), _) => self.calls.push(false),
            (Kind::Close(_), _) => {
                self.calls.pop();
                self.root = self.root.filter(|&depth| depth < self.calls.len());
            }
            _ => {}
        }
        self.tokens.push(Token { kind, span });
    }

    fn is_in_a_root(&self) -> bool {
        self.root.is_some()
    }

    /// Whether all that has been read of a function's argument is one number.
    fn is_after_a_function(&self) -> bool {
        let third_last = self.tokens.iter().rev().nth(2);
        third_last.is_some_and(|token| matches!(token.kind, Kind::Name(Name::Function(_))))
    }

    /// Whether the `&` just read is beside an `=`, or starts a line.
    fn is_tab_stop(&self) -> bool {
        let before = self.text[..self.span.start].trim_end();
        self.rest().trim_start().starts_with('=') || before.ends_with(['=', '\\'])
    }

    fn read(&mut self, first: char) -> Result<(), Fault> {
        let is_raised = |c| RAISED_DIGITS.contains(&c);
        self.span.end += first.len_utf8();
        let kind = match first {
            _ if is_blank(first) => return Ok(()),
            _ if starts_word(first) => return self.word(),
            '\\' => return self.command(),
            '0'..='9' => self.number(true)?,
            '.' if self.eat(|c| c.is_ascii_digit()) => self.number(false)?,
            // MATLAB's operators on arrays, and the tab stops of LaTeX.
            '.' if self.rest().starts_with(['^', '*', '/']) => return Ok(()),
            '&' if self.is_tab_stop() => return Ok(()),
            // Mathematica's `Root[#1^3 - 2 &, 1]`.
            '#' if self.is_in_a_root() => {
                self.eat(|c| c == '1');
                Kind::Name(Name::Coordinate(0))
            }
            '&' if self.is_in_a_root() && self.rest().trim_start().starts_with(',') => {
                return Ok(());
            }
            ',' if self.calls.last() == Some(&true) => Kind::Comma,
            _ if is_raised(first) || first == '⁻' && self.eat(is_raised) => {
                self.eat_while(is_raised);
                Kind::Superscript
            }
            '*' if self.eat(|c| c == '*') => Kind::Caret,
            '=' => {
                self.eat(|c| c == '=');
                Kind::Equals
            }
            '<' | '>' => {
                let strict = if first == '<' {
                    Signs::NEGATIVE
                } else {
                    Signs::POSITIVE
                };
                Kind::Relation(if self.eat(|c| c == '=') {
                    strict | Signs::ZERO
                } else {
                    strict
                })
            }
            '≤' | '⩽' => Kind::Relation(!Signs::POSITIVE),
            '≥' | '⩾' => Kind::Relation(!Signs::NEGATIVE),
            '!' if self.rest().starts_with('=') => return Err(self.stray('≠')),
            '!' | '¬' | '~' => Kind::Not,
            '&' | '∧' => {
                self.eat(|c| c == '&');
                Kind::And
            }
            '|' | '∨' => {
                self.eat(|c| c == '|');
                Kind::Or
            }
            '+' => Kind::Plus,
            '-' | '−' | '‐' | '‑' | '–' | '—' => Kind::Minus,
            '*' | '·' | '⋅' | '∙' | '×' | '∗' => Kind::Times,
            '/' | '÷' | '∕' | '⁄' => Kind::Over,
            '^' => Kind::Caret,
            '√' => Kind::Radical,
            '(' => Kind::Open(')'),
            '[' => Kind::Open(']'),
            '{' => Kind::Open('}'),
            ')' | ']' | '}' => Kind::Close(first),
            _ => return Err(self.stray(first)),
        };
        self.emit(kind);
        Ok(())
    }

    /// The rest of a number. An `e` is part of it only if digits follow.
    fn number(&mut self, before_point: bool) -> Result<Kind, Fault> {
        let is_digit = |c: char| c.is_ascii_digit();
        self.eat_while(is_digit);
        if before_point && self.eat(|c| c == '.') {
            self.eat_while(is_digit);
        }
        let significand = self.span;
        if let Some(exponent) = self.rest().strip_prefix("*^")
            && let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent)
            && digits.starts_with(is_digit)
        {
            self.span.end = self.text.len() - digits.trim_start_matches(is_digit).len();
            return Ok(Kind::Number);
        }
        if self.eat(|c| matches!(c, 'e' | 'E')) {
            let letter = &self.text[significand.end..self.span.end];
            let signed = self.eat(|c| matches!(c, '+' | '-' | '−'));
            if !self.eat(is_digit) {
                self.span = significand;
                return Ok(Kind::Number);
            }
            self.eat_while(is_digit);
            if signed && self.rest().starts_with(starts_word) && self.names.get(letter).is_some() {
                let message = format!("`{letter}` could be the parameter, or mark a power of ten");
                let help = format!("put `*` before `{letter}`, or after the number");
                return Err(self.span.fault(message).help(help));
            }
        }
        Ok(Kind::Number)
    }

    fn word(&mut self) -> Result<(), Fault> {
        self.eat_while(continues_word);
        let word = self.span.of(self.text);
        if self.is_short {
            return self.monomial();
        } else if word == "function"
            && self.names.get(word).is_none()
            && self.rest().trim_start().starts_with('{')
        {
            // POV-Ray's wrapper.
            return Ok(());
        }
        self.names_run_together()
    }

    fn names_run_together(&mut self) -> Result<(), Fault> {
        for (name, span) in self.names.split(self.text, self.span)? {
            self.span = span;
            self.emit(Kind::Name(name));
        }
        Ok(())
    }

    /// Singular's `x2y`, which with the number before it is one operand.
    fn monomial(&mut self) -> Result<(), Fault> {
        let (word, mut first) = (self.span, self.tokens.len());
        if (self.tokens.last()).is_some_and(|t| t.kind == Kind::Number && t.span.end == word.start)
        {
            self.emit(Kind::Times);
            first -= 1;
        }
        if self.names.get(word.of(self.text)).is_some() {
            self.names_run_together()?;
        } else {
            self.span.end = word.start;
        }
        while self.span.end < word.end {
            self.span.start = self.span.end;
            self.eat_while(|c| continues_word(c) && !c.is_ascii_digit());
            self.names_run_together()?;
            self.span.start = self.span.end;
            self.eat_while(|c| c.is_ascii_digit());
            if self.span.end > self.span.start {
                self.emit(Kind::Superscript);
            }
        }
        if self.tokens.len() > first + 1 && self.rest().trim_start().starts_with('^') {
            let fault = word.fault("Singular would raise the whole monomial to this power");
            return Err(fault.help("add brackets, or `*`"));
        }
        Ok(())
    }

    /// LaTeX's arguments of one character, as in `\tfrac12`, are given their braces.
    fn bare_arguments(&mut self, count: usize) -> Result<(), Fault> {
        for _ in 0..count {
            self.eat_while(is_blank);
            self.span.start = self.span.end;
            if !self.eat(|c| c.is_ascii_alphanumeric()) {
                break;
            }
            self.emit(Kind::Open('}'));
            match self.span.of(self.text).starts_with(starts_word) {
                true => self.names_run_together()?,
                false => self.emit(Kind::Number),
            }
            self.emit(Kind::Close('}'));
        }
        Ok(())
    }

    /// A LaTeX command, or a backslash that continues a line.
    fn command(&mut self) -> Result<(), Fault> {
        if self.eat(|c| c.is_whitespace() || ",;:!\\()[]".contains(c)) {
            return Ok(());
        }
        self.eat_while(|c| c.is_ascii_alphabetic());
        let kind = match &self.span.of(self.text)[1..] {
            "left" | "right" | "big" | "bigl" | "bigr" | "Big" | "Bigl" | "Bigr" => return Ok(()),
            "displaystyle" | "textstyle" | "quad" | "qquad" => return Ok(()),
            "cdot" | "times" => Kind::Times,
            "begin" | "end" if self.eat(|c| c == '{') => {
                self.eat_while(|c| c.is_ascii_alphabetic() || c == '*');
                self.eat(|c| c == '}');
                return Ok(());
            }
            "frac" | "tfrac" | "dfrac" => {
                self.emit(Kind::Fraction);
                return self.bare_arguments(2);
            }
            "lt" => Kind::Relation(Signs::NEGATIVE),
            "gt" => Kind::Relation(Signs::POSITIVE),
            "le" | "leq" => Kind::Relation(!Signs::POSITIVE),
            "ge" | "geq" => Kind::Relation(!Signs::NEGATIVE),
            "land" | "wedge" => Kind::And,
            "lor" | "vee" => Kind::Or,
            "ne" | "neq" => return Err(self.stray('≠')),
            "sqrt" if self.rest().trim_start().starts_with('[') => Kind::IndexedRadical,
            "sqrt" => {
                self.emit(Kind::Name(Name::Function(Function::Sqrt)));
                return self.bare_arguments(1);
            }
            "" => return Err(self.stray('\\')),
            word => {
                let start = self.span.start + 1;
                let name = self.names.get(word);
                Kind::Name(
                    name.ok_or_else(|| self.names.unknown(self.text, Span { start, ..self.span }))?,
                )
            }
        };
        self.emit(kind);
        Ok(())
    }

    fn stray(&self, c: char) -> Fault {
        let is_digit = |c: char| c.is_ascii_digit();
        let between_digits =
            self.text[..self.span.start].ends_with(is_digit) && self.rest().starts_with(is_digit);
        let unexpected = format!("unexpected `{}`", c.escape_debug());
        let (message, help) = match c {
            '≠' => (
                "a condition compares by < <= > >=",
                "for `a != b`, write `a < b | a > b`",
            ),
            ',' if between_digits && self.is_after_a_function() => (
                "a comma cannot be part of a number, and this function takes one argument",
                "write decimals with a point, and a logarithm to the base `b` as `log(a)/log(b)`",
            ),
            ',' if between_digits => (
                "a comma cannot be part of a number",
                "write decimals with a point, and thousands with no separator",
            ),
            ',' | ';' => (
                &*unexpected,
                "a formula is one equation, and only `min`, `max`, `pow`, `chebyshev` and `root` take two arguments",
            ),
            '\\' => (&*unexpected, "for division, write `/`"),
            _ => (&*unexpected, "the operators are + - * / ^"),
        };
        self.span.fault(message).help(help)
    }
}
