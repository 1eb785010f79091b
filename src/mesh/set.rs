//! What is to be meshed: a semialgebraic set, in a frame in which it is of about unit size.

use std::cmp::Ordering;

use glam::{DMat2, DVec2, DVec3};
use smallvec::SmallVec;

use super::complex::Support;
use super::geometry::Aabb;
use super::polynomial::Rounded;
use crate::Error;
use crate::algebra::{Condition, Logic, MAX_FIELD_DEGREE, Signs, Trivariate};
use crate::float::power_of_two;

/// Newton's method proposes a point only if it settles within so many steps.
const NEWTON_STEPS: usize = 8;

/// A condition is tried with every sign of up to so many polynomials whose signs are not known.
const MOST_UNKNOWN: usize = 6;

/// The world point `centre + scale * p` has the coordinates `p`. The set is within `[-2, 2]^3`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub centre: DVec3,
    /// A power of two.
    pub scale: f64,
    /// Vertices are whole multiples of this. Their midpoints, their shears and their world
    /// coordinates are then exact.
    pub grain: f64,
}

impl Frame {
    /// For a set within this box, which has a size. The centre is 0 if it can be, to keep symmetries.
    pub fn round(aabb: &Aabb) -> Self {
        let scale = above(aabb.size() / 2.0);
        let centre = (aabb.centre() / scale).round() * scale;
        let grain = 0.0;
        Self {
            centre,
            scale,
            grain,
        }
        .reaching(centre.abs().max_element().max(scale))
    }

    /// With a grain that keeps world coordinates exact though the centre is moved this far out.
    pub fn reaching(self, reach: f64) -> Self {
        let grain = self
            .grain
            .max(power_of_two(-46) * above(reach / self.scale));
        Self { grain, ..self }
    }

    /// Moved by whole grains, and within a grain of this far.
    pub fn moved(self, by: DVec3) -> Self {
        let centre = self.centre + self.scale * self.snap(by / self.scale);
        Self { centre, ..self }
    }

    pub fn snap(&self, point: DVec3) -> DVec3 {
        // Adding zero leaves no negative one.
        (point / self.grain).round() * self.grain + 0.0
    }

    pub fn to_world(self, point: DVec3) -> DVec3 {
        self.centre + self.scale * point
    }

    pub fn to_local(self, point: DVec3) -> DVec3 {
        (point - self.centre) / self.scale
    }
}

/// The least power of two that is no less.
fn above(length: f64) -> f64 {
    power_of_two(length.log2().ceil() as i32)
}

pub(super) fn too_many_constants() -> Error {
    Error::Mesh(format!(
        "the degree of a surface's constants together is over the limit of {MAX_FIELD_DEGREE}"
    ))
}

/// The part of a surface on which a condition holds, or the boundary of the solid in which one does.
pub(super) struct Set {
    pub frame: Frame,
    /// A box that holds it.
    pub aabb: Aabb,
    /// The surface's, if it is one, and then the condition's. All are square-free.
    pub polynomials: Vec<Rounded>,
    pub is_solid: bool,
    logic: Logic,
    /// For each of the condition's polynomials, whether it is zero all over the surface.
    pub is_multiple: Vec<bool>,
    /// For each that is a factor of the surface's, the rest of that. Where the rest is not zero, the factor is.
    cofactors: Vec<Option<Rounded>>,
}

impl Set {
    /// With no surface, it is a solid. All the polynomials are over one field, and the set is within
    /// the box.
    pub fn new(surface: Option<&Trivariate>, condition: Condition, aabb: &Aabb) -> Self {
        let (frame, atoms) = (
            Frame::round(aabb),
            condition.atoms.iter().map(|atom| &**atom),
        );
        let local =
            |p: &Trivariate| Rounded::new(p.substitute(frame.centre.into(), [frame.scale; 3]));
        let is_multiple = |p: &Trivariate| surface.is_some_and(|f| p.divide(f).is_some());
        Self {
            frame,
            aabb: Aabb::of([aabb.min, aabb.max].map(|corner| frame.to_local(corner))),
            polynomials: surface
                .into_iter()
                .chain(atoms.clone())
                .map(local)
                .collect(),
            is_solid: surface.is_none(),
            cofactors: atoms
                .clone()
                .map(|p| Some(local(&surface?.divide(p)?)))
                .collect(),
            is_multiple: atoms.map(is_multiple).collect(),
            logic: condition.logic,
        }
    }

    /// The polynomials along whose zeros it lies. They come first.
    pub fn sheeted(&self) -> &[Rounded] {
        &self.polynomials[..if self.is_solid {
            self.polynomials.len()
        } else {
            1
        }]
    }

    /// The place of the first of the condition's polynomials.
    pub fn first_atom(&self) -> usize {
        usize::from(!self.is_solid)
    }

    /// Whether the condition holds with these signs of its polynomials, whatever the unknown ones are. A
    /// solid is the closure of its interior, so for that no unknown sign is zero.
    pub fn holds(&self, signs: impl IntoIterator<Item = Option<Ordering>>) -> Option<bool> {
        let mut signs = SmallVec::<[_; 8]>::from_iter(signs);
        let is_few = signs.iter().filter(|sign| sign.is_none()).count() <= MOST_UNKNOWN;
        is_few.then(|| self.holds_in_each_case(&mut signs))?
    }

    /// Whether it may hold where some of up to two unknown signs are zero, and on no side of there.
    pub fn may_be_thin(&self, signs: &[Option<Ordering>]) -> bool {
        use Ordering::{Equal, Greater, Less};
        let cases = [Less, Equal, Greater].map(|a| [Less, Equal, Greater].map(|b| [a, b]));
        let holds = |case: &&[Ordering; 2]| {
            let mut own = case.iter().copied();
            self.holds(signs.iter().map(|sign| sign.or_else(|| own.next()))) == Some(true)
        };
        let held = SmallVec::<[_; 9]>::from_iter(cases.as_flattened().iter().filter(holds));
        let borders = |on: &[Ordering; 2], side: &[Ordering; 2]| {
            (0..2).all(|k| side[k] != Equal && (on[k] == Equal || on[k] == side[k]))
        };
        held.iter()
            .any(|on| !held.iter().any(|side| borders(on, side)))
    }

    fn holds_in_each_case(&self, signs: &mut [Option<Ordering>]) -> Option<bool> {
        let Some(unknown) = signs.iter().position(Option::is_none) else {
            return Some(
                self.logic
                    .holds(|atom| signs[atom as usize].map_or(Signs::ANY, Signs::of)),
            );
        };
        let cases =
            &[Ordering::Less, Ordering::Greater, Ordering::Equal][..3 - usize::from(self.is_solid)];
        let mut verdicts = cases.iter().map(|&case| {
            signs[unknown] = Some(case);
            self.holds_in_each_case(signs)
        });
        let verdict = verdicts
            .next()?
            .filter(|&first| verdicts.all(|other| other == Some(first)));
        signs[unknown] = None;
        verdict
    }

    /// Whether it holds everywhere within `radius` of a triangle, or nowhere, if that can be shown.
    /// For a surface, only the points on that count.
    pub fn holds_near(&self, triangle: [DVec3; 3], radius: f64) -> Option<bool> {
        let is_clear = |rest: &Rounded| rest.sign_near(&triangle, radius).is_some();
        let sign = |(atom, p): (usize, &Rounded)| match self.is_multiple[atom] {
            true => Some(Ordering::Equal),
            false => {
                let own = p.expand_round(&triangle, radius);
                // A cut that grazes the surface changes far less on it than off it.
                let on_surface =
                    || own.modulo(&self.polynomials[0].expand_round(&triangle, radius));
                let is_zero = || self.cofactors[atom].as_ref().is_some_and(is_clear);
                (own.sign_near(&triangle, radius))
                    .or_else(|| is_zero().then_some(Ordering::Equal))
                    .or_else(|| {
                        (!self.is_solid)
                            .then(on_surface)?
                            .sign_near(&triangle, radius)
                    })
            }
        };
        self.holds(
            self.polynomials[self.first_atom()..]
                .iter()
                .enumerate()
                .map(sign),
        )
    }

    /// Whether all within `radius` of a triangle is in front of the surface or outside the solid, or
    /// all is behind or inside, if that can be shown.
    pub fn is_in_front(&self, triangle: [DVec3; 3], radius: f64) -> Option<bool> {
        match self.is_solid {
            true => self
                .holds_near(triangle, radius)
                .map(|is_inside| !is_inside),
            false => (self.polynomials[0].sign_near(&triangle, radius)).map(Ordering::is_gt),
        }
    }

    /// The same for two triangles that are close together.
    pub fn sides_of(&self, pair @ [one, other]: [[DVec3; 3]; 2], radius: f64) -> [Option<bool>; 2] {
        if self.is_solid {
            return [
                self.is_in_front(one, radius),
                self.is_in_front(other, radius),
            ];
        }
        let expansion = self.polynomials[0].expand_round(pair.as_flattened(), radius);
        let side =
            |triangle: [DVec3; 3]| expansion.sign_near(&triangle, radius).map(Ordering::is_gt);
        [side(one), side(other)]
    }

    /// True only if no point of the set is within `radius` of a triangle.
    pub fn is_clear_of(&self, triangle: [DVec3; 3], radius: f64) -> bool {
        self.is_in_front(triangle, radius).is_some()
            || !self.is_solid && self.holds_near(triangle, radius) == Some(false)
    }

    /// The unit normal on the front of a sheet; zero anywhere else, and where there is none.
    pub fn normal(&self, support: Support, point: DVec3) -> DVec3 {
        let Support::Sheet {
            polynomial,
            is_reversed,
        } = support
        else {
            return DVec3::ZERO;
        };
        let (_, gradient) = self.polynomials[usize::from(polynomial)].jet(point);
        (if is_reversed { -gradient } else { gradient }).normalize_or_zero()
    }

    /// Whether a point on a sheet's polynomial seems to be in the set.
    fn keeps(&self, polynomial: u16, point: DVec3) -> bool {
        let atoms = (0..)
            .zip(&self.polynomials)
            .skip(self.first_atom())
            .zip(&self.is_multiple);
        let sign = |((index, p), &is_multiple): ((u16, &Rounded), _)| match is_multiple {
            true => Some(Ordering::Equal),
            false => (index != polynomial).then(|| p.value(point).total_cmp(&0.0)),
        };
        self.holds(atoms.map(sign)) == (!self.is_solid).then_some(true)
    }

    /// A vertex on a sheet or a crease, if Newton's method finds one from this point.
    pub fn project(&self, support: Support, mut point: DVec3) -> Option<DVec3> {
        for _ in 0..NEWTON_STEPS {
            let jet = |polynomial: u16| self.polynomials[usize::from(polynomial)].jet(point);
            let step = match support {
                Support::Sheet { polynomial, .. } => {
                    let (value, gradient) = jet(polynomial);
                    value / gradient.length_squared() * gradient
                }
                Support::Crease(pair) => {
                    let [(f, u), (g, v)] = pair.map(jet);
                    let gram = DMat2::from_cols_array(&[u.dot(u), u.dot(v), u.dot(v), v.dot(v)]);
                    let weights = gram.try_inverse()? * DVec2::new(f, g);
                    weights.x * u + weights.y * v
                }
                Support::Other => return None,
            };
            point -= step;
            // The next step would be about the square of this one.
            if step.length_squared() <= self.frame.grain {
                let is_off = matches!(support, Support::Sheet { polynomial, .. } if !self.keeps(polynomial, point));
                return (!is_off).then(|| self.frame.snap(point));
            }
        }
        None
    }
}
