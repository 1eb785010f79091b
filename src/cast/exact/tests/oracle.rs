//! Answers from outside: `tests/data/rays.json`, and the file that `tests/oracle` writes.

use serde_json::Value;

use super::{all_hits, surface};
use crate::algebra::Trivariate;
use crate::cast::exact::ExactSurface;
use crate::{HitKind, Ray};

fn vector(value: &Value) -> [f64; 3] {
    [0, 1, 2].map(|axis| value[axis].as_f64().unwrap())
}

fn check(polynomial: &Trivariate, case: &Value) {
    let ray = Ray::new(vector(&case["origin"]), vector(&case["direction"]));
    let line = ray.within(f64::NEG_INFINITY, f64::INFINITY);
    let hits = all_hits(&[ExactSurface::new(polynomial, None)], &line);
    let Some(roots) = case["roots"].as_array() else {
        assert!(
            hits.iter().map(|hit| hit.kind).eq([HitKind::Contained]),
            "{case}"
        );
        return;
    };
    assert_eq!(hits.len(), roots.len(), "{case}");
    for (hit, root) in hits.iter().zip(roots) {
        let t: f64 = root[0].as_str().unwrap().parse().unwrap();
        assert!([hit.t_lo, hit.t_hi].contains(&t), "{hit:?} {case}");
        assert_eq!(root[1], hit.multiplicity, "{case}");
        if let Some(normal) = root.get(2).map(vector) {
            assert_eq!(hit.normal == [0.0; 3], normal == [0.0; 3], "{case}");
            let errors = [0, 1, 2].map(|axis| (hit.normal[axis] - normal[axis]).abs());
            assert!(errors.iter().all(|&error| error < 1e-9), "{hit:?} {case}");
        }
    }
}

#[test]
fn hard_rays_have_their_known_roots() {
    let file: Value =
        serde_json::from_str(include_str!("../../../../tests/data/rays.json")).unwrap();
    for case in file["cases"].as_array().unwrap() {
        check(&surface(case["equation"].as_str().unwrap()), case);
    }
}

#[test]
fn random_grazing_and_lattice_rays_agree_with_flint() {
    let file: Value =
        serde_json::from_str(include_str!("../../../../tests/data/oracle.json")).unwrap();
    for entry in file["surfaces"].as_array().unwrap() {
        let polynomial = surface(entry["equation"].as_str().unwrap());
        for case in entry["rays"].as_array().unwrap() {
            check(&polynomial, case);
        }
    }
}
