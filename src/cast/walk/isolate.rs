//! All the roots in a range of a polynomial whose coefficients are intervals.
//!
//! Its Bernstein form is halved until the signs change once or never (Descartes' rule, as in Lane and
//! Riesenfeld, "Bounds on a polynomial"). Newton's method then proposes each root, and its slope proves it.

use std::cmp::Ordering;

use crate::float::{Arithmetic, Interval, power_of_two};

/// After this many halvings in all, the roots are taken to be too close for floating point.
const MOST_SPLITS: usize = 512;
const NEWTON_STEPS: usize = 64;

/// Fujiwara's bound on the size of every root, or infinity.
pub(super) fn root_bound(p: &[Interval]) -> f64 {
    let (leading, lower) = p.split_last().expect("it has a coefficient");
    let bits = |x: f64| (x.to_bits() >> 52) as i32;
    if leading.least() < f64::MIN_POSITIVE || !lower.iter().all(|c| c.most().is_finite()) {
        return f64::INFINITY;
    }
    // Each ratio is under two to the difference of the exponents, plus one, and one for `least`.
    let exponent = |(c, gap): (&Interval, i32)| {
        (bits(c.most()) - bits(leading.least()) + 2).div_euclid(gap) + 1
    };
    let most = lower.iter().rev().zip(1..).map(exponent).max().unwrap_or(0);
    2.03 * power_of_two(most.clamp(-500, 1023))
}

/// Gives `found` each root from `-ends[0]` to `ends[1]`, ascending: the polynomial, a guess, and a bracket
/// that holds no other. Returns the sign before the first. `room` holds the coefficients, lowest first.
pub(super) fn isolate(
    room: &mut Vec<Interval>,
    ends: [f64; 2],
    mut found: impl FnMut(&[Interval], f64, [f64; 2]) -> Option<()>,
) -> Option<Ordering> {
    let (length, mut first) = (room.len(), None);
    // Going outward from zero takes no shift, in which the terms would cancel.
    for end in [-ends[0], ends[1]] {
        end.is_finite().then_some(())?;
        room.truncate(length);
        room.extend_from_within(..length);
        into_bernstein(&mut room[length..], end);
        let piece = if end < 0.0 { [end, 0.0] } else { [0.0, end] };
        if end < 0.0 {
            room[length..].reverse();
        }
        first = first.or(Some(room[length].sign()?));
        let mut search = Search {
            room,
            length,
            scale: end.abs(),
            splits: 0,
            found: &mut found,
        };
        search.within(piece.map(|s| s / end.abs()))?;
    }
    first
}

/// From the coefficients of `p(s)` to the Bernstein form of `p(end * u)` on `[0, 1]`.
fn into_bernstein(p: &mut [Interval], end: f64) {
    // Each factor has three roundings more than the last. An underflow grows by a binomial at most.
    let (degree, mut factor) = (p.len() - 1, 1.0);
    let rounding = Arithmetic::DOUBLE.gamma(3 * degree);
    for (k, c) in p.iter_mut().enumerate().skip(1) {
        factor *= end * (k as f64 / (degree + 1 - k) as f64);
        let radius = factor.abs() * rounding + power_of_two(-700);
        *c = *c
            * Interval {
                mid: factor,
                radius,
            };
    }
    for start in 1..=degree {
        let mut lower = p[start - 1];
        for c in &mut p[start..] {
            (lower, *c) = (*c, *c + lower);
        }
    }
}

struct Search<'a, F> {
    /// The polynomial, and then a stack of forms.
    room: &'a mut Vec<Interval>,
    length: usize,
    /// `s` for each unit of a piece's ends.
    scale: f64,
    splits: usize,
    found: &'a mut F,
}

impl<F: FnMut(&[Interval], f64, [f64; 2]) -> Option<()>> Search<'_, F> {
    /// Takes the last form off the stack, which is over this piece.
    fn within(&mut self, [start, end]: [f64; 2]) -> Option<()> {
        let top = self.room.len() - self.length;
        let form = &self.room[top..];
        let (first, _) = (form[0].sign()?, form[self.length - 1].sign()?);
        let change = form.iter().position(|c| c.sign() != Some(first));
        match change {
            None => {}
            Some(k)
                if form[k + 1..]
                    .iter()
                    .all(|c| c.sign() == Some(first.reverse())) =>
            {
                // The control polygon crosses near the root.
                let share = (form[k - 1].mid / (form[k - 1].mid - form[k].mid)).clamp(0.0, 1.0);
                let guess =
                    start + (end - start) * (k as f64 - 1.0 + share) / (self.length - 1) as f64;
                let inward = f64::EPSILON * start.abs().max(end.abs());
                let bracket = [start + inward, end - inward].map(|u| u * self.scale);
                let p = &self.room[..self.length];
                (self.found)(p, newton(p, guess * self.scale, bracket, first), bracket)?;
            }
            Some(_) => {
                let middle = start.midpoint(end);
                self.splits += 1;
                (self.splits < MOST_SPLITS && middle - start == end - middle).then_some(())?;
                for level in 0..self.length {
                    self.room.push(self.room[top]);
                    for k in top..top + self.length - 1 - level {
                        self.room[k] = self.room[k].mean(self.room[k + 1]);
                    }
                }
                self.within([start, middle])?;
                return self.within([middle, end]);
            }
        }
        self.room.truncate(top);
        Some(())
    }
}

/// A guess at the root in a bracket, before which the polynomial has this sign.
fn newton(p: &[Interval], mut s: f64, [mut lo, mut hi]: [f64; 2], first: Ordering) -> f64 {
    let mut last = hi - lo;
    for _ in 0..NEWTON_STEPS {
        let (value, slope) = (p.iter().rev()).fold((0.0, 0.0), |(value, slope), c| {
            (value * s + c.mid, slope * s + value)
        });
        *(if (value < 0.0) == first.is_lt() {
            &mut lo
        } else {
            &mut hi
        }) = s;
        let step = value / slope;
        if step.abs() <= f64::EPSILON.sqrt() / 64.0 * s.abs() {
            return s - step;
        }
        // Far from the root of a high power, its steps hardly shrink.
        let next = if lo < s - step && s - step < hi && 2.0 * step.abs() < last {
            s - step
        } else {
            lo.midpoint(hi)
        };
        (last, s) = ((next - s).abs(), next);
    }
    s
}

/// An enclosure in `t = anchor + s * unit` of a root that is near `s` and within a bracket, and whether the
/// polynomial rises. It is monotone on the enclosure.
pub(super) fn enclose(
    p: &[Interval],
    s: f64,
    [lo, hi]: [f64; 2],
    [anchor, unit]: [f64; 2],
) -> Option<([f64; 2], bool)> {
    let (mut value, mut slope) = (Interval::ZERO, 0.0);
    for &c in p.iter().rev() {
        (value, slope) = (value * s + c, slope * s + value.mid);
    }
    let radius = 1.25 * value.most() / slope.abs();
    let (mid, t) = (
        s,
        (Interval { mid: s, radius } * unit + Interval::exact(anchor)).ends(),
    );
    let around = (Interval::spanning(t[0], t[1]) - Interval::exact(anchor)) / Interval::exact(unit);
    let powers = p.iter().enumerate().skip(1).rev();
    let slope = powers.fold(Interval::ZERO, |sum, (k, &c)| sum * around + c * k as f64);
    let [start, end] = Interval { mid, radius }.ends();
    (slope.least() * radius > 1.01 * value.most() && lo < start && end < hi)
        .then_some((t, slope.mid > 0.0))
}
