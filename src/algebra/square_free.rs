//! Removing the repeated factors of a polynomial in three variables.
//!
//! Write `f = s * g`, where `s` is the square-free part and `g` the repeated part. Everything rests
//! on one fact: along a line that keeps the degree of `f`, modulo a prime or not, `g` keeps its
//! degree too and divides `gcd(f, f')`. One line on which that gcd is constant proves `f`
//! square-free, which settles nearly every input.
//!
//! Otherwise the smaller of `s` and `g` is interpolated, prime by prime, from a bundle of lines
//! through one point. Each line gives the factor only up to a constant, but their common point
//! fixes that, so leading coefficients and contents need no care. Two exact divisions prove the
//! result: chance affects only the time taken.

use dashu_int::IBig;
use fastrand::Rng;

use super::lift::Lift;
use super::modular::{Field, Residue};
use super::residues::{Residues, in_residues, product_work};
use super::{Coefficient, Cube, Line, Trivariate, work_of};

impl Trivariate {
    /// A positive multiple of `f / g`, where the repeated part `g` has a positive leading
    /// coefficient. It has the same zeros, and a square-free `f` is returned as it is.
    pub(crate) fn square_free_part(&self) -> Self {
        let found = self.square_free_part_within(usize::MAX);
        found.expect("there are primes enough").0
    }

    /// The same, and the work that it took in products of machine words; `None` if that would be
    /// more than the `allowance`.
    pub(crate) fn square_free_part_within(&self, allowance: usize) -> Option<(Self, usize)> {
        // Any line would do. This one is short to write, and special to no likely surface.
        let line = Line::new([101.0, -67.0, 43.0], [29.0, 83.0, -59.0]);
        let (along, _) = self.along(&line);
        if self.is_zero() || along.degree() == self.degree() && along.is_proven_square_free() {
            return Some((self.clone(), 0));
        }
        // For each prime, the coefficients are reduced, and then shifted and interpolated.
        let words: usize = self.terms().map(|(_, c)| c.bit_len().div_ceil(64)).sum();
        let each = work_of([
            2 * words + (self.degree() + 1).pow(4),
            product_work(self.field()),
        ]);
        let mut spent = 0;
        let fields = Field::all().take(allowance / each);
        let mut fields = fields.inspect(|_| spent += each).peekable();
        let (mut part, mut rng) = (None, Rng::with_seed(0));
        while part.is_none() && fields.peek().is_some() {
            part = in_residues!(self.field(), attempt(self, &mut fields, &mut rng));
        }
        Some((part?, spent))
    }

    /// The square-free part, if the factor is the one sought. The repeated part is known to have
    /// at most the given degree.
    fn verify(&self, factor: Self, sought: Factor, repeated_degree: usize) -> Option<Self> {
        let cofactor = self.divide(&factor)?;
        let (part, repeated) = match sought {
            Factor::Repeated => (cofactor, factor),
            Factor::SquareFree => (factor, cofactor),
        };
        let repeated = repeated.primitive();
        // No factor of f is constant in a direction that keeps the degree. So what divides both f
        // and its derivative in that direction divides the repeated part.
        if repeated.degree() != repeated_degree {
            return None;
        }
        self.transverse_derivative().divide(&repeated)?;
        Some(match repeated.leading_sign().is_lt() {
            true => part.negated(),
            false => part,
        })
    }

    /// The derivative in a direction along which the polynomial keeps its degree.
    fn transverse_derivative(&self) -> Self {
        let degree = self.degree();
        let keeps_degree = |&[_, v, w]: &[usize; 3]| {
            let top = self.terms().filter(|([i, j, k], _)| i + j + k == degree);
            let values =
                top.map(|([_, j, k], c)| c * &(IBig::from(v).pow(j) * IBig::from(w).pow(k)));
            !values.sum::<Coefficient>().is_zero()
        };
        let direction = (0..=degree)
            .flat_map(|v| (0..=degree).map(move |w| [1, v, w]))
            .find(keeps_degree)
            .expect("a polynomial does not vanish on a grid wider than its degree");
        Self::sum((0..3).flat_map(|axis| {
            let terms = self.derivative(axis).terms.into_iter();
            terms.map(move |(exponents, c)| (exponents, &c * &IBig::from(direction[axis])))
        }))
    }
}

/// Gives up at the first sign of an unlucky prime or line.
fn attempt<R: Residues>(
    f: &Trivariate,
    fields: &mut impl Iterator<Item = Field>,
    rng: &mut Rng,
) -> Option<Trivariate> {
    let degree = f.degree();
    let mut bundle = Bundle::<R>::new(f, fields.next()?, rng);
    let repeated_degree = bundle.split(&bundle.plane(0), 0)?.repeated.len() - 1;
    if repeated_degree == 0 {
        return Some(f.clone());
    }
    let sought = if 2 * repeated_degree <= degree {
        Factor::Repeated
    } else {
        Factor::SquareFree
    };
    let sought_degree = repeated_degree.min(degree - repeated_degree);
    let mut guess = Cube::new([sought_degree; 3]);
    let mut lift = Lift::new(guess.cells.len(), f.field());
    let mut leading_monomial = None;
    loop {
        let image = bundle.interpolate(sought, sought_degree)?;
        // A prime that divides the leading coefficient scales its image differently.
        let leading = image.cells.iter().rposition(|c| !R::is_zero(c))?;
        if *leading_monomial.get_or_insert(leading) != leading {
            return None;
        }
        if let Some(cells) = lift.add(&bundle.ring, &image.cells) {
            guess.cells = cells;
            let terms = guess.clone().into_terms().collect();
            let factor = Trivariate { terms }.primitive();
            if let Some(part) = f.verify(factor, sought, repeated_degree) {
                return Some(part);
            }
        }
        bundle = Bundle::<R>::new(f, fields.next()?, rng);
    }
}

#[derive(Clone, Copy)]
enum Factor {
    Repeated,
    SquareFree,
}

/// The two factors along one line, each up to a constant.
struct Split<E> {
    repeated: Vec<E>,
    square_free: Vec<E>,
}

/// A polynomial modulo a prime, on the lines `apex + t * (1, u + a, v + b)` for small `a` and `b`.
struct Bundle<R: Residues> {
    ring: R,
    degree: usize,
    apex: [Residue; 3],
    /// `u` and `v`.
    slopes: [u64; 2],
    /// The terms of `f(apex + x)`.
    terms: Vec<([usize; 3], R::Element)>,
}

impl<R: Residues> Bundle<R> {
    fn new(f: &Trivariate, field: Field, rng: &mut Rng) -> Self {
        let ring = R::over(field, f.field().map(|field| &**field));
        let apex = [(); 3].map(|()| field.residue(rng.u64(..)));
        let images = f.terms().map(|(e, c)| (e, ring.image(c)));
        let mut cube = Cube::from_terms(f.degrees(), images);
        for (axis, &by) in apex.iter().enumerate() {
            cube.transform(axis, |line| ring.taylor_shift(line, by));
        }
        Self {
            ring,
            degree: f.degree(),
            apex,
            slopes: [(); 2].map(|()| rng.u64(..field.prime)),
            terms: cube.into_terms().collect(),
        }
    }

    /// For one `a`: the coefficient of each power of `t`, as a polynomial in the last slope.
    fn plane(&self, a: usize) -> Vec<Vec<R::Element>> {
        let (ring, field) = (&self.ring, self.ring.base());
        let slope = field.residue(self.slopes[0] + a as u64);
        let powers = std::iter::successors(Some(field.residue(1)), |&p| Some(field.mul(p, slope)));
        let powers: Vec<_> = powers.take(self.degree + 1).collect();
        let mut plane: Vec<_> = (0..=self.degree)
            .map(|n| vec![R::Element::default(); n + 1])
            .collect();
        for &([i, j, k], c) in &self.terms {
            let sum = &mut plane[i + j + k][k];
            *sum = ring.add(ring.scale(c, powers[j]), *sum);
        }
        plane
    }

    /// The factors on one line of a plane, unless it loses degree or starts on the surface.
    fn split(&self, plane: &[Vec<R::Element>], b: usize) -> Option<Split<R::Element>> {
        let (ring, field) = (&self.ring, self.ring.base());
        let slope = field.residue(self.slopes[1] + b as u64);
        let along: Vec<_> = plane.iter().map(|p| ring.evaluate(p, slope)).collect();
        if !ring.is_unit(along[0]) || !ring.is_unit(along[self.degree]) {
            return None;
        }
        let repeated = ring.monic_gcd(along.clone(), ring.derivative(&along))?;
        Some(Split {
            square_free: ring.divide(along, &repeated),
            repeated,
        })
    }

    /// The factor, with leading coefficient 1, if it has this degree on every line.
    fn interpolate(&self, sought: Factor, degree: usize) -> Option<Cube<R::Element>> {
        let (ring, field) = (&self.ring, self.ring.base());
        // Indexed by the power of t, and then by a and b, which become the slopes' powers.
        let mut samples = Cube::new([degree; 3]);
        for a in 0..=degree {
            let plane = self.plane(a);
            for b in 0..=degree {
                let split = self.split(&plane, b)?;
                let mut factor = match sought {
                    Factor::Repeated => split.repeated,
                    Factor::SquareFree => split.square_free,
                };
                if factor.len() != degree + 1 {
                    return None;
                }
                let at_apex = factor[0];
                ring.normalise(&mut factor, at_apex)?;
                for (n, c) in factor.into_iter().enumerate() {
                    samples[[n, a, b]] = c;
                }
            }
        }
        let reciprocals = field.reciprocals(degree + 1);
        for (axis, first) in (1..).zip(self.slopes) {
            samples.transform(axis, |line| {
                line.resize(degree + 1, R::Element::default());
                ring.interpolate(line, first, &reciprocals);
            });
        }

        let mut factor = Cube::new([degree; 3]);
        for ([n, j, k], c) in samples.into_terms() {
            factor[[n.checked_sub(j + k)?, j, k]] = c;
        }
        for (axis, &by) in self.apex.iter().enumerate() {
            let back = field.negated(by);
            factor.transform(axis, |line| ring.taylor_shift(line, back));
        }
        let leading = *factor.cells.iter().rfind(|c| !R::is_zero(c))?;
        ring.normalise(&mut factor.cells, leading)?;
        Some(factor)
    }
}
