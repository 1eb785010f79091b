//! A [dense](Dense) form at points, by straight-line code.

use crate::float::{Lanes, Xyz};
use crate::surface::{Dense, Shape};

/// Overwrites values with those of some polynomials, whose coefficients follow each other, at each
/// of some points in turn.
type Kernel<V> = fn(&[f64], &[[V; 3]], &mut [V]);

pub(super) struct Horner<'a, V> {
    dense: &'a Dense,
    kernel: Kernel<V>,
}

impl<'a, V: Lanes<Scalar = f64>> Horner<'a, V> {
    pub(super) fn new(dense: &'a Dense) -> Self {
        macro_rules! kernels {
            ($($shape:literal)*) => { [$(evaluate::<V, $shape>),*] };
        }
        let kernels: [Kernel<V>; Shape::ALL.len()] = kernels!(0 1 2 3 4 5 6 7 8 9 10 11);
        let kernel = kernels[dense.shape];
        Self { dense, kernel }
    }

    /// The coordinates in the order of the form's variables.
    #[inline(always)]
    pub(super) fn variables(&self, point: Xyz<V>) -> Xyz<V> {
        let (point, [a, b, c]) = (point.axes(), self.dense.axes);
        Xyz::of([point[a], point[b], point[c]])
    }

    /// At points that are given by their [variables](Self::variables).
    #[inline(always)]
    pub(super) fn values(&self, points: &[[V; 3]], values: &mut [V]) {
        let jet = &self.dense.jet;
        (self.kernel)(&jet[..jet.len() / 4], points, values);
    }

    /// The value and the gradient.
    #[inline(always)]
    pub(super) fn jet(&self, point: Xyz<V>) -> (V, Xyz<V>) {
        let mut sums = [point.x; 4];
        (self.kernel)(&self.dense.jet, &[self.variables(point).axes()], &mut sums);
        let ([value, x, y, z], is_even) = (sums, self.dense.is_even);
        let gradient = Xyz {
            x: if is_even[0] { x * point.x } else { x },
            y: if is_even[1] { y * point.y } else { y },
            z: if is_even[2] { z * point.z } else { z },
        };
        (value, gradient)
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
fn evaluate<V: Lanes<Scalar = f64>, const SHAPE: usize>(
    polynomials: &[f64],
    points: &[[V; 3]],
    values: &mut [V],
) {
    values[0].vectorize(
        #[inline(always)]
        || {
            let mut values = values.iter_mut();
            for &(mut point) in points {
                for variable in &mut point[..const { Shape::ALL[SHAPE].even }] {
                    *variable = *variable * *variable;
                }
                let polynomials = polynomials.chunks_exact(const { Shape::ALL[SHAPE].len() });
                for (coefficients, value) in polynomials.zip(&mut values) {
                    *value = at::<V, SHAPE>(coefficients, point);
                }
            }
        },
    );
}

#[inline(always)]
fn at<V: Lanes<Scalar = f64>, const SHAPE: usize>(mut rest: &[f64], [x, y, z]: [V; 3]) -> V {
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
