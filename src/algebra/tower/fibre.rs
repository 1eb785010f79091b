//! The real roots of a polynomial over a point.

use std::sync::Arc;

use dashu_ratio::RBig;

use super::bracket::Bracket;
use super::euclid::Euclid;
use super::order::well_between;
use super::point::Coordinate;
use super::root::{Equation, Root};
use super::{Eliminator, Point, Polynomial, doubling, settle};
use crate::algebra::{Algebraic, Ball, Coefficient, Dyadic, Halt, Trivariate, Univariate, Watch};

/// What a polynomial becomes when a point's coordinates are put for its first variables.
#[derive(Default)]
pub(crate) struct Fibre {
    /// The local degree, the paper's `n`. There is none if the polynomial vanishes altogether.
    pub(crate) degree: Option<usize>,
    /// The degree of its gcd with its derivative, the paper's `k`.
    pub(crate) gcd_degree: usize,
    /// The distinct real roots, ascending, each as the point with one more coordinate.
    pub(crate) roots: Vec<Point>,
}

impl Fibre {
    pub(crate) fn new(p: &Polynomial, base: &Point, eliminator: &Eliminator) -> Result<Self, Halt> {
        eliminator.watch.spend(20_000 + 200 * p.terms().count())?;
        match base.substituted_in(p) {
            Some(p) => Self::of_integers(p, base, eliminator.watch),
            None => Self::of_algebraic_numbers(p, base, eliminator),
        }
    }

    fn of_integers(p: Univariate, base: &Point, watch: Watch) -> Result<Self, Halt> {
        let mut fibre = Self {
            degree: (!p.is_zero()).then_some(p.degree()),
            ..Self::default()
        };
        let factors = if p.degree() == 0 {
            Vec::new()
        } else if p.is_proven_square_free() {
            vec![(p.primitive(), 1)]
        } else {
            let factors = Trivariate::from_univariate(&p, 0).square_free_factors(watch)?;
            (factors.iter().map(|(p, m)| (p.to_univariate(), *m))).collect()
        };
        for (factor, multiplicity) in factors {
            fibre.gcd_degree += factor.degree() * (multiplicity - 1);
            for coordinate in integer_roots(factor, base.dimension(), watch)? {
                let root = base.extended(coordinate, multiplicity);
                fibre.roots.push(root);
            }
        }
        if fibre.gcd_degree > 0 {
            fibre.roots.sort_by(Point::order_apart);
        }
        Ok(fibre)
    }

    fn of_algebraic_numbers(
        p: &Polynomial,
        base: &Point,
        eliminator: &Eliminator,
    ) -> Result<Self, Halt> {
        let axis = base.dimension();
        let reduced = base.reduce(p, eliminator)?;
        let mut fibre = Self {
            degree: reduced.as_ref().map(|p| p.degrees()[axis]),
            ..Self::default()
        };
        let Some(reduced) = reduced.filter(|_| fibre.degree > Some(0)) else {
            return Ok(fibre);
        };
        let derivative = eliminator.derivative(&reduced, axis)?;
        let (euclid, outcome) = Euclid::new(base, [reduced, derivative], eliminator)?;
        let (count, bits) = (outcome.real_roots(), outcome.bits);
        fibre.gcd_degree = outcome.gcd.len() - 1;

        let equation = Arc::new(Equation::algebraic(p.clone(), euclid, outcome));
        let mut repeats = fibre.gcd_degree;
        for bracket in isolate(&equation, count, bits, eliminator.watch)? {
            let root = Root::new(&equation, bracket);
            let multiplicity = if repeats > 0 { root.multiplicity() } else { 1 };
            repeats -= multiplicity - 1;
            (fibre.roots).push(base.extended(Coordinate::Root(root), multiplicity));
        }
        Ok(fibre)
    }
}

/// The real roots of a square-free polynomial, ascending.
fn integer_roots(p: Univariate, axis: usize, watch: Watch) -> Result<Vec<Coordinate>, Halt> {
    if let [
        Coefficient::Rational(constant),
        Coefficient::Rational(slope),
    ] = p.coefficients()
    {
        let root = RBig::from_parts_signed(-constant, slope.clone());
        return Ok(vec![Coordinate::Rational(root)]);
    }
    let p = Arc::new(p);
    let mut roots = p.watched_real_roots(watch)?;
    let posts = fence(&mut roots);
    let brackets = settle(64, |bits| {
        let coefficients = p.coefficients().iter().map(|c| c.enclosure(bits));
        Bracket::between(&posts, &Vec::from_iter(coefficients))
    });
    let polynomial = Trivariate::from_univariate(&p, axis).into();
    let equation = Arc::new(Equation::integer(polynomial, p));
    let coordinate = |(root, bracket)| match root {
        Algebraic::Exact(value) => Coordinate::Rational(RBig::from(&value)),
        Algebraic::Isolated(_) => Coordinate::Root(Root::new(&equation, bracket)),
    };
    Ok(roots.into_iter().zip(brackets).map(coordinate).collect())
}

/// Brackets for the real roots, whose number is known. Those of an approximation are the guess.
fn isolate(
    equation: &Equation,
    count: usize,
    first_bits: usize,
    watch: Watch,
) -> Result<Vec<Bracket>, Halt> {
    for bits in doubling(first_bits).take_while(|_| count > 0) {
        watch.check()?;
        let square_free = equation.square_free(bits);
        let nearby = Ball::centres(&square_free);
        if nearby.gcd(&nearby.derivative()).degree() > 0 {
            continue;
        }
        let mut guesses = nearby.watched_real_roots(watch)?;
        if guesses.len() == count
            && let Some(brackets) = Bracket::between(&fence(&mut guesses), &square_free)
        {
            return Ok(brackets);
        }
    }
    Ok(Vec::new())
}

/// A number on each side of each root, and not needlessly near any.
fn fence(roots: &mut [Algebraic]) -> Vec<Dyadic> {
    let bounds = |root: &Algebraic| [root.lo().clone(), root.hi().clone()];
    let width = |root: &Algebraic| root.hi() - root.lo();
    let mut posts = Vec::new();
    for upper in 1..roots.len() {
        posts.push(loop {
            let [below, above] = [&roots[upper - 1], &roots[upper]];
            if let Some(post) = well_between(&bounds(below), &bounds(above)) {
                break post;
            }
            let wider = upper - usize::from(width(below) > width(above));
            roots[wider].refine();
        });
    }
    if let (Some(first), Some(last)) = (roots.first(), roots.last()) {
        // The step must not shrink with a lone root, whose whole size may be error.
        let sizes = [first.lo(), last.hi()].map(Dyadic::magnitude);
        let unit = sizes.into_iter().flatten().fold(0, isize::max) - 3;
        let step = Dyadic::power_of_two(unit);
        posts.insert(0, &first.lo().floor(unit) - &step);
        posts.push(&last.hi().ceil(unit) + &step);
    }
    posts
}
