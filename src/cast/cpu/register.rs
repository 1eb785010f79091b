//! A polynomial along a line, as it grows in the segment of a [restriction](super::restrict).

use super::number::Number;

/// One coordinate along the line, and its square, lowest power first.
pub(super) struct Factor<R> {
    linear: [R; 2],
    square: [R; 3],
}

impl<R> Factor<R> {
    #[inline(always)]
    pub(super) fn new<V>(start: R::Plain, slope: R::Plain, one: R) -> Self
    where
        R: Number<V>,
    {
        let (start, slope) = (R::new(start), R::new(slope));
        // The doubling is exact, so each coefficient of the square is rounded once.
        let doubled = start.times_plus(one, start);
        Self {
            linear: [start, slope],
            square: [start.times(start), doubled.times(slope), slope.times(slope)],
        }
    }
}

/// The first `length` of some cells. What follows them is stale, and counts as zero.
pub(super) struct Register<'a, R> {
    cells: &'a mut [R],
    length: usize,
}

impl<'a, R> Register<'a, R> {
    #[inline(always)]
    pub(super) fn new(cells: &'a mut [R]) -> Self {
        Self { cells, length: 0 }
    }

    /// The coefficients. The register is then zero.
    #[inline(always)]
    pub(super) fn take(&mut self) -> &[R] {
        &self.cells[..std::mem::take(&mut self.length)]
    }

    /// Adds a multiple of another polynomial.
    #[inline(always)]
    pub(super) fn add<V>(&mut self, factor: R, terms: &[R])
    where
        R: Number<V>,
    {
        let shared = self.length.min(terms.len());
        let (cells, new) = self.cells[..terms.len()].split_at_mut(shared);
        for (cell, &term) in cells.iter_mut().zip(terms) {
            *cell = factor.times_plus(term, *cell);
        }
        for (cell, &term) in new.iter_mut().zip(&terms[shared..]) {
            *cell = factor.times(term);
        }
        self.length = self.length.max(terms.len());
    }

    /// Multiplies by a power of a factor, with at most two roundings for each.
    #[inline(always)]
    pub(super) fn multiply<V>(&mut self, factor: &Factor<R>, power: u8)
    where
        R: Number<V>,
    {
        for _ in 0..power / 2 {
            self.sweep(&factor.square);
        }
        if power % 2 == 1 {
            self.sweep(&factor.linear);
        }
    }

    /// Multiplies by a polynomial, in one pass. The register is not empty.
    #[inline(always)]
    fn sweep<V, const N: usize>(&mut self, by: &[R; N])
    where
        R: Number<V>,
    {
        let (cells, new) = self.cells[..self.length + N - 1].split_at_mut(self.length);
        // The sums so far for the last cell that was read, and for those after it.
        let mut sums = *by;
        for sum in &mut sums {
            *sum = cells[0].times(*sum);
        }
        cells[0] = sums[0];
        for cell in &mut cells[1..] {
            for k in 1..N {
                sums[k - 1] = cell.times_plus(by[k - 1], sums[k]);
            }
            sums[N - 1] = cell.times(by[N - 1]);
            *cell = sums[0];
        }
        new.copy_from_slice(&sums[1..]);
        self.length += N - 1;
    }
}
