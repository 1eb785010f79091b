//! All real roots on an interval, to any tolerance (Bartoň and Jüttler, "Computing roots of
//! polynomials by quadratic clipping").
//!
//! The interval, cut down to a bound on the roots if it is infinite, is mapped onto `[0, 1]` exactly.
//! The tolerance then sets the precision: `f64` if it can tell positions apart so finely, and
//! otherwise as many bits as a double root needs.

mod form;
mod scalar;
mod settle;
mod strip;
mod subdivision;
mod svg;

use dashu_ratio::RBig;

use super::number::{Segment, outward_decimals};
use super::{Interval, Number, Polynomial, refuse};
use crate::Error;
use crate::algebra::{Dyadic, Univariate, power_of_ten};
use crate::bernstein::SlefeTable;
use scalar::{Scalar, Wide};
use strip::Clipper;
use subdivision::{Log, Subdivision};

/// The finest tolerance, as a power of 1/2 of the interval's width: past `1e-10000`.
const MAX_PLACES: usize = 1 << 16;
/// The lattice of `f64` positions. Sums up to 4 are exact on it.
const DOUBLE_PLACES: usize = 51;
/// The lattice is at least this many bits finer than the tolerance.
const SPARE_PLACES: usize = 3;
/// The segments of the slefe that clips.
const SEGMENTS: usize = 8;
/// An interval that is this many times wider than the part which roots can reach is cut down to that
/// part, so that `-1e300,1e300` costs no more than it must. Any other is searched as it is given.
const VAST: u64 = 1 << 32;
/// The most work of one search. A unit is about one product of two machine words, or a nanosecond.
const WORK: u64 = 40_000_000_000;
/// The work after which repeated roots, where all methods crawl, are divided out.
const PATIENCE: u64 = WORK / 10;
/// The work after which exact isolation takes over, if no method was asked for.
const BRIEF_WORK: u64 = WORK / 1000;

/// How a [`RootFinder`] narrows an interval.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// By a strip between two parabolas: order 3 at a simple root, and 3/2 at a double one.
    #[default]
    Quadclip,
    /// By the convex hull of the control points: order 2 at a simple root, and 1 at a double one.
    Bezclip,
    /// By a slefe: the orders of `Bezclip`, from a narrower strip.
    Slefe,
    /// By Descartes' rule of signs, in integers. Each interval holds exactly one distinct root.
    Exact,
}

/// Encloses all real roots of polynomials on a closed interval. The default is the whole line.
///
/// ```
/// use quadray::toolbox::{Polynomial, RootFinder};
///
/// let roots = RootFinder::default().find(&Polynomial::new("(x + 7)(x - 3)^3")?)?;
/// assert_eq!(roots.multiplicities(), [Some(1), Some(3)]);
/// # Ok::<(), quadray::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct RootFinder {
    interval: Interval,
    tolerance: RBig,
    method: Option<Method>,
    traces: bool,
}

/// What a [`RootFinder`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Roots {
    /// Disjoint, ascending, and each narrower than the tolerance. Every root is in one of them.
    pub intervals: Vec<RootInterval>,
    /// The clipping steps taken, over all branches; 0 for [`Method::Exact`].
    pub steps: usize,
    /// The bits of the floating point that clipped, 53 for `f64`; 0 for [`Method::Exact`].
    pub precision: usize,
    /// How often rounding wore the coefficients down, so that they were expanded afresh exactly.
    #[doc(hidden)]
    pub expansions: usize,
    /// Each step, if a [trace](RootFinder::trace) was asked for.
    pub trace: Vec<Step>,
    /// Whether a constant such as `pi` was rounded, in the polynomial or in the interval.
    pub has_rounded_constants: bool,
    finder: RootFinder,
    /// The part of the interval that can hold roots.
    segment: Segment,
    polynomial: Univariate,
    sketches: Vec<svg::Sketch>,
}

/// A closed interval that may hold roots.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RootInterval {
    /// The lower end.
    pub lo: Number,
    /// The upper end, which may equal the lower.
    pub hi: Number,
    /// Whether it is proven to hold at least one root, as it always is unless a clipping
    /// [method](RootFinder::method) was asked for. If not, the graph comes close to the axis.
    pub is_proven: bool,
}

/// One clipping step.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The steps that led to this one.
    pub depth: usize,
    /// The interval that it clipped.
    pub interval: [Number; 2],
    /// The parts that it left, if any.
    pub kept: Vec<[Number; 2]>,
    /// Whether the strip left more than half in one part, so that the halves were kept instead.
    pub is_bisection: bool,
}

impl Default for RootFinder {
    fn default() -> Self {
        Self::new(Interval::REAL_LINE)
    }
}

impl RootFinder {
    /// Gives each distinct root a proven interval of its own, to a tolerance of `1e-12`. Quadratic
    /// clipping does what it does quickly, and exact isolation settles the rest.
    pub fn new(interval: Interval) -> Self {
        Self {
            interval,
            tolerance: power_of_ten(-12),
            method: None,
            traces: false,
        }
    }

    /// Sets the width that each interval stays below. It must be positive.
    pub fn tolerance(mut self, tolerance: Number) -> Self {
        self.tolerance = tolerance.0;
        self
    }

    /// Sets the one method to use. What a clipping method cannot prove is left as possible.
    pub fn method(mut self, method: Method) -> Self {
        self.method = Some(method);
        self
    }

    /// Sets whether the steps are recorded, for [`Roots::trace`] and [`Roots::svg`].
    pub fn trace(mut self, traces: bool) -> Self {
        self.traces = traces;
        self
    }

    /// No root is lost, be it multiple or at an end of the interval.
    ///
    /// # Errors
    ///
    /// If the tolerance is not positive, or the work is past the limit.
    pub fn find(&self, polynomial: &Polynomial) -> Result<Roots, Error> {
        let p = polynomial.exact.clone();
        let interval = self.interval.rational_for(&p);
        let reachable = interval.within(&RBig::from(&p.reach()));
        let is_modest = |given: &Segment| given.width() <= reachable.width() * RBig::from(VAST);
        let given = interval.finite().filter(is_modest);
        let has_rounded_constants =
            polynomial.has_rounded_constants() || interval.has_rounded_constants;
        let finder = Self {
            interval,
            ..self.clone()
        };
        Ok(Roots {
            has_rounded_constants,
            ..finder.search(p, given.unwrap_or(reachable))?
        })
    }

    fn search(&self, polynomial: Univariate, segment: Segment) -> Result<Roots, Error> {
        let goal = self.goal(&segment)?;
        let p = polynomial.reparametrised(&segment.lo, &segment.hi);
        let mut log = Log {
            records: self.traces.then(Vec::new),
            ..Log::default()
        };
        let places = (1 - goal.magnitude().expect("the goal is positive")) as usize + SPARE_PLACES;
        let (verdicts, precision) = if self.method == Some(Method::Exact) {
            (settle::isolate_all(&p, None, &goal), 0)
        } else if places <= DOUBLE_PLACES {
            let goal = goal.round_down();
            (self.clip(&p, &goal, DOUBLE_PLACES, &mut log)?, goal.bits())
        } else {
            // A double root takes twice the places, and a word more outlasts the rounding.
            let goal = Wide::zero(2 * places + 64).rounded(&goal);
            (self.clip(&p, &goal, places + 8, &mut log)?, goal.bits())
        };
        if self.traces && log.sketches.is_empty() {
            log.sketches.push(svg::Sketch::bare(&p));
        }

        let placed = |span: &[Dyadic; 2]| span.each_ref().map(|t| Number(segment.at(t)));
        let intervals = verdicts.into_iter().map(|(span, is_proven)| {
            let [lo, hi] = placed(&span);
            RootInterval { lo, hi, is_proven }
        });
        let trace = log.records.iter().flatten().map(|record| Step {
            depth: record.depth,
            interval: placed(&record.span),
            kept: record.next.iter().map(placed).collect(),
            is_bisection: record.is_bisection,
        });
        Ok(Roots {
            intervals: intervals.collect(),
            steps: log.steps,
            precision,
            expansions: log.expansions,
            trace: trace.collect(),
            has_rounded_constants: false,
            finder: self.clone(),
            segment,
            polynomial,
            sketches: log.sketches,
        })
    }

    /// The tolerance as a share of the interval, rounded down.
    fn goal(&self, segment: &Segment) -> Result<Dyadic, Error> {
        if self.tolerance <= RBig::ZERO {
            return refuse("the tolerance must be more than 0");
        }
        let share = (&self.tolerance / segment.width()).min(RBig::ONE);
        let goal = Dyadic::below(&share, f64::MANTISSA_DIGITS as usize);
        if goal.magnitude() < Some(-(MAX_PLACES as isize)) {
            return refuse(format!(
                "the tolerance is under the limit of 2^-{MAX_PLACES} of the interval"
            ));
        }
        Ok(goal)
    }

    fn clip<S: Scalar>(
        &self,
        p: &Univariate,
        goal: &S,
        places: usize,
        log: &mut Log,
    ) -> Result<Vec<settle::Verdict>, Error> {
        let mut attempt = |polynomial: &Univariate, work: u64| {
            let degree = polynomial.degree().max(2);
            let clipper = match self.method {
                Some(Method::Bezclip) => Clipper::Hull,
                Some(Method::Slefe) => Clipper::Slefe(SlefeTable::get(degree, SEGMENTS)),
                _ => Clipper::quadratic(degree),
            };
            // A step is two subdivisions of values and errors, and a strip. Products of many
            // words take about the 3/2 power of their length.
            let words = goal.bits().div_ceil(64);
            let step = 4 * (degree + 4).pow(2) * (100 + 3 * words * words.isqrt());
            let goal = goal.clone();
            let search = Subdivision {
                polynomial,
                clipper,
                goal,
                places,
            };
            search.run((work / step as u64) as usize, log)
        };
        if self.method.is_none() {
            return Ok(settle::isolate_all(
                p,
                attempt(p, BRIEF_WORK),
                &goal.exact(),
            ));
        }
        let spans = attempt(p, PATIENCE).or_else(|| attempt(&p.without_repeated_roots(), WORK));
        match spans {
            Some(spans) => Ok(settle::settle(p, spans, &goal.exact())),
            None => refuse(format!(
                "clipping is over the limit of {WORK} units of work; use the exact method or a \
                 coarser tolerance"
            )),
        }
    }
}

impl Roots {
    /// The interval that was searched.
    pub fn interval(&self) -> &Interval {
        &self.finder.interval
    }

    /// For each proven interval, its real roots counted with their multiplicities. That is the
    /// multiplicity of its one root, unless a clipping method was asked for.
    pub fn multiplicities(&self) -> Vec<Option<usize>> {
        // Layer `m` has the roots of multiplicity over `m`, once each.
        let repeated = |p: &Univariate| (p.degree() > 1).then(|| p.gcd(&p.derivative()));
        let layers = std::iter::successors(Some(self.polynomial.clone()), repeated);
        let layers = Vec::from_iter(layers.map(|p| p.without_repeated_roots()));
        let is_isolated = matches!(self.finder.method, None | Some(Method::Exact));
        let count = |RootInterval { lo, hi, .. }: &RootInterval| {
            let [start, end] = [0, 1].map(Dyadic::whole);
            let within = |p: &Univariate| match is_isolated || lo == hi {
                true => {
                    let [first, last] = [lo, hi].map(|t| p.value_at_ratio(&t.0).cmp(&RBig::ZERO));
                    usize::from(first != last || first.is_eq())
                }
                false => (p.reparametrised(&lo.0, &hi.0).roots_within(&start, &end)).len(),
            };
            layers.iter().map(within).take_while(|&n| n > 0).sum()
        };
        let proven = |root: &RootInterval| root.is_proven.then(|| count(root));
        self.intervals.iter().map(proven).collect()
    }

    /// The intervals in decimals, rounded outward, yet still disjoint and within the tolerance.
    pub fn decimals(&self) -> Vec<[String; 2]> {
        let tolerance = &self.finder.tolerance;
        let gaps: Vec<_> = (self.intervals.array_windows())
            .map(|[left, right]| &right.lo.0 - &left.hi.0)
            .collect();
        let decimals = |(k, RootInterval { lo, hi, .. }): (usize, &RootInterval)| {
            let neighbours = gaps.iter().take(k + 1).skip(k.saturating_sub(1)).cloned();
            let spare = (tolerance - (&hi.0 - &lo.0)).min(self.segment.width());
            let room = neighbours.fold(spare, RBig::min);
            outward_decimals(&lo.0, &hi.0, &(room / RBig::from(2)))
        };
        self.intervals.iter().enumerate().map(decimals).collect()
    }
}

impl Step {
    /// The interval and then each kept part in decimals, rounded outward by under 1% of its width,
    /// or of the interval's if it is a point.
    pub fn decimals(&self) -> Vec<[String; 2]> {
        let decimals = |part @ [lo, hi]: &[Number; 2]| {
            let [from, to] = if lo == hi { &self.interval } else { part };
            outward_decimals(&lo.0, &hi.0, &((&to.0 - &from.0) / RBig::from(100)))
        };
        let spans = std::iter::once(&self.interval).chain(&self.kept);
        spans.map(decimals).collect()
    }
}
