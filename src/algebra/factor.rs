//! The minimal polynomial of a real root, by Zassenhaus's method: factor modulo a prime (Cantor and
//! Zassenhaus, "A new algorithm for factoring polynomials over finite fields"), lift the factors,
//! and try their products. Only a factor of low degree is ever wanted, which keeps the products few.

use dashu_base::{BitTest, RemEuclid};
use dashu_int::IBig;
use fastrand::Rng;

use super::descartes::root_bound;
use super::modular::{Field, PRIME_BITS, Residue};
use super::quotient::Quotient;
use super::residues::Residues;
use super::{Coefficient, Dyadic, Halt, MAX_FIELD_DEGREE, Univariate, Watch};

/// The primes that are tried, to find one with few factors.
const PRIMES: usize = 4;
/// So few factors that no other prime is tried.
const FEW: usize = 8;

impl Univariate {
    /// For a monic, square-free, rational polynomial with one root strictly within an interval: the
    /// irreducible factor with that root, unless its degree is over the limit.
    pub(super) fn factor_with_root(
        &self,
        interval: &[Dyadic; 2],
        limit: usize,
        watch: Watch,
    ) -> Result<Option<Self>, Halt> {
        let highest = limit.min(self.degree() - 1);
        let (field, factors) = self.modular_factors(highest, watch)?;
        // Each root is below `2^reach`, which bounds a factor's coefficients and its value there.
        let reach = root_bound(self).max(0) as usize;
        let steps = (highest * (reach + 1)).div_ceil(PRIME_BITS) + 1;
        let modulus = IBig::from(field.prime).pow(steps);
        let words = steps + self.longest_bits() / 64;
        watch.spend(
            (self.degree() * words)
                .saturating_pow(2)
                .saturating_mul(8 * steps),
        )?;
        let lifted = |factor: &Vec<Residue>| {
            let factor = self.lifted(&field, factor, steps);
            let value = factor.value_at(&Dyadic::power_of_two(reach as isize));
            (factor, value.in_units(0))
        };
        let search = Search {
            whole: self,
            interval,
            factors: factors.iter().map(lifted).collect(),
            value_bits: highest * (reach + 1),
            modulus,
            watch,
        };
        for degree in 1..=highest {
            if let Some(factor) = search.complete(&mut Vec::new(), &IBig::ONE, degree)? {
                return Ok(Some(factor));
            }
        }
        Ok((self.degree() <= limit).then(|| self.clone()))
    }

    /// A field in which no factor is repeated, and the monic irreducible ones up to a degree.
    fn modular_factors(
        &self,
        highest: usize,
        watch: Watch,
    ) -> Result<(Field, Vec<Vec<Residue>>), Halt> {
        let mut best: Option<(Field, Vec<_>)> = None;
        let fields = Field::all().filter(|field| self.is_square_free_in(field));
        for field in fields.take(PRIMES) {
            let image = self.image(&field).expect("it is monic");
            let factors = small_factors(&field, image, highest, watch)?;
            if factors.len() <= FEW {
                return Ok((field, factors));
            } else if best
                .as_ref()
                .is_none_or(|best| factors.len() < best.1.len())
            {
                best = Some((field, factors));
            }
        }
        Ok(best.expect("primes abound"))
    }

    /// The factor modulo `prime^steps` that has this image, by Hensel's lemma.
    fn lifted(&self, field: &Field, image: &[Residue], steps: usize) -> Self {
        let whole = |c: &Residue| IBig::from(field.value(*c));
        let degree = image.len() - 1;
        let mut lower = Vec::from_iter(image[..degree].iter().map(whole));
        // Modulo the factor, the cofactor is the quotient of the two derivatives.
        let ring = Quotient::<MAX_FIELD_DEGREE>::modulo(*field, &lower);
        let slope = |p: &[Residue]| {
            let mut slope = field.derivative(p);
            field.pseudo_remainder(&mut slope, image);
            ring.element(slope)
        };
        let cofactor = ring.inverse(slope(&self.image(field).expect("it is monic")));
        let inverse = ring.mul(slope(image), cofactor.expect("no factor is repeated"));

        let mut place = IBig::from(field.prime);
        for _ in 1..steps {
            let next = &place * field.prime;
            let mut remainder = Vec::from_iter((0..=self.degree()).map(|k| self.coefficient(k)));
            while remainder.len() > degree {
                let digit = remainder.pop().expect("it is the longer") % &next;
                for (r, c) in remainder.iter_mut().rev().zip(lower.iter().rev()) {
                    *r -= c * &digit;
                }
            }
            let error = remainder.iter().map(|r| field.reduce(&(r / &place)));
            let correction = ring.mul(ring.element(error), inverse);
            for (c, digit) in lower.iter_mut().zip(&correction) {
                *c += whole(digit) * &place;
            }
            place = next;
        }
        let lower = lower.into_iter().map(Coefficient::from);
        Self::new(lower.chain([Coefficient::ONE]).collect())
    }
}

/// The search among products of lifted factors.
struct Search<'a> {
    whole: &'a Univariate,
    interval: &'a [Dyadic; 2],
    /// Each with its value at one point, where a true factor's has at most `value_bits`.
    factors: Vec<(Univariate, IBig)>,
    value_bits: usize,
    modulus: IBig,
    watch: Watch<'a>,
}

impl Search<'_> {
    /// The factor that is sought, if it is those `chosen` times later ones of the `missing` degree.
    fn complete(
        &self,
        chosen: &mut Vec<usize>,
        value: &IBig,
        missing: usize,
    ) -> Result<Option<Univariate>, Halt> {
        if missing == 0 {
            let is_likely = value.bit_len() <= self.value_bits;
            return Ok(is_likely.then(|| self.verified(chosen)).flatten());
        }
        for index in chosen.last().map_or(0, |last| last + 1)..self.factors.len() {
            let (factor, own) = &self.factors[index];
            if let Some(missing) = missing.checked_sub(factor.degree()) {
                (self.watch).spend(200 + 4 * (self.modulus.bit_len() / 64).pow(2))?;
                chosen.push(index);
                let found = self.complete(chosen, &self.balanced(value * own), missing)?;
                chosen.pop();
                if found.is_some() {
                    return Ok(found);
                }
            }
        }
        Ok(None)
    }

    fn verified(&self, chosen: &[usize]) -> Option<Univariate> {
        let factors = chosen.iter().map(|&index| self.factors[index].0.clone());
        let product = factors.reduce(|a, b| a.times(&b))?;
        let coefficients = (0..=product.degree()).map(|k| self.balanced(product.coefficient(k)));
        let product = Univariate::new(coefficients.map(Coefficient::from).collect());
        let [lo, hi] = self.interval.each_ref().map(|end| product.value_at(end));
        (lo.sign() != hi.sign() && self.whole.divide(&product).is_some()).then_some(product)
    }

    /// The residue of least size.
    fn balanced(&self, n: IBig) -> IBig {
        let half = &self.modulus >> 1;
        IBig::from((n + &half).rem_euclid(&self.modulus)) - half
    }
}

/// The monic irreducible factors, up to a degree, of a monic square-free polynomial.
fn small_factors(
    field: &Field,
    mut rest: Vec<Residue>,
    highest: usize,
    watch: Watch,
) -> Result<Vec<Vec<Residue>>, Halt> {
    let (one, mut rng) = (field.residue(1), Rng::with_seed(0));
    let mut factors = Vec::new();
    // The factors of `t^(prime^degree) - t` are those whose degree divides `degree`.
    let mut frobenius = vec![Residue::ZERO, one];
    for degree in 1..=highest {
        if rest.len() <= 2 * degree {
            // It has no room for two factors.
            factors.extend((2..=highest + 1).contains(&rest.len()).then_some(rest));
            break;
        }
        frobenius = power(field, &frobenius, field.prime, &rest, watch)?;
        let mut pending = vec![common_factor(field, &rest, frobenius.clone(), 1)];
        rest = field.divide(rest, &pending[0]);
        while let Some(product) = pending.pop() {
            if product.len() <= degree + 1 {
                factors.extend((product.len() > 1).then_some(product));
                continue;
            }
            // A random number is a square modulo about half of the factors.
            let random = Vec::from_iter(product.iter().map(|_| field.residue(rng.u64(..))));
            let mut conjugate = power(field, &random, field.prime / 2, &product, watch)?;
            let mut symbol = conjugate.clone();
            for _ in 1..degree {
                conjugate = power(field, &conjugate, field.prime, &product, watch)?;
                symbol = times(field, &symbol, &conjugate, &product);
            }
            let part = common_factor(field, &product, symbol, 0);
            pending.extend([field.divide(product, &part), part]);
        }
    }
    Ok(factors)
}

/// The monic gcd of `p` and `q - t^power`.
fn common_factor(field: &Field, p: &[Residue], mut q: Vec<Residue>, power: usize) -> Vec<Residue> {
    q.resize(q.len().max(power + 1), Residue::ZERO);
    q[power] = field.sub(q[power], field.residue(1));
    while q.pop_if(|c| *c == Residue::ZERO).is_some() {}
    (field.monic_gcd(p.to_vec(), q)).expect("a field has inverses")
}

/// A product, modulo a monic polynomial.
fn times(field: &Field, a: &[Residue], b: &[Residue], modulus: &[Residue]) -> Vec<Residue> {
    let mut product = vec![Residue::ZERO; a.len() + b.len()];
    for (i, &a) in a.iter().enumerate() {
        for (sum, &b) in product[i..].iter_mut().zip(b) {
            *sum = field.mul_add(a, b, *sum);
        }
    }
    field.pseudo_remainder(&mut product, modulus);
    product
}

fn power(
    field: &Field,
    base: &[Residue],
    exponent: u64,
    modulus: &[Residue],
    watch: Watch,
) -> Result<Vec<Residue>, Halt> {
    watch.spend(600 * modulus.len().pow(2))?;
    let mut power = vec![field.residue(1)];
    for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
        power = times(field, &power, &power, modulus);
        if exponent >> bit & 1 == 1 {
            power = times(field, &power, base, modulus);
        }
    }
    Ok(power)
}
