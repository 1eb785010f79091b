//! The kernel for any of a camera's rays, which it makes itself.

use super::rays::TileRays;
use crate::cast::camera::polynomial::CameraPolynomial;
use crate::cast::camera::primary::line_of;
use crate::cast::camera::visible::VisibleSurface;
use crate::cast::cpu::backoff::Backoff;
use crate::cast::cpu::number::Number;
use crate::cast::cpu::restrict::Restriction;
use crate::cast::cpu::search::{FINE_GRAIN, Search};
use crate::cast::line::{Line, chord};
use crate::float::{Lanes, Mask, packets};
use crate::roots::{Bracket, Noisy};

/// How the search of a camera's ray opens.
#[derive(Clone, Copy)]
pub(super) struct Opening {
    /// The first window's width, times the degree.
    pub first_width: f64,
    /// How far beyond the ray's start its polynomial may be expanded.
    pub lead: f64,
}

impl Opening {
    /// Where tiles are marched, a ray starts close to the surface. Otherwise its root may be far
    /// off.
    #[inline(always)]
    pub(super) fn at_degree(degree: usize) -> Self {
        let (first_width, lead) = match degree <= CameraPolynomial::TILE_DEGREE_LIMIT {
            true => (0.75, 0.0625),
            false => (2.0, 2.0),
        };
        Self { first_width, lead }
    }
}

/// Searches each ray of `rays` from its `lo`, and overwrites its bracket.
#[inline(always)]
pub(in crate::cast::cpu) fn search_primary<V: Lanes, R: Number<V, Plain = V>>(
    zero: V,
    visible: VisibleSurface<'_>,
    rays: &mut TileRays,
) {
    let mut restriction = Restriction::<V, R>::new(zero, visible.polynomial);
    let mut backoff = Backoff::default();
    let opening = Opening::at_degree(visible.polynomial.degree());
    let lattice = V::ARITHMETIC.lattice;
    let infinity = zero + f64::INFINITY;
    for at in packets(rays.len(), V::LEN).map(|packet| packet.start) {
        let (mut line, [point_error, direction_error], [from, to]) =
            range_of(zero, visible, rays, at);
        let active = from.le(to);
        if !active.any() || backoff.skips() {
            V::select(active, from, infinity).store(&mut rays.lo[at..]);
            continue;
        }

        // Expand near the start, but towards the frame's origin, where the terms are smallest.
        let Line {
            point, direction, ..
        } = line;
        let (from, to) = (V::select(active, from, zero), V::select(active, to, zero));
        let nearest = -(point.dot(direction) / direction.dot(direction));
        let anchor = ((nearest * (1.0 / lattice)).floor() * lattice)
            .clamp(from, to.min(from + opening.lead));
        let travel = anchor.abs() + (anchor - from).max(to - anchor);
        line.point = direction.mul_add(anchor, point);
        line.slack = direction_error.mul_add(travel, point_error) + visible.primary.slack;
        let mut search = Search {
            range: [from - anchor, to - anchor],
            far_degree: zero - 1.0,
            first_width: opening.first_width,
            grain: zero + FINE_GRAIN,
            active,
        };
        let polynomial = restriction.along(&line, &mut search);
        let found = search.first_root(polynomial).shifted(anchor);
        backoff.observe::<V>([active.count(), (active & found.is_undecided()).count()]);
        V::select(active, found.lo, infinity).store(&mut rays.lo[at..]);
        found.hi.store(&mut rays.hi[at..]);
    }
}

/// What is left to search of one packet of tiles' rays, for polynomials about a shared point.
///
/// The whole packet passes through the lanes, so one in `f32` must hold nothing that `f64` found.
pub(super) struct Remainder<V: Lanes> {
    at: usize,
    /// That point, on the lattice and within `[-1, 1]`.
    anchor: V,
    pub range: [V; 2],
    /// The rays that are undecided, and whose range is not empty.
    pub active: V::Mask,
}

impl<V: Lanes> Remainder<V> {
    /// For the packet that starts `at` a ray; `None` if nothing is left. A ray whose range is empty
    /// becomes a miss.
    #[inline(always)]
    pub(super) fn open(
        anchor: V,
        visible: VisibleSurface<'_>,
        rays: &mut TileRays,
        at: usize,
    ) -> Option<Self> {
        let zero = anchor.constant(0.0);
        let (lo, hi) = (zero.load(&rays.lo[at..]), zero.load(&rays.hi[at..]));
        let is_open = Bracket { lo, hi }.is_undecided();
        if !is_open.any() {
            return None;
        }
        let (_, _, range) = range_of(zero, visible, rays, at);
        let active = is_open & range[0].le(range[1]);
        V::select(is_open & !active, zero + f64::INFINITY, lo).store(&mut rays.lo[at..]);
        active.any().then_some(Self {
            at,
            anchor,
            range,
            active,
        })
    }

    /// Overwrites the active rays' brackets, and gives them too.
    #[inline(always)]
    pub(super) fn search(
        &self,
        of: Noisy<'_, V>,
        first_width: f64,
        rays: &mut TileRays,
    ) -> Bracket<V> {
        let Self {
            at,
            anchor,
            range: [from, to],
            active,
        } = *self;
        let zero = anchor.constant(0.0);
        let search = Search {
            range: [
                V::select(active, from - anchor, zero),
                V::select(active, to - anchor, zero),
            ],
            far_degree: zero - 1.0,
            first_width,
            grain: zero + FINE_GRAIN,
            active,
        };
        let found = search.first_root(of).shifted(anchor);
        for (found, ends) in [(found.lo, &mut rays.lo), (found.hi, &mut rays.hi)] {
            V::select(active, found, zero.load(&ends[at..])).store(&mut ends[at..]);
        }
        found
    }
}

/// For the packet that starts `at` a ray: what [`line_of`] gives, and the range that is
/// left to search, which is reversed if there is none.
#[inline(always)]
fn range_of<V: Lanes>(
    zero: V,
    visible: VisibleSurface<'_>,
    rays: &TileRays,
    at: usize,
) -> (Line<V>, [V; 2], [V; 2]) {
    let (lattice, reference) = (V::ARITHMETIC.lattice, visible.primary.reference);
    let (xs, ys) = (&rays.x[at..][..V::LEN], &rays.y[at..][..V::LEN]);
    let across = zero.gather(|lane| xs[lane] - reference[0]);
    let down = zero.gather(|lane| ys[lane] - reference[1]);
    let (line, errors) = line_of(visible.primary, [across, down]);
    let [enter, leave] = chord(visible.region, &line);
    let from = ((enter * (1.0 / lattice)).floor() * lattice).max(zero.load(&rays.lo[at..]));
    let to = ((leave * (1.0 / lattice)).ceil() * lattice).min(zero + 1.0);
    (line, errors, [from, to])
}
