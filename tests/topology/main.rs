//! The topology of surfaces, through the library's public API.

mod api;
mod known;
mod properties;
mod random;
mod singular;

use quadray::{Analyser, Surface, Topology};

fn analyse(formula: &str) -> Topology {
    Topology::of(&Surface::new(formula).unwrap()).unwrap()
}

fn refine(formula: &str) -> Topology {
    let analyser = Analyser::new().with_simply_connected_cells(true);
    analyser.analyse(&Surface::new(formula).unwrap()).unwrap()
}

/// The components, the Euler characteristic, the singular points, and whether a curve is singular.
fn invariants(topology: &Topology) -> (usize, i64, usize, bool) {
    (
        topology.components().len(),
        topology.euler_characteristic(),
        topology.singular_points().len(),
        topology.has_singular_curves(),
    )
}
