//! The exact topology of a surface, after Berberich, Kerber and Sagraloff, "Exact
//! geometric-topological analysis of algebraic surfaces".
//!
//! Project, lift, connect. The silhouette along z cuts the plane into an *arrangement*, over each
//! of whose vertices, edges and faces the surface is a fixed number of disjoint sheets. Those are
//! the cells, and their limits over neighbouring features are their boundaries.
//!
//! | step | file | in the paper |
//! |---|---|---|
//! | silhouette, walls and events | `projection` | section 3, without its overlays |
//! | curve analysis | `plane` | taken as given |
//! | arrangements | `partition` | section 3 |
//! | sheets, and cuts in vertical lines | `stack` | section 2, theorem 4.4 |
//! | adjacency | `limits`, `neighbourhood` | section 4 |
//! | all of these together | `complex` | |
//! | what is reported | `cell`, `component` | definition 4.7 |
//! | several polynomials at once, for meshes | `cylinders` | |
//! | drawing | `trace`, `svg` | |
//!
//! We add vertical components, the singular locus and the invariants. The refinement into simply
//! connected cells is the cylindrical one that the curve analysis leaves behind: it has more cells
//! than the paper's, and needs no further geometry.

mod analyser;
mod cell;
mod classes;
mod complex;
mod component;
mod cylinders;
mod limits;
mod neighbourhood;
mod partition;
mod plane;
mod projection;
mod stack;
mod stage;
mod svg;
#[cfg(test)]
mod tests;
mod trace;

use std::fmt;

pub use analyser::Analyser;
pub(crate) use analyser::union;
pub use cell::Cell;
pub(crate) use classes::Classes;
pub use component::Component;
pub(crate) use cylinders::{Cylinders, has_no_vertical_lines};
pub(crate) use plane::Patch;
pub use stage::Stage;
pub(crate) use trace::{Demand, Selection};

use crate::algebra::{Halt, Point};
use crate::{Error, Surface, threads};
use complex::Complex;

const X: usize = 0;
const Y: usize = 1;
const Z: usize = 2;

/// Maps in order. A thread is started for every few items.
fn on_all_cores<T: Sync, U: Send>(
    items: &[T],
    work: impl Fn(&T) -> Result<U, Halt> + Sync,
) -> Result<Vec<U>, Halt> {
    threads::map(items, items.len() / 4, work)
}

/// The size of the minimal (n,k)-arrangement: the coarsest division of the xy-plane on whose parts
/// the polynomial in z keeps its degree and its number of distinct complex roots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Arrangement {
    /// The number of points.
    pub vertices: usize,
    /// The number of curves. A closed one need have no vertex.
    pub edges: usize,
    /// The number of open regions.
    pub faces: usize,
}

/// A surface in all of space, cut into cells, and what follows from them. Nothing is estimated.
///
/// ```
/// use quadray::{Surface, Topology};
///
/// let torus = Surface::new("(x^2 + y^2 + z^2 + 3)^2 = 16 (x^2 + y^2)")?;
/// let topology = Topology::of(&torus)?;
/// assert_eq!(topology.components().len(), 1);
/// assert_eq!(topology.components()[0].genus(), Some(1));
/// # Ok::<(), quadray::Error>(())
/// ```
pub struct Topology {
    arrangement: Arrangement,
    cells: Vec<Cell>,
    components: Vec<Component>,
    singular_points: Vec<[f64; 3]>,
    has_rounded_constants: bool,
    ignores_bounds: bool,
    complex: Complex,
}

impl Topology {
    /// Analyses a surface, or the union of several; bounds are ignored. The time grows steeply with
    /// the degree, and an [`Analyser`] can be cancelled.
    ///
    /// # Errors
    /// If the work is past a limit.
    pub fn of(surfaces: &(impl AsRef<[Surface]> + ?Sized)) -> Result<Self, Error> {
        Analyser::new().analyse(surfaces)
    }

    /// The size of the minimal (n,k)-arrangement, in the coordinates as given.
    pub fn arrangement(&self) -> Arrangement {
        self.arrangement
    }

    /// Disjoint cells whose union is the surface, by ascending dimension.
    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    /// The connected components. A surface without real points has none.
    pub fn components(&self) -> &[Component] {
        &self.components
    }

    /// The Euler characteristic with compact support: a plane has 1, and a line -1.
    pub fn euler_characteristic(&self) -> i64 {
        self.components.iter().map(|c| c.euler_characteristic).sum()
    }

    /// The isolated points of the real singular locus, in lexicographic order, each coordinate
    /// right to an ulp. A special point of a singular curve is not among them.
    pub fn singular_points(&self) -> &[[f64; 3]] {
        &self.singular_points
    }

    pub(crate) fn exact_singular_points(&self) -> Vec<Point> {
        self.complex.singular_points()
    }

    /// A point of each piece of curve that borders on no patch.
    pub(crate) fn bare_curves(&self) -> Vec<Point> {
        self.complex.samples(1, |_| true)
    }

    pub(crate) fn has_endless_singular_curves(&self) -> bool {
        let mut strata = self.complex.strata.iter();
        strata.any(|stratum| stratum.is_singular && !stratum.is_bounded)
    }

    /// Whether the gradient vanishes along some real curve of the surface.
    pub fn has_singular_curves(&self) -> bool {
        let mut strata = self.complex.strata.iter();
        strata.any(|stratum| stratum.is_singular && stratum.dimension == 1)
    }

    /// Whether a constant such as `pi` was rounded. If so, all this is true of the rounded
    /// surface, whose singular points may well differ from those of the one that was meant.
    /// A rotation that fits no number field counts too, though it leaves the surface congruent.
    pub fn has_rounded_constants(&self) -> bool {
        self.has_rounded_constants
    }

    /// Whether some surface had bounds. All this is true of it uncut, in all of space.
    pub fn ignores_bounds(&self) -> bool {
        self.ignores_bounds
    }
}

impl fmt::Debug for Topology {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Topology"))
            .field("arrangement", &self.arrangement)
            .field("components", &self.components)
            .field("singular_points", &self.singular_points)
            .finish_non_exhaustive()
    }
}
