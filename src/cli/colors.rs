//! The options that give surfaces their colours, in pictures and in meshes.

use quadray::Scene;

use super::failure::Result;

#[derive(clap::Args)]
pub struct Colors {
    /// The colour of the side where the formula is positive, and of solids
    #[arg(long, value_name = "#RRGGBB")]
    front_color: Option<String>,

    /// The colour of the other side
    #[arg(long, value_name = "#RRGGBB")]
    back_color: Option<String>,
}

impl Colors {
    pub fn apply(&self, mut scene: Scene) -> Result<Scene> {
        if let Some(color) = &self.front_color {
            scene = scene.with_front_color(color)?;
        }
        if let Some(color) = &self.back_color {
            scene = scene.with_back_color(color)?;
        }
        Ok(scene)
    }
}
