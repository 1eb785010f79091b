//! A scene's surfaces, solids and curves, as sets.

use glam::DVec3;

use super::columns::Spacing;
use super::geometry::Aabb;
use super::set::Set;
use super::sweep::Sweep;
use crate::algebra::{
    Atoms, Condition, Eliminator, Logic, MAX_FIELD_DEGREE, Watch, over_one_field,
};
use crate::scene::Color;
use crate::surface::Reach;
use crate::{Bounds, Error, Scene, Surface};

/// The most polynomials in the condition of one surface or solid.
const MOST_ATOMS: usize = 1024;

/// How far a chord may seem to be from a curve that is traced, as a share of that one's size: a quarter
/// of a pixel on a poster.
const FLATNESS: f64 = 3e-5;

pub(super) struct Subject {
    /// None if it is proven empty.
    pub set: Option<Set>,
    /// The bounds, if they were chosen for it and cut something off.
    pub cut: Option<Bounds>,
    pub colors: [Color; 2],
}

impl Subject {
    pub fn all(scene: &Scene, watch: Watch) -> Result<Vec<Self>, Error> {
        let mut subjects = Vec::new();
        for ((given, (confined, reach)), sides) in scene
            .surfaces()
            .iter()
            .zip(scene.confined()?)
            .zip(&scene.materials)
        {
            // Bounds that are proven to cut nothing off would only slow the work.
            let is_whole = *reach == Reach::Whole && given.enclosure().is_some();
            subjects.push(Self {
                set: set_of(if is_whole { given } else { confined }, watch)?,
                cut: confined.bounds().filter(|_| *reach == Reach::Cut),
                colors: [sides.front.color, sides.back.color],
            });
        }
        for curve in &scene.curves {
            subjects.push(Self {
                set: set_of(&scene.confined_curve(curve)?, watch)?,
                cut: None,
                colors: [curve.material.color; 2],
            });
        }
        Ok(subjects)
    }
}

/// For a surface that has bounds, or is proven bounded.
pub(super) fn set_of(surface: &Surface, watch: Watch) -> Result<Option<Set>, Error> {
    let refuse = |cause: &str| Error::Mesh(cause.into());
    if surface.cell_id().is_some() {
        return Err(refuse(
            "an OpenMC model has lattices and universes; write its cells as a scene's solids",
        ));
    } else if surface.is_plain() && surface.prepared().is_none() {
        return Err(refuse(
            "a surface is too large, too small or too far away for f64",
        ));
    }
    let conditions = surface.condition().map(|own| (*own).clone()).into_iter();
    let conditions = conditions.chain(surface.exact_bounds().map(|bounds| bounds.condition()));
    let everywhere = Condition {
        atoms: Vec::new(),
        logic: Logic::constant(true),
    };
    let condition = conditions.fold(everywhere, |all, one| all.and(&one));
    if condition.atoms.len() > MOST_ATOMS {
        return Err(refuse(&format!(
            "a condition has over the limit of {MOST_ATOMS} polynomials"
        )));
    }

    let given = [surface.polynomial()]
        .into_iter()
        .chain(condition.atoms.iter().map(|atom| &**atom));
    let polynomials = over_one_field(given, MAX_FIELD_DEGREE, watch)?;
    let polynomials = polynomials.ok_or_else(|| {
        refuse(&format!(
            "the degree of a surface's constants together is over the limit of {MAX_FIELD_DEGREE}"
        ))
    })?;
    // Polynomials that differ only by a factor become one.
    let mut atoms = Atoms::default();
    let logic = condition.logic.substituted(|atom, signs| {
        let compared = atoms.compare(polynomials[1 + atom as usize].clone(), signs, usize::MAX);
        compared.expect("the work has no limit").0
    });
    let (condition, zeros) = (
        atoms.condition(logic),
        (!surface.is_solid()).then_some(&polynomials[0]),
    );
    let is_void = zeros.map_or(condition.atoms.is_empty(), |p| p.degree() == 0);
    let aabb = surface.extent(false).filter(|_| !is_void).map(Aabb::of);
    Ok(aabb.map(|aabb| Set::new(zeros, condition, &aabb)))
}

/// Chords along a surface that is cut down to curves, for a picture. A lone point is a chord of no length.
/// Their ends are on the curves, and they are joined as those are.
pub(crate) fn trace(curves: &Surface, watch: Watch) -> Result<Vec<[DVec3; 2]>, Error> {
    let Some(set) = set_of(curves, watch)? else {
        return Ok(Vec::new());
    };
    let eliminator = Eliminator::new(watch);
    let sweep = Sweep::new(&set, &eliminator, &|_| {})?;
    if sweep.has_area() {
        return Err(Error::Scene(
            "a curve's two surfaces have a whole piece in common".into(),
        ));
    }
    let size = set.aabb.size();
    let spacing = Spacing::new(size, FLATNESS * size, watch);
    let complex = sweep.seed(&spacing)?.complex;
    let chord = |[a, b, _]: [DVec3; 3]| [a, b].map(|end| set.frame.to_world(end));
    Ok(complex
        .maximal()
        .iter()
        .map(|simplex| chord(simplex.places(&complex.points)))
        .collect())
}
