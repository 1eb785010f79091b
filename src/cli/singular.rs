//! `quadray singular`: a surface's real singular points.

use std::time::Instant;

use quadray::frontend::report;
use quadray::{Analyser, Singularities};
use serde_json::json;

use super::analysis::{Announce, Patience, SHOWN, hide_cuts, json_object};
use super::failure::Result;
use super::output;
use super::source::Source;

#[derive(clap::Args)]
#[command(mut_args = hide_cuts)]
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
        false => report::singularities(&found, &scene, SHOWN),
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
