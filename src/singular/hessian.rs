//! Which of the singular points of a cell decomposition are nodes.

use super::node::{Derivatives, is_below};
use crate::algebra::{Allowance, Eliminator, Halt, Point, Polynomial, Trivariate, Watch, doubling};
use crate::threads;

/// The work that elimination is given, before the gap takes over.
const QUICK_WORK: u64 = 1 << 30;

/// Whether the Hessian is regular, at each of some singular points.
pub(super) fn are_nodes(f: &Trivariate, points: &[Point], watch: Watch) -> Result<Vec<bool>, Halt> {
    if points.is_empty() {
        return Ok(Vec::new());
    }
    let derivatives = Derivatives::new(f.clone());
    let determinant = Polynomial::from(derivatives.hessian_determinant());
    let (gap, allowance) = (derivatives.gap(&determinant), Allowance::new(QUICK_WORK));
    let eliminator = Eliminator::new(watch.within(&allowance));
    threads::map(points, points.len() / 2, |point| {
        match point.is_zero_of(&determinant, &eliminator) {
            Err(Halt::Exhausted | Halt::TooLarge(_)) => {}
            outcome => return outcome.map(|is_zero| !is_zero),
        }
        // If the point were regular, the determinant would keep its gap from zero.
        for bits in doubling(256) {
            watch.check()?;
            let value = determinant.value_within(&point.enclosure(bits), bits);
            if value.sign().is_some() || is_below(&value, gap) {
                return Ok(!is_below(&value, gap));
            }
        }
        unreachable!("the precisions never run out")
    })
}
