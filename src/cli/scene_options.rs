//! The options that change how a scene is pictured.

use quadray::Scene;

use super::failure::Result;
use super::render::size;

#[derive(clap::Args)]
pub struct SceneOptions {
    /// Width and height in pixels [default: the scene's, or 1024x1024]
    #[arg(long, value_name = "WxH", value_parser = size, allow_hyphen_values = true)]
    pub size: Option<[u32; 2]>,

    /// Let the lights cast shadows
    #[arg(long, overrides_with = "no_shadows")]
    shadows: bool,

    /// Leave out the scene's shadows
    #[arg(long)]
    no_shadows: bool,

    /// Darken creases and hollows by ambient occlusion
    #[arg(long, overrides_with = "no_occlusion")]
    occlusion: bool,

    /// Leave out the scene's ambient occlusion, which takes most of its time
    #[arg(long)]
    no_occlusion: bool,

    /// Make the background transparent
    #[arg(long)]
    transparent: bool,

    /// What gives the cells of an OpenMC model their colours [default: material]
    #[arg(long, value_enum, value_name = "WHAT", ignore_case = true)]
    color_by: Option<ColorBy>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum ColorBy {
    Material,
    Cell,
}

impl SceneOptions {
    /// A flag that is not given leaves the scene's own choice.
    pub fn apply(&self, mut scene: Scene) -> Result<Scene> {
        if self.shadows || self.no_shadows {
            scene = scene.with_shadows(self.shadows);
        }
        if self.occlusion || self.no_occlusion {
            scene = scene.with_occlusion(self.occlusion);
        }
        if self.transparent {
            scene = scene.with_transparent_background(true);
        }
        if let Some(key) = self.color_by {
            scene = scene.with_cell_colors(key == ColorBy::Cell);
        }
        let size = self.size.unwrap_or(scene.size());
        Ok(scene.with_size(size)?)
    }
}
