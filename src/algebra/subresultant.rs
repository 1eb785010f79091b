//! Principal subresultant coefficients, which eliminate one variable from two polynomials.
//!
//! Where neither leading coefficient vanishes, number `j` is non-zero just if Euclid's algorithm
//! meets a remainder of degree `j`. Number 0 is the resultant, and those of a polynomial and its
//! derivative are its principal Sturm-Habicht coefficients, up to sign.
//!
//! Each is a determinant, which bounds its degrees and its coefficients. So it is computed on a
//! grid of points modulo enough primes, and needs no check.

use std::thread;

use dashu_base::{BitTest, Gcd, UnsignedAbs};
use dashu_int::UBig;
use fastrand::Rng;

use super::lift::Lift;
use super::modular::{Field, Residue};
use super::{Halt, Trivariate, Watch};
use crate::threads;

/// The most memory that one result may fill, in MiB.
pub(crate) const MAX_MIB: u64 = 256;

/// Every prime has more bits than this.
const PRIME_BITS: usize = 61;

/// The number of modular products that is worth starting threads for.
const SHARED_WORK: usize = 1 << 20;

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
        let cells = grid.sides[0] * grid.sides[1];
        let primes = grid.bits.div_ceil(PRIME_BITS);
        let mib = (cells as u64).saturating_mul(8 * primes as u64 + 32) >> 20;
        if mib > MAX_MIB {
            return Err(Halt::TooLarge(mib));
        }

        let work = cells * primes * (grid.degrees[0] * grid.degrees[1] + grid.sides[0]);
        let threads = rayon::current_num_threads().min(work.div_ceil(SHARED_WORK));
        let mut fields = Field::all().filter(|field| grid.keeps_degrees(field));
        let fields: Vec<_> = fields.by_ref().take(primes).collect();
        let images = in_threads(&fields, threads, |field| grid.image(field, watch))?;

        let mut lift = Lift::new(cells);
        for (field, image) in fields.iter().zip(images) {
            watch.check()?;
            lift.absorb(field, &image);
        }
        let terms = lift.into_integers().into_iter().enumerate();
        Ok(Self::sum(terms.map(|(n, c)| (grid.exponents(n), c))))
    }
}

/// Maps on threads of its own. The caller may hold a lock that a pool's other jobs wait for, so a
/// thread that waits here must not take those jobs on.
fn in_threads<T: Sync, U: Send>(
    items: &[T],
    threads: usize,
    map: impl Fn(&T) -> Result<U, Halt> + Sync,
) -> Result<Vec<U>, Halt> {
    let map_all = |share: &[T]| share.iter().map(&map).collect::<Result<Vec<_>, _>>();
    let (own, rest) = items.split_at(items.len().div_ceil(threads.max(1)));
    thread::scope(|scope| {
        let helpers: Vec<_> = (rest.chunks(own.len()))
            .map(|share| threads::begin(scope, move || map_all(share)))
            .collect();
        let mut results = map_all(own)?;
        for finish in helpers {
            results.extend(finish()?);
        }
        Ok(results)
    })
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
    /// The coefficients of the result, sign and all, fit in this many bits.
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
        let norm = |p: &Trivariate| p.terms().map(|(_, c)| c.unsigned_abs()).sum::<UBig>();
        Self {
            polynomials,
            axis,
            degrees,
            index,
            axes,
            strides,
            sides: [side(0) + 1, side(1) + 1],
            bits: over_rows(&|p| norm(p).bit_len()) + 2,
        }
    }

    fn exponents(&self, cell: usize) -> [usize; 3] {
        let mut exponents = [0; 3];
        exponents[self.axes[0]] = cell % self.sides[0] * self.strides[0];
        exponents[self.axes[1]] = cell / self.sides[0] * self.strides[1];
        exponents
    }

    fn keeps_degrees(&self, field: &Field) -> bool {
        self.polynomials
            .iter()
            .zip(self.degrees)
            .all(|(p, degree)| {
                let mut leading = p.terms().filter(|(e, _)| e[self.axis] == degree);
                leading.any(|(_, c)| field.reduce(c) != Residue::ZERO)
            })
    }

    /// The coefficients of the result in one field, by cell.
    fn image(&self, field: &Field, watch: Watch) -> Result<Vec<Residue>, Halt> {
        let mut rng = Rng::with_seed(field.prime);
        let (corner, mut cells) = loop {
            let corner = [(); 2].map(|()| rng.u64(..field.prime / 2));
            if let Some(values) = self.values(field, corner, watch)? {
                break (corner, values);
            }
        };
        let [width, height] = self.sides;
        let reciprocals = field.reciprocals(width.max(height));
        for row in cells.chunks_mut(width) {
            watch.check()?;
            field.interpolate(row, corner[0], &reciprocals);
        }
        for start in (0..width).filter(|_| height > 1) {
            watch.check()?;
            let mut column: Vec<_> = cells[start..].iter().step_by(width).copied().collect();
            field.interpolate(&mut column, corner[1], &reciprocals);
            for (cell, c) in cells[start..].iter_mut().step_by(width).zip(column) {
                *cell = c;
            }
        }
        Ok(cells)
    }

    /// The values on the grid with this corner, unless a leading coefficient vanishes on it.
    fn values(
        &self,
        field: &Field,
        corner: [u64; 2],
        watch: Watch,
    ) -> Result<Option<Vec<Residue>>, Halt> {
        let images = self.polynomials.map(|p| self.nested(field, p));
        let (mut numerators, mut denominators) = (Vec::new(), Vec::new());
        for v in (corner[1]..).take(self.sides[1]).map(|v| field.residue(v)) {
            let rows: [Vec<Vec<_>>; 2] = images.each_ref().map(|image| {
                let row = |row: &Vec<Vec<_>>| row.iter().map(|p| field.evaluate(p, v)).collect();
                image.iter().map(row).collect()
            });
            for u in (corner[0]..).take(self.sides[0]).map(|u| field.residue(u)) {
                if numerators.len() % 64 == 0 {
                    watch.check()?;
                }
                let [a, b]: [Vec<_>; 2] = (rows.each_ref())
                    .map(|rows| rows.iter().map(|row| field.evaluate(row, u)).collect());
                if [&a, &b].iter().any(|p| p.last() == Some(&Residue::ZERO)) {
                    return Ok(None);
                }
                let [numerator, denominator] = principal_coefficient(field, a, b, self.index);
                numerators.push(numerator);
                denominators.push(denominator);
            }
        }
        field.invert_all(&mut denominators);
        let fractions = numerators.into_iter().zip(denominators);
        Ok(Some(fractions.map(|(n, d)| field.mul(n, d)).collect()))
    }

    /// Coefficients by the power of the eliminated variable, and then of the remaining two.
    fn nested(&self, field: &Field, p: &Trivariate) -> Vec<Vec<Vec<Residue>>> {
        fn slot<T: Default>(list: &mut Vec<T>, index: usize) -> &mut T {
            list.resize_with(list.len().max(index + 1), T::default);
            &mut list[index]
        }
        let mut nested = Vec::new();
        for (exponents, c) in p.terms() {
            let [i, j] = [0, 1].map(|n| exponents[self.axes[n]] / self.strides[n]);
            *slot(slot(slot(&mut nested, exponents[self.axis]), i), j) = field.reduce(c);
        }
        nested
    }
}

/// One principal subresultant coefficient in a field, as a numerator and a denominator.
///
/// Replacing `a` by its remainder is a row operation on the determinant, after which the two
/// blocks of rows change places and some leading coefficients of `b` split off.
fn principal_coefficient(
    field: &Field,
    mut a: Vec<Residue>,
    mut b: Vec<Residue>,
    index: usize,
) -> [Residue; 2] {
    let [mut numerator, mut denominator] = [field.residue(1); 2];
    loop {
        let (length, leading) = (a.len(), b[b.len() - 1]);
        let [a_rows, b_rows] = [b.len(), length].map(|length| (length - 1 - index) as u64);
        if a_rows == 0 {
            return [
                field.mul(numerator, field.pow(leading, b_rows)),
                denominator,
            ];
        }
        let scalings = field.pseudo_remainder(&mut a, &b);
        if a.len() <= index {
            return [Residue::ZERO, denominator];
        }
        numerator = field.mul(numerator, field.pow(leading, (length - a.len()) as u64));
        denominator = field.mul(denominator, field.pow(leading, scalings * a_rows));
        if a_rows * b_rows % 2 == 1 {
            numerator = field.sub(Residue::ZERO, numerator);
        }
        std::mem::swap(&mut a, &mut b);
    }
}
