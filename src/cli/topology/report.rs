//! The topology for people.

use quadray::{Component, Scene, Topology};

use crate::cli::analysis::{caveats, curves, list, point};

pub fn text(topology: &Topology, scene: &Scene) -> String {
    let mut lines = caveats(scene, topology.has_rounded_constants());
    lines.push(match topology.components().len() {
        0 => "Components: 0 (the surface has no real points)".into(),
        count => format!("Components: {count}"),
    });
    lines.extend(list(topology.components().iter().map(component)));
    let euler = topology.euler_characteristic();
    lines.push(format!("Euler characteristic: {euler}"));

    let points = topology.singular_points();
    lines.push(format!("Isolated singular points: {}", points.len()));
    lines.extend(list(points.iter().map(point)));
    lines.push(curves(topology.has_singular_curves()));

    let arrangement = topology.arrangement();
    lines.push(format!(
        "Arrangement: {}, {}, {}",
        counted(arrangement.vertices, "vertex", "vertices"),
        counted(arrangement.edges, "edge", "edges"),
        counted(arrangement.faces, "face", "faces"),
    ));
    let cells = topology.cells();
    let of_dimension = |dimension| cells.iter().filter(|c| c.dimension() == dimension).count();
    lines.push(format!(
        "Cells: {} ({}, {}, {})",
        cells.len(),
        counted(of_dimension(0), "point", "points"),
        counted(of_dimension(1), "curve", "curves"),
        counted(of_dimension(2), "patch", "patches"),
    ));
    lines.join("\n") + "\n"
}

fn component(component: &Component) -> String {
    let extent = if component.is_compact {
        "compact"
    } else {
        "unbounded"
    };
    let kind = match (component.dimension, component.is_smooth) {
        (0, _) => return "a point".into(),
        (1, _) => "curve",
        (_, true) => "smooth surface",
        (_, false) => "singular surface",
    };
    let genus = component.genus().map(|genus| format!(" of genus {genus}"));
    let (genus, euler) = (genus.unwrap_or_default(), component.euler_characteristic);
    format!("{extent} {kind}{genus}, Euler characteristic {euler}")
}

fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
