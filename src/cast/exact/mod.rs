//! The last rung of the ladder: exact arithmetic, which decides every ray.
//!
//! Along a ray, a surface is a polynomial in `t` with integer coefficients: the ray's fibre, in the
//! terms of Berberich, Kerber and Sagraloff, "Exact geometric-topological analysis of algebraic
//! surfaces". Its roots, and the places where the ray enters and leaves the bounds, are all real
//! algebraic numbers. They are compared as such, and only the answers are rounded.

mod bounds;
mod departure;
mod fibre;
mod normal;
mod range;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::answers::Answers;
use super::query::Query;
use super::queue::Queue;
use super::rung::Rung;
use super::stats::Tier;
use crate::algebra::{Affine, Algebraic, AlgebraicLine, Line, Trivariate, Watch};
use crate::{ExactBounds, Hit, HitKind, Ray, Surface};
use bounds::WholeBounds;
pub(super) use departure::Candidate;
use departure::Departure;
pub(super) use fibre::Fibre;
pub(super) use normal::turned_back;
use range::Range;

/// The rung for all the surfaces at once. Its rays must be as they were given, with no answers yet.
pub(super) struct Exact<'a> {
    pub surfaces: &'a [Surface],
    pub query: Query,
    /// Asked before each ray. Only if it says stop are any left.
    pub watch: Watch<'a>,
}

impl Rung for Exact<'_> {
    fn run<'q>(&self, queue: Queue<'q>, answers: &mut Answers<'_>) -> Queue<'q> {
        let surfaces = Vec::from_iter(self.surfaces.iter().map(ExactSurface::of));
        let (mut place, mut hits) = (0, Vec::new());
        while place < queue.len() && self.watch.check().is_ok() {
            let (ray, index) = (queue.ray(place), queue.index(place));
            // A camera's ray that is beyond `f64` counts as a miss.
            if ray.defect().is_none() {
                cast(&surfaces, &ray, self.query, &mut hits);
                hits.drain(..).for_each(|hit| answers.keep(index, hit));
                answers.tiers[index].raise(Tier::Exact);
            }
            place += 1;
        }
        queue.select(place..queue.len())
    }
}

/// A surface, as the exact rung needs it.
#[derive(Clone, Debug)]
pub(crate) struct ExactSurface<'a> {
    zeros: Zeros<'a>,
    bounds: Option<WholeBounds>,
}

/// Those of a square-free polynomial.
#[derive(Clone, Debug)]
enum Zeros<'a> {
    InTheWorld(&'a Trivariate),
    /// The ray is taken into its own coordinates. The two are of one field.
    Tilted(Box<(Affine, Arc<Trivariate>)>),
}

impl<'a> ExactSurface<'a> {
    /// The polynomial must be square-free.
    pub(crate) fn new(polynomial: &'a Trivariate, bounds: Option<&ExactBounds>) -> Self {
        let (zeros, bounds) = (Zeros::InTheWorld(polynomial), bounds.map(WholeBounds::from));
        Self { zeros, bounds }
    }

    fn of(surface: &'a Surface) -> Self {
        let Some(tilt) = surface.tilt() else {
            return Self::new(surface.polynomial(), surface.exact_bounds());
        };
        let both = tilt.beside(&surface.description().polynomial);
        Self {
            zeros: Zeros::Tilted(both.expect("a surface has seen to that").into()),
            bounds: surface.exact_bounds().map(WholeBounds::from),
        }
    }
}

impl Zeros<'_> {
    fn fibre(&self, ray: &Ray, line: &Line) -> Fibre {
        match self {
            Self::InTheWorld(f) => Fibre::new(f, line),
            Self::Tilted(both) => {
                let (tilt, f) = &**both;
                Fibre::along(f, &line_within(tilt, ray)).0
            }
        }
    }

    fn normal(&self, ray: &Ray, line: &Line, hit: &Hit, t: &mut Algebraic) -> [f64; 3] {
        match self {
            Self::InTheWorld(f) => {
                normal::from_floats(f, ray, hit).unwrap_or_else(|| normal::exactly(f, line, t))
            }
            Self::Tilted(both) => {
                let (tilt, f) = &**both;
                turned_back(f, &line_within(tilt, ray), Some(&tilt.linear), t)
            }
        }
    }
}

fn line_within(place: &Affine, ray: &Ray) -> AlgebraicLine {
    AlgebraicLine::new(ray.origin, ray.direction).within(Some(&place.linear), &place.center)
}

/// A place where the ray meets a surface.
struct Meeting {
    /// None if a contained ray's range has no start.
    t: Option<Algebraic>,
    kind: HitKind,
    multiplicity: u32,
    surface: usize,
}

/// Appends the ray's hits, ordered by `t` and then by surface; nothing on a miss. The ray must have
/// no defect.
///
/// Every `t` is correctly rounded, and enclosed by neighbouring floats, so any tolerance is met.
pub(crate) fn cast(surfaces: &[ExactSurface<'_>], ray: &Ray, query: Query, hits: &mut Vec<Hit>) {
    let line = Line::new(ray.origin, ray.direction);
    let ranges: Vec<_> = (surfaces.iter())
        .map(|surface| Range::of(ray, surface.bounds.as_ref()))
        .collect();
    if ranges.iter().all(Option::is_none) {
        return;
    }
    // The root that a ray leaves may be on any surface, within its bounds or not.
    let fibres: Vec<_> = (surfaces.iter().zip(&ranges))
        .map(|(surface, range)| {
            (ray.leaving || range.is_some()).then(|| surface.zeros.fibre(ray, &line))
        })
        .collect();
    let mut departure = Departure::of(ray, surfaces, &fibres);

    let wanted = if query == Query::All { usize::MAX } else { 1 };
    let mut meetings = Vec::new();
    for (surface, (fibre, range)) in fibres.iter().zip(ranges).enumerate() {
        let (Some(fibre), Some(mut range)) = (fibre, range) else {
            continue;
        };
        if let Fibre::Line = fibre {
            let contained = Meeting {
                t: range.into_start(),
                kind: HitKind::Contained,
                multiplicity: 0,
                surface,
            };
            insert(&mut meetings, contained, wanted);
            continue;
        }
        let mut add = |roots: &mut dyn Iterator<Item = Algebraic>, multiplicity| {
            let roots = roots.filter_map(|mut t| {
                let is_left = departure
                    .as_mut()
                    .is_some_and(|departure| departure.is_at(surface, &mut t));
                (!is_left).then_some(t)
            });
            for t in roots.take(wanted) {
                let hit = Meeting {
                    t: Some(t),
                    kind: HitKind::Hit,
                    multiplicity,
                    surface,
                };
                insert(&mut meetings, hit, wanted);
            }
        };
        add(&mut range.among(fibre.simple_roots().iter().cloned()), 1);
        for factor in fibre.factors() {
            add(&mut range.roots(&factor.polynomial), factor.multiplicity);
        }
    }

    for meeting in meetings {
        let zeros = &surfaces[meeting.surface].zeros;
        let hit = meeting.into_hit(zeros, ray, &line, query);
        debug_assert!(hit.t_hi <= hit.t_lo.next_up());
        hits.push(hit);
    }
}

/// Puts a meeting after all those that are not later, and keeps the first `wanted`.
fn insert(meetings: &mut Vec<Meeting>, mut new: Meeting, wanted: usize) {
    let is_not_later = |old: &mut Meeting| match (&mut old.t, &mut new.t) {
        (Some(old), Some(new)) => old.compare(new).is_le(),
        (old, _) => old.is_none(),
    };
    let place = meetings.iter_mut().rposition(is_not_later);
    meetings.insert(place.map_or(0, |index| index + 1), new);
    meetings.truncate(wanted);
}

impl Meeting {
    fn into_hit(self, zeros: &Zeros, ray: &Ray, line: &Line, query: Query) -> Hit {
        let mut hit = Hit {
            kind: self.kind,
            t: f64::NEG_INFINITY,
            t_lo: f64::NEG_INFINITY,
            t_hi: f64::NEG_INFINITY,
            multiplicity: self.multiplicity,
            normal: [0.0; 3],
            surface: self.surface,
        };
        if let Some(mut t) = self.t {
            let rounded = t.round();
            (hit.t_lo, hit.t, hit.t_hi) = (rounded.down, rounded.nearest, rounded.up);
            if query != Query::Any {
                hit.normal = zeros.normal(ray, line, &hit, &mut t);
            }
        }
        hit
    }
}
