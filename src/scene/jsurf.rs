//! SURFER's `.jsurf` files, read into an ordinary scene.
//!
//! SURFER moves the surface in front of a fixed camera, and cuts it to the unit ball on the way.
//! Here the surface stays as its formula has it, and the camera, the ball and the lights are taken
//! into its space instead. `docs/surfer.md` lists the keys.

use std::collections::HashMap;

use glam::{DAffine3, DMat2, DMat3, DMat4, DVec2, DVec3, DVec4};
use indexmap::IndexSet;

use super::parameters::{Equation, Overrides, Parameters};
use super::properties::{self, Entry};
use super::{
    Camera, Color, Frame, Light, Material, Pixels, Projection, Scene, Shading, Sides, axes,
};
use crate::{Bounds, Error, formula};

const EQUATION: &str = "surface_equation";
const LIGHTS: usize = 8;

/// How far from a rotation and a uniform scaling a matrix may be, and still keep a ball round.
/// SURFER's own rotations drift by about 3e-5.
const DRIFT: f64 = 1e-3;

/// Whether the text gives a surface as SURFER does.
pub(super) fn is_recognised(text: &str) -> bool {
    (text.split(['\n', '\r'])).any(|line| properties::key(line) == EQUATION)
}

/// The scene that `text` describes. Messages call the file `name`.
pub(super) fn read(name: &str, text: &str, overrides: &mut Overrides) -> Result<Scene, Error> {
    let entries =
        properties::read(text).map_err(|cause| Error::Scene(format!("{name}: {cause}")))?;
    let file = File { name, entries };
    let mut equation = file.equation()?;
    let (to_surface, center, radius) = file.placement()?;
    let bounds = Bounds::Ball {
        center: center.into(),
        radius,
    };
    equation.bounds =
        Some((bounds.try_into()).map_err(|error| file.refuse("surface_transform_matrix", error))?);
    let surface =
        (overrides.surface(&mut equation)).map_err(|error| file.refuse(EQUATION, error))?;

    let (camera, axes) = file.camera(to_surface, center, radius)?;
    Ok(Scene {
        equations: vec![equation],
        materials: vec![Sides {
            front: file.material("front")?,
            back: file.material("back")?,
        }],
        camera,
        lights: file.lights(to_surface.matrix3, axes)?,
        background: (file.color("background_color")?)
            .ok_or_else(|| file.refuse("background_color", "the key is missing"))?,
        shading: Shading::Surfer,
        ..Scene::from(surface)
    })
}

struct File<'a> {
    name: &'a str,
    entries: HashMap<String, Entry>,
}

impl File<'_> {
    fn equation(&self) -> Result<Equation, Error> {
        let text = (self.text(EQUATION))
            .ok_or_else(|| self.refuse(EQUATION, "the key is missing, so there is no surface"))?;
        let mut parameters = Parameters::default();
        // A parameter that the formula does not name is not even looked at.
        let readable = &text[..text.floor_char_boundary(formula::MAX_LENGTH)];
        let words = readable.split(|c: char| !c.is_alphanumeric() && c != '_');
        for word in words.collect::<IndexSet<_>>() {
            let key = format!("surface_parameter_{word}");
            if !matches!(word, "" | "x" | "y" | "z")
                && let Some([value]) = self.numbers::<f32, 1>(&key)?
            {
                // Every digit of the `f32` that SURFER holds: the least has 149 decimal places.
                let digits = format!("{value:.149}");
                parameters.set(word, digits.trim_end_matches('0').trim_end_matches('.'));
            }
        }
        Ok(Equation::new(text, parameters))
    }

    /// The map from the camera's space to the surface's, and the centre and radius of the cut.
    fn placement(&self) -> Result<(DAffine3, DVec3, f64), Error> {
        // SURFER 2 saves the view twice. A malformed rotation or scale counts as none.
        let rotation = match self.text("rotation_matrix") {
            Some(_) => self.matrix("rotation_matrix").unwrap_or_default(),
            None => self.matrix("transform_matrix")?,
        };
        let (key, scaling) = match self.text("scale_factor") {
            Some(_) => {
                let scale = 10_f64.powf(self.number("scale_factor", 0.0).unwrap_or(0.0));
                ("scale_factor", DAffine3::from_scale(DVec3::splat(scale)))
            }
            None => (
                "surface_transform_matrix",
                self.matrix("surface_transform_matrix")?,
            ),
        };
        let radius = scaling.matrix3.x_axis.length();
        if !(1e-100..=1e100).contains(&radius) {
            return Err(self.refuse(key, "the radius shown must be from 1e-100 to 1e100"));
        }
        let turn = scaling.matrix3 / radius;
        if !(turn.transpose() * turn).abs_diff_eq(DMat3::IDENTITY, DRIFT) {
            return Err(self.refuse(key, "it must scale all axes alike, to cut to a ball"));
        }
        let to_surface = scaling * rotation * self.matrix("camera_transform")?.inverse();
        Ok((to_surface, scaling.translation, radius))
    }

    /// The camera, and its forward, right and up axes.
    fn camera(
        &self,
        to_surface: DAffine3,
        center: DVec3,
        radius: f64,
    ) -> Result<(Camera, [DVec3; 3]), Error> {
        let refuse = |cause| {
            let name = self.name;
            Error::Scene(format!(
                "{name}: the `camera_` keys and matrices make no view: {cause}"
            ))
        };
        let DMat3 {
            x_axis,
            y_axis,
            z_axis,
        } = to_surface.matrix3;
        let (position, scale) = (to_surface.translation, z_axis.length());
        let ahead = -z_axis / scale;
        let distance = (center - position).dot(ahead);
        let look_at = position + ahead * distance.max(radius);
        let up = Some((y_axis / scale).into());
        let axes = axes(look_at - position, up).map_err(refuse)?;

        let in_window = |axis: DVec3| DVec2::new(axis.dot(axes[1]), axis.dot(axes[2])) / scale;
        let stretch = DMat2::from_cols(in_window(x_axis), in_window(y_axis));
        let projection = match self.text("camera_type") {
            None | Some("ORTHOGRAPHIC_CAMERA") => Projection::Orthographic {
                height: Some(scale * self.number("camera_height", 2.0)?),
            },
            Some("PERSPECTIVE_CAMERA") => Projection::Perspective {
                fov: Some(self.number("camera_fov_y", 60.0)?),
            },
            Some(_) => {
                let cause = "expected ORTHOGRAPHIC_CAMERA or PERSPECTIVE_CAMERA";
                return Err(self.refuse("camera_type", cause));
            }
        };
        let camera = Camera {
            position: Some(position.into()),
            from: None,
            look_at: Some(look_at.into()),
            up,
            projection,
            pixels: Pixels::EdgeToEdge,
            stretch: (stretch != DMat2::IDENTITY).then(|| stretch.to_cols_array_2d()),
        };
        camera.check().map_err(refuse)?;
        Ok((camera, axes))
    }

    fn material(&self, side: &str) -> Result<Material, Error> {
        let key = |name| format!("{side}_material_{name}");
        Ok(Material {
            color: self.color(&key("color"))?.unwrap_or(Color([0.5; 3])),
            diffuse: self.strength(&key("diffuse_intensity"), 0.23232)?,
            specular: self.strength(&key("specular_intensity"), 0.9)?,
            shininess: self.strength(&key("shininess"), 1.0)?,
            opacity: 1.0,
        })
    }

    /// The lights that are on. They move with the camera, as in SURFER.
    fn lights(
        &self,
        to_surface: DMat3,
        [forward, right, up]: [DVec3; 3],
    ) -> Result<Vec<Light>, Error> {
        // SURFER gives both sides the ambient intensity of the front.
        let mut lights = vec![Light::Ambient {
            color: Color::WHITE,
            intensity: self.strength("front_material_ambient_intensity", 0.1)?,
        }];
        for index in 0..LIGHTS {
            let key = |name| format!("light_{name}_{index}");
            match self.text(&key("status")) {
                Some("ON") => {}
                Some("OFF") | None => continue,
                Some(_) => return Err(self.refuse(&key("status"), "expected ON or OFF")),
            }
            let offset =
                to_surface * DVec3::from(self.numbers(&key("position"))?.unwrap_or_default());
            let light = Light::Point {
                at: [right, up, -forward].map(|axis| axis.dot(offset)),
                frame: Frame::Camera,
                color: self.color(&key("color"))?.unwrap_or(Color::WHITE),
                intensity: self.strength(&key("intensity"), 1.0)?,
                shadows: true,
            };
            light
                .check()
                .map_err(|cause| self.refuse(&key("status"), cause))?;
            lights.push(light);
        }
        Ok(lights)
    }

    fn text(&self, key: &str) -> Option<&str> {
        Some(self.entries.get(key)?.value.trim())
    }

    fn numbers<T, const N: usize>(&self, key: &str) -> Result<Option<[T; N]>, Error>
    where
        T: std::str::FromStr + Into<f64> + Copy,
    {
        let Some(text) = self.text(key) else {
            return Ok(None);
        };
        let number = |word: &str| word.parse::<T>().ok().filter(|&x| x.into().is_finite());
        let numbers: Option<Vec<T>> = text.split_whitespace().map(number).collect();
        match numbers.and_then(|numbers| numbers.try_into().ok()) {
            Some(numbers) => Ok(Some(numbers)),
            None if N == 1 => Err(self.refuse(key, "expected a number, such as 0.5")),
            None => Err(self.refuse(key, format!("expected {N} numbers, with blanks between"))),
        }
    }

    fn number(&self, key: &str, default: f64) -> Result<f64, Error> {
        Ok(self.numbers(key)?.map_or(default, |[number]| number))
    }

    fn strength(&self, key: &str, default: f32) -> Result<f32, Error> {
        match self.numbers(key)?.unwrap_or([default]) {
            [strength @ 0.0..=1000.0] => Ok(strength),
            [strength @ 0.0..=f32::MAX] if key.ends_with("shininess") => Ok(strength),
            _ => Err(self.refuse(key, "expected a number from 0 to 1000")),
        }
    }

    fn color(&self, key: &str) -> Result<Option<Color>, Error> {
        match self.numbers(key)? {
            Some(channels) if channels.iter().any(|x| !(0.0..=1.0).contains(x)) => {
                Err(self.refuse(key, "red, green and blue must each be from 0 to 1"))
            }
            channels => Ok(channels.map(Color)),
        }
    }

    fn matrix(&self, key: &str) -> Result<DAffine3, Error> {
        let Some(rows) = self.numbers(key)? else {
            return Ok(DAffine3::IDENTITY);
        };
        let matrix = DMat4::from_cols_array(&rows).transpose();
        match matrix.row(3) == DVec4::W && matrix.determinant().is_normal() {
            true => Ok(DAffine3::from_mat4(matrix)),
            false => Err(self.refuse(key, "it must have an inverse, and end in 0 0 0 1")),
        }
    }

    fn refuse(&self, key: &str, cause: impl std::fmt::Display) -> Error {
        let line = self
            .entries
            .get(key)
            .map(|entry| format!(":{}", entry.line));
        Error::Scene(format!(
            "{}{}: `{key}`: {cause}",
            self.name,
            line.unwrap_or_default()
        ))
    }
}
