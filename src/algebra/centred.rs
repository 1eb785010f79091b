//! Planes and upright quadrics, moved to their centres. Copies of one then have the same polynomial.

use super::{Constant, Trivariate};

/// A polynomial in which each coordinate has one term at most, about the point that makes it so.
pub(crate) struct Centred {
    pub(crate) center: [Constant; 3],
    /// A positive multiple of the given one at `center + x`.
    pub(crate) polynomial: Trivariate,
}

impl Centred {
    /// `None` if the degree is over 2, or a term has two coordinates.
    pub(crate) fn of(polynomial: &Trivariate) -> Option<Self> {
        let zero = || Constant::whole(0);
        let (mut constant, mut terms) = (zero(), [(); 3].map(|()| [zero(), zero()]));
        for (powers, c) in polynomial.terms() {
            let (c, degree) = (Constant::whole(c.clone()), powers.iter().sum::<usize>());
            match (degree, powers.iter().position(|&power| power == degree)) {
                (0, _) => constant = c,
                (1 | 2, Some(axis)) => terms[axis][degree - 1] = c,
                _ => return None,
            }
        }
        let mut center = [(); 3].map(|()| zero());
        for ([linear, square], center) in terms.iter_mut().zip(&mut center) {
            if !square.is_zero() && !linear.is_zero() {
                *center = -&(&*linear * &(&*square + square).reciprocal());
                constant = &constant - &(&*square * &(&*center * center));
                *linear = zero();
            }
        }
        let sloping = Vec::from_iter((0..3).filter(|&axis| !terms[axis][0].is_zero()));
        if let [axis] = sloping[..] {
            center[axis] = -&(&constant * &terms[axis][0].reciprocal());
            constant = zero();
        }
        let terms = terms.into_iter().enumerate().flat_map(|(axis, pair)| {
            let powers = move |power| [0, 1, 2].map(|other| if other == axis { power } else { 0 });
            [1, 2].map(powers).into_iter().zip(pair)
        });
        let polynomial = Trivariate::from_constants(terms.chain([([0; 3], constant)]));
        Some(Self { center, polynomial })
    }
}
