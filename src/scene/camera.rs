//! The camera as a scene gives it: any part may be left open.

use glam::{DMat2, DVec2, DVec3};
use serde::Deserialize;

/// Coordinates and lengths stay within this and its inverse, so that their squares are finite.
pub(crate) const MAX_LENGTH: f64 = 1e150;

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Camera {
    pub position: Option<[f64; 3]>,
    /// With no position, the direction from the subject to the camera.
    pub from: Option<[f64; 3]>,
    pub look_at: Option<[f64; 3]>,
    pub up: Option<[f64; 3]>,
    #[serde(default)]
    pub projection: Projection,
    #[serde(default)]
    pub pixels: Pixels,
    /// Where a step to the right and a step up in the picture go, along the right and up axes.
    pub stretch: Option<[[f64; 2]; 2]>,
}

/// How the pixels are spread over the camera's window.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
pub(crate) enum Pixels {
    /// They tile it.
    #[default]
    Tiled,
    /// The centres of the outermost are on its edge, as in SURFER.
    EdgeToEdge,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Projection {
    /// `fov` is the angle from the top of the picture to the bottom, in degrees.
    Perspective { fov: Option<f64> },
    /// `height` is the distance from the top of the picture to the bottom.
    Orthographic { height: Option<f64> },
}

impl Default for Projection {
    fn default() -> Self {
        Self::Perspective { fov: None }
    }
}

impl Camera {
    /// The vectors, by their names in a scene file.
    pub fn vectors(&self) -> [(&'static str, Option<[f64; 3]>); 4] {
        [
            ("position", self.position),
            ("from", self.from),
            ("look_at", self.look_at),
            ("up", self.up),
        ]
    }

    /// What `pixels` and `stretch` together do to the window of a picture of this size.
    pub fn window(&self, size: [u32; 2]) -> DMat2 {
        let spread = size.map(|side| match self.pixels {
            Pixels::EdgeToEdge if side > 1 => f64::from(side) / f64::from(side - 1),
            _ => 1.0,
        });
        let stretch = self.stretch.as_ref().map(DMat2::from_cols_array_2d);
        stretch.unwrap_or_default() * DMat2::from_diagonal(DVec2::from(spread))
    }

    /// Refuses what no choice of the open parts could mend.
    pub fn check(&self) -> Result<(), String> {
        for (name, vector) in self.vectors() {
            if vector.is_some_and(|vector| !vector.iter().all(|x| x.abs() <= MAX_LENGTH)) {
                return Err(format!(
                    "`{name}` must be finite, and within the limit of {MAX_LENGTH:e}"
                ));
            }
        }
        if self.up.is_some_and(|up| unit(up.into()).is_none()) {
            return Err("`up` is zero; give a direction, such as (0, 0, 1)".into());
        }
        match self.from.map(DVec3::from) {
            Some(_) if self.position.is_some() => {
                return Err("give `position` or `from`, and not both".into());
            }
            Some(from) if unit(from).is_none() => {
                return Err("`from` is zero; give a direction, such as (0, -1, 1)".into());
            }
            Some(from) => drop(axes(-from, self.up)?),
            None => {}
        }
        if let (Some(position), Some(look_at)) = (self.position, self.look_at) {
            axes(DVec3::from(look_at) - DVec3::from(position), self.up)?;
        }
        if let Some(stretch) = self.stretch.as_ref().map(DMat2::from_cols_array_2d) {
            let is_moderate = |map: DMat2| map.to_cols_array().iter().all(|x| x.abs() <= 1000.0);
            if !(stretch.determinant().is_normal()
                && is_moderate(stretch)
                && is_moderate(stretch.inverse()))
            {
                return Err("`stretch` and its inverse must have no entry over 1000".into());
            }
        }
        match self.projection {
            Projection::Perspective { fov: Some(fov) } if !(fov > 0.0 && fov < 180.0) => Err(
                format!("`fov` must be above 0 and below 180 degrees, not {fov:?}"),
            ),
            Projection::Orthographic {
                height: Some(height),
            } if !(MAX_LENGTH.recip()..=MAX_LENGTH).contains(&height) => Err(format!(
                "`height` must be above 0, from 1e-150 to {MAX_LENGTH:e}, not {height:?}"
            )),
            _ => Ok(()),
        }
    }
}

/// The forward, right and up axes of a camera that looks along `sight`.
///
/// With no `up`, it is `z`, or `y` for a camera that looks along `z`.
pub(crate) fn axes(sight: DVec3, up: Option<[f64; 3]>) -> Result<[DVec3; 3], String> {
    let forward =
        unit(sight).ok_or("`position` and `look_at` are the same point; move one of them")?;
    // Rounding leaves a few ulp of the cross product of parallel vectors, pointing anywhere.
    let right_of = |up: DVec3| {
        let right = forward.cross(up);
        unit(right).filter(|_| right.length() > 1e-14 * up.length())
    };
    let right = match up {
        Some(up) => right_of(up.into()),
        None => right_of(DVec3::Z).or_else(|| right_of(DVec3::Y)),
    }
    .ok_or("`up` is parallel to the line of sight; choose another, or leave it out")?;
    Ok([forward, right, right.cross(forward)])
}

/// The vector over its length, if the square of that neither vanishes nor overflows.
pub(super) fn unit(vector: DVec3) -> Option<DVec3> {
    vector
        .length_squared()
        .is_normal()
        .then(|| vector / vector.length())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn looking_down_has_x_to_the_right_and_y_up() {
        assert_eq!(
            axes(-2.0 * DVec3::Z, None),
            Ok([-DVec3::Z, DVec3::X, DVec3::Y])
        );
    }

    #[test]
    fn up_is_parallel_even_if_rounding_hides_it() {
        assert!(axes(DVec3::new(0.1, 0.2, 0.7), Some([0.3, 0.6, 2.1])).is_err());
        assert!(axes(DVec3::new(0.1, 0.2, 0.7), Some([0.3, 0.6, 2.100001])).is_ok());
    }
}
