//! The real singular points of a surface, without its cell decomposition where they are isolated.
//!
//! | step | file |
//! |---|---|
//! | projective space as four boxes | `atlas` |
//! | subdivision, down to regular critical points | `search`, `taylor` |
//! | which of those are exactly on the surface | `node` |
//! | cusps and worse, exactly, and a cube that each is alone in | `degenerate`, `approach`, `isolation` |
//! | with curves: what the decomposition does not tell | `hessian`, `infinity` |
//! | the choice between the two ways; thin parts | `locus` |

mod approach;
mod atlas;
mod degenerate;
mod hessian;
mod infinity;
mod isolation;
mod locus;
mod node;
mod search;
mod taylor;
#[cfg(test)]
mod tests;

use std::fmt;

pub(crate) use locus::Locus;
pub(crate) use search::Goal;

use crate::topology::union;
use crate::{Analyser, Error, Surface};

/// Where a surface's gradient vanishes, in all of real space and at infinity. Nothing is estimated.
///
/// ```
/// use quadray::{Singularities, Surface};
///
/// let cayley = Surface::new("2x^2 + y^2 + z^2 + 2sqrt(2) xyz = 1")?;
/// let singularities = Singularities::of(&cayley)?;
/// assert_eq!((singularities.points().len(), singularities.nodes()), (4, 4));
/// # Ok::<(), quadray::Error>(())
/// ```
pub struct Singularities {
    points: Vec<[f64; 3]>,
    is_node: Vec<bool>,
    at_infinity: usize,
    has_rounded_constants: bool,
    has_curves: bool,
}

impl Singularities {
    /// Those of a surface, or of the union of several; bounds are ignored. If they are not isolated, this
    /// takes as long as [`Topology::of`](crate::Topology::of). An [`Analyser`] can be cancelled.
    ///
    /// # Errors
    /// If the work is past a limit.
    pub fn of(surfaces: &(impl AsRef<[Surface]> + ?Sized)) -> Result<Self, Error> {
        Analyser::new().singularities(surfaces)
    }

    /// As [`Topology::singular_points`](crate::Topology::singular_points).
    pub fn points(&self) -> &[[f64; 3]] {
        &self.points
    }

    /// For each of the points, whether it is an ordinary double point: one where the Hessian is
    /// regular. The apex of a cone is one, and so is the lone point of `x^2 + y^2 + z^2`.
    pub fn is_node(&self) -> &[bool] {
        &self.is_node
    }

    /// How many of the points are nodes.
    pub fn nodes(&self) -> usize {
        self.is_node.iter().filter(|&&is_node| is_node).count()
    }

    /// The number of isolated real singular points of the projective closure that are at infinity.
    pub fn at_infinity(&self) -> usize {
        self.at_infinity
    }

    /// As [`Topology::has_singular_curves`](crate::Topology::has_singular_curves).
    pub fn has_curves(&self) -> bool {
        self.has_curves
    }

    /// As [`Topology::has_rounded_constants`](crate::Topology::has_rounded_constants).
    pub fn has_rounded_constants(&self) -> bool {
        self.has_rounded_constants
    }
}

impl fmt::Debug for Singularities {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Singularities"))
            .field("points", &self.points)
            .field("nodes", &self.nodes())
            .field("at_infinity", &self.at_infinity)
            .field("has_curves", &self.has_curves())
            .finish_non_exhaustive()
    }
}

impl Analyser<'_> {
    /// Finds the singular points of a surface, or of the union of several: bounds are ignored.
    ///
    /// # Errors
    /// As [`Analyser::analyse`].
    pub fn singularities(
        &self,
        surfaces: &(impl AsRef<[Surface]> + ?Sized),
    ) -> Result<Singularities, Error> {
        let surfaces = surfaces.as_ref();
        let f = &union(surfaces, self.watch)?;
        let has_rounded_constants = surfaces.iter().any(Surface::has_rounded_polynomial);
        Ok(match self.locus(f, None, Goal::All, None)? {
            Locus::Points(isolated) => Singularities {
                points: isolated.points.clone(),
                is_node: isolated.is_node.clone(),
                at_infinity: isolated.at_infinity,
                has_rounded_constants,
                has_curves: false,
            },
            Locus::Cells(topology) => Singularities {
                points: topology.singular_points().to_vec(),
                is_node: hessian::are_nodes(f, &topology.exact_singular_points(), self.watch)?,
                at_infinity: infinity::count(f, &topology, self)?,
                has_rounded_constants,
                has_curves: topology.has_singular_curves(),
            },
        })
    }
}
