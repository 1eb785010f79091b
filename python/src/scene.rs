//! Surfaces and scenes. A lone surface is a scene too.

use std::path::PathBuf;

use pyo3::prelude::*;
use quadray::{Error, ExactBounds, Surface};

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
        fn texts(point: &[String; 3]) -> [&str; 3] {
            point.each_ref().map(String::as_str)
        }
        match self {
            Self::Ball(center, radius) => ExactBounds::ball(texts(center), radius),
            Self::Box(min, max) => ExactBounds::cuboid(texts(min), texts(max)),
        }
    }
}

#[pyclass(frozen, module = "quadray._native")]
pub struct Scene(pub quadray::Scene);

#[pymethods]
impl Scene {
    #[staticmethod]
    fn from_formula(
        py: Python<'_>,
        formula: String,
        parameters: Parameters,
        bounds: Option<Region>,
    ) -> PyResult<Self> {
        Self::read(py, move || {
            let surface = Surface::with_parameters(&formula, &parameters.borrowed())?;
            let surface = match bounds {
                None => surface,
                Some(region) => surface.within_exactly(region.read()?),
            };
            Ok(surface.into())
        })
    }

    #[staticmethod]
    fn join(scenes: Vec<Py<Self>>) -> PyResult<Self> {
        let surfaces = scenes.iter().flat_map(|scene| scene.get().0.surfaces());
        let joined = quadray::Scene::from_surfaces(surfaces.cloned());
        joined.map(Self).map_err(exception)
    }

    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf, parameters: Parameters) -> PyResult<Self> {
        Self::read(py, move || {
            quadray::Scene::open(path, &parameters.borrowed())
        })
    }

    #[staticmethod]
    fn parse(py: Python<'_>, text: String, parameters: Parameters) -> PyResult<Self> {
        Self::read(py, move || {
            quadray::Scene::parse(&text, &parameters.borrowed())
        })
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
