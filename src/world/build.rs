//! From descriptions to tables. This is where surfaces that are equal up to a factor become one.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexSet;

use super::form::monic;
use super::turn::mask;
use super::{
    Bvh, Cell, Content, FEW_CELLS, Form, Lattice, Placement, Position, Primitive, Table, Turn,
    Universe, User, Walls, World, Zeros,
};
use crate::algebra::affine::Vector;
use crate::algebra::{Affine, Centred, Condition, Constant, Linear, Logic, Trivariate};
use crate::surface::model::{self, Fill, Model};
use crate::surface::{Aabb, Description, Kind};
use crate::{Boundary, Surface};

/// The most polynomials of one cell that are tried as factors of its others.
const MOST_DIVISORS: usize = 256;

pub(super) fn world(surfaces: &[Surface]) -> World {
    let (mut builder, mut models, mut solids) = (Builder::default(), Vec::<Instance>::new(), 0);
    for (place, surface) in (0..).zip(surfaces) {
        let own = surface.description();
        let home = match &own.kind {
            Kind::Cell(model, cell) => {
                let known = models.iter().position(|each| each.takes(*cell, own));
                let at = known.unwrap_or_else(|| {
                    let home = builder.part(own, Content::Solid(0), Aabb::ALL, None);
                    let surfaces = vec![None; model.cells.len()];
                    models.push(Instance {
                        model,
                        own,
                        home,
                        surfaces,
                    });
                    models.len() - 1
                });
                models[at].surfaces[*cell] = Some(place);
                Some(models[at].home)
            }
            _ => (surface.aabb())
                .map(|aabb| builder.part(own, Content::Solid(solids), aabb, Some(place))),
        };
        solids += u32::from(matches!(own.kind, Kind::Solid));
        builder.world.homes.push(home);
    }
    builder.close_universe(true);
    for instance in &models {
        let root = builder.model(instance);
        builder.world.cells[instance.home as usize].content = Content::Universe(root, None);
    }
    builder.world
}

/// Cells of one model, which are cut alike.
struct Instance<'a> {
    model: &'a Arc<Model>,
    own: &'a Description,
    /// The cell of the root universe that it fills.
    home: u32,
    /// For each of its cells, the place among the surfaces.
    surfaces: Vec<Option<u32>>,
}

impl Instance<'_> {
    fn takes(&self, cell: usize, other: &Description) -> bool {
        self.own.is_cut_with(other) && self.surfaces[cell].is_none()
    }
}

/// A multiple of the product of some primitives.
struct Product {
    primitives: Vec<u32>,
    is_negative: bool,
}

#[derive(Default)]
struct Builder {
    world: World,
    forms: HashMap<(Arc<Trivariate>, Option<Arc<Turn>>), u32>,
    /// Those of the part that is being built, whose faces share them.
    turns: Vec<Arc<Turn>>,
    /// Those of the universe that is being built, and their users.
    primitives: HashMap<(u32, Vector), u32>,
    users: Vec<(u32, User)>,
}

impl Builder {
    /// Adds a cell to the root universe. Its content is as given, unless it has no volume.
    fn part(
        &mut self,
        part: &Description,
        solid: Content,
        aabb: Aabb,
        surface: Option<u32>,
    ) -> u32 {
        self.turns.clear();
        let bounds = part.bounds.as_ref().map(|bounds| bounds.condition());
        let mut own = Vec::from_iter(part.condition.as_deref());
        let mut outer = Vec::from_iter(part.outer.as_deref().into_iter().chain(&bounds));
        if part.placement.is_none() {
            own.append(&mut outer);
        }
        let (zeros, inside) = self.conditions(&part.polynomial, &own, part.placement.as_deref());
        let (_, outside) = self.conditions(&Trivariate::one().into(), &outer, None);
        let content = match part.kind {
            Kind::Zeros => Content::Zeros(Box::new(Zeros {
                factors: zeros.primitives.len() as u32,
                is_negative: zeros.is_negative,
                bounds: part.bounds.clone(),
            })),
            _ => solid,
        };
        let logic = Logic::all([outside, inside]);
        self.cell(&zeros.primitives, &logic, &[], (content, aabb, surface))
    }

    /// A polynomial and the logic of all these conditions, over primitives. What one has as a factor of
    /// another is taken out of that.
    fn conditions(
        &mut self,
        polynomial: &Arc<Trivariate>,
        conditions: &[&Condition],
        place: Option<&Affine>,
    ) -> (Product, Logic) {
        let atoms = conditions.iter().flat_map(|condition| &condition.atoms);
        let divisors = divisors([polynomial].into_iter().chain(atoms));
        let mut product = |polynomial: &Arc<Trivariate>| self.product(polynomial, &divisors, place);
        let zeros = product(polynomial);
        let logic = |condition: &&Condition| {
            let products = Vec::from_iter(condition.atoms.iter().map(&mut product));
            condition.logic.substituted(|atom, signs| {
                let Product {
                    primitives,
                    is_negative,
                } = &products[atom as usize];
                let factors = Vec::from_iter(primitives.iter().map(|&each| (each, true)));
                Logic::of_product(&factors, if *is_negative { signs.negated() } else { signs })
            })
        };
        (zeros, Logic::all(conditions.iter().map(logic)))
    }

    fn product(
        &mut self,
        polynomial: &Arc<Trivariate>,
        divisors: &[&Arc<Trivariate>],
        place: Option<&Affine>,
    ) -> Product {
        let (mut rest, mut factors) = (Arc::clone(polynomial), Vec::new());
        for &divisor in divisors
            .iter()
            .take_while(|each| each.degree() < polynomial.degree())
        {
            if let Some(quotient) = cofactor(&rest, divisor) {
                factors.push(Arc::clone(divisor));
                rest = quotient.into();
            }
        }
        factors.push(rest);
        let (mut primitives, mut is_negative) = (Vec::new(), polynomial.leading_sign().is_lt());
        for factor in factors.iter().filter(|factor| factor.degree() > 0) {
            let (primitive, is_flipped) = self.primitive(factor, place);
            primitives.push(primitive);
            is_negative ^= is_flipped ^ factor.leading_sign().is_lt();
        }
        Product {
            primitives,
            is_negative,
        }
    }

    /// That of a polynomial in some place, and whether it has the opposite sign.
    fn primitive(&mut self, polynomial: &Arc<Trivariate>, place: Option<&Affine>) -> (u32, bool) {
        let reduced = place
            .filter(|to| to.is_tilted())
            .map(|to| to.reduced(polynomial));
        let (place, polynomial) = reduced
            .as_ref()
            .map_or((place, polynomial), |(to, own)| (Some(to), own));
        let (polynomial, linear, mut center) = match place {
            Some(place) if polynomial.degree() > 2 || place.is_tilted() => {
                let (place, polynomial) = place
                    .beside(polynomial)
                    .expect("a surface has seen to that");
                (polynomial, place.linear, place.center)
            }
            _ => {
                let placed =
                    place.map_or_else(|| Arc::clone(polynomial), |to| to.placed(polynomial).into());
                let (polynomial, center) = match Centred::of(&placed) {
                    Some(Centred { center, polynomial }) => (polynomial.into(), center),
                    None => (placed, [0; 3].map(Constant::whole)),
                };
                (polynomial, Linear::default(), center)
            }
        };
        let form = self.form(monic(&polynomial), linear);
        // A copy that is moved along itself is the same.
        let axes = self.world.forms[form as usize].axes;
        for axis in (0..3).filter(|axis| axes >> axis & 1 == 0) {
            center[axis] = Constant::whole(0);
        }
        let primitives = &mut self.world.primitives;
        let primitive = self
            .primitives
            .entry((form, center))
            .or_insert_with_key(|(_, center)| {
                let (center, users) = (Position::new(center.clone()), 0..0);
                primitives.push(Primitive {
                    form,
                    center,
                    users,
                });
                primitives.len() as u32 - 1
            });
        (*primitive, polynomial.leading_sign().is_lt())
    }

    fn form(&mut self, monic: Trivariate, linear: Linear) -> u32 {
        let known = self.turns.iter().find(|turn| turn.exact == linear).cloned();
        let turn =
            known.or_else(|| Turn::new(linear).inspect(|new| self.turns.push(Arc::clone(new))));
        let forms = &mut self.world.forms;
        *self
            .forms
            .entry((monic.into(), turn))
            .or_insert_with_key(|(polynomial, turn)| {
                forms.push(Form::new(Arc::clone(polynomial), turn.clone()));
                forms.len() as u32 - 1
            })
    }

    fn cell(
        &mut self,
        factors: &[u32],
        logic: &Logic,
        boundaries: &[(u32, Boundary)],
        (content, aabb, surface): (Content, Aabb, Option<u32>),
    ) -> u32 {
        let world = &mut self.world;
        let (cell, first_test, first_use) = (
            world.cells.len() as u32,
            world.tests.len(),
            world.uses.len(),
        );
        let moved = |to: u32| {
            if (to as usize) < logic.tests().len() {
                to + first_test as u32
            } else {
                to
            }
        };
        world.tests.extend(logic.tests());
        world.tests[first_test..]
            .iter_mut()
            .for_each(|test| test.next = test.next.map(moved));
        let tested = logic.tests().iter().map(|test| test.atom);
        world.uses.extend(IndexSet::<u32>::from_iter(
            factors.iter().copied().chain(tested),
        ));
        let boundaries = HashMap::<_, _>::from_iter(boundaries.iter().copied());
        for &primitive in &world.uses[first_use..] {
            let boundary = boundaries.get(&primitive).copied();
            self.users.push((primitive, User { cell, boundary }));
        }
        let (entry, uses) = (
            moved(logic.entry()),
            first_use as u32..world.uses.len() as u32,
        );
        world.cells.push(Cell {
            entry,
            uses,
            content,
            aabb,
            surface,
        });
        cell
    }

    /// Makes one of the cells and the primitives that were added since the last.
    fn close_universe(&mut self, is_root: bool) {
        let world = &mut self.world;
        let (first_cell, first_primitive) =
            (world.universes.last()).map_or((0, 0), |last| (last.cells.end, last.primitives.end));
        self.primitives.clear();
        self.users.sort_by_key(|&(primitive, _)| primitive);
        for users in std::mem::take(&mut self.users).chunk_by(|a, b| a.0 == b.0) {
            let start = world.users.len() as u32;
            world.users.extend(users.iter().map(|&(_, user)| user));
            world.primitives[users[0].0 as usize].users = start..world.users.len() as u32;
        }
        let cells = first_cell..world.cells.len() as u32;
        let boxes = cells
            .clone()
            .map(|cell| (cell, world.cells[cell as usize].aabb));
        let primitives = first_primitive..world.primitives.len() as u32;
        world.universes.push(Universe {
            table: Table::new(world, cells.clone(), primitives.clone()),
            bvh: (is_root || cells.len() > FEW_CELLS).then(|| Bvh::new(boxes.collect())),
            cells,
            primitives,
        });
    }

    /// Adds its universes and its lattices, and returns its root.
    fn model(
        &mut self,
        Instance {
            model, surfaces, ..
        }: &Instance,
    ) -> u32 {
        let (first_universe, first_lattice) =
            (self.world.universes.len(), self.world.lattices.len());
        for cells in &model.universes {
            for &place in cells {
                let cell = &model.cells[place];
                let content = match &cell.fill {
                    Fill::Material(_) => Content::Solid(cell.id),
                    Fill::Universe(inner, to) => {
                        Content::Universe((first_universe + inner) as u32, self.placement(to))
                    }
                    Fill::Lattice(inner, to) => {
                        Content::Lattice((first_lattice + inner) as u32, self.placement(to))
                    }
                };
                let one = Trivariate::one().into();
                let (_, logic) = self.conditions(&one, &[&cell.region], None);
                let mut boundaries = Vec::new();
                for (atom, boundary) in &cell.boundaries {
                    let product = self.product(atom, &divisors(&cell.region.atoms), None);
                    boundaries.extend(product.primitives.into_iter().map(|each| (each, *boundary)));
                }
                let aabb = (cells.len() > FEW_CELLS).then(|| Aabb::ALL.within(&cell.region));
                let aabb = aabb.map_or(Aabb::ALL, |aabb| aabb.map_or(Aabb::NONE, Aabb::padded));
                self.cell(&[], &logic, &boundaries, (content, aabb, surfaces[place]));
            }
            self.close_universe(false);
        }
        (0..model.lattices.len())
            .for_each(|place| self.lattice(model, place, first_universe as u32));
        (first_universe + model.root) as u32
    }

    fn placement(&mut self, place: &Affine) -> Option<u32> {
        (!place.linear.is_identity() || !place.center.iter().all(Constant::is_zero)).then(|| {
            self.world.placements.push(Placement {
                center: Position::new(place.center.clone()),
                turn: Turn::new(place.linear.clone()),
            });
            self.world.placements.len() as u32 - 1
        })
    }

    fn lattice(&mut self, model: &Arc<Model>, place: usize, first_universe: u32) {
        let (exact, first_walls) = (&model.lattices[place], self.world.walls.len() as u32);
        for walls in &exact.walls {
            let walls = self.walls(walls);
            self.world.walls.push(walls);
        }
        self.world.lattices.push(Lattice {
            model: Arc::clone(model),
            place,
            first_universe,
            walls: first_walls..self.world.walls.len() as u32,
            first: Position::new(exact.first.clone()),
            steps: exact.steps.clone().map(Position::new),
            strides: [0, 1, 2]
                .map(|axis| mask(exact.steps.each_ref().map(|step| !step[axis].is_zero()))),
            has_plain_outside: model.has_plain_outside(exact),
        });
    }

    fn walls(&mut self, model::Walls { normal, offset, .. }: &model::Walls) -> Walls {
        let axes = mask(normal.each_ref().map(|x| !x.is_zero()));
        let level = axes.is_power_of_two().then(|| {
            let (axis, one) = (axes.ilog2() as usize, Constant::whole(1));
            let powers = [0, 1, 2].map(|k| usize::from(k == axis));
            let along = |length: Constant| {
                Position::new([0, 1, 2].map(|k| {
                    if k == axis {
                        length.clone()
                    } else {
                        Constant::whole(0)
                    }
                }))
            };
            let pitch = normal[axis].reciprocal();
            let form = self.form(
                Trivariate::from_constants([(powers, one)]),
                Linear::default(),
            );
            (form, [along(-&(offset * &pitch)), along(pitch)])
        });
        Walls {
            lattice: self.world.lattices.len() as u32,
            normal: normal.each_ref().map(Constant::enclosure),
            offset: offset.enclosure(),
            axes,
            level,
        }
    }
}

/// By ascending degree.
fn divisors<'a>(all: impl IntoIterator<Item = &'a Arc<Trivariate>>) -> Vec<&'a Arc<Trivariate>> {
    let mut divisors = Vec::from_iter(all.into_iter().take(MOST_DIVISORS));
    divisors.sort_by_key(|divisor| divisor.degree());
    divisors
}

/// A multiple of the quotient, if the divisor is a proper factor.
pub(super) fn cofactor(polynomial: &Trivariate, divisor: &Trivariate) -> Option<Trivariate> {
    let is_lower = (1..polynomial.degree()).contains(&divisor.degree());
    let is_of_its_field = || {
        divisor
            .field()
            .is_none_or(|own| polynomial.field().is_none_or(|other| own == other))
    };
    (is_lower && is_of_its_field()).then(|| polynomial.divide(divisor))?
}
