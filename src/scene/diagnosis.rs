//! RON's errors, reworded for someone who writes a scene by hand.

use ron::error::{Error, Position, SpannedError};

use super::MAX_SIDE;

/// How many characters of a long line are shown on each side of the place.
const CONTEXT: usize = 50;

/// The place, the cause, the likely fix, and the line with a mark under the place.
pub(super) fn describe(name: &str, text: &str, error: &SpannedError) -> String {
    let place = match error.code {
        Error::NoSuchStructField { ref found, .. }
        | Error::NoSuchEnumVariant { ref found, .. }
        | Error::ExpectedDifferentStructName { ref found, .. } => Position {
            col: error
                .span
                .end
                .col
                .saturating_sub(found.chars().count())
                .max(1),
            ..error.span.end
        },
        _ => error.span.end,
    };
    let line = text.lines().nth(place.line - 1).unwrap_or_default();
    let mut message = format!("{name}:{place}: {}", cause(&error.code, line));
    if !line.trim().is_empty() {
        let start = place.col.saturating_sub(CONTEXT + 1);
        let shown: String = line.chars().skip(start).take(2 * CONTEXT).collect();
        let shown = shown.replace(char::is_control, " ");
        message += &format!("\n    {shown}\n    {:>1$}", '^', place.col - start);
    }
    message
}

fn cause(error: &Error, line: &str) -> String {
    match error {
        Error::NoSuchStructField {
            expected, found, ..
        } => {
            format!("unknown field `{found}`; {}", suggestion(found, expected))
        }
        Error::NoSuchEnumVariant {
            expected, found, ..
        } => {
            format!("unknown name `{found}`; {}", suggestion(found, expected))
        }
        Error::MissingStructField { field, .. } => format!("the field `{field}` is missing"),
        Error::DuplicateStructField { field, .. } => format!("the field `{field}` is given twice"),
        Error::ExpectedNamedStructLike("Scene")
        | Error::ExpectedDifferentStructName {
            expected: "Scene", ..
        } => "expected a scene, such as Scene(surfaces: [Surface(equation: \"x^2 + y^2 = z\")])"
            .into(),
        Error::Eof => "the file ends too soon; is a closing bracket missing?".into(),
        Error::ExpectedStringEnd => "a string has no closing quote".into(),
        Error::ExceededRecursionLimit => "brackets are nested too deeply".into(),
        _ if line.contains(['“', '”']) => {
            "strings take straight quotes (\"), not curly ones".into()
        }
        Error::UnexpectedChar(_) if line.contains('/') => {
            "a fraction needs quotes, as in \"1/3\", and only a parameter or a bound can be one"
                .into()
        }
        Error::InvalidEscape(_) => "a backslash has no meaning here; formulas are not LaTeX".into(),
        Error::IntegerOutOfBounds => format!("expected a whole number from 1 to {MAX_SIDE}"),
        Error::ExpectedString => "expected a string in double quotes".into(),
        Error::ExpectedFloat => "expected a number".into(),
        Error::ExpectedComma => "expected a comma or a closing bracket".into(),
        _ => {
            let mut message = error.to_string();
            if let Some(initial) = message.get_mut(..1) {
                initial.make_ascii_lowercase();
            }
            message
        }
    }
}

/// Offers the name that `found` is nearest to, or all of them if it is near none.
pub(super) fn suggestion(found: &str, names: &[&str]) -> String {
    let likeness = |name: &str| strsim::jaro(&found.to_lowercase(), &name.to_lowercase());
    match names
        .iter()
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
    {
        Some(name) if likeness(name) > 0.75 || names.len() == 1 => {
            format!("did you mean `{name}`?")
        }
        _ => format!("expected one of `{}`", names.join("`, `")),
    }
}
