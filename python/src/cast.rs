//! The three queries, from arrays to arrays.
//!
//! Rays go to the engine in pieces, each read, cast and written out by one task. So the copies are
//! made on all cores while they are in the cache, and the batch is never held twice.

use numpy::ndarray::Slice;
use numpy::{PyArray1, PyArrayMethods};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use quadray::{Backend, Error, Surface};
use rayon::ThreadPool;
use rayon::prelude::*;

use crate::error::{choose, exception};
use crate::hits::{Columns, Table, empty};
use crate::ledger::{self, Ledger, Piece};
use crate::process::{self, Engine};
use crate::rays::{Arrays, Rays};
use crate::scene::Scene;
use crate::wait::{self, Stop};

/// The engine shares a piece out again, so a piece has this many rays for each thread.
const CPU_SHARE: usize = 1 << 11;
/// The rays of a piece on a GPU, which needs far more to be busy.
const GPU_PIECE: usize = 1 << 18;
/// One ray in this many is cast ahead, to size the answer for all hits. It is a prime, so that the
/// rays of a picture are seldom all taken from a few columns.
const SAMPLE_STRIDE: usize = 251;
/// A smaller sample says little, and the hits of so few rays can wait in the cache.
const FEWEST_SAMPLES: usize = 128;

#[derive(Clone, Copy)]
enum Query {
    First,
    All,
    Any,
}

const QUERIES: [(&str, Query); 3] = [
    ("first", Query::First),
    ("all", Query::All),
    ("any", Query::Any),
];

/// The answer's [`Columns`]; for `any`, the rays' indices and the kinds alone.
#[pyfunction]
pub fn cast<'py>(
    py: Python<'py>,
    engine: &Engine,
    scene: &Scene,
    rays: Arrays<'py>,
    query: &str,
    tolerance: f64,
) -> PyResult<Bound<'py, PyAny>> {
    let query = choose("query", query, &QUERIES)?;
    let pool = process::pool(py)?;
    let (rays, surfaces) = (Rays::new(&rays), scene.0.surfaces());
    let cpu_piece = CPU_SHARE * pool.current_num_threads();
    if rays.len() > cpu_piece {
        // `auto` chooses by the whole job, and not by its pieces.
        wait::for_borrowed(py, pool, |_| {
            engine.0.prepare_for(surfaces, rays.len());
            Ok(())
        })?;
    }
    let batch = Batch {
        engine: engine.0.with_tolerance(tolerance).map_err(exception)?,
        surfaces,
        rays,
        size: match engine.0.backend() {
            Backend::Gpu => GPU_PIECE,
            _ => cpu_piece,
        },
    };
    // The pieces are one job, of which nothing is kept from a GPU that was found wrong.
    loop {
        let found_wrong = batch.engine.devices_found_wrong();
        let answer = answer(py, pool, &batch, query)?;
        if batch.engine.devices_found_wrong() == found_wrong {
            return Ok(answer);
        }
    }
}

fn answer<'py>(
    py: Python<'py>,
    pool: &ThreadPool,
    batch: &Batch,
    query: Query,
) -> PyResult<Bound<'py, PyAny>> {
    match query {
        Query::First => {
            let columns = Columns::new(py, batch.rays.len())?;
            columns.write(|table| wait::for_borrowed(py, pool, |stop| batch.first(table, stop)))?;
            columns.into_bound_py_any(py)
        }
        Query::All => all(py, pool, batch)?.into_bound_py_any(py),
        Query::Any => {
            let rays: Bound<PyArray1<i64>> = empty(py, batch.rays.len())?;
            let kinds: Bound<PyArray1<u8>> = empty(py, batch.rays.len())?;
            let mut written = (rays.readwrite(), kinds.readwrite());
            let columns = (written.0.as_slice_mut()?, written.1.as_slice_mut()?);
            wait::for_borrowed(py, pool, |stop| batch.any(columns, stop))?;
            (rays, kinds).into_bound_py_any(py)
        }
    }
}

/// Casts into as many rows as a sample suggests, and then cuts or extends them to fit.
fn all<'py>(py: Python<'py>, pool: &ThreadPool, batch: &Batch) -> PyResult<Columns<'py>> {
    let mut room = 0;
    if batch.rays.len() >= FEWEST_SAMPLES * SAMPLE_STRIDE {
        room = wait::for_borrowed(py, pool, |stop| batch.ample_rows(stop))?;
    }
    let columns = Columns::new(py, room)?;
    let (written, rest) =
        columns.write(|table| wait::for_borrowed(py, pool, |stop| batch.all(table, stop)))?;

    let columns = columns.resized(written + rest.iter().map(|piece| piece.rows).sum::<usize>())?;
    columns.write(|mut table| {
        table.take(written);
        let parts = Vec::from_iter(rest.iter().map(|piece| table.take(piece.rows)));
        wait::for_borrowed(py, pool, |_| {
            (rest.into_par_iter().zip(parts)).for_each(|(piece, part)| piece.fill(part));
            Ok(())
        })
    })?;
    Ok(columns)
}

struct Batch<'a> {
    engine: quadray::Engine,
    surfaces: &'a [Surface],
    rays: Rays<'a>,
    /// The rays of a piece.
    size: usize,
}

impl Batch<'_> {
    fn first(&self, mut table: Table, stop: Stop) -> PyResult<()> {
        let engine = self.heeding(stop);
        let parts = (0..self.pieces()).map(|number| {
            let indices = self.rays.piece(number, self.size);
            (table.take(indices.len()), indices)
        });
        (Vec::from_iter(parts).into_par_iter())
            .try_for_each(|(mut part, indices)| {
                let rays = self.rays.gather(indices.clone());
                let hits = engine.first_hits(self.surfaces, &rays)?;
                for (row, hit) in hits.iter().enumerate() {
                    part.set(row, indices.start + row, hit);
                }
                Ok(())
            })
            .map_err(|error| self.exception(error))
    }

    /// A quarter more rows than all hits seem to need.
    fn ample_rows(&self, stop: Stop) -> PyResult<usize> {
        let sample = self
            .rays
            .gather(Slice::from(..).step_by(SAMPLE_STRIDE as isize));
        let all = self.heeding(stop).all_hits(self.surfaces, &sample);
        let rows = ledger::rows(&all.map_err(|error| self.exception(error))?) * SAMPLE_STRIDE;
        Ok(rows + rows / 4)
    }

    /// What [`Ledger::close`] gives.
    fn all(&self, room: Table, stop: Stop) -> PyResult<(usize, Vec<Piece>)> {
        let (engine, ledger) = (self.heeding(stop), Ledger::new(room));
        // The bridge deals the pieces out in order.
        ((0..self.pieces()).par_bridge())
            .try_for_each(|number| {
                let indices = self.rays.piece(number, self.size);
                let all = engine.all_hits(self.surfaces, &self.rays.gather(indices.clone()))?;
                ledger.enter(Piece::new(indices, all));
                Ok(())
            })
            .map_err(|error| self.exception(error))?;
        Ok(ledger.close())
    }

    fn any(&self, (indices, kinds): (&mut [i64], &mut [u8]), stop: Stop) -> PyResult<()> {
        let engine = self.heeding(stop);
        let pieces = (indices.par_chunks_mut(self.size)).zip(kinds.par_chunks_mut(self.size));
        (pieces.enumerate())
            .try_for_each(|(number, (indices, kinds))| {
                let piece = self.rays.piece(number, self.size);
                let found = engine.any_hits(self.surfaces, &self.rays.gather(piece.clone()))?;
                for (slot, index) in indices.iter_mut().zip(piece) {
                    *slot = index as i64;
                }
                for (slot, kind) in kinds.iter_mut().zip(found) {
                    *slot = kind as u8;
                }
                Ok(())
            })
            .map_err(|error| self.exception(error))
    }

    fn heeding(&self, stop: Stop) -> quadray::Engine {
        self.engine.with_cancellation(move || stop.is_set())
    }

    /// The engine counts a bad ray from the start of its piece, which need not be the first with one.
    fn exception(&self, error: Error) -> PyErr {
        match error {
            Error::Ray { .. } => (0..self.pieces())
                .find_map(|number| self.rays.first_defect(self.rays.piece(number, self.size))),
            _ => None,
        }
        .map_or_else(|| exception(error), PyValueError::new_err)
    }

    fn pieces(&self) -> usize {
        self.rays.len().div_ceil(self.size)
    }
}
