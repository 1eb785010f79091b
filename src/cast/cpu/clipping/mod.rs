//! The rungs for any ray on any surface: quadratic clipping in `f32`, and in `f64`.
//!
//! A ray is cut into [spans](span), and goes along them in [rounds](round). In each, a kernel
//! [isolates](isolate) its next root or proves the span clear, and the root is then polished.

pub(super) mod isolate;
mod pool;
mod round;
pub(in crate::cast) mod span;
mod sparse;
pub(in crate::cast) mod state;
#[cfg(test)]
mod tests;

use self::isolate::{search_spans, search_spans_double_float};
use self::round::Rounds;
use super::number::{Tracked, Untracked};
use super::search::{COARSE_GRAIN, FINE_GRAIN, SINGLE_DEGREE_LIMIT};
use crate::cast::answers::Answers;
use crate::cast::query::Query;
use crate::cast::queue::Queue;
use crate::cast::rung::{Rung, Target};
use crate::cast::stats::Tier;
use crate::float::{Pair, in_lanes};

/// The places on the way to one root where plain `f64` may stall before the ray is given up.
const DOUBLE_FLOAT_EXPANSIONS: usize = 3;

/// Clipping in `f32`.
pub(in crate::cast) struct Single<'a>(pub Target<'a>);

impl Rung for Single<'_> {
    fn run<'q>(&self, queue: Queue<'q>, answers: &mut Answers<'_>) -> Queue<'q> {
        let (level, polynomial) = (self.0.level, &self.0.prepared.polynomial);
        if polynomial.degree() > SINGLE_DEGREE_LIMIT {
            return queue;
        }
        let grain = match self.0.query {
            Query::All => COARSE_GRAIN,
            Query::First | Query::Any => FINE_GRAIN,
        };
        let mut rounds = Rounds::new(self.0, &queue, answers);
        while let Some(mut states) = rounds.begin(Tier::Single) {
            let found = in_lanes!(level, zero: f32s => {
                search_spans::<_, Tracked<_>>(Pair::of(zero), polynomial, &states, grain)
            });
            rounds.settle(&mut states, found, false);
            rounds.give_up(states);
        }
        rounds.finish()
    }
}

/// Clipping in `f64`. Where a ray stalls, its polynomial is expanded afresh about that point, in
/// double-floats. A [sparse] polynomial of high degree is first tried in interval arithmetic.
pub(in crate::cast) struct Double<'a>(pub Target<'a>);

impl Rung for Double<'_> {
    fn run<'q>(&self, queue: Queue<'q>, answers: &mut Answers<'_>) -> Queue<'q> {
        let Target {
            level, prepared, ..
        } = self.0;
        let mut rounds = Rounds::new(self.0, &queue, answers);
        while let Some(mut states) = rounds.begin(Tier::Double) {
            if prepared.polynomial.is_sparse() {
                let found = sparse::search_spans(&prepared.polynomial, &states);
                rounds.settle(&mut states, found, false);
            }
            let found = in_lanes!(level, zero: f64s => {
                search_spans::<_, Untracked<_>>(zero, &prepared.polynomial, &states, FINE_GRAIN)
            });
            rounds.settle(&mut states, found, false);
            for _ in 0..DOUBLE_FLOAT_EXPANSIONS {
                if states.is_empty() {
                    break;
                }
                let found = in_lanes!(level, zero: f64s => {
                    search_spans_double_float(zero, prepared, &states)
                });
                rounds.settle(&mut states, found, true);
            }
            rounds.give_up(states);
        }
        rounds.finish()
    }
}
