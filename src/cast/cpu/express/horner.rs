//! A [dense](Dense) form at points of a line, by straight-line code.

use crate::float::{Lanes, Xyz};
use crate::surface::{Dense, Shape};

/// One coordinate of a line: its start and its slope.
type Coordinate<'a, V> = [&'a V; 2];

/// Replaces places on a line with the values there of a polynomial, given its coefficients.
type Kernel<V> = fn(&[f64], [Coordinate<'_, V>; 3], &mut [V]);

/// The points `start + s * heading`.
pub(super) struct Track<V> {
    pub start: [V; 3],
    pub heading: [V; 3],
}

impl<V: Lanes> Track<V> {
    #[inline(always)]
    pub(super) fn new(start: Xyz<V>, heading: Xyz<V>) -> Self {
        let (start, heading) = (start.axes(), heading.axes());
        Self { start, heading }
    }
}

pub(super) struct Horner<'a, V> {
    dense: &'a Dense,
    kernel: Kernel<V>,
}

impl<'a, V: Lanes<Scalar = f64>> Horner<'a, V> {
    pub(super) fn new(dense: &'a Dense) -> Self {
        macro_rules! kernels {
            ($($shape:literal)*) => { [$(along::<V, $shape>),*] };
        }
        let kernels: [Kernel<V>; Shape::ALL.len()] = kernels!(0 1 2 3 4 5 6 7 8 9 10 11);
        let kernel = kernels[dense.shape];
        Self { dense, kernel }
    }

    /// Replaces each `s` with the form's value there.
    #[inline(always)]
    pub(super) fn values(&self, track: &Track<V>, places: &mut [V]) {
        self.run(&self.dense.value, track, places);
    }

    #[inline(always)]
    pub(super) fn gradient(&self, track: &Track<V>, s: V) -> Xyz<V> {
        let mut parts = [s; 3];
        for (axis, part) in parts.iter_mut().enumerate() {
            self.run(
                &self.dense.gradient[axis],
                track,
                std::slice::from_mut(part),
            );
            if self.dense.is_even[axis] {
                *part = *part * track.heading[axis].mul_add(s, track.start[axis]);
            }
        }
        Xyz::of(parts)
    }

    #[inline(always)]
    fn run(&self, coefficients: &[f64], track: &Track<V>, places: &mut [V]) {
        let line = (self.dense.axes).map(|axis| [&track.start[axis], &track.heading[axis]]);
        (self.kernel)(coefficients, line, places);
    }
}

/// Horner's rule in `$x`, over the `$coefficient` of each `$power` up to a constant. It is spelled
/// out, since the compiler does not unroll a nest of loops.
macro_rules! horner {
    ($x:ident, $power:ident <= $top:expr, $coefficient:expr) => {
        horner!($x, $power <= $top, $coefficient, 6 5 4 3 2 1 0)
    };
    ($x:ident, $power:ident <= $top:expr, $coefficient:expr, $($each:literal)*) => {{
        let mut sum = None::<V>;
        $({
            const $power: usize = $each;
            if const { $power <= $top } {
                let coefficient = $coefficient;
                sum = Some(match sum {
                    Some(sum) => sum.mul_add($x, coefficient),
                    None => coefficient,
                });
            }
        })*
        sum.expect("a constant term")
    }};
}

#[inline(never)]
fn along<V: Lanes<Scalar = f64>, const SHAPE: usize>(
    coefficients: &[f64],
    line: [Coordinate<'_, V>; 3],
    places: &mut [V],
) {
    line[0][0].vectorize(
        #[inline(always)]
        || {
            for place in places {
                let mut variables = [*place; 3];
                for (k, [&start, &slope]) in line.into_iter().enumerate() {
                    let coordinate = slope.mul_add(*place, start);
                    let is_even = k < const { Shape::ALL[SHAPE].even };
                    variables[k] = if is_even {
                        coordinate * coordinate
                    } else {
                        coordinate
                    };
                }
                *place = at::<V, SHAPE>(coefficients, variables);
            }
        },
    );
}

#[inline(always)]
fn at<V: Lanes<Scalar = f64>, const SHAPE: usize>(coefficients: &[f64], [x, y, z]: [V; 3]) -> V {
    let mut rest = &coefficients[..const { Shape::ALL[SHAPE].len() }];
    horner!(x, I <= Shape::ALL[SHAPE].most(0, [0, 0]), {
        horner!(y, J <= Shape::ALL[SHAPE].most(1, [I, 0]), {
            let length = const { Shape::ALL[SHAPE].most(2, [I, J]) + 1 };
            let column = rest.split_off(..length).expect("a column of the shape");
            let mut sum = z.splat(column[0]);
            for &coefficient in &column[1..] {
                sum = sum.mul_add(z, z.splat(coefficient));
            }
            sum
        })
    })
}
