//! The copies of a model's cells that may reach into a box. Only boxes are looked at, so that a model with too many
//! is soon refused.

use std::cell::OnceCell;

use glam::IVec3;

use crate::Error;
use crate::algebra::{Affine, Condition, Constant, affine};
use crate::float::Interval;
use crate::surface::Aabb;
use crate::surface::model::{Lattice, Model, Tiling};

const MOST_COPIES: usize = 50_000;

/// The most cells and elements that are looked at.
const MOST_VISITS: usize = 40 * MOST_COPIES;

/// A part of a universe or of a lattice, in which there are copies.
pub(super) struct Node {
    pub place: Place,
    /// It holds all of the part that counts, in the coordinates of that universe or lattice.
    pub aabb: Aabb,
    /// Those of what fills it.
    pub inner: Vec<Node>,
}

#[derive(Clone, Copy)]
pub(super) enum Place {
    Cell(usize),
    /// Of the lattice with this place.
    Element(usize, [i32; 3]),
    /// All that is [outside](Lattice::outside) it.
    Outside(usize),
}

pub(super) struct Census<'a> {
    pub model: &'a Model,
    is_wanted: &'a dyn Fn(usize) -> bool,
    /// For each universe and then each lattice, whether a wanted cell is in it at any depth.
    has_wanted: Vec<bool>,
    cells: Vec<OnceCell<RoughCell>>,
    grids: Vec<OnceCell<Grid>>,
}

/// A cell in floating point.
struct RoughCell {
    /// `None` if it is empty.
    aabb: Option<Aabb>,
    /// Those of its placement.
    center: [Interval; 3],
    matrix: [[Interval; 3]; 3],
}

/// What the elements of a lattice have in common.
pub(super) struct Grid {
    /// About its centre.
    pub element: Condition,
    aabb: Aabb,
    first: [Interval; 3],
    steps: [[Interval; 3]; 3],
    /// From an offset to the steps that make it.
    counts: [[Interval; 3]; 3],
}

/// What is left of the limits.
struct Room {
    copies: usize,
    visits: usize,
}

impl<'a> Census<'a> {
    pub fn new(model: &'a Model, is_wanted: &'a dyn Fn(usize) -> bool) -> Self {
        let wanted = model.greatest(|cell, inner| inner.max(is_wanted(cell).into()));
        Self {
            model,
            is_wanted,
            has_wanted: Vec::from_iter(wanted.into_iter().map(|most| most > 0)),
            cells: Vec::from_iter(model.cells.iter().map(|_| OnceCell::new())),
            grids: Vec::from_iter(model.lattices.iter().map(|_| OnceCell::new())),
        }
    }

    /// Those of the root universe.
    pub fn within(&self, aabb: Aabb) -> Result<Vec<Node>, Error> {
        let mut room = Room {
            copies: MOST_COPIES,
            visits: MOST_VISITS,
        };
        self.nodes(self.model.root, aabb, &mut room).ok_or_else(|| {
            let (limit, what) = match room.copies {
                0 => (MOST_COPIES, "copies of cells"),
                _ => (MOST_VISITS, "cells and lattice elements to look at"),
            };
            Error::Mesh(format!(
                "the model has over the limit of {limit} {what}; narrow it to a box with --where, \
                 such as '0 < x < 10 & 0 < y < 10'"
            ))
        })
    }

    /// A box round a cell's own region.
    pub fn region(&self, cell: usize) -> Option<Aabb> {
        self.cell(cell).aabb
    }

    fn cell(&self, cell: usize) -> &RoughCell {
        self.cells[cell].get_or_init(|| {
            let own = &self.model.cells[cell];
            let mut rough = RoughCell {
                aabb: Aabb::ALL.within(&own.region),
                center: Default::default(),
                matrix: Default::default(),
            };
            if let Some(Affine { linear, center }) = own.placement() {
                rough.center = center.each_ref().map(Constant::enclosure);
                rough.matrix = affine::enclosure(&linear.rational());
            }
            rough
        })
    }

    pub fn grid(&self, lattice: usize) -> &Grid {
        self.grids[lattice].get_or_init(|| Grid::of(&self.model.lattices[lattice]))
    }

    /// Those of a universe or a lattice; `None` past a limit.
    fn nodes(&self, fill: usize, aabb: Aabb, room: &mut Room) -> Option<Vec<Node>> {
        match fill.checked_sub(self.model.universes.len()) {
            _ if !self.has_wanted[fill] => Some(Vec::new()),
            Some(lattice) => self.elements(lattice, aabb, room),
            None => self.cells(fill, aabb, room),
        }
    }

    fn cells(&self, universe: usize, aabb: Aabb, room: &mut Room) -> Option<Vec<Node>> {
        let (cells, mut nodes) = (&self.model.universes[universe], Vec::new());
        room.visits = room.visits.checked_sub(cells.len())?;
        for &cell in cells {
            let fill = self.model.fill_of(cell);
            let is_wanted =
                fill.map_or_else(|| (self.is_wanted)(cell), |fill| self.has_wanted[fill]);
            let Some(aabb) = is_wanted
                .then(|| self.region(cell)?.intersection(aabb))
                .flatten()
            else {
                continue;
            };
            let inner = match fill {
                Some(fill) => {
                    let RoughCell { center, matrix, .. } = self.cell(cell);
                    self.nodes(fill, aabb.moved(center.map(|x| -x)).mapped(matrix), room)?
                }
                None => {
                    room.copies = room.copies.checked_sub(1)?;
                    Vec::new()
                }
            };
            if fill.is_none() || !inner.is_empty() {
                let place = Place::Cell(cell);
                nodes.push(Node { place, aabb, inner });
            }
        }
        Some(nodes)
    }

    fn elements(&self, lattice: usize, aabb: Aabb, room: &mut Room) -> Option<Vec<Node>> {
        let (own, grid) = (&self.model.lattices[lattice], self.grid(lattice));
        let outer = (own.outer).filter(|&universe| self.has_wanted[universe as usize]);
        let mut nodes = Vec::new();
        let mut add = |place, aabb, inner: Vec<Node>| {
            nodes.extend((!inner.is_empty()).then_some(Node { place, aabb, inner }));
        };
        let is_plain = self.model.has_plain_outside(own);
        if let Some(universe) = outer.filter(|_| is_plain) {
            add(
                Place::Outside(lattice),
                aabb,
                self.cells(universe as usize, aabb, room)?,
            );
        }

        // An element reaches less than one step from its centre.
        let counts = aabb.moved(grid.first.map(|x| -x)).mapped(&grid.counts);
        let (mut least, mut most) = (counts.min.floor(), counts.max.ceil());
        let is_hexagonal = own.tiling == Tiling::Hexagonal;
        for axis in
            (0..3).filter(|&axis| outer.is_none() || is_plain && (axis == 2 || !is_hexagonal))
        {
            least[axis] = least[axis].max(0.0);
            most[axis] = most[axis].min(f64::from(own.size[axis]) - 1.0);
        }
        if own.steps[2][2].is_zero() {
            (least.z, most.z) = (0.0, 0.0);
        }
        let (least, most) = (least.as_ivec3(), most.as_ivec3());
        if least.cmpgt(most).any() {
            return Some(nodes);
        } else if least.cmpeq(IVec3::MIN).any() || most.cmpeq(IVec3::MAX).any() {
            return None;
        }
        let rows = (least.z..=most.z).flat_map(|k| (least.y..=most.y).map(move |j| (j, k)));
        for indices in rows.flat_map(|(j, k)| (least.x..=most.x).map(move |i| [i, j, k])) {
            room.visits = room.visits.checked_sub(1)?;
            let universe = own.universe_at(indices).or(outer);
            if let Some((universe, aabb)) = universe.zip(grid.aabb(indices).intersection(aabb)) {
                let local = aabb.moved(grid.center(indices).map(|x| -x));
                let inner = self.nodes(universe as usize, local, room)?;
                add(Place::Element(lattice, indices), aabb, inner);
            }
        }
        Some(nodes)
    }
}

impl Grid {
    fn of(lattice: &Lattice) -> Self {
        let mut columns =
            [0, 1, 2].map(|axis| lattice.steps.each_ref().map(|step| step[axis].clone()));
        if columns[2][2].is_zero() {
            columns[2][2] = Constant::whole(1);
        }
        let element = lattice.element();
        Self {
            aabb: Aabb::ALL.within(&element).unwrap_or(Aabb::NONE),
            element,
            first: lattice.first.each_ref().map(Constant::enclosure),
            steps: affine::enclosure(&lattice.steps),
            counts: affine::enclosure(&affine::inverse(&columns).expect("the pitches are above 0")),
        }
    }

    fn center(&self, indices: [i32; 3]) -> [Interval; 3] {
        [0, 1, 2].map(|axis| {
            let offsets = (0..3).map(|k| self.steps[k][axis] * f64::from(indices[k]));
            offsets.fold(self.first[axis], |sum, offset| sum + offset)
        })
    }

    /// A box round an element.
    pub fn aabb(&self, indices: [i32; 3]) -> Aabb {
        self.aabb.moved(self.center(indices))
    }
}
