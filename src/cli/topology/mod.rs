//! `quadray topology`: a surface's cells, components and singular points.

mod json;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Instant;

use quadray::frontend::report;
use quadray::{Analyser, Scene};

use super::analysis::{Announce, Patience, SHOWN, hide_cuts};
use super::failure::{Failure, Result};
use super::output::{self, Outputs, ending};
use super::source::Source;

const MAX_DIGITS: i64 = 100_000;

#[derive(clap::Args)]
#[command(mut_args = hide_cuts)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,

    #[command(flatten)]
    format: Format,

    /// Draw the arrangement in the xy-plane, with the number of sheets over each face
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,

    #[command(flatten)]
    patience: Patience,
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

    let draws = svg.is_some();
    let work = move |announce: &Announce| work(&scene, format, draws, announce);
    let texts = arguments.patience.wait_for(start, work)?;

    if let Some(output) = &mut svg {
        output.write(|file| file.write_all(&texts.svg))?;
    }
    if let Some(output) = &mut report {
        output.write(|file| file.write_all(texts.report.as_bytes()))?;
    }
    output::commit([svg, report])
}

fn work(scene: &Scene, format: Format, draws: bool, announce: &Announce) -> Result<Texts> {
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
        false => report::topology(&topology, scene, SHOWN),
    };
    Ok(Texts { report, svg })
}
