//! The order in which a polynomial's terms are summed: Horner's rule in `x` and `y`, over a table
//! of the powers of `z`.
//!
//! One plan drives every evaluation: at a point, along a line in vector lanes, and in the WGSL
//! that is generated for it. Absent terms cost nothing.

use std::collections::BTreeSet;

/// The exponents of `x`, `y` and `z`.
pub(crate) type Powers = [u8; 3];

/// What one term `c` does to two registers, `row` and `total`, which start at zero. Each field is
/// the power of the variable that it is named for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Step {
    /// First `row += c * z^power`,
    pub z: u8,
    /// then `row *= y^power`,
    pub y: u8,
    /// and if the row ends here, `total = (total + row) * x^power` and `row = 0`.
    pub x: Option<u8>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct HornerPlan {
    /// Descending.
    pub powers: Vec<Powers>,
    /// One for each of those.
    pub steps: Vec<Step>,
    /// The total degree.
    pub degree: usize,
    /// The powers of `z` that occur, and 0, ascending.
    pub heights: Vec<u8>,
}

impl HornerPlan {
    /// The plan for these terms, in any order. There is at least one.
    pub(crate) fn new(mut powers: Vec<Powers>) -> Self {
        powers.sort_unstable_by(|a, b| b.cmp(a));
        powers.dedup();
        let step = |(index, &[x, y, z]): (usize, &Powers)| {
            let (y, x) = match powers.get(index + 1) {
                Some(&[next_x, next_y, _]) if next_x == x => (y - next_y, None),
                Some(&[next_x, ..]) => (y, Some(x - next_x)),
                None => (y, Some(x)),
            };
            Step { z, y, x }
        };
        let steps = powers.iter().enumerate().map(step).collect();
        let heights = BTreeSet::from_iter(powers.iter().map(|p| p[2]).chain([0]));
        Self {
            degree: powers.iter().map(total).max().unwrap_or(0),
            heights: heights.into_iter().collect(),
            powers,
            steps,
        }
    }

    /// The plan for every term up to this degree.
    pub(crate) fn dense(degree: u8) -> Self {
        let column = |x: u8, y: u8| (0..=degree - x - y).map(move |z| [x, y, z]);
        let row = |x: u8| (0..=degree - x).flat_map(move |y| column(x, y));
        Self::new((0..=degree).flat_map(row).collect())
    }

    /// The highest power of `z`.
    pub(crate) fn height(&self) -> usize {
        self.heights.last().map_or(0, |&power| power.into())
    }

    /// Where this term's coefficient comes.
    pub(crate) fn index(&self, powers: Powers) -> Option<usize> {
        self.powers.binary_search_by(|p| powers.cmp(p)).ok()
    }

    /// The most roundings that a term meets when the steps are run at a point, exactly as written.
    pub(crate) fn roundings_at_a_point(&self) -> usize {
        let (mut row, mut total) = (0, 0);
        for step in &self.steps {
            // The coefficient itself, the power, the product, and then the sum.
            row = row.max(usize::from(step.z) + 2) + 1 + usize::from(step.y);
            if let Some(power) = step.x {
                (row, total) = (0, total.max(row) + 1 + usize::from(power));
            }
        }
        total
    }
}

/// A term's degree.
pub(crate) fn total(powers: &Powers) -> usize {
    powers.iter().map(|&power| usize::from(power)).sum()
}

/// Whether these terms have only even powers of one coordinate.
pub(super) fn are_even(terms: impl IntoIterator<Item = (Powers, f64)>, axis: usize) -> bool {
    terms.into_iter().all(|(powers, _)| powers[axis] % 2 == 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_sum_each_term_once() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let term = |_| [0; 3].map(|_| random.u8(0..5));
            let plan = HornerPlan::new((0..6).map(term).collect());
            let (x, y, z) = (2_i64, 3_i64, 5_i64);
            let (mut row, mut sum) = (0, 0);
            for (step, c) in plan.steps.iter().zip(1..) {
                row = (row + c * z.pow(step.z.into())) * y.pow(step.y.into());
                if let Some(power) = step.x {
                    (row, sum) = (0, (sum + row) * x.pow(power.into()));
                }
            }
            let term = |(&[i, j, k], c): (&Powers, i64)| {
                c * x.pow(i.into()) * y.pow(j.into()) * z.pow(k.into())
            };
            assert_eq!(sum, plan.powers.iter().zip(1..).map(term).sum::<i64>());
        }
    }
}
