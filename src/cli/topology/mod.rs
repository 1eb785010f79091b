//! `quadray topology`: a surface's cells, components and singular points.

mod json;
mod report;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};
use std::{panic, thread};

use quadray::{Analyser, Scene};

use super::failure::{Failure, Result};
use super::output::{self, Outputs, ending};
use super::source::Source;
use super::tell;

/// How long an analysis runs before it names its stages.
const PATIENCE: Duration = Duration::from_secs(2);

/// How often the clock is looked at.
const TICK: Duration = Duration::from_millis(20);

const MAX_DIGITS: i64 = 100_000;

#[derive(clap::Args)]
#[command(mut_arg("radius", |radius| radius.hide(true)))]
pub struct Arguments {
    #[command(flatten)]
    source: Source,

    #[command(flatten)]
    format: Format,

    /// Draw the arrangement in the xy-plane, with the number of sheets over each face
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,

    /// Give up after this long, with status 1
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_hyphen_values = true)]
    timeout: Option<Duration>,
}

#[derive(Clone, Copy, clap::Args)]
struct Format {
    /// Write everything, each cell included, as JSON
    #[arg(long)]
    json: bool,

    /// Also give each cell's sample to this many decimal places
    #[arg(
        long,
        value_name = "N",
        requires = "json",
        value_parser = clap::value_parser!(u32).range(..=MAX_DIGITS),
        allow_negative_numbers = true
    )]
    digits: Option<u32>,

    /// Cut the cells further, until each is a point, an open interval or an open disc
    #[arg(long)]
    simply_connected: bool,
}

/// What goes to standard output, and to the drawing if there is one.
struct Texts {
    report: String,
    svg: Vec<u8>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let start = Instant::now();
    let scene = arguments.source.load()?;
    let mut outputs = Outputs::sparing(arguments.source.path());
    let mut svg = outputs.open_as(&ending::DRAWING, arguments.svg.as_deref())?;
    // A drawing on standard output takes the place of the short report.
    let format = arguments.format;
    let has_report = format.json || arguments.svg.as_deref() != Some(Path::new("-"));
    let mut report = outputs.open_if(has_report.then_some(Path::new("-")))?;

    // The work has a thread of its own, so that not even one long step can outlast the timeout.
    let (announcer, stages) = mpsc::channel();
    let draws = svg.is_some();
    let worker = thread::Builder::new()
        .spawn(move || work(&scene, format, draws, &announcer))
        .map_err(Failure::no_thread)?;
    let (mut stage, mut is_told) = (String::from("starting"), false);
    loop {
        match stages.recv_timeout(TICK) {
            Ok(next) => (stage, is_told) = (next, false),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
        if let Some(timeout) = arguments.timeout.filter(|&limit| start.elapsed() > limit) {
            let seconds = timeout.as_secs_f64();
            return Err(Failure::System(format!(
                "stopped at the timeout of {seconds} s, while {stage}"
            )));
        } else if !is_told && start.elapsed() > PATIENCE {
            tell("stage", &stage);
            is_told = true;
        }
    }
    let texts = (worker.join()).unwrap_or_else(|cause| panic::resume_unwind(cause))?;

    if let Some(output) = &mut svg {
        output.write(|file| file.write_all(&texts.svg))?;
    }
    if let Some(output) = &mut report {
        output.write(|file| file.write_all(texts.report.as_bytes()))?;
    }
    output::commit([svg, report])
}

fn work(scene: &Scene, format: Format, draws: bool, announcer: &Sender<String>) -> Result<Texts> {
    // Once no one listens, the program is about to end.
    let announce = |stage: String| drop(announcer.send(stage));
    let topology = Analyser::new()
        .with_simply_connected_cells(format.simply_connected)
        .with_progress(&|stage| announce(stage.to_string()))
        .analyse(scene.surfaces())?;

    announce("writing the results".into());
    let mut svg = Vec::new();
    if draws {
        (topology.write_svg(&mut svg)).map_err(|error| Failure::writing("the drawing", &error))?;
    }
    let report = match format.json {
        true => json::text(&topology, format.digits),
        false => report::text(&topology, scene.surfaces().len()),
    };
    Ok(Texts { report, svg })
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.trim().parse() {
        Ok(seconds) if seconds > 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("expected a number of seconds above 0, such as 30"),
    }
}
