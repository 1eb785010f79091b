//! Adjoining a real root to a number field, by a primitive element (Trager, "Algebraic factoring
//! and rational function integration").
//!
//! With the old generator `a` and the root `b`, all but finitely many of `b + k a` generate both.
//! The minimal polynomial of each is a factor of a norm. Whether it serves is shown by a gcd, which
//! then also gives `a` in terms of it.

use std::sync::Arc;

use dashu_base::UnsignedAbs;
use dashu_int::{IBig, UBig};

use super::coefficient::field_of;
use super::{
    Algebraic, Ball, Coefficient, Constant, Dyadic, Halt, NumberField, Trivariate, Univariate,
    Watch, settle,
};

/// A field that holds another, and one more number.
pub(crate) struct Extension {
    /// `None` if the number was in the old field already.
    pub(crate) embedding: Option<Embedding>,
    pub(crate) root: Constant,
}

/// How a field's numbers are written in a larger one.
pub(crate) struct Embedding {
    pub(crate) field: Arc<NumberField>,
    /// The old generator's powers, times the denominator.
    powers: Vec<Coefficient>,
    pub(crate) denominator: UBig,
}

impl Embedding {
    /// For a field of this degree, whose generator becomes `image`.
    fn new(field: &Arc<NumberField>, degree: usize, image: &Constant) -> Self {
        let powers = std::iter::successors(Some(Constant::whole(1)), |p| Some(p * image));
        let powers = Vec::from_iter(powers.take(degree));
        let (powers, denominator) = Univariate::cleared_constants(&powers);
        Self {
            field: Arc::clone(field),
            powers: Vec::from_iter((0..degree).map(|k| powers.term(k))),
            denominator,
        }
    }

    /// The number's image, times the denominator.
    pub(crate) fn numerator(&self, number: &Coefficient) -> Coefficient {
        let terms = self.powers.iter().zip(number.coordinates());
        terms.map(|(power, c)| power * c).sum()
    }

    pub(crate) fn constant(&self, number: &Constant) -> Constant {
        let denominator = number.denominator() * &self.denominator;
        Constant::new(self.numerator(number.numerator()), denominator)
    }

    /// A positive multiple of the polynomial's image.
    pub(super) fn polynomial(&self, p: &Trivariate) -> Trivariate {
        Trivariate::from_terms(p.terms().map(|(e, c)| (e, self.numerator(c))))
    }
}

/// The least field that holds `field` and this root of a square-free polynomial over it; `None` if
/// its degree is over the limit.
pub(crate) fn adjoin(
    field: Option<&Arc<NumberField>>,
    equation: &Univariate,
    mut root: Algebraic,
    limit: usize,
    watch: Watch,
) -> Result<Option<Extension>, Halt> {
    let (monic, scale) = integral(equation);
    let degree = field.map_or(1, |field| field.degree());
    let generator = field.map_or(Coefficient::ZERO, Coefficient::generator);
    for k in 0.. {
        let multiple = &generator * &IBig::from(k);
        let shifted = monic.composed(&Univariate::new(vec![-multiple.clone(), Coefficient::ONE]));
        let words = degree * shifted.longest_bits() / 64 + 4;
        watch.spend((degree * degree * shifted.degree() * words).saturating_pow(2))?;
        let norm = shifted
            .norm()
            .watched_without_repeated_roots(watch)?
            .primitive();
        let norm = norm.multiple(norm.coefficient(norm.degree()).signum());
        let interval = isolate(&norm, |bits| {
            let factor = Ball::from(IBig::from(scale.clone()));
            &(&root.enclosure(bits) * &factor) + &multiple.enclosure(bits)
        });
        let Some(minimal) = norm.factor_with_root(&interval, limit, watch)? else {
            return Ok(None);
        };
        let original = |sum: &Constant, generator: &Constant| {
            let scaled = sum - &(generator * &Constant::whole(k));
            &scaled * &Constant::new(Coefficient::ONE, scale.clone())
        };
        if minimal.degree() <= degree {
            if let Some(sum) = sole_root(&shifted.watched_gcd(&minimal, watch)?) {
                let root = original(&sum, &Constant::whole(generator));
                let embedding = None;
                return Ok(Some(Extension { embedding, root }));
            }
        } else if minimal.degree().is_multiple_of(degree) {
            let larger = NumberField::new(&minimal, &interval);
            let sum = Coefficient::generator(&larger);
            let image = match field {
                Some(field) => generator_within(field, &monic, &sum, k, watch)?,
                None => Some(Constant::whole(0)),
            };
            if let Some(image) = image {
                return Ok(Some(Extension {
                    root: original(&Constant::whole(sum), &image),
                    embedding: Some(Embedding::new(&larger, degree, &image)),
                }));
            }
        }
    }
    unreachable!("only finitely many sums fail")
}

/// The product of polynomials over any fields; `None` if those together pass the limit.
pub(crate) fn product_over_one_field<'a>(
    factors: impl IntoIterator<Item = &'a Trivariate>,
    limit: usize,
    watch: Watch,
) -> Result<Option<Trivariate>, Halt> {
    let product = |factors: Vec<_>| (factors.iter()).fold(Trivariate::one(), |p, q| p.times(q));
    Ok(over_one_field(factors, limit, watch)?.map(product))
}

/// Positive multiples of polynomials over any fields, all over one; `None` if that passes the limit.
pub(crate) fn over_one_field<'a>(
    polynomials: impl IntoIterator<Item = &'a Trivariate>,
    limit: usize,
    watch: Watch,
) -> Result<Option<Vec<Trivariate>>, Halt> {
    let mut done: Vec<Trivariate> = Vec::new();
    for p in polynomials {
        let (own, other) = match (done.iter().find_map(Trivariate::field).cloned(), p.field()) {
            (Some(own), Some(other)) if own != *other => (own, other),
            _ => {
                done.push(p.clone());
                continue;
            }
        };
        let Some((first, second)) = compositum(&own, other, limit, watch)? else {
            return Ok(None);
        };
        if let Some(embedding) = first {
            done = done.iter().map(|p| embedding.polynomial(p)).collect();
        }
        done.push(second.polynomial(p));
    }
    Ok(Some(done))
}

/// How two fields lie in the least one that holds both, which may be the first itself. `None` if its
/// degree is over the limit.
pub(super) fn compositum(
    own: &Arc<NumberField>,
    other: &NumberField,
    limit: usize,
    watch: Watch,
) -> Result<Option<(Option<Embedding>, Embedding)>, Halt> {
    let (equation, root) = (other.minimal_polynomial(), other.generator());
    let extension = adjoin(Some(own), &equation, root, limit, watch)?;
    Ok(extension.map(|Extension { embedding, root }| {
        let field = embedding.as_ref().map_or(own, |embedding| &embedding.field);
        let second = Embedding::new(field, other.degree(), &root);
        (embedding, second)
    }))
}

/// Lists of numbers, each list over its own field, written in one; `None` if that passes the limit.
pub(crate) fn in_one_field(lists: &[Vec<Constant>], limit: usize) -> Option<Vec<Vec<Constant>>> {
    let (mut joined, mut field) = (Vec::<Vec<Constant>>::new(), None::<Arc<NumberField>>);
    for list in lists {
        joined.push(list.clone());
        let Some(other) = field_of(list.iter().map(Constant::numerator)) else {
            continue;
        };
        let own = field.get_or_insert_with(|| Arc::clone(other));
        if own == other {
            continue;
        }
        let (first, second) = compositum(own, other, limit, Watch::NEVER).ok()??;
        let (last, earlier) = joined.split_last_mut()?;
        if let Some(embedding) = first {
            (earlier.iter_mut().flatten()).for_each(|c| *c = embedding.constant(c));
            *own = embedding.field;
        }
        last.iter_mut().for_each(|c| *c = second.constant(c));
    }
    Some(joined)
}

/// The monic polynomial whose roots are these times a whole number, and that number.
fn integral(equation: &Univariate) -> (Univariate, UBig) {
    let p = equation.with_rational_leading();
    let degree = p.degree();
    let leading = p.coefficient(degree);
    let mut scale = (&leading).unsigned_abs();
    let raised = |k| &p.term(k) * &(leading.signum() * scale.pow(degree - 1 - k));
    let mut lower = Vec::from_iter((0..degree).map(raised));
    // Decimals and small fractions seldom need all of it.
    for prime in [2u8, 3, 5, 7, 11, 13] {
        let reduced = |(k, c): (usize, &Coefficient)| c.over(&IBig::from(prime).pow(degree - k));
        while &scale % prime == 0
            && let Some(smaller) = lower.iter().enumerate().map(reduced).collect()
        {
            (lower, scale) = (smaller, scale / prime);
        }
    }
    lower.push(Coefficient::ONE);
    (Univariate::new(lower), scale)
}

/// An interval in which a square-free polynomial has just the root that `enclose` closes in on.
fn isolate(p: &Univariate, mut enclose: impl FnMut(usize) -> Ball) -> [Dyadic; 2] {
    let slope = p.derivative();
    let slope = Vec::from_iter(slope.coefficients().iter().map(|c| c.enclosure(0)));
    settle(16, |bits| {
        let ([lo, hi], margin) = (enclose(bits).ends(), Dyadic::power_of_two(-(bits as isize)));
        let interval = [&lo - &margin, &hi + &margin];
        (Ball::spanning(&interval).substituted_in(&slope).sign()).map(|_| interval)
    })
}

/// The root of a polynomial of degree 1.
pub(super) fn sole_root(p: &Univariate) -> Option<Constant> {
    let [constant, slope] = p.coefficients() else {
        return None;
    };
    Some(&Constant::whole(-constant.clone()) * &Constant::whole(slope.clone()).reciprocal())
}

/// The generator `a` of `field`, in the field of `sum`, if `equation(sum - k a) = 0` fixes it.
fn generator_within(
    field: &NumberField,
    equation: &Univariate,
    sum: &Coefficient,
    k: usize,
    watch: Watch,
) -> Result<Option<Constant>, Halt> {
    let root = Univariate::new(vec![sum.clone(), -Coefficient::from(k)]);
    let in_generator = |c: &Coefficient| {
        Univariate::new(Vec::from_iter(
            c.coordinates().iter().cloned().map(Into::into),
        ))
    };
    let terms = equation.coefficients().iter().map(in_generator);
    let condition = terms.rev().reduce(|high, c| high.times(&root).plus(&c));
    Ok(match condition.filter(|condition| !condition.is_zero()) {
        Some(condition) => sole_root(&condition.watched_gcd(&field.minimal_polynomial(), watch)?),
        None => None,
    })
}
