//! The Sturm-Habicht sequence: the signed subresultants of a polynomial and its derivative.
//!
//! It gives what Berberich, Kerber and Sagraloff need to know of a fibre beyond its degree:
//! `gcd(p, p')`, and the number of distinct real roots. It is computed as a remainder sequence
//! whose every division is exact, after Basu, Pollack and Roy, "Algorithms in Real Algebraic
//! Geometry". The square-free part comes from one more division, not from cofactors.

use dashu_base::Sign;
use dashu_int::IBig;

use super::{Coefficient, Univariate};

/// What the sequence says about a polynomial.
pub(crate) struct SturmHabicht {
    /// The principal coefficient of each member, by its index.
    pub(super) principal: Vec<IBig>,
    /// The last member that is not zero.
    last: Univariate,
}

impl SturmHabicht {
    /// The sequence of a rational polynomial of degree 1 or more.
    pub(crate) fn new(p: &Univariate) -> Self {
        let mut principal = vec![IBig::ZERO; p.degree() + 1];
        principal[p.degree()] = leading(p).clone();
        // `upper` is a multiple of the member whose index is its degree, and `lower` is the member
        // below that one. The recurrence starts as if the first principal coefficient were 1.
        let (mut upper, mut lower) = (p.clone(), p.derivative());
        let (mut upper_principal, mut upper_leading) = (IBig::ONE, IBig::ONE);
        while !lower.is_zero() {
            let gap = upper.degree() - lower.degree();
            let lower_principal = (1..gap).fold(leading(&lower).clone(), |c, step| {
                c * leading(&lower) / &upper_principal * Sign::from(step % 2 == 1)
            });
            let scale = leading(&lower) * &lower_principal;
            let divisor = -(upper_principal * upper_leading);
            let next = scaled_remainder(&upper, &scale, &lower);
            let next = Univariate::from_integers(next.into_iter().map(|c| c / &divisor));

            principal[lower.degree()] = lower_principal.clone();
            (upper_principal, upper_leading) = (lower_principal, leading(&lower).clone());
            (upper, lower) = (lower, next);
        }
        Self {
            principal,
            last: upper,
        }
    }

    /// The primitive `gcd(p, p')`, of either sign.
    pub(crate) fn into_gcd(self) -> Univariate {
        self.last.primitive()
    }

    /// The number of distinct real roots: the principal coefficients' permanences of sign, less
    /// their variations.
    pub(crate) fn real_roots(&self) -> usize {
        let members = self.principal.iter().enumerate();
        let signs: Vec<_> = members
            .filter(|(_, c)| !c.is_zero())
            .map(|(index, c)| (index, c.sign()))
            .collect();
        let count = signs.array_windows().map(|&[(low, a), (high, b)]| {
            let permanence = if a == b { 1 } else { -1 };
            match (high - low) % 4 {
                1 => permanence,
                3 => -permanence,
                _ => 0,
            }
        });
        count.sum::<isize>() as usize
    }
}

/// The remainder of `scale * a` by `b`, where the scale is known to keep the quotient integral.
fn scaled_remainder(a: &Univariate, scale: &IBig, b: &Univariate) -> Vec<IBig> {
    let mut remainder: Vec<_> = a
        .coefficients()
        .iter()
        .map(|c| integer(c) * scale)
        .collect();
    let rest = &b.coefficients()[..b.degree()];
    while remainder.len() > rest.len() {
        let digit = remainder.pop().expect("it is the longer") / leading(b);
        for (r, c) in remainder.iter_mut().rev().zip(rest.iter().rev()) {
            *r -= integer(c) * &digit;
        }
    }
    remainder
}

fn leading(p: &Univariate) -> &IBig {
    integer(p.leading())
}

fn integer(c: &Coefficient) -> &IBig {
    c.as_integer().expect("the polynomial is rational")
}
