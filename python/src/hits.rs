//! Hits, written straight into NumPy's arrays.

use numpy::{Element, PyArray1, PyArrayMethods};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use quadray::Hit;

/// Some rows of the answer, as one slice for each field.
pub struct Table<'a> {
    ray: &'a mut [i64],
    kind: &'a mut [u8],
    t: &'a mut [f64],
    t_lo: &'a mut [f64],
    t_hi: &'a mut [f64],
    multiplicity: &'a mut [i32],
    normal: &'a mut [[f64; 3]],
    surface: &'a mut [i32],
}

impl Table<'_> {
    /// A tuple of flat arrays, in the order of the fields, once `fill` has written every row.
    pub fn filled<'py>(
        py: Python<'py>,
        rows: usize,
        fill: impl FnOnce(Table) -> PyResult<()>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (ray, kind) = (empty(py, rows)?, empty(py, rows)?);
        let (t, t_lo, t_hi) = (empty(py, rows)?, empty(py, rows)?, empty(py, rows)?);
        let (multiplicity, surface) = (empty(py, rows)?, empty(py, rows)?);
        let normal = empty(py, 3 * rows)?;
        fill(Table {
            ray: ray.readwrite().as_slice_mut()?,
            kind: kind.readwrite().as_slice_mut()?,
            t: t.readwrite().as_slice_mut()?,
            t_lo: t_lo.readwrite().as_slice_mut()?,
            t_hi: t_hi.readwrite().as_slice_mut()?,
            multiplicity: multiplicity.readwrite().as_slice_mut()?,
            normal: normal.readwrite().as_slice_mut()?.as_chunks_mut().0,
            surface: surface.readwrite().as_slice_mut()?,
        })?;
        (ray, kind, t, t_lo, t_hi, multiplicity, normal, surface).into_bound_py_any(py)
    }

    /// Splits off the first rows.
    pub fn take(&mut self, rows: usize) -> Self {
        fn front<'a, T>(column: &mut &'a mut [T], rows: usize) -> &'a mut [T] {
            (column.split_off_mut(..rows)).expect("the rows were counted")
        }
        Self {
            ray: front(&mut self.ray, rows),
            kind: front(&mut self.kind, rows),
            t: front(&mut self.t, rows),
            t_lo: front(&mut self.t_lo, rows),
            t_hi: front(&mut self.t_hi, rows),
            multiplicity: front(&mut self.multiplicity, rows),
            normal: front(&mut self.normal, rows),
            surface: front(&mut self.surface, rows),
        }
    }

    /// Writes a hit, with its ray's index.
    #[inline(always)]
    pub fn set(&mut self, row: usize, ray: usize, hit: &Hit) {
        self.ray[row] = ray as i64;
        self.kind[row] = hit.kind as u8;
        self.t[row] = hit.t;
        self.t_lo[row] = hit.t_lo;
        self.t_hi[row] = hit.t_hi;
        self.multiplicity[row] = hit.multiplicity as i32;
        self.normal[row] = hit.normal;
        self.surface[row] = hit.surface as i32;
    }
}

/// By `numpy.empty`, which asks for huge pages, and raises `MemoryError` where Rust would abort.
pub fn empty<T: Element>(py: Python<'_>, length: usize) -> PyResult<Bound<'_, PyArray1<T>>> {
    let array = (py.import("numpy")?).call_method1("empty", (length, T::get_dtype(py)))?;
    Ok(array.cast_into()?)
}
