//! Quadratic clipping, after Bartoň and Jüttler, "Computing roots of polynomials by quadratic
//! clipping".
//!
//! It departs from the paper in three ways. The strip is wider: it also covers rounding. A window
//! marches from left to right instead of recursing, since only the first root is wanted. And it
//! stops as soon as Descartes' rule isolates that root, which [`narrow`](super::narrow) finishes.
//!
//! Positions are counted in lattice steps, so they are whole numbers and their sums are exact.

use std::sync::OnceLock;

use super::{Noisy, horner, shift, substitute};
use crate::bernstein;
use crate::float::{Lanes, Mask, Rounded, power_of_two};

/// The first window's width, times the degree: a polynomial turns about that often.
pub(crate) const FIRST_WIDTH: f64 = 4.0;
/// How much wider the next window is, after one that held no root.
pub(crate) const GROWTH: f64 = 2.0;
/// The most of its width that the next window keeps, after one that was clipped.
pub(crate) const SHRINKAGE: f64 = 0.4;
/// The steps that a search may spend in windows where rounding, not the parabola, is the limit.
pub(crate) const PATIENCE: f64 = 2.0;
/// The roundings between a Bernstein coefficient and a control point of the strip's lower edge.
const STRIP_ROUNDINGS: usize = 24;

/// Above this degree, a search in `f32` often meets subnormal numbers, which are slow on some
/// processors.
pub(crate) const NORMAL_DEGREE_LIMIT: usize = 12;

/// For each power from the first to the 20th: under this radius it could be subnormal in `f32`. It
/// is then under `2^-112`, and the allowance for underflow covers dropping it.
pub(crate) const LEAST_RADII: [f64; 20] = {
    let (mut radii, mut k) = ([0.0; 20], 0);
    while k < radii.len() {
        radii[k] = power_of_two(-126 / (k as i32 + 1));
        k += 1;
    }
    radii
};

/// The constant matrices for one degree.
pub(crate) struct Tables {
    pub from_powers: Vec<Rounded>,
    /// The best parabola for each power.
    pub reduction: Vec<[Rounded; 3]>,
    pub raising: Vec<[Rounded; 3]>,
}

impl Tables {
    /// The degree is from 2 to 128.
    pub(crate) fn of(degree: usize) -> &'static Self {
        static TABLES: [OnceLock<Tables>; 129] = [const { OnceLock::new() }; 129];
        let round = |rows: Vec<[f64; 3]>| rows.iter().map(|row| row.map(Rounded::from)).collect();
        TABLES[degree].get_or_init(|| Self {
            from_powers: Vec::from_iter(
                bernstein::from_powers(degree)
                    .into_iter()
                    .map(Rounded::from),
            ),
            reduction: round((0..=degree).map(bernstein::reduced_power).collect()),
            raising: round(bernstein::raising(degree)),
        })
    }
}

/// A march in progress. No root lies before `start`.
#[derive(Clone, Copy)]
pub(crate) struct March<V> {
    pub start: V,
    /// The end of the range, or of the window that has isolated a root.
    pub(super) end: V,
    /// Once a root is isolated: the polynomial's sign at `start`, and an estimate of the root.
    pub(super) side: V,
    pub(super) guess: V,
    /// The next window's width.
    pub(super) width: V,
    /// That of the last window, unless it was clear.
    last_noise: V,
    /// The steps so far: in all, and against [`PATIENCE`].
    steps: V,
    strikes: V,
}

/// Why the lanes of a march stopped. Any other has given up.
#[derive(Clone, Copy)]
pub(crate) struct Ended<M> {
    /// No root at all.
    pub clear: M,
    /// Exactly one root, a simple one, from the march's start to its end.
    pub isolated: M,
    /// Too few were left to go on.
    pub marching: M,
}

impl<V: Lanes> March<V> {
    pub(crate) const FIELDS: usize = 8;

    /// Over `[from, to]`, whose ends are on the lattice and within `[-2, 2]`, with a first window
    /// of about this width.
    #[inline(always)]
    pub(crate) fn new([from, to]: [V; 2], width: f64) -> Self {
        let (zero, lattice) = (from.constant(0.0), V::ARITHMETIC.lattice);
        Self {
            start: from * (1.0 / lattice),
            end: to * (1.0 / lattice),
            side: zero + 1.0,
            guess: zero,
            width: zero + (width / lattice).floor(),
            last_noise: zero + f64::INFINITY,
            steps: zero,
            strikes: zero,
        }
    }

    #[inline(always)]
    pub(crate) fn fields(&self) -> [V; 8] {
        let Self {
            start,
            end,
            side,
            guess,
            width,
            last_noise,
            steps,
            strikes,
        } = *self;
        [start, end, side, guess, width, last_noise, steps, strikes]
    }

    #[inline(always)]
    pub(crate) fn of([start, end, side, guess, width, last_noise, steps, strikes]: [V; 8]) -> Self {
        Self {
            start,
            end,
            side,
            guess,
            width,
            last_noise,
            steps,
            strikes,
        }
    }
}

/// The graph lies between `parabola + below` and `parabola + above`, but for rounding.
struct Strip<V> {
    parabola: [V; 3],
    below: V,
    above: V,
}

/// What a strip says of its window, in fractions of the window.
struct Cut<V> {
    /// Proven: no root lies before this.
    skip: V,
    /// Expected: the graph has crossed by here. Above 1 if the strip does not say so.
    crossed: V,
}

impl<V: Lanes> Noisy<'_, V> {
    /// Marches the polynomial, padded to `L` coefficients, until fewer than `fewest` of the
    /// `active` lanes are left. That is at least 1, and it takes at least one step.
    #[inline(always)]
    pub(crate) fn isolate<const L: usize>(
        &self,
        march: &mut March<V>,
        mut active: V::Mask,
        fewest: usize,
    ) -> Ended<V::Mask> {
        let tables = Tables::of(L - 1);
        let (zero, one) = (march.start.constant(0.0), march.start.constant(1.0));
        let infinity = zero.constant(f64::INFINITY);
        let (coefficients, errors) = self.padded::<L>();
        let (mut all_clear, mut all_isolated) = (active & !active, active & !active);

        loop {
            let start = march.start;
            let width = march.width.min(march.end - start);
            let (local, center, radius) = window(&coefficients, start, width);
            let noise = horner(&errors, center.abs() + radius);
            let mut points = control_points(tables, &local);
            let side = points[0].sign();
            for point in &mut points {
                *point = *point * side;
            }

            let (positive, one_change) = read_signs(&points, noise);
            let strip = fit_strip(tables, best_parabola(tables, &local, side), &points);
            let cut = clip(&strip, noise, L);

            let isolated = active & one_change;
            let guess = (cut.skip + cut.crossed.min(one)) * 0.5;
            all_isolated = all_isolated | isolated;
            march.end = V::select(isolated, start + width, march.end);
            march.side = V::select(isolated, side, march.side);
            march.guess = V::select(isolated, guess.mul_add(width, start), march.guess);
            active = active & !isolated;

            // Rounded down, whichever way the products round.
            let skipped = (cut.skip * width * (1.0 - 4.0 * V::ARITHMETIC.unit)).floor();
            let clear = positive | one.le(cut.skip);
            march.start = V::select(active, start + V::select(clear, width, skipped), start);
            let finished = active & clear & march.end.le(march.start);
            all_clear = all_clear | finished;

            // Narrowing a window helps while it thins the strip or lowers the noise.
            let noise_stays = !clear & (noise * 1.5).gt(march.last_noise);
            let is_noise = (strip.above - strip.below).le(noise) | points[0].le(noise * L as f64);
            march.strikes = V::select(noise_stays & is_noise, march.strikes + 1.0, march.strikes);
            march.steps = march.steps + 1.0;
            let stuck = (noise_stays & points[0].le(noise))
                | (!clear & width.le(one))
                | march.strikes.gt(zero.constant(PATIENCE))
                | zero.constant(V::ARITHMETIC.steps.into()).le(march.steps);
            active = active & !finished & !stuck;

            let clipped = ((cut.crossed - cut.skip).min(one * SHRINKAGE) * width).floor() + 1.0;
            let clipped = clipped.min((width * 0.5).ceil());
            march.width = V::select(clear, width * GROWTH, clipped).max(one);
            march.last_noise = V::select(clear, infinity, noise);
            if active.count() < fewest {
                return Ended {
                    clear: all_clear,
                    isolated: all_isolated,
                    marching: active,
                };
            }
        }
    }
}

/// The polynomial with a window stretched to `[-1, 1]`, and that window's center and radius.
#[inline(always)]
pub(super) fn window<V: Lanes, const L: usize>(
    coefficients: &[V; L],
    start: V,
    width: V,
) -> ([V; L], V, V) {
    let radius = width * (0.5 * V::ARITHMETIC.lattice);
    let center = start.mul_add(start.constant(V::ARITHMETIC.lattice), radius);
    let mut local = *coefficients;
    if L - 1 > NORMAL_DEGREE_LIMIT && size_of::<V::Scalar>() == size_of::<f32>() {
        shift(&mut local, center);
        let (zero, mut power) = (radius.constant(0.0), radius.constant(1.0));
        for (term, &least) in local[1..].iter_mut().zip(&LEAST_RADII[..L - 1]) {
            power = power * V::select(radius.lt(zero.constant(least)), zero, radius);
            *term = *term * power;
        }
    } else {
        substitute(&mut local, center, radius);
    }
    (local, center, radius)
}

/// The Bernstein coefficients over `[-1, 1]`.
#[inline(always)]
pub(super) fn control_points<V: Lanes, const L: usize>(tables: &Tables, local: &[V; L]) -> [V; L] {
    let rows = &tables.from_powers.as_chunks::<L>().0[..L];
    let mut points = *local;
    for (first, sign) in [(0, 1.0), (1, -1.0)] {
        let mut folded = *local;
        for k in 0..folded_terms(L - 1) {
            folded[k] = local[k] + local[L - 1 - k] * sign;
        }
        // Mirrored points share their even and odd parts.
        for i in 0..(L.div_ceil(2) - first).div_ceil(2) {
            let i = first + 2 * i;
            let [even, odd] = even_and_odd(&folded, &rows[i]);
            (points[i], points[L - 1 - i]) = (even + odd, even - odd);
        }
    }
    points
}

/// How many of the highest powers are added to the lowest before they are weighed. At an even
/// degree `n`, control point `i` of the power `n - k` is that of the power `k`, times `(-1)^i`.
#[inline(always)]
pub(crate) const fn folded_terms(degree: usize) -> usize {
    if degree.is_multiple_of(2) {
        degree / 2
    } else {
        0
    }
}

/// The two parts of one control point, given that of each power. The first of those is 1.
#[inline(always)]
fn even_and_odd<V: Lanes, const L: usize>(folded: &[V; L], row: &[Rounded; L]) -> [V; 2] {
    let mut parts = [folded[0], folded[1] * folded[0].rounded(row[1])];
    for k in 2..L - folded_terms(L - 1) {
        parts[k % 2] = folded[k].mul_add(folded[0].rounded(row[k]), parts[k % 2]);
    }
    parts
}

/// Whether the true coefficients are surely all positive; and whether they surely go from
/// positive to negative with exactly one change of sign.
#[inline(always)]
pub(super) fn read_signs<V: Lanes, const L: usize>(
    points: &[V; L],
    noise: V,
) -> (V::Mask, V::Mask) {
    // One change: each point is surely negative, or follows only surely positive ones.
    let mut lowest = points[0];
    let mut margin = points[0].min(-points[L - 1]);
    for &point in &points[1..] {
        margin = margin.min(lowest.max(-point));
        lowest = lowest.min(point);
    }
    (lowest.gt(noise), margin.gt(noise))
}

/// `side` times the best parabola in the L2 norm over `[-1, 1]`. Even powers lift or bend it, and
/// odd ones tilt it.
#[inline(always)]
fn best_parabola<V: Lanes, const L: usize>(tables: &Tables, local: &[V; L], side: V) -> [V; 3] {
    let weights = &tables.reduction[..L];
    let (mut parts, mut middle) = ([local[0], local[1]], local[0]);
    for k in 2..L {
        parts[k % 2] = local[k].mul_add(side.rounded(weights[k][2]), parts[k % 2]);
        if k % 2 == 0 {
            middle = local[k].mul_add(side.rounded(weights[k][1]), middle);
        }
    }
    let [ends, tilt] = parts;
    [(ends - tilt) * side, middle * side, (ends + tilt) * side]
}

/// How far the control points stray from a parabola.
#[inline(always)]
fn fit_strip<V: Lanes, const L: usize>(
    tables: &Tables,
    parabola: [V; 3],
    points: &[V; L],
) -> Strip<V> {
    let zero = points[0].constant(0.0);
    let (mut below, mut above) = (zero, zero);
    for (&point, weights) in points.iter().zip(&tables.raising[..L]) {
        let mut gap = point;
        for j in 0..3 {
            gap = (-parabola[j]).mul_add(zero.rounded(weights[j]), gap);
        }
        below = below.min(gap);
        above = above.max(gap);
    }
    Strip {
        parabola,
        below,
        above,
    }
}

/// Intersects the strip with the axis. Division and square roots propose; signs prove.
#[inline(always)]
fn clip<V: Lanes>(strip: &Strip<V>, noise: V, points: usize) -> Cut<V> {
    let [p0, p1, p2] = strip.parabola;
    let (zero, one) = (noise.constant(0.0), noise.constant(1.0));
    let size = p0.abs() + p1.abs() + p2.abs() + (strip.above - strip.below) + noise;
    let error = size.mul_add(zero.constant(V::ARITHMETIC.gamma(STRIP_ROUNDINGS)), noise);

    // Cutting this far from the axis leaves room for Descartes' rule in the next window.
    let margin = error * (points + 1) as f64;
    let scale = one / size;
    let (skip, _) = first_zero(strip.parabola, strip.below - margin, scale);
    let (crossed, crosses) = first_zero(strip.parabola, strip.above + margin, scale);
    let skip = skip.min(one);

    // The parabola's control points over [0, skip].
    let (left, right) = (skip.mul_add(p1 - p0, p0), skip.mul_add(p2 - p1, p1));
    let lowest = p0.min(left).min(skip.mul_add(right - left, left));
    let proven = (lowest + strip.below).gt(error);
    Cut {
        skip: V::select(proven, skip, zero),
        crossed: V::select(crosses, crossed, one * 2.0),
    }
}

/// Where `parabola + lift` first stops being positive, from 0 to 2, and whether it has real zeros.
/// If it has none, this is where its tangent at 0 has fallen by twice its value.
#[inline(always)]
fn first_zero<V: Lanes>([p0, p1, p2]: [V; 3], lift: V, scale: V) -> (V, V::Mask) {
    let zero = lift.constant(0.0);
    let (p0, p1, p2) = (
        ((p0 + lift) * scale).max(zero),
        (p1 + lift) * scale,
        (p2 + lift) * scale,
    );
    let discriminant = p1.mul_add(p1, -(p0 * p2));
    let fall = p0 - p1 + discriminant.max(zero).sqrt();
    let least_fall = p0.mul_add(zero.constant(0.5), zero.constant(V::ARITHMETIC.underflow));
    (p0 / fall.max(least_fall), zero.le(discriminant))
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, f32x4};

    use super::*;
    use crate::float::{Arithmetic, Packed, dispatch};

    #[test]
    fn a_window_drops_every_subnormal_power_and_no_more_than_underflow_may_lose() {
        for bits in 0..=22 {
            let half_width = power_of_two(21 - bits);
            let powers = dispatch!(Level::new(), simd => {
                let zero = Packed::<_, f32x4<_>>::zero(simd);
                let (start, width) = (zero - half_width, zero + 2.0 * half_width);
                window(&[zero + 1.0; 21], start, width).0.map(|power| power.lane(0))
            });
            for (k, power) in (0..).zip(powers) {
                let exact = power_of_two(-bits * k);
                let is_kept = power == exact && (power as f32).is_normal();
                let is_dropped = power == 0.0 && 8.0 * exact < Arithmetic::SINGLE.underflow;
                assert!(is_kept || is_dropped, "{power:e} for {exact:e}");
            }
        }
    }
}
