//! Bézier curves, polynomial or rational, and their slefes.

mod inverse;
mod piece;
mod rational;
mod reduce;
mod separation;
mod svg;

use dashu_ratio::RBig;
use glam::DVec3;

pub use reduce::Reduction;
pub use separation::Separation;

use super::slefe::{check_size, read_points};
use super::{Refinement, Slefe, check_count, refuse};
use crate::Error;
use crate::algebra::{Dyadic, Univariate, exact};
use crate::bernstein::{SlefeTable, to_powers};
use piece::Piece;

/// A Bézier curve over `[0, 1]`, of degree at most 64, with no pole there. In one dimension it is a
/// polynomial or a rational function.
///
/// ```
/// use quadray::toolbox::{Curve, Refinement};
///
/// let arc = Curve::new(&[[1.0, 0.0], [1.0, 1.0], [0.0, 1.0]])?.with_weights(&[1.0, 1.0, 2.0])?;
/// for slefe in arc.enclose(Refinement::new(3).distance(1e-4))? {
///     assert!(slefe.mid.iter().all(|point| (point.length() - 1.0).abs() <= 1e-4));
/// }
/// # Ok::<(), quadray::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    points: Vec<DVec3>,
    /// Their polynomial is positive over `[0, 1]`.
    weights: Vec<f64>,
    dimension: usize,
}

impl Curve {
    /// The polynomial curve with these control points, which all have 1, 2 or 3 finite coordinates.
    ///
    /// # Errors
    /// If they do not, or there are none or more than 65.
    pub fn new(points: &[impl AsRef<[f64]>]) -> Result<Self, Error> {
        check_count(points.len(), "control points")?;
        let (points, dimension) = read_points(points.iter().map(AsRef::as_ref))?;
        Ok(Self {
            weights: vec![1.0; points.len()],
            points,
            dimension,
        })
    }

    /// The rational curve with one weight for each point. A weight may be zero or negative, if the
    /// denominator still has no root in `[0, 1]`; that is decided exactly.
    ///
    /// # Errors
    /// If the count is wrong, a weight is not finite, or there is a pole.
    pub fn with_weights(self, weights: &[f64]) -> Result<Self, Error> {
        let (count, points) = (weights.len(), self.points.len());
        if count != points {
            return refuse(format!("there are {count} weights for {points} points"));
        } else if let Some(k) = weights.iter().position(|weight| !weight.is_finite()) {
            return refuse(format!("weight {k} is not finite"));
        } else if let Some(t) = first_pole(weights.iter().map(|&w| exact(w)).collect()) {
            return refuse(format!("the weights make a pole at t = {t}"));
        }
        let weights = weights.iter().map(|w| w * weights[0].signum()).collect();
        Ok(Self { weights, ..self })
    }

    /// The control points. Coordinates past the [dimension](Self::dimension) are 0.
    pub fn points(&self) -> &[DVec3] {
        &self.points
    }

    /// The weights, all 1 unless others were given. They are negated if the first was negative.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The number of coordinates: 1, 2 or 3.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// One less than the number of control points.
    pub fn degree(&self) -> usize {
        self.points.len() - 1
    }

    /// The slefes of consecutive pieces, halved as often as the refinement asks. Their mid-paths
    /// join into one polyline from the curve's start to its end.
    ///
    /// A rational curve is also halved until a slefe shows that its denominator is positive.
    ///
    /// # Errors
    ///
    /// If the refinement is not positive, or is too fine for `f64` or for the limit on size.
    pub fn enclose(&self, refinement: Refinement) -> Result<Vec<Slefe<f64>>, Error> {
        refinement.check()?;
        let table = SlefeTable::get(self.degree(), refinement.segments);
        let work = 16 * (self.degree() + 4) * (self.degree() + refinement.segments);
        let (mut slefes, mut pending) = (Vec::new(), vec![Piece::whole(self)]);
        while let Some(piece) = pending.pop() {
            check_size(slefes.len() + 1, refinement.segments + 1, work)?;
            match piece.slefe(&table)? {
                Some(slefe) if refinement.is_met_by(&slefe) => slefes.push(slefe),
                _ => pending.extend(piece.halves()?.into_iter().rev()),
            }
        }
        Ok(slefes)
    }
}

/// The first root in `[0, 1]` of the polynomial with these Bernstein coefficients.
fn first_pole(weights: Vec<RBig>) -> Option<f64> {
    if weights[0].is_zero() {
        return Some(0.0);
    } else if (weights.iter()).all(|w| !w.is_zero() && w.sign() == weights[0].sign()) {
        return None;
    }
    let denominator = Univariate::from_rational(&to_powers(weights)).without_repeated_roots();
    let mut poles = denominator.roots_within(&Dyadic::ZERO, &Dyadic::whole(1));
    poles.first_mut().map(|pole| pole.round().nearest)
}
