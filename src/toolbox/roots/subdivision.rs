//! The loop that all clipping methods share (Bartoň and Jüttler, algorithms 1 and 2): keep what the
//! strip cannot clear, or bisect if that is more than half.
//!
//! We depart in two ways. A step first looks at the signs of the coefficients. And a form that
//! rounding has worn down is expanded afresh from the exact polynomial, so that no root is too flat.

use super::form::Form;
use super::scalar::Scalar;
use super::strip::{CUT_ROUNDINGS, Clipper, Strip};
use super::svg::Sketch;
use crate::algebra::{Dyadic, Univariate};

/// What one step did, within `[0, 1]`.
pub(super) struct Record {
    pub depth: usize,
    pub span: [Dyadic; 2],
    pub next: Vec<[Dyadic; 2]>,
    pub is_bisection: bool,
}

/// What searches have done so far.
#[derive(Default)]
pub(super) struct Log {
    pub steps: usize,
    pub expansions: usize,
    /// Kept only if there is a list to keep them in.
    pub records: Option<Vec<Record>>,
    pub sketches: Vec<Sketch>,
}

pub(super) struct Subdivision<'a, S> {
    pub polynomial: &'a Univariate,
    pub clipper: Clipper,
    /// A span narrower than this is not clipped further. It is at least 8 cells of the lattice.
    pub goal: S,
    /// Spans end at multiples of `2^-places`, which the arithmetic holds exactly.
    pub places: usize,
}

impl<S: Scalar> Subdivision<'_, S> {
    /// Narrow spans, ascending, that hold all the roots in `[0, 1]`; or none if `steps` are too few.
    pub(super) fn run(&self, steps: usize, log: &mut Log) -> Option<Vec<[Dyadic; 2]>> {
        let last_step = log.steps + steps;
        let whole = [0.0, 1.0].map(|x| self.goal.constant(x));
        let mut pending = vec![(Form::new(self.polynomial, whole), 0)];
        let mut found = Vec::new();
        while let Some((mut form, depth)) = pending.pop() {
            if log.steps == last_step {
                return None;
            } else if form.is_spent() {
                form = Form::new(self.polynomial, form.span);
                log.expansions += 1;
            }
            log.steps += 1;
            let strip = self.clipper.strip(&form);
            let mut next = self.kept(&form, &strip);
            let most = self.most_kept(&form);
            let is_bisection = next.iter().any(|part| width(part) > most);
            if is_bisection {
                let [lo, hi] = form.span.clone();
                let middle = lo.plus(&width(&form.span).by(0.5).floor(self.places));
                next = vec![[lo, middle.clone()], [middle, hi]];
            }
            if let Some(records) = &mut log.records {
                if records.len() < Sketch::MOST {
                    log.sketches.push(Sketch::new(&form, &strip));
                }
                records.push(Record {
                    depth,
                    span: exact(&form.span),
                    next: next.iter().map(exact).collect(),
                    is_bisection,
                });
            }
            for part in next.into_iter().rev() {
                if width(&part) < self.goal {
                    found.push(exact(&part));
                } else {
                    pending.push((form.restricted(part), depth + 1));
                }
            }
        }
        found.sort();
        Some(found)
    }

    /// The widest part that is kept without bisecting: half the span, and what rounding outward may
    /// have added to a tie. The form is not spent and has 8 cells or more, so this is about 7/8 of
    /// the span at most. Only the number of steps depends on it.
    fn most_kept(&self, form: &Form<S>) -> S {
        let (noise, width) = (form.noise().over(&form.size()), width(&form.span));
        let share =
            (noise.by(2.0).plus(&noise.gamma(4 * CUT_ROUNDINGS))).plus(&noise.constant(0.5));
        let two_cells = width.rounded(&Dyadic::power_of_two(1 - self.places as isize));
        width.times(&share).plus(&two_cells)
    }

    /// The parts of the span that the strip does not clear, ascending, rounded out to the lattice.
    fn kept(&self, form: &Form<S>, strip: &Strip<S>) -> Vec<[S; 2]> {
        if form.is_definite() {
            return Vec::new();
        }
        let [lo, hi] = &form.span;
        let width = width(&form.span);
        // The error of a cut, and two roundings in placing it.
        let doubt = width.gamma(CUT_ROUNDINGS + 2);
        let down = |t: &S| t.minus(&doubt).times(&width).floor(self.places);
        let mut clear = strip.clear_parts();
        clear.sort_by(|a, b| a[0].partial_cmp(&b[0]).expect("no cut is NaN"));

        let mut kept = Vec::new();
        let mut from = lo.clone();
        for [start, end] in clear {
            let (start, end) = (lo.minus(&down(&start.negated())), lo.plus(&down(&end)));
            if start >= end {
                continue;
            } else if start >= from && from <= *hi {
                kept.push([from.clone(), start.lesser(hi.clone())]);
            }
            from = from.greater(end);
        }
        if from <= *hi {
            kept.push([from, hi.clone()]);
        }
        kept
    }
}

fn width<S: Scalar>([lo, hi]: &[S; 2]) -> S {
    hi.minus(lo)
}

fn exact<S: Scalar>(span: &[S; 2]) -> [Dyadic; 2] {
    span.each_ref().map(S::exact)
}
