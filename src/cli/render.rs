//! `quadray render`: a scene to a picture or an animation, and to arrays of depths and normals.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use quadray::Bounds;
use quadray::frontend::npy;

use super::animation::Animation;
use super::backend::{self, BackendOptions};
use super::drawing_options::DrawingOptions;
use super::failure::Result;
use super::format::{Format, open_picture};
use super::motion::Motion;
use super::output::{self, Outputs, ending};
use super::progress::Progress;
use super::scene_options::SceneOptions;
use super::source::{Source, report_rounding};
use super::stats::{self, Stopwatch, Times};
use super::tell;

/// The most cuts that a message lists.
const NAMED_CUTS: usize = 8;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,

    /// A .png, .jpg, .exr or .gif file, or - for a PNG on standard output. In an animation, ###
    /// stands for the frame's number [default: the scene's name, or surface.png]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    scene_options: SceneOptions,

    #[command(flatten)]
    drawing: DrawingOptions,

    /// Write the distance to each pixel's first hit: H x W, float64, inf on a miss
    #[arg(long, value_name = "FILE.npy")]
    depth: Option<PathBuf>,

    /// Write the unit gradient at each pixel's first hit: H x W x 3, float32, 0 on a miss
    #[arg(long, value_name = "FILE.npy")]
    normals: Option<PathBuf>,

    /// Write counts and times as JSON
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,

    #[command(flatten)]
    motion: Motion,

    #[command(flatten)]
    backend: BackendOptions,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let start = Instant::now();
    let Arguments {
        source,
        scene_options,
        motion,
        ..
    } = arguments;
    let scene = scene_options.apply(source.load_with(&motion.start())?)?;
    report_rounding(&scene);
    let path =
        (arguments.output.clone()).unwrap_or_else(|| source.name().with_added_extension("png"));
    let format = Format::of(&path)?;

    let mut outputs = Outputs::sparing(source.path());
    let (mut image, animation) = match motion.frames() {
        Some(frames) => (
            None,
            Some((Animation::open(&path, frames, &mut outputs)?, frames)),
        ),
        None => (Some(open_picture(&path, &mut outputs)?), None),
    };
    let mut depth = outputs.open_as(&ending::ARRAY, arguments.depth.as_deref())?;
    let mut normals = outputs.open_as(&ending::ARRAY, arguments.normals.as_deref())?;
    let mut stats = outputs.open_as(&ending::STATISTICS, arguments.stats.as_deref())?;

    let engine = arguments.backend.engine()?;
    if stats.is_some() {
        engine.time_kernels();
    }
    let renderer = arguments
        .drawing
        .renderer(&engine)?
        .with_depth(arguments.depth.is_some())
        .with_normals(arguments.normals.is_some())
        .with_linear(format == Format::Exr);
    let progress = Progress::of_shares();
    let (mut setup, mut trace, mut has_overlay) = (None, Duration::ZERO, false);
    let (mut watch, mut cuts) = (Stopwatch::default(), None);
    let mut may_lack_thin_parts = false;
    let mut draw = |scene, frame: u32, frames: u32| -> Result<_> {
        let report = |share| progress.set_share((f64::from(frame) + share) / f64::from(frames));
        let framed = renderer.with_progress(&report).frame(&scene)?;
        let picture = watch.time(|| framed.render())?;
        setup.get_or_insert(start.elapsed() - picture.tracing_time());
        trace += picture.tracing_time();
        has_overlay |= picture.has_overlay();
        may_lack_thin_parts |= picture.may_lack_thin_parts();
        cuts.get_or_insert_with(|| picture.cuts().to_vec());
        Ok(picture)
    };

    if let Some((animation, frames)) = animation {
        let scenes = motion.of(scene)?;
        image = animation.record(motion.fps(), |frame| {
            draw(scenes.frame(frame)?, frame, frames)
        })?;
    } else if let Some(output) = &mut image {
        let picture = draw(scene, 0, 1)?;
        output.write(|file| format.write(&picture, file))?;
        let [width, height] = picture.size().map(u64::from);
        if let Some((output, values)) = depth.as_mut().zip(picture.depth()) {
            output.write(|file| npy::write_floats(file, &[height, width], values))?;
        }
        if let Some((output, values)) = normals.as_mut().zip(picture.normals()) {
            output.write(|file| {
                npy::write_floats(file, &[height, width, 3], values.as_flattened())
            })?;
        }
    }
    drop(progress);
    if let Some(output) = &mut stats {
        let (setup, total) = (setup.unwrap_or_default(), start.elapsed());
        stats::write(
            output,
            &engine,
            &Times {
                setup,
                trace,
                host: watch.host,
                total,
            },
        )?;
    }
    output::commit([image, depth, normals, stats])?;

    backend::report_fault(&engine);
    report_cuts(&cuts.unwrap_or_default());
    if may_lack_thin_parts {
        tell(
            "note",
            "any curves and isolated points of the surface are not drawn, since looking for them \
             was too much work; --thin-parts on takes the time",
        );
    }
    if engine.stats().hits == 0 && !has_overlay {
        tell(
            "hint",
            "no ray hit the surface, so the picture is empty. It may have no real points, be only \
             points or curves that are not drawn, or lie outside the bounds or the camera's view",
        );
    }
    Ok(())
}

/// Gives, in one line, the ball that each unbounded surface was cut to.
pub fn report_cuts(cuts: &[Option<Bounds>]) {
    // Only a model is cut to a box, and all its cells alike.
    if let Some(Some(Bounds::Box { min, max })) = cuts.first() {
        let [min, max] =
            [*min, *max].map(|corner| <(f32, f32, f32)>::from(corner.map(|x| x as f32)));
        return tell(
            "cut",
            format!("to the box from {min:?} to {max:?}; --where chooses another"),
        );
    }
    let ball = |(index, cut): (usize, &Option<Bounds>)| {
        let Bounds::Ball { center, radius } = (*cut)? else {
            return None;
        };
        let mut text = format!("radius {radius:?}");
        if center != [0.0; 3] {
            text += &format!(" about {:?}", <(f64, f64, f64)>::from(center));
        }
        if cuts.len() > 1 {
            text += &format!(" for surface {index}");
        }
        Some(text)
    };
    let balls = Vec::from_iter(cuts.iter().enumerate().filter_map(ball));
    if !balls.is_empty() {
        let more = if balls.len() > NAMED_CUTS {
            ", …"
        } else {
            ""
        };
        let named = balls[..balls.len().min(NAMED_CUTS)].join(", ");
        let advice = "to choose another, give a formula a --radius, or a scene `bounds`";
        tell("cut", format!("to a ball of {named}{more}; {advice}"));
    }
}
