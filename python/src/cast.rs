//! The three queries, from arrays to arrays.
//!
//! Rays go to the engine in pieces, each read, cast and written out by one task. So the copies are
//! made on all cores while they are in the cache, and the batch is never held twice.

use std::ops::Range;

use numpy::{PyArray1, PyArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use quadray::{AllHits, Backend, Error, Hit, Surface};
use rayon::prelude::*;

use crate::error::{choose, exception};
use crate::hits::{Table, empty};
use crate::process::{self, Engine};
use crate::rays::{Arrays, Rays};
use crate::scene::Scene;
use crate::wait::{self, Stop};

/// The engine shares a piece out again, so a piece has this many rays for each thread.
const CPU_SHARE: usize = 1 << 10;
/// The rays of a piece on a GPU, which needs far more to be busy.
const GPU_PIECE: usize = 1 << 18;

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

/// The columns of a [`Table`]; for `any`, the kinds alone.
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
    let batch = Batch {
        engine: engine.0.with_tolerance(tolerance).map_err(exception)?,
        surfaces: scene.0.surfaces(),
        rays: Rays::new(&rays),
        size: match engine.0.backend() {
            Backend::Gpu => GPU_PIECE,
            _ => CPU_SHARE * pool.current_num_threads(),
        },
    };
    match query {
        Query::First => Table::filled(py, batch.rays.len(), |table| {
            wait::for_borrowed(py, pool, |stop| batch.first(table, stop))
        }),
        Query::All => {
            let pieces = wait::for_borrowed(py, pool, |stop| batch.all(stop))?;
            Table::filled(py, pieces.iter().map(|p| p.rows).sum(), |mut table| {
                let parts = Vec::from_iter(pieces.iter().map(|piece| table.take(piece.rows)));
                wait::for_borrowed(py, pool, |_| {
                    (pieces.into_par_iter().zip(parts)).for_each(|(piece, part)| piece.fill(part));
                    Ok(())
                })
            })
        }
        Query::Any => {
            let array: Bound<PyArray1<u8>> = empty(py, batch.rays.len())?;
            let mut kinds = array.readwrite();
            let kinds = kinds.as_slice_mut()?;
            wait::for_borrowed(py, pool, |stop| batch.any(kinds, stop))?;
            Ok(array.into_any())
        }
    }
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

    fn all(&self, stop: Stop) -> PyResult<Vec<Piece>> {
        let engine = self.heeding(stop);
        let piece = |number| {
            let indices = self.rays.piece(number, self.size);
            let all = engine.all_hits(self.surfaces, &self.rays.gather(indices.clone()))?;
            let rows = all.iter().map(|hits| hits.len().max(1)).sum();
            Ok(Piece { indices, all, rows })
        };
        let pieces: Result<_, _> = (0..self.pieces()).into_par_iter().map(piece).collect();
        pieces.map_err(|error| self.exception(error))
    }

    fn any(&self, kinds: &mut [u8], stop: Stop) -> PyResult<()> {
        let engine = self.heeding(stop);
        (kinds.par_chunks_mut(self.size).enumerate())
            .try_for_each(|(number, kinds)| {
                let rays = self.rays.gather(self.rays.piece(number, self.size));
                for (slot, kind) in kinds.iter_mut().zip(engine.any_hits(self.surfaces, &rays)?) {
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
            Error::Ray { .. } => self.rays.first_defect(),
            _ => None,
        }
        .map_or_else(|| exception(error), PyValueError::new_err)
    }

    fn pieces(&self) -> usize {
        self.rays.len().div_ceil(self.size)
    }
}

/// All hits of some rays, which wait until every piece's rows are counted.
struct Piece {
    indices: Range<usize>,
    all: AllHits,
    /// A ray with no root has one row, a miss.
    rows: usize,
}

impl Piece {
    fn fill(self, mut table: Table) {
        let mut row = 0;
        for (ray, hits) in self.indices.zip(self.all.iter()) {
            for hit in if hits.is_empty() { &[Hit::MISS] } else { hits } {
                table.set(row, ray, hit);
                row += 1;
            }
        }
    }
}
