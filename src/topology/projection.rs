//! From the surface down to plane curves, and from those down to values of x.
//!
//! The polynomial is a product of *walls*, free of z, and a primitive part, whose silhouette is its
//! resultant with its z-derivative. The paper overlays the silhouette with every coefficient and
//! Sturm-Habicht curve to find where `(n, k)` changes. We need not: along a smooth stretch of the
//! silhouette, complex branches counted, the roots in z keep their multiplicities and the surface
//! keeps its own (Puiseux's theorem with a parameter), unless a whole vertical line lies in it. So
//! only singular points and the feet of vertical lines can matter.

use super::{X, Y, Z, on_all_cores};
use crate::algebra::{Eliminator, Fibre, Halt, Point, Polynomial, Trivariate};
use crate::threads;

#[derive(Clone)]
pub(super) struct Projection {
    /// The factor that is free of z.
    pub walls: Polynomial,
    /// The other factor. It contains only finitely many vertical lines.
    pub primitive: Polynomial,
    /// The silhouette and the walls, in coprime square-free parts that have no factor in x alone.
    pub curves: Vec<Polynomial>,
    /// The rest of them: the product of the lines parallel to the y-axis.
    pub lines: Polynomial,
}

impl Projection {
    pub fn new(surface: &Trivariate, eliminator: &Eliminator) -> Result<Self, Halt> {
        let (walls, primitive) = surface.split_content(Z, eliminator.watch)?;
        let (walls, primitive) = (Polynomial::from(walls), Polynomial::from(primitive));
        let mut shadows = vec![walls.clone()];
        if primitive.degree() > 0 {
            // The leading coefficient is in the silhouette too, but splits it for free.
            shadows.push(eliminator.leading(&primitive, Z)?);
            shadows.push(eliminator.discriminant(&primitive, Z)?);
        }
        Ok(Self {
            walls,
            primitive,
            ..Self::of_shadows(&shadows, eliminator)?
        })
    }

    /// Just the curves on which these polynomials in x and y vanish, with no surface over them.
    pub fn of_shadows(shadows: &[Polynomial], eliminator: &Eliminator) -> Result<Self, Halt> {
        let basis = Trivariate::coprime_basis(shadows.iter().map(|p| &**p), eliminator.watch)?;
        let (curves, lines): (Vec<_>, _) = basis.into_iter().partition(|p| p.degrees()[Y] > 0);
        let lines = (lines.iter()).fold(Trivariate::one(), |product, line| product.times(line));
        Ok(Self {
            walls: Trivariate::one().into(),
            primitive: Trivariate::one().into(),
            curves: curves.into_iter().map(Polynomial::from).collect(),
            lines: lines.into(),
        })
    }

    /// The values of x, ascending, between which the curves are disjoint graphs that pass under no
    /// vertical line of the primitive part.
    pub fn events(&self, eliminator: &Eliminator) -> Result<Vec<Point>, Halt> {
        let mut eliminants = vec![self.lines.clone()];
        for (index, curve) in self.curves.iter().enumerate() {
            eliminants.push(eliminator.discriminant(curve, Y)?);
            eliminants.extend(self.feet_on(curve, eliminator)?);
            for other in &self.curves[..index] {
                eliminants.push(eliminator.resultant([curve, other], Y)?);
            }
        }
        let factors = Trivariate::coprime_basis(eliminants.iter().map(|p| &**p), eliminator.watch)?;
        let roots = threads::map(&factors, factors.len(), |factor| {
            debug_assert_eq!(factor.degree(), factor.degrees()[X]);
            Ok(Fibre::new(&factor.clone().into(), &Point::GROUND, eliminator)?.roots)
        })?;
        let mut events = on_all_cores(&roots.concat(), |root| {
            eliminator.watch.check()?;
            Ok(root.simplified())
        })?;
        events.sort_by(Point::order_apart);
        Ok(events)
    }

    /// Polynomials in x, one of which vanishes wherever a vertical line stands on a smooth point of
    /// this curve.
    fn feet_on(
        &self,
        curve: &Trivariate,
        eliminator: &Eliminator,
    ) -> Result<Vec<Polynomial>, Halt> {
        let coefficients = self.primitive.coefficients(Z);
        let (leading, rest) = coefficients.split_last().expect("there is a coefficient");
        // Every coefficient vanishes at a foot. Each branch is cut with the first that it leaves.
        let mut branches = curve.gcd(leading, eliminator.watch)?;
        let mut eliminants = Vec::new();
        for coefficient in rest.iter().filter(|c| !c.is_zero()) {
            let staying = branches.gcd(coefficient, eliminator.watch)?;
            let leaving = branches.cofactor(&staying, eliminator.watch)?;
            if leaving.degree() > 0 {
                let resultant = leaving.principal_subresultant(coefficient, Y, 0, eliminator.watch);
                eliminants.push(resultant?.into());
            }
            branches = staying;
        }
        Ok(eliminants)
    }

    /// Points of the line over `x`, among which are the feet of all vertical lines on it.
    pub fn feet_over(&self, x: &Point, eliminator: &Eliminator) -> Result<Vec<Point>, Halt> {
        for coefficient in self.primitive.coefficients(Z).into_iter().rev() {
            let fibre = Fibre::new(&coefficient.into(), x, eliminator)?;
            if fibre.degree.is_some() {
                return Ok(fibre.roots);
            }
        }
        unreachable!("the coefficients of a primitive polynomial share no line")
    }

    /// Whether the primitive part contains the vertical line through a point of the plane.
    pub fn is_foot(&self, point: &Point, eliminator: &Eliminator) -> Result<bool, Halt> {
        Ok(point.reduce(&self.primitive, eliminator)?.is_none())
    }
}
