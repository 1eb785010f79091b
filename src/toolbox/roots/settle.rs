//! From spans that may hold roots to disjoint ones, each proven where that is cheap.

use std::cell::LazyCell;

use crate::algebra::{Algebraic, Dyadic, Univariate};

/// A span of `[0, 1]`, and whether it is proven to hold a root.
pub(super) type Verdict = ([Dyadic; 2], bool);

/// Joins the ascending spans that touch, as on both sides of a root at a bisection.
fn runs(spans: Vec<[Dyadic; 2]>) -> Vec<[Dyadic; 2]> {
    let mut runs: Vec<[Dyadic; 2]> = Vec::new();
    for [lo, hi] in spans {
        match runs.last_mut() {
            Some([_, end]) if *end >= lo => *end = hi.max(end.clone()),
            _ => runs.push([lo, hi]),
        }
    }
    runs
}

/// One proven span for each distinct root in some ascending spans, or else in all of `[0, 1]`.
pub(super) fn isolate_all(
    p: &Univariate,
    spans: Option<Vec<[Dyadic; 2]>>,
    goal: &Dyadic,
) -> Vec<Verdict> {
    let square_free = p.without_repeated_roots();
    let runs = spans.map_or_else(|| vec![[0, 1].map(Dyadic::whole)], runs);
    Vec::from_iter(runs.iter().flat_map(|run| isolate(&square_free, run, goal)))
}

/// The runs of some ascending spans. One that is no longer narrower than `goal` is isolated exactly.
pub(super) fn settle(p: &Univariate, spans: Vec<[Dyadic; 2]>, goal: &Dyadic) -> Vec<Verdict> {
    // It changes sign at a root of even multiplicity too.
    let square_free = LazyCell::new(|| p.without_repeated_roots());
    let mut verdicts = Vec::new();
    for run in runs(spans) {
        if &run[1] - &run[0] >= *goal {
            verdicts.extend(isolate(&square_free, &run, goal));
        } else if must_vanish(p, &run) || must_vanish(&square_free, &run) {
            verdicts.push((run, true));
        } else if may_vanish(&square_free, &run) {
            verdicts.push((run, false));
        }
    }
    verdicts
}

fn must_vanish(p: &Univariate, span: &[Dyadic; 2]) -> bool {
    let [first, last] = span.each_ref().map(|end| p.value_at(end).sign());
    first != last || first.is_eq()
}

/// Whether the exact Bernstein coefficients over the span fail to rule a root out.
fn may_vanish(p: &Univariate, [lo, hi]: &[Dyadic; 2]) -> bool {
    let form = (p.reparametrised(&lo.into(), &hi.into())).binomial_form(p.degree());
    (form.iter()).any(|c| c.is_zero() || c.sign() != form[0].sign())
}

/// One span for each root of a square-free polynomial, disjoint and narrower than `goal`.
fn isolate(p: &Univariate, [lo, hi]: &[Dyadic; 2], goal: &Dyadic) -> Vec<Verdict> {
    let mut roots = p.roots_within(lo, hi);
    for k in 0..roots.len() {
        while roots[k].hi() - roots[k].lo() >= *goal {
            roots[k].refine();
        }
        while k > 0 && roots[k - 1].hi() >= roots[k].lo() {
            roots[k - 1..=k].iter_mut().for_each(Algebraic::refine);
        }
    }
    let verdict = |root: &Algebraic| ([root.lo().clone(), root.hi().clone()], true);
    roots.iter().map(verdict).collect()
}
