//! Where a part is put.

use std::sync::Arc;

use crate::algebra::affine::{self, Matrix};
use crate::algebra::{Affine, Constant};
use crate::{Bounds, Error, ExactBounds, formula};

/// A scaling, then rotations about x, y and z in turn, then a translation.
///
/// Each number is text, and means just what it spells. So does each angle: a turn of 30 degrees has the
/// cosine `sqrt(3)/2`. Cosines and sines that together pass the limit for a formula's constants are
/// rounded, and [`Surface::has_rounded_constants`](crate::Surface::has_rounded_constants) says so.
///
/// ```
/// use quadray::{Surface, Transform};
///
/// let tilt = Transform::new(["1"; 3], ["30", "0", "0"], ["0", "0", "2"])?;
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
        let waves = cosines_and_sines(rotate).map_err(refuse)?;
        let texts = (scale.into_iter().chain(translate)).chain(waves.iter().map(String::as_str));
        let numbers = formula::read_constants(&Vec::from_iter(texts)).map_err(refuse)?;
        let number = |at: usize| &numbers[at].0;
        if let Some(axis) = (0..3).find(|&axis| number(axis).is_zero()) {
            let axis = ["x", "y", "z"][axis];
            return Err(Error::Transform(format!("the scale in {axis} is zero")));
        }
        let turn = affine::rotation([6, 8, 10].map(|at| [number(at), number(at + 1)]));
        let matrix: Matrix = std::array::from_fn(|i| {
            let shrinkage: Constant = number(i).reciprocal();
            std::array::from_fn(|j| &turn[j][i] * &shrinkage)
        });
        Ok(Self {
            affine: Affine::new(matrix, [3, 4, 5].map(|at| number(at).clone())).into(),
            is_rounded: numbers.iter().any(|&(_, is_rounded)| is_rounded),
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

/// Formulas for the cosine and the sine of each of these angles in degrees.
pub(crate) fn cosines_and_sines(angles: [&str; 3]) -> Result<Vec<String>, formula::FormulaError> {
    let values = formula::read_constants(&angles)?;
    let pair = |(angle, (value, _)): (&str, (Constant, bool))| match value.is_zero() {
        true => ["1".into(), "0".into()],
        false => ["cos", "sin"].map(|function| format!("{function}(({angle})*pi/180)")),
    };
    Ok(angles.into_iter().zip(values).flat_map(pair).collect())
}
