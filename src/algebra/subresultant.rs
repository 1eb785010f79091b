//! Principal subresultant coefficients, which eliminate one variable from two polynomials.
//!
//! Where neither leading coefficient vanishes, number `j` is non-zero just if Euclid's algorithm
//! meets a remainder of degree `j`. Number 0 is the resultant, and those of a polynomial and its
//! derivative are its principal Sturm-Habicht coefficients, up to sign.
//!
//! Each is a determinant, which bounds its degrees and its coefficients. So it is computed on a
//! grid of points modulo enough primes, and needs no check.

use dashu_base::{BitTest, Gcd};
use fastrand::Rng;

use super::lift::Lift;
use super::modular::{Field, PRIME_BITS};
use super::residues::{Residues, in_residues, product_work};
use super::{Halt, Trivariate, Watch, work_of};
use crate::threads;

/// The most memory that one result may fill, in MiB.
pub(crate) const MAX_MIB: u64 = 256;

/// The work that is worth starting a thread for.
const SHARED_WORK: usize = 1 << 21;

impl Trivariate {
    /// Principal subresultant coefficient number `index`, with respect to the variable of `axis`.
    /// Neither degree in that variable may be below `index`.
    pub(crate) fn principal_subresultant(
        &self,
        other: &Self,
        axis: usize,
        index: usize,
        watch: Watch,
    ) -> Result<Self, Halt> {
        let grid = Grid::new([self, other], axis, index);
        in_residues!(self.field().or(other.field()), interpolate(&grid, watch))
    }
}

fn interpolate<R: Residues>(grid: &Grid, watch: Watch) -> Result<Trivariate, Halt> {
    let field = grid.polynomials[0].field().or(grid.polynomials[1].field());
    let cells = grid.sides[0] * grid.sides[1];
    let coordinates = cells * field.map_or(1, |field| field.degree());
    let mut primes = grid.bits.div_ceil(PRIME_BITS);
    let mib = (coordinates as u64).saturating_mul(8 * primes as u64 + 32) >> 20;
    if mib > MAX_MIB {
        return Err(Halt::TooLarge(mib));
    }
    let terms = grid.polynomials.map(|p| p.terms.len());
    let products = (grid.degrees[0] + 8) * (grid.degrees[1] + 8) + terms[0] + grid.sides[0];
    let images = work_of([cells, products, product_work(field), primes]);
    let work = images.saturating_add(work_of([coordinates, primes, primes, 4]));
    watch.spend(work)?;

    let (mut lift, mut bases) = (Lift::new(cells, field), Field::all());
    while primes > 0 {
        let ring = |base| R::over(base, field.map(|field| &**field));
        let rings = Vec::from_iter(bases.by_ref().take(primes).map(ring));
        let images = threads::map(&rings, work / SHARED_WORK, |ring| grid.image(ring, watch))?;
        for (ring, image) in rings.iter().zip(images) {
            watch.check()?;
            if let Some(image) = image {
                lift.absorb(ring, &image);
                primes -= 1;
            }
        }
    }
    let terms = lift.into_integers().into_iter().enumerate();
    Ok(Trivariate::sum(terms.map(|(n, c)| (grid.exponents(n), c))))
}

/// The values of the two remaining variables that determine the result.
struct Grid<'a> {
    polynomials: [&'a Trivariate; 2],
    /// The eliminated variable, and the two polynomials' degrees in it.
    axis: usize,
    degrees: [usize; 2],
    index: usize,
    /// The remaining variables. Each occurs only in powers that are multiples of its stride, and
    /// the grid is over the least of those.
    axes: [usize; 2],
    strides: [usize; 2],
    sides: [usize; 2],
    /// The coordinates of the result, sign and all, fit in this many bits.
    bits: usize,
}

impl<'a> Grid<'a> {
    fn new(polynomials: [&'a Trivariate; 2], axis: usize, index: usize) -> Self {
        let degrees = polynomials.map(|p| p.degrees()[axis]);
        // The determinant has this many rows of each polynomial's coefficients.
        let rows = [degrees[1] - index, degrees[0] - index];
        let over_rows = |size: &dyn Fn(&Trivariate) -> usize| {
            rows[0] * size(polynomials[0]) + rows[1] * size(polynomials[1])
        };
        // The higher the power that a coefficient belongs to, the lower its own degree.
        let saved = rows[0] * rows[1] + (rows[0] + rows[1]) * index;
        let total_degree = over_rows(&Trivariate::degree).saturating_sub(saved);
        let axes = [[1, 2], [0, 2], [0, 1]][axis];
        let strides = axes.map(|axis| {
            let powers = polynomials
                .iter()
                .flat_map(|p| p.terms())
                .map(|t| t.0[axis]);
            let stride = powers.filter(|&power| power > 0).reduce(Gcd::gcd);
            stride.unwrap_or(1)
        });
        let side = |n: usize| over_rows(&|p| p.degrees()[axes[n]]).min(total_degree) / strides[n];
        Self {
            polynomials,
            axis,
            degrees,
            index,
            axes,
            strides,
            sides: [side(0) + 1, side(1) + 1],
            bits: over_rows(&|p| p.height().bit_len()) + 2,
        }
    }

    fn exponents(&self, cell: usize) -> [usize; 3] {
        let mut exponents = [0; 3];
        exponents[self.axes[0]] = cell % self.sides[0] * self.strides[0];
        exponents[self.axes[1]] = cell / self.sides[0] * self.strides[1];
        exponents
    }

    /// The coefficients of the result modulo one prime, by cell, unless the prime is unlucky.
    fn image<R: Residues>(&self, ring: &R, watch: Watch) -> Result<Option<Vec<R::Element>>, Halt> {
        let base = ring.base();
        let mut rng = Rng::with_seed(base.prime);
        let corner = [(); 2].map(|()| rng.u64(..base.prime / 2));
        let Some(mut cells) = self.values(ring, corner, watch)? else {
            return Ok(None);
        };
        let [width, height] = self.sides;
        let reciprocals = base.reciprocals(width.max(height));
        for row in cells.chunks_mut(width) {
            watch.check()?;
            ring.interpolate(row, corner[0], &reciprocals);
        }
        for start in (0..width).filter(|_| height > 1) {
            watch.check()?;
            let mut column: Vec<_> = cells[start..].iter().step_by(width).copied().collect();
            ring.interpolate(&mut column, corner[1], &reciprocals);
            for (cell, c) in cells[start..].iter_mut().step_by(width).zip(column) {
                *cell = c;
            }
        }
        Ok(Some(cells))
    }

    /// The values on the grid with this corner, unless a leading coefficient is no unit on it.
    fn values<R: Residues>(
        &self,
        ring: &R,
        corner: [u64; 2],
        watch: Watch,
    ) -> Result<Option<Vec<R::Element>>, Halt> {
        let images = self.polynomials.map(|p| self.nested(ring, p));
        let (mut numerators, mut denominators) = (Vec::new(), Vec::new());
        for v in (corner[1]..)
            .take(self.sides[1])
            .map(|v| ring.base().residue(v))
        {
            let rows: [Vec<Vec<_>>; 2] = images.each_ref().map(|image| {
                let row = |row: &Vec<Vec<_>>| row.iter().map(|p| ring.evaluate(p, v)).collect();
                image.iter().map(row).collect()
            });
            for u in (corner[0]..)
                .take(self.sides[0])
                .map(|u| ring.base().residue(u))
            {
                if numerators.len() % 64 == 0 {
                    watch.check()?;
                }
                let [a, b]: [Vec<_>; 2] = (rows.each_ref())
                    .map(|rows| rows.iter().map(|row| ring.evaluate(row, u)).collect());
                if [&a, &b].iter().any(|p| p.last().is_some_and(R::is_zero)) {
                    return Ok(None);
                }
                let [numerator, denominator] = principal_coefficient(ring, a, b, self.index);
                numerators.push(numerator);
                denominators.push(denominator);
            }
        }
        if ring.invert_all(&mut denominators).is_none() {
            return Ok(None);
        }
        let fractions = numerators.into_iter().zip(denominators);
        Ok(Some(fractions.map(|(n, d)| ring.mul(n, d)).collect()))
    }

    /// Coefficients by the power of the eliminated variable, and then of the remaining two.
    fn nested<R: Residues>(&self, ring: &R, p: &Trivariate) -> Vec<Vec<Vec<R::Element>>> {
        fn slot<T: Default>(list: &mut Vec<T>, index: usize) -> &mut T {
            list.resize_with(list.len().max(index + 1), T::default);
            &mut list[index]
        }
        let mut nested = Vec::new();
        for (exponents, c) in p.terms() {
            let [i, j] = [0, 1].map(|n| exponents[self.axes[n]] / self.strides[n]);
            *slot(slot(slot(&mut nested, exponents[self.axis]), i), j) = ring.image(c);
        }
        nested
    }
}

/// One principal subresultant coefficient modulo a prime, as a numerator and a denominator.
///
/// Replacing `a` by its remainder is a row operation on the determinant, after which the two
/// blocks of rows change places and some leading coefficients of `b` split off.
fn principal_coefficient<R: Residues>(
    ring: &R,
    mut a: Vec<R::Element>,
    mut b: Vec<R::Element>,
    index: usize,
) -> [R::Element; 2] {
    let [mut numerator, mut denominator] = [ring.one(); 2];
    loop {
        let (length, leading) = (a.len(), b[b.len() - 1]);
        let [a_rows, b_rows] = [b.len(), length].map(|length| (length - 1 - index) as u64);
        if a_rows == 0 {
            return [ring.mul(numerator, ring.pow(leading, b_rows)), denominator];
        }
        let scalings = ring.pseudo_remainder(&mut a, &b);
        if a.len() <= index {
            // The caller checks that every scaling was by a unit.
            return [R::Element::default(), ring.mul(denominator, leading)];
        }
        numerator = ring.mul(numerator, ring.pow(leading, (length - a.len()) as u64));
        denominator = ring.mul(denominator, ring.pow(leading, scalings * a_rows));
        if a_rows * b_rows % 2 == 1 {
            numerator = ring.negated(numerator);
        }
        std::mem::swap(&mut a, &mut b);
    }
}
