//! A frustum's form expanded about a point on the middle ray of a square, one square a lane.

use crate::cast::beam::Beam;
use crate::cast::frustum::{Frustum, place};
use crate::cast::sheet::Patch;
use crate::float::{Lanes, Mask, power_of_two};
use crate::roots::shift;

pub(in crate::cast) struct Expansion<'a, V> {
    frustum: &'a Frustum,
    /// Half the side of a square, in pixels, and its binary logarithm.
    half: f64,
    log_half: i32,
    /// The middle ray's offset from the beam's reference; NaN if there is none yet.
    offset: [V; 2],
    /// The form about the middle row, laid out as the frustum's.
    about_row: Vec<V>,
    /// The same about the middle ray.
    about_ray: Vec<V>,
    /// The same about the latest point on it, with `a` and `b` from -1 to 1 across the square.
    pub about_point: Vec<V>,
    /// Polynomials in the distance from that point: the magnitudes of all lines but the first,
    /// and a bound on the error of the whole.
    pub sway: Vec<V>,
    pub noise: Vec<V>,
}

impl<'a, V: Lanes<Scalar = f64>> Expansion<'a, V> {
    /// For squares whose side is a power of two.
    #[inline(always)]
    pub(in crate::cast) fn new(zero: V, frustum: &'a Frustum, side: u32) -> Self {
        let degree = frustum.degree;
        Self {
            frustum,
            half: f64::from(side) / 2.0,
            log_half: side.ilog2() as i32 - 1,
            offset: [zero + f64::NAN; 2],
            about_row: vec![zero; frustum.coefficients.len()],
            about_ray: vec![zero; frustum.coefficients.len()],
            about_point: vec![zero; frustum.coefficients.len()],
            sway: vec![zero; degree + 1],
            noise: vec![zero; degree + 1],
        }
    }

    /// Moves to these [`middles`]. That is cheapest if they are in the same rows as the last.
    #[inline(always)]
    pub(in crate::cast) fn aim(&mut self, [across, down]: [V; 2]) {
        let (frustum, row) = (self.frustum, self.offset[1]);
        if (!(down.le(row) & row.le(down))).any() {
            for (term, &given) in self.about_row.iter_mut().zip(&frustum.coefficients) {
                *term = down.splat(given);
            }
            shift_aside(frustum, 1, down, &mut self.about_row);
        }
        self.about_ray.copy_from_slice(&self.about_row);
        shift_aside(frustum, 0, across, &mut self.about_ray);
        self.offset = [across, down];
    }

    /// The form along the middle ray, in the beam's parameter.
    #[inline(always)]
    pub(super) fn on_middle_ray(&self) -> &[V] {
        &self.about_ray[..=self.frustum.degree]
    }

    /// Moves to the point at `s` on each middle ray.
    #[inline(always)]
    pub(in crate::cast) fn go_to(&mut self, s: V) {
        let (zero, frustum) = (s.constant(0.0), self.frustum);
        let stride = frustum.degree + 1;
        self.sway.fill(zero);
        for order in (0..=frustum.degree).rev() {
            let lines = place([order, 0]) * stride..place([order + 1, 0]) * stride;
            let lines = Lines {
                given: &self.about_ray[lines.clone()],
                moved: &mut self.about_point[lines],
                sway: (order > 0).then_some(&mut self.sway[..]),
                stride,
                scale: power_of_two(self.log_half * order as i32),
            };
            macro_rules! unrolled {
                ($($length:literal)*) => {
                    match frustum.line_length(order) {
                        $($length => lines.shift::<$length>(s),)*
                        _ => unreachable!("too high a degree for a frustum"),
                    }
                };
            }
            const { assert!(Frustum::DEGREE_LIMIT < 21) };
            unrolled!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21);
        }

        let [across, down] = self.offset;
        let aside = [across.abs() + self.half, down.abs() + self.half];
        frustum.noise_at(aside, s, &mut self.noise);
    }
}

/// A Taylor shift along one axis of the picture.
#[inline(always)]
fn shift_aside<V: Lanes>(frustum: &Frustum, axis: usize, offset: V, form: &mut [V]) {
    let stride = frustum.degree + 1;
    for &[lower, higher] in &frustum.steps[axis] {
        let (sums, terms) = form.split_at_mut(higher * stride);
        let terms = &terms[..frustum.line_length(frustum.orders[higher])];
        for (sum, term) in sums[lower * stride..].iter_mut().zip(terms) {
            *sum = term.mul_add(offset, *sum);
        }
    }
}

/// The offsets from the beam's reference to the middles of these squares. Spare lanes repeat the
/// last.
#[inline(always)]
pub(in crate::cast) fn middles<V: Lanes>(
    zero: V,
    beam: &Beam,
    side: u32,
    patches: &[Patch],
) -> [V; 2] {
    let first = |lane: usize| patches[lane.min(patches.len() - 1)].first;
    let inset = f64::from(side - 1) / 2.0;
    [
        zero.gather(|lane| first(lane)[0]) + (inset - beam.reference[0]),
        zero.gather(|lane| first(lane)[1]) + (inset - beam.reference[1]),
    ]
}

/// The lines of one order, on their way from the middle ray to a point on it.
struct Lines<'a, V> {
    given: &'a [V],
    moved: &'a mut [V],
    sway: Option<&'a mut [V]>,
    stride: usize,
    scale: f64,
}

impl<V: Lanes> Lines<'_, V> {
    /// Shifts each line's first `L` coefficients in registers. Never inlined, so that all callers
    /// share one copy for each length.
    #[inline(never)]
    fn shift<const L: usize>(self, s: V) {
        s.vectorize(
            #[inline(always)]
            || {
                let mut sizes = [s.constant(0.0); L];
                for (given, moved) in self
                    .given
                    .chunks(self.stride)
                    .zip(self.moved.chunks_mut(self.stride))
                {
                    let mut line = *given.first_chunk::<L>().expect("a line");
                    shift(&mut line, s);
                    for (k, moved) in moved[..L].iter_mut().enumerate() {
                        *moved = line[k] * self.scale;
                        sizes[k] = sizes[k] + moved.abs();
                    }
                }
                for (sum, size) in self.sway.into_iter().flatten().zip(sizes) {
                    *sum = *sum + size;
                }
            },
        );
    }
}
