//! The topology for people.

use quadray::{Component, Topology};

/// The most members of a list that are shown.
const SHOWN: usize = 12;

const ROUNDED: &str = "\
A constant was rounded to the nearest f64. This describes the rounded surface, whose singular
points may differ from those of the surface that was meant.
";

pub fn text(topology: &Topology, surfaces: usize) -> String {
    let mut lines = Vec::new();
    if topology.has_rounded_constants() {
        lines.push(ROUNDED.into());
    }
    if topology.ignores_bounds() {
        lines.push(
            "The bounds are ignored: this describes the uncut surface, in all of space.\n".into(),
        );
    }
    if surfaces > 1 {
        lines.push(format!(
            "This describes the union of {surfaces} surfaces.\n"
        ));
    }
    lines.push(match topology.components().len() {
        0 => "Components: 0 (the surface has no real points)".into(),
        count => format!("Components: {count}"),
    });
    lines.extend(list(topology.components(), component));
    let euler = topology.euler_characteristic();
    lines.push(format!("Euler characteristic: {euler}"));

    let points = topology.singular_points();
    lines.push(format!("Isolated singular points: {}", points.len()));
    lines.extend(list(points, |point| {
        format!("({})", point.map(short).join(", "))
    }));
    let curves = if topology.has_singular_curves() {
        "yes"
    } else {
        "none"
    };
    lines.push(format!("Singular curves: {curves}"));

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

fn list<T>(members: &[T], describe: impl Fn(&T) -> String) -> Vec<String> {
    let shown = members.iter().take(SHOWN);
    let mut lines: Vec<_> = shown
        .map(|member| format!("  {}", describe(member)))
        .collect();
    if members.len() > SHOWN {
        let rest = members.len() - SHOWN;
        lines.push(format!("  and {rest} more, which --json lists"));
    }
    lines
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

/// To ten significant digits.
fn short(x: f64) -> String {
    let rounded: f64 = format!("{x:.9e}").parse().expect("a number was written");
    format!("{rounded:?}").trim_end_matches(".0").into()
}
