//! Common and repeated factors of polynomials in x and y.
//!
//! The gcd is found as in one variable, modulo primes, with one more level: it is interpolated from
//! the gcds at values of x. No image has too low a degree in y, so a common factor of the images'
//! degree is the gcd, and two exact divisions prove it.

use fastrand::Rng;

use super::lift::Lift;
use super::modular::Field;
use super::residues::{Residues, in_residues, product_work};
use super::{Halt, Trivariate, Univariate, Watch, work_of};

impl Trivariate {
    /// The normalised gcd of two polynomials in x and y that are not zero.
    pub(crate) fn gcd(&self, other: &Self, watch: Watch) -> Result<Self, Halt> {
        if self.degrees()[1] == 0 && other.degrees()[1] == 0 {
            let common = (self.to_univariate()).watched_gcd(&other.to_univariate(), watch)?;
            return Ok(Self::from_univariate(&common, 0));
        }
        let (content, a) = self.split_content(1, watch)?;
        let (other_content, b) = other.split_content(1, watch)?;
        let common = content.gcd(&other_content, watch)?;
        let rest = in_residues!(a.field().or(b.field()), primitive_gcd(&a, &b, watch))?;
        Ok(common.times(&rest))
    }

    /// The greatest factor that is free of one variable, and its cofactor. The coefficients of that
    /// variable must be polynomials in x and y.
    pub(crate) fn split_content(&self, axis: usize, watch: Watch) -> Result<(Self, Self), Halt> {
        let mut coefficients = self.coefficients(axis);
        coefficients.retain(|c| !c.is_zero());
        coefficients.sort_by_key(Self::degree);
        let mut content = coefficients[0].clone().normalised();
        for c in &coefficients[1..] {
            if content.degree() == 0 {
                return Ok((content, self.clone()));
            }
            content = content.gcd(c, watch)?;
        }
        let cofactor = self.cofactor(&content, watch)?;
        Ok((content, cofactor))
    }

    /// Normalised, coprime, square-free factors of a polynomial in x and y, with their
    /// multiplicities. Each is in x alone, or has no factor that is. Constants are left out.
    pub(crate) fn square_free_factors(&self, watch: Watch) -> Result<Vec<(Self, usize)>, Halt> {
        if self.degree() == 0 {
            return Ok(Vec::new());
        } else if self.degrees()[1] == 0 {
            return self.layers(0, watch);
        }
        let (content, primitive) = self.split_content(1, watch)?;
        let mut factors = content.square_free_factors(watch)?;
        factors.extend(primitive.layers(1, watch)?);
        Ok(factors)
    }

    /// Coprime square-free polynomials in x and y, of which each of these is a product. Each is
    /// in x alone, or has no factor that is.
    pub(crate) fn coprime_basis<'a>(
        polynomials: impl IntoIterator<Item = &'a Self>,
        watch: Watch,
    ) -> Result<Vec<Self>, Halt> {
        let mut basis: Vec<Self> = Vec::new();
        for p in polynomials {
            // Factors of one polynomial are coprime already.
            let mut fresh = Vec::new();
            for (mut factor, _) in p.square_free_factors(watch)? {
                for member in &mut basis {
                    let common = factor.gcd(member, watch)?;
                    (factor, *member) = (
                        factor.cofactor(&common, watch)?,
                        member.cofactor(&common, watch)?,
                    );
                    fresh.push(common);
                }
                fresh.push(factor);
            }
            basis.extend(fresh);
            basis.retain(|member| member.degree() > 0);
        }
        Ok(basis)
    }

    /// Musser's algorithm, for a polynomial whose every factor has this variable.
    fn layers(&self, axis: usize, watch: Watch) -> Result<Vec<(Self, usize)>, Halt> {
        let mut repeated = self.gcd(&self.derivative(axis), watch)?;
        // The factors of the current multiplicity or more, once each.
        let mut layer = self.cofactor(&repeated, watch)?;
        let mut factors = Vec::new();
        for multiplicity in 1.. {
            if layer.degree() == 0 {
                break;
            }
            let next = layer.gcd(&repeated, watch)?;
            if next.degree() < layer.degree() {
                factors.push((layer.cofactor(&next, watch)?.normalised(), multiplicity));
            }
            repeated = repeated.cofactor(&next, watch)?;
            layer = next;
        }
        Ok(factors)
    }

    /// The quotient by a normalised factor.
    pub(crate) fn cofactor(&self, factor: &Self, watch: Watch) -> Result<Self, Halt> {
        let quotient = if factor.degree() == 0 {
            Some(self.clone())
        } else if self.degrees()[1..] == [0, 0] {
            // These are the divisions that can take long.
            let quotient = (self.to_univariate()).watched_divide(&factor.to_univariate(), watch)?;
            quotient.map(|quotient| Self::from_univariate(&quotient, 0))
        } else {
            self.watched_divide(factor, watch)?
        };
        Ok(quotient.expect("a factor divides"))
    }

    fn watched_divide(&self, divisor: &Self, watch: Watch) -> Result<Option<Self>, Halt> {
        let size = |p: &Self| p.terms.len() * (p.longest_bits() / 64 + 4);
        watch.spend(work_of([
            size(self),
            size(divisor).div_ceil(8),
            product_work(self.field()),
        ]))?;
        Ok(self.divide(divisor))
    }
}

/// The gcd of two polynomials that have no factor in x alone.
fn primitive_gcd<R: Residues>(
    a: &Trivariate,
    b: &Trivariate,
    watch: Watch,
) -> Result<Trivariate, Halt> {
    if a.degrees()[1] == 0 || b.degrees()[1] == 0 {
        return Ok(Trivariate::one());
    }
    // An image is known only up to a constant. This multiple of the gcd's leading coefficient is
    // given to all of them.
    let leading = a.leading(1).gcd(&b.leading(1), watch)?.to_univariate();
    let points = leading.degree() + a.degrees()[0].min(b.degrees()[0]) + 1;
    let rows = [a, b].map(|p| {
        let rows = p.coefficients(1);
        rows.iter().map(Trivariate::to_univariate).collect()
    });
    let field = a.field().or(b.field());
    let products = a.degrees()[1] * b.degrees()[1] + a.terms.len() + b.terms.len() + 200;
    let (mut lift, mut rng) = (Lift::new(0, field), Rng::with_seed(0));
    for base in Field::all() {
        watch.spend(work_of([points, products, product_work(field)]))?;
        let ring = R::over(base, field.map(|field| &**field));
        let first = rng.u64(..base.prime / 2);
        let Some(image) = gcd_image(&ring, &rows, &leading, first, points) else {
            continue;
        };
        if image.is_empty() {
            return Ok(Trivariate::one());
        } else if image.len() != lift.len() {
            lift = Lift::new(image.len(), field);
        }
        if let Some(cells) = lift.add(&ring, &image) {
            let terms = cells.into_iter().enumerate();
            let guess = Trivariate::sum(terms.map(|(n, c)| ([n % points, n / points, 0], c)));
            let guess = guess.split_content(1, watch)?.1.normalised();
            if a.watched_divide(&guess, watch)?.is_some()
                && b.watched_divide(&guess, watch)?.is_some()
            {
                return Ok(guess);
            }
        }
    }
    unreachable!("primes abound")
}

/// The gcd modulo one prime, as `points` coefficients for each power of y; empty if it is constant.
/// There is none if a value of x from `first` on is seen to be unlucky.
fn gcd_image<R: Residues>(
    ring: &R,
    rows: &[Vec<Univariate>; 2],
    leading: &Univariate,
    first: u64,
    points: usize,
) -> Option<Vec<R::Element>> {
    let reduce = |p: &Univariate| -> Vec<_> {
        let coefficients = p.coefficients().iter();
        coefficients.map(|c| ring.image(c)).collect()
    };
    let rows: [Vec<_>; 2] = (rows.each_ref()).map(|rows| rows.iter().map(reduce).collect());
    let leading = reduce(leading);
    let mut image = Vec::new();
    for point in 0..points {
        let x = ring.base().residue(first + point as u64);
        let [a, b] = rows.each_ref().map(|rows| {
            let values: Vec<_> = rows.iter().map(|row| ring.evaluate(row, x)).collect();
            ring.is_unit(*values.last()?).then_some(values)
        });
        let common = ring.gcd(a?, b?);
        let inverse = ring.inverse(*common.last()?)?;
        if common.len() == 1 {
            return Some(Vec::new());
        } else if point == 0 {
            image.resize(common.len() * points, R::Element::default());
        } else if image.len() != common.len() * points {
            return None;
        }
        let scale = ring.mul(ring.evaluate(&leading, x), inverse);
        for (row, c) in image.chunks_mut(points).zip(common) {
            row[point] = ring.mul(c, scale);
        }
    }
    let reciprocals = ring.base().reciprocals(points);
    for row in image.chunks_mut(points) {
        ring.interpolate(row, first, &reciprocals);
    }
    Some(image)
}
