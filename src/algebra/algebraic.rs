//! Real algebraic numbers: a square-free polynomial, and an interval that holds one of its roots.
//!
//! Questions narrow the interval as far as they need, which is why they take `&mut self`; the
//! number never changes. Narrowing follows Abbott, "Quadratic interval refinement for real roots".
//! Equality, which no narrowing can show, is decided by a gcd.

use std::cmp::Ordering;
use std::sync::Arc;

use dashu_base::{SquareRoot, UnsignedAbs};
use dashu_int::IBig;

use super::enclosed::Enclosed;
use super::{Ball, Dyadic, Univariate};

/// A real root of a polynomial.
#[derive(Clone, Debug)]
pub(crate) enum Algebraic {
    Exact(Dyadic),
    Isolated(Isolated),
}

/// The one root of a square-free polynomial in an open interval. Neither end is a root.
#[derive(Clone, Debug)]
pub(crate) struct Isolated {
    equation: Equation,
    lo: Dyadic,
    hi: Dyadic,
    value_at_lo: Dyadic,
    value_at_hi: Dyadic,
    /// The number of bits that the next refinement will try to gain.
    zoom: usize,
}

#[derive(Clone, Debug, PartialEq)]
enum Equation {
    Exact(Arc<Univariate>),
    /// It gives way to the exact one at the first sign that it cannot tell.
    Enclosed(Arc<Enclosed>),
}

impl Isolated {
    fn polynomial(&self) -> &Arc<Univariate> {
        match &self.equation {
            Equation::Exact(polynomial) => polynomial,
            Equation::Enclosed(polynomial) => polynomial.exact(),
        }
    }

    fn is_enclosed(&self) -> bool {
        matches!(self.equation, Equation::Enclosed(_))
    }
}

/// The `f64` values around a number: equal if it is one, and otherwise neighbours.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rounded {
    pub(crate) down: f64,
    /// The nearer of the two, but never an infinity.
    pub(crate) nearest: f64,
    pub(crate) up: f64,
}

impl Algebraic {
    pub(super) fn isolated(polynomial: Arc<Univariate>, lo: Dyadic, hi: Dyadic) -> Self {
        let (value_at_lo, value_at_hi) = (polynomial.value_at(&lo), polynomial.value_at(&hi));
        debug_assert!((&value_at_lo * &value_at_hi).sign().is_lt());
        Self::between(
            Equation::Exact(polynomial),
            [lo, hi],
            [value_at_lo, value_at_hi],
        )
    }

    /// For an interval with one root at most; `None` unless the signs at its ends are seen to differ.
    pub(super) fn enclosed(polynomial: &Arc<Enclosed>, lo: Dyadic, hi: Dyadic) -> Option<Self> {
        let values = [polynomial.value_at(&lo)?, polynomial.value_at(&hi)?];
        (values[0].sign() != values[1].sign())
            .then(|| Self::between(Equation::Enclosed(Arc::clone(polynomial)), [lo, hi], values))
    }

    fn between(
        equation: Equation,
        [lo, hi]: [Dyadic; 2],
        [value_at_lo, value_at_hi]: [Dyadic; 2],
    ) -> Self {
        Self::Isolated(Isolated {
            equation,
            lo,
            hi,
            value_at_lo,
            value_at_hi,
            zoom: 2,
        })
    }

    /// `dividend / divisor`, for a divisor that is not zero.
    pub(crate) fn quotient(dividend: &Dyadic, divisor: &Dyadic) -> Self {
        let (Some(above), Some(below)) = (dividend.magnitude(), divisor.magnitude()) else {
            return Self::Exact(Dyadic::ZERO);
        };
        let unit = above - below - FIRST_BITS;
        let floor = dividend.quotient_in_units(divisor, unit);
        let [lo, hi] = [-1, 1].map(|step| Dyadic::new(&floor + step, unit));
        let polynomial = Univariate::from_dyadic(&[-dividend, divisor.clone()]);
        Self::isolated(Arc::new(polynomial), lo, hi)
    }

    /// The real roots of `a*t^2 + 2*b*t + c`, ascending, for `a > 0`. A double root comes twice.
    pub(crate) fn quadratic_roots(a: &Dyadic, b: &Dyadic, c: &Dyadic) -> Option<[Self; 2]> {
        let discriminant = &(b * b) - &(a * c);
        match discriminant.sign() {
            Ordering::Less => return None,
            Ordering::Equal => return Some([(); 2].map(|()| Self::quotient(&-b, a))),
            Ordering::Greater => {}
        }
        let unit = discriminant.magnitude()? / 2 - a.magnitude()? - FIRST_BITS;
        // Each of these is short of the truth by less than one unit.
        let centre = (-b).quotient_in_units(a, unit);
        let half_gap = discriminant.quotient_in_units(&(a * a), 2 * unit);
        let half_gap = half_gap.unsigned_abs().sqrt();
        let polynomial = Univariate::from_dyadic(&[c.clone(), b.clone().scaled(1), a.clone()]);
        let polynomial = Arc::new(polynomial);
        Some([&centre - &half_gap, &centre + &half_gap].map(|near| {
            let [lo, hi] = [-1, 2].map(|step| Dyadic::new(&near + step, unit));
            Self::isolated(Arc::clone(&polynomial), lo, hi)
        }))
    }

    /// A lower bound.
    pub(crate) fn lo(&self) -> &Dyadic {
        match self {
            Self::Exact(lo) | Self::Isolated(Isolated { lo, .. }) => lo,
        }
    }

    /// An upper bound.
    pub(crate) fn hi(&self) -> &Dyadic {
        match self {
            Self::Exact(hi) | Self::Isolated(Isolated { hi, .. }) => hi,
        }
    }

    pub(crate) fn negated(&self) -> Self {
        match self {
            Self::Exact(value) => Self::Exact(-value),
            Self::Isolated(root) => {
                let equation = match &root.equation {
                    Equation::Exact(polynomial) => Equation::Exact(polynomial.reflected().into()),
                    Equation::Enclosed(polynomial) => {
                        Equation::Enclosed(polynomial.reflected().into())
                    }
                };
                let values = [root.value_at_hi.clone(), root.value_at_lo.clone()];
                Self::between(equation, [-&root.hi, -&root.lo], values)
            }
        }
    }

    /// Narrows the interval. Near the root, each call gains twice the bits of the one before.
    pub(crate) fn refine(&mut self) {
        let Self::Isolated(root) = self else { return };
        // Of 2^zoom cells, the secant picks a corner; the root should be in a cell next to it.
        let zoom = root.zoom as isize;
        let cell = (&root.hi - &root.lo).scaled(-zoom);
        let fall = &root.value_at_lo - &root.value_at_hi;
        let corner = (root.value_at_lo.quotient_in_units(&fall, -zoom - 1) + IBig::ONE) >> 1;
        let guess = &root.lo + &(&cell * &corner.into());
        let side = self.compare_dyadic(&guess);
        let neighbour = match side {
            Ordering::Less => &guess - &cell,
            Ordering::Equal => return,
            Ordering::Greater => &guess + &cell,
        };
        let caught = self.compare_dyadic(&neighbour) != side;
        if let Self::Isolated(root) = self {
            root.zoom = if caught {
                2 * root.zoom
            } else {
                root.zoom.div_ceil(2)
            };
        }
    }

    /// The order against `point`. Afterwards the interval lies on one side of it.
    pub(crate) fn compare_dyadic(&mut self, point: &Dyadic) -> Ordering {
        let root = match self {
            Self::Exact(value) => return Dyadic::cmp(value, point),
            Self::Isolated(root) if *point <= root.lo => return Ordering::Greater,
            Self::Isolated(root) if *point >= root.hi => return Ordering::Less,
            Self::Isolated(root) => root,
        };
        let value = match &root.equation {
            Equation::Exact(polynomial) => Some(polynomial.value_at(point)),
            Equation::Enclosed(polynomial) => polynomial.value_at(point),
        };
        let Some(value) = value else {
            *self = Self::isolated(
                Arc::clone(root.polynomial()),
                root.lo.clone(),
                root.hi.clone(),
            );
            return self.compare_dyadic(point);
        };
        if value.is_zero() {
            *self = Self::Exact(point.clone());
            Ordering::Equal
        } else if value.sign() == root.value_at_lo.sign() {
            (root.lo, root.value_at_lo) = (point.clone(), value);
            Ordering::Greater
        } else {
            (root.hi, root.value_at_hi) = (point.clone(), value);
            Ordering::Less
        }
    }

    /// The exact order of two numbers.
    pub(crate) fn compare(&mut self, other: &mut Self) -> Ordering {
        /// Most numbers that differ are apart after this many refinements, and need no gcd.
        const PATIENCE: usize = 4;
        /// An exact polynomial is dear, so balls are given this many places to part two numbers.
        const ENCLOSED_PLACES: isize = 384;
        let mut refinements = 0;
        loop {
            let (a, b) = match (&*self, &*other) {
                (_, Self::Exact(point)) => return self.compare_dyadic(point),
                (Self::Exact(point), _) => return other.compare_dyadic(point).reverse(),
                (Self::Isolated(a), Self::Isolated(b)) => (a, b),
            };
            let (lo, hi) = ((&a.lo).max(&b.lo), (&a.hi).min(&b.hi));
            if lo >= hi {
                return a.lo.cmp(&b.lo);
            }
            // If one interval is within the other, that has no second root.
            if (a.lo.cmp(&b.lo) != a.hi.cmp(&b.hi) || a.lo == b.lo) && a.equation == b.equation {
                return Ordering::Equal;
            } else if refinements == PATIENCE && is_foreign(b.polynomial(), a.polynomial()) {
                *other = other.over_the_rationals();
                continue;
            } else if refinements == PATIENCE && is_foreign(a.polynomial(), b.polynomial()) {
                *self = self.over_the_rationals();
                continue;
            } else if refinements == PATIENCE
                && share_a_root(a.polynomial(), b.polynomial(), lo, hi)
            {
                return Ordering::Equal;
            }
            // Balls that happen to be exact would never be in doubt, and never show a tie.
            let widths = [a, b].map(|root| &root.hi - &root.lo);
            let are_narrow = widths
                .iter()
                .all(|width| width.magnitude() < Some(-ENCLOSED_PLACES));
            refinements += usize::from(are_narrow || !a.is_enclosed() && !b.is_enclosed());
            if widths[0] > widths[1] {
                self.refine();
            } else {
                other.refine();
            }
        }
    }

    /// The same number, as a root of a rational polynomial.
    fn over_the_rationals(&self) -> Self {
        let Self::Isolated(root) = self else {
            return self.clone();
        };
        let norm = root.polynomial().norm().without_repeated_roots();
        let mut candidates = norm.roots_within(&root.lo, &root.hi).into_iter();
        (candidates.find(|candidate| candidate.is_root_of(root.polynomial())))
            .expect("the norm has every root")
    }

    /// A ball about the number, whose radius is under `2^-bits`.
    pub(crate) fn enclosure(&mut self, bits: usize) -> Ball {
        while (self.hi() - self.lo()).magnitude() >= Some(-(bits as isize)) {
            self.refine();
        }
        Ball::spanning(&[self.lo().clone(), self.hi().clone()])
    }

    /// Whether `p` is exactly zero here.
    pub(crate) fn is_root_of(&self, p: &Univariate) -> bool {
        match self {
            Self::Exact(point) => p.value_at(point).is_zero(),
            Self::Isolated(root) if is_foreign(root.polynomial(), p) => {
                self.over_the_rationals().is_root_of(p)
            }
            Self::Isolated(root) if is_foreign(p, root.polynomial()) => {
                (p.real_roots()).any(|mut own| own.compare(&mut self.clone()).is_eq())
            }
            Self::Isolated(root) => {
                p.is_zero() || share_a_root(root.polynomial(), p, &root.lo, &root.hi)
            }
        }
    }

    /// Rounds correctly, in all three directions.
    pub(crate) fn round(&mut self) -> Rounded {
        // Floats crowd around zero, where narrowing would take long to leave only one.
        self.compare_dyadic(&Dyadic::ZERO);
        let (down, up) = loop {
            let (down, up) = (self.lo().round_down(), self.hi().round_up());
            let between = down.next_up();
            if between >= up {
                break (down, up);
            } else if between.next_up() == up {
                self.compare_dyadic(&Dyadic::from_f64(between));
            } else {
                self.refine();
            }
        };
        let nearest = if down == up || up.is_infinite() {
            down
        } else if down.is_infinite() {
            up
        } else {
            match self.compare_dyadic(&Dyadic::from_f64(down).midpoint(&Dyadic::from_f64(up))) {
                Ordering::Less => down,
                Ordering::Equal if down.to_bits().is_multiple_of(2) => down,
                Ordering::Equal | Ordering::Greater => up,
            }
        };
        Rounded { down, nearest, up }
    }
}

/// The bits to which a number with a closed form is first worked out.
const FIRST_BITS: isize = 24;

/// Whether `p` is over a field that the numbers of `q` cannot meet. No gcd spans those, but a rational
/// polynomial is of both.
fn is_foreign(p: &Univariate, q: &Univariate) -> bool {
    let own = p.field().filter(|_| !p.is_cyclotomic());
    own.is_some_and(|own| match q.is_cyclotomic() {
        true => !own.has_cosines(),
        false => q.field().is_some_and(|other| own != other),
    })
}

/// Whether `p` and `q` have a common root between `lo` and `hi`, given that they have at most one
/// there, which is a simple root of `p`, and none at either end.
fn share_a_root(p: &Univariate, q: &Univariate, lo: &Dyadic, hi: &Dyadic) -> bool {
    let common = p.gcd(q);
    common.value_at(lo).sign() != common.value_at(hi).sign()
}
