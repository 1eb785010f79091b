//! Cut surfaces, solids and models, as flat tables that a GPU can read too.
//!
//! All are *cells*: conditions on the signs of *primitives*, each of which is a [`Form`] moved to a centre.
//! A *universe* is a list of cells, and has each primitive once, however many cells name it and by
//! whatever multiple. A cell may be filled with another universe or a lattice of them. The names are
//! OpenMC's, and the layout follows Celeritas' ORANGE.

mod build;
mod bvh;
mod form;
mod position;
mod table;
mod turn;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use self::bvh::{Bvh, LEAF, Slabs, WIDTH};
pub(crate) use self::form::{Form, General, Kernel};
pub(crate) use self::position::{Grains, Position, REACH};
pub(crate) use self::table::{FEW_CELLS, Table};
pub(crate) use self::turn::Turn;
use crate::algebra::Trivariate;
use crate::algebra::logic::Test;
use crate::float::Interval;
use crate::surface::model::{self, Model};
use crate::surface::{Aabb, MANY};
use crate::{Boundary, Bounds, ExactBounds, Surface};

/// The universe whose cells are the surfaces that were given, with one for each model.
pub(crate) const ROOT: u32 = 0;

#[derive(Default)]
pub(crate) struct World {
    pub forms: Vec<Form>,
    pub primitives: Vec<Primitive>,
    /// The programs of all the cells. Their atoms are primitives.
    pub tests: Vec<Test>,
    /// The primitives of each cell, and the cells of each primitive.
    pub uses: Vec<u32>,
    pub users: Vec<User>,
    pub cells: Vec<Cell>,
    pub universes: Vec<Universe>,
    pub placements: Vec<Placement>,
    pub lattices: Vec<Lattice>,
    pub walls: Vec<Walls>,
    /// For each surface that was given, its cell in the root universe, unless it is empty.
    pub homes: Vec<Option<u32>>,
}

pub(crate) struct Primitive {
    pub form: u32,
    pub center: Position,
    pub users: Range<u32>,
}

#[derive(Clone, Copy)]
pub(crate) struct User {
    pub cell: u32,
    /// If a track that leaves the cell through the primitive ends there.
    pub boundary: Option<Boundary>,
}

pub(crate) struct Cell {
    /// Its first test, or its verdict.
    pub entry: u32,
    pub uses: Range<u32>,
    pub content: Content,
    /// It keeps clear of the faces of this.
    pub aabb: Aabb,
    /// Its place among the surfaces that were given, if it is one.
    pub surface: Option<u32>,
}

pub(crate) enum Content {
    /// No volume, but the zeros of a polynomial as far as the program holds.
    Zeros(Box<Zeros>),
    /// With the number by which tracks call it.
    Solid(u32),
    /// With its placement, unless that is the identity.
    Universe(u32, Option<u32>),
    Lattice(u32, Option<u32>),
}

pub(crate) struct Zeros {
    /// The polynomial is a multiple of the product of this many of the cell's first primitives.
    pub factors: u32,
    pub is_negative: bool,
    pub bounds: Option<ExactBounds>,
}

pub(crate) struct Universe {
    pub cells: Range<u32>,
    pub primitives: Range<u32>,
    /// Over its cells. Only the root and the large ones have one.
    pub bvh: Option<Bvh>,
    pub table: Option<Table>,
}

/// The point `x` has the coordinates `matrix * (x - center)` in what is placed.
pub(crate) struct Placement {
    pub center: Position,
    pub turn: Option<Arc<Turn>>,
}

pub(crate) struct Lattice {
    model: Arc<Model>,
    place: usize,
    /// Where the model's universes start.
    pub first_universe: u32,
    pub walls: Range<u32>,
    pub first: Position,
    pub steps: [Position; 3],
    /// For each axis, a bit for each step that moves along it.
    pub strides: [u8; 3],
    /// Whether all that is outside its elements is alike, so that no wall there need be crossed.
    pub has_plain_outside: bool,
}

/// As in [`model::Walls`].
pub(crate) struct Walls {
    pub lattice: u32,
    pub normal: [Interval; 3],
    pub offset: Interval,
    /// A bit for each axis on which the normal is not zero.
    pub axes: u8,
    /// If there is one such axis: the form of its planes, a point of the wall 0, and the step to the next.
    pub level: Option<(u32, [Position; 2])>,
}

impl World {
    /// That of these surfaces, unless they are better taken one at a time. It is made only once.
    pub(crate) fn of(surfaces: &[Surface]) -> Option<Arc<Self>> {
        let has_box = |surface: &Surface| matches!(surface.bounds(), Some(Bounds::Box { .. }));
        match surfaces {
            [] => None,
            [only] if only.is_plain() && !has_box(only) => None,
            _ => {
                let make = || is_needed(surfaces).then(|| Arc::new(build::world(surfaces)));
                Option::clone(&Surface::remembered(surfaces, make))
            }
        }
    }

    #[inline]
    pub(crate) fn uses_of(&self, cell: &Cell) -> &[u32] {
        &self.uses[cell.uses.start as usize..cell.uses.end as usize]
    }

    #[inline]
    pub(crate) fn users_of(&self, primitive: u32) -> &[User] {
        let Range { start, end } = self.primitives[primitive as usize].users;
        &self.users[start as usize..end as usize]
    }

    #[inline]
    pub(crate) fn form_of(&self, primitive: u32) -> &Form {
        &self.forms[self.primitives[primitive as usize].form as usize]
    }

    pub(crate) fn exact_walls(&self, walls: u32) -> &model::Walls {
        let lattice = &self.lattices[self.walls[walls as usize].lattice as usize];
        &lattice.exact().walls[(walls - lattice.walls.start) as usize]
    }
}

impl Lattice {
    #[inline]
    pub(crate) fn exact(&self) -> &model::Lattice {
        &self.model.lattices[self.place]
    }
}

/// Apart from what only a world can hold, it is for many surfaces, and for those on which every root
/// would be a tie: with another surface, or with a face of their own bounds.
fn is_needed(surfaces: &[Surface]) -> bool {
    if surfaces.len() >= MANY || !surfaces.iter().all(Surface::is_plain) {
        return true;
    }
    let polynomials = Vec::from_iter(surfaces.iter().map(|each| form::monic(each.polynomial())));
    let is_repeated = |(at, own): (usize, &Trivariate)| polynomials[..at].contains(own);
    let has_a_face = |(surface, own): (&Surface, &Trivariate)| {
        let faces = surface
            .exact_bounds()
            .map(ExactBounds::faces)
            .unwrap_or_default();
        faces
            .iter()
            .any(|face| build::cofactor(own, face).is_some())
    };
    polynomials.iter().enumerate().any(is_repeated)
        || surfaces.iter().zip(&polynomials).any(has_a_face)
}
