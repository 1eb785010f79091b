//! Common factors and quotients of polynomials with cyclotomic coefficients, which cannot be divided by.
//!
//! One prime shows most pairs to be coprime. Most other common roots are at a point that no rotation moves, and
//! so are rational. What is left takes a few pseudo-remainders if it can, since their size is exponential in their
//! number. Or else it takes primes that have all the roots of unity, modulo which each conjugate is an integer.

use std::collections::BTreeMap;

use dashu_int::fast_div::ConstDivisor;
use dashu_int::modular::Reduced;
use dashu_int::{IBig, UBig};

use super::Sum;
use super::angle::{Angle, FACTORS, TURN};
use crate::algebra::lift::Lift;
use crate::algebra::modular::{Field, Residue};
use crate::algebra::residues::Residues;
use crate::algebra::{Coefficient, Univariate};

/// A prime, and a root of unity of order [`TURN`] modulo it.
pub(super) const PRIME: u128 = 3 * TURN + 1;
pub(super) const ROOT: u128 = 41 * 41 * 41;

/// Up to this many pseudo-remainders are quicker than the conjugates.
const FEW_REMAINDERS: usize = 3;

/// The greatest order for which there is room for all the conjugates.
const GREATEST_ORDER: u128 = 1 << 18;

impl Univariate {
    pub(in crate::algebra) fn is_cyclotomic(&self) -> bool {
        self.coefficients().iter().any(Coefficient::is_cyclotomic)
    }

    fn in_cosines(&self) -> Self {
        let lifted = |c: &Coefficient| c.in_cosines().into_owned();
        Self::new(self.coefficients().iter().map(lifted).collect())
    }

    /// As [`Self::is_proven_square_free`].
    pub(in crate::algebra) fn is_cyclotomic_square_free(&self) -> bool {
        let own = self.in_cosines();
        own.degree() < 2 || degree_bound([&own, &own.derivative()]) == 0
    }

    /// As [`Self::gcd`].
    pub(in crate::algebra) fn cyclotomic_gcd(&self, other: &Self) -> Self {
        let pair = [self, other].map(Self::in_cosines);
        let most = degree_bound(pair.each_ref());
        if most == 0 {
            return Self::new(vec![Coefficient::ONE]);
        }
        let rational = rational_factor(&pair);
        let [a, b] = pair.map(|p| p.cyclotomic_quotient(&rational).expect("it is a factor"));
        let terms = [&a, &b].into_iter().flat_map(Self::coefficients);
        let order = Angle::order(terms.flat_map(|c| c.roots_of_unity().map(|(angle, _)| angle)));
        let remainders = a.degree().min(b.degree()) + rational.degree() - most;
        let gcd = match () {
            () if rational.degree() == most => rational,
            () if remainders <= FEW_REMAINDERS || order > GREATEST_ORDER => {
                rational.times(&by_remainders(a, b))
            }
            () => rational.times(&by_conjugates([&a, &b], order as usize)),
        };
        gcd.multiple(gcd.leading().sign() as i8).primitive()
    }

    /// A positive multiple of the quotient, if there is no remainder.
    pub(in crate::algebra) fn cyclotomic_quotient(&self, divisor: &Self) -> Option<Self> {
        let [quotient, remainder] = self.in_cosines().pseudo_divided(&divisor.in_cosines());
        remainder.is_zero().then_some(quotient)
    }

    /// Positive multiples of the quotient and of the remainder.
    fn pseudo_divided(&self, divisor: &Self) -> [Self; 2] {
        let sign = IBig::from(divisor.leading().sign() as i8);
        let (scale, rest) = (
            divisor.leading() * &sign,
            &divisor.coefficients()[..divisor.degree()],
        );
        let (mut remainder, mut quotient) = (self.coefficients().to_vec(), Vec::new());
        while remainder.len() > rest.len() {
            let digit = &remainder.pop().expect("it is the longer") * &sign;
            if !digit.is_zero() {
                (remainder.iter_mut().chain(&mut quotient)).for_each(|c| *c = &*c * &scale);
            }
            for (r, c) in remainder.iter_mut().rev().zip(rest.iter().rev()) {
                *r -= &(c * &digit);
            }
            quotient.push(digit);
        }
        quotient.reverse();
        [quotient, remainder].map(|p| Self::new(p).primitive())
    }
}

/// No common factor has a higher degree, and it is all but certain that one has this.
fn degree_bound(pair: [&Univariate; 2]) -> usize {
    let ring = ConstDivisor::new(PRIME.into());
    let (zero, root) = (ring.reduce(0), ring.reduce(ROOT));
    let image = |c: &Coefficient| {
        let terms = c.roots_of_unity();
        let terms = terms.map(|(angle, c)| ring.reduce(c.clone()) * root.pow(&UBig::from(angle.0)));
        terms.fold(zero.clone(), |sum, term| sum + term)
    };
    let [mut a, mut b] = pair.map(|p| Vec::from_iter(p.coefficients().iter().map(image)));
    if [&a, &b]
        .iter()
        .any(|p| p.last().is_none_or(Reduced::is_zero))
    {
        return pair[0].degree().min(pair[1].degree());
    }
    while let Some((leading, rest)) = b.split_last() {
        while a.len() > rest.len() {
            let digit = a.pop().expect("it is the longer") / leading;
            for (r, c) in a.iter_mut().rev().zip(rest.iter().rev()) {
                *r -= c * &digit;
            }
        }
        while a.pop_if(|c| c.is_zero()).is_some() {}
        std::mem::swap(&mut a, &mut b);
    }
    a.len() - 1
}

/// The greatest rational factor of both: that of the polynomials which go with each root of unity.
fn rational_factor(pair: &[Univariate; 2]) -> Univariate {
    let mut parts = BTreeMap::new();
    for (which, p) in pair.iter().enumerate() {
        for (power, c) in p.coefficients().iter().enumerate() {
            for (angle, c) in c.roots_of_unity() {
                let part = parts.entry((which, angle));
                part.or_insert_with(|| vec![IBig::ZERO; p.degree() + 1])[power] = c.clone();
            }
        }
    }
    let parts = parts.into_values().map(Univariate::from_integers);
    let common = |all: Univariate, one| {
        if all.degree() == 0 {
            all
        } else {
            all.gcd(&one)
        }
    };
    (parts.filter(|part| !part.is_zero()).reduce(common)).expect("neither is zero")
}

pub(super) fn by_remainders(mut a: Univariate, mut b: Univariate) -> Univariate {
    while b.degree() > 0 {
        let [_, remainder] = a.pseudo_divided(&b);
        if remainder.is_zero() {
            return b;
        }
        (a, b) = (b, remainder);
    }
    Univariate::new(vec![Coefficient::ONE])
}

/// Brown's algorithm, as for [a number field](crate::algebra::gcd). With the first one's leading coefficient, the gcd
/// has algebraic integers for its own. A Fourier transform of each one's conjugates gives whole numbers, which are
/// the coordinates of a multiple of it.
pub(super) fn by_conjugates(pair: [&Univariate; 2], order: usize) -> Univariate {
    let (unit, mut lift) = (TURN / order as u128, Lift::new(0, None));
    let mut propose = |field: Field| {
        let transform = Fourier::new(field, order);
        let conjugates = |c: &Coefficient| {
            let mut coordinates = vec![Residue::ZERO; order];
            for (angle, c) in c.roots_of_unity() {
                coordinates[(angle.0 / unit) as usize] = field.reduce(c);
            }
            transform.of(&coordinates)
        };
        let images = pair.map(|p| Vec::from_iter(p.coefficients().iter().map(conjugates)));
        let mut gcds = Vec::new();
        for k in (0..order).filter(|&k| transform.primes().all(|prime| k % prime != 0)) {
            let [a, b] = (images.each_ref()).map(|p| Vec::from_iter(p.iter().map(|c| c[k])));
            let leading = *a.last().filter(|&&c| field.is_unit(c))?;
            b.last().filter(|&&c| field.is_unit(c))?;
            let gcd = field.monic_gcd(a, b)?;
            if gcds.is_empty() {
                gcds = vec![vec![Residue::ZERO; order]; gcd.len()];
            }
            (gcd.len() == gcds.len()).then_some(())?;
            (gcds.iter_mut().zip(gcd)).for_each(|(all, c)| all[k] = field.mul(c, leading));
        }
        let traces = Vec::from_iter(gcds.iter().flat_map(|all| transform.of(all)));
        if traces.len() != lift.len() {
            lift = Lift::new(traces.len(), None);
        }
        let number = |traces: &[Coefficient]| {
            let angles = (0..).map(|k| -Angle(k * unit));
            let terms = angles.zip(traces.iter().cloned().map(Coefficient::into_integer));
            Sum(terms.collect()).reduced().finish()
        };
        let guess = lift.add(&field, &traces)?;
        let guess = Univariate::new(guess.chunks(order).map(number).collect()).primitive();
        let divides = |p: &&Univariate| p.pseudo_divided(&guess)[1].is_zero();
        (guess.coefficients().len() == gcds.len() && pair.iter().all(divides)).then_some(guess)
    };
    (Field::with_roots_of_unity(order as u64).find_map(&mut propose)).expect("primes abound")
}

/// The discrete Fourier transform modulo a prime, after Cooley and Tukey.
struct Fourier {
    field: Field,
    /// Those of a primitive root of unity.
    powers: Vec<Residue>,
}

impl Fourier {
    fn new(field: Field, order: usize) -> Self {
        let powers_of = |n: u64| {
            let root = field.pow(field.residue(n), (field.prime - 1) / order as u64);
            let next =
                |&power: &Residue| Some(field.mul(power, root)).filter(|&p| p != field.one());
            Vec::from_iter(std::iter::successors(Some(field.one()), next))
        };
        let powers = (2..).map(powers_of).find(|powers| powers.len() == order);
        let powers = powers.expect("the field has such a root");
        Self { field, powers }
    }

    /// Those that divide the order.
    fn primes(&self) -> impl Iterator<Item = usize> {
        let primes = FACTORS.iter().map(|factor| factor.prime as usize);
        primes.filter(|&prime| self.powers.len().is_multiple_of(prime))
    }

    /// For a list whose length divides the order.
    fn of(&self, list: &[Residue]) -> Vec<Residue> {
        let length = list.len();
        let Some(radix) = self.primes().find(|&prime| length.is_multiple_of(prime)) else {
            return list.to_vec();
        };
        let part = |first| {
            self.of(&Vec::from_iter(
                list[first..].iter().copied().step_by(radix),
            ))
        };
        let parts = Vec::from_iter((0..radix).map(part));
        let value = |k: usize| {
            let twiddle = self.powers[k * (self.powers.len() / length)];
            let step = |sum, part: &Vec<_>| self.field.mul_add(sum, twiddle, part[k % part.len()]);
            parts.iter().rfold(Residue::ZERO, step)
        };
        (0..length).map(value).collect()
    }
}
