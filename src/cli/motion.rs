//! The scene of each frame of a turntable or a sweep.

use quadray::{Scene, Viewpoint};

use super::failure::{Failure, Result};
use super::source::assignment;

const FRAMES: u32 = 60;
const FRAMES_A_SECOND: u16 = 25;

/// An open camera is fitted to this many frames, spread over a sweep.
const FITTED_FRAMES: u32 = 9;

#[derive(clap::Args)]
#[group(skip)]
#[command(group = clap::ArgGroup::new("motion").multiple(true).conflicts_with_all(["depth", "normals"]))]
pub struct Motion {
    /// Sweep a parameter from one value to another, both included; can be repeated
    #[arg(long, group = "motion", value_name = "NAME=FROM..TO", value_parser = sweep)]
    animate: Vec<Sweep>,

    /// Take the camera once round what it looks at
    #[arg(long, group = "motion")]
    turntable: bool,

    /// The frames of the animation [default: 60]
    #[arg(
        long,
        value_name = "N",
        requires = "motion",
        allow_negative_numbers = true
    )]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=10_000))]
    frames: Option<u32>,

    /// The frames shown each second [default: 25]
    #[arg(
        long,
        value_name = "N",
        requires = "motion",
        allow_negative_numbers = true
    )]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=100))]
    fps: Option<u16>,
}

#[derive(Clone)]
struct Sweep {
    name: String,
    from: String,
    to: String,
}

/// A scene in motion.
pub struct FrameScenes<'a> {
    motion: &'a Motion,
    scene: Scene,
    viewpoint: Viewpoint,
}

impl Motion {
    /// The number of frames, unless the picture is a still.
    pub fn frames(&self) -> Option<u32> {
        (self.turntable || !self.animate.is_empty()).then(|| self.frames.unwrap_or(FRAMES))
    }

    pub fn fps(&self) -> u16 {
        self.fps.unwrap_or(FRAMES_A_SECOND)
    }

    /// The swept parameters in the first frame, for a source that gives them no value.
    pub fn start(&self) -> Vec<(&str, &str)> {
        Vec::from_iter(
            self.animate
                .iter()
                .map(|sweep| (&*sweep.name, &*sweep.from)),
        )
    }

    /// One camera serves every frame, so that what grows is seen to grow.
    pub fn of(&self, scene: Scene) -> Result<FrameScenes<'_>> {
        let last = self.frames().unwrap_or(1) - 1;
        let steps = if self.animate.is_empty() {
            0
        } else {
            last.min(FITTED_FRAMES - 1)
        };
        let fitted = (0..=steps).map(|step| self.swept(&scene, step * last / steps.max(1)));
        let fitted = Result::<Vec<_>>::from_iter(fitted)?;
        let viewpoint = match self.turntable {
            true => Viewpoint::around(&fitted)?,
            false => Viewpoint::of(&fitted)?,
        };
        Ok(FrameScenes {
            motion: self,
            scene,
            viewpoint,
        })
    }

    /// Each value is an expression, and so is exact: a third of the way from 0 to 1 is 1/3.
    fn swept(&self, scene: &Scene, frame: u32) -> Result<Scene> {
        let steps = (self.frames().unwrap_or(1) - 1).max(1);
        let value = |Sweep { from, to, .. }: &Sweep| {
            format!("({from}) + (({to}) - ({from})) * {frame} / {steps}")
        };
        let values = Vec::from_iter(self.animate.iter().map(value));
        let parameters = self
            .animate
            .iter()
            .zip(&values)
            .map(|(sweep, value)| (&*sweep.name, &**value));
        (scene.clone().with_parameters(&Vec::from_iter(parameters)))
            .map_err(|error| Failure::Input(format!("frame {frame}: {error}")))
    }
}

impl FrameScenes<'_> {
    /// A turntable stops one step short of the full turn, so that it loops evenly.
    pub fn frame(&self, index: u32) -> Result<Scene> {
        let viewpoint = match self.motion.frames() {
            Some(count) if self.motion.turntable => self
                .viewpoint
                .turned(360.0 * f64::from(index) / f64::from(count), 0.0),
            _ => self.viewpoint,
        };
        Ok(self
            .motion
            .swept(&self.scene, index)?
            .with_viewpoint(viewpoint))
    }
}

fn sweep(text: &str) -> Result<Sweep, &'static str> {
    let parts = assignment(text).ok().and_then(|(name, range)| {
        let (from, to) = range.split_once("..")?;
        // In `0...5`, either end could own the third dot.
        let is_clear =
            !from.is_empty() && !to.is_empty() && !to.starts_with('.') && !to.contains("..");
        is_clear.then(|| Sweep {
            name,
            from: from.into(),
            to: to.into(),
        })
    });
    parts.ok_or("expected a name and a range, such as a=0..1")
}
