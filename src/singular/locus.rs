//! The singular points that are wanted, by subdivision or by the cell decomposition.
//!
//! Neither way can tell beforehand how long it will take, so they take turns with growing allowances.
//!
//! A picture wants a surface's *thin parts*: the curves and points that border on no area. The
//! polynomial keeps its sign round them, so they are singular and the Hessian there is not
//! indefinite. Subdivision rules that out with little work, even round a node and along a line where
//! two sheets cross.

use std::sync::Arc;

use glam::DVec3;

use super::atlas::{self, Isolated};
use super::degenerate::Stop;
use super::search::Goal;
use crate::algebra::{Allowance, Halt, Trivariate};
use crate::{Analyser, Topology, threads};

/// The first turns' work, when there is no limit: of subdivision, and of the decomposition.
const FIRST_WORK: [u64; 2] = [1 << 25, 1 << 23];
const GROWTH: u64 = 4;

/// The same for each round within a limit, in thousandths of it. Along a curve of cusps, subdivision
/// takes all that it is given, so its first turn is short.
const SHARES: [[u64; 2]; 4] = [[1, 10], [10, 10], [139, 30], [350, 450]];

/// What was found.
#[derive(Clone, Debug)]
pub(crate) enum Locus {
    Points(Arc<Isolated>),
    Cells(Arc<Topology>),
}

impl Locus {
    /// True only if it has no point short of infinity.
    pub(crate) fn is_empty(&self) -> bool {
        matches!(self, Self::Points(isolated) if isolated.points.is_empty())
    }
}

impl Analyser<'_> {
    /// The nodes within a box, and perhaps some just outside it, if subdivision shows that all the singular
    /// points there are isolated.
    pub(crate) fn nodes(
        &self,
        f: &Trivariate,
        corners: [DVec3; 2],
    ) -> Result<Option<Vec<[f64; 3]>>, Halt> {
        if f.degree() < 2 {
            return Ok(Some(Vec::new()));
        }
        match atlas::isolated_points(f, Some(corners), Goal::All, [self.watch; 2], self.progress) {
            Ok(Isolated {
                points, is_node, ..
            }) => {
                let nodes = points
                    .into_iter()
                    .zip(is_node)
                    .filter(|&(_, is_node)| is_node);
                Ok(Some(nodes.map(|(point, _)| point).collect()))
            }
            Err(Stop::Degenerate | Stop::Halt(Halt::Exhausted)) => Ok(None),
            Err(Stop::Halt(halt)) => Err(halt),
        }
    }

    /// The points of a goal within a box, or everywhere. [`Halt::Exhausted`] if that is more work than
    /// the limit. Such work stays on one thread, so that its count does not depend on a race.
    pub(crate) fn locus(
        &self,
        f: &Trivariate,
        corners: Option<[DVec3; 2]>,
        goal: Goal,
        limit: Option<u64>,
    ) -> Result<Locus, Halt> {
        if f.degree() < 2 {
            return Ok(Locus::Points(Arc::default()));
        }
        let take_turns = || self.take_turns(f, corners, goal, limit);
        match limit {
            Some(_) => threads::alone(take_turns),
            None => take_turns(),
        }
    }

    fn take_turns(
        &self,
        f: &Trivariate,
        corners: Option<[DVec3; 2]>,
        goal: Goal,
        limit: Option<u64>,
    ) -> Result<Locus, Halt> {
        let grown = |works: &[u64; 2]| Some(works.map(|work| work.saturating_mul(GROWTH)));
        let rounds = std::iter::successors(Some(FIRST_WORK), grown).enumerate();
        let mut rounds = rounds.map_while(|(round, works)| match limit {
            Some(limit) => Some(SHARES.get(round)?.map(|share| limit / 1000 * share)),
            None => Some(works),
        });
        while let Some(works) = rounds.next() {
            let allowances = works.map(Allowance::new);
            let [searching, decomposing] = allowances.each_ref().map(|a| self.watch.within(a));
            let proving = if limit.is_some() {
                searching
            } else {
                self.watch
            };
            match atlas::isolated_points(f, corners, goal, [searching, proving], self.progress) {
                Ok(isolated) => return Ok(Locus::Points(Arc::new(isolated))),
                Err(Stop::Halt(Halt::Exhausted)) => {}
                Err(Stop::Halt(halt)) => return Err(halt),
                Err(Stop::Degenerate) => {
                    // The decomposition has all that is left.
                    let left = limit.map(|_| works[1] + rounds.flatten().sum::<u64>());
                    let allowance = Allowance::new(left.unwrap_or(u64::MAX));
                    let topology = self
                        .with_watch(self.watch.within(&allowance))
                        .decompose(f)?;
                    return Ok(Locus::Cells(Arc::new(topology)));
                }
            }
            match self.with_watch(decomposing).decompose(f) {
                Err(Halt::Exhausted | Halt::TooLarge(_)) => {}
                outcome => return Ok(Locus::Cells(Arc::new(outcome?))),
            }
        }
        Err(Halt::Exhausted)
    }
}
