//! Meshes, through the library's public API.

mod judge;
mod models;
#[path = "../topology/random.rs"]
#[expect(dead_code, reason = "only its surfaces are wanted here")]
mod random;
mod solids;
mod surfaces;

use quadray::{Mesh, Mesher, Surface};

/// A mesh of which all is proven, and which the judges find embedded and near the surface.
#[track_caller]
fn proven(surface: &Surface, tolerance: f64) -> Mesh {
    let mesher = Mesher::new().with_tolerance(tolerance).unwrap();
    let mesh = mesher.mesh(&surface.clone().into()).unwrap();
    assert_eq!(
        (mesh.doubts(), mesh.distance_bound()),
        (&[][..], Some(tolerance))
    );
    judge::assert_embedded(&mesh);
    judge::assert_holds_the_hits(&mesh, surface);
    mesh
}

fn invariants(mesh: &Mesh) -> (usize, i64) {
    (mesh.components(), mesh.euler_characteristic())
}
