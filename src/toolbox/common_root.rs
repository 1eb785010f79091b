//! The least change that gives polynomials a common root (Sederberg and Chang, "Best linear common
//! divisors for approximate degree reduction").
//!
//! To move a root to `r`, add the multiple of `T` that cancels the value there: `T` is 1 if `r` is
//! in the interval, and otherwise the interval's Chebyshev polynomial, which grows fastest outside
//! it. With `F` the sum of the squares of the inputs, the change has the norm `sqrt(F / T^2)` at `r`.
//! So the best `r` is a critical point of that ratio, or infinity, which the paper leaves out. It is
//! never an end of the interval, where the ratio has a kink that points upward.
//!
//! We isolate the critical points exactly, so none is missed.

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::inputs::{Inputs, composed, stretched};
use super::{Interval, Polynomial, refuse};
use crate::Error;
use crate::algebra::{Algebraic, Constant, Dyadic, Univariate, exact};

/// The bits to which squared norms are compared. Their square roots then have more than an `f64`.
const BITS: usize = 128;
/// The most that the square of the degree times the bits of a coefficient of `F T` may be.
const MAX_SIZE: usize = 1 << 25;

/// The nearest polynomials that share a real root: each input plus its perturbation times the
/// Chebyshev polynomial of degree `chebyshev_degree`, mapped from `[-1, 1]` onto the interval.
///
/// ```
/// use quadray::toolbox::{CommonRoot, Interval, Polynomial};
///
/// let pair = [Polynomial::new("t - 0.4")?, Polynomial::new("t - 0.6")?];
/// let nearest = CommonRoot::nearest(&pair, &Interval::default())?;
/// assert_eq!((nearest.root, nearest.perturbations), (0.5, vec![-0.1, 0.1]));
/// # Ok::<(), quadray::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CommonRoot {
    /// The shared root, correctly rounded. At infinity, the change cancels the terms of the top
    /// degree. Of roots that are equally good, any one may be given.
    pub root: f64,
    /// The greatest length of the vector of changes over the interval; 0 if the root is already
    /// shared.
    pub norm: f64,
    /// The signed factor of the Chebyshev polynomial that is added to each input.
    pub perturbations: Vec<f64>,
    /// The size of each perturbation over the greatest size of its input on the interval.
    pub relative_perturbations: Vec<f64>,
    /// 0 if the root is in the interval, and otherwise the greatest degree of the inputs.
    pub chebyshev_degree: usize,
    /// Whether a constant such as `pi` was rounded. Algebraic ones are exact, unless together they
    /// are past the limit on the degree of their field.
    pub has_rounded_constants: bool,
}

impl CommonRoot {
    /// Minimises the length of the vector of perturbations.
    ///
    /// # Errors
    ///
    /// If there are fewer than two polynomials, all are constant, their formulas name different
    /// variables, or the sizes are past a limit.
    pub fn nearest(polynomials: &[Polynomial], interval: &Interval) -> Result<Self, Error> {
        Self::find(polynomials, interval, false)
    }

    /// Minimises the length of the vector of relative perturbations, which is then the `norm`. The
    /// root does not depend on how each input is scaled.
    ///
    /// # Errors
    /// As [`CommonRoot::nearest`].
    pub fn nearest_relative(
        polynomials: &[Polynomial],
        interval: &Interval,
    ) -> Result<Self, Error> {
        Self::find(polynomials, interval, true)
    }

    fn find(inputs: &[Polynomial], interval: &Interval, is_relative: bool) -> Result<Self, Error> {
        let joined = Inputs::new(inputs.iter().map(|p| p.powers.clone()).collect(), interval)?;
        let has_rounded_constants =
            joined.is_rounded || inputs.iter().any(Polynomial::has_rounded_constants);
        let mut variables = inputs.iter().filter_map(|p| p.variable.as_ref());
        let degree = inputs.iter().map(|p| p.powers.len() - 1).max().unwrap_or(0);
        if let Some(first) = variables.next()
            && let Some(second) = variables.find(|&name| name != first)
        {
            return refuse(format!(
                "two variables, `{first}` and `{second}`: write all the polynomials in one"
            ));
        } else if inputs.len() < 2 {
            return refuse("a common root takes at least two polynomials");
        } else if degree == 0 {
            return refuse("all the polynomials are constant, and have no roots to move");
        }
        let problem = Problem::new(&joined.lists, degree, &joined.ends)?;
        let sizes = Vec::from_iter(joined.lists.iter().map(|p| greatest_size(p, &joined.ends)));
        let weight = |size: &RBig| match is_relative {
            true => Dyadic::below(&(RBig::ONE / size.sqr()), BITS),
            false => Dyadic::whole(1),
        };
        let weights: Vec<_> = sizes.iter().map(weight).collect();
        let best = problem.solve(&weights);

        let relative = (best.perturbations.iter().zip(&sizes)).map(|(e, size)| e / size);
        let nearest = Self {
            root: best.rounded_root,
            norm: Dyadic::below(&best.squared_norm, BITS)
                .sqrt_up(BITS)
                .nearest(),
            perturbations: (best.perturbations.iter().map(|e| e.to_f64().value())).collect(),
            relative_perturbations: relative.map(|e| e.to_f64().value().abs()).collect(),
            chebyshev_degree: best.chebyshev.len() - 1,
            has_rounded_constants,
        };
        let mut numbers = (nearest.perturbations.iter()).chain(&nearest.relative_perturbations);
        if nearest.norm.is_infinite() || numbers.any(|x| x.is_infinite()) {
            return refuse("the perturbations are past the range of f64; scale the inputs down");
        } else if nearest.root.abs() == f64::MAX {
            return refuse("the root is past the range of f64; scale the variable down");
        }
        Ok(nearest)
    }
}

/// Polynomials of at most one degree, not all zero, over a common denominator.
pub(super) struct Problem<'a> {
    numerators: Vec<Univariate>,
    denominator: RBig,
    ends: &'a [Constant; 2],
    /// The powers of the interval's Chebyshev polynomial of that degree.
    chebyshev: Vec<Constant>,
}

/// A root and the change that makes it one.
pub(super) struct Candidate {
    /// Very near the best root; none for infinity. The perturbations are exact for this point,
    /// unless the inputs share a root already, when they are zero.
    pub root: Option<RBig>,
    pub rounded_root: f64,
    pub perturbations: Vec<RBig>,
    /// The powers of the polynomial that the perturbations multiply.
    pub chebyshev: Vec<Constant>,
    squared_norm: RBig,
}

impl<'a> Problem<'a> {
    /// All the numbers are of one field.
    pub(super) fn new(
        powers: &[Vec<Constant>],
        degree: usize,
        ends: &'a [Constant; 2],
    ) -> Result<Self, Error> {
        let (all, denominator) = Univariate::cleared_constants(&powers.concat());
        let mut terms = (0..).map(|k| all.term(k));
        let cleared = |p: &Vec<Constant>| Univariate::new(terms.by_ref().take(p.len()).collect());
        let numerators: Vec<_> = powers.iter().map(cleared).collect();
        let (map, _) = Univariate::cleared_constants(&chebyshev(1, ends));
        let coordinates = all
            .field()
            .or(map.field())
            .map_or(1, |field| field.degree());
        let size =
            degree * degree * coordinates * (2 * all.longest_bits() + degree * map.longest_bits());
        if size > MAX_SIZE {
            return refuse(format!(
                "the squared degree times the bits of a coefficient is {size}, over the limit of \
                 {MAX_SIZE}"
            ));
        }
        Ok(Self {
            numerators,
            denominator: denominator.into(),
            ends,
            chebyshev: chebyshev(degree, ends),
        })
    }

    /// The candidate with the least sum of squared perturbations, each times its positive weight.
    pub(super) fn solve(&self, weights: &[Dyadic]) -> Candidate {
        if let Some(shared) = self.shared_root(weights) {
            return shared;
        }
        let rational: Vec<_> = weights.iter().map(RBig::from).collect();
        let whole = Univariate::from_rational(&rational);
        let squares = (self.numerators.iter().enumerate())
            .map(|(k, f)| f.times(f).multiple(whole.coefficient(k)));
        let sum = squares.reduce(|a, b| a.plus(&b)).expect("a polynomial");
        let (chebyshev, _) = Univariate::cleared_constants(&self.chebyshev);
        let inside = sum.derivative();
        let outside =
            (chebyshev.times(&inside)).plus(&chebyshev.derivative().times(&sum).multiple(-2));

        // Any point is a fair candidate, so the searches may overlap.
        let [lo, hi] = self.ends.each_ref().map(|end| {
            let ([below, above], bits) = (end.bounds(BITS), f64::MANTISSA_DIGITS as usize);
            [Dyadic::below(&below, bits), -&Dyadic::below(&-above, bits)]
        });
        let mut critical = Vec::new();
        if !inside.is_zero() {
            critical.extend(inside.without_repeated_roots().roots_within(&lo[0], &hi[1]));
        }
        critical.extend(
            outside
                .without_repeated_roots()
                .roots_beyond(&lo[1], &hi[0]),
        );

        let finite = critical.into_iter().map(|mut root| {
            let is_within = self.is_within(&mut root);
            while !is_steady(&sum, &root) || !is_within && !is_steady(&chebyshev, &root) {
                root.refine();
            }
            self.at(root, weights)
        });
        let candidates = finite.chain([self.at_infinity(weights)]);
        let best = candidates.min_by(|a, b| a.squared_norm.cmp(&b.squared_norm));
        best.expect("infinity is a candidate")
    }

    fn is_within(&self, root: &mut Algebraic) -> bool {
        let [lo, hi] = (self.ends.each_ref()).map(|end| root.compare(&mut end.to_algebraic()));
        lo.is_ge() && hi.is_le()
    }

    /// A real root of all the inputs, in the interval if there is one there.
    fn shared_root(&self, weights: &[Dyadic]) -> Option<Candidate> {
        let inputs = self.numerators.iter().filter(|f| !f.is_zero());
        let divisor = inputs.cloned().reduce(|a, b| a.gcd(&b))?;
        let candidates = divisor.real_roots().map(|mut root| {
            root.round();
            while (root.hi() - root.lo()).scaled(BITS as isize) > root.lo().abs() {
                root.refine();
            }
            self.at(root, weights)
        });
        let mut shared = candidates.min_by_key(|candidate| candidate.chebyshev.len())?;
        shared.perturbations.fill(RBig::ZERO);
        shared.squared_norm = RBig::ZERO;
        Some(shared)
    }

    fn at(&self, mut root: Algebraic, weights: &[Dyadic]) -> Candidate {
        let chebyshev = match self.is_within(&mut root) {
            true => vec![Constant::whole(1)],
            false => self.chebyshev.clone(),
        };
        let point = RBig::from(root.lo());
        let (cleared, scale) = Univariate::cleared_constants(&chebyshev);
        let height = RBig::from(&cleared.value_at(root.lo()));
        let factor = -RBig::from(scale) / (height * &self.denominator);
        let values = self.numerators.iter().map(|f| f.value_at(root.lo()));
        let values: Vec<_> = values.collect();
        let perturbations: Vec<_> = values.iter().map(|v| RBig::from(v) * &factor).collect();
        Candidate {
            root: Some(point),
            rounded_root: root.round().nearest,
            squared_norm: squared_norm(&perturbations, weights),
            perturbations,
            chebyshev,
        }
    }

    fn at_infinity(&self, weights: &[Dyadic]) -> Candidate {
        let degree = self.chebyshev.len() - 1;
        let factor = -&(&self.chebyshev[degree] * &self.denominator.clone().into()).reciprocal();
        let perturbation = |f: &Univariate| {
            let [nearly, _] = (&Constant::whole(f.term(degree)) * &factor).bounds(BITS);
            nearly
        };
        let perturbations: Vec<_> = self.numerators.iter().map(perturbation).collect();
        Candidate {
            root: None,
            rounded_root: f64::INFINITY,
            squared_norm: squared_norm(&perturbations, weights),
            perturbations,
            chebyshev: self.chebyshev.clone(),
        }
    }
}

fn squared_norm(perturbations: &[RBig], weights: &[Dyadic]) -> RBig {
    let term = |(e, weight): (&RBig, &Dyadic)| {
        let e = Dyadic::below(e, BITS);
        &(&e * &e) * weight
    };
    RBig::from(&perturbations.iter().zip(weights).map(term).sum())
}

/// Whether `p` is proven to change by under `2^-BITS` of its value between the bounds on `root`.
fn is_steady(p: &Univariate, root: &Algebraic) -> bool {
    let reach = root.lo().magnitude().max(root.hi().magnitude());
    let slope = p.derivative().magnitude_within(reach.unwrap_or(0));
    let Some((slope, width)) = slope.zip((root.hi() - root.lo()).magnitude()) else {
        return true;
    };
    Some(slope + width + BITS as isize) < p.value_at(root.lo()).magnitude()
}

/// The powers of the Chebyshev polynomial that stays within `[-1, 1]` over the interval.
fn chebyshev(degree: usize, ends: &[Constant; 2]) -> Vec<Constant> {
    // Over [0, 1], each coefficient follows from the one before.
    let n = degree as i64;
    let mut powers = vec![Constant::whole(IBig::NEG_ONE.pow(degree))];
    for k in 0..n {
        let ratio = RBig::from(-2 * (n + k) * (n - k)) / RBig::from((k + 1) * (2 * k + 1));
        powers.push(&powers[k as usize] * &ratio.into());
    }
    stretched(&powers, ends)
}

/// The greatest size of a polynomial over an interval. It is taken at an end or at a turn, where
/// an `f64`'s worth of error in the place has twice as many good bits in the value.
fn greatest_size(powers: &[Constant], [lo, hi]: &[Constant; 2]) -> RBig {
    let (p, denominator) = composed(powers, [lo.clone(), hi - lo]);
    let mut shares = vec![RBig::ZERO, RBig::ONE];
    if p.degree() > 1 {
        let [zero, one] = [0, 1].map(Dyadic::whole);
        let turns = (p.derivative().without_repeated_roots()).roots_within(&zero, &one);
        shares.extend(
            turns
                .into_iter()
                .map(|mut turn| exact(turn.round().nearest)),
        );
    }
    let values = shares.iter().map(|share| p.value_at_ratio(share));
    let greatest = values.map(|value| (-&value).max(value)).max();
    greatest.expect("an interval has ends") / RBig::from(denominator)
}
