//! What rays are cast at: a formula's zeros or a solid, exactly as described; and a polynomial made ready
//! for floating point, which is square-free, moved and scaled exactly, and then rounded.

mod aabb;
mod bounds;
mod constraint;
mod critical;
mod dense;
mod family;
pub(crate) mod features;
mod horner_plan;
mod hull;
pub(crate) mod model;
mod parts;
mod prepared;
pub(crate) mod ranges;
mod reach;
mod rounded;
mod section;
mod transform;

use std::any::Any;
use std::fmt;
use std::sync::{Arc, Mutex, OnceLock, Weak};

use glam::DVec3;

pub(crate) use aabb::Aabb;
pub use bounds::{Bounds, ExactBounds};
pub(crate) use dense::{Dense, Support};
pub(crate) use horner_plan::HornerPlan;
pub use model::Boundary;
pub(crate) use parts::MANY;
pub(crate) use prepared::{Extent, Interior, LENGTH_BITS, PreparedSurface, Region};
pub(crate) use reach::Reach;
pub(crate) use rounded::RoundedPolynomial;
pub use transform::Transform;

use self::family::Family;
use self::model::Model;
use crate::algebra::{self, Affine, Condition, Trivariate};
use crate::threads::lock;
use crate::{Error, formula};

/// The lists that start with one surface, for which something is kept.
const REMEMBERED_LISTS: usize = 2;

/// The real zeros of a polynomial in `x`, `y` and `z`, or the boundary of a [solid](Surface::solid). It
/// may be [cut](Surface::cut), [transformed](Surface::transformed), and kept [within](Surface::within) bounds.
///
/// The coefficients are exact real algebraic numbers, and repeated factors are removed. The polynomials that
/// rays need are built at the first query and shared by clones, so make a surface once and reuse
/// it.
#[derive(Clone)]
pub struct Surface(Arc<Shared>);

struct Shared {
    description: Description,
    /// The polynomial in the world's coordinates, if it has a placement.
    placed: OnceLock<Trivariate>,
    prepared: OnceLock<Option<Arc<PreparedSurface>>>,
    aabb: OnceLock<Option<Aabb>>,
    remembered: Mutex<Vec<Remembered>>,
}

/// A list of surfaces, and what was made of it.
type Remembered = (Vec<Weak<Shared>>, Arc<dyn Any + Send + Sync>);

/// A set of points: those of its kind that meet both conditions and are within the bounds.
#[derive(Clone)]
pub(crate) struct Description {
    pub kind: Kind,
    /// In the part's own coordinates. It is 1 for a solid.
    pub polynomial: Arc<Trivariate>,
    /// Likewise. A solid has one.
    pub condition: Option<Arc<Condition>>,
    /// It is [suited](Affine::suited_to) to those polynomials.
    pub placement: Option<Arc<Affine>>,
    /// In the world's coordinates, as the bounds are. There is one only if there is a placement.
    pub outer: Option<Arc<Condition>>,
    pub bounds: Option<ExactBounds>,
    has_rounded_constants: bool,
    /// If it was made from a formula that uses parameters.
    family: Option<Arc<Family>>,
}

#[derive(Clone)]
pub(crate) enum Kind {
    Zeros,
    Solid,
    /// All the copies of the cell with this place in a model.
    Cell(Arc<Model>, usize),
}

impl Description {
    fn of(kind: Kind, square_free: Trivariate) -> Self {
        Self {
            kind,
            polynomial: square_free.into(),
            condition: None,
            placement: None,
            outer: None,
            bounds: None,
            has_rounded_constants: false,
            family: None,
        }
    }
}

impl From<Description> for Surface {
    fn from(description: Description) -> Self {
        Self(Arc::new(Shared {
            description,
            placed: OnceLock::new(),
            prepared: OnceLock::new(),
            aabb: OnceLock::new(),
            remembered: Mutex::default(),
        }))
    }
}

impl Surface {
    /// The surface `formula = 0`, or `lhs = rhs`. A number means what it spells: `0.1` is 1/10.
    ///
    /// Square roots, quotients, `abs`, `min` and `max` of `x`, `y` and `z` make a polynomial and a cut.
    ///
    /// # Errors
    /// If the formula is not algebraic, is zero, or is past a limit.
    pub fn new(formula: &str) -> Result<Self, Error> {
        Self::with_parameters(formula, &[])
    }

    /// The surface of a formula with named parameters, each given as a constant formula.
    ///
    /// ```
    /// let parameters = [("R", "1"), ("r", "2/5")];
    /// let formula = "(x^2 + y^2 + z^2 + R^2 - r^2)^2 = 4 R^2 (x^2 + y^2)";
    /// assert_eq!(quadray::Surface::with_parameters(formula, &parameters)?.degree(), 4);
    /// # Ok::<(), quadray::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Surface::new`], and if a parameter is missing or is not a constant.
    pub fn with_parameters(formula: &str, parameters: &[(&str, &str)]) -> Result<Self, Error> {
        match Self::read(formula, parameters)?.0 {
            solid if solid.is_solid() => Err(formula::not_an_equation(formula).into()),
            surface => Ok(surface),
        }
    }

    /// The surface on which the terms `([i, j, k], c)`, each `c * x^i * y^j * z^k`, sum to zero.
    /// Each `c` is taken exactly as the `f64` that it is.
    ///
    /// ```
    /// let terms = [([2, 0, 0], 1.0), ([0, 2, 0], 1.0), ([0, 0, 1], -1.0)];
    /// assert_eq!(quadray::Surface::from_coefficients(terms)?.degree(), 2);
    /// # Ok::<(), quadray::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a coefficient is not finite, the sum is zero, or a term's degree is over 128.
    pub fn from_coefficients(
        terms: impl IntoIterator<Item = ([u32; 3], f64)>,
    ) -> Result<Self, Error> {
        let mut exact = Vec::new();
        for (powers, coefficient) in terms.into_iter().filter(|term| term.1 != 0.0) {
            let degree: u64 = powers.iter().map(|&power| u64::from(power)).sum();
            if !coefficient.is_finite() {
                let cause = format!("the term {powers:?} has the coefficient {coefficient}");
                return Err(Error::Coefficients(cause));
            } else if degree > formula::MAX_DEGREE as u64 {
                let limit = formula::MAX_DEGREE;
                let cause = format!("degree {degree} is over the limit of {limit}");
                return Err(Error::Coefficients(cause));
            }
            exact.push((powers.map(|p| p as usize), algebra::exact(coefficient)));
        }
        let polynomial = Trivariate::from_rational_terms(exact);
        if polynomial.is_zero() {
            let cause = "the polynomial is zero, so every point would be on the surface";
            return Err(Error::Coefficients(cause.into()));
        }
        Ok(Description::of(Kind::Zeros, polynomial.square_free_part()).into())
    }

    /// That of an equation or a condition, with what else was learnt from it.
    pub(crate) fn read(
        text: &str,
        parameters: &[(&str, &str)],
    ) -> Result<(Self, formula::Formula), Error> {
        let (square_free, mut formula) = formula::read_square_free(text, parameters)?;
        let varies = !formula.used_parameters.is_empty() && !formula.is_condition;
        let kind = if formula.is_condition {
            Kind::Solid
        } else {
            Kind::Zeros
        };
        let description = Description {
            condition: formula.condition.take().map(Arc::new),
            has_rounded_constants: formula.has_rounded_constants,
            family: varies.then(|| Arc::new(Family::new(text, parameters))),
            ..Description::of(kind, square_free)
        };
        Ok((description.into(), formula))
    }

    pub(crate) fn description(&self) -> &Description {
        &self.0.description
    }

    /// The same polynomial, cut to `bounds` in place of any that it had.
    ///
    /// # Errors
    /// If the bounds are empty or not finite.
    pub fn within(&self, bounds: Bounds) -> Result<Self, Error> {
        Ok(self.within_exactly(bounds.try_into()?))
    }

    /// As [`Surface::within`], for bounds whose numbers need not be those of an `f64`.
    #[must_use]
    pub fn within_exactly(&self, bounds: ExactBounds) -> Self {
        Self::from(Description {
            bounds: Some(bounds),
            ..self.description().clone()
        })
    }

    /// The bounds, if there are any, with each number rounded to the nearest `f64`.
    pub fn bounds(&self) -> Option<Bounds> {
        self.exact_bounds().map(ExactBounds::rounded)
    }

    /// The bounds as they were given.
    pub fn exact_bounds(&self) -> Option<&ExactBounds> {
        self.description().bounds.as_ref()
    }

    /// The degree, once repeated factors are removed. For a solid, it is the sum of its faces' degrees.
    pub fn degree(&self) -> usize {
        let own = self.description();
        let sum = |condition: &Condition| condition.atoms.iter().map(|atom| atom.degree()).sum();
        match &own.kind {
            Kind::Zeros => own.polynomial.degree(),
            Kind::Solid => own
                .condition
                .iter()
                .chain(&own.outer)
                .map(|c| sum(c))
                .sum::<usize>(),
            Kind::Cell(model, cell) => sum(&model.cells[*cell].region),
        }
    }

    /// The placement, if it is [tilted](Affine::is_tilted).
    pub(crate) fn tilt(&self) -> Option<&Affine> {
        let placement = self.description().placement.as_deref();
        placement.filter(|place| place.is_tilted())
    }

    /// Whether [`Self::polynomial`] has a rounded constant.
    pub(crate) fn has_rounded_polynomial(&self) -> bool {
        self.has_rounded_constants() || self.tilt().is_some()
    }

    /// In the world's coordinates, whatever cuts it. It is 1 for a solid. With a [tilt](Self::tilt), it is that
    /// of a congruent surface which is within a [drift](Aabb::drift) of this one.
    pub(crate) fn polynomial(&self) -> &Trivariate {
        let own = self.description();
        match &own.placement {
            Some(place) => (self.0.placed).get_or_init(|| place.placed(&own.polynomial)),
            None => &own.polynomial,
        }
    }

    /// Whether a constant was rounded to its nearest `f64`: a transcendental one such as `pi`, or
    /// algebraic ones past a limit. Every answer is then for the rounded surface.
    pub fn has_rounded_constants(&self) -> bool {
        self.description().has_rounded_constants
    }

    /// What floating point works with; `None` if the surface is beyond its range, or is not
    /// [plain](Self::is_plain).
    pub(crate) fn prepared(&self) -> Option<&Arc<PreparedSurface>> {
        let place = || {
            let (family, cut) = (self.description().family.clone(), self.effective_bounds());
            let (polynomial, own) = (self.polynomial(), &self.description().polynomial);
            let prepared = match self.tilt() {
                Some(tilt) => PreparedSurface::tilted(polynomial, cut.as_ref(), tilt, own),
                None => PreparedSurface::new(polynomial, cut.as_ref(), family),
            };
            prepared.map(Arc::new)
        };
        self.is_plain()
            .then(|| self.0.prepared.get_or_init(place).as_ref())?
    }

    /// A fairly tight box round the surface within its bounds; `None` if it is empty, or was not
    /// shown to be bounded.
    pub(crate) fn enclosure(&self) -> Option<[DVec3; 2]> {
        match self.is_plain() {
            true => self.prepared()?.enclosure(),
            false => self.quick_enclosure(),
        }
    }

    /// A looser one, which takes no preparation.
    pub(crate) fn quick_enclosure(&self) -> Option<[DVec3; 2]> {
        (self.aabb().filter(|aabb| aabb.is_finite())).map(|aabb| [aabb.min, aabb.max])
    }

    /// An estimate of the centre and radius of the region where the surface's features lie.
    pub(crate) fn core(&self) -> (DVec3, f64) {
        features::estimate(match self.is_plain() {
            true => self.polynomial(),
            false => &self.description().polynomial,
        })
    }

    /// A distance from `point` within which a plain surface has no point, as far as rounding can tell.
    pub(crate) fn clearance(&self, point: DVec3) -> f64 {
        match self.bounds() {
            Some(bounds) => bounds.distance(point),
            None => features::clearance(self.polynomial(), point),
        }
    }

    /// What `make` gives for this list of surfaces, which is not empty. It is kept while the first lives.
    pub(crate) fn remembered<T: Any + Send + Sync>(
        all: &[Self],
        make: impl FnOnce() -> T,
    ) -> Arc<T> {
        let is_for_all = |list: &[Weak<Shared>]| {
            let differences = list
                .iter()
                .zip(all)
                .map(|(own, other)| own.as_ptr().addr() ^ Arc::as_ptr(&other.0).addr());
            list.len() == all.len() && differences.fold(0, |all, one| all | one) == 0
        };
        let mut remembered = lock(&all[0].0.remembered);
        let mut known = remembered.iter().filter(|(list, _)| is_for_all(list));
        if let Some(found) = known.find_map(|(_, made)| Arc::clone(made).downcast().ok()) {
            return found;
        }
        let (list, made) = (
            all.iter().map(|each| Arc::downgrade(&each.0)),
            Arc::new(make()),
        );
        remembered.truncate(REMEMBERED_LISTS - 1);
        remembered.insert(0, (list.collect(), made.clone()));
        made
    }

    /// A point near the surface at which some function is above 0, and about as high as it gets.
    /// `highest` gives its greatest value on a box. The surface must have an enclosure. If it is not plain
    /// or `is_one_of_many`, only the middle of that is tried.
    pub(crate) fn outlier(
        &self,
        highest: impl Fn([DVec3; 2]) -> f64,
        is_one_of_many: bool,
    ) -> Option<DVec3> {
        if is_one_of_many || !self.is_plain() {
            let middle = self.extent(true).map(|[min, max]| min.midpoint(max));
            return middle.filter(|&middle| highest([middle; 2]) > 0.0);
        }
        let bounds = self.bounds();
        hull::outlier(
            self.polynomial(),
            bounds.as_ref(),
            self.enclosure()?,
            highest,
        )
    }

    /// Bounds that keep the same points. A sphere loses nothing to its own ball, nor a plane to the face
    /// that it lies in, but every root would be a tie with those.
    fn effective_bounds(&self) -> Option<Bounds> {
        if self.tilt().is_some() {
            return self.bounds();
        }
        let Bounds::Box { mut min, mut max } = self.bounds()? else {
            return self.bounds().filter(|_| !self.is_its_own_ball());
        };
        if let Some(face) = self.face_of_its_box() {
            let room = (DVec3::from(max) - DVec3::from(min)).max_element() / 64.0;
            let axis = face % 3;
            let level = [min, max][face / 3][axis];
            let room = room.max(level.abs() / 64.0);
            (min[axis], max[axis]) = (level - room, level + room);
        }
        Some(Bounds::Box { min, max })
    }

    /// The place among its bounds' numbers of a face whose plane it is.
    fn face_of_its_box(&self) -> Option<usize> {
        let own = (self.degree() == 1).then(|| self.polynomial().clone().normalised())?;
        let faces = self.exact_bounds()?.faces();
        faces.into_iter().position(|face| face.normalised() == own)
    }

    fn is_its_own_ball(&self) -> bool {
        let is_ball = |bounds: &ExactBounds| matches!(&bounds.faces()[..], [ball] if *ball == self.polynomial().clone().normalised());
        self.degree() == 2 && self.exact_bounds().is_some_and(is_ball)
    }
}

/// Lets one surface stand wherever a query takes several.
impl AsRef<[Self]> for Surface {
    fn as_ref(&self) -> &[Self] {
        std::slice::from_ref(self)
    }
}

impl fmt::Debug for Surface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Surface"))
            .field("degree", &self.degree())
            .field("bounds", &self.bounds())
            .finish_non_exhaustive()
    }
}
