//! Rational polynomials in one variable, and their real roots by Sturm's theorem. It shares no code with
//! the library, so that it can judge the exact backend too.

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

/// The Sturm sequence of the square-free part of a polynomial that is not zero.
pub struct Sturm(Vec<Polynomial>);

impl Sturm {
    pub fn of(polynomial: &Polynomial) -> Self {
        let slope = (polynomial.0.iter().enumerate().skip(1)).map(|(k, c)| c * RBig::from(k));
        let mut chain = vec![polynomial.clone(), Polynomial(slope.collect())];
        while let [.., a, b] = &chain[..]
            && !b.is_zero()
        {
            let [_, remainder] = a.clone().divided(b);
            chain.push(Polynomial::default() - remainder);
        }
        chain.pop();
        let common = chain.last().unwrap().clone();
        Self(Vec::from_iter(
            chain
                .into_iter()
                .map(|each| each.divided(&common)[0].clone()),
        ))
    }

    /// The distinct roots in `(low, high]`.
    pub fn count(&self, low: &RBig, high: &RBig) -> usize {
        let changes = |t| {
            let mut signs = Vec::from_iter(self.0.iter().map(|each| each.sign_at(t)));
            signs.retain(|&sign| sign != 0);
            signs.chunk_by(i8::eq).count()
        };
        changes(low).saturating_sub(changes(high))
    }

    /// A point that is no root between each two neighbouring roots of an interval, whose ends are roots.
    pub fn separators(&self, low: &RBig, high: &RBig) -> Vec<RBig> {
        let middle = |low: &RBig, high: &RBig| (low + high) / RBig::from(2);
        let (mut points, mut last) = (Vec::new(), low.clone());
        for _ in 0..self.count(low, high) {
            // Bisects for a point with just the wanted number of roots before it.
            let (mut below, mut above) = (last, high.clone());
            last = loop {
                let point = middle(&below, &above);
                let is_root = self.0[0].sign_at(&point) == 0;
                match self.count(low, &point).cmp(&points.len()) {
                    std::cmp::Ordering::Equal if !is_root => break point,
                    std::cmp::Ordering::Greater => above = point,
                    _ => below = point,
                }
            };
            points.push(last.clone());
        }
        points
    }
}
