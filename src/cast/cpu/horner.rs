//! A [dense](Dense) polynomial at points, by straight-line code.

use crate::float::{Lanes, Xyz};
use crate::surface::{Dense, Support};

/// The points `middle + s * heading`, for `s` within `radius` of `center`.
pub(super) struct Window<V> {
    pub middle: [V; 3],
    pub heading: [V; 3],
    pub center: V,
    pub radius: V,
}

/// The code for one support.
#[derive(Clone, Copy)]
struct Kernels<V> {
    sample: fn(&Dense, &Window<V>, &[f64], &mut [V]),
    jet: fn(&Dense, &[V; 3]) -> [V; 4],
}

pub(super) struct Horner<'a, V> {
    dense: &'a Dense,
    kernels: Kernels<V>,
}

impl<'a, V: Lanes<Scalar = f64>> Horner<'a, V> {
    pub(super) fn new(dense: &'a Dense) -> Self {
        macro_rules! kernels {
            ($($support:literal)*) => {
                [$(Kernels { sample: sample::<V, $support>, jet: jet::<V, $support> }),*]
            };
        }
        let all: [_; Support::ALL.len()] = kernels!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16);
        let kernels = all[dense.support];
        Self { dense, kernels }
    }

    /// The most roundings that a term meets.
    pub(super) fn roundings(&self) -> usize {
        self.dense.roundings()
    }

    /// Overwrites `values` with those at these places in the window, which runs from -1 to 1.
    #[inline(always)]
    pub(super) fn sample(&self, window: &Window<V>, places: &[f64], values: &mut [V]) {
        (self.kernels.sample)(self.dense, window, places, values);
    }

    /// The value and the gradient.
    #[inline(always)]
    pub(super) fn jet(&self, point: Xyz<V>) -> (V, Xyz<V>) {
        let [value, x, y, z] = (self.kernels.jet)(self.dense, &point.axes());
        let is_even = self.dense.is_even;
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
        horner!($x, $power <= $top, $coefficient, 8 7 6 5 4 3 2 1 0)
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
fn sample<V: Lanes<Scalar = f64>, const SUPPORT: usize>(
    dense: &Dense,
    window: &Window<V>,
    places: &[f64],
    values: &mut [V],
) {
    window.center.vectorize(
        #[inline(always)]
        || {
            let coefficients = &dense.jet[..const { Support::ALL[SUPPORT].len() }];
            let middle = variables(dense, &window.middle);
            let heading = variables(dense, &window.heading);
            for (value, &place) in values.iter_mut().zip(places) {
                let s = (window.radius).mul_add(window.center.splat(place), window.center);
                *value = at::<V, SUPPORT>(
                    coefficients,
                    steps::<V, SUPPORT>(heading.mul_add(s, middle)),
                );
            }
        },
    );
}

#[inline(never)]
fn jet<V: Lanes<Scalar = f64>, const SUPPORT: usize>(dense: &Dense, point: &[V; 3]) -> [V; 4] {
    point[0].vectorize(
        #[inline(always)]
        || {
            let steps = steps::<V, SUPPORT>(variables(dense, point));
            let polynomials = dense
                .jet
                .chunks_exact(const { Support::ALL[SUPPORT].len() });
            let mut sums = [point[0]; 4];
            for (sum, coefficients) in sums.iter_mut().zip(polynomials) {
                *sum = at::<V, SUPPORT>(coefficients, steps);
            }
            sums
        },
    )
}

/// The coordinates in the order of the polynomial's variables.
#[inline(always)]
fn variables<V: Lanes>(dense: &Dense, point: &[V; 3]) -> Xyz<V> {
    let [a, b, c] = dense.axes;
    Xyz::of([point[a], point[b], point[c]])
}

/// The factor from one power of each variable to its next.
#[inline(always)]
fn steps<V: Lanes, const SUPPORT: usize>(variables: Xyz<V>) -> [V; 3] {
    let mut steps = variables.axes();
    for step in &mut steps[..const { Support::ALL[SUPPORT].even }] {
        *step = *step * *step;
    }
    steps
}

#[inline(always)]
fn at<V: Lanes<Scalar = f64>, const SUPPORT: usize>(mut rest: &[f64], [x, y, z]: [V; 3]) -> V {
    horner!(x, I <= Support::ALL[SUPPORT].most(0, [0, 0]), {
        horner!(y, J <= Support::ALL[SUPPORT].most(1, [I, 0]), {
            let length = const { Support::ALL[SUPPORT].most(2, [I, J]) + 1 };
            let column = rest.split_off(..length).expect("a column of the support");
            let mut sum = z.splat(column[0]);
            for &coefficient in &column[1..] {
                sum = sum.mul_add(z, z.splat(coefficient));
            }
            sum
        })
    })
}
