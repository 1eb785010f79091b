//! A model's cells as solids in the world.
//!
//! A copy of a cell is where its own region holds, and those of all the cells and elements that it lies in. Most of
//! their faces are nowhere near it. With those left out, most copies have the same condition, and are meshed once.

use std::cmp::Ordering;
use std::sync::Arc;

use dashu_base::UnsignedAbs;
use dashu_int::UBig;
use glam::{BVec3, DVec3};
use indexmap::IndexMap;

use super::copies::{Census, Node, Place};
use super::set::too_many_constants;
use crate::Error;
use crate::algebra::affine::{self, Matrix, Vector};
use crate::algebra::{Affine, Atoms, Condition, Constant, Logic, Signs, Trivariate, Watch};
use crate::surface::Aabb;
use crate::surface::model::Model;

/// Copies of a cell that differ only by translations.
pub(super) struct Congruent {
    pub cell: usize,
    /// About an origin of its own, along the world's axes.
    pub condition: Condition,
    pub aabb: Aabb,
    /// Where that origin is for each copy, rounded to nearest.
    pub origins: Vec<DVec3>,
}

pub(super) struct Unfolded {
    pub groups: Vec<Congruent>,
    /// Whether a tilt was replaced by its rational rotation.
    pub is_rounded: bool,
}

/// The wanted cells, as far as they meet a condition that holds only within a box.
pub(super) fn unfold(
    model: &Model,
    is_wanted: &dyn Fn(usize) -> bool,
    (condition, aabb): (Condition, Aabb),
    watch: Watch,
) -> Result<Unfolded, Error> {
    let census = Census::new(model, is_wanted);
    let mut unfolder = Unfolder {
        census: &census,
        groups: IndexMap::new(),
        is_rounded: false,
        watch,
    };
    let world = Frame {
        condition,
        back: affine::identity(),
        origin: [0; 3].map(Constant::whole),
    };
    for node in census.within(aabb)? {
        unfolder.visit(&node, &world)?;
    }
    let mut groups = Vec::new();
    for ((cell, condition, back), (aabb, origins)) in unfolder.groups {
        let matrix = affine::inverse(&back).expect("it is an inverse");
        let place = Affine::new(matrix, [0; 3].map(Constant::whole));
        if let Some(aabb) = aabb.within(&condition) {
            groups.push(Congruent {
                cell,
                condition: placed(&condition, &place)?,
                aabb: aabb.mapped(&affine::enclosure(&back)),
                origins,
            });
        }
    }
    let is_rounded = unfolder.is_rounded;
    Ok(Unfolded { groups, is_rounded })
}

/// The coordinates of one copy of a universe or a lattice. Its point `x` is the world's `origin + back * x`.
struct Frame {
    /// Where it counts.
    condition: Condition,
    back: Matrix,
    origin: Vector,
}

struct Unfolder<'a> {
    census: &'a Census<'a>,
    /// By the cell, and the condition and the matrix of its frame: a box, and the origins.
    groups: IndexMap<(usize, Condition, Matrix), (Aabb, Vec<DVec3>)>,
    is_rounded: bool,
    watch: Watch<'a>,
}

impl Unfolder<'_> {
    fn visit(&mut self, node: &Node, frame: &Frame) -> Result<(), Error> {
        self.watch.check()?;
        let (census, model) = (self.census, self.census.model);
        let inner = match node.place {
            Place::Cell(cell) => {
                let (own, aabb) = (&model.cells[cell], census.region(cell));
                let near = near(&frame.condition, aabb.expect("the cell is not empty"), 1);
                let condition = both(&near, &own.region);
                let Some(place) = own.placement() else {
                    let copies = self.groups.entry((cell, condition, frame.back.clone()));
                    let origin = frame.origin.each_ref().map(Constant::nearest);
                    copies
                        .or_insert((node.aabb, Vec::new()))
                        .1
                        .push(origin.into());
                    return Ok(());
                };
                self.is_rounded |= place.is_tilted();
                let matrix = place.linear.rational();
                let back = affine::inverse(&matrix).ok_or_else(|| {
                    Error::Mesh(format!("the rotation of cell {} has no inverse", own.id))
                })?;
                let center = affine::image(&matrix, &place.center).map(|x| -&x);
                Frame {
                    condition: placed(&condition, &Affine::new(back.clone(), center))?,
                    back: affine::product(&frame.back, &back),
                    origin: frame.point(&place.center),
                }
            }
            Place::Element(lattice, indices) => {
                let (grid, center) = (
                    census.grid(lattice),
                    model.lattices[lattice].center(indices),
                );
                let near = near(&frame.condition, grid.aabb(indices), 1);
                let shift = Affine::new(affine::identity(), center.each_ref().map(|x| -x));
                Frame {
                    condition: both(&placed(&near, &shift)?, &grid.element),
                    back: frame.back.clone(),
                    origin: frame.point(&center),
                }
            }
            Place::Outside(lattice) => Frame {
                condition: both(&frame.condition, &model.lattices[lattice].outside()),
                back: frame.back.clone(),
                origin: frame.origin.clone(),
            },
        };
        if inner.condition.logic.to_constant() == Some(false) {
            return Ok(());
        }
        (node.inner.iter()).try_for_each(|node| self.visit(node, &inner))
    }
}

impl Frame {
    /// In the world.
    fn point(&self, own: &Vector) -> Vector {
        let offset = affine::image(&self.back, own);
        [0, 1, 2].map(|axis| &self.origin[axis] + &offset[axis])
    }
}

/// With each atom as [`Atoms::compare`] would have it, so that equal faces are seen to be.
fn placed(condition: &Condition, place: &Affine) -> Result<Condition, Error> {
    let mut atoms = Atoms::default();
    let mut image = |atom: &Arc<Trivariate>| {
        let (place, atom) = place.beside(atom).ok_or_else(too_many_constants)?;
        let image = place.placed(&atom);
        let is_negative = image.leading_sign().is_lt();
        Ok((atoms.add(image.normalised().into()), is_negative))
    };
    let images = Result::<Vec<_>, Error>::from_iter(condition.atoms.iter().map(&mut image))?;
    let logic = condition.logic.substituted(|atom, signs| {
        let (image, is_negative) = images[atom as usize];
        Logic::test(image, if is_negative { signs.negated() } else { signs })
    });
    Ok(atoms.condition(logic))
}

/// One that is the same within a box, without the atoms of this degree or more that keep one sign there.
fn near(condition: &Condition, aabb: Aabb, degree: usize) -> Condition {
    let sign =
        |atom: &Arc<Trivariate>| (atom.degree() >= degree).then(|| sign_within(atom, aabb))?;
    let known = Vec::from_iter(condition.atoms.iter().map(sign));
    let logic = given(&condition.logic, |atom| known[atom as usize].map(Signs::of));
    let mut atoms = Atoms::default();
    let logic = logic.renumbered(|atom| atoms.add(Arc::clone(&condition.atoms[atom as usize])));
    atoms.condition(logic)
}

/// The same set, without the curved faces that keep clear of the box which its planes make.
fn tidied(condition: Condition) -> Condition {
    let is_curved = condition.atoms.iter().any(|atom| atom.degree() > 1);
    let aabb = is_curved
        .then(|| Aabb::ALL.within_degree(&condition, 1))
        .flatten();
    aabb.map(|aabb| near(&condition, aabb, 2))
        .unwrap_or(condition)
}

/// Where both hold, but for points on their faces. A face that they share is tested once, if the whole lies on one
/// side of it. So nothing is left if they lie on opposite sides.
fn both(first: &Condition, second: &Condition) -> Condition {
    let mut atoms = Atoms::default();
    let mut logic = Logic::all([first, second].map(|each| atoms.import(each)));
    for shared in first
        .atoms
        .iter()
        .filter(|atom| second.atoms.contains(atom))
    {
        let shared = atoms.add(Arc::clone(shared));
        let sides = [Signs::NEGATIVE, Signs::POSITIVE]
            .map(|side| (side, given(&logic, |atom| (atom == shared).then_some(side))));
        let mut held = sides
            .into_iter()
            .filter(|(_, rest)| rest.to_constant() != Some(false));
        logic = match (held.next(), held.next()) {
            (None, _) => Logic::constant(false),
            (Some((side, rest)), None) => Logic::all([Logic::test(shared, side), rest]),
            _ => logic,
        };
    }
    tidied(atoms.condition(logic))
}

/// Without the tests of the atoms whose signs are known.
fn given(logic: &Logic, sign: impl Fn(u32) -> Option<Signs>) -> Logic {
    logic.substituted(|atom, signs| match sign(atom) {
        Some(sign) => Logic::constant(signs.meets(sign)),
        None => Logic::test(atom, signs),
    })
}

/// That of the value at the centre, if it outweighs all the other terms about there.
fn sign_within(polynomial: &Trivariate, aabb: Aabb) -> Option<Ordering> {
    let is_used = BVec3::from(polynomial.degrees().map(|degree| degree > 0));
    let center = DVec3::select(is_used, aabb.min.midpoint(aabb.max), DVec3::ZERO);
    let half = (aabb.max - center).max(center - aabb.min).map(f64::next_up);
    let half = DVec3::select(is_used, half, DVec3::ONE);
    (center.is_finite() && half.is_finite()).then_some(())?;
    let terms = polynomial
        .substitute(center.into(), half.into())
        .into_integer_terms();
    let (([0, 0, 0], value), others) = terms.split_first()? else {
        return None;
    };
    let rest: UBig = others.iter().map(|(_, c)| c.unsigned_abs()).sum();
    // An irrational term is off by `2^-128` of itself.
    (value.unsigned_abs() > &rest + (&rest >> 126)).then(|| value.cmp(&0.into()))
}
