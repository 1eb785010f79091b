//! The exact rung on awkward rays, against FLINT, and against planted roots.

mod oracle;
mod planted;

use super::{ExactSurface, cast};
use crate::algebra::Trivariate;
use crate::cast::query::Query;
use crate::{Bounds, Hit, HitKind, Ray, formula};

const SPHERE: &str = "x^2 + y^2 + z^2 - 1";
const ALONG_X: [f64; 3] = [1.0, 0.0, 0.0];

fn surface(text: &str) -> Trivariate {
    let formula = formula::read(text, &[]).unwrap();
    formula.polynomial.square_free_part()
}

fn cut(polynomial: &Trivariate, bounds: Option<Bounds>) -> ExactSurface<'_> {
    let bounds = bounds.map(|bounds| bounds.try_into().unwrap());
    ExactSurface::new(polynomial, bounds.as_ref())
}

/// All the hits, once the other two queries are seen to agree with them.
fn all_hits(surfaces: &[ExactSurface<'_>], ray: &Ray) -> Vec<Hit> {
    let [all, first, any] = [Query::All, Query::First, Query::Any].map(|query| {
        let mut hits = Vec::new();
        cast(surfaces, ray, query, &mut hits);
        hits
    });
    assert_eq!(first, all[..all.len().min(1)], "{ray:?}");
    assert!(
        any.iter()
            .map(|hit| hit.kind)
            .eq(first.iter().map(|hit| hit.kind))
    );
    for hit in &all {
        assert!(
            [ray.tmin, hit.t_lo, hit.t, hit.t_hi, ray.tmax].is_sorted(),
            "{hit:?}"
        );
        assert!(hit.t_hi <= hit.t_lo.next_up(), "{hit:?}");
    }
    all
}

fn hits_on(formulas: &[&str], bounds: Option<Bounds>, ray: Ray) -> Vec<Hit> {
    let polynomials: Vec<_> = formulas.iter().map(|text| surface(text)).collect();
    let surface = |polynomial| cut(polynomial, bounds);
    all_hits(&polynomials.iter().map(surface).collect::<Vec<_>>(), &ray)
}

fn times(formula: &str, bounds: Option<Bounds>, ray: Ray) -> Vec<f64> {
    hits_on(&[formula], bounds, ray)
        .iter()
        .map(|hit| hit.t)
        .collect()
}

#[test]
fn a_ball_holds_the_sphere_that_it_spells_and_no_larger() {
    let ray = Ray::new([-1.0, 0.1, 0.2], [0.7, 0.01, -0.02]);
    let bounds = Some(Bounds::ball(0.3));
    assert_eq!(times("x^2 + y^2 + z^2 = 0.09", bounds, ray).len(), 2);
    assert_eq!(
        times("x^2 + y^2 + z^2 = 0.09 - 1e-300", bounds, ray).len(),
        2
    );
    assert!(times("x^2 + y^2 + z^2 = 0.09 + 1e-300", bounds, ray).is_empty());
}

#[test]
fn a_flat_box_holds_its_plane() {
    let (min, max) = ([0.1, -1.0, -1.0], [0.1, 1.0, 1.0]);
    let bounds = Some(Bounds::Box { min, max });
    let ray = Ray::new([0.0, 1.0, 0.0], ALONG_X);
    assert_eq!(times("x = 0.1", bounds, ray), [0.1]);
    assert!(times("x = 0.1 + 1e-99", bounds, ray).is_empty());
    assert!(
        times(
            "x = 0.1",
            bounds,
            Ray::new([0.0, 1f64.next_up(), 0.0], ALONG_X)
        )
        .is_empty()
    );
}

#[test]
fn the_range_is_closed() {
    let ray = Ray::new([-2.0, 0.0, 0.0], ALONG_X);
    assert_eq!(times(SPHERE, None, ray.within(1.0, 3.0)), [1.0, 3.0]);
    assert_eq!(times(SPHERE, None, ray.within(3.0, 3.0)), [3.0]);
    assert!(times(SPHERE, None, ray.within(1f64.next_up(), 3f64.next_down())).is_empty());
}

#[test]
fn a_contained_ray_starts_where_its_range_does() {
    let start = |bounds, ray| {
        let [hit] = hits_on(&["z"], bounds, ray)[..] else {
            return None;
        };
        assert_eq!((hit.kind, hit.multiplicity), (HitKind::Contained, 0));
        assert_eq!(hit.normal[2], f64::from(hit.t.is_finite()));
        Some(hit.t)
    };
    let ray = Ray::new([0.0, 1.0, 0.0], ALONG_X).leaving();
    let line = ray.within(f64::NEG_INFINITY, f64::INFINITY);
    assert_eq!(start(None, ray), Some(0.0));
    assert_eq!(start(None, line), Some(f64::NEG_INFINITY));
    assert_eq!(start(Some(Bounds::ball(2.0)), line), Some(-3f64.sqrt()));
    assert_eq!(start(Some(Bounds::ball(1.0)), line), Some(0.0));
    assert_eq!(start(Some(Bounds::ball(0.9)), line), None);
}

#[test]
fn leaving_drops_one_value_of_t_on_all_surfaces() {
    let rows = |formulas: &[&str], x: f64| -> Vec<_> {
        let ray = Ray::new([x, 0.0, 0.0], ALONG_X).within(-9.0, 9.0).leaving();
        let hits = hits_on(formulas, None, ray);
        hits.iter().map(|hit| (hit.t + x, hit.surface)).collect()
    };
    assert_eq!(rows(&[SPHERE], 0.0), [(1.0, 0)]);
    assert_eq!(rows(&[SPHERE], 1e-300), [(-1.0, 0)]);
    assert_eq!(rows(&["x^2 - 2"], 0.0), [(2f64.sqrt(), 0)]);
    assert_eq!(
        rows(&[SPHERE, "x - 1", "y", "x - 2"], 0.75),
        [(-8.25, 2), (-1.0, 0), (2.0, 3)]
    );
}

#[test]
fn surfaces_that_share_an_irrational_root_come_in_order() {
    let formulas = ["x^2 - 2 - 1e-200", "x^4 - 4", "x^2 - 2", "x^2 - 2 + 1e-200"];
    let hits = hits_on(&formulas, None, Ray::new([0.0; 3], ALONG_X));
    assert!(hits.iter().map(|hit| hit.surface).eq([3, 1, 2, 0]));
}

#[test]
fn roots_beyond_the_floats_get_outward_bounds() {
    let line = Ray::new([0.0; 3], ALONG_X).within(f64::NEG_INFINITY, f64::INFINITY);
    let hits = hits_on(&["(x^2 - 2e800) (x^2 - 2e-800)"], None, line);
    let ends: Vec<_> = hits
        .iter()
        .map(|hit| (hit.t_lo, hit.t_hi, hit.normal[0]))
        .collect();
    let least = 0f64.next_up();
    let expected = [
        (f64::NEG_INFINITY, f64::MIN, -1.0),
        (-least, 0.0, 1.0),
        (0.0, least, -1.0),
        (f64::MAX, f64::INFINITY, 1.0),
    ];
    assert_eq!(ends, expected);
}

#[test]
fn normals_survive_shells_closer_than_an_ulp() {
    let shells = "1e600 (x^2 + y^2 + z^2 - 1) (x^2 + y^2 + z^2 - 1 - 1e-40)";
    let hits = hits_on(&[shells], None, Ray::new([0.0, 0.6, 0.0], ALONG_X));
    assert_eq!(hits.len(), 2);
    for (hit, side) in hits.iter().zip([-1.0, 1.0]) {
        let errors = [0.8, 0.6, 0.0].into_iter().zip(hit.normal);
        assert!(
            errors.into_iter().all(|(a, b)| (a * side - b).abs() < 1e-9),
            "{hit:?}"
        );
    }
}

#[test]
fn the_normal_is_zero_only_at_a_singular_point() {
    let ray = Ray::new([0.0; 3], ALONG_X);
    let normal = |formula| hits_on(&[formula], None, ray)[0].normal;
    assert_eq!(normal("(x^2 - 2)^2 - y^2"), [0.0; 3]);
    assert_eq!(normal("(x^2 - 2)^2 - y^2 + 1e-500 z")[2], 1.0);
}

#[test]
fn degree_64_takes_tiny_inputs() {
    let ray = Ray::new([-2.0, 1e-300, 0.3], [1.0, 0.1, 1e-300]);
    assert_eq!(times("x^64 + y^64 + z^64 - 1", None, ray), [1.0, 3.0]);
    let ray = Ray::new([-0.3, -0.7, -1e-300], [0.3, 0.7, 1e-300]);
    let hits = hits_on(&["x^64 + y^64 + z^64 + xyz"], None, ray);
    assert_eq!(
        hits.last().map(|hit| (hit.t, hit.multiplicity)),
        Some((1.0, 3))
    );
}
