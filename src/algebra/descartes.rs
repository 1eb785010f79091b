//! Real root isolation by Descartes' rule of signs.
//!
//! The sign variations of a polynomial on an interval are at least its roots there, and of the same
//! parity; bisection brings them down to 0 or 1 (Collins and Akritas). Around a tight cluster that
//! gains one bit a step, so there Newton's method proposes a far smaller interval, as in Sagraloff,
//! "When Newton meets Descartes". Both lean on one fact: the variations on disjoint parts of an
//! interval, and the roots between them, add up to at most those on the whole.

use std::sync::Arc;

use dashu_int::IBig;

use super::univariate::taylor_shift;
use super::{Algebraic, Dyadic, Halt, Univariate, Watch, work_of};

/// Bisections in a row that must fail to part some roots before they are taken for a cluster.
const PATIENCE: usize = 3;

/// The real roots of a square-free polynomial, ascending, each isolated only when it is asked for.
pub(crate) struct RealRoots {
    /// The leftmost is last.
    pending: Vec<Pending>,
}

enum Pending {
    Root(Dyadic),
    Interval(Interval),
}

/// An open interval. Roots met at its ends have been divided out of its polynomial.
struct Interval {
    polynomial: Arc<Univariate>,
    lo: Dyadic,
    hi: Dyadic,
    variations: usize,
    /// From `PATIENCE` up, the number of bits that a Newton step will try to gain.
    zoom: usize,
}

impl RealRoots {
    /// All the roots in `[lo, hi]`, and perhaps some just outside, though not past an end at zero.
    /// A missing end is infinite.
    pub(crate) fn covering(p: &Arc<Univariate>, lo: Option<&Dyadic>, hi: Option<&Dyadic>) -> Self {
        let mut roots = Self {
            pending: Vec::new(),
        };
        let above = Dyadic::new(IBig::ONE, root_bound(p));
        let below = -&above;
        let lo = lo.map_or(&below, |lo| lo.max(&below));
        let hi = hi.map_or(&above, |hi| hi.min(&above));
        if p.degree() == 0 || lo > hi {
            return roots;
        }
        let mut polynomial = Arc::clone(p);
        let Some(width) = (hi - lo).magnitude() else {
            roots.pending.extend(deflate(&mut polynomial, lo));
            return roots;
        };
        // Every bit of the ends is paid for in every step, so they are rounded outward.
        let unit = width - 5;
        let lo = Dyadic::new(lo.in_units(unit), unit);
        let hi = Dyadic::new(-(-hi).in_units(unit), unit);
        let root_at_lo = deflate(&mut polynomial, &lo);
        roots.pending.extend(deflate(&mut polynomial, &hi));
        roots.push(Interval {
            variations: variations(&polynomial, &lo, &hi),
            polynomial,
            lo,
            hi,
            zoom: 0,
        });
        roots.pending.extend(root_at_lo);
        roots
    }

    /// Powers of two that grow ever faster, from a little beyond the least size that a root other than 0 may have.
    /// The last is beyond them all.
    pub(crate) fn radii(p: &Univariate) -> impl Iterator<Item = Dyadic> + use<> {
        let reversed = Univariate::new(p.coefficients().iter().rev().cloned().collect());
        let (least, most) = (-root_bound(&reversed), root_bound(p));
        let powers = (2..).map(move |doublings| least + (1 << doublings));
        (powers.take_while(move |&power| power < most).chain([most])).map(Dyadic::power_of_two)
    }

    /// The next root, unless the search is cancelled.
    pub(crate) fn watched_next(&mut self, watch: Watch) -> Result<Option<Algebraic>, Halt> {
        while let Some(pending) = self.pending.pop() {
            let interval = match pending {
                Pending::Root(root) => return Ok(Some(Algebraic::Exact(root))),
                Pending::Interval(interval) => interval,
            };
            if interval.variations == 1 {
                let Interval { lo, hi, .. } = interval;
                return Ok(Some(Algebraic::isolated(interval.polynomial, lo, hi)));
            }
            watch.spend(interval.work())?;
            match interval.close_in() {
                Some(part) => self.push(part),
                None => self.bisect(interval),
            }
        }
        Ok(None)
    }

    fn push(&mut self, interval: Interval) {
        if interval.variations > 0 {
            self.pending.push(Pending::Interval(interval));
        }
    }

    fn bisect(&mut self, mut whole: Interval) {
        let middle = whole.lo.midpoint(&whole.hi);
        let root = deflate(&mut whole.polynomial, &middle);
        let left = variations(&whole.polynomial, &whole.lo, &middle);
        let right = match whole.variations - left - usize::from(root.is_some()) {
            // Variations are lost in pairs.
            spare @ (0 | 1) => spare,
            _ => variations(&whole.polynomial, &middle, &whole.hi),
        };
        let half = |lo, hi, variations| Interval {
            polynomial: Arc::clone(&whole.polynomial),
            lo,
            hi,
            variations,
            zoom: if variations < whole.variations {
                0
            } else if whole.zoom < PATIENCE {
                whole.zoom + 1
            } else {
                PATIENCE.max(whole.zoom / 2)
            },
        };
        self.push(half(middle.clone(), whole.hi, right));
        self.pending.extend(root);
        self.push(half(whole.lo, middle, left));
    }
}

impl Iterator for RealRoots {
    type Item = Algebraic;

    fn next(&mut self) -> Option<Algebraic> {
        (self.watched_next(Watch::NEVER)).expect("nothing cancels it")
    }
}

impl Interval {
    /// That of counting the variations on both halves.
    fn work(&self) -> usize {
        let (p, length) = (&self.polynomial, self.lo.length().max(self.hi.length()));
        let words = (p.longest_bits() + p.degree() * length) / 64 + 24;
        let coordinates = p.field().map_or(1, |field| field.degree());
        work_of([p.degree().pow(2), words, length / 64 + 2, coordinates])
    }

    /// A small part of the interval that has all its variations, if Newton's method finds one.
    fn close_in(&self) -> Option<Self> {
        if self.zoom < PATIENCE {
            return None;
        }
        let middle = self.lo.midpoint(&self.hi);
        let cell = (&self.hi - &self.lo).scaled(-(self.zoom as isize));
        let slope = &self.polynomial.derivative().value_at(&middle) * &cell;
        if slope.is_zero() {
            return None;
        }
        // From afar, a cluster looks like one root whose multiplicity is the variations.
        let value = &self.polynomial.value_at(&middle) * &IBig::from(self.variations).into();
        let step = (-&value).quotient_in_units(&slope, 0);
        // A cluster astride an end has roots that the variations miss; then only the step's
        // direction can be trusted. Parts are two cells wide, and named by their centres.
        let last = (IBig::ONE << (self.zoom - 1)) - IBig::ONE;
        let at_end = last.clone() * step.sign();
        let inside = (-&last < step && step < last).then_some(step);
        inside.into_iter().chain([at_end]).find_map(|cells| {
            let centre = &middle + &(&cell * &cells.into());
            let (lo, hi) = (&centre - &cell, &centre + &cell);
            (variations(&self.polynomial, &lo, &hi) == self.variations).then(|| Self {
                polynomial: Arc::clone(&self.polynomial),
                lo,
                hi,
                variations: self.variations,
                zoom: 2 * self.zoom,
            })
        })
    }
}

/// If `at` is a root, divides it out and returns it.
fn deflate(p: &mut Arc<Univariate>, at: &Dyadic) -> Option<Pending> {
    p.value_at(at).is_zero().then(|| {
        let factor = Univariate::from_dyadic(&[-at, IBig::ONE.into()]);
        *p = Arc::new(p.divide(&factor).expect("a root gives a factor"));
        Pending::Root(at.clone())
    })
}

/// An `m` such that every root is below `2^m` in size, from lengths alone: beyond twice the
/// greatest `|c[n-k] / c[n]|^(1/k)`, the leading term outweighs all the others.
pub(super) fn root_bound(p: &Univariate) -> isize {
    let mut downward = p.coefficients().iter().rev();
    let leading = downward.next().and_then(|c| c.magnitudes());
    let leading = leading.map_or(0, |[least, _]| least);
    let sizes = downward
        .zip(1..)
        .filter_map(|(c, k)| Some((c.magnitudes()?[1], k)));
    let roots = sizes.map(|(size, k)| (size - leading + k).div_euclid(k));
    roots.max().unwrap_or(0) + 1
}

/// The sign variations of `p` once `(lo, hi)` is mapped onto the positive numbers.
fn variations(p: &Univariate, lo: &Dyadic, hi: &Dyadic) -> usize {
    let unit = Dyadic::common_unit([lo, hi]);
    let start = lo.in_units(unit);
    let width = hi.in_units(unit) - &start;
    let mut coefficients = p.clone().stretched(unit).0.into_coefficients();
    taylor_shift(&mut coefficients, &start);
    let mut power = IBig::ONE;
    for c in &mut coefficients[1..] {
        power *= &width;
        *c *= &power;
    }
    coefficients.reverse();
    taylor_shift(&mut coefficients, &IBig::ONE);
    let mut signs = Vec::from_iter(coefficients.iter().map(|c| c.sign()));
    signs.retain(|sign| sign.is_ne());
    signs.dedup();
    signs.len().saturating_sub(1)
}
