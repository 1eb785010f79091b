//! The quick way to a surface's thin parts: its curves and points that border on no area.
//!
//! The polynomial keeps its sign round such a point, so the point is singular and the Hessian there
//! is not indefinite. Subdivision rules that out with little work, even round nodes and along lines
//! where two sheets cross. All that it can find itself is a lone node.

use glam::DVec3;

use super::atlas::{Region, nodes};
use super::search::{Goal, Stop};
use crate::algebra::{Allowance, Halt, Trivariate, Watch};

/// The work that a picture gives to its thin parts: half to this way, and the rest to the cell
/// decomposition.
pub(crate) const THIN_WORK: usize = 2_000_000_000;

/// The thin parts within a box, or everywhere, if they are quickly proven to be only these points.
pub(crate) fn isolated_points(
    f: &Trivariate,
    corners: Option<[DVec3; 2]>,
    watch: Watch,
) -> Result<Option<Vec<[f64; 3]>>, Halt> {
    let region = corners.map_or(Region::Everywhere, Region::Within);
    let allowance = Allowance::new(THIN_WORK / 2);
    match nodes(
        f,
        region,
        Goal::Extrema,
        [watch.within(&allowance); 2],
        &|_| {},
    ) {
        Ok(nodes) => Ok(Some(nodes.points)),
        Err(Stop::Halt(Halt::Cancelled)) => Err(Halt::Cancelled),
        Err(_) => Ok(None),
    }
}
