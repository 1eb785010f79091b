//! Where the sweep puts its columns and their sites. Both are halved until chords seem close to the set.

mod heights;
mod witnesses;

use std::sync::atomic::{AtomicUsize, Ordering};

use glam::DVec3;
use smallvec::SmallVec;

use super::Sweep;
use crate::algebra::{Dyadic, Halt, Point, Watch, settle};
use crate::float::power_of_two;
use crate::mesh::geometry::{distance_to_triangle, nearest_on_segment};
use crate::topology::Patch;

/// Events and arcs are located to so many bits. A sheet that leaves one like a tenth root is then
/// followed to a part in a million.
const END_BITS: usize = 200;

/// A stretch along a column is halved at most so often, which `f64` can still do.
const DEEPEST: i32 = 50;

/// Halving a chord divides its error by 4 or 8. One that seems to gain more than this is halved again.
const LUCKY_GAIN: f64 = 16.0;

/// At a focus, sites are this share of a curve's error apart.
const FOCUSED: f64 = 1.0 / 8.0;

/// How close together the sites are to be.
pub(in crate::mesh) struct Spacing<'a> {
    /// How far a triangle may seem to be from the set, and an edge from a special curve.
    pub sheet: f64,
    pub curve: f64,
    /// The longest edge.
    pub longest: f64,
    /// The distance between witnesses, along a curve that stands alone.
    pub witnesses: f64,
    /// Places in the chart round which the sites close in, since something narrow was missed there.
    pub foci: Vec<DVec3>,
    /// The vertices that may yet be made.
    pub room: AtomicUsize,
    pub watch: Watch<'a>,
}

impl Spacing<'_> {
    /// For triangles and edges that may stray so far, in a set of about unit size, with no other demand.
    pub fn new(sheet: f64, curve: f64, watch: Watch) -> Spacing {
        Spacing {
            sheet,
            curve,
            longest: 1.0,
            witnesses: f64::INFINITY,
            foci: Vec::new(),
            room: usize::MAX.into(),
            watch,
        }
    }

    /// Whether a stretch of this length is long beside its distance from some focus.
    fn is_by_a_focus(&self, length: f64, distance: impl Fn(&DVec3) -> f64) -> bool {
        length > FOCUSED * self.curve && self.foci.iter().any(|focus| distance(focus) < length)
    }
}

pub(super) struct Column {
    pub strip: usize,
    pub x: f64,
    /// Its exact place, and that of each of its odd rows.
    exact: Point,
    points: Vec<Point>,
    /// The sites of each row, ascending. A row over which nothing is wanted has none.
    pub rows: Vec<Vec<Site>>,
}

/// A vertex of the plane's triangulation.
pub(super) struct Site {
    pub patch: Patch,
    pub y: f64,
    /// Those of the wanted sheets.
    pub heights: SmallVec<[f64; 4]>,
    pub first_vertex: u32,
}

impl Sweep<'_> {
    pub(super) fn event(&self, strip: usize, spacing: &Spacing) -> Result<Column, Halt> {
        let (x, points) = self.cylinders.sample(strip);
        self.column(strip, x.clone(), points.to_vec(), spacing)
    }

    /// The columns within a slab, ascending. There is at least one.
    pub(super) fn slab(
        &self,
        slab: usize,
        sides: [&Column; 2],
        spacing: &Spacing,
    ) -> Result<Vec<Column>, Halt> {
        let (mut columns, range) = (Vec::new(), between(&sides[0].exact, &sides[1].exact));
        self.divide(
            slab,
            sides,
            range,
            (0, f64::INFINITY),
            spacing,
            &mut columns,
        )?;
        Ok(columns)
    }

    fn divide(
        &self,
        slab: usize,
        [left, right]: [&Column; 2],
        [lo, hi]: [Dyadic; 2],
        (depth, last_strain): (usize, f64),
        spacing: &Spacing,
        columns: &mut Vec<Column>,
    ) -> Result<(), Halt> {
        let x = near_middle(&lo, &hi);
        let arcs = self.cylinders.arcs_over(slab, &x)?;
        let middle = self.column(slab, Point::GROUND.with(&x), arcs, spacing)?;
        let strain = match depth {
            0 => 0.0,
            _ => self.strain([left, &middle, right], spacing),
        };
        let width = right.x - left.x;
        let is_wide = width > spacing.longest
            || spacing.is_by_a_focus(width, |focus| (focus.x - middle.x).abs());
        if depth > END_BITS || strain <= 1.0 && !is_wide && last_strain <= LUCKY_GAIN {
            return Ok(());
        }
        middle.pay(spacing)?;
        let (next, first) = ((depth + 1, strain), [lo, x.clone()]);
        self.divide(slab, [left, &middle], first, next, spacing, columns)?;
        let place = columns.len();
        self.divide(slab, [&middle, right], [x, hi], next, spacing, columns)?;
        columns.insert(place, middle);
        Ok(())
    }

    /// How far the middle column is from the mesh between the others, as a share of what it may be.
    fn strain(&self, band @ [left, middle, right]: [&Column; 3], spacing: &Spacing) -> f64 {
        let mut worst = 0.0_f64;
        for patch in self.cylinders.patches(middle.strip) {
            let lifted = |column: &Column, chain: &[&Site], sheet| {
                let height = |site: &Site| site.heights[self.rank(patch, sheet, site.patch)];
                Vec::from_iter(
                    chain
                        .iter()
                        .map(|site| self.place(column.x, site.y, height(site))),
                )
            };
            for &(sheet, _) in self.strata.curves(patch) {
                let points =
                    band.map(|column| lifted(column, &self.chain(column, patch), sheet)[0]);
                worst = worst.max(bulge(points, spacing.curve, spacing));
            }
            if !patch.is_gap() || self.strata.kept(patch).is_empty() {
                continue;
            }
            let chains = [left, right].map(|column| self.chain(column, patch));
            let (triangles, probes) = (zip(&chains), self.chain(middle, patch));
            for cell in self.strata.kept(patch) {
                let mut corners = lifted(left, &chains[0], cell.sheet);
                corners.extend(lifted(right, &chains[1], cell.sheet));
                let mut nearest = 0;
                for probe in lifted(middle, &probes, cell.sheet) {
                    let mut least = f64::INFINITY;
                    for index in (nearest..triangles.len()).chain((0..nearest).rev()) {
                        let triangle = triangles[index].map(|corner| corners[corner]);
                        let strain = distance_to_triangle(probe, triangle) / spacing.sheet;
                        if strain < least {
                            (least, nearest) = (strain, index);
                        }
                        if least <= worst.max(1.0) {
                            break;
                        }
                    }
                    worst = worst.max(least);
                }
            }
        }
        worst
    }

    /// The sites of a column that are in the closure of a patch of a slab, ascending.
    pub(super) fn chain<'c>(&self, column: &'c Column, patch: Patch) -> Vec<&'c Site> {
        let reach = usize::from(patch.is_gap());
        let [lowest, highest] = [patch.row - reach, patch.row + reach].map(|row| {
            let side = usize::from(column.strip > patch.strip);
            let end = || self.cylinders.end(Patch { row, ..patch }, side);
            match column.strip == patch.strip {
                true => row,
                false => end().expect("the set is bounded").row,
            }
        });
        column.rows[lowest..=highest].iter().flatten().collect()
    }

    fn place(&self, x: f64, y: f64, z: f64) -> DVec3 {
        self.chart.to_frame(DVec3::new(x, y, z))
    }

    fn column(
        &self,
        strip: usize,
        exact: Point,
        points: Vec<Point>,
        spacing: &Spacing,
    ) -> Result<Column, Halt> {
        spacing.watch.check()?;
        let patches = || self.cylinders.patches(strip);
        let is_wanted = |patch: &Patch| !self.strata.wanted(*patch).is_empty();
        let mut column = Column {
            strip,
            x: coordinate(&exact),
            exact,
            points,
            rows: patches().map(|_| Vec::new()).collect(),
        };
        for patch in patches().filter(|patch| !patch.is_gap()).filter(is_wanted) {
            let point = &column.points[patch.row / 2];
            let site = self.site(
                patch,
                [column.x, coordinate(point)],
                || point.clone(),
                spacing,
            )?;
            column.rows[patch.row].push(site);
        }
        for patch in patches().filter(|patch| patch.is_gap()).filter(is_wanted) {
            let (mut sites, ends) = (Vec::new(), patch.gaps().map(|end| &column.rows[end.row][0]));
            self.fill(
                &column,
                patch,
                ends,
                [0.0, 1.0],
                f64::INFINITY,
                spacing,
                &mut sites,
            )?;
            column.rows[patch.row] = sites;
        }
        Ok(column)
    }

    /// The sites between two in a gap, which `t` crosses from 0 to 1. That slows down towards the
    /// ends, where sheets are steep.
    #[expect(
        clippy::too_many_arguments,
        reason = "they are the state of a recursion"
    )]
    fn fill(
        &self,
        column: &Column,
        gap: Patch,
        [below, above]: [&Site; 2],
        [from, to]: [f64; 2],
        last_strain: f64,
        spacing: &Spacing,
        sites: &mut Vec<Site>,
    ) -> Result<(), Halt> {
        let t = from.midpoint(to);
        let (near, rest) = (usize::from(t > 0.5), t.min(1.0 - t));
        let share = rest * rest * (3.0 - 2.0 * rest);
        let ys = gap.gaps().map(|end| column.rows[end.row][0].y);
        let exact = || {
            let ends = column.ends_of(gap);
            let step = &(&ends[1 - near] - &ends[near]) * &Dyadic::from_f64(share);
            column
                .exact
                .with(&(&ends[near] + &step.truncated(f64::MANTISSA_DIGITS as usize)))
        };
        let y = ys[near] + share * (ys[1 - near] - ys[near]);
        let middle = self.site(gap, [column.x, y], exact, spacing)?;

        let allowed = match self.strata.curves(gap) {
            [] => spacing.sheet / 2.0_f64.sqrt(),
            _ => spacing.curve,
        };
        let strain = |thread: &[usize; 3]| {
            let place = |site: &Site| {
                let sheet = thread[site.patch.row + 1 - gap.row];
                let rank = self
                    .strata
                    .wanted(site.patch)
                    .partition_point(|&other| other < sheet);
                self.place(column.x, site.y, site.heights[rank])
            };
            bulge([below, &middle, above].map(place), allowed, spacing)
        };
        let strain = self
            .strata
            .threads(gap)
            .iter()
            .map(strain)
            .fold(0.0, f64::max);
        let is_long = spacing.is_by_a_focus(above.y - below.y, |focus| {
            (focus.x - column.x).hypot(focus.y - y)
        });
        if to - from < power_of_two(-DEEPEST)
            || strain <= 1.0 && !is_long && last_strain <= LUCKY_GAIN
        {
            return Ok(());
        }
        self.fill(
            column,
            gap,
            [below, &middle],
            [from, t],
            strain,
            spacing,
            sites,
        )?;
        let place = sites.len();
        self.fill(
            column,
            gap,
            [&middle, above],
            [t, to],
            strain,
            spacing,
            sites,
        )?;
        sites.insert(place, middle);
        Ok(())
    }
}

impl Column {
    fn ends_of(&self, gap: Patch) -> [Dyadic; 2] {
        between(&self.points[gap.row / 2 - 1], &self.points[gap.row / 2])
    }

    fn pay(&self, spacing: &Spacing) -> Result<(), Halt> {
        let count: usize = self
            .rows
            .iter()
            .flatten()
            .map(|site| site.heights.len())
            .sum();
        let pay = |room: usize| room.checked_sub(count);
        let paid = (spacing.room).fetch_update(Ordering::Relaxed, Ordering::Relaxed, pay);
        paid.map(drop).map_err(|_| Halt::Exhausted)
    }
}

/// Anticlockwise triangles between a face's sites on the left and those on the right, numbered on
/// from the one list to the other. Every edge but the face's own rim has an end within the face, so
/// sheets that meet along the rim share nothing else.
pub(super) fn zip(chains: &[Vec<&Site>; 2]) -> Vec<[usize; 3]> {
    let progress = |side: usize, index: usize| {
        let chain = &chains[side];
        let (first, last) = (chain[0].y, chain[chain.len() - 1].y);
        match last > first {
            true => (chain[index].y.midpoint(chain[index + 1].y) - first) / (last - first),
            false => (index as f64 + 0.5) / (chain.len() - 1) as f64,
        }
    };
    // The first step and the last are along a column that is within the slab.
    let inner = usize::from(!chains[0][0].patch.in_slab());
    let (mut at, mut triangles) = ([0, 0], Vec::new());
    let left = |at: [usize; 2], side: usize| chains[side].len() - 1 - at[side];
    while left(at, inner) > 0 {
        let is_inner_step = at[inner] == 0
            || left(at, 1 - inner) == 0
            || left(at, inner) > 1
                && progress(inner, at[inner]) <= progress(1 - inner, at[1 - inner]);
        let side = if is_inner_step { inner } else { 1 - inner };
        let corners = [at[0], chains[0].len() + at[1]];
        triangles.push([corners[0], corners[1], corners[side] + 1]);
        at[side] += 1;
    }
    triangles
}

/// How far a point of a curve is from the chord between two others, as a share of what is allowed.
fn bulge([start, middle, end]: [DVec3; 3], allowed: f64, spacing: &Spacing) -> f64 {
    let (before, after) = (start.distance(middle), middle.distance(end));
    // A point that is close to one end says little about the rest.
    let is_lopsided = before.max(after) > (4.0 * before.min(after)).max(2.0 * allowed);
    let strain = nearest_on_segment(middle, [start, end]).distance(middle) / allowed;
    match is_lopsided || before + after > spacing.longest {
        true => strain.max(2.0),
        false => strain,
    }
}

/// The last coordinate.
fn coordinate(point: &Point) -> f64 {
    point.approximate(64)
}

/// Nearly all that is between the last coordinates of two points.
fn between(lower: &Point, upper: &Point) -> [Dyadic; 2] {
    settle(END_BITS, |bits| {
        let ([_, lo], [hi, _]) = (lower.interval(bits), upper.interval(bits));
        let is_wide = lo < hi && (&hi - &lo).magnitude() > Some(32 - bits as isize);
        is_wide.then_some([lo, hi])
    })
}

/// A short number, which is cheap to work over.
fn near_middle(lo: &Dyadic, hi: &Dyadic) -> Dyadic {
    let (middle, leeway) = (lo.midpoint(hi), (hi - lo).scaled(-4));
    Dyadic::simplest(&(&middle - &leeway), &(&middle + &leeway))
}
