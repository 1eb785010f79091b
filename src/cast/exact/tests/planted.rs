//! Scenes made of planes, whose every answer can be worked out with fractions alone.
//!
//! All numbers come from a small lattice, so that rays keep passing through edges, lying in planes,
//! touching their bounds and tying.

use std::array;

use dashu_base::Abs;
use dashu_ratio::RBig;
use fastrand::Rng;

use super::{all_hits, surface};
use crate::algebra::{decimal, exact};
use crate::cast::exact::ExactSurface;
use crate::{Bounds, HitKind, Ray};

/// The plane `a*x + b*y + c*z + d = 0`.
type Plane = [i8; 4];

/// The first coefficient that is not zero is 1, so different lists are different planes.
fn random_planes(rng: &mut Rng) -> Vec<Plane> {
    let plane = |_| {
        let mut plane = array::from_fn(|_| rng.i8(-2..3));
        let lead = rng.usize(..3);
        plane[..lead].fill(0);
        plane[lead] = 1;
        plane
    };
    let mut planes: Vec<_> = (0..9).map(plane).collect();
    planes.truncate(rng.usize(1..10));
    planes.sort_unstable();
    planes.dedup();
    planes
}

fn random_bounds(rng: &mut Rng) -> Option<Bounds> {
    let corner = [(); 3].map(|()| f64::from(rng.i8(-4..1)) / 2.0);
    match rng.u8(..3) {
        0 => None,
        1 => Some(Bounds::Ball {
            center: corner,
            radius: [1.0, 2.1, 3.0][rng.usize(..3)],
        }),
        _ => Some(Bounds::Box {
            min: corner,
            max: corner.map(|x| x + [0.0, 2.0, 3.0, 3.1][rng.usize(..4)]),
        }),
    }
}

fn random_ray(rng: &mut Rng) -> Ray {
    let speed = [1.0, 1.0, 0.1, 1e-30, 1e300][rng.usize(..5)];
    let mut origin = [(); 3].map(|()| f64::from(rng.i8(-2..3)));
    origin[0] += [0.0, 0.0, 0.0, 0.3, 1e-300][rng.usize(..5)];
    let mut ray = Ray::new(origin, [(); 3].map(|()| f64::from(rng.i8(-1..2)) * speed));
    ray.tmin = [0.0, -1.0, 0.5, f64::NEG_INFINITY][rng.usize(..4)];
    ray.tmax = [0.5, 2.0, f64::INFINITY][rng.usize(..3)];
    ray.leaving = rng.bool();
    ray
}

/// Each root once, with its multiplicity; none if the line lies in one of the planes.
fn roots(planes: &[Plane], ray: &Ray) -> Option<Vec<(RBig, u32)>> {
    let mut roots = Vec::new();
    for plane in planes {
        let dot = |v: [f64; 3]| {
            (0..3).fold(RBig::ZERO, |sum, a| {
                sum + exact(v[a]) * RBig::from(plane[a])
            })
        };
        let (height, slope) = (dot(ray.origin) + RBig::from(plane[3]), dot(ray.direction));
        if !slope.is_zero() {
            roots.push(-height / slope);
        } else if height.is_zero() {
            return None;
        }
    }
    roots.sort();
    let runs = roots.chunk_by(RBig::eq);
    Some(runs.map(|run| (run[0].clone(), run.len() as u32)).collect())
}

fn counts(t: &RBig, ray: &Ray, bounds: Option<Bounds>) -> bool {
    let point = [0, 1, 2].map(|a| exact(ray.origin[a]) + t * exact(ray.direction[a]));
    let is_within = match bounds {
        None => true,
        Some(Bounds::Ball { center, radius }) => {
            let squares = (0..3).map(|a| (&point[a] - decimal(center[a])).sqr());
            squares.fold(RBig::ZERO, |sum, square| sum + square) <= decimal(radius).sqr()
        }
        Some(Bounds::Box { min, max }) => {
            (0..3).all(|a| decimal(min[a]) <= point[a] && point[a] <= decimal(max[a]))
        }
    };
    is_within
        && (ray.tmin.is_infinite() || exact(ray.tmin) <= *t)
        && (ray.tmax.is_infinite() || *t <= exact(ray.tmax))
}

#[test]
fn planes_are_met_where_fractions_say() {
    let mut rng = Rng::with_seed(1);
    let mut multiple_roots = 0;
    for _ in 0..300 {
        let scene: Vec<_> = (0..rng.usize(1..4))
            .map(|_| random_planes(&mut rng))
            .collect();
        let factor = |[a, b, c, d]: &Plane| format!("({a}x + {b}y + {c}z + {d})");
        let polynomials: Vec<_> = (scene.iter())
            .map(|planes| surface(&planes.iter().map(factor).collect::<String>()))
            .collect();
        for _ in 0..30 {
            let ray = random_ray(&mut rng);
            if ray.defect().is_some() {
                continue;
            }
            let surfaces: Vec<_> = (polynomials.iter())
                .map(|polynomial| ExactSurface {
                    polynomial,
                    bounds: random_bounds(&mut rng),
                })
                .collect();

            let mut expected = Vec::new();
            for (surface, planes) in scene.iter().enumerate() {
                let roots = roots(planes, &ray).into_iter().flatten();
                expected.extend(roots.map(|(t, multiplicity)| (t, surface, multiplicity)));
            }
            expected.sort();
            let nearest = expected
                .iter()
                .map(|(t, ..)| t.clone())
                .min_by_key(|t| t.clone().abs());
            let departure = nearest.filter(|_| ray.leaving);
            expected.retain(|(t, surface, _)| {
                Some(t) != departure.as_ref() && counts(t, &ray, surfaces[*surface].bounds)
            });

            let (hits, contained): (Vec<_>, Vec<_>) =
                (all_hits(&surfaces, &ray).into_iter()).partition(|hit| hit.kind == HitKind::Hit);
            assert!(
                contained
                    .iter()
                    .all(|hit| roots(&scene[hit.surface], &ray).is_none())
            );
            assert_eq!(hits.len(), expected.len(), "{ray:?} {surfaces:?}");
            for (hit, (t, surface, multiplicity)) in hits.iter().zip(expected) {
                assert_eq!((hit.t, hit.surface), (t.to_f64().value(), surface));
                assert_eq!(hit.t_lo == hit.t_hi, exact(hit.t) == t);
                assert_eq!(hit.multiplicity, multiplicity);
                multiple_roots += usize::from(multiplicity > 1);
            }
        }
    }
    assert!(multiple_roots > 100, "{multiple_roots}");
}
