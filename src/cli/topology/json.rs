//! The topology for programs.

use quadray::{Cell, Component, Topology};
use serde_json::{Value, json};

use crate::cli::analysis::json_object;

pub fn text(topology: &Topology, digits: Option<u32>) -> String {
    let arrangement = topology.arrangement();
    let cells = topology.cells().iter().map(|c| cell(c, digits));
    let fields = [
        ("rounded_constants", json!(topology.has_rounded_constants())),
        ("bounds_ignored", json!(topology.ignores_bounds())),
        (
            "arrangement",
            json!({
                "vertices": arrangement.vertices,
                "edges": arrangement.edges,
                "faces": arrangement.faces,
            }),
        ),
        ("components", json!(topology.components().len())),
        (
            "euler_characteristic",
            json!(topology.euler_characteristic()),
        ),
        ("singular_curves", json!(topology.has_singular_curves())),
        ("singular_points", json!(topology.singular_points())),
        (
            "component_details",
            topology.components().iter().map(component).collect(),
        ),
        ("cells", cells.collect()),
    ];
    json_object(fields)
}

fn component(component: &Component) -> Value {
    json!({
        "dimension": component.dimension,
        "euler_characteristic": component.euler_characteristic,
        "compact": component.is_compact,
        "smooth": component.is_smooth,
        "genus": component.genus(),
    })
}

fn cell(cell: &Cell, digits: Option<u32>) -> Value {
    let mut value = json!({
        "dimension": cell.dimension(),
        "sample": cell.sample(),
        "boundary": cell.boundary(),
        "component": cell.component(),
    });
    if let Some(places) = digits {
        value["decimal_sample"] = json!(cell.decimal_sample(places as usize));
    }
    value
}
