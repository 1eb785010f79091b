//! The terms that a polynomial can have as its formula's parameters change.
//!
//! A GPU's kernels are made for a set of terms. Made for these, they serve a whole sweep, though a
//! parameter passes through zero or carries the surface away from the origin. Nothing here affects
//! an answer: a polynomial that has a term which was not foreseen just gets kernels of its own.

use std::collections::BTreeSet;

use glam::BVec3;

use super::HornerPlan;
use super::horner_plan::Powers;
use crate::algebra::Trivariate;
use crate::formula;

/// With more parameters than this, they are only ever nudged all at once.
const MOST_NUDGED_APART: usize = 12;

/// A formula that uses parameters.
pub(super) struct Family {
    formula: String,
    parameters: Vec<(String, String)>,
}

impl Family {
    pub(super) fn new(formula: &str, parameters: &[(&str, &str)]) -> Self {
        let own = |&(name, value): &(&str, &str)| (name.into(), value.into());
        Self {
            formula: formula.into(),
            parameters: parameters.iter().map(own).collect(),
        }
    }

    /// The terms of `own` and of the other members. Along an axis where the family has no mirror
    /// symmetry, or is not seen from the middle, each term brings all its lower powers.
    pub(super) fn plan(&self, own: &HornerPlan, is_off_centre: BVec3) -> HornerPlan {
        let mut terms = BTreeSet::from_iter(own.powers.iter().copied());
        if let Some(generic) = self.generic_member() {
            terms.extend(generic.terms().map(|(powers, _)| powers.map(|p| p as u8)));
        }
        for axis in 0..3 {
            if is_off_centre.test(axis) || terms.iter().any(|powers| powers[axis] % 2 == 1) {
                terms = terms.iter().flat_map(|&term| lower(term, axis)).collect();
            }
        }
        HornerPlan::new(terms.into_iter().collect())
    }

    /// A member nearby, in which no term vanishes by chance. A parameter that cannot be nudged,
    /// such as an exponent, keeps its value.
    fn generic_member(&self) -> Option<Trivariate> {
        let count = self.parameters.len();
        self.nudged(&vec![1; count]).or_else(|| {
            let (mut signs, mut member) = (vec![0; count], None);
            for index in (0..count).filter(|_| count <= MOST_NUDGED_APART) {
                let nudge = |sign| {
                    signs[index] = sign;
                    self.nudged(&signs)
                };
                member = [1, -1, 0].into_iter().find_map(nudge);
            }
            member
        })
    }

    /// Each parameter moves by a different amount, so that equal ones part.
    fn nudged(&self, signs: &[i8]) -> Option<Trivariate> {
        let nudge = |(index, ((_, value), sign)): (usize, (&(String, String), &i8))| {
            format!("({value}) + ({sign}) / {}", 1009 + 2 * index)
        };
        let values = Vec::from_iter(self.parameters.iter().zip(signs).enumerate().map(nudge));
        let names = self.parameters.iter().map(|(name, _)| name.as_str());
        let parameters = Vec::from_iter(names.zip(values.iter().map(String::as_str)));
        Some(formula::read(&self.formula, &parameters).ok()?.polynomial)
    }
}

/// A term, and those with a lower power on one axis.
fn lower(term: Powers, axis: usize) -> impl Iterator<Item = Powers> {
    (0..=term[axis]).map(move |power| {
        let mut lower = term;
        lower[axis] = power;
        lower
    })
}

#[cfg(test)]
mod tests {
    use crate::{Bounds, Surface};

    fn terms(formula: &str, a: &str, bounds: Bounds) -> Vec<[u8; 3]> {
        let surface = Surface::with_parameters(formula, &[("a", a), ("n", "2")]).unwrap();
        let surface = surface.within(bounds).unwrap();
        surface.prepared().unwrap().family_plan().powers.clone()
    }

    #[test]
    fn a_sweep_keeps_its_terms() {
        let aside = Bounds::Ball {
            center: [3.0, 0.0, 0.0],
            radius: 4.0,
        };
        for (formula, bounds) in [
            ("x^2 + y^2 + z^2 + a x y z = 1", Bounds::ball(3.0)),
            ("a x^6 + x^2 + y^2 + z^2 = 1", Bounds::ball(3.0)),
            ("(x - 50a)^4 + y^4 + (z + 9a)^4 = 1", Bounds::ball(99.0)),
            ("x^n + y^2 + z^2 + sqrt(1 - a) z^4 = 1", Bounds::ball(3.0)),
            ("(x^2 + y^2 + z^2 - 1)^2 = a x^2 y^2", Bounds::ball(3.0)),
            ("(x^2 - 25a)^4 + y^2 + z^2 = 1/100", aside),
        ] {
            let first = terms(formula, "0", bounds);
            for a in ["-1", "1/3", "1"] {
                assert_eq!(terms(formula, a, bounds), first, "{formula} at {a}");
            }
        }
    }

    #[test]
    fn a_symmetric_family_stays_sparse() {
        let terms = terms("x^4 + y^4 + z^4 = a", "1", Bounds::ball(2.0));
        assert_eq!(terms, [[4, 0, 0], [0, 4, 0], [0, 0, 4], [0, 0, 0]]);
    }
}
