//! Hits, written straight into NumPy's arrays.

use numpy::{Element, PyArray1, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PySlice;
use quadray::Hit;

pub type Flat<'py, T> = Bound<'py, PyArray1<T>>;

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

/// The arrays behind a [`Table`], each flat.
#[derive(IntoPyObject)]
pub struct Columns<'py>(
    Bound<'py, PyArray1<i64>>,
    Bound<'py, PyArray1<u8>>,
    Bound<'py, PyArray1<f64>>,
    Bound<'py, PyArray1<f64>>,
    Bound<'py, PyArray1<f64>>,
    Bound<'py, PyArray1<i32>>,
    Bound<'py, PyArray1<f64>>,
    Bound<'py, PyArray1<i32>>,
);

impl<'py> Columns<'py> {
    /// Rows that are never written take no memory.
    pub fn new(py: Python<'py>, rows: usize) -> PyResult<Self> {
        let (ray, kind) = (empty(py, rows)?, empty(py, rows)?);
        let (t, t_lo, t_hi) = (empty(py, rows)?, empty(py, rows)?, empty(py, rows)?);
        let (order, surface) = (empty(py, rows)?, empty(py, rows)?);
        let normal = empty(py, 3 * rows)?;
        Ok(Self(ray, kind, t, t_lo, t_hi, order, normal, surface))
    }

    pub fn write<T>(&self, fill: impl FnOnce(Table) -> PyResult<T>) -> PyResult<T> {
        fill(Table {
            ray: self.0.readwrite().as_slice_mut()?,
            kind: self.1.readwrite().as_slice_mut()?,
            t: self.2.readwrite().as_slice_mut()?,
            t_lo: self.3.readwrite().as_slice_mut()?,
            t_hi: self.4.readwrite().as_slice_mut()?,
            multiplicity: self.5.readwrite().as_slice_mut()?,
            normal: self.6.readwrite().as_slice_mut()?.as_chunks_mut().0,
            surface: self.7.readwrite().as_slice_mut()?,
        })
    }

    /// With what was written, as far as it fits.
    pub fn resized(self, rows: usize) -> PyResult<Self> {
        Ok(Self(
            resized(&self.0, rows)?,
            resized(&self.1, rows)?,
            resized(&self.2, rows)?,
            resized(&self.3, rows)?,
            resized(&self.4, rows)?,
            resized(&self.5, rows)?,
            resized(&self.6, 3 * rows)?,
            resized(&self.7, rows)?,
        ))
    }
}

impl Table<'_> {
    pub fn len(&self) -> usize {
        self.ray.len()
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
        self.surface[row] = if hit.is_miss() {
            -1
        } else {
            hit.surface as i32
        };
    }
}

/// By `numpy.empty`, which asks for huge pages, and raises `MemoryError` where Rust would abort.
pub fn empty<T: Element>(py: Python<'_>, length: usize) -> PyResult<Bound<'_, PyArray1<T>>> {
    let array = (py.import("numpy")?).call_method1("empty", (length, T::get_dtype(py)))?;
    Ok(array.cast_into()?)
}

/// A view of the start, or else a longer copy. NumPy's own `resize` is deprecated.
fn resized<'py, T: Element>(
    array: &Bound<'py, PyArray1<T>>,
    length: usize,
) -> PyResult<Bound<'py, PyArray1<T>>> {
    let common = PySlice::new(array.py(), 0, length.min(array.len()) as isize, 1);
    if length <= array.len() {
        return Ok(array.get_item(common)?.cast_into()?);
    }
    let longer = empty(array.py(), length)?;
    longer.set_item(common, array)?;
    Ok(longer)
}
