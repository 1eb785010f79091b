//! Rotations whose cosines fit no small number field, on cases that a rounded one gets wrong.

use fastrand::Rng;
use glam::{DQuat, DVec3, EulerRot};
use quadray::{Backend, Bounds, Engine, HitKind, Ray, Scene, SegmentKind, Surface, Transform};

use crate::harness::{EVERY, FLOATING, Tests, register, shared_engine};
use crate::random::{heading, in_ball};

const TORUS: &str = "(x^2 + y^2 + z^2 + 3/16)^2 = x^2 + y^2";

pub fn register(tests: &mut Tests) {
    register!(tests.on(EVERY):
        a_tilted_sphere_keeps_its_tangents,
        faces_that_are_tilted_apart_meet_exactly,
        a_tilted_plane_holds_its_rays,
        a_tilted_singular_line_is_a_double_root,
        a_tilted_part_is_met_where_its_own_rays_meet_it,
        a_ray_leaves_a_tilted_surface,
        a_models_rotations_add_up_exactly,
        a_tie_that_the_tilt_does_not_touch_is_found,
    );
    register!(tests.counted(FLOATING): a_shared_tilted_face_needs_no_exact_arithmetic);
    register!(tests.on(&[Backend::Exact]): two_transforms_make_one, a_tilt_is_rounded_only_past_the_limits);
}

fn turned(part: Result<Surface, quadray::Error>, degrees: [&str; 3]) -> Surface {
    let transform = Transform::new(["1"; 3], degrees, ["0"; 3]).unwrap();
    part.unwrap().transformed(&transform).unwrap()
}

/// The kinds and the cells of a track's rows.
fn rows(engine: &Engine, parts: &[Surface], ray: Ray) -> Vec<(SegmentKind, Option<u32>)> {
    let tracks = engine.tracks(parts, &[ray]).unwrap();
    Vec::from_iter(
        tracks
            .get(0)
            .unwrap()
            .iter()
            .map(|row| (row.kind, row.cell)),
    )
}

/// A far plane keeps the turns from being idle. The last tilt is past the limits, and is still rigid.
fn a_tilted_sphere_keeps_its_tangents(engine: &Engine, _: &mut Rng) {
    let sphere = "(x^2 + y^2 + z^2 - 25)";
    for (formula, degrees) in [
        (sphere.into(), ["17", "0", "0"]),
        (format!("{sphere} (x + y + z - 99)"), ["17", "0", "0"]),
        (format!("{sphere} (x + sqrt(5) y - 99)"), ["17", "41", "-8"]),
        (
            format!("{sphere} (x + y + z - 99)"),
            ["22.5", "12.3", "0.01"],
        ),
        (
            format!("{sphere} (x + y + z - 99)"),
            ["45", "sqrt(2)", "1/19"],
        ),
    ] {
        let surface = turned(Surface::new(&formula), degrees);
        for (height, expected) in [
            (4.0, &[2][..]),
            (4f64.next_up(), &[]),
            (4f64.next_down(), &[1, 1]),
        ] {
            let ray = Ray::new([3.0, -2.0, height], [0.0, 1.0, 0.0]).within(0.0, 4.0);
            for surface in [surface.clone(), surface.cut("x > 0").unwrap()] {
                let hits = engine.hits(&surface, ray).unwrap();
                let found = Vec::from_iter(hits.iter().map(|hit| hit.multiplicity));
                assert_eq!(found, expected, "{formula} at {degrees:?}");
            }
        }
    }
}

fn faces_that_are_tilted_apart_meet_exactly(engine: &Engine, rng: &mut Rng) {
    use SegmentKind::{Cell, Overlap};
    let apart = [(Cell, Some(0)), (Cell, Some(1))];
    let overlapping = [apart[0], (Overlap, Some(0)), (Overlap, Some(1)), apart[1]];
    for (first, own, other, expected) in [
        ("y < 1", "17", "107", &apart[..]),
        ("x + sqrt(3) y < 2", "17", "77", &apart),
        ("x + y < sqrt(2)", "0.01", "45.01", &apart),
        (
            "x + y < sqrt(2)",
            "12.345678901234567",
            "57.345678901234567",
            &apart,
        ),
        (
            "x + sqrt(3) y < 2",
            "17",
            "76.999999999999999999999999",
            &overlapping,
        ),
    ] {
        let parts = [(first, own), ("x > 1", other)]
            .map(|(region, angle)| turned(Surface::solid(region), ["0", "0", angle]));
        assert!(!parts.iter().any(Surface::has_rounded_constants));
        for _ in 0..8 {
            let ray = Ray::new(
                0.1 * in_ball(rng),
                DVec3::new(0.6, 1.0, 0.0) + 0.05 * in_ball(rng),
            );
            assert_eq!(rows(engine, &parts, ray), expected, "{first} at {own}");
        }
    }
}

fn a_shared_tilted_face_needs_no_exact_arithmetic(engine: &Engine, rng: &mut Rng) {
    let block = "0 < x < 1 & 0 < y < 1 & -1 < z < 1";
    let parts = ["17", "107"].map(|angle| turned(Surface::solid(block), ["0", "0", angle]));
    let rays = Vec::from_iter((0..1000).map(|_| Ray::new(in_ball(rng), heading(rng))));
    let before = engine.stats().settled_exact;
    let tracks = engine.tracks(&parts, &rays).unwrap();
    assert_eq!(engine.stats().settled_exact, before);
    let through_both = Vec::from_iter(tracks.iter().filter(|track| track.len() > 1));
    assert!(through_both.len() > 50);
    for track in through_both {
        let meet = matches!(track, [a, b] if a.kind == b.kind && a.t_out == b.t_in);
        assert!(meet && track[0].kind == SegmentKind::Cell, "{track:?}");
    }
}

/// The two turns add up only because the right angle between them lays one axis on the other.
fn a_tilted_plane_holds_its_rays(engine: &Engine, _: &mut Rng) {
    let ray = Ray::new([0.0, 0.0, 3.0], [1.0, 0.0, 1.0]).within(1.0, 2.0);
    for (angle, kinds) in [
        ("-13", &[HitKind::Contained][..]),
        ("-13.000000000000000001", &[]),
    ] {
        let plane = turned(Surface::new("sqrt(3) y = z"), ["17", "90", angle]);
        let hits = engine.hits(&plane, ray).unwrap();
        assert_eq!(Vec::from_iter(hits.iter().map(|hit| hit.kind)), kinds);
    }
}

fn a_tilted_singular_line_is_a_double_root(engine: &Engine, _: &mut Rng) {
    let ray = Ray::new([0.0, -5.0, 1.0], [0.0, 1.0, 0.0]);
    for (formula, angle) in [
        ("x^2 = y^2 z", "17"),
        ("x^2 = y^2 z", "12.345678901234567"),
        ("x^2 = y^2 (1 + y^2 z^4 + z^6)", "17"),
        ("x^2 = y^2 (1 + y^2 z^4 + z^6)", "12.3"),
    ] {
        let surface = turned(Surface::new(formula), [angle, "0", "0"]);
        let hits = engine.hits(&surface, ray.within(0.0, 6.0)).unwrap();
        let t = 5.0 - angle.parse::<f64>().unwrap().to_radians().tan();
        let is_right =
            matches!(&hits[..], [hit] if hit.multiplicity == 2 && (hit.t - t).abs() < 1e-9);
        assert!(
            is_right && hits[0].normal == [0.0; 3],
            "{formula}: {hits:?}"
        );
    }
}

/// The ray goes on from each hit in turn, and is a rounding before or behind it.
fn a_ray_leaves_a_tilted_surface(engine: &Engine, rng: &mut Rng) {
    let whole = turned(Surface::new(TORUS), ["12.34", "0.01", "5.67"]);
    for torus in [whole.cut("z < 9").unwrap(), whole] {
        let direction = DVec3::X + 0.01 * in_ball(rng);
        let mut ray = Ray::new(-2.0 * DVec3::X, direction);
        for left in (1..=4).rev() {
            let hits = engine.hits(&torus, ray).unwrap();
            assert_eq!(hits.len(), left);
            ray = Ray::new(ray.at(hits[0].t), direction).leaving();
        }
        assert!(engine.hits(&torus, ray).unwrap().is_empty());
    }
}

fn a_tilted_part_is_met_where_its_own_rays_meet_it(engine: &Engine, rng: &mut Rng) {
    let in_a_ball = |formula| Surface::new(formula)?.within(Bounds::ball(1.0));
    let (scale, center) = (DVec3::new(2.0, 1.0, -3.0), DVec3::new(5.0, 0.0, 0.5));
    for (own, degrees, spelt) in [
        (Surface::new(TORUS), [17.3, 41.0, -5.01], ["2", "1", "-3"]),
        (in_a_ball("z = x^2 - x y^4"), [17.0, 90.0, 17.0], ["1"; 3]),
        (
            Surface::new("x^14 + y^14 + z^14 = 0.01"),
            [0.0, 1.0, 0.0],
            ["1"; 3],
        ),
        (
            Surface::solid("x^2 + y^2 < 0.5 & -0.5 < z < x"),
            [1.0, 200.0, 107.0],
            ["2", "1", "-3"],
        ),
    ] {
        let (own, scale) = (
            own.unwrap(),
            if spelt[0] == "1" { DVec3::ONE } else { scale },
        );
        let [x, y, z] = degrees.map(f64::to_radians);
        let turn = DQuat::from_euler(EulerRot::ZYX, z, y, x);
        let degrees = degrees.map(|angle| angle.to_string());
        let transform = Transform::new(spelt, degrees.each_ref().map(|x| &**x), ["5", "0", "1/2"]);
        let placed = own.transformed(&transform.unwrap()).unwrap();
        assert!(!placed.has_rounded_constants());

        let lines = Vec::from_iter((0..24).map(|_| (0.7 * in_ball(rng), heading(rng))));
        let rays = |point: &dyn Fn(DVec3) -> DVec3, shift| {
            Vec::from_iter(
                lines
                    .iter()
                    .map(|&(o, d)| Ray::new(point(o) + shift, point(d))),
            )
        };
        let truths = shared_engine(Backend::Exact).first_hits(&own, &rays(&|x| x, DVec3::ZERO));
        let hits = engine.first_hits(&placed, &rays(&|x| turn * (scale * x), center));
        let (hits, truths) = (hits.unwrap(), truths.unwrap());
        assert!(truths.iter().any(|truth| !truth.is_miss()));
        for (hit, truth) in hits.iter().zip(&truths) {
            let normal = (turn * (DVec3::from(truth.normal) / scale)).normalize_or_zero();
            let is_near = hit.t == truth.t || (hit.t - truth.t).abs() < 1e-8;
            assert!(
                is_near && normal.abs_diff_eq(hit.normal.into(), 1e-5),
                "{degrees:?}: {hit:?}, not {truth:?}"
            );
        }
    }
}

/// The innermost cell ends at `x = 1` and nothing lies beyond, so it must turn onto the root's `y = 1`.
fn a_models_rotations_add_up_exactly(engine: &Engine, rng: &mut Rng) {
    use SegmentKind::{Cell, Gap};
    let ray = Ray::new(0.1 * in_ball(rng), [0.5, 1.0, 0.25]).within(0.0, 3.0);
    for (last, gap) in [
        ("43.99", None),
        ("43.989999999999999999", Some((Gap, None))),
    ] {
        let text = format!(
            r#"<geometry><surface id="1" type="x-plane" coeffs="1"/><surface id="2" type="y-plane" coeffs="1"/>
            <cell id="1" fill="1" region="-2" rotation="0 0 17"/><cell id="2" material="2" region="2"/>
            <cell id="3" universe="1" fill="2" rotation="0 0 29.01"/>
            <cell id="4" universe="2" fill="3" rotation="0 0 {last}"/>
            <cell id="5" universe="3" material="1" region="-1"/></geometry>"#
        );
        let scene = Scene::parse(&text, &[]).unwrap();
        assert!(!scene.surfaces()[0].has_rounded_constants());
        let expected = [(Cell, Some(5))]
            .into_iter()
            .chain(gap)
            .chain([(Cell, Some(2))]);
        assert_eq!(
            rows(engine, scene.surfaces(), ray),
            Vec::from_iter(expected)
        );
    }
}

fn two_transforms_make_one(engine: &Engine, _: &mut Rng) {
    let then = |part: Surface, scale, angle, shift| {
        let transform = Transform::new([scale; 3], ["0", "0", angle], [shift, "0", "0"]);
        part.transformed(&transform.unwrap()).unwrap()
    };
    let first = turned(Surface::new("x = 1"), ["0", "0", "17"]);
    let placed = then(then(first.clone(), "2", "29", "1"), "3", "0", "4");
    assert!(!placed.has_rounded_constants());
    let ray = Ray::new([0.0; 3], [1.0, 0.0, 0.0]);
    let t = engine.hits(&placed, ray).unwrap()[0].t;
    assert!((t - 7.0 - 6.0 / 46f64.to_radians().cos()).abs() < 1e-12);
    assert!(then(then(first, "1", "0", "1"), "1", "29", "0").has_rounded_constants());
}

fn a_tilt_is_rounded_only_past_the_limits(_: &Engine, _: &mut Rng) {
    for (formula, degrees, is_rounded) in [
        ("x^128 + y^2 + z = 1", ["17", "41", "1"], false),
        ("x^40 + y^2 + z = 1", ["12.3", "0.5", "0.1"], false),
        ("x^41 + y^2 + z = 1", ["12.3", "0.5", "0.1"], true),
        ("x^12 + y^2 + z = 1", ["0.01", "0", "0"], false),
        ("x^5 + y^2 + z = 1", ["0.001", "0", "0"], true),
        ("x^4 + y^2 + z = 1", ["1e-24", "360/7", "1/3600"], false),
        ("x^4 + y^2 + z = 1", ["1e-25", "0", "0"], true),
        (
            "sqrt(2) x + sqrt(3) y + sqrt(5) z = 1",
            ["17", "0", "0"],
            false,
        ),
        ("cbrt(2) x + y = 1", ["0", "0", "30"], false),
        ("cbrt(2) x + y = 1", ["0", "0", "17"], true),
    ] {
        let surface = turned(Surface::new(formula), degrees);
        assert_eq!(surface.has_rounded_constants(), is_rounded, "{formula}");
    }
}

/// The tilted polynomial along these rays has whole coefficients, and its roots are not dyadic.
fn a_tie_that_the_tilt_does_not_touch_is_found(engine: &Engine, _: &mut Rng) {
    let model = r#"<geometry><surface id="1" type="z-plane" coeffs="1"/><surface id="2" type="sphere" coeffs="0 0 0 10"/>
        <cell id="1" fill="1" region="-1 -2" rotation="0 0 17"/><cell id="2" material="3" region="1 -2"/>
        <cell id="3" universe="1" material="1" region="-1"/><cell id="4" universe="1" material="2" region="1"/>
        </geometry>"#;
    let ray = Ray::new([1.0, 2.0, -3.0], [0.0, 0.0, 3.0]).within(0.0, 2.0);
    let cells = rows(engine, Scene::parse(model, &[]).unwrap().surfaces(), ray);
    assert_eq!(cells, [3, 2].map(|cell| (SegmentKind::Cell, Some(cell))));

    let planes = [
        turned(Surface::new("y^2 - 2"), ["90", "0", "17"]),
        Surface::new("(z^2 - 2) (z - 5)").unwrap(),
    ];
    let hits = engine
        .hits(&planes, Ray::new([1.0, 2.0, -3.0], [0.0, 0.0, 1.0]))
        .unwrap();
    assert_eq!(
        Vec::from_iter(hits.iter().map(|hit| hit.surface)),
        [0, 1, 0, 1, 1]
    );
}
