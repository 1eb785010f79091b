//! The stages of meshing, for reports of progress.

use std::fmt;

use crate::Stage;

/// What a mesher is busy with. A stage may come more than once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MeshStage {
    /// Finding the exact topology, or the nodes.
    Analysis(Stage),
    /// Triangulating the cells of the exact decomposition.
    Sweep,
    /// Subdividing space, until the surface is simple in each part.
    Subdivision,
    /// Making the triangles fewer and better.
    Remeshing {
        /// How many there are by now.
        vertices: usize,
    },
    /// Proving the distance between the mesh and the surface.
    Distance,
    /// Making the solid.
    Thickening,
}

impl fmt::Display for MeshStage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Analysis(stage) => return stage.fmt(f),
            Self::Sweep => "triangulating the cells",
            Self::Subdivision => "subdividing space",
            Self::Remeshing { vertices } => return write!(f, "remeshing, at {vertices} vertices"),
            Self::Distance => "proving the distance",
            Self::Thickening => "thickening",
        })
    }
}
