//! Rows for all hits, whose number is not known until the last ray is cast.
//!
//! A piece's place in the answer is known once those before it are counted. So pieces are written
//! in order as they come, while they are in the cache, for as long as there is room.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use quadray::{AllHits, Hit};

use crate::hits::Table;

/// The most pieces that one thread writes in a row. After a slow piece, all share the backlog.
const MOST_AT_ONCE: usize = 4;

/// All hits of some rays.
pub struct Piece {
    indices: Range<usize>,
    all: AllHits,
    pub rows: usize,
}

impl Piece {
    pub fn new(indices: Range<usize>, all: AllHits) -> Self {
        let rows = rows(&all);
        Self { indices, all, rows }
    }

    pub fn fill(self, mut table: Table) {
        let mut row = 0;
        for (ray, hits) in self.indices.zip(self.all.iter()) {
            for hit in if hits.is_empty() { &[Hit::MISS] } else { hits } {
                table.set(row, ray, hit);
                row += 1;
            }
        }
    }
}

/// A ray with no root has one row, a miss.
pub fn rows(all: &AllHits) -> usize {
    all.iter().map(|hits| hits.len().max(1)).sum()
}

/// Takes a batch's pieces from any thread, in any order.
pub struct Ledger<'a>(Mutex<State<'a>>);

struct State<'a> {
    /// The rows that no piece has been given.
    room: Table<'a>,
    /// The rows and the rays of the pieces that have.
    rows: usize,
    rays: usize,
    /// The other pieces, by their first ray.
    waiting: BTreeMap<usize, Piece>,
}

impl<'a> Ledger<'a> {
    pub fn new(room: Table<'a>) -> Self {
        Self(Mutex::new(State {
            room,
            rows: 0,
            rays: 0,
            waiting: BTreeMap::new(),
        }))
    }

    /// Writes this piece if its turn has come, and then some that waited for it.
    pub fn enter(&self, piece: Piece) {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        state.waiting.insert(piece.indices.start, piece);
        let due = Vec::from_iter(std::iter::from_fn(|| state.place_next()).take(MOST_AT_ONCE));
        drop(state);
        for (piece, table) in due {
            piece.fill(table);
        }
    }

    /// The rows that were written, and in order the pieces that were not.
    pub fn close(self) -> (usize, Vec<Piece>) {
        let state = self.0.into_inner().unwrap_or_else(PoisonError::into_inner);
        (state.rows, state.waiting.into_values().collect())
    }
}

impl<'a> State<'a> {
    fn place_next(&mut self) -> Option<(Piece, Table<'a>)> {
        if self.waiting.get(&self.rays)?.rows > self.room.len() {
            return None;
        }
        let piece = self.waiting.remove(&self.rays)?;
        (self.rows, self.rays) = (self.rows + piece.rows, piece.indices.end);
        let table = self.room.take(piece.rows);
        Some((piece, table))
    }
}
