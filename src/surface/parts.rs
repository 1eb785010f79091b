//! Cuts, solids and transforms.

use std::sync::Arc;

use glam::DVec3;

use super::model::{Fill, Model};
use super::{Aabb, Description, Kind, RoundedPolynomial, Surface, Transform};
use crate::algebra::{Centred, Condition, Signs, Trivariate};
use crate::float::Interval;
use crate::{Error, formula};

/// From this many surfaces on, a BVH is quicker than taking each in turn.
pub(crate) const MANY: usize = 32;

/// Up to this degree, a transform is multiplied into a polynomial when the kernels for one surface want it. They
/// are quicker on all its terms than a walk is on a few.
const PLAIN_DEGREE: usize = 12;

impl Surface {
    /// The boundary of the solid in which a condition holds. A ray hits it where it enters or leaves,
    /// and its normal points outward.
    ///
    /// ```
    /// use quadray::{Backend, Engine, Ray, Surface};
    ///
    /// let tube = Surface::solid("1 < x^2 + y^2 < 4 & 0 < z < 5")?;
    /// let ray = Ray::new([-3.0, 0.0, 1.0], [1.0, 0.0, 0.0]);
    /// assert_eq!(Engine::new(Backend::Cpu)?.hits(&tube, ray)?.len(), 4);
    /// # Ok::<(), quadray::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the text is not a condition, or is past a limit.
    pub fn solid(region: &str) -> Result<Self, Error> {
        Self::solid_with_parameters(region, &[])
    }

    /// [`Surface::solid`], with parameters as for [`Surface::with_parameters`].
    ///
    /// # Errors
    /// As those.
    pub fn solid_with_parameters(region: &str, parameters: &[(&str, &str)]) -> Result<Self, Error> {
        let everything = Self::from(Description::of(Kind::Solid, Trivariate::one()));
        everything.cut_with_parameters(region, parameters)
    }

    /// The part on which a condition holds, with `<` and `<=` taken as written. A solid stays closed.
    ///
    /// # Errors
    /// If the text is not a condition, or is past a limit.
    pub fn cut(&self, condition: &str) -> Result<Self, Error> {
        self.cut_with_parameters(condition, &[])
    }

    /// [`Surface::cut`], with parameters as for [`Surface::with_parameters`].
    ///
    /// # Errors
    /// As those.
    pub fn cut_with_parameters(
        &self,
        condition: &str,
        parameters: &[(&str, &str)],
    ) -> Result<Self, Error> {
        let (condition, formula) = formula::read_condition(condition, parameters)?;
        Ok(self.cut_by(&condition.into(), formula.has_rounded_constants))
    }

    pub(crate) fn cut_by(&self, condition: &Arc<Condition>, is_rounded: bool) -> Self {
        let mut cut = self.description().clone();
        cut.has_rounded_constants |= is_rounded;
        match cut.placement {
            Some(_) => narrow(&mut cut.outer, condition),
            None => narrow(&mut cut.condition, condition),
        }
        cut.into()
    }

    /// The same part, moved with its cuts and its bounds. A ball about the origin stays [its bounds](Self::bounds) if
    /// the scale is uniform; others become a cut.
    ///
    /// # Errors
    /// If it is a cell of a model, which its own file must place.
    pub fn transformed(&self, transform: &Transform) -> Result<Self, Error> {
        let mut part = self.description().clone();
        if let Kind::Cell(..) = part.kind {
            return Err(Error::Transform(
                "a cell is placed by its model's file alone".into(),
            ));
        }
        part.family = None;
        let ball = (part.bounds.as_ref()).and_then(|bounds| transform.ball(bounds));
        // What is cut in the world's coordinates takes only the second transform.
        let is_cut_there = part.outer.is_some() || part.bounds.is_some() && ball.is_none();
        let both =
            (self.tilt().filter(|_| !is_cut_there)).and_then(|own| own.then(&transform.affine));
        if both.is_none() {
            part.has_rounded_constants |= self.tilt().is_some();
            part.settle();
        }
        if let Some(bounds) = std::mem::replace(&mut part.bounds, ball)
            && part.bounds.is_none()
        {
            narrow(&mut part.condition, &bounds.condition().into());
        }
        let atoms = part.condition.iter().flat_map(|c| &c.atoms);
        let polynomials = Vec::from_iter(atoms.chain([&part.polynomial]));
        let (place, is_near) = (both.as_ref().unwrap_or(&transform.affine)).suited_to(&polynomials);
        part.has_rounded_constants |= transform.is_rounded || is_near;
        part.placement = Some(match place == *transform.affine {
            true => Arc::clone(&transform.affine),
            false => place.into(),
        });
        Ok(part.into())
    }

    /// Whether it is the boundary of a solid, or of a cell of a model.
    pub fn is_solid(&self) -> bool {
        !matches!(self.description().kind, Kind::Zeros)
    }

    /// Whether a condition keeps only a part of a polynomial's zeros. Its own bounds do not count.
    pub fn is_cut(&self) -> bool {
        let own = self.description();
        !self.is_solid() && (own.condition.is_some() || own.outer.is_some())
    }

    /// The id in its OpenMC model, if it is a cell of one.
    pub fn cell_id(&self) -> Option<u32> {
        self.cell().map(|cell| cell.id)
    }

    /// The id of that cell's material, unless it is a void.
    pub fn material_id(&self) -> Option<u32> {
        match self.cell()?.fill {
            Fill::Material(material) => material,
            _ => None,
        }
    }

    fn cell(&self) -> Option<&super::model::Cell> {
        match &self.description().kind {
            Kind::Cell(model, cell) => Some(&model.cells[*cell]),
            _ => None,
        }
    }

    /// One for each of a model's [solids](Model::solids).
    pub(crate) fn cells_of(model: Model, has_rounded_constants: bool) -> Vec<Self> {
        let (model, everything) = (
            Arc::new(model),
            Description::of(Kind::Solid, Trivariate::one()),
        );
        let surface = |(cell, _)| Description {
            kind: Kind::Cell(Arc::clone(&model), cell),
            has_rounded_constants,
            ..everything.clone()
        };
        model.solids().map(surface).map(Self::from).collect()
    }

    /// Whether it is all of one polynomial's zeros within its bounds, as the kernels for one surface need.
    pub(crate) fn is_plain(&self) -> bool {
        let own = self.description();
        !self.is_solid()
            && !self.is_cut()
            && (own.placement.is_none() || own.polynomial.degree() <= PLAIN_DEGREE)
    }

    /// Whether it is a plane, or a quadric that is upright and has no singular point.
    pub(crate) fn is_smooth_quadric(&self) -> bool {
        let centred = Centred::of(&self.description().polynomial);
        centred.is_some_and(|own| {
            own.polynomial
                .terms()
                .any(|(powers, _)| !powers.contains(&2))
        })
    }

    /// The whole condition in the world's coordinates, bounds apart; `None` if there is none. For a cell
    /// of a model, it is only what cuts the model. A tilt is taken as for [`Self::polynomial`].
    pub(crate) fn condition(&self) -> Option<Arc<Condition>> {
        let mut part = self.description().clone();
        part.polynomial = Trivariate::one().into();
        part.settle();
        part.condition
    }

    /// Whether its cuts keep a point that has been rounded, as is good enough for drawing it.
    pub(crate) fn kept(&self) -> impl Fn(DVec3) -> bool + use<> {
        let condition = self.condition();
        let rounded =
            |atom: &Arc<Trivariate>| RoundedPolynomial::new(atom, DVec3::ZERO, DVec3::ONE);
        let atoms = Vec::from_iter(condition.iter().flat_map(|c| &c.atoms).map(rounded));
        move |point| {
            let sign = |atom: u32| {
                let term = |(powers, c): ([u8; 3], f64)| {
                    let factors = (0..3).flat_map(|k| {
                        std::iter::repeat_n(Interval::rounded(point[k], 0.0), powers[k].into())
                    });
                    factors.fold(Interval::rounded(c, 0.0), |product, x| product * x)
                };
                let value = atoms[atom as usize]
                    .terms()
                    .map(term)
                    .fold(Interval::ZERO, |sum, term| sum + term);
                value.sign().map_or(Signs::ZERO, Signs::of)
            };
            condition
                .as_ref()
                .is_none_or(|condition| condition.logic.holds(sign))
        }
    }

    /// A box that the part keeps clear of, inside; `None` if it is shown to be empty. That of a cell is
    /// its whole model's.
    pub(crate) fn aabb(&self) -> Option<Aabb> {
        *self.0.aabb.get_or_init(|| {
            let own = self.description();
            let world = own
                .bounds
                .as_ref()
                .map_or(Aabb::ALL, |b| Aabb::around(b.rounded()));
            let mut aabb = match (&own.kind, &own.placement) {
                (Kind::Cell(model, _), _) => model.aabb()?,
                (_, None) => world,
                (_, Some(_)) => Aabb::ALL,
            };
            aabb = own
                .condition
                .as_ref()
                .map_or(Some(aabb), |c| aabb.within(c))?;
            if !self.is_solid() {
                aabb = aabb.on(&own.polynomial)?;
            }
            aabb = own
                .placement
                .as_ref()
                .map_or(aabb, |place| aabb.placed(place));
            aabb = aabb.intersection(world)?;
            Some(
                own.outer
                    .as_ref()
                    .map_or(Some(aabb), |c| aabb.within(c))?
                    .padded(),
            )
        })
    }
}

impl Description {
    /// Whether both are cells of one model, and are cut alike.
    pub(crate) fn is_cut_with(&self, other: &Self) -> bool {
        let [own_bounds, other_bounds] =
            [self, other].map(|each| each.bounds.as_ref().map(|b| Vec::from_iter(b.values())));
        matches!([&self.kind, &other.kind], [Kind::Cell(a, _), Kind::Cell(b, _)] if Arc::ptr_eq(a, b))
            && self.condition == other.condition
            && own_bounds == other_bounds
    }

    /// Multiplies the placement into the polynomials.
    fn settle(&mut self) {
        if let Some(place) = self.placement.take() {
            self.polynomial = place.placed(&self.polynomial).into();
            self.condition =
                (self.condition.take()).map(|c| c.mapped(|atom| place.placed(atom)).into());
            if let Some(outer) = self.outer.take() {
                narrow(&mut self.condition, &outer);
            }
        }
    }
}

fn narrow(slot: &mut Option<Arc<Condition>>, by: &Arc<Condition>) {
    *slot = Some(
        slot.take()
            .map_or_else(|| Arc::clone(by), |own| own.and(by).into()),
    );
}
