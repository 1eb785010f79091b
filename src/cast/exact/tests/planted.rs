//! Scenes made of planes, whose every answer can be worked out with fractions alone.
//!
//! All numbers come from a small lattice, so that rays keep passing through edges, lying in planes,
//! touching their bounds and tying.

use std::array;

use dashu_base::{Abs, SquareRoot, UnsignedAbs};
use dashu_int::UBig;
use dashu_ratio::RBig;
use fastrand::Rng;

use super::{all_hits, cut, surface};
use crate::algebra::{decimal, exact};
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

/// The distance from the origin to the bounds over the direction's 1-norm: exactly if that is
/// rational, and otherwise to far more bits than any of these numbers has.
fn gap(ray: &Ray, bounds: Option<Bounds>) -> RBig {
    let length = |offset: [RBig; 3]| {
        let (numerator, denominator) =
            (offset.iter().fold(RBig::ZERO, |sum, x| sum + x.sqr())).into_parts();
        let root = ((numerator.unsigned_abs() * &denominator) << 8192).sqrt();
        RBig::from_parts(root.into(), denominator * (UBig::ONE << 4096))
    };
    let origin = ray.origin.map(exact);
    let distance = match bounds {
        None => RBig::ZERO,
        Some(Bounds::Ball { center, radius }) => {
            length([0, 1, 2].map(|a| &origin[a] - decimal(center[a]))) - decimal(radius)
        }
        Some(Bounds::Box { min, max }) => length(
            [0, 1, 2]
                .map(|a| &origin[a] - origin[a].clone().clamp(decimal(min[a]), decimal(max[a]))),
        ),
    };
    distance / (ray.direction.iter()).fold(RBig::ZERO, |sum, x| sum + exact(x.abs()))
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
            let mut ray = random_ray(&mut rng);
            if ray.leaving && rng.bool() {
                ray = ray.leaving_surface(rng.usize(..scene.len()));
            }
            if ray.defect().is_some() {
                continue;
            }
            let bounds = Vec::from_iter(scene.iter().map(|_| random_bounds(&mut rng)));
            let surfaces = Vec::from_iter(
                (polynomials.iter().zip(&bounds)).map(|(p, &bounds)| cut(p, bounds)),
            );

            let mut expected = Vec::new();
            for (surface, planes) in scene.iter().enumerate() {
                let roots = roots(planes, &ray).into_iter().flatten();
                expected.extend(roots.map(|(t, multiplicity)| (t, surface, multiplicity)));
            }
            expected.sort();
            let may_leave = |surface: usize| {
                ray.leaving && ray.named_surface().is_none_or(|named| named == surface)
            };
            let departure = (expected
                .iter()
                .filter(|(_, surface, _)| may_leave(*surface)))
            .map(|(t, surface, _)| {
                let size = t.clone().abs();
                (
                    gap(&ray, bounds[*surface]).max(size.clone()),
                    size,
                    t.clone(),
                )
            })
            .min();
            expected.retain(|(t, surface, _)| {
                let is_left =
                    may_leave(*surface) && departure.as_ref().is_some_and(|left| left.2 == *t);
                !is_left && counts(t, &ray, bounds[*surface])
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
