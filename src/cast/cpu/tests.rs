//! The kernels under the worst rounding that WGSL allows, and on each instruction set.

use fearless_simd::{Level, Simd, f32x8, f64x2};
use glam::{DMat2, DVec3};
use rayon::prelude::*;

use super::clipping::isolate::search_spans;
use super::number::Tracked;
use super::polish::PIXEL_NORMAL_ERROR;
use super::search::FINE_GRAIN;
use super::tiles::each_ray::search_primary;
use super::tiles::fit::fit;
use super::tiles::local;
use super::tiles::monotone::TileRoots;
use super::tiles::rays::TileRays;
use super::tiles::rows::search_rows;
use crate::cast::camera::cone::march_cones;
use crate::cast::camera::grid::RayGrid;
use crate::cast::camera::polynomial::CameraPolynomial;
use crate::cast::camera::primary::PrimaryRays;
use crate::cast::camera::sample::Sample;
use crate::cast::camera::tile::{Pixels, TILE, Tile};
use crate::cast::camera::visible::VisibleSurface;
use crate::cast::engine::Engine;
use crate::cast::hit::Hit;
use crate::cast::ray::Ray;
use crate::cast::trial::Trial;
use crate::float::hostile::Hostile;
use crate::float::{Lanes, Mask, Packed, Pair, Table, in_lanes};
use crate::roots::Bracket;

fn tile_at(first: [f64; 2]) -> Tile {
    Tile {
        first,
        ray: 0,
        start: -1.0,
    }
}

fn visible_of<'a>(trial: &'a Trial, primary: &'a PrimaryRays) -> VisibleSurface<'a> {
    VisibleSurface {
        polynomial: &trial.prepared().polynomial,
        region: trial.region(),
        primary,
    }
}

/// An orthographic camera in the same place, whose picture the trial's ball just fills.
fn parallel_to(grid: &RayGrid, trial: &Trial) -> RayGrid {
    let axes = [grid.forward, grid.right, grid.up];
    RayGrid::orthographic(grid.position, axes, 2.0 * trial.radius, grid.size)
}

/// The suite, judged on spans and on the rays of a near and a distant camera.
fn hostile_trials<const BOUNDED: bool>() -> Vec<Trial> {
    let zero = Hostile::<BOUNDED>(0.0);
    let mut trials = Trial::suite();
    // One term underflows `f32` outright, and its powers of a ray's coordinates are subnormal.
    trials.push(Trial::new(
        "faint",
        "x^2 + y^2 + z^2 - 1 + 1e-39*x^6 + 1e-33*y^8",
        1.5,
    ));
    for trial in &mut trials {
        let rays = trial.rays(300);
        let states = trial.states(&rays);
        let found =
            search_spans::<_, Tracked<_>>(zero, &trial.prepared().polynomial, &states, FINE_GRAIN);
        for at in 0..states.len() {
            let (lo, hi) = (found.lo[at], found.hi[at]);
            trial.judge_span(&rays, &states, at, Bracket { lo, hi });
        }
        for distance in [2.0, 1e5] {
            let (grid, primary, points) = trial.camera(distance, 60);
            for point in points {
                let mut rays = TileRays::default();
                rays.fill(&Pixels::Listed(&[]), &[tile_at(point)]);
                search_primary::<_, Tracked<_>>(zero, visible_of(trial, &primary), &mut rays);
                let (lo, hi) = (rays.lo[0], rays.hi[0]);
                trial.judge_pixel(&grid, &primary, point, Bracket { lo, hi });
            }
        }
    }
    trials
}

#[test]
fn random_rounding_and_flushed_subnormals_prove_nothing_false() {
    let trials = hostile_trials::<true>();
    for trial in &trials {
        assert_eq!(trial.wrong, 0, "{}", trial.name);
    }
    let sum = |count: fn(&Trial) -> usize| trials.iter().map(count).sum::<usize>();
    assert!(2 * sum(|trial| trial.decided) > sum(|trial| trial.claims));
}

#[test]
fn without_the_error_bound_the_same_rays_go_wrong() {
    for trial in hostile_trials::<false>() {
        assert!(trial.wrong > 0, "{}", trial.name);
    }
}

/// Surfaces whose pictures are searched by rows: sparse and dense, and of odd and even degree. Each
/// has two sheets that `f32` can barely tell apart.
fn of_high_degree() -> Vec<Trial> {
    let formulas = [
        "(x^2 + y^2 + z^2 - 1)^2*(x^9 + 2) - 1e-8",
        "((x - 0.3)^2 + (y + 0.2)^2 + (z - 0.1)^2 - 1)^2*(x + y - z + 9)^10 - 10",
        "(x^10 + y^10 + z^10 - 1)^2 - 1e-7",
    ];
    Vec::from_iter(formulas.map(|formula| Trial::new(formula, formula, 1.5)))
}

/// Judges the corner rays of tiles, of which the first may be a hair from tangent. Each is marched,
/// and then expanded where the march ended.
fn hostile_tiles<const BOUNDED: bool>(mut trials: Vec<Trial>) -> Vec<Trial> {
    trials.par_iter_mut().for_each(|trial| {
        for (distance, is_parallel) in [(0.3, false), (2.0, false), (1e5, false), (2.0, true)] {
            crate::float::hostile::reseed();
            let (mut grid, _, mut points) = trial.camera(distance, 24);
            if is_parallel {
                grid = parallel_to(&grid, trial);
            }
            let primary = PrimaryRays::new(&grid, trial.prepared(), trial.region()).unwrap();
            let camera_space =
                CameraPolynomial::new(&trial.prepared().polynomial, &primary).unwrap();
            points.extend(trial.outline(&grid, &points));
            for point in points {
                let rays =
                    search_tile::<BOUNDED>(visible_of(trial, &primary), &camera_space, point);
                for ray in [0, 7, 56, 63] {
                    let (lo, hi) = (rays.lo[ray], rays.hi[ray]);
                    let pixel = [rays.x[ray], rays.y[ray]];
                    trial.judge_pixel(&grid, &primary, pixel, Bracket { lo, hi });
                }
            }
        }
    });
    trials
}

/// At a degree too high for a tile's own polynomial, `f64` resumes the search, and rounds as usual.
fn search_tile<const BOUNDED: bool>(
    visible: VisibleSurface<'_>,
    camera_space: &CameraPolynomial,
    first: [f64; 2],
) -> TileRays {
    let (level, mut tile, mut rays) = (Level::new(), [tile_at(first)], TileRays::default());
    // Nor is the tile marched there, but only a larger square that holds it.
    let side = if camera_space.suits_tiles() {
        TILE
    } else {
        2 * TILE
    };
    in_lanes!(level, zero: f64s => march_cones(zero, (visible, camera_space), side, &mut tile));
    let (width, rows) = (8192, 0..8192);
    rays.fill(&Pixels::Rows { width, rows }, &tile);
    if tile[0].start.is_infinite() {
        return rays;
    }
    let (hostile, single) = (Hostile::<BOUNDED>(0.0), Hostile::<BOUNDED>::ARITHMETIC);
    if camera_space.suits_tiles() {
        let forms = in_lanes!(level, zero: f64s => {
            local::expand(zero, single, (visible.primary, camera_space), &tile)
        });
        local::search(hostile, visible, camera_space, (&tile, &forms), &mut rays);
    } else {
        in_lanes!(level, zero: f64s => {
            search_rows((zero, hostile), (visible, camera_space), &tile, &mut rays)
        });
    }
    rays
}

#[test]
fn marches_and_tiles_prove_nothing_false() {
    let trials =
        hostile_tiles::<true>(Trial::suite().into_iter().chain(of_high_degree()).collect());
    for trial in &trials {
        assert_eq!(trial.wrong, 0, "{}", trial.name);
        // Rows are expanded only along the rays, so they leave the widest and furthest views
        // undecided.
        let is_tiled = trial.surface.degree() <= CameraPolynomial::TILE_DEGREE_LIMIT;
        let least = trial.claims / if is_tiled { 2 } else { 4 };
        assert!(trial.decided >= least, "{}", trial.name);
    }
}

#[test]
fn without_the_error_bound_the_same_tiles_go_wrong() {
    let wrong = hostile_tiles::<false>(Trial::suite())
        .into_iter()
        .filter(|trial| trial.wrong > 0);
    assert!(wrong.count() >= 8);
}

#[test]
fn without_the_error_bound_the_same_rows_go_wrong() {
    for trial in hostile_tiles::<false>(of_high_degree()) {
        assert!(trial.wrong > 0, "{}", trial.name);
    }
}

/// Pairs that stand in for the widest vectors, which this processor may lack.
#[inline(always)]
fn wide_lanes<S: Simd>(simd: S) -> (impl Lanes<Scalar = f64>, impl Lanes<Scalar = f32>) {
    let double = Packed::<_, f64x2<_>>::zero(simd);
    let single = Packed::<_, f32x8<_>>::zero(simd);
    (Pair::of(Pair::of(double)), Pair::of(single))
}

/// A tile's roots must not depend on what it shares with the tile before it, nor on the number
/// of lanes.
#[test]
fn tiles_in_a_row_have_the_roots_that_each_has_alone() {
    let trial = Trial::new("", "x^13 + y^2 + z^2 - 1", 1.5);
    let (_, primary, _) = trial.camera(2.0, 0);
    let camera_space = CameraPolynomial::new(&trial.prepared().polynomial, &primary).unwrap();
    let scene = (visible_of(&trial, &primary), &camera_space);
    let rays_of = |tiles: &[Tile]| {
        let (mut rays, width, rows) = (TileRays::default(), 4096, 0..4096);
        rays.fill(&Pixels::Rows { width, rows }, tiles);
        rays
    };
    let tiles = [(0, 0, -1.0), (40, 0, -1.0), (80, 0, -0.75), (80, 40, -0.75)];
    let tiles = tiles.map(|(x, y, start)| Tile {
        start,
        ..tile_at([x, y].map(|offset| f64::from(offset) + 2000.5))
    });
    let (mut together, mut alone) = (rays_of(&tiles), tiles.map(|tile| rays_of(&[tile])));
    in_lanes!(Level::new(), double: f64s, single: f32s => {
        for (tile, rays) in tiles.chunks(1).zip(&mut alone) {
            search_rows((double, single), scene, tile, rays);
        }
    });
    // Each new kind of lanes costs a copy of every search kernel, so these take one instruction
    // set.
    #[cfg(target_arch = "x86_64")]
    search_rows(
        wide_lanes(Level::new().as_sse2().unwrap()),
        scene,
        &tiles,
        &mut together,
    );
    #[cfg(not(target_arch = "x86_64"))]
    crate::float::dispatch!(Level::new(), simd => {
        search_rows(wide_lanes(simd), scene, &tiles, &mut together)
    });
    for (at, &guess) in alone.iter().flat_map(|rays| &rays.guesses).enumerate() {
        let (lo, hi) = (together.lo[at], together.hi[at]);
        assert!(lo <= guess && guess <= hi && hi - lo < 0.01, "ray {at}");
    }
}

/// Judges five rays of the tile at `first`, and their normals, if it is monotone.
fn try_monotone(trial: &mut Trial, grid: &RayGrid, primary: &PrimaryRays, first: [f64; 2]) {
    let (level, mut tile, mut tile_roots) = (Level::new(), [tile_at(first)], TileRoots::default());
    let camera_space = CameraPolynomial::new(&trial.prepared().polynomial, primary).unwrap();
    in_lanes!(level, zero: f64s => march_cones(zero, (visible_of(trial, primary), &camera_space), TILE, &mut tile));
    if tile[0].start.is_infinite() || !camera_space.suits_tiles() {
        return;
    }
    let scene = (primary, &camera_space, trial.prepared().interior.as_ref());
    let monotone_tiles =
        in_lanes!(level, zero: f64s => fit(zero, Hostile::<true>::ARITHMETIC, scene, &tile));
    let Some(monotone) =
        (monotone_tiles.first()).filter(|f| f.trace(Hostile::<true>(0.0), &mut tile_roots))
    else {
        return;
    };
    for ray in [0, 7, 27, 56, 63] {
        let [x, y] = [first[0] + (ray % 8) as f64, first[1] + (ray / 8) as f64];
        let s = monotone.middle + tile_roots.u[ray] * monotone.reach;
        let (lo, hi) = (s - monotone.doubt, s + monotone.doubt);
        trial.judge_pixel(grid, primary, [x, y], Bracket { lo, hi });

        let normal = DVec3::from(tile_roots.normals.map(|part| f64::from(part[ray])));
        let is_it = |root: &Hit| normal.abs_diff_eq(root.normal.into(), PIXEL_NORMAL_ERROR);
        let roots = trial.roots(&grid.ray(x, y), true);
        assert!(roots.first().is_some_and(is_it), "{}", trial.name);
    }
}

#[test]
fn monotone_tiles_prove_nothing_false() {
    let mut trials = Trial::suite();
    trials.extend([
        Trial::new("plane", "x + 2*y + 3*z - 0.1", 1.0),
        Trial::new(
            "shells",
            "(x^2 + y^2 + z^2 - 1)*(x^2 + y^2 + z^2 - 1.05)",
            1.5,
        ),
        Trial::new("rounded cube", "x^12 + y^12 + z^12 - 1", 1.5),
    ]);
    trials.par_iter_mut().for_each(|trial| {
        // In a small picture, a tile bends and the terms that are left out count.
        for (distance, side) in [(0.3, 4096), (0.3, 512), (2.0, 256), (2.0, 1024), (1e5, 512)] {
            crate::float::hostile::reseed();
            let (mut grid, _, points) = trial.camera(distance, 48);
            grid.size = [side; 2];
            let parallel = parallel_to(&grid, trial);
            let sheared_mirror = DMat2::from_cols_array(&[-1.0, 0.3, 0.6, 0.8]);
            let grids = [grid, parallel, grid.stretched(sheared_mirror)];
            for (point, grid) in points.iter().zip(grids.iter().cycle()) {
                let primary = PrimaryRays::new(grid, trial.prepared(), trial.region()).unwrap();
                let first = point.map(|x| (x * f64::from(side) / 4096.0).floor() + 0.5);
                try_monotone(trial, grid, &primary, first);
            }
        }
        assert_eq!(trial.wrong, 0, "{}", trial.name);
    });
    assert!(trials.iter().filter(|trial| trial.claims >= 50).count() >= 12);
}

/// Every instruction set of this processor that has code of its own.
pub(super) fn levels() -> Vec<Level> {
    let best = Level::new();
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    let lesser = best.as_avx512().and(best.as_avx2()).map(Level::Avx2);
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    let lesser = None;
    Vec::from_iter([best, Level::baseline()].into_iter().chain(lesser))
}

/// The first 1000 whole numbers that three does not divide, by way of a table that has to grow.
fn indivisible<V: Lanes>(zero: V) -> Vec<f64> {
    let mut table = Table::new(2);
    for at in (0..).step_by(V::LEN) {
        let remainder = zero.gather(|lane| ((at + lane) % 3) as f64);
        let mut rows = table.append(remainder.gt(zero));
        rows.put(&[remainder, zero.count_from(at)]);
        if table.len() >= 1000 {
            break;
        }
    }
    table.truncate(1000);
    let mut numbers = Vec::new();
    for at in (0..table.len()).step_by(V::LEN) {
        let (mut rows, live) = table.rows(zero, at);
        let [_, number] = rows.take();
        numbers.extend(live.lanes().map(|lane| number.lane(lane)));
    }
    numbers
}

#[test]
fn a_table_keeps_the_chosen_lanes_in_order_on_every_instruction_set() {
    let expected = Vec::from_iter((0..1500).filter(|n| n % 3 != 0).map(f64::from));
    for level in levels() {
        assert_eq!(in_lanes!(level, zero: f32s => indivisible(zero)), expected);
        assert_eq!(in_lanes!(level, zero: f64s => indivisible(zero)), expected);
        assert_eq!(
            in_lanes!(level, zero: f32s => indivisible(Pair::of(zero))),
            expected
        );
    }
}

fn is_right(sample: &Sample, ray: &Ray, roots: &[Hit], grid: &RayGrid) -> bool {
    match roots.first() {
        None => sample.depth == f64::INFINITY,
        Some(root) => {
            (sample.depth - root.t * DVec3::from(ray.direction).length()).abs()
                < root.t * grid.pitch() / 4.0
        }
    }
}

#[test]
fn every_instruction_set_agrees_with_exact_arithmetic() {
    Trial::suite().into_par_iter().for_each(|trial| {
        let rays = trial.rays(200);
        let (grid, _, points) = trial.camera(3.0, 200);
        let pixels = Vec::from_iter(points.iter().map(|&[x, y]| grid.ray(x, y)));
        let roots = |rays: &[_]| Vec::from_iter(rays.iter().map(|ray| trial.roots(ray, true)));
        let (of_rays, of_pixels) = (roots(&rays), roots(&pixels));

        for level in levels() {
            let engine = Engine::of(Some(level));
            let all = engine.all_hits(&trial.surface, &rays).unwrap();
            for (hits, roots) in all.iter().zip(&of_rays) {
                let encloses = |(hit, root): (&Hit, &Hit)| hit.t_lo <= root.t && root.t <= hit.t_hi;
                let agree = hits.len() == roots.len() && hits.iter().zip(roots).all(encloses);
                assert!(
                    agree,
                    "{} on {level:?}: {hits:?}, not {roots:?}",
                    trial.name
                );
            }

            let firsts = engine.first_hits(&trial.surface, &rays).unwrap();
            for (hit, roots) in firsts.iter().zip(&of_rays) {
                let t = roots.first().unwrap_or(&Hit::MISS).t;
                let agree = hit.t_lo <= t && t <= hit.t_hi;
                assert!(agree, "{} on {level:?}: {hit:?}, not {t}", trial.name);
            }

            let mut samples = Vec::new();
            (engine.view(trial.surface.as_ref(), &grid))
                .trace_points(&points, &mut samples)
                .unwrap();
            for ((sample, ray), roots) in samples.iter().zip(&pixels).zip(&of_pixels) {
                assert!(
                    is_right(sample, ray, roots, &grid),
                    "{} on {level:?}",
                    trial.name
                );
            }

            // Rows that are not whole tiles, across the middle of the picture.
            let view = engine.view(trial.surface.as_ref(), &grid);
            let (bands, go_on) = ([(2043..2046, ())].into_iter(), || Ok(()));
            let wrong = view.sweep(bands, go_on, |(), samples| {
                assert_eq!(samples.len(), 3 * 4096);
                (0..samples.len()).step_by(149).try_for_each(|index| {
                    let ray = grid.ray(
                        (index % 4096) as f64 + 0.5,
                        (2043 + index / 4096) as f64 + 0.5,
                    );
                    let roots = trial.roots(&ray, true);
                    (is_right(&samples[index], &ray, &roots, &grid).then_some(())).ok_or(
                        crate::Error::Ray {
                            index,
                            cause: "it is wrong",
                        },
                    )
                })
            });
            assert!(wrong.is_ok(), "{} on {level:?}: {wrong:?}", trial.name);
            assert!(
                engine.stats().settled_exact < 20,
                "{} on {level:?}",
                trial.name
            );
        }
    });
}
