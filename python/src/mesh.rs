//! Meshes, as the plain values that Python's class is made from.

use std::sync::Arc;
use std::time::Duration;

use numpy::ToPyArray;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use quadray::{Doubt, Error, MeshFormat, Mesher};

use crate::error::choose;
use crate::hits::Flat;
use crate::scene::{Cut, Scene, cut};
use crate::wait;

/// What is `None` is left to the library.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options {
    tolerance: Option<f64>,
    thickness: Option<f64>,
    hollow: bool,
    size_mm: Option<f64>,
    work_limit: Option<f64>,
    front_color: Option<String>,
    back_color: Option<String>,
}

impl Options {
    fn mesher<'a>(&self) -> Result<Mesher<'a>, Error> {
        let mesher = Mesher::new().with_cavities(self.hollow);
        let mesher = (self.tolerance).map_or(Ok(mesher), |value| mesher.with_tolerance(value))?;
        let mesher = (self.thickness).map_or(Ok(mesher), |value| mesher.with_thickness(value))?;
        let mesher = (self.size_mm).map_or(Ok(mesher), |value| mesher.with_size(value))?;
        (self.work_limit).map_or(Ok(mesher), |value| mesher.with_work_limit(value))
    }
}

/// The claim, and the corners of its box.
type Place = (String, (f64, f64, f64), (f64, f64, f64));

#[derive(IntoPyObject)]
pub struct Fields<'py> {
    vertices: Flat<'py, f64>,
    normals: Option<Flat<'py, f64>>,
    triangles: Flat<'py, u32>,
    lines: Flat<'py, u32>,
    points: Flat<'py, u32>,
    components: usize,
    euler_characteristic: i64,
    tolerance: f64,
    distance_bound: Option<f64>,
    unproven: Vec<Place>,
    cuts: Vec<Cut>,
    cavities: Option<usize>,
    scale: f64,
    rounded_constants: bool,
}

#[pyclass(frozen, module = "quadray._native")]
pub struct Mesh(Arc<quadray::Mesh>);

#[pymethods]
impl Mesh {
    #[new]
    fn new(py: Python<'_>, scene: &Scene, options: Options, timeout: f64) -> PyResult<Self> {
        let mut scene = scene.0.clone();
        wait::for_owned(py, Duration::try_from_secs_f64(timeout).ok(), move |stop| {
            if let Some(color) = &options.front_color {
                scene = scene.with_front_color(color)?;
            }
            if let Some(color) = &options.back_color {
                scene = scene.with_back_color(color)?;
            }
            let is_cancelled = || stop.is_set();
            let mesher = options.mesher()?.with_cancellation(&is_cancelled);
            Ok(Self(mesher.mesh(&scene)?.into()))
        })
    }

    fn fields<'py>(&self, py: Python<'py>) -> Fields<'py> {
        let mesh = &self.0;
        Fields {
            vertices: mesh.vertices().as_flattened().to_pyarray(py),
            normals: mesh.normals().map(|all| all.as_flattened().to_pyarray(py)),
            triangles: mesh.triangles().as_flattened().to_pyarray(py),
            lines: mesh.lines().as_flattened().to_pyarray(py),
            points: mesh.points().to_pyarray(py),
            components: mesh.components(),
            euler_characteristic: mesh.euler_characteristic(),
            tolerance: mesh.tolerance(),
            distance_bound: mesh.distance_bound(),
            unproven: mesh.doubts().iter().map(place).collect(),
            cuts: mesh.cuts().iter().map(cut).collect(),
            cavities: mesh.cavities(),
            scale: mesh.scale(),
            rounded_constants: mesh.has_rounded_constants(),
        }
    }

    /// A file's bytes, and the doubts that its format adds.
    fn encode<'py>(
        &self,
        py: Python<'py>,
        ending: &str,
        two_sided: bool,
    ) -> PyResult<(Bound<'py, PyBytes>, Vec<Place>)> {
        let (format, mesh) = (
            choose("format", ending, MeshFormat::ENDINGS)?,
            Arc::clone(&self.0),
        );
        let (bytes, doubts) = wait::for_owned(py, None, move |_| {
            let format = match (format, two_sided) {
                (MeshFormat::Glb, true) => MeshFormat::TwoSidedGlb,
                (_, true) => return Err(Error::Mesh("only a GLB can be two-sided".into())),
                (format, false) => format,
            };
            let (stored, mut bytes) = (mesh.stored_as(format)?, Vec::new());
            (stored.write(format, &mut bytes)).map_err(|error| Error::Mesh(error.to_string()))?;
            let added = &stored.doubts()[mesh.doubts().len()..];
            Ok((bytes, added.iter().map(place).collect()))
        })?;
        Ok((PyBytes::new(py, &bytes), doubts))
    }
}

fn place(doubt: &Doubt) -> Place {
    (
        doubt.unproven.to_string(),
        doubt.min.into(),
        doubt.max.into(),
    )
}
