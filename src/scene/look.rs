//! Changing how a scene looks, with no file to edit.

use super::{Camera, Color, Scene};
use crate::{Error, Viewpoint};

impl Scene {
    /// The same scene on this background: `#rrggbb`, `#rgb` or `transparent`.
    ///
    /// # Errors
    /// If the text is none of those.
    pub fn with_background(mut self, color: &str) -> Result<Self, Error> {
        self.has_transparent_background = color == "transparent";
        if !self.has_transparent_background {
            self.background = read("the background", color)?;
        }
        Ok(self)
    }

    /// The same scene with this colour, `#rrggbb` or `#rgb`, on every solid and on the front of every surface.
    ///
    /// # Errors
    /// If the text is no such colour.
    pub fn with_front_color(mut self, color: &str) -> Result<Self, Error> {
        let color = read("the front", color)?;
        for (sides, surface) in self.materials.iter_mut().zip(&self.surfaces) {
            sides.front.color = color;
            sides.back.color = if surface.is_solid() {
                color
            } else {
                sides.back.color
            };
        }
        Ok(self)
    }

    /// Likewise on the back of every surface.
    ///
    /// # Errors
    /// If the text is no such colour.
    pub fn with_back_color(mut self, color: &str) -> Result<Self, Error> {
        let color = read("the back", color)?;
        let each = self.materials.iter_mut().zip(&self.surfaces);
        for (sides, _) in each.filter(|(_, surface)| !surface.is_solid()) {
            sides.back.color = color;
        }
        Ok(self)
    }

    /// The same scene, seen from this direction: `[0, 0, 1]` looks down on it. The camera steps back until it
    /// shows everything, with z or else y up.
    ///
    /// # Errors
    /// If the vector is zero or not finite.
    pub fn with_view(self, from: [f64; 3]) -> Result<Self, Error> {
        let camera = Camera {
            from: Some(from),
            position: None,
            look_at: None,
            up: None,
            ..self.camera
        };
        camera
            .check()
            .map_err(|cause| Error::Scene(format!("the view: {cause}")))?;
        Ok(Self { camera, ..self })
    }

    /// The same scene with everything this many times as large. Its camera is then placed, so set the size and
    /// the view first.
    ///
    /// # Errors
    /// If the factor is not a finite number above 0, and as [`Viewpoint::of`].
    pub fn with_zoom(self, factor: f64) -> Result<Self, Error> {
        if !(factor > 0.0 && factor.is_finite()) {
            return Err(Error::Scene(format!(
                "the zoom must be a finite number above 0, not {factor}"
            )));
        }
        let viewpoint = Viewpoint::of(std::slice::from_ref(&self))?;
        Ok(self.with_viewpoint(viewpoint.zoomed(factor)))
    }

    /// The same scene, with or without labelled axes.
    #[must_use]
    pub fn with_axes(self, has_axes: bool) -> Self {
        Self { has_axes, ..self }
    }

    /// Whether it has labelled axes.
    pub fn has_axes(&self) -> bool {
        self.has_axes
    }

    /// Whether its lights cast shadows.
    pub fn has_shadows(&self) -> bool {
        self.shadows
    }

    /// Whether it has ambient occlusion.
    pub fn has_occlusion(&self) -> bool {
        self.occlusion.is_some()
    }

    /// The colour behind everything, in sRGB, unless that is transparent.
    pub fn background(&self) -> Option<[u8; 3]> {
        (!self.has_transparent_background).then(|| self.background.bytes())
    }

    /// The colours of the front and the back of each surface, in sRGB.
    pub fn colors(&self) -> impl Iterator<Item = [[u8; 3]; 2]> {
        (self.materials.iter())
            .map(|sides| [sides.front, sides.back].map(|side| side.color.bytes()))
    }
}

fn read(what: &str, text: &str) -> Result<Color, Error> {
    Color::parse(text)
        .map_err(|_| Error::Scene(format!("the color of {what} is `#rrggbb`, not {text:?}")))
}
