//! The region that a surface is cut to.

use std::fmt::Display;
use std::sync::Arc;

use glam::DVec3;

use crate::algebra::{Condition, Constant, Logic, Signs, Trivariate, decimal};
use crate::float::Arithmetic;
use crate::{Error, formula};

/// A closed region; the surface outside it does not count.
///
/// As in a formula, a number means what it spells: each `f64` stands for the shortest decimal that
/// rounds to it. So the ball of radius `0.3` holds the whole sphere `x^2 + y^2 + z^2 = 0.09`. A
/// number that no `f64` spells needs [`ExactBounds`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Bounds {
    /// The points no further than `radius` from `center`.
    Ball {
        /// The ball's centre.
        center: [f64; 3],
        /// The ball's radius, above 0.
        radius: f64,
    },
    /// The points between `min` and `max` on every axis.
    Box {
        /// The corner with the least coordinates.
        min: [f64; 3],
        /// The corner with the greatest coordinates.
        max: [f64; 3],
    },
}

impl Bounds {
    /// The ball of this radius about the origin.
    pub fn ball(radius: f64) -> Self {
        Self::Ball {
            center: [0.0; 3],
            radius,
        }
    }

    /// The distance from `point` to the nearest point within the bounds, rounded.
    pub(crate) fn distance(&self, point: DVec3) -> f64 {
        match *self {
            Self::Ball { center, radius } => (point.distance(center.into()) - radius).max(0.0),
            Self::Box { min, max } => point.distance(point.clamp(min.into(), max.into())),
        }
    }

    /// Bounds on the true distance, which also cover the rounding of the region's own numbers. Both
    /// are 0 for a point that is surely inside.
    pub(crate) fn distance_bounds(&self, point: DVec3) -> [f64; 2] {
        // The distance, or minus the depth; and the magnitude of all that goes into it.
        let (signed, magnitude) = match *self {
            Self::Ball { center, radius } => (
                point.distance(center.into()) - radius,
                DVec3::from(center).abs().element_sum() + radius,
            ),
            Self::Box { min, max } => {
                let (min, max) = (DVec3::from(min), DVec3::from(max));
                let beyond = (min - point).max(point - max);
                (
                    beyond.max(DVec3::ZERO).length() + beyond.max_element().min(0.0),
                    min.abs().max(max.abs()).element_sum(),
                )
            }
        };
        // A length loses the coordinates whose squares underflow.
        let error = (magnitude + point.abs().element_sum()) * Arithmetic::DOUBLE.gamma(8)
            + 2.0 * f64::MIN_POSITIVE.sqrt();
        match (signed + error).is_finite() {
            true => [signed - error, signed + error].map(|distance| distance.max(0.0)),
            false => [0.0, f64::INFINITY],
        }
    }

    /// The numbers: the centre and then the radius, or one corner and then the other.
    fn numbers(&self) -> Vec<f64> {
        match *self {
            Self::Ball { center, radius } => [&center[..], &[radius]].concat(),
            Self::Box { min, max } => [min, max].concat(),
        }
    }

    fn check(&self) -> Result<(), Error> {
        let finite = |point: &[f64; 3]| point.iter().all(|x| x.is_finite());
        let fault = match self {
            Self::Ball { center, .. } if !finite(center) => "the center is not finite".into(),
            Self::Ball { radius, .. } if !(radius.is_finite() && *radius > 0.0) => {
                format!("the radius must be a finite number above 0, not {radius}")
            }
            Self::Ball { .. } => return Ok(()),
            Self::Box { min, max } if !(finite(min) && finite(max)) => {
                "a corner is not finite".into()
            }
            Self::Box { min, max } => match (0..3).find(|&axis| min[axis] > max[axis]) {
                Some(axis) => out_of_order(axis, min[axis], max[axis]),
                None => return Ok(()),
            },
        };
        Err(Error::Bounds(fault))
    }
}

/// [`Bounds`] whose numbers are text, and mean just what they spell: `1/3`, `sqrt(2)`, or a decimal of any
/// length.
///
/// ```
/// use quadray::{Backend, Engine, ExactBounds, Ray, Surface};
///
/// let ball = ExactBounds::ball(["0"; 3], "1/3")?;
/// let sphere = Surface::new("x^2 + y^2 + z^2 = 1/9")?.within_exactly(ball);
/// let ray = Ray::new([0.0; 3], [1.0, 2.0, 3.0]);
/// assert!(!Engine::new(Backend::Cpu)?.first_hit(&sphere, ray)?.is_miss());
/// # Ok::<(), quadray::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ExactBounds {
    rounded: Bounds,
    /// In the order of [`Bounds::numbers`], each with its spelling.
    numbers: Arc<[(Constant, String)]>,
}

impl ExactBounds {
    /// The points no further than `radius` from `center`.
    ///
    /// # Errors
    /// If a number is not an algebraic constant within the range of `f64`, or the radius is not
    /// above 0.
    pub fn ball(center: [&str; 3], radius: &str) -> Result<Self, Error> {
        let [x, y, z] = center;
        Self::read([x, y, z, radius], |[center @ .., radius]| Bounds::Ball {
            center,
            radius,
        })
    }

    /// The points between `min` and `max` on every axis.
    ///
    /// # Errors
    /// If a number is not an algebraic constant within the range of `f64`, or the box is empty.
    pub fn cuboid(min: [&str; 3], max: [&str; 3]) -> Result<Self, Error> {
        let ([a, b, c], [x, y, z]) = (min, max);
        let bounds = Self::read([a, b, c, x, y, z], |[a, b, c, x, y, z]| Bounds::Box {
            min: [a, b, c],
            max: [x, y, z],
        })?;
        let values = Vec::from_iter(bounds.values());
        match (0..3).find(|&axis| (values[axis] - values[axis + 3]).sign().is_gt()) {
            Some(axis) => Err(Error::Bounds(out_of_order(axis, min[axis], max[axis]))),
            None => Ok(bounds),
        }
    }

    fn read<const N: usize>(
        texts: [&str; N],
        shape: impl FnOnce([f64; N]) -> Bounds,
    ) -> Result<Self, Error> {
        let values = formula::read_constants(&texts).map_err(|e| Error::Bounds(e.to_string()))?;
        let number = |((value, is_rounded), text): (_, &str)| match is_rounded {
            false => Ok((value, text.trim().to_owned())),
            true => Err(Error::Bounds(format!(
                "`{text}` would be rounded, and might cut off what it is meant to hold; give a \
                 decimal or a fraction"
            ))),
        };
        let numbers = values.into_iter().zip(texts).map(number);
        let numbers: Arc<[(Constant, _)]> = numbers.collect::<Result<_, _>>()?;
        let rounded = shape(std::array::from_fn(|at| numbers[at].0.nearest()));
        rounded.check().and(Ok(Self { rounded, numbers }))
    }

    /// The bounds with each number rounded to the nearest `f64`.
    pub fn rounded(&self) -> Bounds {
        self.rounded
    }

    /// The centre and then the radius, or one corner and then the other.
    pub(crate) fn values(&self) -> impl Iterator<Item = &Constant> + Clone {
        self.numbers.iter().map(|(value, _)| value)
    }

    /// Polynomials that are at most 0 within the bounds: the ball's, or one for each number of the box.
    pub(crate) fn faces(&self) -> Vec<Trivariate> {
        let numbers = Vec::from_iter(self.values());
        let power = |axis: usize, power| [0, 1, 2].map(|k| if k == axis { power } else { 0 });
        if let [center @ .., radius] = &numbers[..4]
            && numbers.len() == 4
        {
            let squares = center
                .iter()
                .fold(-&(*radius * radius), |sum, &x| &sum + &(x * x));
            let terms = center.iter().enumerate().flat_map(|(axis, &x)| {
                [
                    (power(axis, 2), Constant::whole(1)),
                    (power(axis, 1), -&(x + x)),
                ]
            });
            return vec![Trivariate::from_constants(terms.chain([([0; 3], squares)]))];
        }
        let face = |(at, &level): (usize, &&Constant)| {
            let terms = [(power(at % 3, 1), Constant::whole(1)), ([0; 3], -level)];
            let above = Trivariate::from_constants(terms);
            if at < 3 { above.negated() } else { above }
        };
        numbers.iter().enumerate().map(face).collect()
    }

    /// That a point is within them.
    pub(crate) fn condition(&self) -> Condition {
        let atoms = Vec::from_iter(self.faces().into_iter().map(Arc::new));
        let tests = (0..atoms.len() as u32).map(|atom| Logic::test(atom, !Signs::POSITIVE));
        let logic = Logic::all(tests);
        Condition { atoms, logic }
    }

    /// The same numbers, as they were given.
    pub(crate) fn spellings(&self) -> impl Iterator<Item = &str> {
        self.numbers.iter().map(|(_, spelling)| &**spelling)
    }
}

impl TryFrom<Bounds> for ExactBounds {
    type Error = Error;

    fn try_from(rounded: Bounds) -> Result<Self, Error> {
        rounded.check()?;
        let numbers = rounded.numbers().into_iter();
        let numbers = numbers
            .map(|x| (decimal(x).into(), format!("{x:?}")))
            .collect();
        Ok(Self { rounded, numbers })
    }
}

fn out_of_order(axis: usize, min: impl Display, max: impl Display) -> String {
    let axis = ["x", "y", "z"][axis];
    format!("in {axis}, min ({min}) is greater than max ({max})")
}
