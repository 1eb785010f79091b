//! Rays, read in place from NumPy's arrays.

use std::ops::Range;

use numpy::ndarray::{Array1, ArrayView1, ArrayView2, Axis, Slice, Zip};
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use quadray::Ray;

/// Origins, directions, `tmin`, `tmax`, `leaving` and `from_surface`: aligned, of one length, and
/// of any stride.
#[derive(FromPyObject)]
pub struct Arrays<'py>(
    Vectors<PyReadonlyArray2<'py, f64>, PyReadonlyArray2<'py, f32>>,
    Vectors<PyReadonlyArray2<'py, f64>, PyReadonlyArray2<'py, f32>>,
    PyReadonlyArray1<'py, f64>,
    PyReadonlyArray1<'py, f64>,
    PyReadonlyArray1<'py, u8>,
    PyReadonlyArray1<'py, i64>,
);

/// N x 3, in either of the types that are too common to copy.
#[derive(Clone, Copy, FromPyObject)]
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

/// The arrays as any thread may read them.
pub struct Rays<'a> {
    origins: View<'a>,
    directions: View<'a>,
    tmin: ArrayView1<'a, f64>,
    tmax: ArrayView1<'a, f64>,
    leaving: ArrayView1<'a, u8>,
    from_surface: ArrayView1<'a, i64>,
}

impl<'a> Rays<'a> {
    pub fn new(Arrays(origins, directions, tmin, tmax, leaving, from): &'a Arrays<'_>) -> Self {
        Self {
            origins: origins.view(),
            directions: directions.view(),
            tmin: tmin.as_array(),
            tmax: tmax.as_array(),
            leaving: leaving.as_array(),
            from_surface: from.as_array(),
        }
    }

    pub fn len(&self) -> usize {
        self.tmin.len()
    }

    /// The indices of the `number`th piece, if all but the last have this size.
    pub fn piece(&self, number: usize, size: usize) -> Range<usize> {
        number * size..self.len().min((number + 1) * size)
    }

    pub fn gather(&self, indices: impl Into<Slice>) -> Vec<Ray> {
        use Vectors::{Double, Single};
        let indices = indices.into();
        let mut rays = match (self.origins, self.directions) {
            (Double(origins), Double(directions)) => self.zip(origins, directions, indices),
            (Double(origins), Single(directions)) => self.zip(origins, directions, indices),
            (Single(origins), Double(directions)) => self.zip(origins, directions, indices),
            (Single(origins), Single(directions)) => self.zip(origins, directions, indices),
        };
        // A `Zip` that collects has no room for another array.
        rays.zip_mut_with(
            &self.from_surface.slice_axis(Axis(0), indices),
            |ray, &from| {
                *ray = usize::try_from(from).map_or(*ray, |index| ray.leaving_surface(index));
            },
        );
        rays.into_raw_vec_and_offset().0
    }

    /// Names the first of these rays that the engine would refuse, by its place among them all.
    pub fn first_defect(&self, indices: Range<usize>) -> Option<String> {
        let mut rays = indices.clone().zip(self.gather(indices));
        rays.find_map(|(index, ray)| Some(format!("ray {index}: {}", ray.defect()?)))
    }

    /// Indexing each array for each ray would show in the time of the cheapest query.
    fn zip<O: Copy + Into<f64>, D: Copy + Into<f64>>(
        &self,
        origins: ArrayView2<O>,
        directions: ArrayView2<D>,
        indices: Slice,
    ) -> Array1<Ray> {
        Zip::from(origins.slice_axis(Axis(0), indices).rows())
            .and(directions.slice_axis(Axis(0), indices).rows())
            .and(self.tmin.slice_axis(Axis(0), indices))
            .and(self.tmax.slice_axis(Axis(0), indices))
            .and(self.leaving.slice_axis(Axis(0), indices))
            .map_collect(|origin, direction, &tmin, &tmax, &leaving| {
                let mut ray = Ray::new(vector(origin), vector(direction)).within(tmin, tmax);
                ray.leaving = leaving != 0;
                ray
            })
    }
}

#[inline(always)]
fn vector<T: Copy + Into<f64>>(row: ArrayView1<T>) -> [f64; 3] {
    [row[0].into(), row[1].into(), row[2].into()]
}
