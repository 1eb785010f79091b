//! The scene file: RON, with optional fields written without `Some(..)`.
//!
//! Unknown fields are refused. So a misspelling never passes silently, and a field can be added
//! without changing what any accepted file means.
//!
//! Version 1 differs only in that its pictures cut an endless surface under a placed camera too. Its
//! files do not give their version, but those that the program wrote spell out every field.

use ron::extensions::Extensions;
use ron::value::RawValue;
use serde::{Deserialize, Deserializer, de};

use super::color::Background;
use super::parameters::{Equation, Overrides, Parameters, expression};
use super::{Camera, Color, Light, Material, Occlusion, Scene, Shading, VERSION, diagnosis};
use crate::{Error, ExactBounds, Surface};

#[derive(Deserialize)]
#[serde(rename = "Scene", deny_unknown_fields)]
struct SceneEntry<'a> {
    version: Option<u32>,
    #[serde(borrow)]
    surfaces: Vec<SurfaceEntry<'a>>,
    #[serde(default)]
    camera: Camera,
    lights: Option<Vec<Light>>,
    #[serde(default)]
    shading: Shading,
    shadows: Option<bool>,
    occlusion: Option<Occlusion>,
    background: Option<Background>,
    size: Option<[u32; 2]>,
}

#[derive(Deserialize)]
#[serde(rename = "Surface", deny_unknown_fields)]
struct SurfaceEntry<'a> {
    /// A slice of the file, so that its line is known.
    #[serde(borrow)]
    equation: &'a RawValue,
    #[serde(default)]
    parameters: Parameters,
    bounds: Option<BoundsEntry>,
    cut: Option<BoundsEntry>,
    #[serde(default)]
    front: MaterialEntry,
    #[serde(default)]
    back: MaterialEntry,
}

#[derive(Deserialize)]
#[serde(rename = "Bounds", deny_unknown_fields)]
enum BoundsEntry {
    Ball {
        center: Option<[Number; 3]>,
        radius: Number,
    },
    Box {
        min: [Number; 3],
        max: [Number; 3],
    },
}

/// A number with all its digits, or a constant expression in quotes.
struct Number(String);

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Box::<RawValue>::deserialize(deserializer)?;
        // RON also has numbers such as `1.5f64`.
        let float = || value.into_rust().ok().filter(|x: &f64| x.is_finite());
        (expression(&value)
            .or_else(|| float().map(|x| format!("{x:?}")))
            .map(Self))
        .ok_or_else(|| de::Error::custom("expected a finite number, or a fraction in quotes"))
    }
}

#[derive(Default, Deserialize)]
#[serde(rename = "Material", deny_unknown_fields)]
struct MaterialEntry {
    color: Option<Color>,
    diffuse: Option<f32>,
    specular: Option<f32>,
    shininess: Option<f32>,
    opacity: Option<f32>,
}

/// The scene that `text` describes. Messages call the file `name`.
pub(super) fn read(name: &str, text: &str, overrides: &[(&str, &str)]) -> Result<Scene, Error> {
    let file: SceneEntry = ron::Options::default()
        .with_default_extension(Extensions::IMPLICIT_SOME)
        .from_str(text)
        .map_err(|error| Error::Scene(diagnosis::describe(name, text, &error)))?;

    let refuse = |cause: String| Error::Scene(format!("{name}: {cause}"));
    let refuse_surface = |index: usize, cause: String| {
        let equation = file.surfaces[index].equation.trim().get_ron();
        let offset = equation.as_ptr().addr() - text.as_ptr().addr();
        let line = 1 + text[..offset].matches('\n').count();
        Error::Scene(format!("{name}:{line}: surface {index}: {cause}"))
    };

    let version = file.version();
    if !(1..=VERSION).contains(&version) {
        return Err(refuse(format!(
            "the file has version {version}, and this quadray reads 1 to {VERSION}"
        )));
    }
    if file.surfaces.is_empty() {
        return Err(refuse(
            "`surfaces` is empty; add a Surface(equation: \"...\")".into(),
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
    let mut overrides = Overrides::new(overrides);
    let (surfaces, equations) = (file.surfaces.iter().enumerate())
        .map(|(index, entry)| {
            entry
                .surface(&mut overrides)
                .map_err(|cause| refuse_surface(index, cause))
        })
        .collect::<Result<(Vec<_>, Vec<_>), _>>()?;

    overrides.finish().map_err(refuse)?;

    let mut scene = Scene::of(surfaces);
    for (index, (entry, sides)) in file.surfaces.iter().zip(&mut scene.materials).enumerate() {
        // Glass is glass from both sides, unless the scene says otherwise.
        sides.back.opacity = entry.front.opacity.unwrap_or(1.0);
        for (side, entry, material) in [
            ("front", &entry.front, &mut sides.front),
            ("back", &entry.back, &mut sides.back),
        ] {
            *material = entry.over(*material);
            material
                .check(file.shading)
                .map_err(|cause| refuse_surface(index, format!("{side}: {cause}")))?;
        }
    }
    let keeps_first_cuts = version == 1 && file.camera.position.is_some();
    for (index, (entry, surface)) in file.surfaces.iter().zip(&scene.surfaces).enumerate() {
        scene.cuts[index] = (entry.cut(surface, keeps_first_cuts))
            .map_err(|error| refuse_surface(index, error.to_string()))?;
    }
    scene.camera = file.camera;
    scene.lights = file.lights.unwrap_or(scene.lights);
    scene.equations = equations;
    scene.shading = file.shading;
    scene.shadows = file.shadows.unwrap_or(false);
    scene.occlusion = file.occlusion;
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
            && self.shadows.is_some()
            && self.background.is_some()
            && self.size.is_some();
        self.version
            .unwrap_or(if is_spelt_out { 1 } else { VERSION })
    }
}

impl SurfaceEntry<'_> {
    fn surface(&self, overrides: &mut Overrides) -> Result<(Surface, Equation), String> {
        let text: String = self
            .equation
            .into_rust()
            .map_err(|_| "the equation must be in double quotes")?;
        let bounds = self.bounds.as_ref().map(BoundsEntry::read).transpose();
        let mut equation = Equation::new(&text, self.parameters.clone());
        let surface = bounds.and_then(|bounds| overrides.surface(&mut equation, bounds));
        Ok((surface.map_err(|error| error.to_string())?, equation))
    }

    /// Bounds leave a cut nothing to do.
    fn cut(&self, surface: &Surface, keeps_first_cut: bool) -> Result<Option<ExactBounds>, Error> {
        match &self.cut {
            _ if self.bounds.is_some() => Ok(None),
            Some(cut) => cut.read().map(Some),
            None if keeps_first_cut => surface
                .first_version_cut()?
                .map(TryInto::try_into)
                .transpose(),
            None => Ok(None),
        }
    }
}

impl BoundsEntry {
    fn read(&self) -> Result<ExactBounds, Error> {
        fn texts(point: &[Number; 3]) -> [&str; 3] {
            point.each_ref().map(|number| &*number.0)
        }
        match self {
            Self::Ball { center, radius } => {
                ExactBounds::ball(center.as_ref().map_or(["0"; 3], texts), &radius.0)
            }
            Self::Box { min, max } => ExactBounds::cuboid(texts(min), texts(max)),
        }
    }
}

impl MaterialEntry {
    fn is_spelt_out(&self) -> bool {
        let numbers = [self.diffuse, self.specular, self.shininess, self.opacity];
        self.color.is_some() && numbers.iter().all(Option::is_some)
    }

    /// This material, with `default` for what it leaves out.
    fn over(&self, default: Material) -> Material {
        Material {
            color: self.color.unwrap_or(default.color),
            diffuse: self.diffuse.unwrap_or(default.diffuse),
            opacity: self.opacity.unwrap_or(default.opacity),
            specular: self.specular.unwrap_or(default.specular),
            shininess: self.shininess.unwrap_or(default.shininess),
        }
    }
}
