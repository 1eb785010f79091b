//! Topology and singular points, as the plain values that Python's classes are made from.

use std::time::Duration;

use pyo3::prelude::*;
use quadray::Analyser;

use crate::scene::Scene;
use crate::wait;

type Point = (f64, f64, f64);

#[derive(IntoPyObject)]
pub struct Topology {
    /// Vertices, edges and faces.
    arrangement: (usize, usize, usize),
    /// Dimension, sample, boundary and component.
    cells: Vec<(usize, Point, Vec<usize>, usize)>,
    /// Dimension, Euler characteristic, whether compact, whether smooth, and genus.
    components: Vec<(usize, i64, bool, bool, Option<u64>)>,
    euler_characteristic: i64,
    singular_points: Vec<Point>,
    singular_curves: bool,
    rounded_constants: bool,
    bounds_ignored: bool,
}

#[pyfunction]
pub fn topology(
    py: Python<'_>,
    scene: &Scene,
    simply_connected: bool,
    timeout: f64,
) -> PyResult<Topology> {
    let surfaces = scene.0.surfaces().to_vec();
    // What is too long for a `Duration` is as good as none.
    let timeout = Duration::try_from_secs_f64(timeout).ok();
    wait::for_owned(py, timeout, move |stop| {
        let topology = Analyser::new()
            .with_simply_connected_cells(simply_connected)
            .with_cancellation(&|| stop.is_set())
            .analyse(&surfaces)?;
        Ok(Topology::from(&topology))
    })
}

#[derive(IntoPyObject)]
pub struct Singularities {
    singular_points: Vec<Point>,
    is_node: Vec<bool>,
    at_infinity: usize,
    singular_curves: bool,
    rounded_constants: bool,
}

#[pyfunction]
pub fn singular(py: Python<'_>, scene: &Scene, timeout: f64) -> PyResult<Singularities> {
    let surfaces = scene.0.surfaces().to_vec();
    wait::for_owned(py, Duration::try_from_secs_f64(timeout).ok(), move |stop| {
        let found = Analyser::new()
            .with_cancellation(&|| stop.is_set())
            .singularities(&surfaces)?;
        Ok(Singularities {
            singular_points: found.points().iter().map(|&point| point.into()).collect(),
            is_node: found.is_node().to_vec(),
            at_infinity: found.at_infinity(),
            singular_curves: found.has_curves(),
            rounded_constants: found.has_rounded_constants(),
        })
    })
}

impl From<&quadray::Topology> for Topology {
    fn from(topology: &quadray::Topology) -> Self {
        let arrangement = topology.arrangement();
        let cells = topology.cells().iter().map(|cell| {
            let (sample, boundary) = (cell.sample().into(), cell.boundary().to_vec());
            (cell.dimension(), sample, boundary, cell.component())
        });
        let components = topology.components().iter().map(|c| {
            let euler = c.euler_characteristic;
            (c.dimension, euler, c.is_compact, c.is_smooth, c.genus())
        });
        let singular_points = topology.singular_points().iter();
        Self {
            arrangement: (arrangement.vertices, arrangement.edges, arrangement.faces),
            cells: cells.collect(),
            components: components.collect(),
            euler_characteristic: topology.euler_characteristic(),
            singular_points: singular_points.map(|&point| point.into()).collect(),
            singular_curves: topology.has_singular_curves(),
            rounded_constants: topology.has_rounded_constants(),
            bounds_ignored: topology.ignores_bounds(),
        }
    }
}
