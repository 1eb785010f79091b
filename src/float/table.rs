//! Rows of numbers, stored by column, which is how rays change places between vectors.
//!
//! Each stage of the work leaves only some lanes for the next. A table takes those with one
//! instruction a column, and gives them back as full vectors.

use super::{Lanes, Mask, Scalar, WIDEST};

const CACHE_LINE: usize = 64;

pub(crate) struct Table<T> {
    cells: Vec<T>,
    /// Where the first column starts, and how far each is from the last. These are short so that
    /// the compiler can see that no sum of them overflows.
    first: u32,
    stride: u32,
    columns: usize,
    len: u32,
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
        self.len as usize
    }

    /// The rows that its memory has room for.
    pub(crate) fn capacity(&self) -> usize {
        self.stride as usize
    }

    #[inline(always)]
    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len().min(len) as u32;
    }

    /// One column. What follows its last row is stale.
    #[inline(always)]
    pub(crate) fn column(&self, column: usize) -> &[T] {
        &self.cells[self.first as usize + column * self.capacity()..]
    }

    /// Adds the `chosen` lanes as rows. Each column in turn must then be given its vector.
    #[inline(always)]
    pub(crate) fn append<M: Mask>(&mut self, chosen: M) -> Writer<'_, T, M> {
        if self.len() + 2 * WIDEST > self.capacity() {
            self.grow();
        }
        let (at, stride) = (self.first as usize + self.len(), self.capacity());
        self.len += chosen.count() as u32;
        Writer {
            cells: &mut self.cells,
            at,
            stride,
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
            at: (self.first + at as u32) as usize,
            stride: self.capacity(),
            zero,
        };
        (reader, zero.first_lanes(self.len() - at))
    }

    /// Columns start on cache lines, an odd number apart, so that they do not evict each other.
    #[cold]
    #[inline(never)]
    fn grow(&mut self) {
        let line = CACHE_LINE / size_of::<T>();
        let len = self.len();
        let stride = ((2 * (len + 2 * WIDEST)).div_ceil(line) | 1) * line;
        let mut cells = vec![T::nearest(0.0); self.columns * stride + line];
        let first = cells.as_ptr().align_offset(CACHE_LINE).min(line);
        for column in 0..self.columns {
            cells[first + column * stride..][..len].copy_from_slice(&self.column(column)[..len]);
        }
        (self.cells, self.first) = (cells, first as u32);
        self.stride = stride.try_into().expect("a batch of moderate size");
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
    /// Checks the bounds of this many columns at once, so that each write need not.
    #[inline(always)]
    pub(crate) fn of(mut self, columns: usize) -> Self {
        self.cells = &mut self.cells[..self.at + (columns - 1) * self.stride + M::LEN];
        self
    }

    #[inline(always)]
    pub(crate) fn put<V: Lanes<Scalar = T, Mask = M>>(&mut self, vectors: &[V]) -> &mut Self {
        for vector in vectors {
            vector.write(self.chosen, &mut self.cells[self.at..self.at + V::LEN]);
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
    /// Checks the bounds of this many columns at once, so that each read need not.
    #[inline(always)]
    pub(crate) fn of(mut self, columns: usize) -> Self {
        self.cells = &self.cells[..self.at + (columns - 1) * self.stride + V::LEN];
        self
    }

    #[inline(always)]
    pub(crate) fn next(&mut self) -> V {
        let vector = self.zero.read(&self.cells[self.at..self.at + V::LEN]);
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
