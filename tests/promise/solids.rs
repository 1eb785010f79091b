//! Random cuts and solids, against an oracle of this test's own.
//!
//! All their numbers are on a coarse grid, so that rays run along faces, pass through edges and corners,
//! and touch. The oracle isolates the roots of all faces, and tests a point between each two.

use dashu_ratio::RBig;
use fastrand::Rng;
use glam::{DQuat, DVec3};
use quadray::{Backend, Bounds, Engine, Hit, HitKind, Ray, Scene, SegmentKind, Surface, Transform};

use crate::harness::{EVERY, FLOATING, Tests, register, shared_engine, soak};
use crate::random::{between, heading, in_ball};
use crate::sturm::{Polynomial, Sturm, exact};

const TOLERANCE: f64 = 1e-9;

pub fn register(tests: &mut Tests) {
    register!(tests.on(EVERY):
        random_parts_agree_with_the_oracle,
        roots_and_quotients_have_no_phantom_sheet,
        a_ray_leaves_a_solid_and_finds_its_far_side,
        many_spheres_are_met_as_each_is_alone,
        hits_at_extreme_distances_are_found,
        a_placed_surface_is_met_where_its_own_rays_meet_it,
    );
    register!(tests.counted(FLOATING): coincident_surfaces_need_no_exact_arithmetic);
}

/// A polynomial, as text and along a line.
#[derive(Clone)]
struct Face {
    kind: u8,
    axis: usize,
    center: [f64; 3],
    size: f64,
}

impl Face {
    fn random(rng: &mut Rng) -> Self {
        Self {
            kind: [0, 0, 0, 1, 2, 2, 3, 3, 4, 5][rng.usize(..10)],
            axis: rng.usize(..3),
            center: on_grid(rng, 2),
            size: f64::from(rng.u8(1..4)) / 2.0,
        }
    }

    fn text(&self) -> String {
        let shifted = |k: usize| format!("({} - ({}))", ["x", "y", "z"][k], self.center[k]);
        let ([u, v, w], r) = ([0, 1, 2].map(|k| shifted((self.axis + k) % 3)), self.size);
        match self.kind {
            0 => u,
            1 => format!("{u} + {v}"),
            2 => format!("{u}^2 + {v}^2 + {w}^2 - {r}^2"),
            3 => format!("{u}^2 + {v}^2 - {r}^2"),
            4 => format!("{u}^2 + {v}^2 - {w}^2"),
            _ => format!("({u}^2 + {v}^2 + {w}^2 + 3/4)^2 - 4 ({u}^2 + {v}^2)"),
        }
    }

    fn along(&self, line: &[Polynomial; 3]) -> Polynomial {
        let constant = |value| Polynomial::new(&[value]);
        let shifted = |k: usize| line[k].clone() - constant(self.center[k]);
        let [u, v, w] = [0, 1, 2].map(|k| shifted((self.axis + k) % 3));
        let (flat, high) = (&u * &u + &v * &v, &w * &w);
        match self.kind {
            0 => u,
            1 => u + v,
            2 => flat + high - constant(self.size * self.size),
            3 => flat - constant(self.size * self.size),
            4 => flat - high,
            _ => {
                let inner = flat.clone() + high + constant(0.75);
                &inner * &inner - &constant(4.0) * &flat
            }
        }
    }
}

enum Condition {
    /// A face, and a comparison with zero.
    Test(usize, &'static str),
    Not(Box<Self>),
    Join(char, Box<[Self; 2]>),
}

impl Condition {
    fn random(rng: &mut Rng, faces: usize, depth: u8) -> Self {
        let inner = |rng: &mut Rng| Self::random(rng, faces, depth - 1);
        match rng.u8(..8) * u8::from(depth > 0) {
            0 => Self::Test(
                rng.usize(..faces),
                ["<", "<=", "<", "<=", ">", ">="][rng.usize(..6)],
            ),
            1 => Self::Not(inner(rng).into()),
            join => Self::Join(
                if join < 6 { '&' } else { '|' },
                [inner(rng), inner(rng)].into(),
            ),
        }
    }

    fn text(&self, faces: &[Face]) -> String {
        match self {
            Self::Test(face, comparison) => format!("{} {comparison} 0", faces[*face].text()),
            Self::Not(inner) => format!("!({})", inner.text(faces)),
            Self::Join(join, sides) => format!(
                "({}) {join} ({})",
                sides[0].text(faces),
                sides[1].text(faces)
            ),
        }
    }

    fn holds(&self, signs: &[i8]) -> bool {
        match self {
            Self::Test(face, comparison) => {
                comparison.contains(['<', '=', '>'][(signs[*face] + 1) as usize])
            }
            Self::Not(inner) => !inner.holds(signs),
            Self::Join('&', sides) => sides.iter().all(|side| side.holds(signs)),
            Self::Join(_, sides) => sides.iter().any(|side| side.holds(signs)),
        }
    }
}

/// The first face cut by a condition, and two solids, of which the second is turned and moved.
struct Parts {
    faces: Vec<Face>,
    conditions: [Condition; 3],
    shift: [f64; 3],
}

/// The roots of all faces along a ray, numbered from the start of its range.
struct Truth {
    sturm: Sturm,
    range: [RBig; 2],
    /// For each stretch between two roots, whether each solid holds it.
    inside: Vec<[bool; 2]>,
    /// The root and the surface of each hit. `None` if the ray is in the first face.
    hits: Option<Vec<(usize, usize)>>,
}

impl Parts {
    fn random(rng: &mut Rng) -> Self {
        Self {
            faces: Vec::from_iter((0..4).map(|_| Face::random(rng))),
            conditions: [1, 2, 2].map(|depth| Condition::random(rng, 4, depth)),
            shift: on_grid(rng, 1),
        }
    }

    fn text(&self) -> String {
        let [cut, first, second] = self
            .conditions
            .each_ref()
            .map(|each| each.text(&self.faces));
        let (face, [x, y, z]) = (self.faces[0].text(), self.shift);
        format!(
            r#"Scene(surfaces: [(equation: "{face}", where: "{cut}")], solids: [(region: "{first}"),
                (region: "{second}", transform: (rotate: (0, 0, 90), translate: ({x}, {y}, {z})))])"#
        )
    }

    fn truth(&self, ray: &Ray) -> Truth {
        let line = [0, 1, 2].map(|k| Polynomial::new(&[ray.origin[k], ray.direction[k]]));
        let [x, y, z] = [0, 1, 2].map(|k| line[k].clone() - Polynomial::new(&[self.shift[k]]));
        let faces = [line, [y, Polynomial::default() - x, z]]
            .map(|line| Vec::from_iter(self.faces.iter().map(|face| face.along(&line))));
        let ends = &Polynomial::new(&[-ray.tmin, 1.0]) * &Polynomial::new(&[-ray.tmax, 1.0]);
        let sturm = Sturm::of(faces.iter().flatten().chain([&ends]));
        let range = [ray.tmin, ray.tmax].map(exact);
        let points = sturm.separators(&range[0], &range[1]);

        let signs =
            |own: usize, t: &RBig| Vec::from_iter(faces[own].iter().map(|face| face.sign_at(t)));
        let holds = |t| [0, 1].map(|own| self.conditions[own + 1].holds(&signs(own, t)));
        let inside = Vec::from_iter(points.iter().map(holds));
        let chains = Vec::from_iter(faces[0].iter().map(|face| Sturm::of([face])));
        let mut hits = Vec::new();
        for root in 0..=points.len() {
            let is_inner = 0 < root && root < points.len();
            let mut at = signs(
                0,
                if is_inner {
                    &points[root]
                } else {
                    &range[usize::from(root > 0)]
                },
            );
            for (sign, chain) in at.iter_mut().zip(&chains) {
                *sign *= i8::from(!is_inner || chain.count(&points[root - 1], &points[root]) == 0);
            }
            hits.extend((at[0] == 0 && self.conditions[0].holds(&at)).then_some((root, 0)));
            let changes = |&own: &usize| is_inner && inside[root - 1][own] != inside[root][own];
            hits.extend((0..2).filter(changes).map(|own| (root, own + 1)));
        }
        let hits = (!faces[0][0].is_zero()).then_some(hits);
        Truth {
            sturm,
            range,
            inside,
            hits,
        }
    }
}

impl Truth {
    fn has_root_in(&self, root: usize, [low, high]: [f64; 2]) -> bool {
        let (start, [low, high]) = (&self.range[0], [low.next_down(), high].map(exact));
        let is_after = |t: &RBig| t < start || self.sturm.count(start, t) < root;
        is_after(&low) && !is_after(&high)
    }

    /// The kind, the cell, and the two roots of each row.
    fn rows(&self) -> Vec<(SegmentKind, u32, [usize; 2])> {
        let (mut rows, mut start) = (Vec::new(), 0);
        for run in self.inside.chunk_by(PartialEq::eq) {
            let kind = if run[0] == [true; 2] {
                SegmentKind::Overlap
            } else {
                SegmentKind::Cell
            };
            let cells = (0..2).filter(|&cell| run[0][cell as usize]);
            rows.extend(cells.map(|cell| (kind, cell, [start, start + run.len()])));
            start += run.len();
        }
        rows
    }
}

fn on_grid(rng: &mut Rng, halves: i8) -> [f64; 3] {
    [(); 3].map(|()| f64::from(rng.i8(-halves..=halves)) / 2.0)
}

/// Half are on the grid, a quarter are just off it, and the rest are anywhere.
fn hostile_ray(rng: &mut Rng) -> Ray {
    let (mut origin, direction) = (on_grid(rng, 3), on_grid(rng, 1).map(|x| 2.0 * x));
    match rng.u8(..4) {
        _ if direction == [0.0; 3] => return hostile_ray(rng),
        0 => origin[rng.usize(..3)] += 0.5f64.powi(rng.i32(10..50)),
        1 => {
            let coarse = |v: DVec3| v.to_array().map(|x| (x * 4096.0).round() / 4096.0);
            return Ray::new(coarse(2.0 * in_ball(rng)), coarse(heading(rng))).within(-4.0, 4.0);
        }
        _ => {}
    }
    Ray::new(origin, direction).within(f64::from(rng.i8(-4..=0)), f64::from(rng.i8(1..=4)))
}

fn random_parts_agree_with_the_oracle(engine: &Engine, rng: &mut Rng) {
    let (mut met, before) = (0, engine.stats().settled_on_device);
    for _ in 0..60 * soak() {
        let parts = Parts::random(rng);
        let (text, rays) = (
            parts.text(),
            Vec::from_iter((0..24).map(|_| hostile_ray(rng))),
        );
        let scene = Scene::parse(&text, &[]).unwrap_or_else(|error| panic!("{error}: {text}"));
        let surfaces = scene.surfaces();
        let (tracks, alls) = (
            engine.tracks(surfaces, &rays).unwrap(),
            engine.all_hits(surfaces, &rays).unwrap(),
        );
        let (firsts, kinds) = (
            engine.first_hits(surfaces, &rays).unwrap(),
            engine.any_hits(surfaces, &rays).unwrap(),
        );
        for (index, ray) in rays.iter().enumerate() {
            let (truth, track, all) = (
                parts.truth(ray),
                tracks.get(index).unwrap(),
                alls.get(index).unwrap(),
            );
            let rows = truth.rows();
            let is_right = track.len() == rows.len()
                && track.iter().zip(&rows).all(|(own, &(kind, cell, roots))| {
                    let has = |root, t: f64| {
                        truth.has_root_in(
                            root,
                            [(t - own.error).next_down(), (t + own.error).next_up()],
                        )
                    };
                    (own.kind, own.cell) == (kind, Some(cell))
                        && own.error <= TOLERANCE
                        && has(roots[0], own.t_in)
                        && has(roots[1], own.t_out)
                });
            assert!(is_right, "{text}\n{ray:?}\n{track:?}\nnot {rows:?}");

            let Some(hits) = &truth.hits else { continue };
            let is_hit = |(own, &(root, surface)): (&Hit, &(usize, usize))| {
                own.surface == surface
                    && own.t_hi - own.t_lo <= TOLERANCE
                    && truth.has_root_in(root, [own.t_lo, own.t_hi])
            };
            assert!(
                all.len() == hits.len() && all.iter().zip(hits).all(is_hit),
                "{text}\n{ray:?}\n{all:?}\nnot {hits:?}"
            );
            let first = &firsts[index];
            assert!(
                hits.first()
                    .map_or(first.is_miss(), |hit| is_hit((first, hit))),
                "{text}\n{ray:?}\n{first:?}\nnot {hits:?}"
            );
            assert_eq!(
                kinds[index] == HitKind::Miss,
                hits.is_empty(),
                "{text}\n{ray:?}"
            );
            met += hits.len();
        }
    }
    assert!(met > 1000, "{met}");
    let on_device = engine.stats().settled_on_device - before;
    assert!(
        engine.backend() != Backend::Gpu || on_device > 1000,
        "{on_device}"
    );
}

fn roots_and_quotients_have_no_phantom_sheet(engine: &Engine, _: &mut Rng) {
    let ray = Ray::new([-8.0, 0.0, 0.5], [1.0, 0.0, 0.0]);
    let (outer, lemon) = (1.0 + 3.75f64.sqrt(), 0.75f64.sqrt());
    for (formula, roots) in [
        ("(sqrt(x^2 + y^2) - 1)^2 + z^2 = 4", &[-outer, outer][..]),
        (
            "z = (x^2 + y^2) / (1 + sqrt(1 - x^2 - y^2))",
            &[-lemon, lemon],
        ),
        ("z = -sqrt(1 - x^2 - y^2)", &[]),
        ("z = x / (x^2 + x)", &[1.0]),
        ("abs(x - 1) + abs(y) + abs(z) = 2", &[-0.5, 2.5]),
        ("max(x, min(-x, 3), z) = 2", &[-2.0, 2.0]),
    ] {
        let hits = engine.hits(&Surface::new(formula).unwrap(), ray).unwrap();
        let is_near = |(hit, root): (&Hit, &f64)| (hit.t - 8.0 - root).abs() <= TOLERANCE;
        assert!(
            hits.len() == roots.len() && hits.iter().zip(roots).all(is_near),
            "{formula}: {hits:?}"
        );
    }
}

fn a_ray_leaves_a_solid_and_finds_its_far_side(engine: &Engine, rng: &mut Rng) {
    let lens = [Surface::solid("x^2 + y^2 + (z-4)^2 < 25 & x^2 + y^2 + (z+4)^2 < 25").unwrap()];
    let rays =
        Vec::from_iter((0..500).map(|_| Ray::new(in_ball(rng) - 3.0 * DVec3::Z, [0.1, 0.0, 1.0])));
    let firsts = engine.first_hits(&lens, &rays).unwrap();
    let onward = rays.iter().zip(&firsts).map(|(ray, hit)| {
        Ray::new(
            [0, 1, 2].map(|k| ray.origin[k] + hit.t * ray.direction[k]),
            ray.direction,
        )
        .leaving_surface(0)
    });
    let seconds = engine.first_hits(&lens, &Vec::from_iter(onward)).unwrap();
    for (first, second) in firsts.iter().zip(&seconds) {
        assert!(
            first.normal[2] < -0.9 && second.normal[2] > 0.9 && second.t > 1.0,
            "{first:?}, {second:?}"
        );
    }
}

fn many_spheres_are_met_as_each_is_alone(engine: &Engine, rng: &mut Rng) {
    let balls = Vec::from_iter((0..300).map(|_| {
        (
            (in_ball(rng) * 64.0).round() / 16.0,
            between(rng, 2.0, 8.0).round() / 16.0,
        )
    }));
    let spheres = Vec::from_iter(balls.iter().map(|(c, r)| {
        Surface::new(&format!(
            "(x - ({}))^2 + (y - ({}))^2 + (z - ({}))^2 = {r}^2",
            c.x, c.y, c.z
        ))
        .unwrap()
    }));
    let lines = Vec::from_iter((0..300).map(|_| (4.0 * in_ball(rng), heading(rng))));
    let rays = Vec::from_iter(lines.iter().map(|&(o, d)| Ray::new(o, d)));
    for ((origin, direction), hit) in lines
        .iter()
        .zip(engine.first_hits(&spheres, &rays).unwrap())
    {
        let roots = balls
            .iter()
            .enumerate()
            .flat_map(|(index, (center, radius))| {
                let middle = (center - origin).dot(*direction);
                let half = (radius * radius
                    - (origin + middle * direction).distance_squared(*center))
                .sqrt();
                [(middle - half, index), (middle + half, index)]
            });
        match roots
            .filter(|root| root.0 >= 0.0)
            .min_by(|a, b| a.0.total_cmp(&b.0))
        {
            Some((t, index)) => assert!(
                hit.surface == index && (hit.t - t).abs() < 1e-8,
                "{hit:?}, not {t}"
            ),
            None => assert!(hit.is_miss()),
        }
    }
}

fn coincident_surfaces_need_no_exact_arithmetic(engine: &Engine, rng: &mut Rng) {
    let boxed = |equation: &str, low: &str, high: &str| {
        format!(r#"(equation: "{equation}", bounds: Box(min: {low}, max: {high})),"#)
    };
    let (low, high, sphere) = ("(-1, -1, -1)", "(1, 1, 1)", "x^2 + y^2 + z^2 = 0.81");
    for surfaces in [
        ["x - 1", "x + 1", "y - 1", "y + 1", "z - 1", "z + 1"]
            .map(|face| boxed(face, low, high))
            .concat(),
        boxed(sphere, low, "(1, 1, 0)") + &boxed(sphere, "(-1, -1, 0)", high),
        boxed("z = -0.3", "(-1, -1, -0.3)", high),
    ] {
        let scene = Scene::parse(&format!("Scene(surfaces: [{surfaces}])"), &[]).unwrap();
        let rays = Vec::from_iter((0..2000).map(|_| Ray::new(0.25 * in_ball(rng), heading(rng))));
        let before = engine.stats().settled_exact;
        let hits = engine.first_hits(scene.surfaces(), &rays).unwrap();
        assert!(hits.iter().filter(|hit| !hit.is_miss()).count() > 500);
        assert_eq!(engine.stats().settled_exact, before, "{surfaces}");
    }
}

fn hits_at_extreme_distances_are_found(engine: &Engine, _: &mut Rng) {
    for (region, direction, t) in [
        (
            "y > 100",
            [1.0, 0.5f64.powi(54), 0.0],
            100.0 * 2f64.powi(54),
        ),
        ("x > 2^-100", [1.0, 0.0, 0.0], 0.5f64.powi(100)),
        ("x > 1e300", [1e-20, 0.0, 0.0], f64::INFINITY),
        (
            "(x + 2^24)^4 + y^4 + z^4 < 1",
            [0.5f64.powi(40), 0.0, 0.0],
            -(2f64.powi(24) + 1.0) * 2f64.powi(40),
        ),
    ] {
        let ray = Ray::new([0.0; 3], direction).within(f64::NEG_INFINITY, f64::INFINITY);
        let hit = engine
            .first_hits(&[Surface::solid(region).unwrap()], &[ray; 2])
            .unwrap()[0];
        assert!(
            !hit.is_miss() && hit.t_lo <= t && t <= hit.t_hi,
            "{region}: {hit:?}"
        );
    }
}

fn a_placed_surface_is_met_where_its_own_rays_meet_it(engine: &Engine, rng: &mut Rng) {
    let own = Surface::new("x^6 + 2y^6 + z^2 - x y = 0.5")
        .unwrap()
        .within(Bounds::ball(1.0))
        .unwrap();
    let turn =
        DQuat::from_rotation_z(45f64.to_radians()) * DQuat::from_rotation_x(30f64.to_radians());
    let lines = Vec::from_iter((0..200).map(|_| (in_ball(rng), heading(rng))));
    let truths = shared_engine(Backend::Exact)
        .first_hits(
            &own,
            &Vec::from_iter(lines.iter().map(|&(o, d)| Ray::new(o, d))),
        )
        .unwrap();
    // The first keeps its ball, and the second is cut to an ellipsoid.
    for (scale, spelt) in [
        (DVec3::splat(2.0), ["2"; 3]),
        (DVec3::new(2.0, 1.0, -3.0), ["2", "1", "-3"]),
    ] {
        let transform = Transform::new(spelt, ["30", "0", "45"], ["5", "0", "1/2"]).unwrap();
        let moved = |&(o, d): &(DVec3, DVec3)| {
            Ray::new(
                turn * (scale * o) + DVec3::new(5.0, 0.0, 0.5),
                turn * (scale * d),
            )
        };
        let placed = own.transformed(&transform).unwrap();
        assert_eq!(placed.bounds().is_some(), spelt[1] == "2");
        let hits = engine
            .first_hits(&placed, &Vec::from_iter(lines.iter().map(moved)))
            .unwrap();
        for (hit, truth) in hits.iter().zip(&truths) {
            let normal = (turn * (DVec3::from(truth.normal) / scale)).normalize_or_zero();
            let is_near = hit.t == truth.t || (hit.t - truth.t).abs() < 1e-8;
            assert!(
                is_near && normal.abs_diff_eq(hit.normal.into(), 1e-5),
                "{hit:?}, not {truth:?}"
            );
        }
    }
}
