//! A first mesh of a set, however it was made.

use glam::DVec3;

use super::complex::Complex;
use super::geometry::Aabb;

pub(super) struct Seed {
    pub complex: Complex,
    /// Whether its vertices are on the set, and not just near it.
    pub is_exact: bool,
    /// Points of the set: one in each component, and more along the curves that stand alone.
    pub witnesses: Vec<DVec3>,
    /// A place in each component that has none.
    pub unwitnessed: Vec<DVec3>,
    /// The boxes within which it is not proven isotopic to the set.
    pub doubts: Vec<Aabb>,
}
