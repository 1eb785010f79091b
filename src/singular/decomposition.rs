//! Singular points that are not nodes, and singular curves, from the cell decomposition.

use dashu_ratio::RBig;

use super::atlas::{Region, dehomogenised, nodes};
use super::node::{Derivatives, is_below};
use super::search::{Goal, Stop};
use crate::algebra::{Allowance, Eliminator, Halt, Point, Polynomial, Trivariate, Watch, doubling};
use crate::topology::Analyser;

/// The work that a quick way is given, before the sure one takes over.
const QUICK_WORK: usize = 1 << 26;

/// Whether the Hessian is regular, at each of some singular points.
pub(super) fn are_nodes(f: &Trivariate, points: &[Point], watch: Watch) -> Result<Vec<bool>, Halt> {
    if points.is_empty() {
        return Ok(Vec::new());
    }
    let derivatives = Derivatives::new(f.clone());
    let determinant = Polynomial::from(derivatives.hessian_determinant());
    let (gap, allowance) = (derivatives.gap(&determinant), Allowance::new(QUICK_WORK));
    let eliminator = Eliminator::new(watch.within(&allowance));
    crate::threads::map(points, points.len() / 2, |point| {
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

/// The number of isolated real singular points at infinity.
pub(super) fn count_at_infinity(f: &Trivariate, analyser: &Analyser) -> Result<usize, Halt> {
    let allowance = Allowance::new(QUICK_WORK);
    let watches = [analyser.watch.within(&allowance), analyser.watch];
    match nodes(f, Region::AtInfinity, Goal::All, watches, &|_| {}) {
        Ok(nodes) => return Ok(nodes.at_infinity),
        Err(Stop::Halt(Halt::Cancelled)) => return Err(Halt::Cancelled),
        Err(_) => {}
    }
    // The plane at infinity is an affine plane, a line and a point. Each is where the first one, two
    // or three variables of a chart are 0.
    let (mut count, eliminator) = (0, Eliminator::new(analyser.watch));
    for (axes, zeros) in [[3, 1, 2], [3, 0, 2], [3, 0, 1]].into_iter().zip(1..) {
        let chart = dehomogenised(f, axes);
        if !may_be_singular(&chart, zeros, analyser.watch)? {
            continue;
        }
        let variable = |axis| [0, 1, 2].map(|other| usize::from(other == axis));
        let variable = |axis| Trivariate::from_rational_terms([(variable(axis), RBig::ONE)]).into();
        for point in analyser.decompose(&chart)?.exact_singular_points() {
            let is_zero = |axis| point.is_zero_of(&variable(axis), &eliminator);
            let tests: Result<Vec<_>, _> = (0..zeros).map(is_zero).collect();
            count += usize::from(!tests?.contains(&false));
        }
    }
    Ok(count)
}

/// False only if no singular point has 0 for its first `zeros` coordinates.
fn may_be_singular(f: &Trivariate, zeros: usize, watch: Watch) -> Result<bool, Halt> {
    let restricted = |p: Trivariate| {
        let terms = p
            .terms()
            .filter(|(e, _)| e[..zeros].iter().all(|&power| power == 0));
        Trivariate::from_terms(terms.map(|([_, j, k], c)| ([k, j, 0], c.clone())))
    };
    let equations = (0..3).map(|axis| f.derivative(axis)).chain([f.clone()]);
    let mut equations = equations.map(restricted).filter(|p| !p.is_zero());
    if zeros == 1 {
        return Ok(equations.all(|p| p.degree() > 0));
    }
    let Some(first) = equations.next() else {
        return Ok(true);
    };
    let common = equations.try_fold(first, |common, p| common.gcd(&p, watch))?;
    Ok(common.to_univariate().real_roots().next().is_some())
}
