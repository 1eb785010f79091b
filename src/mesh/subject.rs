//! A scene's surfaces, solids and curves, as sets.

use glam::DVec3;

use super::geometry::Aabb;
use super::set::{Frame, Set, too_many_constants};
use super::sweep::Spacing;
use super::sweep::Sweep;
use super::unfold::{Congruent, unfold};
use crate::algebra::{
    Affine, Atoms, Condition, Eliminator, Logic, MAX_FIELD_DEGREE, Trivariate, Watch,
    over_one_field,
};
use crate::float::power_of_two;
use crate::scene::Color;
use crate::surface::model::Model;
use crate::surface::{self, Kind, LENGTH_BITS, Reach};
use crate::{Bounds, Error, ExactBounds, Scene, Surface};

/// The most polynomials in the condition of one surface or solid.
const MOST_ATOMS: usize = 1024;

/// How far a chord may seem to be from a curve that is traced, as a share of that one's size: a quarter
/// of a pixel on a poster.
const FLATNESS: f64 = 3e-5;

/// A copy's box has air of this share of its distance from the origin, so that even a sliver spans many grains.
const AIR: f64 = power_of_two(-24);

pub(super) struct Subject {
    /// None if it is proven empty, and several only for a model's cell.
    pub figures: Vec<Figure>,
    /// The bounds, if they were chosen for it and cut something off.
    pub cut: Option<Bounds>,
    pub colors: [Color; 2],
    pub has_rounded_constants: bool,
}

/// A set that is meshed once, and the places of its copies.
pub(super) struct Figure {
    pub set: Set,
    /// They differ from the set's own only in their centres.
    pub frames: Vec<Frame>,
    /// Each copy is this near to where it should be, and is congruent to what should be there.
    pub drift: f64,
}

impl Subject {
    pub fn all(scene: &Scene, watch: Watch) -> Result<Vec<Self>, Error> {
        let (mut subjects, mut meshed) = (Vec::new(), Vec::new());
        for ((given, (confined, reach)), sides) in scene
            .surfaces()
            .iter()
            .zip(scene.confined()?)
            .zip(&scene.materials)
        {
            // Bounds that are proven to cut nothing off would only slow the work.
            let is_whole = *reach == Reach::Whole && given.enclosure().is_some();
            meshed.push(if is_whole { given } else { confined }.clone());
            subjects.push(Self {
                figures: Vec::new(),
                cut: confined.bounds().filter(|_| *reach == Reach::Cut),
                colors: [sides.front.color, sides.back.color],
                has_rounded_constants: given.has_rounded_constants(),
            });
        }
        for curve in &scene.curves {
            meshed.push(scene.confined_curve(curve)?);
            subjects.push(Self {
                figures: Vec::new(),
                cut: None,
                colors: [curve.material.color; 2],
                has_rounded_constants: meshed.last().is_some_and(Surface::has_rounded_constants),
            });
        }
        let mut rest = &mut subjects[..];
        for group in meshed.chunk_by(|a, b| a.description().is_cut_with(b.description())) {
            let own = rest
                .split_off_mut(..group.len())
                .expect("each has a subject");
            match &group[0].description().kind {
                Kind::Cell(model, _) => Self::take_cells(own, model, group, watch)?,
                _ => own[0].take_part(&group[0], watch)?,
            }
        }
        Ok(subjects)
    }

    fn take_part(&mut self, part: &Surface, watch: Watch) -> Result<(), Error> {
        let tilt = part.tilt();
        self.has_rounded_constants |= tilt.is_some_and(|tilt| !turns_whole(part, tilt));
        self.figures.extend(set_of(part, watch)?.map(|set| {
            let [min, max] = [set.aabb.min, set.aabb.max].map(|p| set.frame.to_world(p));
            Figure {
                frames: vec![set.frame],
                drift: tilt.map_or(0.0, |tilt| surface::Aabb { min, max }.drift(tilt)),
                set,
            }
        }));
        Ok(())
    }

    /// For cells of one model that are cut alike.
    fn take_cells(
        subjects: &mut [Self],
        model: &Model,
        cells: &[Surface],
        watch: Watch,
    ) -> Result<(), Error> {
        let Some(aabb) = cells[0].aabb() else {
            return Ok(());
        };
        let mut owners = vec![Vec::new(); model.cells.len()];
        for (owner, surface) in cells.iter().enumerate() {
            if let Kind::Cell(_, cell) = surface.description().kind {
                owners[cell].push(owner);
            }
        }
        let is_wanted = |cell: usize| !owners[cell].is_empty();
        let unfolded = unfold(model, &is_wanted, (condition_of(&cells[0]), aabb), watch)?;
        for copies in &unfolded.groups {
            for &owner in &owners[copies.cell] {
                subjects[owner].has_rounded_constants |= unfolded.is_rounded;
                subjects[owner].figures.extend(Figure::of(copies, watch)?);
            }
        }
        Ok(())
    }
}

impl Figure {
    fn of(copies: &Congruent, watch: Watch) -> Result<Option<Self>, Error> {
        let surface::Aabb { min, max } = copies.aabb.padded();
        let reach = |points: &[DVec3]| {
            points
                .iter()
                .map(|p| p.abs().max_element())
                .fold(0.0, f64::max)
        };
        let reach = reach(&[min, max]) + reach(&copies.origins);
        if !(min.is_finite() && max.is_finite() && reach.log2().abs() < LENGTH_BITS.into()) {
            return Err(beyond_f64());
        }
        let aabb = Aabb { min, max }.grown(AIR * reach);
        let set = set_within(None, &copies.condition, Some(aabb), watch)?;
        Ok(set.map(|mut set| {
            set.frame = set.frame.reaching(reach);
            Self {
                frames: Vec::from_iter(
                    copies.origins.iter().map(|&origin| set.frame.moved(origin)),
                ),
                drift: set.frame.scale * set.frame.grain,
                set,
            }
        }))
    }
}

/// Whether a part has no cut that stays behind as its tilt is changed.
fn turns_whole(part: &Surface, tilt: &Affine) -> bool {
    let is_about_the_centre = |bounds: &ExactBounds| {
        matches!(bounds.rounded(), Bounds::Ball { .. }) && bounds.values().take(3).eq(&tilt.center)
    };
    part.description().outer.is_none() && part.exact_bounds().is_none_or(is_about_the_centre)
}

fn beyond_f64() -> Error {
    Error::Mesh("a surface is too large, too small or too far away for f64".into())
}

/// With its bounds.
fn condition_of(surface: &Surface) -> Condition {
    let conditions = surface.condition().map(|own| (*own).clone()).into_iter();
    let conditions = conditions.chain(surface.exact_bounds().map(|bounds| bounds.condition()));
    let everywhere = Condition {
        atoms: Vec::new(),
        logic: Logic::constant(true),
    };
    conditions.fold(everywhere, |all, one| all.and(&one))
}

/// For a surface or a solid that has bounds, or is proven bounded.
pub(super) fn set_of(surface: &Surface, watch: Watch) -> Result<Option<Set>, Error> {
    if surface.is_plain() && surface.prepared().is_none() {
        return Err(beyond_f64());
    }
    let zeros = (!surface.is_solid()).then(|| surface.polynomial());
    let aabb = surface.extent(false).map(Aabb::of);
    set_within(zeros, &condition_of(surface), aabb, watch)
}

/// As [`Set::new`]. With no box, it is empty.
fn set_within(
    zeros: Option<&Trivariate>,
    condition: &Condition,
    aabb: Option<Aabb>,
    watch: Watch,
) -> Result<Option<Set>, Error> {
    if condition.atoms.len() > MOST_ATOMS {
        return Err(Error::Mesh(format!(
            "a condition has over the limit of {MOST_ATOMS} polynomials"
        )));
    }
    let given = zeros
        .into_iter()
        .chain(condition.atoms.iter().map(|atom| &**atom));
    let polynomials = over_one_field(given, MAX_FIELD_DEGREE, watch)?;
    let polynomials = polynomials.ok_or_else(too_many_constants)?;
    let (zeros, faces) = polynomials.split_at(zeros.is_some().into());
    // Polynomials that differ only by a factor become one.
    let mut atoms = Atoms::default();
    let logic = condition.logic.substituted(|atom, signs| {
        let compared = atoms.compare(faces[atom as usize].clone(), signs, usize::MAX);
        compared.expect("the work has no limit").0
    });
    let (condition, zeros) = (atoms.condition(logic), zeros.first());
    let is_void = zeros.map_or(condition.atoms.is_empty(), |p| p.degree() == 0);
    let aabb = aabb.filter(|_| !is_void);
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
