//! The kernels' own text under the worst rounding that WGSL allows, judged by exact arithmetic.

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::simulator::{Answer, Pick, Sabotage, Simulator, Work, words};
use crate::cast::gpu::batch::{enclosure, pack};
use crate::cast::gpu::camera::Camera;
use crate::cast::gpu::layout::{self, ALL, ANY, CAMERA, DOUBLES, FIRST, Job, SINGLES, TILE, View};
use crate::cast::gpu::source::Kernel;
use crate::cast::trial::Trial;
use crate::float::hostile;
use crate::{Backend, Bounds, DeviceRay, Engine, Hit, Ray, Surface};

/// A device, and a count of what it has done.
struct Judge {
    device: Simulator,
    rays: usize,
    decided: usize,
    wrong: Vec<String>,
}

impl Judge {
    fn new(sabotage: Sabotage) -> Self {
        hostile::reseed();
        Self {
            device: Simulator::new(sabotage),
            rays: 0,
            decided: 0,
            wrong: Vec::new(),
        }
    }

    /// As the host's arrays are cast.
    fn doubles(&mut self, surfaces: &[Surface], rays: &[Ray], query: u32) {
        let job = Job {
            source: DOUBLES,
            query,
            ..Job::of(rays.len())
        };
        let mut packed: Vec<layout::PackedRay> = bytemuck::zeroed_vec(rays.len());
        rays.iter()
            .zip(&mut packed)
            .for_each(|(ray, slot)| pack(ray, bytemuck::bytes_of_mut(slot).into()));
        self.cast(surfaces, (rays, words(&packed)), job, 1e-9);
    }

    /// As the caller's buffer is, once they are rounded.
    fn singles(&mut self, surfaces: &[Surface], rays: &[Ray], tolerance: f64) {
        let packed = Vec::from_iter(rays.iter().copied().map(DeviceRay::from));
        let rays = Vec::from_iter(packed.iter().copied().map(Ray::from));
        let job = Job {
            source: SINGLES,
            query: FIRST,
            ..Job::of(rays.len())
        };
        self.cast(surfaces, (&rays, words(&packed)), job, tolerance);
    }

    fn cast(
        &mut self,
        surfaces: &[Surface],
        (rays, packed): (&[Ray], Vec<u32>),
        job: Job,
        tolerance: f64,
    ) {
        let work = Work {
            surfaces,
            job: Job {
                tolerance: layout::tolerance([tolerance, 0.0, 0.0]),
                ..job
            },
            rays: packed,
            view: View::default(),
            reference: DVec3::ZERO,
        };
        self.judge(&work, rays, 0.0, |_| tolerance);
    }

    /// The tile at `point` of a picture of this many pixels a side, from this many radii away.
    fn tile(
        &mut self,
        trial: &Trial,
        (distance, side): (f64, u32),
        is_parallel: bool,
        point: [f64; 2],
    ) {
        let mut grid = trial.grid(distance);
        grid.size = [side; 2];
        if is_parallel {
            (grid.is_perspective, grid.spread) = (false, trial.radius);
        }
        let camera = Camera::new(&grid, &[trial.prepared().into()]).unwrap();
        let [column, row] = point.map(|share| (share * f64::from(side / TILE)) as u32);
        let [constant, slope] = grid.tolerance();
        let job = Job {
            source: CAMERA,
            query: FIRST,
            first: row * (side / TILE) + column,
            cone: camera.cones[0],
            tolerance: layout::tolerance([constant + slope * camera.t_reference, slope, 0.0]),
            ..Job::of((TILE * TILE) as usize)
        };
        let work = Work {
            surfaces: trial.surface.as_ref(),
            job,
            rays: vec![0; 8 * (side as usize + 8)],
            view: View {
                size: grid.size,
                ..camera.view
            },
            reference: camera.reference,
        };
        let centre = |at: u32| {
            [column * TILE + at % TILE, row * TILE + at / TILE].map(|i| f64::from(i) + 0.5)
        };
        let rays = Vec::from_iter((0..job.count).map(centre).map(|[x, y]| grid.ray(x, y)));
        self.judge(&work, &rays, camera.t_reference, |t| constant + slope * t);
    }

    fn judge(
        &mut self,
        work: &Work<'_>,
        rays: &[Ray],
        t_reference: f64,
        tolerance: impl Fn(f64) -> f64,
    ) {
        let exact = Engine::new(Backend::Exact).unwrap();
        let normal_error = if work.job.source != DOUBLES {
            1.0 / 128.0
        } else {
            1e-6
        };
        let encloses = |(hit, root): (&layout::Hit, &Hit)| {
            let [_, lo, hi] = enclosure(hit).map(|t| t + t_reference);
            let is_narrow = hi - lo <= tolerance(root.t);
            let has_normal = Vec3::from(hit.normal)
                .as_dvec3()
                .abs_diff_eq(root.normal.into(), normal_error);
            let is_it = (hit.surface as usize, 1) == (root.surface, root.multiplicity);
            lo <= root.t_lo && root.t_hi <= hi && is_narrow && has_normal && is_it
        };
        let answers: Vec<Answer> = self.device.trace(work);
        self.rays += rays.len();
        for (mut hits, &ray) in
            (answers.into_iter().zip(rays)).filter_map(|(hits, ray)| Some((hits?, ray)))
        {
            let mut roots = exact.hits(work.surfaces, ray).unwrap();
            roots.truncate(if work.job.query == ALL { usize::MAX } else { 1 });
            hits.sort_by(|a, b| enclosure(a)[0].total_cmp(&enclosure(b)[0]));
            // As the host does.
            if (hits.array_windows()).any(|[a, b]| enclosure(a)[2] >= enclosure(b)[1]) {
                continue;
            }
            let are_right = work.job.query == ANY || hits.iter().zip(&roots).all(encloses);
            self.decided += 1;
            if hits.len() != roots.len() || !are_right {
                let claims = Vec::from_iter(hits.iter().map(|hit| (enclosure(hit), hit.normal)));
                self.wrong
                    .push(format!("{ray:?}: {claims:?}, not {roots:?}"));
            }
        }
    }

    /// Random rays and rays that are a hair from tangent, for each query and from both sources.
    fn try_rays(&mut self, trial: &Trial, count: usize) {
        let (surface, rays) = (trial.surface.as_ref(), trial.rays(count));
        let whole = |ray: &Ray| ray.within(f64::NEG_INFINITY, f64::INFINITY);
        self.doubles(surface, &rays, FIRST);
        self.doubles(surface, &rays, ANY);
        self.doubles(
            surface,
            &Vec::from_iter(rays[..count / 3].iter().map(whole)),
            ALL,
        );
        self.singles(surface, &rays, 1e-3 * trial.radius);
    }

    /// Rays that leave the first hits of those: in any direction, and nearly along the surface.
    fn try_leaving(&mut self, surfaces: &[Surface], arriving: &[Ray]) {
        let (exact, mut random) = (
            Engine::new(Backend::Exact).unwrap(),
            fastrand::Rng::with_seed(5),
        );
        let hits = arriving
            .iter()
            .zip(exact.first_hits(surfaces, arriving).unwrap());
        let leave = |(ray, hit): (&Ray, Hit)| {
            let (normal, heading) = (
                DVec3::from(hit.normal),
                DVec3::from([0; 3].map(|_| random.f64() - 0.5)),
            );
            let steepness = 0.5_f64.powi(random.i32(-20..24).max(0));
            Ray::new(
                ray.at(hit.t),
                heading - normal * heading.dot(normal) * (1.0 - steepness),
            )
            .leaving()
        };
        let met = Vec::from_iter(hits.filter(|(_, hit)| !hit.is_miss()));
        let mut rays = Vec::from_iter(met.iter().copied().map(leave));
        for (ray, (_, hit)) in rays.iter_mut().zip(met).step_by(2) {
            *ray = ray.leaving_surface(hit.surface);
        }
        self.doubles(surfaces, &rays, FIRST);
        self.singles(surfaces, &rays, 1e-3);
    }

    /// A near camera, a distant one, one with few pixels, and a parallel one.
    fn try_tiles(&mut self, trial: &Trial, count: usize) {
        let mut random = fastrand::Rng::with_seed(count as u64);
        let cameras = [
            ((2.0, 4096), false),
            ((1e5, 512), false),
            ((2.0, 32), false),
            ((3.0, 128), true),
        ];
        for (camera, is_parallel) in cameras.into_iter().cycle().take(count) {
            self.tile(
                trial,
                camera,
                is_parallel,
                [0; 2].map(|_| 0.2 + 0.6 * random.f64()),
            );
        }
    }

    #[track_caller]
    fn assert_sound(&self, name: &str) {
        assert!(self.wrong.is_empty(), "{name}: {:#?}", self.wrong);
        assert!(
            2 * self.decided > self.rays,
            "{name}: {} of {}",
            self.decided,
            self.rays
        );
    }
}

/// Surfaces, and how many rays each can afford.
fn trials() -> Vec<(Trial, usize)> {
    let count = |name: &str| match name {
        "torus" | "steiner" | "cayley" => Some(48),
        "hunt-expanded" | "star" | "c8" => Some(24),
        "chmutov16" => Some(6),
        _ => None,
    };
    let counted = |trial: Trial| count(&trial.name).map(|count| (trial, count));
    let mut trials = Vec::from_iter(Trial::suite().into_iter().filter_map(counted));
    let faint = "x^2 + y^2 + z^2 - 1 + 1e-39*x^3 + 1e-33*y^4";
    // It has too many terms to be written out, so `looped.wgsl` runs in both passes.
    let dense = "(x + 2*y + 3*z + 1)^12 / 1e7 + x^2 + y^2 + z^2 - 1";
    trials.extend([
        (Trial::new("plane", "x + 2*y + 3*z - 0.1", 1.0), 24),
        (Trial::new("faint", faint, 1.5), 24),
        (Trial::new("dense", dense, 1.5), 3),
        // It has the highest degree that a kernel takes.
        (Trial::new("box", "x^20 + y^20 + z^20 - 1", 1.75), 6),
        (
            Trial::unbounded("cubic", "x^2*z + y^2 - z^3 + x*y - 1", 8.0),
            48,
        ),
        // It has tails at a degree at which polynomials are magnified, if they have room.
        (
            Trial::unbounded("steep", "x^14 + y^14 - z^13*x - 1", 3.0),
            12,
        ),
    ]);
    trials
}

fn suite(name: &str) -> Trial {
    Trial::suite()
        .into_iter()
        .find(|trial| trial.name == name)
        .unwrap()
}

#[test]
fn no_pass_proves_anything_false_of_a_batch() {
    let queued = trials().into_par_iter().map(|(trial, count)| {
        let mut judge = Judge::new(Sabotage::NONE);
        judge.try_rays(&trial, count);
        judge.assert_sound(&trial.name);
        judge.device.queued
    });
    let queued = queued.reduce(|| [0; 3], |a, b| [0, 1, 2].map(|pass| a[pass] + b[pass]));
    assert!(queued.iter().all(|&count| count > 50), "{queued:?}");
}

/// Its rays are on both sides of each limit on their size and their speed.
#[test]
fn no_ray_makes_a_kernel_overflow() {
    for formula in [
        "x^2 + 2*y^2 - 3*z^2 - 1",
        "x^2 + y^2 + z^2 - 1e-28",
        "x^4 + y^4 + z^4 - 1e56",
    ] {
        let (surface, mut judge) = (Surface::new(formula).unwrap(), Judge::new(Sabotage::NONE));
        let (mut random, (_, size)) = (fastrand::Rng::with_seed(6), surface.core());
        let ray = |_| {
            let mut vector = |bits: i32| {
                DVec3::from([0; 3].map(|_| random.f64() - 0.5))
                    * 2_f64.powi(random.i32(-bits..bits))
            };
            let (origin, target, range) = (vector(30) * size, vector(2) * size, vector(130).abs());
            let ray = Ray::new(origin, (target - origin) * vector(40).x);
            [ray, ray.within(-range.x, range.y), ray.leaving()][random.usize(..3)]
        };
        let rays = Vec::from_iter((0..300).map(ray));
        judge.doubles(surface.as_ref(), &rays, FIRST);
        judge.singles(surface.as_ref(), &rays, 1e30);
        assert!(
            judge.wrong.is_empty() && judge.decided > 30,
            "{formula}: {:?} of {}",
            judge.wrong,
            judge.decided
        );
    }
}

#[test]
fn no_pass_proves_anything_false_of_a_camera_s_rays() {
    (trials().into_par_iter().filter(|(_, count)| *count > 6)).for_each(|(trial, count)| {
        let mut judge = Judge::new(Sabotage::NONE);
        judge.try_tiles(&trial, count / 6);
        judge.assert_sound(&trial.name);
    });
}

/// Two of the surfaces are so close that `f32` cannot order their hits.
fn crowd() -> [Surface; 3] {
    let bounded = |formula| {
        Surface::new(formula)
            .unwrap()
            .within(Bounds::ball(1.5))
            .unwrap()
    };
    [
        bounded("x^2 + y^2 + z^2 - 1"),
        suite("torus").surface,
        bounded("x^2 + y^2 + z^2 - 1 - 1e-9*x"),
    ]
}

#[test]
fn no_pass_proves_anything_false_of_leaving_rays_or_among_several_surfaces() {
    let (torus, mut judge) = (suite("torus"), Judge::new(Sabotage::NONE));
    judge.try_leaving(torus.surface.as_ref(), &torus.rays(120));
    judge.assert_sound("alone");
    judge.try_leaving(&crowd(), &torus.rays(40));
    judge.singles(&crowd(), &torus.rays(40), 1e-3);
    judge.doubles(&crowd(), &torus.rays(40), ALL);
    judge.assert_sound("in a crowd");
}

/// Roots that are a hair inside the bounds or outside them, as a ray enters and as it leaves.
#[test]
fn a_root_beside_the_bounds_counts_only_if_it_is_within_them() {
    let plane = Surface::new("z - x / 2").unwrap();
    let bounds = [
        Bounds::ball(1.25_f64.sqrt()),
        Bounds::Box {
            min: [-1.0; 3],
            max: [1.0; 3],
        },
    ];
    for surface in bounds.map(|bounds| plane.clone().within(bounds).unwrap()) {
        let ray = |index: i32| {
            let point = DVec3::new(1.0, 0.0, 0.5) * (1.0 + (-0.5_f64).powi(10 + index / 2 % 16));
            let direction = DVec3::new(1.0, 0.1, 0.1) * f64::from(index % 2 * 2 - 1);
            Ray::new(point - direction, direction)
        };
        let (rays, mut judge) = (Vec::from_iter((0..96).map(ray)), Judge::new(Sabotage::NONE));
        judge.doubles(surface.as_ref(), &rays, ANY);
        judge.doubles(surface.as_ref(), &rays, FIRST);
        assert!(
            judge.wrong.is_empty() && 3 * judge.decided >= judge.rays,
            "{:?}, {}",
            judge.wrong,
            judge.decided
        );
    }
}

/// The root that it leaves is far from its origin, which is near the end of its middle leg.
#[test]
fn a_leaving_ray_skips_its_root_on_a_tail_too() {
    let ray = |x| Ray::new([x, 0.0, -2.56], [1.0, 0.0, 0.1]).leaving();
    let rays = Vec::from_iter((0..40).map(|step| ray(1024.0 - 4.0 * f64::from(step))));
    let mut judge = Judge::new(Sabotage::NONE);
    judge.doubles(Surface::new("z").unwrap().as_ref(), &rays, FIRST);
    judge.assert_sound("a plane");
}

/// The constants that every bound on the rounding of a polynomial is a multiple of.
const NO_GAINS: &[[&str; 2]] = &[
    ["const SEARCH_GAIN = ", "const SEARCH_GAIN = 0.0 * "],
    ["const STRIP_ROUNDINGS = ", "const STRIP_ROUNDINGS = 0.0 * "],
    [
        "const RESTRICTION_GAIN = ",
        "const RESTRICTION_GAIN = 0.0 * ",
    ],
];

#[test]
fn each_pass_goes_wrong_without_its_error_bound() {
    let no_enclosure: &[_] = &[["2.02 * height", "0.0"]];
    let no_estimates: &[_] = &const {
        [
            NO_GAINS[0],
            NO_GAINS[1],
            [
                "gamma(3.0) * abs(p.coefficients",
                "0.0 * abs(p.coefficients",
            ],
        ]
    };
    let sabotages: [(Pick, _); 4] = [
        (|kernel| matches!(kernel, Kernel::FirstPass(..)), NO_GAINS),
        (|kernel| matches!(kernel, Kernel::SecondPass(_)), NO_GAINS),
        (
            |kernel| matches!(kernel, Kernel::ThirdPass { .. }),
            no_estimates,
        ),
        (|kernel| *kernel == Kernel::Refine, no_enclosure),
    ];
    sabotages
        .into_par_iter()
        .enumerate()
        .for_each(|(pass, (is_for, changes))| {
            let mut judge = Judge::new(Sabotage { is_for, changes });
            let goes_wrong = |name| {
                judge.try_rays(&suite(name), 96);
                !judge.wrong.is_empty()
            };
            assert!(
                ["torus", "star", "steiner", "hunt-expanded"]
                    .into_iter()
                    .any(goes_wrong),
                "pass {pass}"
            );
        });
}

/// The ball is far smaller than a tile, and lies between its corners.
#[test]
fn the_tile_prepass_goes_wrong_without_its_bound_on_curvature() {
    let trial = Trial::new(
        "speck",
        "((x - 0.1)^2 + (y - 0.1)^2 + (z - 0.2)^2 - 0.01) * (x + 1.4)",
        1.5,
    );
    let no_sag = Sabotage {
        is_for: |kernel| matches!(kernel, Kernel::TilePrepass(_)),
        changes: &[["1.01 * k * cone.y", "0.0"]],
    };
    let wrong = [Sabotage::NONE, no_sag].map(|sabotage| {
        let mut judge = Judge::new(sabotage);
        for point in [[0.4, 0.4], [0.4, 0.6], [0.6, 0.4], [0.6, 0.6]] {
            judge.tile(&trial, (3.0, 32), true, point);
        }
        !judge.wrong.is_empty()
    });
    assert_eq!(wrong, [false, true]);
}

#[test]
fn the_order_of_surfaces_goes_wrong_without_its_margin() {
    let mut judge = Judge::new(Sabotage {
        is_for: |kernel| matches!(kernel, Kernel::FirstPass(..)),
        changes: &[["1.01 * (hits[hit.ray].radius + hit.radius)", "0.0"]],
    });
    judge.singles(&crowd(), &suite("torus").rays(100), 1e-3);
    assert!(!judge.wrong.is_empty());
}
