//! Refusals that point at their cause.

use std::fmt::Write;
use std::ops::Range;

/// Why a formula or a parameter was refused.
///
/// It prints as a few lines: the cause with its line and column, the text around it, a caret, and
/// the likely fix.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{report}")]
pub struct FormulaError {
    report: String,
    /// In the formula itself, and not in a parameter's value.
    span: Option<Span>,
    is_unknown_word: bool,
}

impl FormulaError {
    pub(super) fn without_place(report: String) -> Self {
        Self {
            report,
            span: None,
            is_unknown_word: false,
        }
    }

    /// The bytes of the formula that the caret marks, unless the cause lies elsewhere.
    pub fn place(&self) -> Option<Range<usize>> {
        self.span.map(|span| span.start..span.end)
    }

    /// Whether the cause is a word that has no meaning, and so could be made a parameter.
    pub fn is_unknown_word(&self) -> bool {
        self.is_unknown_word
    }
}

/// A range of bytes in a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Span {
    pub(super) start: usize,
    pub(super) end: usize,
}

impl Span {
    /// From the start of this span to the end of a later one.
    pub(super) fn to(self, Self { end, .. }: Self) -> Self {
        Self { end, ..self }
    }

    pub(super) fn of(self, text: &str) -> &str {
        &text[self.start..self.end]
    }

    /// The text, shortened to fit in a message.
    pub(super) fn quote(self, text: &str) -> String {
        abridge(self.of(text))
    }

    pub(super) fn fault(self, message: impl Into<String>) -> Fault {
        Fault(Box::new(Cause {
            span: self,
            message: message.into(),
            help: None,
            is_unknown_word: false,
        }))
    }
}

/// A refusal that has not yet been set in its text. It is boxed to keep the parser's frames small,
/// so that the deepest nesting fits a small stack even in an unoptimised build.
#[derive(Debug)]
pub(super) struct Fault(Box<Cause>);

#[derive(Debug)]
struct Cause {
    span: Span,
    message: String,
    help: Option<String>,
    is_unknown_word: bool,
}

/// The most characters that an excerpt shows before the caret, and from it on.
const CONTEXT: usize = 36;

impl Fault {
    pub(super) fn of_an_unknown_word(mut self) -> Self {
        self.0.is_unknown_word = true;
        self
    }

    pub(super) fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Sets the fault in the formula's text, or in that of a parameter's value.
    pub(super) fn locate(self, parameter: Option<&str>, text: &str) -> FormulaError {
        let Cause {
            span,
            message,
            help,
            is_unknown_word,
        } = *self.0;
        let (before, after) = text.split_at(span.start);
        let line = before.matches('\n').count() + 1;
        let before = before.rsplit('\n').next().unwrap_or_default();
        let after = after.lines().next().unwrap_or_default();
        let column = before.chars().count() + 1;

        let lead: String = match column.checked_sub(CONTEXT + 2) {
            Some(hidden) => "…".chars().chain(before.chars().skip(hidden + 1)).collect(),
            None => before.into(),
        };
        let rest = abridge(after);
        let marked = span.of(text).chars().take(rest.chars().count());
        let indent = " ".repeat(lead.chars().count());
        let carets = "^".repeat(marked.count().max(1));
        let excerpt = (lead + &rest).replace(char::is_control, " ");

        let mut report = match parameter {
            Some(name) => format!("parameter `{}`", abridge(name)),
            None => "formula".into(),
        };
        let _ = write!(report, ", line {line}, column {column}: {message}");
        let _ = write!(report, "\n    {excerpt}\n    {indent}{carets}");
        if let Some(help) = help {
            let _ = write!(report, "\n  help: {help}");
        }
        FormulaError {
            report,
            span: parameter.is_none().then_some(span),
            is_unknown_word,
        }
    }
}

/// The start of a text, on one line.
pub(super) fn abridge(text: &str) -> String {
    let kept = match text.char_indices().nth(CONTEXT) {
        Some((cut, _)) => [&text[..cut], "…"].concat(),
        None => text.into(),
    };
    kept.replace(char::is_control, " ")
}
