//! Subdivision, until each cell is proven to hold no singular point or just one critical point.
//!
//! The second test is Krawczyk's ("Newton-Algorithmen zur Bestimmung von Nullstellen mit
//! Fehlerschranken"), on the gradient. It needs a regular Hessian, so round a cusp the cells shrink
//! until the point is [found](super::degenerate) and cut out. Along a singular curve the search gives up.

use std::collections::VecDeque;
use std::sync::{Mutex, OnceLock};

use glam::{DMat3, DVec3};

use super::degenerate::{Degenerate, Finder, Stop};
use super::node::{Critical, MARGIN};
use super::taylor::{Basis, Cell, INFLATION, Jet, Taylor};
use crate::algebra::{Trivariate, Watch};
use crate::float::power_of_two;
use crate::surface::RoundedPolynomial;
use crate::surface::ranges::{Terms, is_sparse, sign};
use crate::threads::{self, lock};

/// No side is halved below this share of its first length, or of its distance from the origin.
const FINEST: f64 = power_of_two(-44);

/// A cell whose sides get below this share may be near a singular point that is not a node.
const SUSPECT: f64 = power_of_two(-10);

/// After a look for one, so many more cells are split before the next, and twice as many each time
/// that it is in vain.
const FIRST_PAUSE: usize = 64;

/// Once so many cells wait, they are shared among the cores.
const SHARED_CELLS: usize = 96;

/// The cells whose work is paid for at once.
const INSTALMENT: usize = 32;

/// In the inflated cell of a [`Critical`] point, the Hessian times a fixed matrix is within this of
/// the identity, in the maximum norm.
pub(super) const CONTRACTION: f64 = 1.0 / 16.0;

/// The longest first Newton step, in half widths. The point is then within [`MARGIN`] of the cell.
const FIRST_STEP: f64 = 1.05;

const _: () = assert!(FIRST_STEP / (1.0 - CONTRACTION) < INFLATION - MARGIN);

/// Which singular points must not be missed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Goal {
    All,
    /// Those at which the polynomial does not change sign.
    Extrema,
}

/// Regular critical points, and singular points that are not nodes. Among them are all those of the goal in the part of `root` within `corners`.
/// One may come several times.
pub(super) fn critical_points(
    polynomial: &Trivariate,
    root: Cell,
    corners: [DVec3; 2],
    goal: Goal,
    watch: Watch,
) -> Result<(Vec<Critical>, Vec<Degenerate>), Stop> {
    let basis = Basis::new(polynomial);
    let (degree, size) = (polynomial.degree(), root.centre.abs() + root.half);
    let sparse = is_sparse(degree, polynomial.terms().count())
        .then(|| Vec::from_iter(RoundedPolynomial::new(polynomial, DVec3::ZERO, size).terms()));
    let search = Search {
        sparse: sparse.as_ref().map(|terms| Terms::new(terms, degree, 1.0)),
        finest: root.half.max(root.centre.abs()) * FINEST,
        works: [basis.work() * INSTALMENT, basis.exact_work()],
        basis,
        polynomial,
        finder: OnceLock::new(),
        degenerate: Mutex::default(),
        root,
        corners,
        goal,
        watch,
    };
    watch.spend(search.works[1])?;
    let (mut waiting, mut found) = (VecDeque::from([search.basis.expand(root)]), Vec::new());
    search.run(&mut waiting, &mut found, |waiting| {
        (waiting.len() < SHARED_CELLS).then(|| waiting.pop_front())?
    })?;
    let parts = threads::map(waiting.make_contiguous(), usize::MAX, |taylor| {
        let (mut waiting, mut found) = (VecDeque::from([taylor.clone()]), Vec::new());
        search.run(&mut waiting, &mut found, VecDeque::pop_back)?;
        Ok::<_, Stop>(found)
    })?;
    found.extend(parts.into_iter().flatten());
    Ok((found, std::mem::take(&mut lock(&search.degenerate))))
}

struct Search<'a> {
    basis: Basis<'a>,
    polynomial: &'a Trivariate,
    finder: OnceLock<Finder>,
    degenerate: Mutex<Vec<Degenerate>>,
    /// The polynomial's own terms if they are few, scaled so that the root reaches to 1.
    sparse: Option<Terms<'a>>,
    root: Cell,
    corners: [DVec3; 2],
    finest: DVec3,
    goal: Goal,
    watch: Watch<'a>,
    /// That of an instalment, and of an exact expansion.
    works: [usize; 2],
}

enum Verdict {
    Clear,
    Found(Critical),
    Split(usize),
}

impl Search<'_> {
    fn run(
        &self,
        waiting: &mut VecDeque<Taylor>,
        found: &mut Vec<Critical>,
        next: fn(&mut VecDeque<Taylor>) -> Option<Taylor>,
    ) -> Result<(), Stop> {
        let (mut known, mut next_look, mut pause) =
            (lock(&self.degenerate).clone(), 0, FIRST_PAUSE);
        for count in 1.. {
            let Some(mut taylor) = next(waiting) else {
                break;
            };
            if count % INSTALMENT == 0 {
                self.watch.spend(self.works[0])?;
            }
            let cell = taylor.cell;
            if (known.iter()).any(|point| point.cell.holds(cell.centre, cell.half)) {
                continue;
            }
            let mut verdict = self.examine(&taylor);
            if matches!(verdict, Verdict::Split(_)) && taylor.is_worn(&self.root) {
                self.watch.spend(self.works[1])?;
                taylor = self.basis.expand(taylor.cell);
                verdict = self.examine(&taylor);
            }
            match verdict {
                Verdict::Clear => {}
                Verdict::Found(critical) => found.push(critical),
                Verdict::Split(mut axis) => {
                    let is_finest = cell.half[axis] <= self.finest[axis];
                    let is_suspect = cell.half[axis] <= self.root.half[axis] * SUSPECT;
                    if self.goal == Goal::All && (is_finest || is_suspect && count >= next_look) {
                        let before = known.len();
                        known = self.look_near(cell)?;
                        pause = if known.len() > before {
                            FIRST_PAUSE
                        } else {
                            2 * pause
                        };
                        next_look = count + pause;
                    }
                    // Beside a point that is cut out, it has only to fit into that cube.
                    let is_beside =
                        |point: &&Degenerate| cell.holds(point.cell.centre, -point.cell.half / 2.0);
                    match known.iter().find(is_beside) {
                        Some(point) if point.cell.holds(cell.centre, cell.half) => continue,
                        Some(point) => axis = (cell.half / point.cell.half).max_position(),
                        None if is_finest => {
                            return Err(Stop::Degenerate);
                        }
                        None => {}
                    }
                    waiting.extend(taylor.split(&self.basis, axis));
                }
            }
        }
        Ok(())
    }

    /// Looks for a singular point that is not a node, and returns all that have been found so far.
    fn look_near(&self, cell: Cell) -> Result<Vec<Degenerate>, Stop> {
        let size = self.root.centre.abs() + self.root.half;
        let finder = (self.finder).get_or_init(|| Finder::new(self.polynomial, size));
        let known = lock(&self.degenerate).clone();
        let found = finder.find(cell, &known, self.watch)?;
        let all = &mut *lock(&self.degenerate);
        all.extend(found);
        Ok(all.clone())
    }

    fn examine(&self, taylor: &Taylor) -> Verdict {
        let (cell @ Cell { centre, half }, [min, max]) = (taylor.cell, self.corners);
        if (centre + half).cmplt(min).any() || (centre - half).cmpgt(max).any() {
            return Verdict::Clear;
        }
        if let Some(terms) = &self.sparse {
            let size = self.root.centre.abs() + self.root.half;
            let sides =
                [0, 1, 2].map(|a| [-half[a], half[a]].map(|step| (centre[a] + step) / size[a]));
            let slopes = DVec3::AXES.map(|axis| terms.slopes(&sides, axis.into()));
            if slopes
                .into_iter()
                .chain([terms.values(&sides)])
                .any(|range| sign(range).is_some())
            {
                return Verdict::Clear;
            }
        }
        let jet = taylor.jet(&self.basis);
        if jet.range[0] > 0.0 || jet.range[1] < 0.0 || is_monotone(&jet, jet.gradient) {
            return Verdict::Clear;
        }
        let remainder = DVec3::new(
            jet.slope(DVec3::X).2,
            jet.slope(DVec3::Y).2,
            jet.slope(DVec3::Z).2,
        );
        let (axes, adjugate) = (principal_axes(jet.hessian), adjugate(jet.hessian));
        // Towards the model's critical point, but for axes on which the model is mostly error.
        let towards = |power: i32| {
            let weight = |axis: &DVec3| {
                (axis.dot(jet.hessian * *axis).abs() + axis.abs().dot(remainder)).powi(power)
            };
            axes.iter()
                .map(|axis| axis.dot(jet.gradient) / weight(axis) * *axis)
                .sum()
        };
        let directions = [
            towards(2),
            DVec3::X,
            DVec3::Y,
            DVec3::Z,
            adjugate.x_axis,
            adjugate.y_axis,
            adjugate.z_axis,
        ];
        if directions.iter().any(|&v| is_monotone(&jet, v))
            || has_no_critical_zero(&jet, &axes, remainder)
            || self.goal == Goal::Extrema && is_indefinite(&jet, &axes)
        {
            return Verdict::Clear;
        }
        let inverse = adjugate / adjugate.x_axis.dot(jet.hessian.x_axis);
        let offset = -(inverse * jet.gradient);
        let step = offset.abs() + inverse.abs() * DVec3::splat(jet.error);
        let contracts = || {
            let defect = (DMat3::IDENTITY - inverse * jet.hessian).abs()
                + inverse.abs() * taylor.curvature(&self.basis, &jet);
            (defect * DVec3::ONE).cmple(DVec3::splat(CONTRACTION)).all()
        };
        if step.cmple(DVec3::splat(FIRST_STEP)).all()
            && (self.goal == Goal::All || is_definite(jet.hessian))
            && contracts()
        {
            return Verdict::Found(Critical { cell, offset });
        }
        Verdict::Split((jet.hessian.abs() * DVec3::ONE + remainder).max_position())
    }
}

/// That of a symmetric matrix.
fn adjugate(matrix: DMat3) -> DMat3 {
    let [a, b, c] = [matrix.x_axis, matrix.y_axis, matrix.z_axis];
    DMat3::from_cols(b.cross(c), c.cross(a), a.cross(b))
}

/// Whether the derivative along `v` has no zero in the cell.
fn is_monotone(jet: &Jet, v: DVec3) -> bool {
    let (constant, linear, radius) = jet.slope(v);
    constant.abs() > linear.abs().element_sum() + radius + f64::MIN_POSITIVE
}

/// Sylvester's criterion, for a matrix that stays regular under far more than its rounding.
fn is_definite(hessian: DMat3) -> bool {
    let (minors, first) = (adjugate(hessian), hessian.x_axis.x);
    minors.z_axis.z > 0.0 && first * minors.x_axis.dot(hessian.x_axis) > 0.0
}

/// Whether no critical point in the cell has the value zero.
///
/// There the polynomial equals any sum of itself and multiples of its derivatives. One such sum has no
/// quadratic terms, and no linear one along each axis on which that is a gain. It follows the floor of
/// a narrow valley, where the polynomial's own range is far too wide.
fn has_no_critical_zero(jet: &Jet, axes: &[DVec3; 3], remainder: DVec3) -> bool {
    let mut weights = DVec3::ZERO;
    for &axis in axes {
        let bend = axis.dot(jet.hessian * axis);
        if axis.abs().dot(remainder) < bend.abs() * axis.abs().element_sum() {
            weights -= axis.dot(jet.gradient) / (2.0 * bend) * axis;
        }
    }
    let (constant, linear, radius) = jet.slope(weights);
    let linear = (jet.gradient / 2.0 + linear).abs().element_sum();
    (jet.value + constant).abs() > linear + radius + jet.euler_rest
}

/// Nearly the eigenvectors, by Jacobi's rotations. They only propose directions.
fn principal_axes(hessian: DMat3) -> [DVec3; 3] {
    let mut axes = [DVec3::X, DVec3::Y, DVec3::Z];
    for turn in 0..5 {
        let (p, q) = (turn % 3, (turn + 1) % 3);
        let [u, v] = [axes[p], axes[q]];
        let (across, gap) = (
            2.0 * u.dot(hessian * v),
            u.dot(hessian * u) - v.dot(hessian * v),
        );
        if across != 0.0 {
            let tangent = across / (gap + (gap * gap + across * across).sqrt().copysign(gap));
            let cosine = 1.0 / (1.0 + tangent * tangent).sqrt();
            [axes[p], axes[q]] = [cosine * (u + tangent * v), cosine * (v - tangent * u)];
        }
    }
    axes
}

/// Whether the polynomial curves up along one axis and down along another, throughout the cell.
fn is_indefinite(jet: &Jet, axes: &[DVec3; 3]) -> bool {
    let (mut rises, mut falls) = (false, false);
    for &axis in axes {
        let (bend, radius) = jet.bend(axis);
        (rises, falls) = (rises || bend > radius, falls || bend < -radius);
    }
    rises && falls
}
