//! A surface's topology and its singular points, for people.

use crate::{Component, Scene, Singularities, Surface, Topology};

/// What a report begins with, if it is so.
const ROUNDED: &str = "\
A constant was rounded to the nearest f64, or an angle by less. This describes the rounded surface,
whose singular points may differ from those of the surface that was meant.
";

/// It lists up to `shown` points.
pub fn singularities(found: &Singularities, scene: &Scene, shown: usize) -> String {
    let mut lines = caveats(scene, found.has_rounded_constants());
    lines.push(format!(
        "Isolated singular points: {}",
        found.points().len()
    ));
    let points = found.points().iter().zip(found.is_node());
    lines.extend(list(
        shown,
        points.map(|(place, &is_node)| point(place) + if is_node { "" } else { ", not a node" }),
    ));
    lines.push(format!("Nodes among them: {}", found.nodes()));
    lines.push(format!("At infinity: {}", found.at_infinity()));
    lines.push(curves(found.has_curves()));
    lines.join("\n") + "\n"
}

/// It lists up to `shown` components, and as many points.
pub fn topology(topology: &Topology, scene: &Scene, shown: usize) -> String {
    let mut lines = caveats(scene, topology.has_rounded_constants());
    lines.push(match topology.components().len() {
        0 => "Components: 0 (the surface has no real points)".into(),
        count => format!("Components: {count}"),
    });
    lines.extend(list(shown, topology.components().iter().map(component)));
    let euler = topology.euler_characteristic();
    lines.push(format!("Euler characteristic: {euler}"));

    let points = topology.singular_points();
    lines.push(format!("Isolated singular points: {}", points.len()));
    lines.extend(list(shown, points.iter().map(point)));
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

/// The first few of a list, a line each.
pub fn list(shown: usize, members: impl ExactSizeIterator<Item = String>) -> Vec<String> {
    let rest = members.len().saturating_sub(shown);
    let more = (rest > 0).then(|| format!("and {rest} more, which --json lists"));
    let lines = members.take(shown).chain(more);
    lines.map(|line| format!("  {line}")).collect()
}

/// To ten significant digits.
pub fn point(point: &[f64; 3]) -> String {
    let short = |x: f64| {
        let rounded: f64 = format!("{x:.9e}").parse().expect("a number was written");
        format!("{rounded:?}").trim_end_matches(".0").to_owned()
    };
    format!("({})", point.map(short).join(", "))
}

fn curves(has_any: bool) -> String {
    format!("Singular curves: {}", if has_any { "yes" } else { "none" })
}

/// What a report is of, if that is not just the one surface as it was written.
fn caveats(scene: &Scene, has_rounded_constants: bool) -> Vec<String> {
    let (surfaces, mut lines) = (scene.surfaces(), Vec::new());
    if has_rounded_constants {
        lines.push(ROUNDED.into());
    }
    if surfaces.iter().any(|surface| surface.bounds().is_some()) {
        let uncut = "The bounds are ignored: this describes the uncut surface, in all of space.\n";
        lines.push(uncut.into());
    }
    if surfaces.iter().any(Surface::is_cut) {
        lines.push(
            "The conditions are ignored: this describes all the zeros of the polynomial.\n".into(),
        );
    }
    if surfaces.is_empty() {
        lines.push("The scene has only curves, which are left out.\n".into());
    }
    if surfaces.len() > 1 {
        let count = surfaces.len();
        lines.push(format!("This describes the union of {count} surfaces.\n"));
    }
    lines
}

/// To three digits, and no less than it is.
pub fn rounded_up(length: f64) -> f64 {
    let short = |length: f64| {
        format!("{length:.2e}")
            .parse::<f64>()
            .expect("a number was written")
    };
    let unit = 10f64.powf(length.log10().floor() - 2.0);
    Some(short(length))
        .filter(|&short| short >= length)
        .unwrap_or_else(|| short(length + unit / 2.0))
}
