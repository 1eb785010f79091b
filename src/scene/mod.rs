//! What to draw: surfaces, their materials, a camera and lights.
//!
//! A scene holds what its author said and no more. What was left out, such as bounds or the
//! camera's place, stays open here, and the renderer chooses it.

mod built_in;
mod camera;
mod color;
mod curve;
mod cuts;
mod diagnosis;
mod edit;
mod file;
mod jsurf;
mod light;
mod loci;
mod look;
mod material;
mod model;
mod openmc;
mod parameters;
mod part;
mod properties;
mod reader;
mod viewpoint;
mod writer;

use std::path::Path;
use std::sync::{Arc, OnceLock};

pub use built_in::BuiltIn;
pub(crate) use camera::{Camera, MAX_LENGTH, Pixels, Projection, axes};
pub(crate) use color::{Color, linear_from_srgb};
pub(crate) use curve::Curve;
pub(crate) use light::{Frame, Light, Occlusion, Shading};
pub(crate) use material::{Material, Sides};
pub use reader::SceneReader;
pub use viewpoint::Viewpoint;

use crate::surface::Reach;
use crate::{Bounds, Error, ExactBounds, Surface};
use parameters::{Equation, Overrides};

/// The most pixels on a side of a picture.
const MAX_SIDE: u32 = 16_384;

/// The version of the scene files that are written.
const VERSION: u32 = 2;

/// Surfaces and solids, and how to picture them.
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
    /// One for each surface, or none if the scene was made from a [`Surface`] or a model.
    equations: Vec<Equation>,
    /// Those that cut the whole scene, in the world's coordinates.
    conditions: Vec<Equation>,
    /// The text of the OpenMC model, and its cells before any cut, if it is one.
    model: Option<Arc<(String, Vec<Surface>)>>,
    /// For each surface, what pictures cut it to in place of bounds, if that is not left open.
    cuts: Vec<Option<ExactBounds>>,
    /// See [`Scene::confined`]. Clones share them, so that a moved camera prepares nothing again.
    confined: Arc<OnceLock<Vec<(Surface, Reach)>>>,
    /// See [`Scene::locus`]. Clones share these too.
    loci: Arc<loci::Loci>,
    /// One for each surface.
    pub(crate) materials: Vec<Sides>,
    pub(crate) curves: Vec<Curve>,
    pub(crate) has_axes: bool,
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
    /// Reads a scene file, one of SURFER's, an OpenMC model, or a `.txt` file that holds a formula, in UTF-8, UTF-16 or Windows-1252. See
    /// [`Scene::parse`] for `parameters`.
    ///
    /// # Errors
    /// If the file cannot be read or is over 64 MiB, and as [`Scene::parse`].
    pub fn open(path: impl AsRef<Path>, parameters: &[(&str, &str)]) -> Result<Self, Error> {
        SceneReader::new(parameters).open(path)
    }

    /// Reads the text of a scene file, of one of SURFER's, or of an OpenMC model.
    ///
    /// `parameters` are names with constant expressions. They replace the file's values in every
    /// surface.
    ///
    /// # Errors
    /// If the text is not a scene, or no surface uses one of the `parameters`.
    pub fn parse(text: &str, parameters: &[(&str, &str)]) -> Result<Self, Error> {
        SceneReader::new(parameters).parse(text)
    }

    /// The scene of one formula, framed and lit by default. A condition makes a solid.
    ///
    /// # Errors
    /// As [`Surface::with_parameters`] and [`Surface::within`], and if the formula does not use one
    /// of the `parameters`.
    pub fn from_formula(
        formula: &str,
        bounds: Option<Bounds>,
        parameters: &[(&str, &str)],
    ) -> Result<Self, Error> {
        SceneReader::new(parameters).formula(formula, bounds)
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

    /// The text of a scene file that reads back as this very scene. That of a model holds its XML.
    ///
    /// # Errors
    /// If the scene was made from a [`Surface`], which keeps no formula.
    pub fn to_ron(&self) -> Result<String, Error> {
        match self.model.is_none() && self.equations.len() < self.surfaces.len() {
            true => Err(Error::Scene("the scene has no formula to write".into())),
            false => Ok(writer::Ron(self).to_string()),
        }
    }

    /// The name that the scene file gives to each surface and solid, in the order of [`Scene::surfaces`].
    pub fn names(&self) -> Vec<Option<&str>> {
        let own = |index: usize| self.equations.get(index)?.name.as_deref();
        (0..self.surfaces.len()).map(own).collect()
    }

    /// Each surface's formula and each solid's condition, if the scene was read from them.
    pub fn formulas(&self) -> impl Iterator<Item = &str> {
        self.equations.iter().map(|equation| &*equation.text)
    }

    /// The parameters that the formulas depend on, by name, each rounded to the nearest `f64`. If
    /// surfaces disagree on one, the first counts.
    pub fn parameters(&self) -> Vec<(&str, f64)> {
        let curves = self.curves.iter().flat_map(|curve| &curve.equations);
        let equations = self.equations.iter().chain(&self.conditions).chain(curves);
        let values = equations.flat_map(|each| &each.values);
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
        self.read_again(&mut overrides)?;
        overrides.finish().map_err(Error::Scene)?;
        Ok(self)
    }

    /// The same scene, with each surface cut to these bounds in place of any that it had. Those of a
    /// part with a `transform` move with it.
    #[must_use]
    pub fn within(mut self, bounds: &ExactBounds) -> Self {
        for equation in &mut self.equations {
            equation.bounds = Some(bounds.clone());
        }
        let cut = |surface: &Surface| surface.within_exactly(bounds.clone());
        if let Some(model) = &mut self.model {
            *model = Arc::new((model.0.clone(), model.1.iter().map(cut).collect()));
        }
        match self.equations.iter().any(|each| each.transform.is_some()) {
            true => (self.read_again(&mut Overrides::new(&[]))).expect("it was read before"),
            false => self.surfaces = self.surfaces.iter().map(cut).collect(),
        }
        self.curves
            .iter_mut()
            .for_each(|curve| curve.confine(bounds));
        self.cuts.fill(None);
        self.forget();
        self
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

    /// The same scene, with a model's cells coloured each by itself, or else by their materials.
    #[must_use]
    pub fn with_cell_colors(mut self, by_cell: bool) -> Self {
        let key = |surface: &Surface| match by_cell {
            true => surface.cell_id(),
            false => surface.material_id().or(surface.cell_id()),
        };
        let keys = indexmap::IndexSet::<u32>::from_iter(self.surfaces.iter().filter_map(key));
        for (sides, surface) in self.materials.iter_mut().zip(&self.surfaces) {
            if let Some(rank) = key(surface).and_then(|key| keys.get_index_of(&key)) {
                *sides = Sides::of_a_cell(rank);
            }
        }
        self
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

    /// The surfaces in the order given and then the solids, with only the bounds that were given.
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

    /// Keeps only the points at which an equation's text holds.
    fn cut_by(&mut self, mut equation: Equation, overrides: &mut Overrides) -> Result<(), Error> {
        let (condition, is_rounded) = overrides.condition(&mut equation)?;
        let curves = self.curves.iter_mut().map(Curve::surface_mut);
        for surface in self.surfaces.iter_mut().chain(curves) {
            *surface = surface.cut_by(&condition, is_rounded);
        }
        self.conditions.push(equation);
        Ok(())
    }

    /// Makes the surfaces afresh from their text, if they have any.
    fn read_again(&mut self, overrides: &mut Overrides) -> Result<(), Error> {
        if let Some(model) = &self.model {
            self.surfaces.clone_from(&model.1);
        }
        for (surface, equation) in self.surfaces.iter_mut().zip(&mut self.equations) {
            *surface = overrides.surface(equation)?;
        }
        (self.curves.iter_mut()).try_for_each(|curve| curve.read_again(overrides))?;
        self.forget();
        (std::mem::take(&mut self.conditions).into_iter())
            .try_for_each(|condition| self.cut_by(condition, overrides))
    }

    /// Drops what was worked out for other surfaces.
    fn forget(&mut self) {
        (self.confined, self.loci) = Default::default();
    }

    /// A scene with every choice left at its default.
    fn of(surfaces: Vec<Surface>) -> Self {
        Self {
            materials: surfaces.iter().enumerate().map(Sides::by_default).collect(),
            cuts: vec![None; surfaces.len()],
            surfaces,
            equations: Vec::new(),
            conditions: Vec::new(),
            model: None,
            confined: Arc::default(),
            loci: Arc::default(),
            curves: Vec::new(),
            has_axes: false,
            camera: Camera::default(),
            lights: Light::STUDIO.to_vec(),
            shading: Shading::default(),
            shadows: false,
            occlusion: None,
            background: Color::hex(0x161a23),
            has_transparent_background: false,
            size: [1024; 2],
        }
        .with_cell_colors(false)
    }
}

/// The surface alone, framed and lit by default.
impl From<Surface> for Scene {
    fn from(surface: Surface) -> Self {
        Self::of(vec![surface])
    }
}
