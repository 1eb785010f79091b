//! A scene's curves: each is where two surfaces meet, and is drawn as a tube.

use std::sync::{Arc, OnceLock};

use glam::DVec3;
use serde::Deserialize;

use super::parameters::{Equation, Overrides, Parameters};
use super::part::{BoundsEntry, MaterialEntry};
use super::{Color, MAX_LENGTH, Material, Scene, Shading, Sides};
use crate::algebra::{Atoms, Signs};
use crate::surface::Reach;
use crate::{Error, ExactBounds, Surface, formula};

/// It is far from the colours that surfaces have by default, and shows on black and on white.
const COLOR: Color = Color::hex(0xc8283c);

#[derive(Deserialize)]
#[serde(rename = "Curve", deny_unknown_fields)]
pub(super) struct CurveEntry {
    equations: Vec<String>,
    #[serde(rename = "where")]
    condition: Option<String>,
    #[serde(default)]
    parameters: Parameters,
    bounds: Option<BoundsEntry>,
    width: Option<f64>,
    #[serde(default)]
    material: MaterialEntry,
}

#[derive(Clone, Debug)]
pub(crate) struct Curve {
    /// Each has the curve's condition, parameters and bounds.
    pub(super) equations: [Equation; 2],
    /// The tube's diameter. With none, it is as many pixels wide as a thin part.
    pub width: Option<f64>,
    pub material: Material,
    /// The surface of lesser degree, cut to the other's zeros.
    surface: Surface,
    /// Its chords, once a picture has needed them. Clones share them.
    pub chords: Arc<OnceLock<Vec<[DVec3; 2]>>>,
}

impl CurveEntry {
    pub fn read(&self, shading: Shading, overrides: &mut Overrides) -> Result<Curve, String> {
        let [first, second] = &self.equations[..] else {
            return Err(format!(
                "give two `equations`, not {}",
                self.equations.len()
            ));
        };
        if let Some(width) = self
            .width
            .filter(|&width| !(0.0 < width && width < MAX_LENGTH))
        {
            return Err(format!(
                "`width` must be above 0 and under {MAX_LENGTH:e}, not {width}"
            ));
        }
        let material = self.material.over(Material {
            color: COLOR,
            ..Sides::from_palette(0).front
        });
        material
            .check(shading)
            .map_err(|cause| format!("material: {cause}"))?;
        let bounds = self.bounds.as_ref().map(BoundsEntry::read).transpose();
        let bounds = bounds.map_err(|error| error.to_string())?;
        let mut equations = [first, second].map(|text| Equation {
            condition: self.condition.clone(),
            bounds: bounds.clone(),
            ..Equation::new(text, self.parameters.clone())
        });
        Ok(Curve {
            surface: intersection(&mut equations, overrides).map_err(|error| error.to_string())?,
            equations,
            width: self.width,
            material,
            chords: Arc::default(),
        })
    }
}

impl Curve {
    pub(super) fn surface_mut(&mut self) -> &mut Surface {
        self.chords = Arc::default();
        &mut self.surface
    }

    pub(super) fn read_again(&mut self, overrides: &mut Overrides) -> Result<(), Error> {
        *self.surface_mut() = intersection(&mut self.equations, overrides)?;
        Ok(())
    }

    pub(super) fn confine(&mut self, bounds: &ExactBounds) {
        for equation in &mut self.equations {
            equation.bounds = Some(bounds.clone());
        }
        *self.surface_mut() = self.surface.within_exactly(bounds.clone());
    }
}

impl Scene {
    /// A curve within its own bounds. One that has neither those nor an evident end gets those of the first
    /// surface that has any, or else is cut as a surface would be.
    pub(crate) fn confined_curve(&self, curve: &Curve) -> Result<Surface, Error> {
        let (own, reach) = curve.surface.confined(false)?;
        let bounded = self.surfaces.iter().zip(self.confined()?);
        let mut lenders =
            bounded.filter(|(given, (_, reach))| given.bounds().is_some() || *reach == Reach::Cut);
        let lent = lenders
            .find_map(|(_, (confined, _))| confined.exact_bounds().filter(|_| reach == Reach::Cut));
        Ok(lent.map_or(own, |bounds| curve.surface.within_exactly(bounds.clone())))
    }
}

fn intersection(
    equations: &mut [Equation; 2],
    overrides: &mut Overrides,
) -> Result<Surface, Error> {
    let mut read = |equation: &mut Equation| match overrides.surface(equation)? {
        surface if surface.is_solid() => Err(Error::from(formula::not_an_equation(&equation.text))),
        surface => Ok(surface),
    };
    let mut surfaces = [read(&mut equations[0])?, read(&mut equations[1])?];
    surfaces.sort_by_key(Surface::degree);
    let ([base, other], mut atoms) = (surfaces, Atoms::default());
    let zeros = atoms.compare(other.polynomial().clone(), Signs::ZERO, usize::MAX);
    let condition = atoms.condition(zeros.expect("the work has no limit").0);
    Ok(base.cut_by(&condition.into(), other.has_rounded_constants()))
}
