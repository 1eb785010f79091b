//! The elements of a model's `<geometry>`, each with its fields and their lines.

use std::fmt::Display;
use std::str::FromStr;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

/// Why a model is refused, and the byte of its text that is to blame.
pub(super) struct Fault {
    pub offset: usize,
    pub cause: String,
}

/// A cell, a surface, a lattice or the like.
pub(super) struct Element {
    pub tag: String,
    offset: usize,
    /// Its attributes and its children alike: the name, the text, and where that starts.
    fields: Vec<(String, String, usize)>,
}

/// The children of `<geometry>`, which is the root or a child of `<model>`.
pub(super) fn geometry(text: &str) -> Result<Vec<Element>, Fault> {
    let (mut reader, mut elements) = (Reader::from_str(text), Vec::<Element>::new());
    reader.config_mut().expand_empty_elements = true;
    // The depth inside `<geometry>`, once that has been seen, and whether it is still open.
    let (mut open, mut inside, mut is_found) = (Vec::<String>::new(), None, false);
    loop {
        let offset = reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|error| Fault {
            offset: reader.error_position() as usize,
            cause: format!("this is not well-formed XML: {error}"),
        })?;
        let depth = inside.map(|start: usize| open.len() - start);
        let mut append = |more: &str| {
            let field = elements
                .last_mut()
                .and_then(|element| element.fields.last_mut());
            field
                .filter(|_| depth == Some(2))
                .map(|field| field.1 += more)
        };
        match event {
            Event::Start(start) => {
                let tag = start.name().0.to_owned();
                match (depth, elements.last_mut()) {
                    (Some(0), _) => elements.push(Element::new(&start, offset)?),
                    (Some(1), Some(element)) => {
                        element.fields.push((tag.clone(), String::new(), offset))
                    }
                    (None, _) if tag == "geometry" && !is_found && open.len() < 2 => {
                        (inside, is_found) = (Some(open.len() + 1), true);
                    }
                    _ => {}
                }
                open.push(tag);
            }
            Event::End(_) => {
                inside = inside.filter(|_| depth != Some(0));
                open.pop();
            }
            Event::Text(text) => drop(append(&text.xml10_content())),
            Event::CData(text) => drop(append(&text.xml10_content())),
            Event::GeneralRef(_) => drop(append("&")),
            Event::Eof => {
                let cause = match open.last() {
                    Some(tag) => format!("the file is cut off: <{tag}> is never closed"),
                    None if is_found => return Ok(elements),
                    None => {
                        "there is no <geometry>; give OpenMC's geometry.xml or model.xml".into()
                    }
                };
                return Err(Fault { offset, cause });
            }
            _ => {}
        }
    }
}

impl Element {
    fn new(start: &BytesStart, offset: usize) -> Result<Self, Fault> {
        let field = |attribute: Result<quick_xml::events::attributes::Attribute, _>| {
            let attribute = attribute?;
            let value = attribute.normalized_value(XmlVersion::default())?;
            Ok::<_, quick_xml::Error>((attribute.key.0.into(), value.into(), offset))
        };
        let fields = Result::from_iter(start.attributes().map(field)).map_err(|error| Fault {
            offset,
            cause: format!("this is not well-formed XML: {error}"),
        })?;
        let tag = start.name().0.into();
        Ok(Self {
            tag,
            offset,
            fields,
        })
    }

    /// Blames a field, or the element if it has no such field.
    pub fn fault(&self, field: &str, cause: impl Display) -> Fault {
        let own = self.fields.iter().find(|(name, ..)| name == field);
        let id = self
            .text("id")
            .filter(|id| id.len() < 12)
            .map(|id| format!(" {id}"));
        Fault {
            offset: own.map_or(self.offset, |field| field.2),
            cause: format!("{}{}: {cause}", self.tag, id.unwrap_or_default()),
        }
    }

    /// `None` if it is missing or blank.
    pub fn text(&self, field: &str) -> Option<&str> {
        let own = self.fields.iter().find(|(name, ..)| name == field)?;
        Some(own.1.trim()).filter(|text| !text.is_empty())
    }

    pub fn required(&self, field: &str) -> Result<&str, Fault> {
        (self.text(field)).ok_or_else(|| self.fault(field, format!("`{field}` is missing")))
    }

    pub fn id(&self, field: &str) -> Result<Option<u32>, Fault> {
        self.text(field)
            .map(|word| self.whole(field, word))
            .transpose()
    }

    pub fn required_id(&self, field: &str) -> Result<u32, Fault> {
        self.whole(field, self.required(field)?)
    }

    /// A word of a field, as one of OpenMC's ids or counts.
    pub fn whole(&self, field: &str, word: &str) -> Result<u32, Fault> {
        let number = i32::from_str(word)
            .ok()
            .and_then(|number| number.try_into().ok());
        number.ok_or_else(|| self.stray(field, word, "a whole number from 0 to 2147483647"))
    }

    /// A field's decimals as they are spelt, if their number is one of these.
    pub fn decimals(&self, field: &str, counts: &[usize]) -> Result<Vec<&str>, Fault> {
        let words = Vec::from_iter(self.required(field)?.split_whitespace());
        if let Some(word) = words
            .iter()
            .find(|word| !f64::from_str(word).is_ok_and(f64::is_finite))
        {
            return Err(self.stray(field, word, "a finite number"));
        } else if !counts.contains(&words.len()) {
            let counts = Vec::from_iter(counts.iter().map(usize::to_string)).join(" or ");
            let cause = format!("`{field}` needs {counts} numbers, and has {}", words.len());
            return Err(self.fault(field, cause));
        }
        Ok(words)
    }

    pub fn stray(&self, field: &str, word: &str, expected: &str) -> Fault {
        let word = &word[..word.floor_char_boundary(32)];
        self.fault(
            field,
            format!("`{field}` has `{word}`, which is not {expected}"),
        )
    }
}
