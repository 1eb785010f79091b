//! The real singular points of a surface, without its cell decomposition where all are nodes.
//!
//! | step | file |
//! |---|---|
//! | projective space as four boxes | `atlas` |
//! | subdivision, down to regular critical points | `search`, `taylor` |
//! | which of those are exactly on the surface | `node` |
//! | cusps, worse points and curves | `decomposition` |
//! | curves and points with no area, for pictures | `thin` |

mod atlas;
mod decomposition;
mod node;
mod search;
mod taylor;
#[cfg(test)]
mod tests;
mod thin;

use std::fmt;

pub(crate) use thin::{THIN_WORK, isolated_points};

use crate::algebra::{Allowance, Halt, Trivariate};
use crate::topology::union;
use crate::{Analyser, Error, Surface, Topology};
use atlas::Region;
use search::{Goal, Stop};

/// The work of the first attempt at subdivision. Each later one has this many times more, and the
/// decomposition has a turn in between, with that many times less.
const FIRST_WORK: usize = 1 << 30;
const GROWTH: usize = 16;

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
    /// Those of a surface, or of the union of several; bounds are ignored. If one is not a node, this
    /// takes as long as [`Topology::of`]. An [`Analyser`] can be cancelled.
    ///
    /// # Errors
    /// If the work is past a limit.
    pub fn of(surfaces: &(impl AsRef<[Surface]> + ?Sized)) -> Result<Self, Error> {
        Analyser::new().singularities(surfaces)
    }

    /// As [`Topology::singular_points`].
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

    /// As [`Topology::has_singular_curves`].
    pub fn has_curves(&self) -> bool {
        self.has_curves
    }

    /// As [`Topology::has_rounded_constants`].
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

/// The singular points in some region, by whichever way was the quicker.
pub(crate) enum Locus {
    /// With the number at infinity.
    Nodes(Vec<[f64; 3]>, usize),
    Cells(Box<Topology>),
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
        let has_rounded_constants = surfaces.iter().any(Surface::has_rounded_constants);
        Ok(match self.locus(f, None)? {
            Locus::Nodes(points, at_infinity) => Singularities {
                is_node: vec![true; points.len()],
                points,
                at_infinity,
                has_rounded_constants,
                has_curves: false,
            },
            Locus::Cells(topology) => Singularities {
                points: topology.singular_points().to_vec(),
                is_node: decomposition::are_nodes(
                    f,
                    &topology.exact_singular_points(),
                    self.watch,
                )?,
                at_infinity: decomposition::count_at_infinity(f, self)?,
                has_rounded_constants,
                has_curves: topology.has_singular_curves(),
            },
        })
    }

    /// The singular locus within a box, or everywhere. Neither way can tell how long it will take,
    /// so they take turns.
    pub(crate) fn locus(
        &self,
        f: &Trivariate,
        corners: Option<[glam::DVec3; 2]>,
    ) -> Result<Locus, Halt> {
        let region = corners.map_or(Region::Everywhere, Region::Within);
        let mut work = FIRST_WORK;
        loop {
            let allowances = [work, work / GROWTH].map(Allowance::new);
            let watches = [self.watch.within(&allowances[0]), self.watch];
            let is_only_way = match atlas::nodes(f, region, Goal::All, watches, self.progress) {
                Ok(nodes) => return Ok(Locus::Nodes(nodes.points, nodes.at_infinity)),
                Err(Stop::Degenerate) => true,
                Err(Stop::Halt(Halt::Exhausted)) => false,
                Err(Stop::Halt(halt)) => return Err(halt),
            };
            let watch = if is_only_way {
                self.watch
            } else {
                self.watch.within(&allowances[1])
            };
            match self.with_watch(watch).decompose(f) {
                Err(Halt::Exhausted | Halt::TooLarge(_)) if !is_only_way => {}
                outcome => return Ok(Locus::Cells(Box::new(outcome?))),
            }
            work = work.saturating_mul(GROWTH);
        }
    }
}
