//! Integer relations among real numbers, by lattice reduction (Lenstra, Lenstra and Lovász).
//!
//! The numbers' digits are fed in a few at a time, so the basis is always nearly reduced and `f64`
//! can steer the reduction. A relation is only a guess, which the caller has to prove.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::{Ball, Dyadic, Halt, Watch};

/// The bits that are fed in at a time. A reduction cancels about twice as many.
const FED_BITS: usize = 16;

/// The last bits are never fed in. A sum that is zero in those too is so by one chance in 2^32.
const WITHHELD_BITS: usize = 32;

/// Lovász's condition.
const SHORTENING: f64 = 0.75;

/// Whole numbers, not all zero, whose sum of products with these is zero as far as their digits show.
pub(super) fn relation(numbers: &[Ball], watch: Watch) -> Result<Option<Vec<IBig>>, Halt> {
    let width = |number: &Ball| {
        let [lo, hi] = number.ends();
        (&hi - &lo).magnitude()
    };
    let (count, unit) = (numbers.len(), numbers.iter().filter_map(width).max());
    // Each row is some factors, and then their sum of products.
    let row = |(index, number): (usize, &Ball)| {
        let factors = (0..count).map(|other| IBig::from(other == index));
        Vec::from_iter(factors.chain([number.centre().in_units(unit.unwrap_or(0))]))
    };
    let mut rows = Vec::from_iter(numbers.iter().enumerate().map(row));
    let longest = rows.iter().map(|row| row[count].bit_len()).max();
    for hidden in (WITHHELD_BITS..longest.unwrap_or(0))
        .step_by(FED_BITS)
        .rev()
    {
        watch.spend(count.pow(3) * 100)?;
        rows = reduced(&rows, hidden);
        let is_zero = |row: &&Vec<IBig>| {
            let error: UBig = row[..count].iter().map(UnsignedAbs::unsigned_abs).sum();
            !error.is_zero() && (&row[count]).unsigned_abs() <= error << 1
        };
        if let Some(row) = rows.iter().find(is_zero) {
            return Ok(Some(row[..count].to_vec()));
        }
    }
    Ok(None)
}

/// Short combinations of the rows, once so many of the last column's bits are left out.
fn reduced(rows: &[Vec<IBig>], hidden: usize) -> Vec<Vec<IBig>> {
    let count = rows.len();
    let scale = rows[0][..count]
        .iter()
        .map(IBig::bit_len)
        .max()
        .unwrap_or(0);
    let rounded = |row: &Vec<IBig>| {
        let entry = |(column, x): (usize, &IBig)| {
            let shift = scale + if column == count { hidden } else { 0 };
            Dyadic::new(x.clone(), -(shift as isize)).round_down()
        };
        Vec::from_iter(row.iter().enumerate().map(entry))
    };
    let combination = |factors: &Vec<f64>| {
        let terms = factors
            .iter()
            .zip(rows)
            .filter(|(factor, _)| **factor != 0.0);
        let entry = |column| {
            (terms
                .clone()
                .map(|(&factor, row)| &row[column] * factor as i64))
            .sum()
        };
        Vec::from_iter((0..=count).map(entry))
    };
    let change = reduction(rows.iter().map(rounded).collect());
    change.iter().map(combination).collect()
}

/// The whole matrix that reduces a basis.
fn reduction(mut basis: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    let count = basis.len();
    let unit = |index| Vec::from_iter((0..count).map(|other| f64::from(other == index)));
    let (mut change, mut orthogonal) = (Vec::from_iter((0..count).map(unit)), basis.clone());
    let mut k = 0;
    // Each swap shortens by a fixed share, so these are enough unless rounding misleads it.
    for _ in 0..8 * FED_BITS * count * count {
        let mut lean = 0.0;
        for j in (0..k).rev() {
            let share = share(&basis[k], &orthogonal[j]);
            for rows in [&mut basis, &mut change] {
                let (earlier, own) = rows.split_at_mut(k);
                subtract(&mut own[0], share.round(), &earlier[j]);
            }
            if j + 1 == k {
                lean = share - share.round();
            }
        }
        let (earlier, own) = orthogonal.split_at_mut(k);
        own[0].copy_from_slice(&basis[k]);
        for other in &*earlier {
            let share = share(&own[0], other);
            subtract(&mut own[0], share, other);
        }
        let least = |last: &Vec<f64>| (SHORTENING - lean * lean) * dot(last, last);
        if (earlier.last()).is_some_and(|last| dot(&own[0], &own[0]) < least(last)) {
            basis.swap(k - 1, k);
            change.swap(k - 1, k);
            k -= 1;
        } else if k + 1 < count {
            k += 1;
        } else {
            break;
        }
    }
    change
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The multiple of `axis` that is nearest to the vector.
fn share(vector: &[f64], axis: &[f64]) -> f64 {
    dot(vector, axis) / dot(axis, axis)
}

fn subtract(vector: &mut [f64], factor: f64, other: &[f64]) {
    for (x, other) in vector.iter_mut().zip(other) {
        *x -= factor * other;
    }
}
