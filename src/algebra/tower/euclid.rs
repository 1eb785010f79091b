//! Euclid's algorithm over a point with algebraic coordinates, in interval arithmetic.
//!
//! All that it needs to know exactly is the degree of each remainder. Those are found once; after
//! that it can be run again at any precision.

use std::cmp::Ordering;

use dashu_int::IBig;

use super::{Eliminator, Point, Polynomial, doubling, settle};
use crate::algebra::{Ball, Halt, work_of};

const FIRST_BITS: usize = 128;

/// A coefficient that may be zero, though its divisor is known to this many bits, is worth a
/// subresultant. Before that, more precision is the cheaper try.
const SUSPICIOUS_BITS: usize = 80;

/// Two polynomials in the variable after a point's last, whose leading coefficients do not vanish
/// there, and the degrees of their remainders.
#[derive(Debug)]
pub(super) struct Euclid {
    base: Point,
    pub(super) pair: [Polynomial; 2],
    degrees: Vec<usize>,
}

/// What one run gives. Every polynomial is monic.
pub(super) struct Outcome {
    pub(super) bits: usize,
    pub(super) gcd: Vec<Ball>,
    /// Each of the pair, over the gcd.
    pub(super) cofactors: [Vec<Ball>; 2],
    /// The degree and leading sign of each member of the signed remainder sequence.
    members: Vec<(usize, Ordering)>,
}

impl Euclid {
    pub(super) fn new(
        base: &Point,
        pair: [Polynomial; 2],
        eliminator: &Eliminator,
    ) -> Result<(Self, Outcome), Halt> {
        let mut euclid = Self {
            base: base.clone(),
            pair,
            degrees: Vec::new(),
        };
        let (axis, pair) = (base.dimension(), euclid.pair.each_ref());
        let mut verdicts = vec![None; pair[1].degrees()[axis]];
        for bits in doubling(FIRST_BITS) {
            // The fibre's roots are then isolated and narrowed, at some times the cost of a run.
            let products = pair[0].terms().count() + (pair[0].degrees()[axis] + 2).pow(2);
            let each = work_of([16, bits / 64, bits / 64]).saturating_add(3000);
            eliminator.watch.spend(work_of([products, each]))?;
            let outcome = euclid.run(bits, |degree, accuracy| {
                let is_due = accuracy >= SUSPICIOUS_BITS || eliminator.knows(pair, axis, degree);
                if verdicts[degree].is_none() && is_due {
                    let subresultant = eliminator.subresultant(pair, axis, degree)?;
                    verdicts[degree] = Some(base.is_zero_of(&subresultant, eliminator)?);
                }
                Ok(verdicts[degree] == Some(true))
            })?;
            if let Some(outcome) = outcome {
                euclid.degrees = outcome.members.iter().map(|member| member.0).collect();
                return Ok((euclid, outcome));
            }
        }
        unreachable!("the precisions never run out")
    }

    /// The degree of the first polynomial.
    pub(super) fn degree(&self) -> usize {
        self.degrees[0]
    }

    /// Runs again, with the point known to at least this many bits.
    pub(super) fn at(&self, bits: usize) -> Outcome {
        settle(bits, |bits| {
            let outcome = self.run(bits, |degree, _| Ok(!self.degrees.contains(&degree)));
            outcome.expect("nothing cancels it")
        })
    }

    /// There is no outcome if a leading coefficient is neither clear of zero nor said to vanish.
    /// `vanishes` is given its degree, and the bits to which the divisor was known.
    fn run(
        &self,
        bits: usize,
        mut vanishes: impl FnMut(usize, usize) -> Result<bool, Halt>,
    ) -> Result<Option<Outcome>, Halt> {
        let sides = self.base.enclosure(bits);
        let pair = self
            .pair
            .each_ref()
            .map(|p| p.coefficients_within(&sides, bits));
        let [Some(first), Some(second)] = pair.map(|p| Member::new(&p, bits)) else {
            return Ok(None);
        };
        let mut members = vec![first.summary(), second.summary()];
        let (mut dividend, mut divisor) = (first.clone(), second.clone());
        if dividend.monic.len() < divisor.monic.len() {
            std::mem::swap(&mut dividend, &mut divisor);
        }
        loop {
            let (_, mut remainder) = divide(dividend.monic, &divisor.monic);
            while let Some(leading) = remainder.last().filter(|c| c.sign().is_none()) {
                if !leading.is_zero() && !vanishes(remainder.len() - 1, divisor.accuracy)? {
                    return Ok(None);
                }
                remainder.pop();
            }
            if remainder.is_empty() {
                break;
            }
            let mut next = Member::new(&remainder, bits).expect("its leading sign is known");
            if dividend.sign.is_gt() {
                next.sign = next.sign.reverse();
            }
            members.push(next.summary());
            (dividend, divisor) = (divisor, next);
        }
        Ok(Some(Outcome {
            bits,
            cofactors: [first, second].map(|p| divide(p.monic, &divisor.monic).0),
            gcd: divisor.monic,
            members,
        }))
    }
}

impl Outcome {
    /// For a polynomial and its derivative, the number of distinct real roots, by Sturm's theorem.
    pub(super) fn real_roots(&self) -> usize {
        let steps = self.members.array_windows();
        let odd = steps.filter(|[a, b]| (a.0 - b.0) % 2 == 1);
        let count: isize = odd.map(|[a, b]| if a.1 == b.1 { 1 } else { -1 }).sum();
        count as usize
    }
}

/// A polynomial up to a positive factor.
#[derive(Clone)]
struct Member {
    monic: Vec<Ball>,
    sign: Ordering,
    /// The bits to which the leading coefficient was known.
    accuracy: usize,
}

impl Member {
    fn new(p: &[Ball], bits: usize) -> Option<Self> {
        let (leading, rest) = p.split_last()?;
        let reciprocal = leading.reciprocal(bits)?;
        let scaled = rest.iter().map(|c| c * &reciprocal);
        Some(Self {
            monic: scaled.chain([IBig::ONE.into()]).collect(),
            sign: leading.sign()?,
            accuracy: leading.accuracy(),
        })
    }

    fn summary(&self) -> (usize, Ordering) {
        (self.monic.len() - 1, self.sign)
    }
}

/// The quotient and the remainder.
fn divide(mut dividend: Vec<Ball>, monic: &[Ball]) -> (Vec<Ball>, Vec<Ball>) {
    let degree = monic.len() - 1;
    for top in (degree..dividend.len()).rev() {
        for (k, c) in (top - degree..top).zip(monic) {
            dividend[k] = &dividend[k] - &(c * &dividend[top]);
        }
    }
    (dividend.split_off(degree), dividend)
}
