//! A first mesh by subdivision, whose cost hardly grows with the degree. It is proven wherever the set
//! is smooth, crosses its cuts, or has a node; elsewhere it is only near the set, and says so.
//!
//! Tetrahedra are [bisected](super::bisection) until each is empty or [regular](super::regularity), and are
//! then [sliced](super::slicer). A small cube round each node, its *block*, is filled with the cones from
//! the node to the faces of the tetrahedra outside.

mod extraction;

use std::cmp::Ordering;

use glam::{DVec3, IVec3};
use smallvec::SmallVec;

use super::bisection::{Marks, SIDE, Tetrahedron};
use super::geometry::Aabb;
use super::polynomial::{Expansion, Rounded};
use super::regularity::{Node, are_transversal, interpolant};
use super::seed::Seed;
use super::set::Set;
use super::slicer::SPLIT_BITS;
use super::tree::Tree;
use crate::algebra::{Halt, Watch};
use crate::float::power_of_two;
use crate::threads;

/// The grid's step, and its least corner. That is off centre, so that no symmetry puts the set through
/// the grid's points.
const UNIT: f64 = 4.0 / SIDE as f64;
const ORIGIN: IVec3 = IVec3::new(-1_953_497, -1_999_633, -2_033_189);

/// A tetrahedron that may meet the set is no more than this share of the set's size.
const COARSEST: f64 = 1.0 / 8.0;

/// By a rim or a crease, an interpolant's zeros seem to be within this share of the tolerance of the set.
const CREASE_SHARE: f64 = 0.5;

/// Below the tolerance, refinement goes on only while fewer tetrahedra than this fail at once. More
/// are a sign of a singular curve, along which it would never end.
const FEW_FAILURES: usize = 20_000;

/// The tetrahedra that a thread takes at a time.
const BATCH: usize = 512;

struct Block {
    aabb: Aabb,
    node: Node,
    /// The place of its polynomial.
    function: usize,
}

/// A face of a tetrahedron that is on a block, by the places of its corners.
type Base<'a> = (&'a Block, [usize; 3]);

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Empty,
    Regular,
    Irregular,
}

pub(super) struct Grid<'a> {
    set: &'a Set,
    /// The set's polynomials.
    functions: &'a [Rounded],
    tolerance: f64,
    /// How far an interpolant's zeros may seem to be from a sheet.
    stray: f64,
    /// No tetrahedron of this size is halved, so that three splits stay on the frame's grain.
    finest: i32,
    blocks: Vec<Block>,
    tree: Tree,
}

impl<'a> Grid<'a> {
    /// Each node comes with the place of its polynomial.
    pub fn new(set: &'a Set, nodes: &[(usize, DVec3)], [tolerance, stray]: [f64; 2]) -> Self {
        let mut grid = Self {
            set,
            functions: &set.polynomials,
            tolerance,
            stray,
            finest: (set.frame.grain * power_of_two(3 * SPLIT_BITS) / UNIT).max(1.0) as i32,
            blocks: Vec::new(),
            tree: Tree::new(Vec::new()),
        };
        grid.blocks = nodes
            .iter()
            .filter_map(|node| grid.block(node, nodes))
            .collect();
        grid.tree = Tree::new(grid.blocks.iter().map(|block| block.aabb).collect());
        grid
    }

    /// The widest cube round a node in which it is like a cone, and nothing else happens.
    fn block(
        &self,
        own @ &(function, place): &(usize, DVec3),
        nodes: &[(usize, DVec3)],
    ) -> Option<Block> {
        let others = nodes.iter().filter(|other| *other != own);
        let room = others
            .map(|other| (other.1 - place).abs().max_element())
            .fold(COARSEST * self.set.aabb.size(), f64::min);
        let halves = (0..)
            .map(|level| SIDE >> level)
            .take_while(|&half| half >= 16 * self.finest);
        halves
            .map(|half| f64::from(half) * UNIT)
            .filter(|half| 4.0 * half < room)
            .find_map(|half| {
                let centre =
                    point(IVec3::ZERO) + ((place - point(IVec3::ZERO)) / half).round() * half;
                let is_alone = (self.functions.iter().enumerate()).all(|(other, p)| {
                    other == function
                        || self.is_ignored(other)
                        || p.sign_near(&[centre], 2.0 * half).is_some()
                });
                let reach = half + (place - centre).abs().max_element();
                let node =
                    Node::within(&self.functions[function], place, reach).filter(|_| is_alone)?;
                Some(Block {
                    aabb: Aabb::of([centre]).grown(half),
                    node,
                    function,
                })
            })
    }

    /// Whether a function is a cut that is zero all over the surface.
    fn is_ignored(&self, function: usize) -> bool {
        function
            .checked_sub(self.set.first_atom())
            .is_some_and(|cut| self.set.is_multiple[cut])
    }

    /// With no more than about so many tetrahedra.
    pub fn seed(&self, most: usize, watch: Watch) -> Result<Seed, Halt> {
        let (mut fresh, mut marks) = (
            Tetrahedron::of_cube(IVec3::ZERO, SIDE).to_vec(),
            Marks::default(),
        );
        let (mut leaves, mut is_refining) = (Vec::<(Tetrahedron, Verdict)>::new(), true);
        while !fresh.is_empty() {
            let batches = Vec::from_iter(fresh.chunks(BATCH));
            let verdicts = threads::map(&batches, batches.len() / 2, |batch| {
                watch
                    .check()
                    .map(|()| Vec::from_iter(batch.iter().map(|cell| self.examine(cell))))
            })?;
            let judged = Vec::from_iter(fresh.drain(..).zip(verdicts.concat()));
            let failures = || {
                judged
                    .iter()
                    .filter(|(_, verdict)| *verdict == Verdict::Irregular)
            };
            let is_deep = |cell: &Tetrahedron| f64::from(cell.size()) * UNIT < self.tolerance;
            let are_few = failures().filter(|(cell, _)| is_deep(cell)).count() < FEW_FAILURES;
            is_refining &= leaves.len() + judged.len() < most;
            for (cell, _) in failures().filter(|(cell, _)| cell.size() > self.finest) {
                // The faces of the blocks must be faces of the grid, whatever else is left undone.
                if is_refining && (are_few || !is_deep(cell)) || self.is_astride(cell) {
                    marks.mark(cell.middle());
                }
            }
            leaves.extend(
                judged
                    .into_iter()
                    .filter(|(_, verdict)| *verdict != Verdict::Empty),
            );
            let mut split = Vec::from_iter(
                leaves
                    .extract_if(.., |(cell, _)| marks.splits(cell))
                    .map(|leaf| leaf.0),
            );
            while let Some(cell) = split.pop() {
                for half in cell.halves() {
                    (if marks.splits(&half) {
                        &mut split
                    } else {
                        &mut fresh
                    })
                    .push(half);
                }
            }
        }
        watch.check()?;
        Ok(self.slice(&leaves))
    }

    fn blocks_at(&self, corners: [DVec3; 4]) -> SmallVec<[&Block; 2]> {
        let mut found = SmallVec::new();
        self.tree.any(&Aabb::of(corners), |index| {
            found.push(&self.blocks[index as usize]);
            false
        });
        found
    }

    /// Whether a tetrahedron's box overlaps a block, or it has a face that is only partly on one.
    fn is_astride(&self, cell: &Tetrahedron) -> bool {
        let corners = cell.corners.map(point);
        let is_larger = |block: &&Block| f64::from(2 * cell.size()) * UNIT > block.aabb.size();
        self.blocks_at(corners).iter().any(is_larger)
    }

    /// None if the tetrahedron is within a block.
    fn bases(&self, corners: [DVec3; 4]) -> Option<SmallVec<[Base<'_>; 1]>> {
        let mut bases = SmallVec::new();
        for block in self.blocks_at(corners) {
            let on = (0..4).filter(|&corner| block.aabb.meets(&Aabb::of([corners[corner]])));
            match SmallVec::<[_; 4]>::from_iter(on)[..] {
                [_, _, _, _] => return None,
                [a, b, c] => bases.push((block, [a, b, c])),
                _ => {}
            }
        }
        Some(bases)
    }

    /// The value that the interpolant takes. Only its sign need be right.
    fn value(&self, function: usize, place: DVec3) -> f64 {
        let p = &self.functions[function];
        let (value, error) = p.value_with_error(place);
        match value.abs() > error {
            true => value,
            false if p.sign_near(&[place], 0.0) == Some(Ordering::Less) => -error,
            false => error,
        }
    }

    /// Whether the set is absent, and if not, whether the condition is open, given some of the signs.
    fn status(&self, signs: &[Option<Ordering>]) -> (bool, bool) {
        let holds = self
            .set
            .holds(signs[self.set.first_atom()..].iter().copied());
        match self.set.is_solid {
            true => (holds.is_some(), true),
            false => (signs[0].is_some() || holds == Some(false), holds.is_none()),
        }
    }

    fn examine(&self, cell: &Tetrahedron) -> Verdict {
        let corners = cell.corners.map(point);
        if self.is_astride(cell) {
            return Verdict::Irregular;
        }
        let Some(bases) = self.bases(corners) else {
            return Verdict::Empty;
        };
        let mut verdict = Verdict::Empty;
        for (block, base) in bases {
            let base = base.map(|corner| corners[corner]);
            if block.node.sign_on_cone(base).is_none() {
                if !block
                    .node
                    .is_transversal(base, base.map(|corner| self.value(block.function, corner)))
                {
                    return Verdict::Irregular;
                }
                verdict = Verdict::Regular;
            }
        }
        let (mut expansions, mut signs) = (SmallVec::<[_; 2]>::new(), SmallVec::<[_; 8]>::new());
        for (function, p) in self.functions.iter().enumerate() {
            expansions.push(p.expand_round(&corners, 0.0));
            let sign = expansions[function].sign_near(&corners, 0.0);
            if function == 0 && !self.set.is_solid && sign.is_some() {
                return verdict;
            }
            signs.push(if self.is_ignored(function) {
                Some(Ordering::Equal)
            } else {
                sign
            });
        }
        let (is_absent, is_open) = self.status(&signs);
        if is_absent {
            return verdict;
        }
        let size = f64::from(cell.size()) * UNIT;
        let is_at_the_edge = cell
            .corners
            .iter()
            .any(|c| c.min_element() == 0 || c.max_element() == SIDE);
        let active = (0..signs.len())
            .filter(|&function| signs[function].is_none() && (is_open || function == 0));
        let active = SmallVec::<[_; 3]>::from_iter(active.map(|function| {
            let values = corners.map(|corner| self.value(function, corner));
            (&expansions[function], interpolant(corners, values))
        }));
        // Newton's method will not move a corner of the set, so that must be near enough already.
        let is_small = size
            <= if active.len() > 2 {
                self.tolerance
            } else {
                COARSEST * self.set.aabb.size()
            };
        let allowed = if active.len() > 1 {
            CREASE_SHARE * self.tolerance
        } else {
            self.stray
        };
        let is_flat = |(expansion, _): &(&Expansion, _)| {
            expansion.sag(&corners) <= allowed * expansion.gradient.length()
        };
        match is_small
            && active.iter().all(is_flat)
            && !is_at_the_edge
            && are_transversal(corners, &active)
            // Slicing keeps only what has an area.
            && (self.set.is_solid || !is_open || !self.set.may_be_thin(&signs[1..]))
        {
            true => Verdict::Regular,
            false => Verdict::Irregular,
        }
    }
}

fn point(corner: IVec3) -> DVec3 {
    (ORIGIN + corner).as_dvec3() * UNIT
}
