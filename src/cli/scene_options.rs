//! The options that change how a scene is pictured.

use quadray::Scene;

use super::colors::Colors;
use super::failure::{Failure, Result};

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

    /// The colour behind everything, or `transparent`
    #[arg(long, value_name = "#RRGGBB", conflicts_with = "transparent")]
    background: Option<String>,

    #[command(flatten)]
    colors: Colors,

    /// Look from this direction, such as 0,0,1 for above, and show everything
    #[arg(long, value_name = "X,Y,Z", value_parser = direction, allow_hyphen_values = true)]
    view: Option<[f64; 3]>,

    /// Make everything this many times as large
    #[arg(long, value_name = "FACTOR", allow_hyphen_values = true)]
    zoom: Option<f64>,

    /// Draw labelled axes
    #[arg(long)]
    axes: bool,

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
            if scene.surfaces().iter().all(|part| part.cell_id().is_none()) {
                let cause = "--color-by is only for an OpenMC model";
                return Err(Failure::Input(cause.into()));
            }
            scene = scene.with_cell_colors(key == ColorBy::Cell);
        }
        if let Some(color) = &self.background {
            scene = scene.with_background(color)?;
        }
        if let Some(from) = self.view {
            scene = scene.with_view(from)?;
        }
        if self.axes {
            scene = scene.with_axes(true);
        }
        let size = self.size.unwrap_or(scene.size());
        let scene = self.colors.apply(scene)?.with_size(size)?;
        Ok(match self.zoom {
            Some(factor) => scene.with_zoom(factor)?,
            None => scene,
        })
    }
}

fn direction(text: &str) -> Result<[f64; 3], &'static str> {
    let numbers = text
        .trim_matches(['(', ')', ' '])
        .split(',')
        .map(|number| number.trim().parse().ok());
    let numbers =
        Option::<Vec<f64>>::from_iter(numbers).and_then(|numbers| numbers.try_into().ok());
    numbers.ok_or("expected three numbers, such as 1,-2,1")
}

/// `WxH`, or one number for a square.
pub fn size(text: &str) -> Result<[u32; 2], &'static str> {
    let (width, height) = text.split_once(['x', 'X', '×']).unwrap_or((text, text));
    match (width.trim().parse(), height.trim().parse()) {
        (Ok(width), Ok(height)) => Ok([width, height]),
        _ => Err("expected a width and a height from 1 to 16384, such as 1920x1080"),
    }
}
