//! Quick pictures, for while a view is moving.

use std::time::Duration;

use crate::{Error, Picture, Renderer, Scene};

/// Drafts are sized to take this long.
const DRAFT_TIME: Duration = Duration::from_millis(33);

/// A draft has at least this share of the picture's pixels on a side.
const COARSEST: f64 = 1.0 / 12.0;

/// Draws each draft at the size that the last ones show to be on time.
#[derive(Debug)]
pub struct Drafts {
    /// The share of the picture's pixels, on a side, that the next has.
    scale: f64,
}

impl Default for Drafts {
    fn default() -> Self {
        Self { scale: 0.25 }
    }
}

impl Drafts {
    /// # Errors
    /// As [`Renderer::render`].
    pub fn draw(&mut self, drafter: Renderer<'_>, scene: &Scene) -> Result<Picture, Error> {
        let size = (scene.size()).map(|side| (f64::from(side) * self.scale).ceil() as u32);
        let scene = scene.clone().with_occlusion(false).with_size(size)?;
        let picture = drafter.render(&scene)?;
        // Only the rays take less time in a smaller one. It goes halfway to the size that would have
        // been on time, so that one slow frame is no jolt.
        let gain = DRAFT_TIME
            .div_duration_f64(picture.tracing_time())
            .powf(0.25);
        self.scale = (self.scale * gain).clamp(COARSEST, 1.0);
        Ok(picture)
    }
}
