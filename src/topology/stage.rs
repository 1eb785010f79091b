//! The stages of an analysis, for reports of progress.

use std::fmt;

/// What an analysis is busy with. The stages come in this order. A search for singular points
/// begins with the first two, and goes on to the others only if those do not settle it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Subdividing space, to isolate the critical points that may be singular.
    Subdivision,
    /// Deciding which of those are on the surface.
    Proof {
        /// How many have been decided.
        done: usize,
        /// How many there are, not counting mirror images.
        all: usize,
    },
    /// Projecting the surface along z.
    Silhouette,
    /// Analysing the plane curves, which most often takes the longest.
    Arrangement,
    /// Finding the cells over each vertex, edge and face, and which are singular.
    Lifting,
    /// Finding the boundary of each cell.
    Adjacency,
    /// Joining cells into components, and rounding their samples.
    Invariants,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Subdivision => "isolating the critical points",
            Self::Proof { done, all } => return write!(f, "proving nodes, {done} of {all} done"),
            Self::Silhouette => "projecting the silhouette",
            Self::Arrangement => "analysing the silhouette",
            Self::Lifting => "lifting the arrangement",
            Self::Adjacency => "connecting the cells",
            Self::Invariants => "collecting the invariants",
        })
    }
}
