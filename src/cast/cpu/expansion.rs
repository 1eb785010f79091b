//! A frustum's form expanded about a point on the middle ray of a square, one square a lane.

use crate::cast::beam::Beam;
use crate::cast::frustum::{Frustum, place};
use crate::cast::sheet::Patch;
use crate::float::{Lanes, power_of_two};
use crate::roots::shift;

pub(in crate::cast) struct Expansion<'a, V> {
    frustum: &'a Frustum,
    /// Half the side of a square, in pixels, and its binary logarithm.
    half: f64,
    log_half: i32,
    /// The middle ray's offset from the beam's reference.
    offset: [V; 2],
    /// The form about the middle ray, laid out as the frustum's.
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
            offset: [zero; 2],
            about_ray: vec![zero; frustum.coefficients.len()],
            about_point: vec![zero; frustum.coefficients.len()],
            sway: vec![zero; degree + 1],
            noise: vec![zero; degree + 1],
        }
    }

    /// Moves to these [`middles`].
    #[inline(always)]
    pub(in crate::cast) fn aim(&mut self, offsets: [V; 2]) {
        let (zero, frustum) = (self.offset[0].constant(0.0), self.frustum);
        let stride = frustum.degree + 1;
        for (line, &order) in frustum.orders.iter().enumerate() {
            let terms = line * stride..line * stride + frustum.line_length(order);
            for (term, &given) in self.about_ray[terms.clone()]
                .iter_mut()
                .zip(&frustum.coefficients[terms])
            {
                *term = zero.splat(given);
            }
        }
        for (steps, offset) in frustum.steps.iter().zip(offsets) {
            for &[lower, higher] in steps {
                let (sums, terms) = self.about_ray.split_at_mut(higher * stride);
                let terms = &terms[..frustum.line_length(frustum.orders[higher])];
                for (sum, term) in sums[lower * stride..].iter_mut().zip(terms) {
                    *sum = term.mul_add(offset, *sum);
                }
            }
        }
        self.offset = offsets;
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
                        _ => unreachable!("too high a degree for tiles"),
                    }
                };
            }
            const { assert!(Frustum::TILE_DEGREE_LIMIT < 13) };
            unrolled!(1 2 3 4 5 6 7 8 9 10 11 12 13);
        }

        let [across, down] = self.offset;
        let aside = [across.abs() + self.half, down.abs() + self.half];
        frustum.noise_at(aside, s, &mut self.noise);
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
