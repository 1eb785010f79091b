//! The scene file: RON, with optional fields written without `Some(..)`.
//!
//! Unknown fields are refused. So a misspelling never passes silently, and a field can be added
//! without changing what any accepted file means.
//!
//! Version 1 differs only in that its pictures cut an endless surface under a placed camera too. Its
//! files do not give their version, but those that the program wrote spell out every field.

use ron::extensions::Extensions;
use serde::Deserialize;

use super::color::Background;
use super::curve::CurveEntry;
use super::model::ModelEntry;
use super::parameters::{Equation, Overrides, Parameters};
use super::part::{MaterialEntry, Part, Shelf, SolidEntry, SurfaceEntry};
use super::{Camera, Light, Occlusion, Scene, Shading, VERSION, diagnosis};
use crate::Error;

#[derive(Deserialize)]
#[serde(rename = "Scene", deny_unknown_fields)]
struct SceneEntry<'a> {
    version: Option<u32>,
    #[serde(borrow, default)]
    surfaces: Vec<SurfaceEntry<'a>>,
    #[serde(borrow, default)]
    solids: Vec<SolidEntry<'a>>,
    model: Option<ModelEntry>,
    #[serde(default)]
    curves: Vec<CurveEntry>,
    #[serde(rename = "where")]
    condition: Option<String>,
    /// For that condition.
    #[serde(default)]
    parameters: Parameters,
    #[serde(default)]
    camera: Camera,
    lights: Option<Vec<Light>>,
    #[serde(default)]
    shading: Shading,
    shadows: Option<bool>,
    occlusion: Option<Occlusion>,
    background: Option<Background>,
    #[serde(default)]
    axes: bool,
    size: Option<[u32; 2]>,
}

/// The scene that `text` describes. Messages call the file `name`.
pub(super) fn read(name: &str, text: &str, overrides: &mut Overrides) -> Result<Scene, Error> {
    let file: SceneEntry = ron::Options::default()
        .with_default_extension(Extensions::IMPLICIT_SOME)
        .from_str(text)
        .map_err(|error| Error::Scene(diagnosis::describe(name, text, &error)))?;

    let refuse = |cause: String| Error::Scene(format!("{name}: {cause}"));
    let parts = Vec::from_iter(
        (file.surfaces.iter().map(Part::from)).chain(file.solids.iter().map(Part::from)),
    );
    let refuse_part = |index: usize, cause: String| {
        let (kind, place) = match index.checked_sub(file.surfaces.len()) {
            Some(place) => ("solid", place),
            None => ("surface", index),
        };
        let line = parts[index].line_in(text).map(|line| format!(":{line}"));
        Error::Scene(format!(
            "{name}{}: {kind} {place}: {cause}",
            line.unwrap_or_default()
        ))
    };

    let version = file.version();
    if !(1..=VERSION).contains(&version) {
        return Err(refuse(format!(
            "the file has version {version}, and this quadray reads 1 to {VERSION}"
        )));
    }
    if !parts.is_empty() && file.model.is_some() {
        return Err(refuse(
            "a scene with a `model` has no `surfaces` or `solids`".into(),
        ));
    } else if parts.is_empty() && file.curves.is_empty() && file.model.is_none() {
        return Err(refuse(
            "`surfaces` is empty; add a Surface(equation: \"...\"), or to `solids` a Solid(region: \"...\")".into(),
        ));
    }
    file.camera
        .check()
        .map_err(|cause| refuse(format!("camera: {cause}")))?;
    for (index, light) in file.lights.iter().flatten().enumerate() {
        light
            .check()
            .map_err(|cause| refuse(format!("light {index}: {cause}")))?;
    }
    (file.occlusion.iter().try_for_each(Occlusion::check))
        .map_err(|cause| refuse(format!("occlusion: {cause}")))?;
    let mut shelf = Shelf::default();
    for (index, part) in parts.iter().enumerate() {
        (shelf.add(part, overrides)).map_err(|cause| refuse_part(index, cause))?;
    }

    let mut scene = match &file.model {
        Some(model) => model.read(name, file.shading, overrides)?,
        None => Scene::of(shelf.surfaces),
    };
    for (index, (part, original)) in parts.iter().zip(shelf.originals).enumerate() {
        let sides = part.materials(scene.materials[original], original != index, file.shading);
        scene.materials[index] = sides.map_err(|cause| refuse_part(index, cause))?;
        let keeps_first_cut = version == 1 && file.camera.position.is_some();
        scene.cuts[index] = (part.cut(&scene.surfaces[index], keeps_first_cut))
            .map_err(|error| refuse_part(index, error.to_string()))?;
    }
    for (index, entry) in file.curves.iter().enumerate() {
        let curve = entry.read(file.shading, overrides);
        scene
            .curves
            .push(curve.map_err(|cause| refuse(format!("curve {index}: {cause}")))?);
    }
    if let Some(text) = &file.condition {
        (scene.cut_by(Equation::new(text, file.parameters), overrides))
            .map_err(|error| refuse(format!("where: {error}")))?;
    }
    scene.camera = file.camera;
    scene.lights = file.lights.unwrap_or(scene.lights);
    scene.equations = shelf.equations;
    scene.shading = file.shading;
    scene.shadows = file.shadows.unwrap_or(false);
    scene.occlusion = file.occlusion;
    scene.has_axes = file.axes;
    match file.background {
        Some(Background::Solid(color)) => scene.background = color,
        Some(Background::Transparent) => scene.has_transparent_background = true,
        None => {}
    }
    let size = file.size.unwrap_or(scene.size);
    scene
        .with_size(size)
        .map_err(|error| refuse(error.to_string()))
}

impl SceneEntry<'_> {
    fn version(&self) -> u32 {
        let mut materials = self
            .surfaces
            .iter()
            .flat_map(|entry| [&entry.front, &entry.back]);
        let is_spelt_out = materials.all(MaterialEntry::is_spelt_out)
            && self.solids.is_empty()
            && self.model.is_none()
            && self.curves.is_empty()
            && self.shadows.is_some()
            && self.background.is_some()
            && self.size.is_some();
        self.version
            .unwrap_or(if is_spelt_out { 1 } else { VERSION })
    }
}
