//! A camera-space polynomial expanded about a point on the middle ray of a square, one square a
//! lane.

use super::polynomial::{CameraPolynomial, place};
use super::primary::PrimaryRays;
use super::tile::Tile;
use crate::float::{Lanes, Mask, power_of_two};
use crate::roots::shift;

pub(in crate::cast) struct Expansion<'a, V> {
    camera_space: &'a CameraPolynomial,
    /// Half the side of a square, in pixels, and its binary logarithm.
    half: f64,
    log_half: i32,
    /// The middle ray's offset from the primary rays' reference; NaN if there is none yet.
    offset: [V; 2],
    /// The polynomial about the middle row, laid out as a [`CameraPolynomial`] is.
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
    pub(in crate::cast) fn new(zero: V, camera_space: &'a CameraPolynomial, side: u32) -> Self {
        let degree = camera_space.degree;
        Self {
            camera_space,
            half: f64::from(side) / 2.0,
            log_half: side.ilog2() as i32 - 1,
            offset: [zero + f64::NAN; 2],
            about_row: vec![zero; camera_space.coefficients.len()],
            about_ray: vec![zero; camera_space.coefficients.len()],
            about_point: vec![zero; camera_space.coefficients.len()],
            sway: vec![zero; degree + 1],
            noise: vec![zero; degree + 1],
        }
    }

    /// Moves to these [`middles`]. That is cheapest if they are in the same rows as the last.
    #[inline(always)]
    pub(in crate::cast) fn aim(&mut self, [across, down]: [V; 2]) {
        let (camera_space, row) = (self.camera_space, self.offset[1]);
        if (!(down.le(row) & row.le(down))).any() {
            for (term, &given) in self.about_row.iter_mut().zip(&camera_space.coefficients) {
                *term = down.splat(given);
            }
            shift_aside(camera_space, 1, down, &mut self.about_row);
        }
        self.about_ray.copy_from_slice(&self.about_row);
        shift_aside(camera_space, 0, across, &mut self.about_ray);
        self.offset = [across, down];
    }

    /// The polynomial along the middle ray, in the primary rays' parameter.
    #[inline(always)]
    pub(in crate::cast) fn on_middle_ray(&self) -> &[V] {
        &self.about_ray[..=self.camera_space.degree]
    }

    /// Moves to the point at `s` on each middle ray.
    #[inline(always)]
    pub(in crate::cast) fn go_to(&mut self, s: V) {
        let (zero, camera_space) = (s.constant(0.0), self.camera_space);
        let stride = camera_space.degree + 1;
        self.sway.fill(zero);
        for order in (0..=camera_space.degree).rev() {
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
                    match camera_space.line_length(order) {
                        $($length => lines.shift::<$length>(s),)*
                        _ => unreachable!("too high a degree for a camera_space"),
                    }
                };
            }
            const { assert!(CameraPolynomial::DEGREE_LIMIT < 21) };
            unrolled!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21);
        }

        let [across, down] = self.offset;
        let aside = [across.abs() + self.half, down.abs() + self.half];
        camera_space.noise_at(aside, s, &mut self.noise);
    }
}

/// A Taylor shift along one axis of the picture.
#[inline(always)]
fn shift_aside<V: Lanes>(
    camera_space: &CameraPolynomial,
    axis: usize,
    offset: V,
    polynomial: &mut [V],
) {
    let stride = camera_space.degree + 1;
    for &[lower, higher] in &camera_space.steps[axis] {
        let (sums, terms) = polynomial.split_at_mut(higher * stride);
        let terms = &terms[..camera_space.line_length(camera_space.orders[higher])];
        for (sum, term) in sums[lower * stride..].iter_mut().zip(terms) {
            *sum = term.mul_add(offset, *sum);
        }
    }
}

/// The offsets from the primary rays' reference to the middles of these squares. Spare lanes repeat
/// the last.
#[inline(always)]
pub(in crate::cast) fn middles<V: Lanes>(
    zero: V,
    primary: &PrimaryRays,
    side: u32,
    tiles: &[Tile],
) -> [V; 2] {
    let first = |lane: usize| tiles[lane.min(tiles.len() - 1)].first;
    let inset = f64::from(side - 1) / 2.0;
    [
        zero.gather(|lane| first(lane)[0]) + (inset - primary.reference[0]),
        zero.gather(|lane| first(lane)[1]) + (inset - primary.reference[1]),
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
