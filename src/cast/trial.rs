//! Hard rays for the tests of the kernels, and a judge of what a kernel claims about them.

use fearless_simd::Level;
use glam::DVec3;

use super::audit::Tangent;
use super::camera::grid::RayGrid;
use super::camera::primary::PrimaryRays;
use super::cpu::clipping::span;
use super::cpu::clipping::state::RayStates;
use super::exact::{self, ExactSurface};
use super::hit::Hit;
use super::query::Query;
use super::ray::Ray;
use crate::float::Lanes;
use crate::float::in_lanes;
use crate::roots::Bracket;
use crate::surface::{Extent, PreparedSurface, Region};
use crate::{Bounds, Surface};

/// A surface, and the counts of a kernel's claims about it.
pub(super) struct Trial {
    pub name: String,
    pub surface: Surface,
    pub radius: f64,
    pub claims: usize,
    pub decided: usize,
    pub wrong: usize,
}

impl Trial {
    pub(super) fn new(name: &str, formula: &str, radius: f64) -> Self {
        let mut trial = Self::unbounded(name, formula, radius);
        trial.surface = trial.surface.within(Bounds::ball(radius)).unwrap();
        trial
    }

    /// The radius is only that of the ball at which rays are aimed.
    pub(super) fn unbounded(name: &str, formula: &str, radius: f64) -> Self {
        Self {
            name: name.into(),
            surface: Surface::new(formula).unwrap(),
            radius,
            claims: 0,
            decided: 0,
            wrong: 0,
        }
    }

    /// The benchmark's surfaces.
    pub(super) fn suite() -> Vec<Self> {
        let suite = include_str!("../../tests/data/suite.json");
        let suite: serde_json::Value = serde_json::from_str(suite).unwrap();
        let trial = |case: &serde_json::Value| {
            let text = |key: &str| case[key].as_str().unwrap();
            Self::new(
                text("name"),
                text("equation"),
                case["radius"].as_f64().unwrap(),
            )
        };
        Vec::from_iter(suite["surfaces"].as_array().unwrap().iter().map(trial))
    }

    pub(super) fn prepared(&self) -> &PreparedSurface {
        self.surface.prepared().unwrap()
    }

    pub(super) fn region(&self) -> &Region {
        match &self.prepared().extent {
            Extent::Within(region) => region,
            _ => panic!("{} has no region", self.name),
        }
    }

    /// The ray's exact roots; within the bounds, or else anywhere.
    pub(super) fn roots(&self, ray: &Ray, bounded: bool) -> Vec<Hit> {
        let surface = ExactSurface::new(
            self.surface.polynomial(),
            self.surface.exact_bounds().filter(|_| bounded),
        );
        let mut hits = Vec::new();
        exact::cast(&[surface], ray, Query::All, &mut hits);
        hits
    }

    /// Random rays, each that hits followed by one that passes a hair from tangent there.
    pub(super) fn rays(&self, count: usize) -> Vec<Ray> {
        let mut random = fastrand::Rng::with_seed(count as u64);
        let mut rays = Vec::new();
        while rays.len() < count {
            let mut point = || DVec3::from([0; 3].map(|_| random.f64() - 0.5)) * self.radius;
            let (origin, target, across) =
                (point().normalize() * 2.0 * self.radius, point(), point());
            let ray = Ray::new(origin, target - origin);
            rays.push(ray);
            let hit = self.roots(&ray, true).first().copied();
            if let Some(tangent) = hit.and_then(|hit| Tangent::at(&ray, &hit, across, self.radius))
            {
                let hair = (random.f64() - 0.5) * 0.5_f64.powi(random.i32(8..44));
                rays.push(tangent.passing(hair, 0.125 * f64::from(random.u8(1..16))));
            }
        }
        rays
    }

    pub(super) fn states(&self, rays: &[Ray]) -> RayStates {
        let mut states = RayStates::default();
        let too_large = in_lanes!(Level::new(), zero: f64s => {
            span::set_out(zero, self.prepared(), rays, &mut states)
        });
        assert_eq!(too_large, [0_usize; 0]);
        states
    }

    /// A camera some radii away.
    pub(super) fn grid(&self, distance: f64) -> RayGrid {
        let forward = -DVec3::new(0.76, -1.11, 0.65).normalize();
        let right = forward.cross(DVec3::Z).normalize();
        let (axes, fov) = (
            [forward, right, right.cross(forward)],
            2.0 / distance.max(1.0),
        );
        let position = -forward * distance * self.radius;
        RayGrid::perspective(position, axes, fov.to_degrees(), [4096; 2])
    }

    /// That camera, its primary rays, and points in its picture.
    pub(super) fn camera(
        &self,
        distance: f64,
        count: usize,
    ) -> (RayGrid, PrimaryRays, Vec<[f64; 2]>) {
        let grid = self.grid(distance);
        let primary = PrimaryRays::new(&grid, self.prepared(), self.region()).unwrap();
        let mut random = fastrand::Rng::with_seed(count as u64);
        let points = (0..count).map(|_| [0; 2].map(|_| random.f64() * 4096.0));
        (grid, primary, points.collect())
    }

    /// Pairs of points a hair apart, across which the number of roots changes: one pair between
    /// each two neighbours among `points` that differ so.
    pub(super) fn outline(&self, grid: &RayGrid, points: &[[f64; 2]]) -> Vec<[f64; 2]> {
        let roots = |[x, y]: [f64; 2]| self.roots(&grid.ray(x, y), true).len();
        let mut random = fastrand::Rng::with_seed(points.len() as u64);
        let mut outline = Vec::new();
        for pair in points.windows(2) {
            let (mut ends, at_first) = ([pair[0], pair[1]], roots(pair[0]));
            if at_first != roots(pair[1]) {
                for _ in 0..random.u32(16..52) {
                    let middle = [0, 1].map(|axis| ends[0][axis].midpoint(ends[1][axis]));
                    ends[usize::from(roots(middle) != at_first)] = middle;
                }
                outline.extend(ends);
            }
        }
        outline
    }

    /// Judges a bracket that came from a span of `rays`, if that span is the ray's only one.
    pub(super) fn judge_span(
        &mut self,
        rays: &[Ray],
        states: &RayStates,
        at: usize,
        bracket: Bracket<f64>,
    ) {
        let [lo, hi] = in_lanes!(Level::new(), zero: f64s => {
            let (lo, hi) = (zero + bracket.lo, zero + bracket.hi);
            states.packet(zero, at).0.in_t(Bracket { lo, hi }).0.map(|t| t.lane(0))
        });
        let ends = [(bracket.lo, lo), (bracket.hi, hi)];
        self.judge(
            &rays[states.columns().ray[at] as usize],
            ends.map(|(s, t)| if s.is_finite() { t } else { s }),
        );
    }

    /// Judges a bracket that came from a primary rays' ray through `point`.
    pub(super) fn judge_pixel(
        &mut self,
        grid: &RayGrid,
        primary: &PrimaryRays,
        point: [f64; 2],
        bracket: Bracket<f64>,
    ) {
        let in_t = [bracket.lo, bracket.hi].map(|s| primary.t_mid + s * primary.t_half);
        self.judge(&grid.ray(point[0], point[1]), in_t);
    }

    /// Checks all that a [`Bracket`] claims.
    fn judge(&mut self, ray: &Ray, [lo, hi]: [f64; 2]) {
        let none_before = self.roots(ray, true).first().is_none_or(|hit| hit.t >= lo);
        let isolates = hi.is_infinite()
            || matches!(self.roots(&ray.within(lo, hi), false)[..], [hit] if hit.multiplicity == 1);
        self.claims += 1;
        self.decided += usize::from(lo.is_infinite() || hi.is_finite());
        self.wrong += usize::from(!(none_before && isolates));
    }
}
