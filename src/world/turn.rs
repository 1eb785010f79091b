//! The linear part of a change of coordinates, exactly and as floating point takes it.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::algebra::Linear;
use crate::float::Interval;
use crate::float::interval::dot;

pub(crate) struct Turn {
    pub exact: Linear,
    pub matrix: [[Interval; 3]; 3],
    /// For each row, a bit for each entry that may not be zero.
    pub support: [u8; 3],
}

impl Turn {
    /// `None` for the identity.
    pub(super) fn new(exact: Linear) -> Option<Arc<Self>> {
        (!exact.is_identity()).then(|| {
            let matrix = exact.enclosure();
            let support = matrix.map(|row| mask(row.map(|x| !x.is_zero())));
            Arc::new(Self {
                exact,
                matrix,
                support,
            })
        })
    }

    /// A gradient from its coordinates, by the transpose.
    pub(crate) fn back(&self, gradient: &[Interval; 3]) -> [Interval; 3] {
        std::array::from_fn(|axis| dot(&self.matrix.map(|row| row[axis]), gradient))
    }
}

impl PartialEq for Turn {
    fn eq(&self, other: &Self) -> bool {
        self.exact == other.exact
    }
}

impl Eq for Turn {}

impl Hash for Turn {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.exact.hash(state);
    }
}

/// A bit for each of three things that is so.
pub(super) fn mask(bits: [bool; 3]) -> u8 {
    (0..3).map(|at| u8::from(bits[at]) << at).sum()
}
