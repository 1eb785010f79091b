//! A coordinate that is given as a root: narrowing it, and deciding what vanishes at it.

use std::sync::{Arc, Mutex};

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::bracket::Bracket;
use super::euclid::{Euclid, Outcome};
use super::{Eliminator, Point, Polynomial, settle};
use crate::algebra::{Ball, Dyadic, Halt, Univariate};
use crate::threads::{Memo, lock};

/// The polynomial that some roots over one point share.
#[derive(Debug)]
pub(super) struct Equation {
    pub(super) polynomial: Polynomial,
    kind: Kind,
    approximation: Mutex<Arc<Approximation>>,
}

#[derive(Debug)]
enum Kind {
    /// The point is rational, and this is square-free. Its gcds with others are kept.
    Integer(Arc<Univariate>, Memo<Polynomial, Arc<Univariate>>),
    /// The polynomial without the leading terms that vanish, and its derivative.
    Algebraic(Euclid),
}

#[derive(Debug, Default)]
struct Approximation {
    bits: usize,
    square_free: Vec<Ball>,
    /// The derivative, made monic, over the same gcd. An integer equation needs none.
    derivative: Vec<Ball>,
}

impl From<Outcome> for Approximation {
    fn from(outcome: Outcome) -> Self {
        let [square_free, derivative] = outcome.cofactors;
        Self {
            bits: outcome.bits,
            square_free,
            derivative,
        }
    }
}

impl Equation {
    pub(super) fn integer(polynomial: Polynomial, square_free: Arc<Univariate>) -> Self {
        Self {
            polynomial,
            kind: Kind::Integer(square_free, Memo::default()),
            approximation: Mutex::default(),
        }
    }

    pub(super) fn algebraic(polynomial: Polynomial, euclid: Euclid, outcome: Outcome) -> Self {
        Self {
            polynomial,
            kind: Kind::Algebraic(euclid),
            approximation: Mutex::new(Arc::new(outcome.into())),
        }
    }

    /// The square-free part, worked out from at least this many bits.
    pub(super) fn square_free(&self, bits: usize) -> Vec<Ball> {
        self.approximate(bits).square_free.clone()
    }

    fn approximate(&self, bits: usize) -> Arc<Approximation> {
        let mut best = lock(&self.approximation);
        if best.bits < bits {
            *best = Arc::new(match &self.kind {
                Kind::Algebraic(euclid) => euclid.at(bits).into(),
                Kind::Integer(p, _) => Approximation {
                    bits,
                    square_free: (p.coefficients().iter())
                        .map(|c| Ball::around(c, bits))
                        .collect(),
                    derivative: Vec::new(),
                },
            });
        }
        Arc::clone(&best)
    }
}

/// One real root of an equation.
#[derive(Debug)]
pub(super) struct Root {
    pub(super) equation: Arc<Equation>,
    /// No other root is between these, or at either.
    pub(super) isolating: [Dyadic; 2],
    bracket: Mutex<Bracket>,
}

impl Root {
    pub(super) fn new(equation: &Arc<Equation>, bracket: Bracket) -> Self {
        Self {
            equation: Arc::clone(equation),
            isolating: bracket.ends.clone(),
            bracket: Mutex::new(bracket),
        }
    }

    /// Bounds that are at most `2^(1 - bits)` apart, and no longer than that calls for.
    pub(super) fn interval(&self, bits: usize) -> [Dyadic; 2] {
        const GUARD_BITS: usize = 32;
        let mut bracket = lock(&self.bracket);
        let mut precision = bits + GUARD_BITS;
        while !bracket.is_narrow(bits) {
            let approximation = self.equation.approximate(precision.next_multiple_of(32));
            bracket.narrow(&approximation.square_free, bits);
            precision = approximation.bits * 3 / 2;
        }
        let unit = -(bits as isize) - 1;
        [bracket.ends[0].floor(unit), bracket.ends[1].ceil(unit)]
    }

    /// The multiplicity in the equation. It is the residue of `p' / p`, an integer that a rough
    /// value gives away.
    pub(super) fn multiplicity(&self) -> usize {
        let Kind::Algebraic(euclid) = &self.equation.kind else {
            return 1;
        };
        let degree = euclid.degree();
        settle(16, |bits| {
            let root = Ball::spanning(&self.interval(bits));
            let parts = self.equation.approximate(bits);
            let slope = root.substituted_in(&Ball::differentiate(&parts.square_free));
            let above = &root.substituted_in(&parts.derivative) * &IBig::from(degree).into();
            let [lo, hi] = (&above * &slope.reciprocal(bits)?).ends();
            let least = lo.ceil(0).in_units(0);
            (least == hi.in_units(0)).then(|| usize::try_from(least).ok())?
        })
    }

    /// The root as a fraction, if it is one of a few words and its equation has integers.
    pub(super) fn as_fraction(&self) -> Option<RBig> {
        const BITS: usize = 128;
        let Kind::Integer(p, _) = &self.equation.kind else {
            return None;
        };
        let [lo, hi] = self.interval(BITS).each_ref().map(RBig::from);
        let guess = RBig::simplest_in(lo, hi);
        let [lo, hi] = self.isolating.each_ref().map(RBig::from);
        let is_root = lo < guess
            && guess < hi
            && p.leading().over(guess.denominator().as_ibig()).is_some()
            && p.divide(&Univariate::vanishing_at(&guess)).is_some();
        is_root.then_some(guess)
    }

    /// Whether `p` vanishes at `point`, whose last coordinate is this root.
    pub(super) fn is_zero_of(
        &self,
        p: &Polynomial,
        point: &Point,
        eliminator: &Eliminator,
    ) -> Result<bool, Halt> {
        let (own, gcds) = match &self.equation.kind {
            Kind::Integer(own, gcds) => (own, gcds),
            Kind::Algebraic(_) if point.is_clear_of(p) => return Ok(false),
            Kind::Algebraic(own) if point.dimension() == 2 => {
                return self.is_on_curve(own, p, point, eliminator);
            }
            Kind::Algebraic(own) => return self.is_common_root(own, p, point, eliminator),
        };
        let gcd = gcds.get(p, || {
            let other = (point.base().substituted_in(p)).expect("the base is rational");
            Ok::<_, Halt>(match other.is_zero() {
                true => Arc::clone(own),
                false => Arc::new(own.watched_gcd(&other, eliminator.watch)?),
            })
        })?;
        let [lo, hi] = &self.isolating;
        Ok(gcd.degree() == own.degree() || gcd.value_at(lo).sign() != gcd.value_at(hi).sign())
    }

    /// In the plane, factors and gcds are cheap, and spare most subresultants.
    fn is_on_curve(
        &self,
        own: &Euclid,
        p: &Polynomial,
        point: &Point,
        eliminator: &Eliminator,
    ) -> Result<bool, Halt> {
        let curve = &self.equation.polynomial;
        let mut factors = eliminator.factors(p)?;
        factors.retain(|factor| !point.is_clear_of(factor));
        for factor in &factors {
            // Most often the two curves share the very branch that the point is on.
            let rest = eliminator.unshared(curve, factor)?;
            if rest.degree() < curve.degree() && point.is_clear_of(&rest) {
                return Ok(true);
            }
        }
        factors.sort_by_key(|factor| factor.degree());
        for factor in &factors {
            if self.is_common_root(own, factor, point, eliminator)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn is_common_root(
        &self,
        own: &Euclid,
        p: &Polynomial,
        point: &Point,
        eliminator: &Eliminator,
    ) -> Result<bool, Halt> {
        let Some(p) = point.base().reduce(p, eliminator)? else {
            return Ok(true);
        };
        let (euclid, mut outcome) =
            Euclid::new(point.base(), [own.pair[0].clone(), p], eliminator)?;
        if outcome.cofactors[0].len() == 1 {
            return Ok(true);
        }
        // Either the gcd is not zero here, or its cofactor has lost some of the multiplicity.
        loop {
            let root = Ball::spanning(&self.interval(outcome.bits));
            if root.substituted_in(&outcome.gcd).sign().is_some() {
                return Ok(false);
            }
            let [mut derivative, _] = outcome.cofactors;
            for _ in 0..point.multiplicity() {
                if root.substituted_in(&derivative).sign().is_some() {
                    return Ok(true);
                }
                derivative = Ball::differentiate(&derivative);
            }
            eliminator.watch.check()?;
            outcome = euclid.at(2 * outcome.bits);
        }
    }
}
