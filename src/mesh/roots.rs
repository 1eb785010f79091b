//! The real roots of a polynomial in `f64`, between those of its derivative (Yuksel, "High-performance
//! polynomial root finding for graphics"). They only propose places: nothing here is proof.

use smallvec::SmallVec;

/// More than bisection needs for any bracket of moderate size.
const MOST_STEPS: usize = 128;

#[derive(Clone, Copy, Debug)]
pub(super) struct Root {
    pub place: f64,
    pub multiplicity: usize,
    /// About how far the coefficients' errors can move it.
    pub error: f64,
}

pub(super) type Roots = SmallVec<[Root; 8]>;

/// Those within `reach` of 0, ascending, for coefficients that each come with an error. A critical
/// point at which the value is within its error counts as a multiple root.
pub(super) fn roots(p: &[[f64; 2]], reach: f64) -> Roots {
    let mut found = Roots::new();
    if p.len() < 2 {
        return found;
    }
    let derivative = p
        .iter()
        .enumerate()
        .skip(1)
        .map(|(k, c)| c.map(|c| k as f64 * c));
    let turns = roots(&SmallVec::<[_; 12]>::from_iter(derivative), reach);
    let (mut left, mut before) = (-reach, jet(p, -reach)[0]);
    for turn in turns.into_iter().map(Some).chain([None]) {
        let right = turn.map_or(reach, |turn| turn.place);
        let [mut value, _, error] = jet(p, right);
        if let Some(turn) = turn.filter(|_| value.abs() <= error) {
            value = 0.0;
            found.push(Root {
                multiplicity: turn.multiplicity + 1,
                ..turn
            });
        } else if before != 0.0 && (before < 0.0) != (value < 0.0) {
            found.push(newton(
                p,
                if before < 0.0 {
                    [left, right]
                } else {
                    [right, left]
                },
            ));
        }
        (left, before) = (right, value);
    }
    found
}

/// The value, the slope, and the value's error.
fn jet(p: &[[f64; 2]], t: f64) -> [f64; 3] {
    p.iter().rfold([0.0; 3], |[value, slope, error], c| {
        [value * t + c[0], slope * t + value, error * t.abs() + c[1]]
    })
}

/// The root between a place where the value is negative and one where it is not.
fn newton(p: &[[f64; 2]], [mut below, mut above]: [f64; 2]) -> Root {
    let (mut place, mut uncertainty) = (below.midpoint(above), f64::INFINITY);
    for _ in 0..MOST_STEPS {
        let [value, slope, error] = jet(p, place);
        *(if value < 0.0 { &mut below } else { &mut above }) = place;
        uncertainty = (value.abs() + error) / slope.abs();
        let next = place - value / slope;
        let is_inside = (next - below) * (next - above) < 0.0;
        if value.abs() <= error || next == place {
            place = if is_inside { next } else { place };
            break;
        }
        place = if is_inside {
            next
        } else {
            below.midpoint(above)
        };
    }
    Root {
        place,
        multiplicity: 1,
        error: uncertainty,
    }
}
