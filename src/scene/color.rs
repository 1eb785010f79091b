//! Colours: written in sRGB, as every colour picker gives them, and computed with in linear light.

use std::fmt;

use glam::Vec3A;
use serde::de::{Deserialize, Deserializer, Error, SeqAccess, Unexpected, Visitor};

/// Red, green and blue in sRGB, each from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Color(pub [f32; 3]);

impl Color {
    pub const WHITE: Self = Self([1.0; 3]);

    /// The colour `0xrrggbb`.
    pub const fn hex(digits: u32) -> Self {
        let [_, r, g, b] = digits.to_be_bytes();
        Self([r as f32 / 255.0, g as f32 / 255.0, b as f32 / 255.0])
    }

    /// Reads `#rrggbb` or `#rgb`.
    pub fn parse(text: &str) -> Result<Self, serde::de::value::Error> {
        ColorVisitor.visit_str(text)
    }

    /// Red, green and blue, each to the nearest of 256 levels.
    pub fn bytes(self) -> [u8; 3] {
        self.0.map(|channel| (channel * 255.0).round() as u8)
    }

    /// The colour in linear light.
    pub fn linear(self) -> Vec3A {
        self.0.map(linear_from_srgb).into()
    }
}

/// As a scene file has it: in hexadecimal, if that loses nothing.
impl fmt::Display for Color {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [r, g, b] = self.bytes().map(u32::from);
        let digits = r << 16 | g << 8 | b;
        match Self::hex(digits) == *self {
            true => write!(f, "\"#{digits:06x}\""),
            false => write!(f, "{:?}", <(f32, f32, f32)>::from(self.0)),
        }
    }
}

/// What shows where a ray meets nothing.
pub(super) enum Background {
    Solid(Color),
    Transparent,
}

impl<'de> Deserialize<'de> for Background {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(BackgroundVisitor)
    }
}

struct BackgroundVisitor;

impl<'de> Visitor<'de> for BackgroundVisitor {
    type Value = Background;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("\"transparent\" in quotes, or ")?;
        ColorVisitor.expecting(f)
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Background, E> {
        match text {
            "transparent" => Ok(Background::Transparent),
            _ => ColorVisitor.visit_str(text).map(Background::Solid),
        }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, seq: A) -> Result<Background, A::Error> {
        ColorVisitor.visit_seq(seq).map(Background::Solid)
    }
}

/// The sRGB transfer function, from a stored value to light.
pub(crate) fn linear_from_srgb(value: f32) -> f32 {
    if value <= 0.04045 {
        value / 12.92
    } else {
        ((value + 0.055) / 1.055).powf(2.4)
    }
}

impl<'de> Deserialize<'de> for Color {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ColorVisitor)
    }
}

struct ColorVisitor;

impl<'de> Visitor<'de> for ColorVisitor {
    type Value = Color;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a color, as \"#rrggbb\" or as (r, g, b) from 0 to 1")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Color, E> {
        let digits: Option<Vec<u32>> = text
            .strip_prefix('#')
            .and_then(|digits| digits.chars().map(|digit| digit.to_digit(16)).collect());
        match digits.as_deref() {
            Some(&[r, g, b]) => Ok(Color::hex((r << 16 | g << 8 | b) * 0x11)),
            Some(six @ [_, _, _, _, _, _]) => Ok(Color::hex(six.iter().fold(0, |n, d| n << 4 | d))),
            _ => Err(E::invalid_value(Unexpected::Str(text), &self)),
        }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut seq: A) -> Result<Color, A::Error> {
        let mut channels = Vec::new();
        while let Some(channel) = seq.next_element::<f32>()? {
            if !(0.0..=1.0).contains(&channel) {
                return Err(Error::invalid_value(
                    Unexpected::Other(&channel.to_string()),
                    &self,
                ));
            }
            channels.push(channel);
        }
        let count = channels.len();
        channels
            .try_into()
            .map(Color)
            .map_err(|_| Error::invalid_length(count, &self))
    }
}

#[cfg(test)]
mod tests {
    use super::Color;

    #[test]
    fn each_spelling_gives_the_same_color() {
        for text in ["\"#ff3300\"", "\"#F30\"", "(1, 0.2, 0)"] {
            assert_eq!(ron::from_str(text), Ok(Color::hex(0xff3300)), "{text}");
        }
    }

    #[test]
    fn what_is_no_color_is_refused() {
        for text in [
            "\"red\"",
            "\"#ff33\"",
            "\"#+f3300\"",
            "(255, 0, 0)",
            "(1, 0)",
            "(NaN, 0, 0)",
        ] {
            assert!(ron::from_str::<Color>(text).is_err(), "{text}");
        }
    }
}
