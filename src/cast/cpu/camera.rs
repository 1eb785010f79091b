//! The kernel for any of a camera's rays, which it makes itself.

use super::backoff::Backoff;
use super::number::Number;
use super::restrict::Restriction;
use super::search::Search;
use super::{Line, chord};
use crate::cast::beam::{Beam, Opening};
use crate::cast::sheet::Sheet;
use crate::cast::span::FINE_GRAIN;
use crate::float::{Lanes, Mask, Xyz, packets};
use crate::roots::{Bracket, Noisy};
use crate::surface::{Form, Region};

/// One surface, as one camera sees it.
#[derive(Clone, Copy)]
pub(in crate::cast) struct Sight<'a> {
    pub form: &'a Form,
    pub region: &'a Region,
    pub beam: &'a Beam,
}

/// Searches each ray of `sheet` from its `lo`, and overwrites its bracket.
#[inline(always)]
pub(in crate::cast) fn search_beam<V: Lanes, R: Number<V, Plain = V>>(
    zero: V,
    sight: Sight<'_>,
    sheet: &mut Sheet,
) {
    let mut restriction = Restriction::<V, R>::new(zero, sight.form);
    let mut backoff = Backoff::default();
    let opening = Opening::at_degree(sight.form.degree());
    let lattice = V::ARITHMETIC.lattice;
    let infinity = zero + f64::INFINITY;
    for at in packets(sheet.len(), V::LEN).map(|packet| packet.start) {
        let (mut line, [point_error, direction_error], [from, to]) =
            range_of(zero, sight, sheet, at);
        let active = from.le(to);
        if !active.any() || backoff.skips() {
            V::select(active, from, infinity).store(&mut sheet.lo[at..]);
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
        line.slack = direction_error.mul_add(travel, point_error) + sight.beam.slack;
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
        V::select(active, found.lo, infinity).store(&mut sheet.lo[at..]);
        found.hi.store(&mut sheet.hi[at..]);
    }
}

/// What is left to search of one packet of a sheet, for polynomials about a shared point.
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
    pub(super) fn open(anchor: V, sight: Sight<'_>, sheet: &mut Sheet, at: usize) -> Option<Self> {
        let zero = anchor.constant(0.0);
        let (lo, hi) = (zero.load(&sheet.lo[at..]), zero.load(&sheet.hi[at..]));
        let is_open = Bracket { lo, hi }.is_undecided();
        if !is_open.any() {
            return None;
        }
        let (_, _, range) = range_of(zero, sight, sheet, at);
        let active = is_open & range[0].le(range[1]);
        V::select(is_open & !active, zero + f64::INFINITY, lo).store(&mut sheet.lo[at..]);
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
        sheet: &mut Sheet,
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
        for (found, ends) in [(found.lo, &mut sheet.lo), (found.hi, &mut sheet.hi)] {
            V::select(active, found, zero.load(&ends[at..])).store(&mut ends[at..]);
        }
        found
    }
}

/// For the sheet's packet that starts `at` a ray: what [`line_of`] gives, and the range that is
/// left to search, which is reversed if there is none.
#[inline(always)]
fn range_of<V: Lanes>(
    zero: V,
    sight: Sight<'_>,
    sheet: &Sheet,
    at: usize,
) -> (Line<V>, [V; 2], [V; 2]) {
    let (lattice, reference) = (V::ARITHMETIC.lattice, sight.beam.reference);
    let (xs, ys) = (&sheet.x[at..][..V::LEN], &sheet.y[at..][..V::LEN]);
    let across = zero.gather(|lane| xs[lane] - reference[0]);
    let down = zero.gather(|lane| ys[lane] - reference[1]);
    let (line, errors) = line_of(sight.beam, [across, down]);
    let [enter, leave] = chord(sight.region, &line);
    let from = ((enter * (1.0 / lattice)).floor() * lattice).max(zero.load(&sheet.lo[at..]));
    let to = ((leave * (1.0 / lattice)).ceil() * lattice).min(zero + 1.0);
    (line, errors, [from, to])
}

/// The rays at these offsets from the beam's reference, and how much of their slack comes from
/// making the point and from making the direction.
#[inline(always)]
pub(super) fn line_of<V: Lanes>(beam: &Beam, [across, down]: [V; 2]) -> (Line<V>, [V; 2]) {
    let (point, point_error) = interpolate(&beam.point, across, down);
    let (direction, direction_error) = interpolate(&beam.direction, across, down);
    let slack = point_error + direction_error + beam.slack;
    (
        Line {
            point,
            direction,
            slack,
        },
        [point_error, direction_error],
    )
}

/// `base + across * per_column + down * per_row`, and a bound on the error of each coordinate.
#[inline(always)]
fn interpolate<V: Lanes>(terms: &[glam::DVec3; 3], across: V, down: V) -> (Xyz<V>, V) {
    let [base, per_column, per_row] = *terms;
    let value = Xyz::constant(across, per_row).mul_add(down, Xyz::constant(across, base));
    let size = across.abs() * per_column.abs().max_element()
        + down.abs() * per_row.abs().max_element()
        + base.abs().max_element();
    let value = Xyz::constant(across, per_column).mul_add(across, value);
    (value, size * V::ARITHMETIC.gamma(Beam::ROUNDINGS))
}
