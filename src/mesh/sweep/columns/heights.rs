//! The heights of the sheets over a site. They are found in `f64` if the roots then have the multiplicities
//! that the decomposition gave them, and exactly if not.

use smallvec::SmallVec;

use super::{Site, Spacing, coordinate};
use crate::algebra::{Halt, Point};
use crate::float::power_of_two;
use crate::mesh::roots::{Roots, roots};
use crate::mesh::sweep::Sweep;
use crate::topology::Patch;

/// A height in `f64` may be off by this share of the error that a curve's chord may have.
const ACCURACY: f64 = power_of_two(-16);

impl Sweep<'_> {
    pub(super) fn site(
        &self,
        patch: Patch,
        [x, y]: [f64; 2],
        exact: impl Fn() -> Point,
        spacing: &Spacing,
    ) -> Result<Site, Halt> {
        let sheets = self.cylinders.sheets(patch);
        let (mut heights, mut known) = (SmallVec::new(), SmallVec::<[(usize, Vec<f64>); 1]>::new());
        for sheet in self
            .strata
            .wanted(patch)
            .iter()
            .map(|&sheet| &sheets[sheet])
        {
            if self.cylinders.dimension(patch) == 0 {
                heights.push(coordinate(&sheet.sample));
                continue;
            }
            if known
                .iter()
                .all(|(polynomial, _)| *polynomial != sheet.polynomial)
            {
                let roots = match self.quick_roots(patch, sheet.polynomial, [x, y], spacing) {
                    Some(roots) => roots.iter().map(|root| root.place).collect(),
                    None => (self.cylinders.roots(sheet.polynomial, &exact())?.iter())
                        .map(coordinate)
                        .collect(),
                };
                known.push((sheet.polynomial, roots));
            }
            let own = known
                .iter()
                .filter(|(polynomial, _)| *polynomial == sheet.polynomial);
            heights.extend(own.map(|(_, roots)| roots[sheet.rank]));
        }
        Ok(Site {
            patch,
            y,
            heights,
            first_vertex: 0,
        })
    }

    fn quick_roots(
        &self,
        patch: Patch,
        polynomial: usize,
        [x, y]: [f64; 2],
        spacing: &Spacing,
    ) -> Option<Roots> {
        let fibre = self.cylinders.fibre(patch, polynomial);
        let coefficients = &self.chart.polynomials[polynomial].over(x, y)[..=fibre.degree?];
        let (&[leading, _], lower) = coefficients.split_last()?;
        // Fujiwara's bound.
        let bounds = lower
            .iter()
            .rev()
            .zip(1..)
            .map(|(c, k)| (c[0] / leading).abs().powf(1.0 / f64::from(k)));
        let found = roots(coefficients, 1.0 + 2.0 * bounds.fold(0.0, f64::max));
        let multiplicities = found.iter().map(|root| root.multiplicity);
        let is_right = multiplicities.eq(fibre.roots.iter().map(Point::multiplicity))
            && (found.iter())
                .all(|root| root.error <= ACCURACY * spacing.curve * root.place.abs().max(1.0));
        is_right.then_some(found)
    }
}
