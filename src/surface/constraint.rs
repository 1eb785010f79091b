//! Narrowing a box to where a condition holds, or a polynomial vanishes.
//!
//! Each inequality narrows it, as in constraint propagation (Benhamou, Goualard, Granvilliers and Puget,
//! "Revising hull and box consistency").

use std::sync::Arc;

use glam::DVec3;

use super::aabb::{Aabb, SLACK, TINY, WIDEST_RATIO};
use super::prepared::{Extent, PreparedSurface};
use crate::algebra::{Centred, Condition, Constant, Logic, Signs, Trivariate};

/// One inequality may be of use only once another has been applied.
const ROUNDS: usize = 3;

impl Aabb {
    /// A box round the points of this one at which a condition holds; `None` if there are none.
    pub(crate) fn within(self, condition: &Condition) -> Option<Self> {
        self.within_degree(condition, usize::MAX)
    }

    /// The same, whatever the signs of the atoms above this degree were.
    pub(crate) fn within_degree(self, condition: &Condition, degree: usize) -> Option<Self> {
        let constraint = |atom: &Arc<Trivariate>| match atom.degree() <= degree {
            true => Constraint::of(atom),
            false => Constraint::Unknown,
        };
        let atoms = Vec::from_iter(condition.atoms.iter().map(constraint));
        let narrow = |aabb: &Self, atom: u32, signs| atoms[atom as usize].narrow(*aabb, signs);
        let mut aabb = self;
        for _ in 0..ROUNDS {
            let before = std::mem::replace(&mut aabb, Self::NONE);
            aabb = condition.logic.flow(before, narrow, Self::union)?;
            if aabb == before || atoms.len() == 1 {
                break;
            }
        }
        Some(aabb)
    }

    /// The same for the zeros of a polynomial.
    pub(crate) fn on(self, polynomial: &Arc<Trivariate>) -> Option<Self> {
        let mut aabb = self.within(&Condition {
            atoms: vec![Arc::clone(polynomial)],
            logic: Logic::test(0, Signs::ZERO),
        })?;
        let endless = Vec::from_iter((0..3).filter(|&axis| !aabb.size()[axis].is_finite()));
        if let [axis] = endless[..] {
            let reach = aabb.root_bound(polynomial, axis);
            aabb.min[axis] = aabb.min[axis].max(-reach);
            aabb.max[axis] = aabb.max[axis].min(reach);
        }
        aabb.intersection(aabb)
    }

    /// Fujiwara's bound on one coordinate of a zero, if its highest power stands alone, as in a graph.
    fn root_bound(self, polynomial: &Trivariate, axis: usize) -> f64 {
        let (degree, mut reach) = (
            polynomial.degrees()[axis],
            self.min.abs().max(self.max.abs()),
        );
        reach[axis] = 1.0;
        let mut top = polynomial
            .terms()
            .filter(|(powers, _)| powers[axis] == degree);
        let (Some((powers, leading)), None) = (top.next(), top.next()) else {
            return f64::INFINITY;
        };
        if powers.iter().sum::<usize>() != degree || degree == 0 {
            return f64::INFINITY;
        }
        let (mut sizes, scale) = (
            vec![TINY; degree],
            Constant::whole(leading.clone()).reciprocal(),
        );
        for (powers, c) in polynomial
            .terms()
            .filter(|(powers, _)| powers[axis] < degree)
        {
            let monomial: f64 = (0..3)
                .map(|k| reach[k].powi(powers[k] as i32) + TINY)
                .product();
            let ratio = (&Constant::whole(c.clone()) * &scale).nearest().abs();
            sizes[powers[axis]] += (ratio + TINY) * (monomial + TINY);
        }
        let roots =
            (sizes.iter().enumerate()).map(|(k, size)| size.powf(1.0 / (degree - k) as f64));
        // The bound has the factor 2. The rest is for rounding, the library's powers included.
        2.01 * roots.fold(0.0, |most, root| {
            if root.is_nan() {
                f64::INFINITY
            } else {
                root.max(most)
            }
        })
    }
}

/// What is known of where a polynomial has each sign.
enum Constraint {
    /// A positive multiple is `constant + sum(squares * u^2 + slopes * u)`, where `u = x - center`.
    Separable {
        center: DVec3,
        squares: DVec3,
        slopes: DVec3,
        constant: f64,
    },
    /// It has this sign outside a box, or everywhere.
    Compact(Option<Aabb>, Signs),
    Unknown,
}

impl Constraint {
    fn of(polynomial: &Trivariate) -> Self {
        match Centred::of(polynomial) {
            Some(centred) => Self::separable(&centred).unwrap_or(Self::Unknown),
            None if polynomial.degree() % 2 == 1 => Self::Unknown,
            None => {
                let far = Signs::of(polynomial.leading_sign());
                match PreparedSurface::new(polynomial, None, None) {
                    Some(prepared) if !matches!(prepared.extent, Extent::Anywhere) => {
                        let aabb = prepared.enclosure().map(|[min, max]| {
                            Aabb::widened(min, max, prepared.center.abs() * SLACK)
                        });
                        Self::Compact(aabb, far)
                    }
                    _ => Self::Unknown,
                }
            }
        }
    }

    fn separable(Centred { center, polynomial }: &Centred) -> Option<Self> {
        let (_, leading) = polynomial.terms().last()?;
        let scale = Constant::whole(leading.clone()).abs().reciprocal();
        let (mut constant, mut terms) = (0.0, [DVec3::ZERO; 2]);
        for (powers, c) in polynomial.terms() {
            let value = (&Constant::whole(c.clone()) * &scale).nearest();
            (1.0 / WIDEST_RATIO..WIDEST_RATIO)
                .contains(&value.abs())
                .then_some(())?;
            match powers.iter().position(|&power| power > 0) {
                Some(axis) => terms[powers[axis] - 1][axis] = value,
                None => constant = value,
            }
        }
        let center = DVec3::from(center.each_ref().map(Constant::nearest));
        center.is_finite().then_some(Self::Separable {
            center,
            slopes: terms[0],
            squares: terms[1],
            constant,
        })
    }

    /// A box round the points of this one at which it has one of these signs.
    fn narrow(&self, mut aabb: Aabb, signs: Signs) -> Option<Aabb> {
        match *self {
            Self::Compact(inner, far) if !signs.meets(far) => aabb.intersection(inner?),
            Self::Separable {
                center,
                squares,
                slopes,
                constant,
            } => {
                for (excluded, sign) in [(Signs::POSITIVE, 1.0), (Signs::NEGATIVE, -1.0)] {
                    if !signs.meets(excluded) {
                        let terms = [squares, slopes].map(|terms| terms * sign);
                        aabb = at_most_zero(aabb, center, terms, constant * sign)?;
                    }
                }
                Some(aabb)
            }
            _ => Some(aabb),
        }
    }
}

/// Each axis' term can be no more than what the least values of the others leave for it.
fn at_most_zero(aabb: Aabb, center: DVec3, terms: [DVec3; 2], constant: f64) -> Option<Aabb> {
    let ([squares, slopes], spread) = (terms, center.abs() * SLACK);
    let Aabb { min, max } = Aabb::widened(aabb.min - center, aabb.max - center, spread);
    let least = [0, 1, 2].map(|k| match (squares[k], slopes[k]) {
        (0.0, 0.0) => 0.0,
        (0.0, slope) => (slope * min[k]).min(slope * max[k]),
        (square, _) if square > 0.0 => square * min[k].max(-max[k]).max(0.0).powi(2),
        (square, _) => square * (-min[k]).max(max[k]).powi(2),
    });
    let mut offsets = Aabb::ALL;
    for k in 0..3 {
        let others = [constant, least[(k + 1) % 3], least[(k + 2) % 3]];
        let room = others.iter().map(|x| x.abs() * SLACK - x).sum::<f64>() + TINY;
        if !room.is_finite() {
            continue;
        } else if squares[k] > 0.0 {
            let reach = (room >= 0.0).then(|| (room / squares[k]).sqrt())?;
            (offsets.min[k], offsets.max[k]) = (-reach, reach);
        } else if slopes[k] > 0.0 {
            offsets.max[k] = room / slopes[k];
        } else if slopes[k] < 0.0 {
            offsets.min[k] = room / slopes[k];
        }
    }
    aabb.intersection(Aabb::widened(
        offsets.min + center,
        offsets.max + center,
        spread,
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Surface;

    #[test]
    fn a_box_holds_its_set_and_little_more() {
        for (region, min, max) in [
            (
                "(x-5)^2 + y^2 < 4 & 0 < z < 1",
                [3.0, -2.0, 0.0],
                [7.0, 2.0, 1.0],
            ),
            ("x + y + z < 1 & x > 0 & y > 0 & z > 0", [0.0; 3], [1.0; 3]),
            ("x^2 + y^2 < z^2 & -1 < z < 2", [-2.0, -2.0, -1.0], [2.0; 3]),
            ("abs(x) + abs(y) + abs(z) < 1", [-1.0; 3], [1.0; 3]),
            (
                "!(x^2 + y^2 + z^2 >= 1 & (x-3)^2 + y^2 + z^2 > 1)",
                [-1.0; 3],
                [4.0, 1.0, 1.0],
            ),
            (
                "(sqrt(x^2 + y^2) - 2)^2 + z^2 < 1",
                [-3.0, -3.0, -1.0],
                [3.0, 3.0, 1.0],
            ),
        ] {
            let aabb = Surface::solid(region).unwrap().aabb().unwrap();
            let air = [DVec3::from(min) - aabb.min, aabb.max - DVec3::from(max)];
            let is_snug = |air: &DVec3| air.min_element() > 0.0 && air.max_element() < 0.5;
            assert!(air.iter().all(is_snug), "{region}: {aabb:?}");
        }
    }
}
