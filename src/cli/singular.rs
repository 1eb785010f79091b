//! `quadray singular`: a surface's real singular points.

use std::time::Instant;

use quadray::{Analyser, Scene, Singularities};
use serde_json::json;

use super::analysis::{Announce, Patience, caveats, curves, json_object, list, point};
use super::failure::Result;
use super::output;
use super::source::Source;

#[derive(clap::Args)]
#[command(mut_arg("radius", |radius| radius.hide(true)))]
pub struct Arguments {
    #[command(flatten)]
    source: Source,

    /// Write every point, as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    patience: Patience,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let start = Instant::now();
    let scene = arguments.source.load()?;
    let surfaces = scene.surfaces().to_vec();
    let found = arguments
        .patience
        .wait_for(start, move |announce: &Announce| {
            let progress = |stage: quadray::Stage| announce(stage.to_string());
            Ok(Analyser::new()
                .with_progress(&progress)
                .singularities(&surfaces)?)
        })?;
    output::print(&match arguments.json {
        true => json(&found),
        false => report(&found, &scene),
    })
}

fn json(found: &Singularities) -> String {
    json_object([
        ("rounded_constants", json!(found.has_rounded_constants())),
        ("nodes", json!(found.nodes())),
        ("at_infinity", json!(found.at_infinity())),
        ("singular_curves", json!(found.has_curves())),
        ("singular_points", json!(found.points())),
        ("is_node", json!(found.is_node())),
    ])
}

fn report(found: &Singularities, scene: &Scene) -> String {
    let mut lines = caveats(scene, found.has_rounded_constants());
    lines.push(format!(
        "Isolated singular points: {}",
        found.points().len()
    ));
    let points = found.points().iter().zip(found.is_node());
    lines.extend(list(points.map(|(place, &is_node)| {
        point(place) + if is_node { "" } else { ", not a node" }
    })));
    lines.push(format!("Nodes among them: {}", found.nodes()));
    lines.push(format!("At infinity: {}", found.at_infinity()));
    lines.push(curves(found.has_curves()));
    lines.join("\n") + "\n"
}
