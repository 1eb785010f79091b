//! Rational polynomials in one variable, and their real roots by Sturm's theorem. It shares no code with
//! the library, so that it can judge the exact backend too.

use std::collections::VecDeque;
use std::ops::{Add, Mul, Sub};

use dashu_ratio::RBig;

/// The coefficients, lowest first, with no zero at the end.
#[derive(Clone, Debug, Default)]
pub struct Polynomial(Vec<RBig>);

pub fn exact(value: f64) -> RBig {
    RBig::try_from(value).unwrap()
}

impl Polynomial {
    pub fn new(coefficients: &[f64]) -> Self {
        Self(coefficients.iter().copied().map(exact).collect()).trimmed()
    }

    fn trimmed(mut self) -> Self {
        while self.0.pop_if(|last| last.is_zero()).is_some() {}
        self
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn sign_at(&self, t: &RBig) -> i8 {
        let value = self.0.iter().rev().fold(RBig::ZERO, |sum, c| sum * t + c);
        value.cmp(&RBig::ZERO) as i8
    }

    fn slope(&self) -> Self {
        Self(
            (self.0.iter().enumerate().skip(1))
                .map(|(k, c)| c * RBig::from(k))
                .collect(),
        )
    }

    /// The quotient and the remainder.
    fn divided(mut self, by: &Self) -> [Self; 2] {
        let mut quotient = vec![RBig::ZERO; (self.0.len() + 1).saturating_sub(by.0.len())];
        for (shift, digit) in quotient.iter_mut().enumerate().rev() {
            *digit = &self.0[shift + by.0.len() - 1] / by.0.last().unwrap();
            for (own, other) in self.0[shift..].iter_mut().zip(&by.0) {
                *own -= &*digit * other;
            }
        }
        [Self(quotient), self.trimmed()]
    }
}

impl Add for Polynomial {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self.0.resize(self.0.len().max(other.0.len()), RBig::ZERO);
        (self.0.iter_mut().zip(other.0)).for_each(|(own, other)| *own += other);
        self.trimmed()
    }
}

impl Sub for Polynomial {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.add(Self(other.0.into_iter().map(|c| -c).collect()))
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    #[expect(clippy::suspicious_arithmetic_impl, reason = "powers add")]
    fn mul(self, other: Self) -> Polynomial {
        let mut product = vec![RBig::ZERO; self.0.len() + other.0.len()];
        for (i, a) in self.0.iter().enumerate() {
            (product[i..].iter_mut().zip(&other.0)).for_each(|(sum, b)| *sum += a * b);
        }
        Polynomial(product).trimmed()
    }
}

/// Sturm sequences that share no root, and together have all those of some polynomials.
pub struct Sturm(Vec<Vec<Polynomial>>);

/// Euclid's remainders, with Sturm's signs. The last is the greatest common divisor.
fn remainders(first: &Polynomial, second: Polynomial) -> Vec<Polynomial> {
    let mut chain = vec![first.clone(), second];
    while let [.., a, b] = &chain[..]
        && !b.is_zero()
    {
        let [_, remainder] = a.clone().divided(b);
        chain.push(Polynomial::default() - remainder);
    }
    chain.pop();
    chain
}

impl Sturm {
    /// Those that are zero are left out.
    pub fn of<'a>(polynomials: impl IntoIterator<Item = &'a Polynomial>) -> Self {
        let without = |own: Polynomial, other| {
            let [quotient, _] = own.clone().divided(remainders(&own, other).last().unwrap());
            quotient
        };
        let mut chains: Vec<Vec<Polynomial>> = Vec::new();
        for given in polynomials.into_iter().filter(|each| !each.is_zero()) {
            let simple = without(given.clone(), given.slope());
            let new = chains
                .iter()
                .map(|chain| chain[0].clone())
                .fold(simple, without);
            chains.push(remainders(&new, new.slope()));
        }
        Self(chains)
    }

    /// The distinct roots in `(low, high]`.
    pub fn count(&self, low: &RBig, high: &RBig) -> usize {
        let changes = |chain: &[Polynomial], t| {
            let mut signs = Vec::from_iter(chain.iter().map(|each| each.sign_at(t)));
            signs.retain(|&sign| sign != 0);
            signs.chunk_by(i8::eq).count()
        };
        self.0
            .iter()
            .map(|chain| changes(chain, low).saturating_sub(changes(chain, high)))
            .sum()
    }

    /// A point that is no root between each two neighbouring roots of an interval, whose ends are roots.
    pub fn separators(&self, low: &RBig, high: &RBig) -> Vec<RBig> {
        let (mut points, mut pieces) = (
            Vec::<(usize, RBig)>::new(),
            VecDeque::from([[low.clone(), high.clone()]]),
        );
        let total = self.count(low, high);
        // A piece is halved while some stretch that it meets has no point.
        while let Some([start, end]) = pieces.pop_front() {
            let mut stretches =
                self.count(low, &start)..self.count(low, &end) + usize::from(!self.has_root(&end));
            if stretches.any(|stretch| points.iter().all(|point| point.0 != stretch)) {
                let middle = (&start + &end) / RBig::from(2);
                points.extend(
                    (!self.has_root(&middle)).then(|| (self.count(low, &middle), middle.clone())),
                );
                pieces.extend([[start, middle.clone()], [middle, end]]);
            }
        }
        points.sort();
        points.dedup_by_key(|point| point.0);
        assert_eq!(points.len(), total);
        points.into_iter().map(|point| point.1).collect()
    }

    fn has_root(&self, t: &RBig) -> bool {
        self.0.iter().any(|chain| chain[0].sign_at(t) == 0)
    }
}
