//! The queries about cells, from arrays to arrays.

use numpy::{Element, PyArrayMethods, PyReadonlyArray2};
use pyo3::prelude::*;
use quadray::{Error, Segment};

use crate::error::exception;
use crate::hits::{Flat, empty};
use crate::process::{self, Engine};
use crate::rays::{Arrays, Rays};
use crate::scene::Scene;
use crate::wait;

/// One row for each segment.
#[derive(IntoPyObject)]
pub struct Tracks<'py> {
    ray: Flat<'py, i64>,
    kind: Flat<'py, u8>,
    cell: Flat<'py, i32>,
    t_in: Flat<'py, f64>,
    t_out: Flat<'py, f64>,
    error: Flat<'py, f64>,
}

/// One row for each ray.
#[derive(IntoPyObject)]
pub struct Exits<'py> {
    cell: Flat<'py, i32>,
    t: Flat<'py, f64>,
    point: Flat<'py, f64>,
    normal: Flat<'py, f64>,
    boundary: Flat<'py, u8>,
}

#[pyfunction]
pub fn track<'py>(
    py: Python<'py>,
    engine: &Engine,
    scene: &Scene,
    rays: Arrays<'py>,
    tolerance: f64,
) -> PyResult<Tracks<'py>> {
    let (rays, surfaces) = (Rays::new(&rays), scene.0.surfaces());
    let tracks = ask(py, engine, |engine| {
        (engine.with_tolerance(tolerance)?).tracks(surfaces, &rays.gather(..))
    })?;
    let rows = tracks.iter().map(<[Segment]>::len).sum();
    let segments = || tracks.iter().flatten();
    let owners = (0..).zip(tracks.iter());
    Ok(Tracks {
        ray: column(
            py,
            rows,
            owners.flat_map(|(ray, own)| own.iter().map(move |_| ray)),
        )?,
        kind: column(py, rows, segments().map(|segment| segment.kind as u8))?,
        cell: column(py, rows, segments().map(|segment| label(segment.cell)))?,
        t_in: column(py, rows, segments().map(|segment| segment.t_in))?,
        t_out: column(py, rows, segments().map(|segment| segment.t_out))?,
        error: column(py, rows, segments().map(|segment| segment.error))?,
    })
}

#[pyfunction]
pub fn exits<'py>(
    py: Python<'py>,
    engine: &Engine,
    scene: &Scene,
    rays: Arrays<'py>,
    tolerance: f64,
) -> PyResult<Exits<'py>> {
    let (rays, surfaces) = (Rays::new(&rays), scene.0.surfaces());
    let exits = ask(py, engine, |engine| {
        (engine.with_tolerance(tolerance)?).exits(surfaces, &rays.gather(..))
    })?;
    let (rows, each) = (exits.len(), || exits.iter().copied());
    let points = each().flat_map(|exit| exit.and_then(|exit| exit.point).unwrap_or([f64::NAN; 3]));
    let normals = each().flat_map(|exit| exit.map_or([0.0; 3], |exit| exit.normal));
    let boundaries = each().map(|exit| {
        exit.and_then(|exit| exit.boundary)
            .map_or(0, |kind| kind as u8)
    });
    Ok(Exits {
        cell: column(
            py,
            rows,
            each().map(|exit| label(exit.map(|exit| exit.cell))),
        )?,
        t: column(
            py,
            rows,
            each().map(|exit| exit.map_or(f64::INFINITY, |exit| exit.t)),
        )?,
        point: column(py, 3 * rows, points)?,
        normal: column(py, 3 * rows, normals)?,
        boundary: column(py, rows, boundaries)?,
    })
}

#[pyfunction]
pub fn cells_at<'py>(
    py: Python<'py>,
    engine: &Engine,
    scene: &Scene,
    points: PyReadonlyArray2<'py, f64>,
) -> PyResult<Flat<'py, i32>> {
    let (points, surfaces) = (points.as_slice()?.as_chunks().0, scene.0.surfaces());
    let cells = ask(py, engine, |engine| engine.cells_at(surfaces, points))?;
    column(py, cells.len(), cells.into_iter().map(label))
}

/// Runs a query without the GIL, until it is done or interrupted.
fn ask<T: Send>(
    py: Python<'_>,
    engine: &Engine,
    query: impl FnOnce(quadray::Engine) -> Result<T, Error> + Send,
) -> PyResult<T> {
    wait::for_borrowed(py, process::pool(py)?, |stop| {
        query(engine.0.with_cancellation(move || stop.is_set())).map_err(exception)
    })
}

fn label(cell: Option<u32>) -> i32 {
    cell.map_or(-1, u32::cast_signed)
}

fn column<T: Element>(
    py: Python<'_>,
    rows: usize,
    values: impl Iterator<Item = T>,
) -> PyResult<Flat<'_, T>> {
    let array = empty(py, rows)?;
    for (slot, value) in array.readwrite().as_slice_mut()?.iter_mut().zip(values) {
        *slot = value;
    }
    Ok(array)
}
