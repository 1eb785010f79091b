//! The isolated real singular points at infinity, when they may not be nodes.
//!
//! In the plane at infinity they are the isolated real zeros of a few polynomials in two variables.
//! Such a zero is isolated in space too, unless a singular curve of the surface runs out to it.

use dashu_int::IBig;

use super::atlas::dehomogenised;
use crate::algebra::{Coefficient, Eliminator, Fibre, Halt, Point, Polynomial, Trivariate};
use crate::{Analyser, Topology};

/// The plane at infinity is an affine plane, a line and a point. Each is where the first none, one or
/// two variables of a chart are 0, as well as the last.
const CHARTS: [[usize; 3]; 3] = [[1, 2, 3], [0, 2, 3], [0, 1, 3]];

pub(super) fn count(
    f: &Trivariate,
    topology: &Topology,
    analyser: &Analyser,
) -> Result<usize, Halt> {
    let (mut count, eliminator) = (0, &Eliminator::new(analyser.watch));
    for (zeros, axes) in CHARTS.into_iter().enumerate() {
        let chart = dehomogenised(f, axes);
        let equations = (0..3)
            .map(|axis| chart.derivative(axis))
            .chain([chart.clone()]);
        let mut equations = Vec::from_iter(equations.map(|p| p.coefficients(2).swap_remove(0)));
        equations.retain(|p| !p.is_zero());
        let mut own = on_axes(
            isolated_zeros(equations, analyser, eliminator)?,
            zeros,
            eliminator,
        )?;
        if own > 0 && topology.has_endless_singular_curves() {
            // With the last variable first, the plane at infinity is one event.
            let chart = dehomogenised(f, [axes[2], axes[0], axes[1]]);
            let points = analyser.decompose(&chart)?.exact_singular_points();
            own = on_axes(points, zeros + 1, eliminator)?;
        }
        count += own;
    }
    Ok(count)
}

/// How many of the points have 0 for their first few coordinates.
fn on_axes(mut points: Vec<Point>, zeros: usize, eliminator: &Eliminator) -> Result<usize, Halt> {
    for axis in 0..zeros {
        let exponents = [0, 1, 2].map(|other| usize::from(other == axis));
        let variable = Trivariate::sum([(exponents, Coefficient::ONE)]).into();
        points = keep(points, |point| point.is_zero_of(&variable, eliminator))?;
    }
    Ok(points.len())
}

/// The isolated points of the common real zeros of some polynomials in x and y, none of them zero.
fn isolated_zeros(
    equations: Vec<Trivariate>,
    analyser: &Analyser,
    eliminator: &Eliminator,
) -> Result<Vec<Point>, Halt> {
    let (watch, Some(first)) = (analyser.watch, equations.first()) else {
        return Ok(Vec::new());
    };
    let curve = (equations.iter()).try_fold(first.clone(), |common, p| common.gcd(p, watch))?;
    let rest = equations
        .iter()
        .map(|p| p.cofactor(&curve, watch).map(Polynomial::from));
    let mut points = common_zeros(&rest.collect::<Result<Vec<_>, _>>()?, eliminator)?;
    if curve.degree() > 0 {
        let curve = Polynomial::from(curve.square_free_part());
        points = keep(points, |point| Ok(!point.is_zero_of(&curve, eliminator)?))?;
        // Over the curve's isolated points, its cylinder has bare lines.
        let lines = analyser.decompose(&curve)?.bare_curves();
        points.extend(lines.iter().map(|point| point.base().clone()));
    }
    Ok(points)
}

/// The common real zeros of polynomials in x and y that have no common factor.
fn common_zeros(equations: &[Polynomial], eliminator: &Eliminator) -> Result<Vec<Point>, Halt> {
    if equations.iter().any(|p| p.degree() == 0) {
        return Ok(Vec::new());
    }
    // All but finitely many such sums are coprime to the first.
    let (first, mut weight) = (&equations[0], IBig::ONE);
    let second = loop {
        let terms = equations[1..].iter().zip(0..).flat_map(|(p, power)| {
            let factor = weight.pow(power);
            p.terms().map(move |(e, c)| (e, c * &factor))
        });
        let sum = Trivariate::from_terms(terms);
        if !sum.is_zero() && sum.gcd(first, eliminator.watch)?.degree() == 0 {
            break Polynomial::from(sum);
        }
        weight += 1;
    };
    let pair = [first, &second];
    let eliminant = match pair.into_iter().find(|p| p.degrees()[1] == 0) {
        Some(free) => free.clone(),
        None => eliminator.resultant(pair, 1)?,
    };
    let mut points = Vec::new();
    for x in Fibre::new(&eliminant, &Point::GROUND, eliminator)?.roots {
        let x = x.simplified();
        let mut fibre = Fibre::new(first, &x, eliminator)?;
        if fibre.degree.is_none() {
            fibre = Fibre::new(&second, &x, eliminator)?;
        }
        points.extend(fibre.roots);
    }
    points.retain(|point| !equations.iter().any(|p| point.is_clear_of(p)));
    (equations.iter()).try_fold(points, |points, p| {
        keep(points, |at| at.is_zero_of(p, eliminator))
    })
}

fn keep(
    points: Vec<Point>,
    is_kept: impl Fn(&Point) -> Result<bool, Halt>,
) -> Result<Vec<Point>, Halt> {
    let kept = |point| {
        is_kept(&point)
            .map(|is_kept| is_kept.then_some(point))
            .transpose()
    };
    points.into_iter().filter_map(kept).collect()
}
