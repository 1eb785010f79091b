//! A model of cells, universes and lattices, as OpenMC has them. No copy is ever unfolded.

use std::sync::{Arc, OnceLock};

use glam::DVec3;

use super::Aabb;
use crate::algebra::affine::Vector;
use crate::algebra::{Affine, Atoms, Condition, Constant, Logic, Signs, Trivariate};

/// The deepest that universes and lattices may lie in each other.
pub(crate) const DEEPEST_NESTING: usize = 32;

/// Its exact numbers are all of one field. If a placement is tilted, that has cosines.
pub(crate) struct Model {
    pub cells: Vec<Cell>,
    /// The cells of each. None fills itself.
    pub universes: Vec<Vec<usize>>,
    pub lattices: Vec<Lattice>,
    pub root: usize,
    pub aabb: OnceLock<Option<Aabb>>,
}

pub(crate) struct Cell {
    pub id: u32,
    pub region: Condition,
    /// Those of its atoms at which a track ends.
    pub boundaries: Vec<(Arc<Trivariate>, Boundary)>,
    pub fill: Fill,
}

pub(crate) enum Fill {
    /// Its id; `None` for a void.
    Material(Option<u32>),
    Universe(usize, Affine),
    Lattice(usize, Affine),
}

/// The boundary condition of a surface in an OpenMC model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Boundary {
    /// Particles are lost.
    Vacuum = 1,
    /// They are mirrored.
    Reflective = 2,
    /// They come in again at another surface.
    Periodic = 3,
    /// They are scattered back.
    White = 4,
}

/// Equal elements, which families of parallel walls cut out of space.
pub(crate) struct Lattice {
    pub tiling: Tiling,
    /// For a hexagonal one, three families whose coordinates sum to zero. Those along z come last.
    pub walls: Vec<Walls>,
    /// The centre of the element `[0, 0, 0]`, and the step for each index.
    pub first: Vector,
    pub steps: [Vector; 3],
    pub size: [u32; 3],
    /// By the indices, the first running fastest; `None` where the outer universe is.
    pub universes: Vec<Option<u32>>,
    pub outer: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tiling {
    Rectangular,
    /// The element `[c, c, _]` in the middle has its centre where the first three coordinates are 0. A
    /// step of the first index adds `(2, -1, -1)` to those, and one of the second `(-1, 2, -1)`.
    Hexagonal,
}

/// The planes on which the coordinate `normal . x + offset` is a whole number. Each belongs to the slab
/// below it, whose index is one less.
pub(crate) struct Walls {
    pub normal: Vector,
    pub offset: Constant,
    /// No element but the outer ones lies beyond these two.
    pub range: [i32; 2],
}

impl Model {
    /// The cells that are solids for rays, with their places. Voids are not, unless there is nothing else.
    pub(crate) fn solids(&self) -> impl Iterator<Item = (usize, &Cell)> {
        let has_matter =
            (self.cells.iter()).any(|cell| matches!(cell.fill, Fill::Material(Some(_))));
        self.cells.iter().enumerate().filter(move |(_, cell)| {
            matches!(cell.fill, Fill::Material(material) if material.is_some() || !has_matter)
        })
    }

    /// For each universe and then each lattice, the greatest that `value` gives of a cell directly in it. That is
    /// told the cell's place, and the same of its fill.
    pub(crate) fn greatest(&self, value: impl Fn(usize, usize) -> usize) -> Vec<usize> {
        let mut known = vec![None; self.universes.len() + self.lattices.len()];
        let fills = 0..known.len();
        (fills.map(|fill| self.greatest_in(fill, &value, &mut known))).collect()
    }

    fn greatest_in(
        &self,
        fill: usize,
        value: &dyn Fn(usize, usize) -> usize,
        known: &mut [Option<usize>],
    ) -> usize {
        if let Some(greatest) = known[fill] {
            return greatest;
        }
        let mut inner = |fill: usize| self.greatest_in(fill, value, known);
        let greatest = match fill.checked_sub(self.universes.len()) {
            Some(lattice) => {
                let Lattice {
                    universes, outer, ..
                } = &self.lattices[lattice];
                let universes = universes.iter().chain([outer]).flatten();
                universes.map(|&universe| inner(universe as usize)).max()
            }
            None => {
                let own = |&cell: &usize| value(cell, self.fill_of(cell).map_or(0, &mut inner));
                self.universes[fill].iter().map(own).max()
            }
        };
        *known[fill].insert(greatest.unwrap_or(0))
    }

    /// The place of what fills a cell, among the universes and then the lattices.
    pub(crate) fn fill_of(&self, cell: usize) -> Option<usize> {
        match self.cells[cell].fill {
            Fill::Material(_) => None,
            Fill::Universe(inner, _) => Some(inner),
            Fill::Lattice(inner, _) => Some(self.universes.len() + inner),
        }
    }

    /// Whether all that is outside a lattice's elements is alike.
    pub(crate) fn has_plain_outside(&self, lattice: &Lattice) -> bool {
        lattice
            .outer
            .is_none_or(|universe| match self.universes[universe as usize][..] {
                [only] => {
                    let Cell { region, fill, .. } = &self.cells[only];
                    region.logic.to_constant().is_some() && matches!(fill, Fill::Material(_))
                }
                _ => false,
            })
    }

    /// A box round all its solids.
    pub(crate) fn aabb(&self) -> Option<Aabb> {
        *self.aabb.get_or_init(|| self.new_aabb())
    }

    fn new_aabb(&self) -> Option<Aabb> {
        let shows_voids = (self.solids().next()).is_some_and(|(_, cell)| cell.is_void());
        let cells = self.universes[self.root].iter().map(|&at| &self.cells[at]);
        let cells = cells.filter(|cell| shows_voids || !cell.is_void());
        (cells.filter_map(|cell| Aabb::ALL.within(&cell.region))).reduce(Aabb::union)
    }

    /// The box of the finite coordinates that bound its outermost cells. Where there are none, it is
    /// reversed.
    pub(crate) fn landmarks(&self) -> Aabb {
        let (mut marks, mut universe, mut shift) = (Aabb::NONE, self.root, DVec3::ZERO);
        let rounded = |vector: &Vector| DVec3::from(vector.each_ref().map(Constant::nearest));
        loop {
            let mut endless = None;
            for cell in self.universes[universe].iter().map(|&at| &self.cells[at]) {
                let Some(aabb) = Aabb::ALL.within(&cell.region) else {
                    continue;
                };
                marks = marks.marked(aabb.min + shift).marked(aabb.max + shift);
                let is_material = matches!(cell.fill, Fill::Material(_));
                endless = endless
                    .or((!is_material && !aabb.size().is_finite_mask().any()).then_some(cell));
            }
            match endless.map(|cell| &cell.fill) {
                Some(Fill::Universe(inner, place)) => {
                    (universe, shift) = (*inner, shift + rounded(&place.center));
                }
                Some(Fill::Lattice(lattice, place)) => {
                    let Lattice {
                        first, steps, size, ..
                    } = &self.lattices[*lattice];
                    let corner = |corner: usize| {
                        let index = |k: usize| f64::from(size[k] * (corner >> k & 1) as u32) - 0.5;
                        let offset: DVec3 = (0..3).map(|k| rounded(&steps[k]) * index(k)).sum();
                        shift + rounded(&place.center) + rounded(first) + offset
                    };
                    return (0..8).map(corner).fold(marks, Aabb::marked);
                }
                _ => return marks,
            }
        }
    }
}

impl Lattice {
    /// `None` where the outer universe is.
    #[inline(always)]
    pub(crate) fn universe_at(&self, [i, j, k]: [i32; 3]) -> Option<u32> {
        let [across, deep, high] = self.size;
        let is_within = ((i as u32) < across) & ((j as u32) < deep) & ((k as u32) < high);
        let place = || (k as usize * deep as usize + j as usize) * across as usize + i as usize;
        if is_within {
            self.universes[place()]
        } else {
            None
        }
    }

    /// That of an element.
    pub(crate) fn center(&self, indices: [i32; 3]) -> Vector {
        [0, 1, 2].map(|axis| {
            let offsets = (0..3).map(|k| &self.steps[k][axis] * &Constant::whole(indices[k]));
            offsets.fold(self.first[axis].clone(), |sum, offset| &sum + &offset)
        })
    }

    /// Any element, about its centre.
    pub(crate) fn element(&self) -> Condition {
        between(self.walls.iter().enumerate().map(|(family, walls)| {
            let slabs = 1 + u8::from(family < self.hexagonal_families());
            let half = Constant::new(slabs.into(), 2u8.into());
            (walls, [-&half, half])
        }))
    }

    /// All that is outside a rectangular one's elements, or above and below a hexagonal one's.
    pub(crate) fn outside(&self) -> Condition {
        let ends = |walls: &Walls| walls.range.map(|end| &Constant::whole(end) - &walls.offset);
        let families = self.walls[self.hexagonal_families()..].iter();
        let Condition { atoms, logic } = between(families.map(|walls| (walls, ends(walls))));
        let logic = !logic;
        Condition { atoms, logic }
    }

    fn hexagonal_families(&self) -> usize {
        3 * usize::from(self.tiling == Tiling::Hexagonal)
    }
}

/// That each family's `normal . x` is above one number, and not above another.
fn between<'a>(slabs: impl Iterator<Item = (&'a Walls, [Constant; 2])>) -> Condition {
    let (mut atoms, mut tests) = (Atoms::default(), Vec::new());
    for (walls, ends) in slabs {
        for (end, signs) in ends.iter().zip([Signs::POSITIVE, !Signs::POSITIVE]) {
            let slopes = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
                .into_iter()
                .zip(walls.normal.clone());
            let plane = Trivariate::from_constants(slopes.chain([([0; 3], -end)]));
            let compared = atoms.compare(plane, signs, usize::MAX);
            tests.push(compared.expect("the work has no limit").0);
        }
    }
    atoms.condition(Logic::all(tests))
}

impl Cell {
    /// That of its fill, unless it has a material.
    pub(crate) fn placement(&self) -> Option<&Affine> {
        match &self.fill {
            Fill::Material(_) => None,
            Fill::Universe(_, place) | Fill::Lattice(_, place) => Some(place),
        }
    }

    fn is_void(&self) -> bool {
        matches!(self.fill, Fill::Material(None))
    }
}
