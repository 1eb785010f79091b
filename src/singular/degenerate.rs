//! The singular points that are not nodes, round which subdivision alone would never end.
//!
//! Newton's method finds one's digits, from which its exact coordinates are guessed. Exact arithmetic
//! then proves that it is singular, and that a cube about it holds no other.

use glam::DVec3;

use super::approach::approach;
use super::isolation::isolating_scale;
use super::node::{Derivatives, RECOGNISED_BITS, around};
use super::taylor::Cell;
use crate::algebra::{Constant, Dyadic, Germ, Halt, Trivariate, Watch, doubling, exact};
use crate::float::power_of_two;

/// Why a search ended without an answer.
pub(super) enum Stop {
    /// Some point is not isolated, or is too hard to prove so.
    Degenerate,
    Halt(Halt),
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Self {
        Self::Halt(halt)
    }
}

/// The bits to which a point is first found.
const FIRST_BITS: usize = 64;

/// The most work for one point, after which the decomposition is the better hope.
const MOST_WORK: u64 = 1 << 31;

/// A singular point that is not a node.
#[derive(Clone)]
pub(super) struct Degenerate {
    pub point: [Constant; 3],
    /// Its centre is the point, rounded. Twice as wide about the point itself, it would hold no other.
    pub cell: Cell,
}

/// A polynomial in a frame where the box that is searched reaches to 1.
pub(super) struct Finder {
    derivatives: Derivatives,
    size: DVec3,
}

impl Finder {
    /// Each side of `size` is a power of two.
    pub fn new(f: &Trivariate, size: DVec3) -> Self {
        let derivatives = Derivatives::new(f.substitute([0.0; 3], size.into()));
        Self { derivatives, size }
    }

    /// The point to which Newton's method leads from a cell, unless that is none, or is among these.
    /// It gives up if there seems to be one that it cannot prove, or a whole curve of them.
    pub fn find(
        &self,
        cell: Cell,
        known: &[Degenerate],
        watch: Watch,
    ) -> Result<Option<Degenerate>, Stop> {
        // Off any mirror or diagonal that the cell's centre may be on.
        let starts = [[0.31, -0.47, 0.73], [-0.59, 0.83, -0.37]].map(|place| {
            let start = (cell.centre + cell.half * DVec3::from(place)) / self.size;
            start.to_array().map(Dyadic::from_f64)
        });
        let Some(point) = approach(&self.derivatives, &starts[0], FIRST_BITS, watch)? else {
            return Ok(None);
        };
        let place = self.rounded(&point);
        let is_known = |other: &Degenerate| other.cell.holds(place, DVec3::ZERO);
        if known.iter().any(is_known)
            || !self
                .derivatives
                .may_be_degenerate(&around(&point, FIRST_BITS))
        {
            return Ok(None);
        }
        let half = self.size * power_of_two(-(FIRST_BITS as i32) / 2);
        let is_same = |other: [Dyadic; 3]| {
            Cell {
                centre: place,
                half,
            }
            .holds(self.rounded(&other), DVec3::ZERO)
        };
        let is_alone =
            approach(&self.derivatives, &starts[1], FIRST_BITS, watch)?.is_none_or(is_same);
        is_alone.then_some(()).ok_or(Stop::Degenerate)?;
        let proven = watch.at_most(MOST_WORK, |watch| self.prove(point, watch))?;
        proven.flatten().map(Some).ok_or(Stop::Degenerate)
    }

    fn rounded(&self, point: &[Dyadic; 3]) -> DVec3 {
        DVec3::from(point.each_ref().map(Dyadic::nearest)) * self.size
    }

    fn prove(&self, mut point: [Dyadic; 3], watch: Watch) -> Result<Option<Degenerate>, Halt> {
        for bits in doubling(2 * FIRST_BITS).take_while(|&bits| bits <= RECOGNISED_BITS) {
            let Some(nearer) = approach(&self.derivatives, &point, bits, watch)? else {
                break;
            };
            point = nearer;
            let germ = Germ::guess(&self.derivatives.polynomial, &around(&point, bits), watch)?;
            if let Some(germ) = germ.filter(Germ::is_singular) {
                let point = [0, 1, 2].map(|a| &germ.point[a] * &exact(self.size[a]).into());
                let centre = DVec3::from(point.each_ref().map(Constant::nearest));
                let scale = isolating_scale(&germ.polynomial, watch)?;
                let half = scale.map(|scale| self.size * power_of_two(scale as i32 - 1));
                let is_near = centre.abs().cmple(2.0 * self.size).all();
                let cell = half.filter(|_| is_near).map(|half| Cell { centre, half });
                return Ok(cell.map(|cell| Degenerate { point, cell }));
            }
        }
        Ok(None)
    }
}
