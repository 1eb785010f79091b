//! What framing comes to.

use glam::{DMat2, DVec3};

use crate::cast::RayGrid;
use crate::{Bounds, Surface};

/// A scene with nothing left open.
#[derive(Clone)]
pub(super) struct Shot {
    /// As they are drawn. Under a placed camera, they need have no bounds.
    pub surfaces: Vec<Surface>,
    /// The same, each within bounds that hold its features.
    pub confined: Vec<Surface>,
    /// See [`Picture::cuts`](crate::Picture::cuts).
    pub cuts: Vec<Option<Bounds>>,
    /// Forward, right and up.
    pub axes: [DVec3; 3],
    pub position: DVec3,
    /// What [`Camera::window`] did to the grid.
    pub window: DMat2,
    pub grid: RayGrid,
    /// Whether the view was chosen to take the subject in, with a margin all round.
    pub is_fitted: bool,
}
