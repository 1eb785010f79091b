//! Sums, products and changes of variable of polynomials in one variable.

use std::sync::Arc;

use dashu_base::{BitTest, Gcd};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::descartes::root_bound;
use super::univariate::taylor_shift;
use super::{
    Algebraic, Coefficient, Constant, Dyadic, Halt, RealRoots, Univariate, Watch,
    common_denominator,
};

impl Univariate {
    /// The polynomial with these coefficients, times a multiple of all their denominators.
    pub(crate) fn cleared(coefficients: &[RBig], multiple: &UBig) -> Self {
        let whole = |c: &RBig| c.numerator() * (multiple / c.denominator());
        Self::from_integers(coefficients.iter().map(whole))
    }

    /// The polynomial with these coefficients times their common denominator, and that number.
    pub(crate) fn cleared_constants(coefficients: &[Constant]) -> (Self, UBig) {
        let denominators = coefficients.iter().map(Constant::denominator);
        let common = denominators.fold(UBig::ONE, |common, d| d / (&common).gcd(d) * common);
        let whole = |c: &Constant| c.numerator() * (&common / c.denominator()).as_ibig();
        (Self::new(coefficients.iter().map(whole).collect()), common)
    }

    /// A positive multiple of the polynomial with these coefficients.
    pub(crate) fn from_rational(coefficients: &[RBig]) -> Self {
        Self::cleared(coefficients, &common_denominator(coefficients))
    }

    /// The coefficient of `t^power`, which is zero past the degree.
    pub(crate) fn term(&self, power: usize) -> Coefficient {
        self.coefficients().get(power).cloned().unwrap_or_default()
    }

    /// The same, where it is known to be rational.
    pub(crate) fn coefficient(&self, power: usize) -> IBig {
        self.term(power).into_integer()
    }

    /// The length of the longest coefficient.
    pub(crate) fn longest_bits(&self) -> usize {
        let lengths = self.coefficients().iter().map(Coefficient::bit_len);
        lengths.max().unwrap_or(0)
    }

    pub(crate) fn plus(&self, other: &Self) -> Self {
        let powers = 0..=self.degree().max(other.degree());
        let sum = |k| [self, other].map(|p| p.term(k)).into_iter().sum();
        Self::new(powers.map(sum).collect())
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        let mut product = vec![Coefficient::ZERO; self.degree() + other.degree() + 1];
        for (i, a) in self.coefficients().iter().enumerate() {
            for (sum, b) in product[i..].iter_mut().zip(other.coefficients()) {
                *sum += &(a * b);
            }
        }
        Self::new(product)
    }

    pub(crate) fn multiple(&self, factor: impl Into<IBig>) -> Self {
        self.times(&Self::from_integers([factor.into()]))
    }

    /// `p(inner(t))`.
    pub(crate) fn composed(&self, inner: &Self) -> Self {
        let step = |sum: Self, c: &Coefficient| sum.times(inner).plus(&Self::new(vec![c.clone()]));
        self.coefficients()
            .iter()
            .rfold(Self::new(Vec::new()), step)
    }

    /// The value, if that is rational, and otherwise as near as [`Self::value_at`].
    pub(crate) fn value_at_ratio(&self, t: &RBig) -> RBig {
        let (mut sum, mut power) = (Coefficient::ZERO, UBig::ONE);
        for c in self.coefficients().iter().rev() {
            power *= t.denominator();
            sum *= t.numerator();
            sum += &(c * power.as_ibig());
        }
        RBig::from(&sum.approximation(t.numerator().bit_len() + 64)) / power
    }

    /// `p(lo + (hi - lo) t)`, times the ends' common denominator to the power of the degree.
    pub(crate) fn reparametrised(&self, lo: &RBig, hi: &RBig) -> Self {
        let denominator = common_denominator([lo, hi]);
        let [start, end] = [lo, hi].map(|x| x.numerator() * (&denominator / x.denominator()));
        let mut coefficients = self.coefficients().to_vec();
        scale_by_powers(coefficients.iter_mut().rev(), &denominator.into());
        taylor_shift(&mut coefficients, &start);
        scale_by_powers(coefficients.iter_mut(), &(end - start));
        Self::new(coefficients)
    }

    /// The Bernstein coefficients over `[0, 1]`, in a degree that is at least this polynomial's,
    /// each times its binomial coefficient.
    pub(crate) fn binomial_form(&self, degree: usize) -> Vec<Coefficient> {
        let mut coefficients: Vec<_> = (0..=degree).rev().map(|k| self.term(k)).collect();
        taylor_shift(&mut coefficients, &IBig::ONE);
        coefficients.reverse();
        coefficients
    }

    /// The polynomial with the same roots, each once. This one is not zero.
    pub(crate) fn without_repeated_roots(&self) -> Self {
        (self.watched_without_repeated_roots(Watch::NEVER)).expect("nothing cancels it")
    }

    /// [`Self::without_repeated_roots`], unless it is cancelled.
    pub(crate) fn watched_without_repeated_roots(&self, watch: Watch) -> Result<Self, Halt> {
        if self.degree() < 2 || self.is_proven_square_free() {
            return Ok(self.clone());
        }
        let repeated = self.watched_gcd(&self.derivative(), watch)?;
        Ok((self.watched_divide(&repeated, watch)?).expect("a gcd divides"))
    }

    /// The real roots of a square-free polynomial, ascending, unless the search is cancelled.
    pub(crate) fn watched_real_roots(&self, watch: Watch) -> Result<Vec<Algebraic>, Halt> {
        let mut roots = RealRoots::covering(&Arc::new(self.clone()), None, None);
        std::iter::from_fn(|| roots.watched_next(watch).transpose()).collect()
    }

    /// A number above the size of every root.
    pub(crate) fn reach(&self) -> Dyadic {
        Dyadic::power_of_two(root_bound(self))
    }

    /// The distinct real roots of a polynomial that is not zero, ascending.
    pub(crate) fn real_roots(&self) -> RealRoots {
        RealRoots::covering(&Arc::new(self.without_repeated_roots()), None, None)
    }

    /// The roots of a square-free polynomial in `[lo, hi]`, ascending, with their bounds in it too.
    pub(crate) fn roots_within(&self, lo: &Dyadic, hi: &Dyadic) -> Vec<Algebraic> {
        let roots = RealRoots::covering(&Arc::new(self.clone()), Some(lo), Some(hi));
        let within = roots.filter_map(|mut root| {
            (root.compare_dyadic(lo).is_ge() && root.compare_dyadic(hi).is_le()).then_some(root)
        });
        within.collect()
    }

    /// The roots of a square-free polynomial outside `(lo, hi)`, and perhaps some just inside.
    pub(crate) fn roots_beyond(&self, lo: &Dyadic, hi: &Dyadic) -> impl Iterator<Item = Algebraic> {
        let p = Arc::new(self.clone());
        RealRoots::covering(&p, None, Some(lo)).chain(RealRoots::covering(&p, Some(hi), None))
    }
}

/// Multiplies the numbers by 1, `base`, `base^2` and so on.
fn scale_by_powers<'a>(numbers: impl Iterator<Item = &'a mut Coefficient>, base: &IBig) {
    let mut power = IBig::ONE;
    for number in numbers.skip(1) {
        power *= base;
        *number *= &power;
    }
}
