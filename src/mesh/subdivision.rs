//! A first mesh by subdivision, whose cost hardly grows with the degree. It is proven wherever the set
//! is smooth, crosses its cuts, or has a node; elsewhere it is only near the set, and says so.
//!
//! Tetrahedra are [bisected](super::bisection) until each is empty or [regular](super::regularity), and are
//! then [sliced](super::slicer). A small cube round each node, its *block*, is filled with the cones from
//! the node to the faces of the tetrahedra outside.

use std::cmp::Ordering;
use std::collections::HashMap;

use glam::{DVec3, IVec3};
use smallvec::SmallVec;

use super::bisection::{Marks, SIDE, Tetrahedron};
use super::complex::{Complex, Simplex, Support};
use super::geometry::Aabb;
use super::polynomial::{Expansion, Rounded};
use super::regularity::{Node, are_transversal, interpolant};
use super::seed::Seed;
use super::set::Set;
use super::slicer::{Facet, SPLIT_BITS, Slicer, Values, linear};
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

    /// The faces that are on blocks, each as the three corners; none if the tetrahedron is within one.
    fn bases(&self, corners: [DVec3; 4]) -> Option<SmallVec<[(&Block, [usize; 3]); 1]>> {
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
        {
            true => Verdict::Regular,
            false => Verdict::Irregular,
        }
    }

    fn slice(&self, leaves: &[(Tetrahedron, Verdict)]) -> Seed {
        let (mut slicer, mut names) = (Slicer::default(), HashMap::new());
        let values = |place| {
            let value = |function| {
                if self.is_ignored(function) {
                    1.0
                } else {
                    self.value(function, place)
                }
            };
            Values::from_iter((0..self.functions.len()).map(value))
        };
        let (mut simplices, mut doubts, mut crossings) = (Vec::new(), Vec::new(), Vec::new());
        let mut apices = HashMap::new();
        for block in &self.blocks {
            let mut values = values(block.node.place());
            values[block.function] = 0.0;
            let signs = Vec::from_iter(values.iter().map(|value| *value > 0.0));
            let apex = slicer.add(self.set.frame.snap(block.node.place()), values);
            apices.insert(std::ptr::from_ref(block), apex);
            let is_kept = !self.set.is_solid && self.holds(&signs);
            simplices.extend(is_kept.then(|| Simplex::new(&[apex], Support::Other)));
        }
        for (cell, verdict) in leaves {
            let places = cell.corners.map(point);
            let corners = cell.corners.map(|c| {
                *names
                    .entry(c)
                    .or_insert_with(|| slicer.add(point(c), values(point(c))))
            });
            let first = simplices.len();
            let mut emit = |facet: Facet| simplices.extend(self.triangle(facet));
            slicer.slice(corners, &|_, values| linear(values), &mut emit);
            for (block, [a, b, c]) in self.bases(places).into_iter().flatten() {
                let cone = [
                    apices[&std::ptr::from_ref(block)],
                    corners[a],
                    corners[b],
                    corners[c],
                ];
                slicer.slice(cone, &|_, values| linear(values), &mut emit);
            }
            match verdict {
                Verdict::Irregular => doubts.push(Aabb::of(places)),
                _ => crossings.extend(simplices.get(first).map(|triangle| (triangle[0], corners))),
            }
        }
        doubts.extend(slicer.uncertain.iter().map(|&place| Aabb::of([place])));
        let mut complex = Complex {
            points: slicer
                .points
                .iter()
                .map(|&place| self.set.frame.snap(place))
                .collect(),
            simplices,
        };
        complex.stratify();
        self.name_creases(&mut complex, &slicer.values);
        let (witnesses, lacking) = self.witnesses(&complex, &crossings, &slicer.values);
        Seed {
            complex: Complex::compacted(&complex.points, complex.simplices.iter().copied()),
            is_exact: false,
            witnesses,
            unwitnessed: lacking,
            doubts,
        }
    }

    /// For the signs of all the functions.
    fn holds(&self, are_positive: &[bool]) -> bool {
        let sign = |function: usize| match are_positive[function] {
            _ if self.is_ignored(function) => Some(Ordering::Equal),
            true => Some(Ordering::Greater),
            false => Some(Ordering::Less),
        };
        self.set
            .holds((self.set.first_atom()..are_positive.len()).map(sign))
            == Some(true)
    }

    /// A facet, if it is one of the set's and is seen from behind or from inside.
    fn triangle(
        &self,
        Facet {
            corners,
            function,
            mut signs,
        }: Facet,
    ) -> Option<Simplex> {
        let (is_reversed, holds) = (signs[function], self.holds(&signs));
        signs[function] = !is_reversed;
        let is_kept = match self.set.is_solid {
            true => holds && !self.holds(&signs),
            false => holds && function == 0 && !is_reversed,
        };
        let polynomial = function as u16;
        is_kept.then(|| {
            Simplex::new(
                &corners,
                Support::Sheet {
                    polynomial,
                    is_reversed,
                },
            )
        })
    }

    /// Gives each rim the two polynomials that are zero along it, and lists the corners.
    fn name_creases(&self, complex: &mut Complex, values: &[Values]) {
        let zeros = |vertices: &[u32]| {
            let is_zero = |&function: &usize| {
                vertices
                    .iter()
                    .all(|&v| values[v as usize][function] == 0.0)
            };
            Vec::from_iter((0..self.functions.len()).filter(is_zero).map(|f| f as u16))
        };
        let mut corners = Vec::new();
        for edge in complex
            .simplices
            .iter_mut()
            .filter(|simplex| simplex.len() == 2)
        {
            if let [one, other] = zeros(edge)[..] {
                edge.support = Support::Crease([one, other]);
            }
            corners.extend(edge.iter().copied().filter(|&end| zeros(&[end]).len() > 2));
        }
        corners.sort_unstable();
        corners.dedup();
        (complex.simplices).extend(
            corners
                .iter()
                .map(|&corner| Simplex::new(&[corner], Support::Other)),
        );
    }

    /// A point of the set in each component, and a vertex of each for which none is found. One is on any
    /// edge of the grid that the set crosses, and along which the interpolants' set stays in that component.
    fn witnesses(
        &self,
        complex: &Complex,
        crossings: &[(u32, [u32; 4])],
        values: &[Values],
    ) -> (Vec<DVec3>, Vec<DVec3>) {
        let (component_of, count) = complex.components();
        let mut witnesses = vec![None; count];
        for (block, apex) in self.blocks.iter().zip(0..) {
            witnesses[component_of[apex]] = Some(block.node.place());
        }
        for &(vertex, corners) in crossings {
            let witness = &mut witnesses[component_of[vertex as usize]];
            let differ = |a: u32, b: u32| {
                let pairs = values[a as usize].iter().zip(&values[b as usize]);
                pairs.filter(|(p, q)| (**p > 0.0) != (**q > 0.0)).count()
            };
            if witness.is_none()
                && corners
                    .iter()
                    .all(|&a| corners.iter().all(|&b| differ(a, b) <= 1))
            {
                let far = corners
                    .into_iter()
                    .find(|&other| differ(corners[0], other) == 1);
                *witness = far.and_then(|far| {
                    self.crossing([corners[0], far].map(|end| complex.points[end as usize]))
                });
            }
        }
        let mut firsts = vec![None; count];
        for simplex in &complex.simplices {
            firsts[component_of[simplex[0] as usize]] = Some(complex.points[simplex[0] as usize]);
        }
        let used = firsts
            .into_iter()
            .zip(witnesses)
            .filter_map(|(first, witness)| Some((first?, witness)));
        let lacking = used
            .clone()
            .filter_map(|(first, witness)| witness.is_none().then_some(first));
        (
            used.clone().filter_map(|(_, witness)| witness).collect(),
            lacking.collect(),
        )
    }

    /// A point of the set on a segment, to the frame's finest grain, if just one function may be zero there.
    fn crossing(&self, [mut start, mut end]: [DVec3; 2]) -> Option<DVec3> {
        let is_open = |function: &usize| {
            !self.is_ignored(*function)
                && self.functions[*function]
                    .sign_near(&[start, end], 0.0)
                    .is_none()
        };
        let [function] = Vec::from_iter((0..self.functions.len()).filter(is_open))[..] else {
            return None;
        };
        let is_positive = |place| self.value(function, place) > 0.0;
        while start.distance(end) > power_of_two(-46) {
            let middle = start.midpoint(end);
            *(if is_positive(middle) == is_positive(start) {
                &mut start
            } else {
                &mut end
            }) = middle;
        }
        Some(start)
    }
}

fn point(corner: IVec3) -> DVec3 {
    (ORIGIN + corner).as_dvec3() * UNIT
}
