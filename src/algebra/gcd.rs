//! Common factors of polynomials in one variable, found modulo primes (Brown, "On Euclid's
//! algorithm and the computation of polynomial greatest common divisors").
//!
//! Modulo a prime that divides neither leading coefficient, the gcd keeps its degree and still
//! divides both. So the gcd of the images has at least that degree, and a common factor of the
//! images' degree is the gcd.

use super::lift::Lift;
use super::modular::Field;
use super::residues::{Residues, in_residues, product_work};
use super::{Coefficient, Halt, Univariate, Watch, work_of};

impl Univariate {
    /// True only if no factor is repeated. False is all but certain to mean that one is.
    pub(crate) fn is_proven_square_free(&self) -> bool {
        fn test<R: Residues>(p: &Univariate) -> bool {
            p.is_square_free_in(&R::over(Field::FIRST, p.field().map(|field| &**field)))
        }
        if self.is_cyclotomic() {
            return self.is_cyclotomic_square_free();
        }
        in_residues!(self.field(), test(self))
    }

    pub(super) fn is_square_free_in<R: Residues>(&self, ring: &R) -> bool {
        self.image(ring).is_some_and(|image| {
            let derivative = ring.derivative(&image);
            matches!(ring.gcd(image, derivative)[..], [constant] if ring.is_unit(constant))
        })
    }

    /// The primitive gcd of two polynomials that are not zero. Its leading coefficient is positive.
    pub(crate) fn gcd(&self, other: &Self) -> Self {
        (self.watched_gcd(other, Watch::NEVER)).expect("nothing cancels it")
    }

    /// [`Self::gcd`], unless it is cancelled.
    pub(super) fn watched_gcd(&self, other: &Self, watch: Watch) -> Result<Self, Halt> {
        if self.is_cyclotomic() || other.is_cyclotomic() {
            return Ok(self.cyclotomic_gcd(other));
        }
        in_residues!(self.field().or(other.field()), gcd([self, other], watch))
    }

    /// The polynomial modulo a prime, if its leading coefficient stays a unit.
    pub(super) fn image<R: Residues>(&self, ring: &R) -> Option<Vec<R::Element>> {
        let image = Vec::from_iter(self.coefficients().iter().map(|c| ring.image(c)));
        ring.is_unit(*image.last()?).then_some(image)
    }
}

fn gcd<R: Residues>([a, b]: [&Univariate; 2], watch: Watch) -> Result<Univariate, Halt> {
    let field = a.field().or(b.field());
    let mut lift = Lift::new(0, field);
    let mut propose = |ring: R| {
        let mut image = ring.gcd(a.image(&ring)?, b.image(&ring)?);
        let leading = Some(image[image.len() - 1]).filter(|&c| ring.is_unit(c))?;
        if image.len() == 1 {
            return Some(Univariate::new(vec![Coefficient::ONE]));
        }
        // Often one divides the other, and then there is nothing to lift.
        let guess = match [a, b].into_iter().find(|p| p.degree() + 1 == image.len()) {
            Some(p) => p.multiple(p.leading().sign() as i8),
            None => {
                // Of two primes that disagree, one is unlucky. There are only finitely many such.
                if image.len() != lift.len() {
                    lift = Lift::new(image.len(), field);
                }
                ring.normalise(&mut image, leading)?;
                Univariate::new(lift.add(&ring, &image)?)
            }
        };
        Some(guess.primitive())
    };
    let words = a.longest_bits().max(b.longest_bits()) / 64;
    let work = work_of([
        a.degree() + words + 4,
        b.degree() + words + 4,
        product_work(field),
    ]);
    for base in Field::all() {
        watch.spend(work)?;
        if let Some(guess) = propose(R::over(base, field.map(|field| &**field)))
            && (guess.degree() == 0
                || a.watched_divide(&guess, watch)?.is_some()
                    && b.watched_divide(&guess, watch)?.is_some())
        {
            return Ok(guess);
        }
    }
    unreachable!("primes abound")
}
