//! What to draw: surfaces, their materials, a camera and lights.
//!
//! A scene holds what its author said and no more. What was left out, such as bounds or the
//! camera's place, stays open here, and the renderer chooses it.

mod camera;
mod color;
mod cuts;
mod diagnosis;
mod file;
mod jsurf;
mod light;
mod loci;
mod material;
mod parameters;
mod properties;
mod viewpoint;
mod writer;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::{Arc, OnceLock};

pub(crate) use camera::{Camera, MAX_LENGTH, Pixels, Projection, axes};
pub(crate) use color::{Color, linear_from_srgb};
pub(crate) use light::{Frame, Light, Occlusion, Shading};
pub(crate) use material::{Material, Sides};
pub use viewpoint::Viewpoint;

use crate::surface::Reach;
use crate::text::{decoded, with_line_feeds};
use crate::{Bounds, Error, ExactBounds, Surface};
use parameters::{Equation, Overrides, Parameters};

/// The most pixels on a side of a picture.
const MAX_SIDE: u32 = 16_384;

/// The version of the scene files that are written.
const VERSION: u32 = 2;

/// The longest scene file, in MiB.
const MAX_FILE_MIB: u64 = 64;

/// Surfaces, and how to picture them.
///
/// ```
/// let text = r#"Scene(
///     surfaces: [Surface(equation: "x^2 + y^2 + z^2 = r^2", parameters: {"r": 1})],
/// )"#;
/// let scene = quadray::Scene::parse(text, &[("r", "sqrt(2)")])?;
/// assert_eq!(scene.surfaces()[0].degree(), 2);
/// # Ok::<(), quadray::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scene {
    surfaces: Vec<Surface>,
    /// One for each surface, or none if the scene was made from a [`Surface`].
    equations: Vec<Equation>,
    /// For each surface, what pictures cut it to in place of bounds, if that is not left open.
    cuts: Vec<Option<ExactBounds>>,
    /// See [`Scene::confined`]. Clones share them, so that a moved camera prepares nothing again.
    confined: Arc<OnceLock<Vec<(Surface, Reach)>>>,
    /// See [`Scene::locus`]. Clones share these too.
    loci: Arc<loci::Loci>,
    /// One for each surface.
    pub(crate) materials: Vec<Sides>,
    pub(crate) camera: Camera,
    pub(crate) lights: Vec<Light>,
    pub(crate) shading: Shading,
    pub(crate) shadows: bool,
    pub(crate) occlusion: Option<Occlusion>,
    pub(crate) background: Color,
    pub(crate) has_transparent_background: bool,
    size: [u32; 2],
}

impl Scene {
    /// Reads a scene file, one of SURFER's, or a `.txt` file that holds a formula, in UTF-8, UTF-16 or Windows-1252. See
    /// [`Scene::parse`] for `parameters`.
    ///
    /// # Errors
    /// If the file cannot be read or is over 64 MiB, and as [`Scene::parse`].
    pub fn open(path: impl AsRef<Path>, parameters: &[(&str, &str)]) -> Result<Self, Error> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let refuse = |cause| Error::Scene(format!("cannot read {name}: {cause}"));

        let limit = MAX_FILE_MIB << 20;
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(limit + 1).read_to_end(&mut bytes))
            .map_err(|error| refuse(error.to_string()))?;
        if bytes.len() as u64 > limit {
            return Err(refuse(format!(
                "it is over the limit of {MAX_FILE_MIB} MiB"
            )));
        }
        let text = decoded(&bytes[..])
            .and_then(io::read_to_string)
            .map_err(|error| refuse(error.to_string()))?;
        if text.contains('\0') {
            let cause = "it is not text in UTF-8, UTF-16 or Windows-1252, as a scene file is";
            return Err(refuse(cause.into()));
        }
        let text = with_line_feeds(&text);
        let ends_in =
            |wanted| (path.extension()).is_some_and(|own| own.eq_ignore_ascii_case(wanted));
        if ends_in("jsurf") {
            jsurf::read(&name, &text, parameters)
        } else if ends_in("txt") && !text.contains("surfaces") && !jsurf::is_recognised(&text) {
            let scene = Self::from_formula(&without_comments(&text), None, parameters);
            scene.map_err(|error| Error::Scene(format!("{name}: {error}")))
        } else {
            Self::read(&name, &text, parameters)
        }
    }

    /// Reads the text of a scene file, or of one of SURFER's.
    ///
    /// `parameters` are names with constant expressions. They replace the file's values in every
    /// surface.
    ///
    /// # Errors
    /// If the text is not a scene, or no surface uses one of the `parameters`.
    pub fn parse(text: &str, parameters: &[(&str, &str)]) -> Result<Self, Error> {
        Self::read("scene", text, parameters)
    }

    /// The scene of one formula, framed and lit by default.
    ///
    /// # Errors
    /// As [`Surface::with_parameters`] and [`Surface::within`], and if the formula does not use one
    /// of the `parameters`.
    pub fn from_formula(
        formula: &str,
        bounds: Option<Bounds>,
        parameters: &[(&str, &str)],
    ) -> Result<Self, Error> {
        let mut overrides = Overrides::new(parameters);
        let mut equation = Equation::new(formula, Parameters::default());
        let surface =
            overrides.surface(&mut equation, bounds.map(TryInto::try_into).transpose()?)?;
        overrides.finish().map_err(Error::Scene)?;
        Ok(Self {
            equations: vec![equation],
            ..surface.into()
        })
    }

    /// The scene of these surfaces, framed, coloured and lit by default.
    ///
    /// # Errors
    /// If there are none.
    pub fn from_surfaces(surfaces: impl IntoIterator<Item = Surface>) -> Result<Self, Error> {
        let surfaces = Vec::from_iter(surfaces);
        match surfaces.is_empty() {
            true => Err(Error::Scene("a scene needs at least one surface".into())),
            false => Ok(Self::of(surfaces)),
        }
    }

    /// The text of a scene file that reads back as this very scene.
    ///
    /// # Errors
    /// If the scene was made from a [`Surface`], which keeps no formula.
    pub fn to_ron(&self) -> Result<String, Error> {
        match self.equations.is_empty() {
            true => Err(Error::Scene("the scene has no formula to write".into())),
            false => Ok(writer::Ron(self).to_string()),
        }
    }

    /// The parameters that the formulas depend on, by name, each rounded to the nearest `f64`. If
    /// surfaces disagree on one, the first counts.
    pub fn parameters(&self) -> Vec<(&str, f64)> {
        let values = self.equations.iter().flat_map(|equation| &equation.values);
        let mut values = Vec::from_iter(values.map(|(name, value)| (&**name, *value)));
        values.sort_by_key(|&(name, _)| name);
        values.dedup_by_key(|&mut (name, _)| name);
        values
    }

    /// The same scene with these parameters, which are as for [`Scene::parse`].
    ///
    /// # Errors
    /// If no surface uses one of them, or a formula makes no surface with them.
    pub fn with_parameters(mut self, parameters: &[(&str, &str)]) -> Result<Self, Error> {
        if parameters.is_empty() {
            return Ok(self);
        }
        let mut overrides = Overrides::new(parameters);
        for (surface, equation) in self.surfaces.iter_mut().zip(&mut self.equations) {
            *surface = overrides.surface(equation, surface.exact_bounds().cloned())?;
        }
        overrides.finish().map_err(Error::Scene)?;
        Ok(Self {
            confined: Arc::default(),
            loci: Arc::default(),
            ..self
        })
    }

    /// The same scene, with each surface cut to these bounds in place of any that it had.
    #[must_use]
    pub fn within(self, bounds: &ExactBounds) -> Self {
        let cut = |surface: &Surface| surface.within_exactly(bounds.clone());
        Self {
            surfaces: self.surfaces.iter().map(cut).collect(),
            cuts: vec![None; self.surfaces.len()],
            confined: Arc::default(),
            loci: Arc::default(),
            ..self
        }
    }

    /// The same scene, seen from there. A surface that its pictures cut stays cut as it was.
    #[must_use]
    pub fn with_viewpoint(self, viewpoint: Viewpoint) -> Self {
        Self {
            camera: viewpoint.camera(),
            cuts: self.settled_cuts(),
            ..self
        }
    }

    /// The same scene, with or without shadows.
    #[must_use]
    pub fn with_shadows(self, shadows: bool) -> Self {
        Self { shadows, ..self }
    }

    /// The same scene, with or without ambient occlusion. If it had that, its settings stay.
    #[must_use]
    pub fn with_occlusion(self, occlusion: bool) -> Self {
        let occlusion = occlusion.then(|| self.occlusion.unwrap_or_default());
        Self { occlusion, ..self }
    }

    /// The same scene, on a transparent background or on its background colour.
    #[must_use]
    pub fn with_transparent_background(self, has_transparent_background: bool) -> Self {
        Self {
            has_transparent_background,
            ..self
        }
    }

    /// The surfaces in the order given, with only the bounds that were given.
    pub fn surfaces(&self) -> &[Surface] {
        &self.surfaces
    }

    /// The picture's width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The same scene with another width and height, each from 1 to 16384 pixels.
    ///
    /// # Errors
    /// If a side is outside that range.
    pub fn with_size(self, size: [u32; 2]) -> Result<Self, Error> {
        let [width, height] = size;
        if width == 0 || height == 0 {
            Err(Error::Scene(format!(
                "the size {width}x{height} has no pixels"
            )))
        } else if width.max(height) > MAX_SIDE {
            Err(Error::Scene(format!(
                "the size {width}x{height} is over the limit of {MAX_SIDE} pixels a side"
            )))
        } else {
            Ok(Self { size, ..self })
        }
    }

    fn read(name: &str, text: &str, parameters: &[(&str, &str)]) -> Result<Self, Error> {
        let text = text.trim_start_matches('\u{feff}');
        match jsurf::is_recognised(text) {
            true => jsurf::read(name, text, parameters),
            false => file::read(name, text, parameters),
        }
    }

    /// A scene with every choice left at its default.
    fn of(surfaces: Vec<Surface>) -> Self {
        Self {
            materials: (0..surfaces.len()).map(Sides::from_palette).collect(),
            cuts: vec![None; surfaces.len()],
            surfaces,
            equations: Vec::new(),
            confined: Arc::default(),
            loci: Arc::default(),
            camera: Camera::default(),
            lights: Light::STUDIO.to_vec(),
            shading: Shading::default(),
            shadows: false,
            occlusion: None,
            background: Color::hex(0x161a23),
            has_transparent_background: false,
            size: [1024; 2],
        }
    }
}

/// With each line that is a comment left blank.
fn without_comments(text: &str) -> String {
    let is_comment = |line: &str| {
        let is_marked = ["#", "%", "//"].iter().any(|mark| line.starts_with(mark));
        is_marked && !line.starts_with("#declare")
    };
    let lines = text.lines().map(|line| {
        if is_comment(line.trim_start()) {
            ""
        } else {
            line
        }
    });
    Vec::from_iter(lines).join("\n")
}

/// The surface alone, framed and lit by default.
impl From<Surface> for Scene {
    fn from(surface: Surface) -> Self {
        Self::of(vec![surface])
    }
}
