//! Which cell of a small universe holds the points with some signs.

use std::ops::Range;

use super::{Content, World};
use crate::algebra::{Signs, logic};

/// With more cells than this, a universe is searched through a BVH.
pub(crate) const FEW_CELLS: usize = 16;

/// A table has two to the power of this many entries.
const MOST_PRIMITIVES: usize = 13;

/// Its entries, times its cells, may be this many for each test that it stands for.
const MOST_GROWTH: usize = 4096;

pub(crate) struct Table {
    /// By a bit for each primitive that is positive. None is zero.
    holders: Box<[u8]>,
    pub has_boundaries: bool,
}

impl Table {
    pub(crate) const NONE: u8 = u8::MAX - 1;
    pub(crate) const SEVERAL: u8 = u8::MAX;

    /// `None` if the universe is too large, or has surfaces without volume.
    pub(super) fn new(world: &World, cells: Range<u32>, primitives: Range<u32>) -> Option<Self> {
        let cells = &world.cells[cells.start as usize..cells.end as usize];
        let uses: usize = cells.iter().map(|cell| cell.uses.len()).sum();
        let is_small = primitives.len() <= MOST_PRIMITIVES
            && cells.len() <= FEW_CELLS
            && cells.len() << primitives.len() <= MOST_GROWTH * (1 + uses);
        (is_small
            && !cells
                .iter()
                .any(|cell| matches!(cell.content, Content::Zeros(_))))
        .then_some(())?;
        let holder = |positives: usize| {
            let sign = |primitive: u32| match positives >> (primitive - primitives.start) & 1 {
                1 => Signs::POSITIVE,
                _ => Signs::NEGATIVE,
            };
            let mut holders = (0..)
                .zip(cells)
                .filter(|(_, cell)| logic::run(&world.tests, cell.entry, sign));
            match (holders.next(), holders.next()) {
                (Some((only, _)), None) => only,
                (None, _) => Self::NONE,
                _ => Self::SEVERAL,
            }
        };
        let mut users = primitives
            .clone()
            .flat_map(|primitive| world.users_of(primitive));
        Some(Self {
            holders: (0..1 << primitives.len()).map(holder).collect(),
            has_boundaries: users.any(|user| user.boundary.is_some()),
        })
    }

    /// The cell's place in its universe.
    #[inline]
    pub(crate) fn holder(&self, positives: usize) -> u8 {
        self.holders[positives]
    }
}
