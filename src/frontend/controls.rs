//! Where a viewer's controls start, and how far they step.

use glam::DVec3;

use crate::{Bounds, Error, Scene, Surface, Viewpoint};

/// The centre and the radius of the ball that a viewer resizes: that round the first bounds which the scene
/// gives or its pictures choose, or else what the view takes in.
///
/// # Errors
/// As [`Viewpoint::of`].
pub fn ball(scene: &Scene, home: &Viewpoint) -> Result<([f64; 3], f64), Error> {
    let given = scene.surfaces().iter().map(Surface::bounds);
    Ok(match given.chain(scene.cuts()?).flatten().next() {
        Some(Bounds::Ball { center, radius }) => (center, radius),
        Some(Bounds::Box { min, max }) => {
            let [min, max] = [min, max].map(DVec3::from);
            (min.midpoint(max).into(), min.distance(max) / 2.0)
        }
        None => (home.target(), home.height() / 2.0),
    })
}

/// A parameter that starts at this value steps by ten to this power, which is its third digit.
pub fn finest_digit(start: f64) -> i32 {
    let magnitude = if start.is_normal() { start.abs() } else { 1.0 };
    magnitude.log10().floor() as i32 - 2
}
