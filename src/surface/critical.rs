//! The nodes, cusps and necks of a surface: the isolated critical points of its polynomial that are
//! on it or near it.
//!
//! They are looked for by Newton's method from many starts. That proves nothing, and only chooses a
//! default view.

use fastrand::Rng;
use glam::{DMat3, DVec3};

use super::rounded::RoundedPolynomial;
use crate::float::power_of_two;

/// The most starts, and the most that they may be times the polynomial's terms.
const STARTS: usize = 512;
const STARTS_BY_TERMS: usize = 1 << 15;

/// Enough for a cusp, on which the method closes in only linearly.
const STEPS: usize = 64;

/// Points are looked for between these distances from the origin.
const NEAREST: f64 = 1.0;
const FURTHEST: f64 = 16.0;

/// A step of this share of the distance is the last.
const SETTLED: f64 = power_of_two(-16);

/// The distance from the origin of the furthest such point that is found, or 0.
pub(super) fn outermost(polynomial: &RoundedPolynomial) -> f64 {
    let mut rng = Rng::with_seed(0);
    let mut furthest = 0.0;
    for _ in 0..STARTS.min(STARTS_BY_TERMS / polynomial.coefficients.len()) {
        let heading = DVec3::from([(); 3].map(|()| rng.f64() - 0.5)).normalize_or(DVec3::X);
        let start = heading * NEAREST * (FURTHEST / NEAREST).powf(rng.f64());
        let found = settle(polynomial, start).filter(|point| point.length() > furthest);
        if let Some(point) = found.filter(|&point| is_feature(polynomial, point)) {
            furthest = point.length();
        }
    }
    furthest
}

fn is_feature(polynomial: &RoundedPolynomial, point: DVec3) -> bool {
    let (jet, distance) = (Jet::at(polynomial, point), point.length());
    // By the quadratic term, the surface is within about a quarter of the distance.
    let is_near = 2.0 * jet.value.abs() <= size(jet.hessian) * (distance / 4.0).powi(2);
    // On a curve of critical points that leads away, a nudge outward is not taken back.
    let returns = |again: DVec3| again.distance(point) < distance / 64.0;
    is_near && settle(polynomial, 1.0625 * point).is_some_and(returns)
}

/// The critical point that Newton's method reaches, damped so that a singular Hessian will do.
fn settle(polynomial: &RoundedPolynomial, mut point: DVec3) -> Option<DVec3> {
    for _ in 0..STEPS {
        let distance = Some(point.length()).filter(|d| (NEAREST..=FURTHEST).contains(d))?;
        let jet = Jet::at(polynomial, point);
        let scale = size(jet.hessian);
        let (hessian, gradient) = (jet.hessian / scale, jet.gradient / scale);
        let damped = hessian * hessian + DMat3::IDENTITY * SETTLED.powi(2);
        let step = damped.inverse() * (hessian * gradient);
        if step.length() <= SETTLED * distance {
            return (gradient.length() <= SETTLED * distance).then_some(point);
        }
        point -= step.clamp_length_max(distance / 2.0);
    }
    None
}

/// Frobenius's norm.
fn size(matrix: DMat3) -> f64 {
    matrix
        .to_cols_array()
        .iter()
        .map(|x| x * x)
        .sum::<f64>()
        .sqrt()
}

struct Jet {
    value: f64,
    gradient: DVec3,
    hessian: DMat3,
}

impl Jet {
    fn at(polynomial: &RoundedPolynomial, point: DVec3) -> Self {
        let (mut value, mut gradient, mut hessian) = (0.0, DVec3::ZERO, DMat3::ZERO);
        for (powers, coefficient) in polynomial.terms() {
            // Each factor, and its first two derivatives.
            let [[x, dx, ddx], [y, dy, ddy], [z, dz, ddz]] = [0, 1, 2].map(|axis| {
                let times = |[f, df, ddf]: [f64; 3], _| {
                    let at = point[axis];
                    [f * at, df * at + f, ddf * at + 2.0 * df]
                };
                (0..powers[axis]).fold([1.0, 0.0, 0.0], times)
            });
            let (xy, xz, yz) = (dx * dy * z, dx * y * dz, x * dy * dz);
            let second = [
                ddx * y * z,
                xy,
                xz,
                xy,
                x * ddy * z,
                yz,
                xz,
                yz,
                x * y * ddz,
            ];
            value += coefficient * x * y * z;
            gradient += coefficient * DVec3::new(dx * y * z, x * dy * z, x * y * dz);
            hessian += DMat3::from_cols_array(&second) * coefficient;
        }
        Self {
            value,
            gradient,
            hessian,
        }
    }
}
