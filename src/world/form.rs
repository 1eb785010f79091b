//! A polynomial apart from where it is, exactly and as floating point takes it.

use std::sync::Arc;

use glam::DVec3;

use super::turn::{Turn, mask};
use crate::algebra::{Constant, Trivariate};
use crate::float::{Interval, power_of_two};
use crate::surface::{Aabb, LENGTH_BITS, RoundedPolynomial, features};

/// The function `polynomial(turn * x)`. The polynomial is square-free and [monic].
pub(crate) struct Form {
    pub polynomial: Arc<Trivariate>,
    pub turn: Option<Arc<Turn>>,
    /// A bit for each coordinate of `x` that it may depend on.
    pub axes: u8,
    pub kernel: Kernel,
}

/// A positive multiple of the function. Only a general one has yet to be turned.
pub(crate) enum Kernel {
    /// The coordinate on this axis.
    Level(usize),
    /// `normal . x + offset`.
    Plane([Interval; 3], Interval),
    /// The squares of the coordinates on its axes, less this: a sphere or an upright cylinder.
    Round(Interval),
    General(Box<General>),
    /// It is out of the range of `f64`.
    Beyond,
}

/// In the coordinates `(turn * x - focus) * scale`, where its features are of about unit size.
pub(crate) struct General {
    pub focus: DVec3,
    /// A power of two.
    pub scale: f64,
    /// By descending powers.
    pub terms: Vec<Term>,
    pub degree: usize,
    /// A bit for each of these coordinates that it depends on.
    pub axes: u8,
    /// Before the focus and the scale, a box that it keeps clear of and is positive outside, if there is one.
    pub aabb: Option<Aabb>,
}

/// A step of Horner's rule, nested three deep. Its coefficient is added to the sum for z. Then from z back to
/// `last`, each axis' sum is multiplied by a power of that coordinate and, but for the last, moved to the next.
#[derive(Clone, Copy)]
pub(crate) struct Term {
    pub coefficient: Interval,
    pub powers: [u8; 3],
    pub last: u8,
}

/// The one multiple of a polynomial that all its multiples have. Its leading coefficient is positive.
pub(super) fn monic(polynomial: &Trivariate) -> Trivariate {
    let Some((_, leading)) = polynomial
        .terms()
        .last()
        .filter(|_| polynomial.field().is_some())
    else {
        return polynomial.clone().normalised();
    };
    let scale = Constant::whole(leading.clone()).reciprocal();
    Trivariate::from_constants(
        polynomial
            .terms()
            .map(|(e, c)| (e, &Constant::whole(c.clone()) * &scale)),
    )
}

impl Form {
    pub(super) fn new(polynomial: Arc<Trivariate>, turn: Option<Arc<Turn>>) -> Self {
        let own = mask(polynomial.degrees().map(|degree| degree > 0));
        let rows =
            |turn: &Turn| (0..3).fold(0, |all, row| all | (turn.support[row] * (own >> row & 1)));
        let axes = turn.as_deref().map_or(own, rows);
        let simple = Kernel::simple(&polynomial).and_then(|kernel| match &turn {
            Some(turn) => kernel.turned(turn, axes),
            None => Some(kernel),
        });
        let general = || General::new(&polynomial, own).map(|form| Kernel::General(form.into()));
        Self {
            kernel: simple.or_else(general).unwrap_or(Kernel::Beyond),
            axes,
            polynomial,
            turn,
        }
    }
}

impl Kernel {
    /// A plane takes in its turn, after which it depends on these axes.
    fn turned(self, turn: &Turn, axes: u8) -> Option<Self> {
        let (normal, offset) = match self {
            Self::Level(axis) => (turn.matrix[axis], Interval::ZERO),
            Self::Plane(normal, offset) => (turn.back(&normal), offset),
            _ => return None,
        };
        let component = |k: usize| {
            if axes >> k & 1 == 1 {
                normal[k]
            } else {
                Interval::ZERO
            }
        };
        Some(Self::Plane([0, 1, 2].map(component), offset))
    }

    fn simple(polynomial: &Trivariate) -> Option<Self> {
        let terms = Vec::from_iter(polynomial.terms());
        let (&(top, leading), degree) = (terms.last()?, polynomial.degree());
        let scale = Constant::whole(leading.clone()).reciprocal();
        let coefficient = |powers: [usize; 3]| match terms.iter().find(|term| term.0 == powers) {
            Some(&(_, c)) => (&Constant::whole(c.clone()) * &scale).enclosure(),
            None => Interval::ZERO,
        };
        match (degree, &terms[..]) {
            (1, [_]) => top.iter().position(|&power| power == 1).map(Self::Level),
            (1, _) => {
                let normal = [[1, 0, 0], [0, 1, 0], [0, 0, 1]].map(coefficient);
                Some(Self::Plane(normal, coefficient([0; 3])))
            }
            (2, [([0, 0, 0], _), squares @ ..]) => {
                let is_round = squares
                    .iter()
                    .all(|(powers, c)| powers.contains(&2) && *c == leading);
                is_round.then(|| Self::Round(-coefficient([0; 3])))
            }
            _ => None,
        }
    }
}

impl General {
    fn new(polynomial: &Arc<Trivariate>, axes: u8) -> Option<Self> {
        let (focus, radius) = features::estimate(polynomial);
        let exponent = radius.log2().round();
        (exponent.abs() < LENGTH_BITS.into() && focus.is_finite()).then_some(())?;
        let size = power_of_two(exponent as i32);
        let rounded = RoundedPolynomial::new(polynomial, focus, DVec3::splat(size));
        let term = |(at, (own, c)): (usize, ([u8; 3], f64))| {
            let next = rounded.plan.powers.get(at + 1).copied();
            let last = next.and_then(|next| (0..3).find(|&axis| next[axis] != own[axis]));
            let mut powers = own;
            if let Some((next, last)) = next.zip(last) {
                powers[last] -= next[last];
            }
            // It is the nearest to a number that has 120 right bits.
            let coefficient = Interval::rounded(c, c.abs() * power_of_two(-100));
            Term {
                coefficient,
                powers,
                last: last.unwrap_or(0) as u8,
            }
        };
        let aabb = (rounded.degree() > 2)
            .then(|| Aabb::ALL.on(polynomial))
            .flatten();
        Some(Self {
            focus,
            scale: size.recip(),
            terms: rounded.terms().enumerate().map(term).collect(),
            degree: rounded.degree(),
            axes,
            aabb: aabb.filter(|aabb| aabb.is_finite()).map(Aabb::padded),
        })
    }
}
