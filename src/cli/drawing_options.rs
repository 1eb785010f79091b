//! The options that change how a picture is drawn, whatever its scene.

use quadray::{Engine, Renderer, ThinParts};

use super::failure::Result;

#[derive(clap::Args)]
pub struct DrawingOptions {
    /// Rays for a pixel at an edge; 1 casts only the ray through each centre [default: 16]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    samples: Option<u32>,

    /// When to draw the curves and points that have no area, which rays miss
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    thin_parts: When,

    /// Mark singular curves and isolated singular points; takes as long as `quadray singular`
    #[arg(long)]
    mark_singular: bool,

    /// Mark them this wide [default: 1/96 of the picture]
    #[arg(long, value_name = "PIXELS", allow_negative_numbers = true)]
    mark_size: Option<f64>,

    /// Mark them in this colour [default: #f0188c]
    #[arg(long, value_name = "#RRGGBB")]
    mark_color: Option<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum When {
    /// Unless finding them is more than about two seconds of work
    Auto,
    /// Always; may take as long as `quadray topology`
    On,
    /// Never
    Off,
}

impl DrawingOptions {
    pub fn renderer<'a>(&self, engine: &'a Engine) -> Result<Renderer<'a>> {
        let is_styled = self.mark_size.is_some() || self.mark_color.is_some();
        let mut renderer = Renderer::new(engine)
            .with_thin_parts(match self.thin_parts {
                When::Auto => ThinParts::Auto,
                When::On => ThinParts::On,
                When::Off => ThinParts::Off,
            })
            .with_singular_marks(self.mark_singular || is_styled);
        if let Some(pixels) = self.mark_size {
            renderer = renderer.with_mark_size(pixels)?;
        }
        if let Some(color) = &self.mark_color {
            renderer = renderer.with_mark_color(color)?;
        }
        Ok(self
            .samples
            .map_or(Ok(renderer), |samples| renderer.with_samples(samples))?)
    }

    /// One for a quick picture, which waits for no marks and only a little for thin parts.
    #[cfg(feature = "viewer")]
    pub fn drafter<'a>(&self, engine: &'a Engine) -> Result<Renderer<'a>> {
        let thin_parts = match self.thin_parts {
            When::Off => ThinParts::Off,
            _ => ThinParts::Auto,
        };
        Ok(Renderer::new(engine)
            .with_thin_parts(thin_parts)
            .with_samples(1)?)
    }
}
