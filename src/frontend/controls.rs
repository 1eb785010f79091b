//! Where a viewer's controls start, and how far they step.

use glam::DVec3;

use crate::{Bounds, Error, Scene, Viewpoint};

/// The ball that a viewer cuts a scene to.
#[derive(Clone, Copy, Debug)]
pub struct Ball {
    center: [f64; 3],
    pub radius: f64,
    /// Whether it takes the place of bounds that all parts share, and so can show more than they do.
    replaces_bounds: bool,
}

impl Ball {
    /// That round the scene's bounds, or else round what the view takes in.
    ///
    /// # Errors
    /// As [`Scene::shared_bounds`].
    pub fn round(scene: &Scene, home: &Viewpoint) -> Result<Self, Error> {
        let bounds = scene.shared_bounds()?;
        let (center, radius) = match bounds {
            Some(Bounds::Ball { center, radius }) => (center, radius),
            Some(Bounds::Box { min, max }) => {
                let [min, max] = [min, max].map(DVec3::from);
                (min.midpoint(max).into(), min.distance(max) / 2.0)
            }
            None => (home.target(), home.height() / 2.0),
        };
        let replaces_bounds = bounds.is_some();
        Ok(Self {
            center,
            radius,
            replaces_bounds,
        })
    }

    /// This many times as large, to three digits.
    #[must_use]
    pub fn grown(self, factor: f64) -> Self {
        let radius = format!("{:.2e}", self.radius * factor)
            .parse()
            .unwrap_or(self.radius);
        Self { radius, ..self }
    }

    /// # Errors
    /// If the radius is not a finite number above 0.
    pub fn cut(self, scene: Scene) -> Result<Scene, Error> {
        let Self { center, radius, .. } = self;
        let bounds = Bounds::Ball { center, radius }.try_into()?;
        if self.replaces_bounds {
            return Ok(scene.within(&bounds));
        }
        // Bounds would move with each part's transform.
        let [x, y, z] = center;
        let condition =
            format!("(x - ({x:?}))^2 + (y - ({y:?}))^2 + (z - ({z:?}))^2 <= ({radius:?})^2");
        scene.with_condition(&condition, &[])
    }
}

/// A parameter that starts at this value steps by ten to this power, which is its third digit.
pub fn finest_digit(start: f64) -> i32 {
    let magnitude = if start.is_normal() { start.abs() } else { 1.0 };
    magnitude.log10().floor() as i32 - 2
}
