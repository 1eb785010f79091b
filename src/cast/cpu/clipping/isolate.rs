//! The kernel for arbitrary rays.

use super::pool::Pool;
use super::state::{RayStates, Span};
use crate::cast::cpu::backoff::Backoff;
use crate::cast::cpu::number::{Number, Tracked};
use crate::cast::cpu::restrict::Restriction;
use crate::cast::cpu::search::{FINE_GRAIN, Search};
use crate::cast::line::{Line, locate};
use crate::float::{DoubleFloat, Lanes, Ring, Xyz};
use crate::roots::{Bracket, Brackets, FIRST_WIDTH};
use crate::surface::{PreparedSurface, RoundedPolynomial};

/// Searches each span for its first root.
#[inline(always)]
pub(in crate::cast::cpu) fn search_spans<V: Lanes, R: Number<V, Plain = V>>(
    zero: V,
    polynomial: &RoundedPolynomial,
    states: &RayStates,
    grain: f64,
) -> Brackets {
    let spans = states.columns().span;
    let mut restriction = Restriction::<V, R>::new(zero, polynomial);
    let mut pool = Pool::new(zero, polynomial.degree(), grain, states.len());
    let mut backoff = Backoff::default();
    for at in (0..states.len()).step_by(V::LEN) {
        let live = zero.first_lanes(states.len() - at);
        let mut search = search_of(zero, &spans, at, live);
        if backoff.skips() {
            let (lo, hi) = (search.range[0], zero + f64::INFINITY);
            pool.found.store(at, live, Bracket { lo, hi });
            continue;
        }
        let line = Line {
            point: spans.point.load(zero, at),
            direction: spans.direction.load(zero, at),
            slack: zero.load(&spans.slack[at..]),
        };
        let polynomial = restriction.along(&line, &mut search);
        pool.add(at, live, &search, polynomial);
        if pool.ended[0] >= V::LEN {
            backoff.observe::<V>(std::mem::take(&mut pool.ended));
        }
    }
    pool.work_off(1);
    pool.found
}

/// The same, with each polynomial expanded in double-floats about the point that its ray has
/// reached. Beside a singular curve, this decides most of what plain `f64` cannot.
#[inline(always)]
pub(super) fn search_spans_double_float<V: Lanes<Scalar = f64>>(
    zero: V,
    prepared: &PreparedSurface,
    states: &RayStates,
) -> Brackets {
    let mut restriction =
        Restriction::<V, Tracked<V, DoubleFloat<V>>>::new(zero, &prepared.polynomial);
    let mut brackets = Brackets::clear(states.len());
    for at in (0..states.len()).step_by(V::LEN) {
        let (state, live) = states.packet(zero, at);
        let mut search = search_of(zero, &states.columns().span, at, live);
        // A tail's parameter is a reciprocal, and cannot be shifted.
        let anchor = V::select(search.far_degree.lt(zero), search.range[0], zero);
        search.range = [search.range[0] - anchor, search.range[1] - anchor];

        // The span's own line is rounded, so it is taken afresh from the ray.
        let (direction, stride) = (state.direction, state.t_half * prepared.scale);
        let (middle, slack): (Xyz<DoubleFloat<V>>, V) =
            locate(prepared, state.origin, direction, state.t_mid);
        let x = step(middle.x, direction.x, stride, anchor);
        let y = step(middle.y, direction.y, stride, anchor);
        let z = step(middle.z, direction.z, stride, anchor);
        let size = middle.heads().largest() + direction.largest() * stride;
        let line = Line {
            point: Xyz::of([x.0, y.0, z.0]),
            direction: Xyz::of([x.1, y.1, z.1]),
            slack: slack + size * DoubleFloat::<V>::ARITHMETIC.gamma(3),
        };
        let polynomial = restriction.along(&line, &mut search);
        brackets.store(at, live, search.first_root(polynomial).shifted(anchor));
    }
    brackets
}

/// One coordinate of the line `middle + s * direction * stride`, from `s = anchor` on.
#[inline(always)]
fn step<V: Lanes, R: Ring<V>>(middle: R, direction: V, stride: V, anchor: V) -> (R, R) {
    let zero = anchor.constant(0.0);
    let slope = R::from_parts(direction, zero).times(R::from_parts(stride, zero));
    (slope.times_plus(R::from_parts(anchor, zero), middle), slope)
}

/// For the spans from `at` on, with their ranges rounded outward to the lattice.
#[inline(always)]
fn search_of<V: Lanes>(zero: V, spans: &Span<&[f64]>, at: usize, active: V::Mask) -> Search<V> {
    let lattice = V::ARITHMETIC.lattice;
    let (from, to) = (&spans.from[at..][..V::LEN], &spans.to[at..][..V::LEN]);
    Search {
        range: [
            zero.gather(
                #[inline(always)]
                |lane| (from[lane] / lattice).floor(),
            ) * lattice,
            zero.gather(
                #[inline(always)]
                |lane| (to[lane] / lattice).ceil(),
            ) * lattice,
        ],
        far_degree: zero.load(&spans.far_degree[at..]),
        first_width: FIRST_WIDTH,
        grain: zero + FINE_GRAIN,
        active,
    }
}
