//! What the page is told: an answer, or a refusal that points at its cause.

use quadray::Error;
use serde::Serialize;
use serde_json::Value;

pub struct Answer {
    pub fields: Value,
    /// A picture's pixels, or a file's contents.
    pub bytes: Vec<u8>,
}

impl From<Value> for Answer {
    fn from(fields: Value) -> Self {
        let bytes = Vec::new();
        Self { fields, bytes }
    }
}

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Refusal {
    message: String,
    is_cancelled: bool,
    field: Option<Field>,
    /// In that field's text, counted in UTF-16 as the page counts.
    place: Option<[usize; 2]>,
    /// The word there, if a parameter of that name would give it a meaning.
    word: Option<String>,
}

/// A text that the user types.
#[derive(Clone, Copy, Serialize)]
#[serde(untagged)]
pub enum Field {
    Formula(usize),
    Named(&'static str),
}

impl Refusal {
    pub fn because(message: impl Into<String>) -> Self {
        let message = message.into();
        Self {
            message,
            ..Self::default()
        }
    }

    pub fn in_field(field: Field, text: &str, error: Error) -> Self {
        let units = |end: usize| Some(text.get(..end)?.encode_utf16().count());
        let place = match &error {
            Error::Formula(error) => error.place(),
            _ => None,
        };
        Self {
            field: Some(field),
            place: place.and_then(|place| Some([units(place.start)?, units(place.end)?])),
            word: unknown_word(text, &error).map(String::from),
            ..error.into()
        }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self {
            is_cancelled: matches!(error, Error::Cancelled),
            ..Self::because(error.to_string())
        }
    }
}

impl From<std::io::Error> for Refusal {
    fn from(error: std::io::Error) -> Self {
        Self::because(error.to_string())
    }
}

/// The word of `text` that has no meaning, if that is the error, and it is not used as a function.
pub fn unknown_word<'a>(text: &'a str, error: &Error) -> Option<&'a str> {
    let Error::Formula(error) = error else {
        return None;
    };
    let place = error.place().filter(|_| error.is_unknown_word())?;
    let (word, after) = (text.get(place.clone())?, text.get(place.end..)?);
    // `a(x + 1)` is a product.
    (!after.starts_with(['(', '[']) || word.chars().count() == 1).then_some(word)
}
