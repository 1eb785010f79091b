//! Where a part is put.

use std::sync::Arc;

use crate::algebra::{Affine, Constant, Linear, Rotation, affine};
use crate::{Bounds, Error, ExactBounds, formula};

/// A scaling, then rotations about x, y and z in turn, then a translation.
///
/// Each number is text, and means just what it spells. So does each angle: a turn of 17 degrees has just that
/// cosine. Whole degrees are exact on any part, and 24 decimal places up to degree 4. Past the limits in
/// `docs/solids.md`, the rotation is a rational one within `2^-53` radians, and
/// [`Surface::has_rounded_constants`](crate::Surface::has_rounded_constants) says so.
///
/// ```
/// use quadray::{Surface, Transform};
///
/// let tilt = Transform::new(["1"; 3], ["17", "0", "0.01"], ["0", "0", "2"])?;
/// let mirror = Surface::new("4z = x^2 + y^2")?.cut("x^2 + y^2 <= 1")?.transformed(&tilt)?;
/// assert!(!mirror.has_rounded_constants());
/// # Ok::<(), quadray::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Transform {
    pub(super) affine: Arc<Affine>,
    pub(super) is_rounded: bool,
    /// The scale, the angles and the translation, as they were given.
    pub(crate) spellings: Arc<[[String; 3]; 3]>,
}

impl Transform {
    /// The angles are in degrees, anticlockwise as seen from the positive end of each axis.
    ///
    /// # Errors
    /// If a number is not a constant, or a scale is zero.
    pub fn new(scale: [&str; 3], rotate: [&str; 3], translate: [&str; 3]) -> Result<Self, Error> {
        let refuse = |error: formula::FormulaError| Error::Transform(error.to_string());
        let degrees = formula::read_constants(&rotate).map_err(refuse)?;
        let numbers = formula::read_constants(&[scale, translate].concat()).map_err(refuse)?;
        let number = |at: usize| &numbers[at].0;
        if let Some(axis) = (0..3).find(|&axis| number(axis).is_zero()) {
            let axis = ["x", "y", "z"][axis];
            return Err(Error::Transform(format!("the scale in {axis} is zero")));
        }
        let (rotation, is_near) = Rotation::against([0, 1, 2].map(|k| &degrees[k].0), [2, 1, 0]);
        let mut shrinkage = affine::identity();
        (0..3).for_each(|axis| shrinkage[axis][axis] = number(axis).reciprocal());
        let linear = Linear {
            rotation,
            ..shrinkage.into()
        };
        let mut affine = Affine::new(linear, [3, 4, 5].map(|at| number(at).clone()));
        if is_near {
            affine = affine.with_rational_rotation();
        }
        Ok(Self {
            affine: affine.into(),
            is_rounded: is_near || numbers.iter().chain(&degrees).any(|number| number.1),
            spellings: [scale, rotate, translate]
                .map(|texts| texts.map(|text| text.trim().to_owned()))
                .into(),
        })
    }

    /// What a ball about the origin becomes, if that is a ball whose numbers are exact.
    pub(super) fn ball(&self, bounds: &ExactBounds) -> Option<ExactBounds> {
        let ([scale, _, center], radius) = (&*self.spellings, bounds.spellings().nth(3)?);
        let is_centred = bounds.values().take(3).all(Constant::is_zero);
        let is_uniform = scale.iter().all(|each| *each == scale[0]);
        (matches!(bounds.rounded(), Bounds::Ball { .. }) && is_centred && is_uniform)
            .then_some(())?;
        let radius = format!("abs({}) * ({radius})", scale[0]);
        ExactBounds::ball(center.each_ref().map(String::as_str), &radius).ok()
    }
}
