//! The table by which `shaders/trace/looped.wgsl` restricts a polynomial to a line.
//!
//! It lists the levels of Horner's rule in `z` within `y` within `x`, from each rule's highest power
//! down to 0. A rule with no terms has no levels.

use crate::surface::HornerPlan;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Entry {
    /// A rule begins, and has this many.
    Levels(u8),
    /// That of the term with these powers, which the polynomial may lack.
    Coefficient([u8; 3]),
}

pub(super) fn table(plan: &HornerPlan) -> Vec<Entry> {
    let mut table = Vec::new();
    add_rule(&plan.powers, [0; 3], 0, &mut table);
    table
}

/// For descending terms that have these powers on the axes before this one.
fn add_rule(mut terms: &[[u8; 3]], mut powers: [u8; 3], axis: usize, table: &mut Vec<Entry>) {
    if axis == 3 {
        return table.push(Entry::Coefficient(powers));
    }
    let levels = terms.first().map_or(0, |highest| highest[axis] + 1);
    table.push(Entry::Levels(levels));
    for power in (0..levels).rev() {
        let level;
        (level, terms) = terms.split_at(terms.partition_point(|term| term[axis] == power));
        powers[axis] = power;
        add_rule(level, powers, axis + 1, table);
    }
}

/// The iterations of loops that the kernel takes, at most. A `while` takes one more to find that it
/// is done.
pub(super) const fn most_iterations(degree: usize) -> usize {
    let rows = degree + 1;
    let columns = rows * (rows + 1) / 2;
    let terms = columns * (rows + 2) / 3;
    terms + 2 * (columns + rows + 1) + 2 * rows
}

#[cfg(test)]
mod tests {
    use super::Entry::{Coefficient, Levels};
    use super::*;

    #[test]
    fn a_table_has_zeros_below_each_highest_power_and_none_above() {
        let plan = HornerPlan::new(vec![[2, 0, 0], [0, 1, 2]]);
        #[rustfmt::skip]
        let expected = [
            Levels(3),
            Levels(1), Levels(1), Coefficient([2, 0, 0]),
            Levels(0),
            Levels(2), Levels(3), Coefficient([0, 1, 2]), Coefficient([0, 1, 1]), Coefficient([0, 1, 0]),
            Levels(0),
        ];
        assert_eq!(table(&plan), expected);
    }
}
