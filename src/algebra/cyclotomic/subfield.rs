//! The ways between cosines and number fields.

use std::convert::Infallible;
use std::sync::{Arc, LazyLock, Mutex};

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::angle::{Angle, FACTORS, TURN};
use crate::algebra::relation::relation;
use crate::algebra::{Coefficient, Constant, MAX_FIELD_DEGREE, NumberField, Univariate, Watch};
use crate::threads::{Memo, lock};

/// The cosines of the multiples of 3° hold the square roots of 2, 3 and 5.
const COMMON_ORDER: u128 = 120;
const COMMON_DEGREE: usize = 16;

/// A number's coordinates among them are longer than its conjugates by far fewer bits than these. One whose
/// conjugates are longer than those is not looked for.
const BASIS_BITS: usize = 40;
const MOST_RADIUS_BITS: usize = 256;

/// The number fields whose place among those is kept.
const KEPT_FIELDS: usize = 64;

/// The number field of the cosines and sines of the multiples of one angle.
pub(crate) struct CosineField {
    order: u128,
    /// Twice that angle's cosine.
    generator: Coefficient,
}

impl CosineField {
    /// The least for these angles; `None` if its degree is over the limit.
    pub(crate) fn of(angles: impl IntoIterator<Item = Angle>) -> Option<Self> {
        static GENERATORS: LazyLock<Memo<u128, Coefficient>> = LazyLock::new(Memo::default);
        let order = Angle::order(angles.into_iter().chain([Angle::RIGHT]));
        let primes = FACTORS.iter().map(|factor| factor.prime);
        let totient = (primes.filter(|&prime| order.is_multiple_of(prime)))
            .fold(order, |count, prime| count - count / prime);
        (totient / 2 <= MAX_FIELD_DEGREE as u128).then_some(())?;
        let Ok(generator) = GENERATORS.get(&order, || {
            let minimal = cosine_polynomial(order as usize).primitive();
            let minimal = minimal.multiple(minimal.leading().sign() as i8);
            let generator = (minimal.degree() > 1).then(|| {
                let ends = doubled_cosine(order).enclosure(64).ends();
                Coefficient::generator(&NumberField::new(&minimal, &ends))
            });
            Ok::<_, Infallible>(generator.unwrap_or_default())
        });
        Some(Self { order, generator })
    }

    /// Of one of its angles, by Chebyshev's recurrence.
    pub(crate) fn cosine(&self, angle: Angle) -> Constant {
        let (mut this, mut next) = (Coefficient::from(2), self.generator.clone());
        for _ in 0..angle.min(-angle).0 / (TURN / self.order) {
            let mut following = &self.generator * &next;
            following -= &this;
            (this, next) = (next, following);
        }
        Constant::new(this, 2u8.into())
    }
}

impl NumberField {
    /// Whether its numbers can meet [cyclotomic](super::Cyclotomic) ones, being found among the cosines of
    /// the multiples of 3°.
    pub(crate) fn has_cosines(self: &Arc<Self>) -> bool {
        self.generator_in_cosines().is_some()
    }

    /// The number with these coordinates.
    pub(super) fn in_cosines(self: &Arc<Self>, coordinates: &[IBig]) -> Coefficient {
        let generator = self.generator_in_cosines();
        value_at(
            coordinates,
            &generator.expect("its placement has seen to that"),
        )
    }

    fn generator_in_cosines(self: &Arc<Self>) -> Option<Coefficient> {
        static KNOWN: Mutex<Vec<(Arc<NumberField>, Option<Coefficient>)>> = Mutex::new(Vec::new());
        let mut known = lock(&KNOWN);
        if let Some((_, generator)) = known.iter().find(|(field, _)| field == self) {
            return generator.clone();
        }
        let generator = self.recognised();
        known.truncate(KEPT_FIELDS - 1);
        known.insert(0, (Arc::clone(self), generator.clone()));
        generator
    }

    /// The generator, as guessed from its digits and then checked. The powers of twice a cosine span all that
    /// one's algebraic integers, so its own factor in the relation is a unit.
    fn recognised(&self) -> Option<Coefficient> {
        let radius_bits = self.growth_bits() / (2 * self.degree());
        let bits = (COMMON_DEGREE + 1) * (radius_bits + BASIS_BITS);
        (radius_bits <= MOST_RADIUS_BITS).then_some(())?;
        let cosine = doubled_cosine(COMMON_ORDER);
        let powers = std::iter::successors(Some(Coefficient::ONE), |power| Some(power * &cosine));
        let mut numbers = Vec::from_iter(powers.take(COMMON_DEGREE).map(|x| x.enclosure(bits)));
        // Unlike the field's own, which narrows as it is used, this root has the same digits each time.
        let minimal = self.minimal_polynomial();
        let mut root = minimal.real_roots().nth(self.rank())?;
        let [lo, hi] = [root.lo(), root.hi()].map(|end| Constant::from(RBig::from(end)));
        numbers.push(root.enclosure(bits));

        let mut factors = relation(&numbers, Watch::NEVER).ok()??;
        let guess = value_at(&factors[..COMMON_DEGREE], &cosine)
            .over(&-factors.pop().filter(|own| !own.is_zero())?)?;
        let coefficients = Vec::from_iter((0..=self.degree()).map(|k| minimal.coefficient(k)));
        let side = |end: &Constant| (&Constant::whole(guess.clone()) - end).sign();
        (value_at(&coefficients, &guess).is_zero() && side(&lo) != side(&hi)).then_some(guess)
    }
}

/// `2 cos(2 pi / order)`.
fn doubled_cosine(order: u128) -> Coefficient {
    let doubled = &Angle::of_order(order).cosine() * &Constant::whole(2);
    doubled.into_parts().0
}

/// That of the polynomial with these coefficients, from the constant one up.
fn value_at(coefficients: &[IBig], x: &Coefficient) -> Coefficient {
    let step = |sum: Coefficient, c: &IBig| [&sum * x, c.clone().into()].into_iter().sum();
    coefficients.iter().rfold(Coefficient::ZERO, step)
}

/// The minimal polynomial of `2 cos(2 pi / order)`, which is its greatest root.
pub(crate) fn cosine_polynomial(order: usize) -> Univariate {
    // Entry `n` takes `2 cos(a)` to `2 cos(n a)`.
    let [two, t] = [vec![2.into()], vec![0.into(), 1.into()]].map(Univariate::new);
    let mut multiples = vec![two.clone(), t.clone()];
    for n in 2..=order {
        multiples.push(
            t.times(&multiples[n - 1])
                .plus(&multiples[n - 2].multiple(-1)),
        );
    }
    let whole_turns = |n: usize| multiples[n].plus(&two.multiple(-1));
    let divisors = (1..order).filter(|&n| order.is_multiple_of(n));
    divisors.fold(whole_turns(order).without_repeated_roots(), |p, n| {
        p.divide(&p.gcd(&whole_turns(n))).expect("a gcd divides")
    })
}
