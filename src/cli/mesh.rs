//! `quadray mesh`: a mesh file, and a report of what is proven of it.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Instant;

use quadray::frontend::report::{list, point, rounded_up};
use quadray::{Doubt, Mesh, MeshFormat, MeshStage, Mesher, Unproven};
use serde_json::json;

use super::analysis::{Announce, Patience, SHOWN, json_object};
use super::colors::Colors;
use super::failure::{Failure, Result};
use super::output::ending::Formats;
use super::output::{Outputs, commit};
use super::render::report_cuts;
use super::source::{Source, tell_of_rounding};
use super::tell;

const FORMATS: Formats<MeshFormat> = Formats {
    summary: "meshes are STL, OBJ, PLY, GLB or 3MF",
    endings: MeshFormat::ENDINGS,
};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,

    /// The mesh: .stl, .obj, .ply, .glb or .3mf; `-` is STL on standard output [default: the scene's name, with .obj]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// How far the mesh may be from the surface, and the reverse [default: a thousandth of its size]
    #[arg(long, value_name = "E", allow_hyphen_values = true)]
    tolerance: Option<f64>,

    /// Make a printable solid with walls this thick, in the surface's own units
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    thickness: Option<f64>,

    /// Keep the solid's sealed cavities, which are otherwise filled
    #[arg(long, requires = "thickness")]
    hollow: bool,

    /// Scale the mesh until its longest side is this many millimetres
    #[arg(long, value_name = "L", allow_hyphen_values = true)]
    size_mm: Option<f64>,

    #[command(flatten)]
    colors: Colors,

    /// In a .glb, give every triangle a second time, reversed and in the back's colour
    #[arg(long)]
    two_sided: bool,

    /// The work that exact analysis may take, in about seconds of one core [default: 60]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    work_limit: Option<f64>,

    /// Write the report as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    patience: Patience,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (start, stdout) = (Instant::now(), Path::new("-"));
    let usual = || arguments.source.name().with_added_extension("obj");
    let path = arguments.output.clone().unwrap_or_else(usual);
    let format = match (FORMATS.of(&path)?, arguments.two_sided) {
        (MeshFormat::Glb, true) => MeshFormat::TwoSidedGlb,
        (_, true) => return Err(Failure::Input("--two-sided is only for a .glb".into())),
        (format, false) => format,
    };
    let (mesher, scene) = (
        mesher(arguments)?,
        arguments.colors.apply(arguments.source.load()?)?,
    );
    let mut outputs = Outputs::sparing(arguments.source.path());
    let mut file = outputs.open(&path)?;
    if file.is_terminal() {
        return Err(Failure::Input(
            "a mesh is not written to a terminal; give -o FILE".into(),
        ));
    }
    // A mesh on standard output takes the report's place.
    let mut text = outputs.open(stdout).ok();

    let mesh = arguments
        .patience
        .wait_for(start, move |announce: &Announce| {
            let progress = |stage: MeshStage| announce(stage.to_string());
            Ok(mesher
                .with_progress(&progress)
                .mesh(&scene)?
                .stored_as(format)?)
        })?;
    file.write(|file| mesh.write(format, file))?;
    remark(&mesh);
    if let Some(text) = &mut text {
        let report = if arguments.json {
            json(&mesh)
        } else {
            report(&mesh, arguments)
        };
        text.write(|file| file.write_all(report.as_bytes()))?;
    }
    commit([Some(file), text])
}

fn mesher(arguments: &Arguments) -> Result<Mesher<'static>> {
    let mut mesher = Mesher::new().with_cavities(arguments.hollow);
    let options: [(_, fn(_, _) -> _); 4] = [
        (arguments.tolerance, Mesher::with_tolerance),
        (arguments.thickness, Mesher::with_thickness),
        (arguments.size_mm, Mesher::with_size),
        (arguments.work_limit, Mesher::with_work_limit),
    ];
    for (value, with) in options {
        mesher = value.map_or(Ok(mesher), |value| with(mesher, value))?;
    }
    Ok(mesher)
}

/// Tells on standard error of whatever makes the file other than the whole surface, proven.
fn remark(mesh: &Mesh) {
    if mesh.has_rounded_constants() {
        tell_of_rounding("surface");
    }
    report_cuts(mesh.cuts());
    if mesh.vertices().is_empty() && mesh.doubts().is_empty() {
        tell(
            "note",
            "the surface has no point within its bounds, so the mesh is empty",
        );
    }
    for (unproven, advice) in [
        (
            Unproven::Topology,
            "the topology is not proven everywhere; a greater --work-limit may do it",
        ),
        (
            Unproven::Distance,
            "the distance is not proven everywhere; another --tolerance may do it",
        ),
        (
            Unproven::ThinParts,
            "this format has no lines or points, so the thin parts are left out; write .obj, .ply or .glb, or give a --thickness",
        ),
        (
            Unproven::Rounding,
            "parts may touch, for want of digits; .obj and .ply have more",
        ),
    ] {
        if mesh.doubts().iter().any(|doubt| doubt.unproven == unproven) {
            tell("warning", advice);
        }
    }
}

fn json(mesh: &Mesh) -> String {
    let doubt = |doubt: &Doubt| json!({"claim": doubt.unproven.to_string(), "min": doubt.min, "max": doubt.max});
    json_object([
        ("components", json!(mesh.components())),
        ("euler_characteristic", json!(mesh.euler_characteristic())),
        ("vertices", json!(mesh.vertices().len())),
        ("triangles", json!(mesh.triangles().len())),
        ("lines", json!(mesh.lines().len())),
        ("points", json!(mesh.points().len())),
        ("tolerance", json!(mesh.tolerance())),
        ("distance_bound", json!(mesh.distance_bound())),
        ("cavities", json!(mesh.cavities())),
        ("scale", json!(mesh.scale())),
        ("unproven", mesh.doubts().iter().map(doubt).collect()),
    ])
}

fn report(mesh: &Mesh, arguments: &Arguments) -> String {
    let mut lines = vec![
        format!("Components: {}", mesh.components()),
        format!("Euler characteristic: {}", mesh.euler_characteristic()),
        format!("Triangles: {}", mesh.triangles().len()),
    ];
    let thin = [
        ("Lines", mesh.lines().len()),
        ("Points", mesh.points().len()),
    ];
    lines.extend(
        thin.iter()
            .filter(|(_, count)| *count > 0)
            .map(|(name, count)| format!("{name}: {count}")),
    );
    let unit = if arguments.size_mm.is_some() {
        " mm"
    } else {
        ""
    };
    let has = |unproven| mesh.doubts().iter().any(|doubt| doubt.unproven == unproven);
    let is_isotopic = !has(Unproven::Topology) && !has(Unproven::Rounding);
    let but = if has(Unproven::ThinParts) {
        ", but for the thin parts"
    } else {
        ""
    };
    if let Some((thickness, cavities)) = arguments.thickness.zip(mesh.cavities()) {
        let fate = if arguments.hollow {
            "kept"
        } else {
            "filled; --hollow keeps them"
        };
        lines.push(format!(
            "Walls: about {}{unit} thick",
            rounded_up(thickness * mesh.scale())
        ));
        lines.extend((cavities > 0).then(|| format!("Sealed cavities: {cavities}, {fate}")));
    } else {
        let bound = mesh
            .distance_bound()
            .map(|bound| format!("{}{unit} both ways{but}", rounded_up(bound)));
        lines.push(if is_isotopic {
            format!("Topology: proven{but}")
        } else {
            "Topology: not proven".into()
        });
        lines.push(format!(
            "Distance bound: {}",
            bound.as_deref().unwrap_or("not proven")
        ));
    }
    if !mesh.doubts().is_empty() {
        lines.push(format!(
            "Places where something is not proven: {}",
            mesh.doubts().len()
        ));
        lines.extend(list(
            SHOWN,
            mesh.doubts()
                .iter()
                .map(|doubt| match doubt.min == doubt.max {
                    true => format!("{} at {}", doubt.unproven, point(&doubt.min)),
                    false => format!(
                        "{} from {} to {}",
                        doubt.unproven,
                        point(&doubt.min),
                        point(&doubt.max)
                    ),
                }),
        ));
    }
    lines.join("\n") + "\n"
}
