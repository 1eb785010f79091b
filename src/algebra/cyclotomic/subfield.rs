//! The ways between cosines and number fields.

use std::convert::Infallible;
use std::sync::{Arc, LazyLock, Mutex};

use dashu_int::IBig;

use super::angle::{Angle, FACTORS, TURN};
use crate::algebra::extension::compositum;
use crate::algebra::{Coefficient, Constant, MAX_FIELD_DEGREE, NumberField, Univariate, Watch};
use crate::threads::{Memo, lock};

/// The cosines of the multiples of 3° hold the square roots of 2, 3 and 5.
const COMMON_ORDER: u128 = 120;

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
    /// Whether its numbers can meet [cyclotomic](super::Cyclotomic) ones.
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
        let common = CosineField::of([Angle::of_order(COMMON_ORDER)])?.generator;
        let joined = compositum(common.field()?, self, MAX_FIELD_DEGREE, Watch::NEVER).ok()?;
        let generator = joined
            .filter(|(growth, _)| growth.is_none())
            .map(|(_, embedding)| {
                // The powers of twice a cosine span all its field's integers, so there is no denominator.
                let image = embedding.constant(&Constant::whole(Coefficient::generator(self)));
                value_at(
                    image.numerator().coordinates(),
                    &doubled_cosine(COMMON_ORDER),
                )
            });
        known.truncate(KEPT_FIELDS - 1);
        known.insert(0, (Arc::clone(self), generator.clone()));
        generator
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
