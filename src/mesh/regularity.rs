//! Tests that a set is, within a tetrahedron, isotopic to that of the linear interpolants.
//!
//! Blend each polynomial into its interpolant. If one field of directions keeps all the blends
//! transversal, the zeros flow from the one to the other (Plantinga and Vegter, "Isotopic meshing of
//! implicit surfaces"; for several, Boissonnat and Wintraecken, "The topological correctness of PL
//! approximations of isomanifolds"). The field is made of the polynomials' own gradients, so each
//! tetrahedron is tested alone. Round a node the tetrahedra have it as a corner, and are tested at all
//! scales at once.

use std::cmp::Ordering;

use glam::{DMat3, DVec3};
use smallvec::SmallVec;

use super::polynomial::{Expansion, Rounded};
use crate::float::power_of_two;

/// The share by which a test must pass. It covers the rounding of an interpolant's gradient, on a
/// tetrahedron whose sides are within 2^22 of each other, and a node's error of an ulp in a block that
/// is at least 2^-20 wide.
const MARGIN: f64 = power_of_two(-20);

/// A block is so small that the higher terms turn no gradient by more than about this many radians.
const TURN: f64 = 0.1875;

/// The unit gradient of the linear function with these values at the corners.
pub(super) fn interpolant([a, b, c, d]: [DVec3; 4], [p, q, r, s]: [f64; 4]) -> DVec3 {
    let (u, v, w) = (b - a, c - a, d - a);
    let sum = (q - p) * v.cross(w) + (r - p) * w.cross(u) + (s - p) * u.cross(v);
    (sum / sum.abs().max_element()).normalize_or_zero() * u.dot(v.cross(w)).signum()
}

/// How far the unit gradient can be from a unit vector, between some points; none unless their angle
/// is surely acute.
fn deviation(gradients: &[DVec3], remainder: f64, direction: DVec3) -> Option<f64> {
    let along = |gradient: &DVec3| gradient.dot(direction) - MARGIN * gradient.length();
    let least = gradients.iter().map(along).fold(f64::INFINITY, f64::min);
    let chord = |gradient: &DVec3| gradient.normalize().distance(direction);
    // The square of a shorter gradient might underflow.
    (least > remainder.max(power_of_two(-500))).then(|| {
        gradients.iter().map(chord).fold(MARGIN, f64::max) + MARGIN + 2.0 * remainder / least
    })
}

/// For the polynomials that may be zero in a tetrahedron, each with its interpolant's unit gradient.
pub(super) fn are_transversal(corners: [DVec3; 4], active: &[(&Expansion, DVec3)]) -> bool {
    let deviation = |&(expansion, direction): &(&Expansion, DVec3)| {
        let gradients = corners.map(|corner| expansion.gradient_at(corner));
        deviation(&gradients, expansion.slope_remainder, direction)
    };
    let Some(deviations) = Option::<SmallVec<[f64; 3]>>::from_iter(active.iter().map(deviation))
    else {
        return false;
    };
    // A bound on the least singular value of the interpolants' gradients.
    let independence = match *active {
        [_] => return true,
        [(_, u), (_, v)] => (1.0 - u.dot(v).abs()).max(0.0).sqrt(),
        [(_, u), (_, v), (_, w)] => DMat3::from_cols(u, v, w).determinant().abs() / 1.5,
        _ => return false,
    };
    // In the basis that is dual to the true gradients, the interpolants' are then diagonally dominant.
    let count = active.len() as f64;
    (count + count.sqrt()) * deviations.into_iter().fold(0.0, f64::max) < independence
}

/// A node, and the polynomial's expansion about it within a cube.
pub(super) struct Node(Expansion);

impl Node {
    /// If the polynomial is near enough to its quadratic terms, out to this distance along each axis.
    pub fn within(p: &Rounded, place: DVec3, reach: f64) -> Option<Self> {
        let mut expansion = p.expand(place, DVec3::splat(reach));
        // At the true node these are zero, and the other terms are as good as the same.
        (expansion.value, expansion.gradient) = (0.0, DVec3::ZERO);
        let DMat3 {
            x_axis: a,
            y_axis: b,
            z_axis: c,
        } = expansion.form;
        let size = a.length() + b.length() + c.length();
        expansion.remainder += MARGIN * (expansion.remainder + size * reach * reach);
        expansion.slope_remainder += MARGIN * (expansion.slope_remainder + size * reach);
        let adjugate = [b.cross(c), c.cross(a), a.cross(b)].map(DVec3::length_squared);
        let least_bend = a.dot(b.cross(c)).abs() / adjugate.iter().sum::<f64>().sqrt();
        (expansion.slope_remainder < TURN * least_bend * reach).then_some(Self(expansion))
    }

    pub fn place(&self) -> DVec3 {
        self.0.centre
    }

    /// The sign on the cone over a triangle, but for the node. On a copy of the triangle that is shrunk
    /// towards the node, the higher terms shrink faster than the quadratic ones.
    pub fn sign_on_cone(&self, base: [DVec3; 3]) -> Option<Ordering> {
        self.0.sign_near(&base, 0.0)
    }

    /// Whether the polynomial is transversal on that cone, to the interpolant of these values and of 0.
    pub fn is_transversal(&self, base @ [a, b, c]: [DVec3; 3], [p, q, r]: [f64; 3]) -> bool {
        let direction = interpolant([self.place(), a, b, c], [0.0, p, q, r]);
        let gradients = base.map(|corner| self.0.gradient_at(corner));
        deviation(&gradients, self.0.slope_remainder, direction).is_some()
    }
}
