//! Rows of numbers, stored by column, which is how rays change places between vectors.
//!
//! Each stage of the work leaves only some lanes for the next. A table takes those with one
//! instruction a column, and gives them back as full vectors.

use super::{Lanes, Mask, Scalar};

/// The most lanes in a vector. A column has this much room beyond its last row.
pub(crate) const WIDEST: usize = 32;
const CACHE_LINE: usize = 64;

pub(crate) struct Table<T> {
    cells: Vec<T>,
    /// Where the first column starts, and how far each is from the last.
    first: usize,
    stride: usize,
    columns: usize,
    len: usize,
}

impl<T: Scalar> Table<T> {
    pub(crate) fn new(columns: usize) -> Self {
        Self {
            cells: Vec::new(),
            first: 0,
            stride: 0,
            columns,
            len: 0,
        }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// The rows that its memory has room for.
    pub(crate) fn capacity(&self) -> usize {
        self.stride
    }

    #[inline(always)]
    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// One column. What follows its last row is stale.
    #[inline(always)]
    pub(crate) fn column(&self, column: usize) -> &[T] {
        &self.cells[self.first + column * self.stride..]
    }

    /// Adds the `chosen` lanes as rows. Each column in turn must then be given its vector.
    #[inline(always)]
    pub(crate) fn append<M: Mask>(&mut self, chosen: M) -> Writer<'_, T, M> {
        if self.len + 2 * WIDEST > self.stride {
            self.grow();
        }
        let at = self.first + self.len;
        self.len += chosen.count();
        Writer {
            cells: &mut self.cells,
            at,
            stride: self.stride,
            chosen,
        }
    }

    /// The rows from `at` on, and the lanes that hold one.
    #[inline(always)]
    pub(crate) fn rows<V: Lanes<Scalar = T>>(
        &self,
        zero: V,
        at: usize,
    ) -> (Reader<'_, V>, V::Mask) {
        let reader = Reader {
            cells: &self.cells,
            at: self.first + at,
            stride: self.stride,
            zero,
        };
        (reader, zero.first_lanes(self.len - at))
    }

    /// Columns start on cache lines, an odd number apart, so that they do not evict each other.
    #[cold]
    #[inline(never)]
    fn grow(&mut self) {
        let line = CACHE_LINE / size_of::<T>();
        let stride = ((2 * (self.len + 2 * WIDEST)).div_ceil(line) | 1) * line;
        let mut cells = vec![T::nearest(0.0); self.columns * stride + line];
        let first = cells.as_ptr().align_offset(CACHE_LINE).min(line);
        for column in 0..self.columns {
            let rows = &self.column(column)[..self.len];
            cells[first + column * stride..][..self.len].copy_from_slice(rows);
        }
        (self.cells, self.first, self.stride) = (cells, first, stride);
    }
}

/// Fills new rows, a column at a time.
pub(crate) struct Writer<'a, T, M> {
    cells: &'a mut [T],
    at: usize,
    stride: usize,
    chosen: M,
}

impl<T, M: Mask> Writer<'_, T, M> {
    #[inline(always)]
    pub(crate) fn put<V: Lanes<Scalar = T, Mask = M>>(&mut self, vectors: &[V]) -> &mut Self {
        for vector in vectors {
            vector.write(self.chosen, &mut self.cells[self.at..][..V::LEN]);
            self.at += self.stride;
        }
        self
    }
}

/// Gives back some rows, a column at a time.
pub(crate) struct Reader<'a, V: Lanes> {
    cells: &'a [V::Scalar],
    at: usize,
    stride: usize,
    zero: V,
}

impl<V: Lanes> Reader<'_, V> {
    #[inline(always)]
    pub(crate) fn next(&mut self) -> V {
        let vector = self.zero.read(&self.cells[self.at..][..V::LEN]);
        self.at += self.stride;
        vector
    }

    #[inline(always)]
    pub(crate) fn take<const N: usize>(&mut self) -> [V; N] {
        let mut vectors = [self.zero; N];
        self.fill(&mut vectors);
        vectors
    }

    #[inline(always)]
    pub(crate) fn fill(&mut self, vectors: &mut [V]) {
        for vector in vectors {
            *vector = self.next();
        }
    }
}
