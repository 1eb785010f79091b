//! Surfaces, solids and scenes. A lone part is a scene too.

use std::path::PathBuf;

use pyo3::prelude::*;
use quadray::{Bounds, Error, ExactBounds, SceneReader, Surface, Transform};

use crate::error::exception;
use crate::wait;

/// Names with constant formulas.
#[derive(FromPyObject)]
pub struct Parameters(Vec<(String, String)>);

impl Parameters {
    pub fn borrowed(&self) -> Vec<(&str, &str)> {
        Vec::from_iter(self.0.iter().map(|(name, value)| (&**name, &**value)))
    }
}

/// Its numbers are text, which loses nothing.
#[derive(FromPyObject)]
enum Region {
    Ball([String; 3], String),
    Box([String; 3], [String; 3]),
}

impl Region {
    fn read(&self) -> Result<ExactBounds, Error> {
        match self {
            Self::Ball(center, radius) => ExactBounds::ball(texts(center), radius),
            Self::Box(min, max) => ExactBounds::cuboid(texts(min), texts(max)),
        }
    }
}

/// What a surface was cut to: a centre and a radius, or two corners.
pub type Cut = Option<([f64; 3], Vec<f64>)>;

pub fn cut(bounds: &Option<Bounds>) -> Cut {
    match *bounds {
        Some(Bounds::Ball { center, radius }) => Some((center, vec![radius])),
        Some(Bounds::Box { min, max }) => Some((min, max.into())),
        _ => None,
    }
}

#[pyclass(frozen, module = "quadray._native")]
pub struct Scene(pub quadray::Scene);

#[pymethods]
impl Scene {
    #[staticmethod]
    fn from_part(
        py: Python<'_>,
        formula: String,
        is_solid: bool,
        parameters: Parameters,
        bounds: Option<Region>,
        condition: Option<String>,
        transform: Option<[[String; 3]; 3]>,
    ) -> PyResult<Self> {
        Self::read(py, move || {
            let parameters = parameters.borrowed();
            let mut part = match is_solid {
                true => Surface::solid_with_parameters(&formula, &parameters)?,
                false => Surface::with_parameters(&formula, &parameters)?,
            };
            if let Some(region) = bounds {
                part = part.within_exactly(region.read()?);
            }
            if let Some(condition) = condition {
                part = part.cut_with_parameters(&condition, &parameters)?;
            }
            if let Some([scale, rotate, translate]) = &transform {
                let transform = Transform::new(texts(scale), texts(rotate), texts(translate))?;
                part = part.transformed(&transform)?;
            }
            Ok(part.into())
        })
    }

    #[staticmethod]
    fn join(scenes: Vec<Py<Self>>) -> PyResult<Self> {
        let surfaces = scenes.iter().flat_map(|scene| scene.get().0.surfaces());
        let joined = quadray::Scene::from_surfaces(surfaces.cloned());
        joined.map(Self).map_err(exception)
    }

    #[staticmethod]
    fn open(
        py: Python<'_>,
        path: PathBuf,
        parameters: Parameters,
        condition: Option<String>,
    ) -> PyResult<Self> {
        Self::read(py, move || {
            reader(&parameters.borrowed(), condition.as_deref()).open(path)
        })
    }

    #[staticmethod]
    fn parse(
        py: Python<'_>,
        text: String,
        parameters: Parameters,
        condition: Option<String>,
    ) -> PyResult<Self> {
        Self::read(py, move || {
            reader(&parameters.borrowed(), condition.as_deref()).parse(&text)
        })
    }

    fn __len__(&self) -> usize {
        self.0.surfaces().len()
    }

    #[getter]
    fn names(&self) -> Vec<Option<&str>> {
        self.0.names()
    }

    #[getter]
    fn cell_ids(&self) -> Vec<Option<u32>> {
        self.0.surfaces().iter().map(Surface::cell_id).collect()
    }

    #[getter]
    fn material_ids(&self) -> Vec<Option<u32>> {
        self.0.surfaces().iter().map(Surface::material_id).collect()
    }

    fn to_ron(&self) -> PyResult<String> {
        self.0.to_ron().map_err(exception)
    }

    #[getter]
    fn rounded_constants(&self) -> bool {
        self.0.surfaces().iter().any(Surface::has_rounded_constants)
    }

    #[getter]
    fn degrees(&self) -> Vec<usize> {
        self.0.surfaces().iter().map(Surface::degree).collect()
    }
}

impl Scene {
    fn read(
        py: Python<'_>,
        read: impl FnOnce() -> Result<quadray::Scene, Error> + Send + 'static,
    ) -> PyResult<Self> {
        wait::for_owned(py, None, |_| read()).map(Self)
    }
}

fn texts(point: &[String; 3]) -> [&str; 3] {
    point.each_ref().map(String::as_str)
}

fn reader<'a>(parameters: &'a [(&'a str, &'a str)], condition: Option<&'a str>) -> SceneReader<'a> {
    let reader = SceneReader::new(parameters);
    condition.map_or(reader, |condition| reader.with_condition(condition))
}
