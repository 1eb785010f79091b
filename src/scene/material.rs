//! How each side of a surface answers light.

use std::f32::consts::TAU;

use super::{Color, Shading};
use crate::Surface;

/// A matte colour under a clear gloss.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Material {
    pub color: Color,
    /// How much of the light from lamps the matte colour returns.
    pub diffuse: f32,
    /// The strength of highlights.
    pub specular: f32,
    /// Their tightness: the Phong exponent.
    pub shininess: f32,
    /// The share of what lies behind that it hides.
    pub opacity: f32,
}

/// The materials of one surface. The front is the side on which its formula is positive.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sides {
    pub front: Material,
    pub back: Material,
}

/// Front and back colours, far apart in hue. A scene's surfaces take them in turn.
const PALETTE: [[u32; 2]; 4] = [
    [0xf7a035, 0x2f9fb5],
    [0x5b8fe8, 0xf0d9a8],
    [0xe0524d, 0x9fd0c0],
    [0x6fbf73, 0xa77bd6],
];

impl Sides {
    /// Those of the surface with this index. A solid looks the same from within.
    pub fn by_default((index, surface): (usize, &Surface)) -> Self {
        let Self { front, back } = Self::from_palette(index);
        let back = if surface.is_solid() { front } else { back };
        Self { front, back }
    }

    /// Those of one of a model's many materials or cells. Hues are a golden angle apart.
    pub fn of_a_cell(rank: usize) -> Self {
        let hue = (0.08 + rank as f64 * 0.381_966).fract() as f32;
        let (level, chroma) = [(0.66, 0.3), (0.56, 0.26), (0.76, 0.2)][rank % 3];
        let channel = |turn: f32| level + chroma * (TAU * (hue - turn / 3.0)).cos();
        let front = Material {
            color: Color([0.0, 1.0, 2.0].map(channel)),
            specular: 0.2,
            ..Self::from_palette(0).front
        };
        Self { front, back: front }
    }

    pub(super) fn from_palette(index: usize) -> Self {
        let [front, back] = PALETTE[index % PALETTE.len()].map(|digits| Material {
            color: Color::hex(digits),
            diffuse: 1.0,
            opacity: 1.0,
            specular: 0.45,
            shininess: 50.0,
        });
        Self { front, back }
    }
}

impl Material {
    /// SURFER's files need wider ranges than make sense in linear light.
    pub fn check(&self, shading: Shading) -> Result<(), String> {
        let (strength, tightness) = match shading {
            Shading::Linear => ([0.0, 1.0], [1.0, 10_000.0]),
            Shading::Surfer => ([0.0, 1000.0], [0.0, f32::MAX]),
        };
        for (name, value, [least, most]) in [
            ("diffuse", self.diffuse, strength),
            ("specular", self.specular, strength),
            ("shininess", self.shininess, tightness),
            ("opacity", self.opacity, [0.0, 1.0]),
        ] {
            if !(least..=most).contains(&value) {
                return Err(format!(
                    "`{name}` must be from {least} to {most}, not {value}"
                ));
            }
        }
        Ok(())
    }
}
