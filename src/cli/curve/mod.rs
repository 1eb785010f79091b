//! `quadray curve`: slefes of Bézier curves and patches, and degree reduction.

mod file;
mod report;

use std::path::PathBuf;

use quadray::toolbox::{Curve, Refinement, Separation};
use serde_json::json;

use super::examples;
use super::failure::{Failure, Result};
use super::output::{self, deliver};
use file::Geometry;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Hold a curve or a patch between broken lines, and give the polyline or mesh between them
    #[command(after_help = examples::ENCLOSE)]
    Enclose(Enclose),
    /// Lower a curve's degree, with a bound on how far it moves
    #[command(after_help = examples::REDUCE)]
    Reduce(Reduce),
    /// Prove that two curves do not meet
    #[command(after_help = examples::APART)]
    Apart(Apart),
    /// Write the curve whose mid-path is a broken line, as JSON
    #[command(after_help = examples::INVERT)]
    Invert {
        /// The broken line's `points`, in JSON or RON; - is standard input
        file: PathBuf,
    },
}

#[derive(clap::Args)]
struct Common {
    /// Control points in JSON or RON; - is standard input
    file: PathBuf,

    /// Write everything as JSON
    #[arg(long)]
    json: bool,

    /// Draw the curve and the result
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

#[derive(clap::Args)]
pub struct Enclose {
    #[command(flatten)]
    common: Common,

    /// The segments along each side of a piece, 1 to 64
    #[arg(long, value_name = "M", default_value_t = 3)]
    segments: usize,

    /// Subdivide until the polyline or mesh is within this distance
    #[arg(long, value_name = "E", allow_hyphen_values = true)]
    tolerance: Option<f64>,

    /// Subdivide until the enclosure is at most this wide in each coordinate
    #[arg(long, value_name = "W", allow_hyphen_values = true)]
    width: Option<f64>,
}

#[derive(clap::Args)]
pub struct Reduce {
    #[command(flatten)]
    common: Common,

    /// Take as many steps as stay within this distance, instead of exactly one
    #[arg(long, value_name = "E", allow_hyphen_values = true)]
    tolerance: Option<f64>,
}

#[derive(clap::Args)]
pub struct Apart {
    /// A curve in JSON or RON; - is standard input
    first: PathBuf,

    /// Another curve
    second: PathBuf,

    /// Stop at two points that are this close
    #[arg(
        long,
        value_name = "E",
        default_value = "1e-9",
        allow_hyphen_values = true
    )]
    tolerance: f64,

    /// Write the result as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(command: &Command) -> Result<()> {
    match command {
        Command::Enclose(arguments) => enclose(arguments),
        Command::Reduce(arguments) => reduce(arguments),
        Command::Apart(arguments) => apart(arguments),
        Command::Invert { file } => {
            let line = file::read_curve(file)?;
            if line.weights().iter().any(|&weight| weight != 1.0) {
                return Err(Failure::Input("a broken line has no weights".into()));
            }
            let coordinates = |point: &glam::DVec3| point.to_array()[..line.dimension()].to_vec();
            let points: Vec<_> = line.points().iter().map(coordinates).collect();
            let report = report::curve_as_json(&Curve::from_mid_path(&points)?);
            output::print(&format!("{report}\n"))
        }
    }
}

fn enclose(arguments: &Enclose) -> Result<()> {
    let Enclose {
        common, segments, ..
    } = arguments;
    let refinement = Refinement::new(*segments)
        .width(arguments.width.unwrap_or(f64::INFINITY))
        .distance(arguments.tolerance.unwrap_or(f64::INFINITY));
    match file::read(&common.file)? {
        Geometry::Curve(curve) => {
            let slefes = curve.enclose(refinement)?;
            let report = if common.json {
                let mut report =
                    report::enclosure_as_json(&slefes, curve.dimension(), |t| json!(t));
                report["polyline"] = report::polyline(&slefes, curve.dimension());
                format!("{report}\n")
            } else {
                report::enclosure_as_text(&slefes, *segments)
            };
            deliver(&[&common.file], &report, common.svg.as_ref(), || {
                curve.svg(&slefes)
            })
        }
        Geometry::Patch(_) if common.svg.is_some() => {
            Err(Failure::Input("--svg draws curves, not patches".into()))
        }
        Geometry::Patch(patch) => {
            let slefes = patch.enclose(refinement)?;
            let report = if common.json {
                let report =
                    report::enclosure_as_json(&slefes, patch.dimension(), |p| json!([p.x, p.y]));
                format!("{report}\n")
            } else {
                report::enclosure_as_text(&slefes, *segments)
            };
            output::print(&report)
        }
    }
}

fn reduce(Reduce { common, tolerance }: &Reduce) -> Result<()> {
    let curve = file::read_curve(&common.file)?;
    let reduction = match tolerance {
        Some(tolerance) => curve.reduce_within(*tolerance)?,
        None => curve.reduce()?,
    };
    let report = match common.json {
        true => format!("{}\n", report::reduction_as_json(&reduction)),
        false => report::reduction_as_text(&reduction),
    };
    deliver(&[&common.file], &report, common.svg.as_ref(), || {
        reduction.svg(&curve)
    })
}

fn apart(arguments: &Apart) -> Result<()> {
    let Apart {
        first,
        second,
        tolerance,
        ..
    } = arguments;
    let separation = file::read_curve(first)?.separation(&file::read_curve(second)?, *tolerance)?;
    let close = match separation {
        Separation::Close(parameters) => Some(parameters),
        _ => None,
    };
    let report = match close {
        _ if arguments.json => {
            json!({"apart": separation == Separation::Apart, "parameters": close}).to_string()
        }
        Some([s, t]) => format!("Close: the points at {s} and at {t} are within {tolerance:?}"),
        None => "Apart: the curves do not meet".into(),
    };
    output::print(&(report + "\n"))
}
