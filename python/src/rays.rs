//! Rays, read in place from NumPy's arrays.

use std::ops::Range;

use numpy::ndarray::{ArrayView1, ArrayView2};
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use quadray::Ray;

/// Origins, directions, `tmin`, `tmax` and `leaving`: aligned, of one length, and of any stride.
#[derive(FromPyObject)]
pub struct Arrays<'py>(
    Vectors<PyReadonlyArray2<'py, f64>, PyReadonlyArray2<'py, f32>>,
    Vectors<PyReadonlyArray2<'py, f64>, PyReadonlyArray2<'py, f32>>,
    PyReadonlyArray1<'py, f64>,
    PyReadonlyArray1<'py, f64>,
    PyReadonlyArray1<'py, u8>,
);

/// N x 3, in either of the types that are too common to copy.
#[derive(FromPyObject)]
enum Vectors<Double, Single> {
    Double(Double),
    Single(Single),
}

type View<'a> = Vectors<ArrayView2<'a, f64>, ArrayView2<'a, f32>>;

impl Vectors<PyReadonlyArray2<'_, f64>, PyReadonlyArray2<'_, f32>> {
    fn view(&self) -> View<'_> {
        match self {
            Self::Double(array) => View::Double(array.as_array()),
            Self::Single(array) => View::Single(array.as_array()),
        }
    }
}

impl View<'_> {
    #[inline(always)]
    fn get(&self, row: usize) -> [f64; 3] {
        match self {
            Self::Double(array) => vector(array, row),
            Self::Single(array) => vector(array, row),
        }
    }
}

/// Spelled out, since `map` is not inlined here, and that shows in the time of the cheapest query.
#[inline(always)]
fn vector<T: Copy + Into<f64>>(array: &ArrayView2<T>, row: usize) -> [f64; 3] {
    let part = |axis| array[[row, axis]].into();
    [part(0), part(1), part(2)]
}

/// The arrays as any thread may read them.
pub struct Rays<'a> {
    origins: View<'a>,
    directions: View<'a>,
    tmin: ArrayView1<'a, f64>,
    tmax: ArrayView1<'a, f64>,
    leaving: ArrayView1<'a, u8>,
}

impl<'a> Rays<'a> {
    pub fn new(Arrays(origins, directions, tmin, tmax, leaving): &'a Arrays<'_>) -> Self {
        Self {
            origins: origins.view(),
            directions: directions.view(),
            tmin: tmin.as_array(),
            tmax: tmax.as_array(),
            leaving: leaving.as_array(),
        }
    }

    pub fn len(&self) -> usize {
        self.tmin.len()
    }

    /// The indices of the `number`th piece, if all but the last have this size.
    pub fn piece(&self, number: usize, size: usize) -> Range<usize> {
        number * size..self.len().min((number + 1) * size)
    }

    pub fn gather(&self, indices: impl Iterator<Item = usize>) -> Vec<Ray> {
        indices.map(|index| self.get(index)).collect()
    }

    /// Names the first ray that the engine would refuse, by its place among them all.
    pub fn first_defect(&self) -> Option<String> {
        (0..self.len())
            .find_map(|index| Some(format!("ray {index}: {}", self.get(index).defect()?)))
    }

    #[inline(always)]
    fn get(&self, index: usize) -> Ray {
        let mut ray = Ray::new(self.origins.get(index), self.directions.get(index))
            .within(self.tmin[index], self.tmax[index]);
        ray.leaving = self.leaving[index] != 0;
        ray
    }
}
