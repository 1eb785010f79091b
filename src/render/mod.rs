//! From a scene to a picture.
//!
//! The renderer is a client of the engine. A GPU draws the [whole picture](device) but for a few
//! pixels. The CPU casts the ray through each pixel's centre, in bands of rows on all cores, and shades
//! the answers; then it goes back to the edges with more rays. Only the picture itself is ever held
//! whole.

mod antialias;
mod axes;
mod brush;
mod device;
mod extent;
mod framing;
mod lens;
mod lettering;
mod lighting;
mod mask;
mod overlay;
mod painter;
mod picture;
mod seam;
mod shading;
mod shot;
mod sky;
mod srgb;
mod stroke;
mod subject;
mod tally;
mod tracer;
mod tube;

use std::fmt;
use std::sync::Mutex;

use web_time::Instant;

use crate::algebra::Watch;
use crate::cast::Planes;
use crate::scene::Color;
use crate::threads::lock;
use crate::{Engine, Error, Scene};
pub use overlay::ThinParts;
use overlay::{Marks, Overlays};
use painter::Painter;
pub use picture::Picture;
use shot::Shot;
use tally::Tally;

/// The most rays that one pixel may be given.
const MAX_SAMPLES: u32 = 1024;

/// The widest mark, in pixels.
const MAX_MARK_SIZE: f64 = 256.0;

/// Draws scenes with an engine.
///
/// ```
/// use quadray::{Backend, Engine, Renderer, Scene, Surface};
///
/// let scene = Scene::from(Surface::new("x^4 + y^4 + z^4 = 1")?).with_size([64, 48])?;
/// let picture = Renderer::new(&Engine::new(Backend::Cpu)?).render(&scene)?;
/// let mut png = Vec::new();
/// picture.write_png(&mut png)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
#[must_use]
pub struct Renderer<'a> {
    engine: &'a Engine,
    samples: u32,
    planes: Planes<bool>,
    thin_parts: ThinParts,
    is_marked: bool,
    marks: Marks,
    progress: &'a (dyn Fn(f64) + Sync),
    is_cancelled: &'a (dyn Fn() -> bool + Sync),
}

impl fmt::Debug for Renderer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Renderer"))
            .field("engine", self.engine)
            .field("samples", &self.samples)
            .finish_non_exhaustive()
    }
}

impl<'a> Renderer<'a> {
    /// A renderer that gives 16 samples to a pixel at an edge, and keeps only colours.
    pub fn new(engine: &'a Engine) -> Self {
        Self {
            engine,
            samples: 16,
            planes: Planes::default(),
            thin_parts: ThinParts::Auto,
            is_marked: false,
            marks: Marks::DEFAULT,
            progress: &|_| {},
            is_cancelled: &|| false,
        }
    }

    /// Gives a pixel at an edge or a thin feature this many rays, from 1 to 1024. With 1, every
    /// pixel has the ray through its centre alone.
    ///
    /// # Errors
    /// If the number is outside that range.
    pub fn with_samples(self, samples: u32) -> Result<Self, Error> {
        if (1..=MAX_SAMPLES).contains(&samples) {
            Ok(Self { samples, ..self })
        } else {
            Err(Error::Scene(format!(
                "the number of samples must be from 1 to the limit of {MAX_SAMPLES}, not {samples}"
            )))
        }
    }

    /// Sets whether to keep [`Picture::depth`].
    pub fn with_depth(mut self, depth: bool) -> Self {
        self.planes.depth = depth;
        self
    }

    /// Sets whether to keep [`Picture::normals`].
    pub fn with_normals(mut self, normals: bool) -> Self {
        self.planes.normals = normals;
        self
    }

    /// Sets whether to keep [`Picture::linear`].
    pub fn with_linear(mut self, linear: bool) -> Self {
        self.planes.linear = linear;
        self
    }

    /// Sets when to draw curves and isolated points. They change only the colours.
    pub fn with_thin_parts(self, thin_parts: ThinParts) -> Self {
        Self { thin_parts, ..self }
    }

    /// Sets whether to mark singular curves and isolated singular points, which may take as long as
    /// [`Singularities::of`](crate::Singularities::of). The marks change only the colours.
    pub fn with_singular_marks(self, is_marked: bool) -> Self {
        Self { is_marked, ..self }
    }

    /// Sets the width in pixels of a point's mark, from 1 to 256. A curve's has a third of it.
    ///
    /// # Errors
    /// If it is outside that range.
    pub fn with_mark_size(mut self, pixels: f64) -> Result<Self, Error> {
        if !(1.0..=MAX_MARK_SIZE).contains(&pixels) {
            return Err(Error::Scene(format!(
                "the size of a mark must be from 1 to the limit of {MAX_MARK_SIZE} pixels, not {pixels}"
            )));
        }
        self.marks.size = Some(pixels);
        Ok(self)
    }

    /// Sets the colour of marks, as `#rrggbb` or `#rgb`. Their outline is white or black, to suit.
    ///
    /// # Errors
    /// If the text is no such colour.
    pub fn with_mark_color(mut self, color: &str) -> Result<Self, Error> {
        let refuse = |_| Error::Scene(format!("the color of a mark is `#rrggbb`, not {color:?}"));
        self.marks.color = Color::parse(color).map_err(refuse)?;
        Ok(self)
    }

    /// Has `progress` called, from any thread, with an estimate of the share done, from 0 to 1.
    pub fn with_progress(self, progress: &'a (dyn Fn(f64) + Sync)) -> Self {
        Self { progress, ..self }
    }

    /// Has `is_cancelled` asked between batches of rays, from any thread. Once it says yes, the
    /// work ends with [`Error::Cancelled`].
    pub fn with_cancellation(self, is_cancelled: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self {
            is_cancelled,
            ..self
        }
    }

    /// Draws the scene. On one backend, the same scene gives the same picture on every run.
    ///
    /// Whatever the camera leaves open is chosen so as to frame the surfaces. If that is its position,
    /// an endless surface with no bounds is [cut](Picture::cuts).
    ///
    /// # Errors
    /// If `up` proves parallel to the line of sight, the scene is beyond `f64`, the picture does not
    /// fit in memory, or it is cancelled.
    /// Marks and [`ThinParts::On`] also fail where [`Topology::of`](crate::Topology::of) does.
    pub fn render(&self, scene: &Scene) -> Result<Picture, Error> {
        self.frame(scene)?.render()
    }

    /// Does all of [`render`](Self::render) that comes before the first ray: it frames the scene, and
    /// on a GPU, compiles and tests the kernels.
    ///
    /// # Errors
    /// If `up` proves parallel to the line of sight, the scene is beyond `f64`, the picture does not
    /// fit in memory, or it is cancelled.
    pub fn frame<'s>(&self, scene: &'s Scene) -> Result<Framed<'s>, Error>
    where
        'a: 's,
    {
        Picture::check_room(scene.size(), self.planes_of(scene))?;
        let marks = self.is_marked.then_some(self.marks);
        let overlays = Overlays::new(scene, self.thin_parts, marks, Watch::new(self.is_cancelled));
        let shot = framing::frame(&overlays)?;
        let is_offered = device::is_wanted(self, scene, &shot);
        if is_offered {
            device::prepare(self, scene, &shot);
        }
        Ok(Framed {
            is_offered,
            renderer: *self,
            scene,
            overlays,
            shot,
        })
    }

    /// The picture as rays see it, on the CPU.
    fn trace(&self, scene: &Scene, shot: &Shot) -> Result<Picture, Error> {
        let engine = self.engine.on_host(false);
        let painter = Painter::new(
            &Renderer {
                engine: &engine,
                ..*self
            },
            scene,
            shot,
        )?;
        let start = Instant::now();
        let mut picture = Picture::blank(shot.grid.size, self.planes_of(scene));
        if self.samples == 1 {
            draw_centres(&painter, &mut picture, self.progress)?;
        } else {
            draw_centres(&painter, &mut picture, &|share| {
                (self.progress)(share / 2.0)
            })?;
            let progress = |share| (self.progress)(0.5 + share / 2.0);
            let edges = antialias::edges(&picture);
            antialias::smooth(&painter, self.samples, &mut picture, edges, &progress)?;
        }
        picture.tracing_time = start.elapsed();
        Ok(picture)
    }

    fn planes_of(&self, scene: &Scene) -> Planes<bool> {
        Planes {
            alpha: scene.has_transparent_background,
            ..self.planes
        }
    }
}

/// A scene that is ready to be drawn.
pub struct Framed<'a> {
    renderer: Renderer<'a>,
    scene: &'a Scene,
    overlays: Overlays<'a>,
    shot: Shot,
    /// Whether a GPU is to be offered it.
    is_offered: bool,
}

impl fmt::Debug for Framed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Framed").field("renderer", &self.renderer)).finish_non_exhaustive()
    }
}

impl Framed<'_> {
    /// The rest of [`Renderer::render`].
    ///
    /// # Errors
    /// As that.
    pub fn render(&self) -> Result<Picture, Error> {
        let Self {
            renderer,
            scene,
            overlays,
            shot,
            is_offered,
        } = self;
        let trace = || {
            let drawn = is_offered.then(|| device::draw(renderer, scene, shot));
            (drawn.flatten()).unwrap_or_else(|| renderer.trace(scene, shot))
        };
        let layers = || {
            overlays.layers(shot, &|| {
                (renderer.progress)(0.0);
                (renderer.is_cancelled)()
            })
        };
        let (mut picture, layers) = if overlays.are_demanded() {
            let layers = layers()?;
            (trace()?, layers)
        } else {
            let (picture, layers) = rayon::join(trace, layers);
            (picture?, layers?)
        };
        layers.paint(scene, shot, Watch::new(renderer.is_cancelled), &mut picture)?;
        picture.cuts.clone_from(&shot.cuts);
        Ok(picture)
    }
}

/// Fills the picture from the rays through the pixels' centres.
fn draw_centres(
    painter: &Painter,
    picture: &mut Picture,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<(), Error> {
    let bands = picture.bands(painter.view.band_rows());
    let (tally, singular) = (Tally::new(bands.len(), progress), Mutex::new(Vec::new()));
    let bands = bands.into_iter().map(|band| (band.rows.clone(), band));
    let go_on = || painter.go_on();
    painter.view.sweep(bands, go_on, |mut band, samples| {
        let found = painter.fill(&mut band, samples)?;
        lock(&singular).extend(found);
        for (depth, sample) in band.depth.iter_mut().zip(samples) {
            *depth = sample.depth;
        }
        for (normal, sample) in band.normals.iter_mut().zip(samples) {
            *normal = sample.normal;
        }
        tally.add(1);
        Ok(())
    })?;
    seam::mend(painter, picture, &mut lock(&singular));
    Ok(())
}
