//! Exact points along the curves that border on nothing. No change of sign can show where those are.

use glam::DVec3;

use super::{Column, END_BITS, Site, Spacing, between, near_middle};
use crate::algebra::{Dyadic, Halt, Point};
use crate::mesh::sweep::Sweep;
use crate::topology::Patch;

impl Sweep<'_> {
    /// Exact points along the curves that stand alone within an event's column.
    pub(in crate::mesh::sweep) fn witnesses_within(
        &self,
        column: &Column,
        spacing: &Spacing,
    ) -> Result<Vec<DVec3>, Halt> {
        let mut witnesses = Vec::new();
        for patch in self
            .cylinders
            .patches(column.strip)
            .filter(|patch| patch.is_gap())
        {
            for sheet in self.strata.bare_curves(patch) {
                let base = |y: &Dyadic| Ok(column.exact.with(y));
                let ends = patch.gaps().map(|end| (column, &column.rows[end.row][0]));
                let range = column.ends_of(patch);
                self.follow((patch, sheet), base, ends, range, spacing, &mut witnesses)?;
            }
        }
        Ok(witnesses)
    }

    /// The same between two columns that are next to each other.
    pub(in crate::mesh::sweep) fn witnesses_between(
        &self,
        band: [&Column; 2],
        spacing: &Spacing,
    ) -> Result<Vec<DVec3>, Halt> {
        let (mut witnesses, slab) = (Vec::new(), band[usize::from(band[0].strip % 2 == 1)].strip);
        for patch in self.cylinders.patches(slab) {
            for sheet in self.strata.bare_curves(patch) {
                let base = |x: &Dyadic| {
                    Ok(self
                        .cylinders
                        .arcs_over(slab, x)?
                        .swap_remove(patch.row / 2))
                };
                let ends = band.map(|column| (column, self.chain(column, patch)[0]));
                let range = between(&band[0].exact, &band[1].exact);
                self.follow((patch, sheet), base, ends, range, spacing, &mut witnesses)?;
            }
        }
        Ok(witnesses)
    }

    /// Halves a curve between two sites, until its points are close together. `base` gives the point of
    /// the plane for each number in the range.
    fn follow(
        &self,
        (patch, sheet): (Patch, usize),
        base: impl Fn(&Dyadic) -> Result<Point, Halt>,
        ends: [(&Column, &Site); 2],
        range: [Dyadic; 2],
        spacing: &Spacing,
        witnesses: &mut Vec<DVec3>,
    ) -> Result<(), Halt> {
        let ends = ends.map(|(column, site)| {
            self.place(
                column.x,
                site.y,
                site.heights[self.rank(patch, sheet, site.patch)],
            )
        });
        let (sheet, mut waiting) = (&self.cylinders.sheets(patch)[sheet], vec![(ends, range, 0)]);
        while let Some(([start, end], [lo, hi], depth)) = waiting.pop() {
            let halfway = near_middle(&lo, &hi);
            let middle = self
                .rounded(&self.cylinders.roots(sheet.polynomial, &base(&halfway)?)?[sheet.rank]);
            witnesses.push(middle);
            let halves = [
                ([start, middle], [lo, halfway.clone()]),
                ([middle, end], [halfway, hi]),
            ];
            for (chord @ [a, b], range) in halves {
                // The sites themselves are no witnesses.
                let share = if a == ends[0] || b == ends[1] {
                    0.5
                } else {
                    1.0
                };
                if depth < END_BITS && a.distance(b) > share * spacing.witnesses {
                    waiting.push((chord, range, depth + 1));
                }
            }
        }
        Ok(())
    }
}
