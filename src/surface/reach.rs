//! Bounds for a picture of a surface that has none.
//!
//! A compact surface keeps all of itself, and any other is cut to a ball round its features. Three
//! tests of compactness are tried, the cheapest first: a [cage](hull::cage), subdivision of a vast
//! cube, and exact [sections](Section) far out.

use dashu_base::BitTest;
use glam::DVec3;

use super::hull::{self, Cuboid};
use super::rounded::RoundedPolynomial;
use super::section::Section;
use super::{Aabb, Bounds, Description, Kind, Surface, critical, features};
use crate::Error;
use crate::algebra::Trivariate;
use crate::float::power_of_two;

/// The least radius of a cut, in radii of the region of the surface's features.
const CLOSE_CUT: f64 = 2.5;

/// The radius, in the same unit, of a ball that few compact surfaces come near to filling.
const WIDE_CUT: f64 = 16.0;

/// A cut is this many times as far as anything that it is to hold.
const MARGIN: f64 = 1.25;

/// What is further than the coefficients' ratios suggest by this many bits counts as infinitely far.
const SPARE_BITS: usize = 24;
const MOST_BITS: usize = 120;

/// A surface has ended once this many planes in a row miss it, each twice as far as the last.
const CLEAR_PLANES: i32 = 4;

/// How much of a surface some bounds hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    /// All of it.
    Whole,
    /// All that was found of it, and it ends within them.
    Closed,
    /// A part.
    Cut,
}

impl Surface {
    /// The surface with its own bounds, or else with bounds that show it well. One that is not plain, or
    /// `is_one_of_many`, needs none if its [box](Self::aabb) is finite.
    pub(crate) fn confined(&self, is_one_of_many: bool) -> Result<(Self, Reach), Error> {
        let is_boxed = || self.aabb().is_none_or(Aabb::is_finite);
        if self.bounds().is_some() || (is_one_of_many || !self.is_plain()) && is_boxed() {
            return Ok((self.clone(), Reach::Whole));
        } else if !self.is_plain() {
            let (bounds, reach) = self.bounds_of_a_part()?;
            return Ok((self.within(bounds)?, reach));
        }
        if let Some(corners) = self.extent(false) {
            return Ok((self.within(padded(corners))?, Reach::Whole));
        }
        let (bounds, reach) = Survey::of(self).bounds()?;
        Ok((self.within(bounds)?, reach))
    }

    /// For one that is not plain, and whose box is endless.
    fn bounds_of_a_part(&self) -> Result<(Bounds, Reach), Error> {
        let (own, aabb) = (self.description(), self.aabb().unwrap_or(Aabb::ALL));
        let of_features = |polynomial: &Trivariate| {
            let (center, radius) = features::estimate(polynomial);
            let (center, radius) = (center.into(), CLOSE_CUT * radius);
            Aabb::around(Bounds::Ball { center, radius })
        };
        let mut features = match &own.kind {
            Kind::Cell(model, _) => return Ok((filled_in(aabb, model.landmarks()), Reach::Cut)),
            Kind::Solid => {
                let atoms = own.condition.iter().flat_map(|condition| &condition.atoms);
                let boxes = atoms.map(|atom| of_features(atom)).reduce(Aabb::union);
                boxes.unwrap_or(Aabb::around(Bounds::ball(1.0)))
            }
            Kind::Zeros => {
                let whole = Self::from(Description::of(Kind::Zeros, (*own.polynomial).clone()));
                let (whole, reach) = whole.confined(false)?;
                let bounds = whole.bounds().expect("a plain surface gets bounds");
                if own.placement.is_none()
                    && (reach != Reach::Cut || !aabb.size().is_finite_mask().any())
                {
                    return Ok((bounds, reach));
                }
                Aabb::around(bounds)
            }
        };
        features = own
            .placement
            .as_ref()
            .map_or(features, |place| features.placed(place));
        let finite = aabb.size().is_finite_mask();
        let [min, max] = [(aabb.min, features.min), (aabb.max, features.max)]
            .map(|(own, other)| DVec3::select(finite, own, other));
        let half = (max - min) / 2.0;
        let held = DVec3::select(finite, half, DVec3::ZERO).length();
        let (center, radius) = (
            min.midpoint(max).into(),
            half.max_element().max(MARGIN * held),
        );
        Ok((Bounds::Ball { center, radius }, Reach::Cut))
    }

    /// The ball that a scene file of version 1 cuts the surface to, if it does.
    pub(crate) fn first_version_cut(&self) -> Result<Option<Bounds>, Error> {
        let survey = Survey::of(self);
        if !self.is_plain()
            || self.bounds().is_some()
            || self.enclosure().is_some()
            || survey.well_inside()?.is_some()
        {
            return Ok(None);
        }
        let is_close = survey.enclosure(CLOSE_CUT)?.is_some();
        Ok(Some(survey.ball(if is_close {
            CLOSE_CUT
        } else {
            WIDE_CUT
        })))
    }

    /// The surface's enclosure; or, if that has shrunk to a point, a box the size of its features.
    /// For one of many, a box that is quick to find will do.
    pub(crate) fn extent(&self, is_one_of_many: bool) -> Option<[DVec3; 2]> {
        if is_one_of_many {
            return self.quick_enclosure();
        }
        Some(sizeable(self.enclosure()?, self.core().1))
    }
}

/// A surface with no bounds, and the region of its features, whose radius is the unit of lengths.
struct Survey<'a> {
    surface: &'a Surface,
    center: DVec3,
    unit: f64,
}

impl<'a> Survey<'a> {
    fn of(surface: &'a Surface) -> Self {
        let (center, unit) = surface.core();
        Self {
            surface,
            center,
            unit,
        }
    }

    fn bounds(&self) -> Result<(Bounds, Reach), Error> {
        let polynomial = self.surface.polynomial();
        let far = power_of_two((range_in_bits(polynomial) + SPARE_BITS).min(MOST_BITS) as i32);
        let vast = Cuboid {
            center: self.center,
            half: DVec3::splat(self.length(far)),
        };
        if !(vast.is_finite() && self.length(1.0).is_normal()) {
            return Ok((self.ball(CLOSE_CUT), Reach::Cut));
        }
        let centred = polynomial.substitute(self.center.into(), [self.length(1.0); 3]);
        if Section::has_evident_curves(&centred, far) {
            return self.cut(0.0, far);
        }

        let cage = features::proportions(polynomial, self.center)
            .and_then(|radii| hull::cage(polynomial, self.center, radii));
        let Some(hull) = hull::tighten(polynomial, None, cage.unwrap_or(vast)) else {
            return Ok((self.ball(CLOSE_CUT), Reach::Whole));
        };
        // Subdivision that has stalled leaves a box of about the size that it began with.
        let spare = power_of_two(SPARE_BITS as i32 * 2 / 3);
        if cage.is_some() || hull.half.max_element() * spare < vast.half.x {
            let corners = [hull.center - hull.half, hull.center + hull.half];
            return Ok((padded(sizeable(corners, self.unit)), Reach::Whole));
        }

        let mut sections = (0..3).map(|axis| Section::of(&centred, axis, far));
        let most = sections.try_fold(Section::Empty, |most, each| Some(most.max(each?)));
        let ends = || DVec3::from([0, 1, 2].map(|axis| end_of_area(&centred, axis, far)));
        match most {
            Some(Section::Curves) => self.cut(0.0, far),
            Some(Section::Points) => self.cut(ends().length() * self.length(1.0) / self.unit, far),
            Some(Section::Empty) => {
                let half = ends() * self.length(1.0);
                Ok((
                    padded([self.center - half, self.center + half]),
                    Reach::Closed,
                ))
            }
            None => match self.well_inside()? {
                Some(corners) => Ok((padded(corners), Reach::Closed)),
                None => self.cut(0.0, far),
            },
        }
    }

    /// A ball of this radius at least, which holds the features and some of the surface.
    fn cut(&self, least: f64, far: f64) -> Result<(Bounds, Reach), Error> {
        let size = DVec3::splat(self.unit);
        let local = RoundedPolynomial::new(self.surface.polynomial(), self.center, size);
        // In whole eighths, so that the last bits of a search do not show.
        let features = (8.0 * MARGIN * critical::outermost(&local)).ceil() / 8.0;
        let mut radius = CLOSE_CUT.max(least).max(features);
        while radius < far && self.is_empty_within(radius / MARGIN)? {
            radius *= 2.0;
        }
        Ok((self.ball(radius), Reach::Cut))
    }

    /// The surface's box, if that keeps well inside a wide ball.
    fn well_inside(&self) -> Result<Option<[DVec3; 2]>, Error> {
        let is_inside = |corner: &DVec3| corner.distance(self.center) < WIDE_CUT * self.unit / 2.0;
        Ok((self.enclosure(WIDE_CUT)?).filter(|corners| corners.iter().all(is_inside)))
    }

    fn enclosure(&self, radius: f64) -> Result<Option<[DVec3; 2]>, Error> {
        Ok(self.surface.within(self.ball(radius))?.enclosure())
    }

    fn is_empty_within(&self, radius: f64) -> Result<bool, Error> {
        let part = self.surface.within(self.ball(radius))?;
        Ok(part.prepared().is_some() && part.enclosure().is_none())
    }

    fn ball(&self, radius: f64) -> Bounds {
        Bounds::Ball {
            center: self.center.into(),
            radius: radius * self.unit,
        }
    }

    /// So many units, with the unit rounded to a power of two, which keeps exact numbers short.
    fn length(&self, units: f64) -> f64 {
        units * self.unit.log2().round().exp2()
    }
}

/// How much longer the largest coefficient is than the smallest.
fn range_in_bits(polynomial: &Trivariate) -> usize {
    let terms = polynomial.clone().into_integer_terms();
    let bits = terms.iter().map(|(_, c)| c.bit_len());
    bits.clone().max().unwrap_or(0) - bits.min().unwrap_or(0)
}

/// A distance along this axis, from 1 up, past which no plane is found to cut the surface in a curve.
fn end_of_area(polynomial: &Trivariate, axis: usize, far: f64) -> f64 {
    let (mut end, mut distance) = (1.0, 1.0);
    while distance < far.min(end * power_of_two(CLEAR_PLANES)) {
        if Section::of(polynomial, axis, distance) == Some(Section::Curves) {
            end = 2.0 * distance;
        }
        distance *= 2.0;
    }
    end
}

/// The box; or, if it has shrunk to a point, one of this half width.
fn sizeable([min, max]: [DVec3; 2], half: f64) -> [DVec3; 2] {
    let middle = min.midpoint(max);
    let grain = (1e-14 * middle.abs().max_element()).max(1e-20 * half);
    match (max - min).max_element() < grain {
        true => [middle - half, middle + half],
        false => [min, max],
    }
}

/// A model's box, ended where it is endless: past the landmarks, and about as long as it is wide.
fn filled_in(aabb: Aabb, landmarks: Aabb) -> Bounds {
    let marks = landmarks.marked(aabb.min).marked(aabb.max);
    let width = Some(marks.size().max_element()).filter(|&width| width > 0.0);
    let middle = marks
        .min
        .midpoint(marks.max)
        .map(|x| if x.is_finite() { x } else { 0.0 });
    let half = (marks.size() * MARGIN).max(DVec3::splat(width.unwrap_or(2.0))) / 2.0;
    let [min, max] = [(aabb.min, middle - half), (aabb.max, middle + half)]
        .map(|(own, other)| DVec3::select(own.is_finite_mask(), own, other).into());
    Bounds::Box { min, max }
}

/// The box with room to spare, which keeps roots off the bounds, where they are slow to decide.
fn padded([min, max]: [DVec3; 2]) -> Bounds {
    let room = (max - min).max_element() / 64.0 + min.abs().max(max.abs()).max_element() * 1e-12;
    Bounds::Box {
        min: (min - room).into(),
        max: (max + room).into(),
    }
}
