//! Changing a scene's formulas, and keeping all else.

use super::parameters::{Equation, Overrides, Parameters};
use super::{Scene, Sides};
use crate::Error;

impl Scene {
    /// The same scene, with this in place of one of its [formulas](Scene::formulas). It may use that
    /// part's parameters, and these, which count over those.
    ///
    /// ```
    /// let sphere = quadray::Scene::from_formula("x^2 + y^2 + z^2 = 1", None, &[])?;
    /// let cone = sphere.with_formula(0, "x^2 + y^2 = a z^2", &[("a", "2")])?;
    /// assert_eq!(cone.parameters(), [("a", 2.0)]);
    /// # Ok::<(), quadray::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no formula at that index, and as [`Surface::with_parameters`](crate::Surface::with_parameters).
    pub fn with_formula(
        mut self,
        index: usize,
        formula: &str,
        parameters: &[(&str, &str)],
    ) -> Result<Self, Error> {
        let equation = (self.equations.get_mut(index))
            .ok_or_else(|| Error::Scene(format!("the scene has no formula {index}")))?;
        equation.text = formula.into();
        let surface = Overrides::new(parameters).surface(equation)?;
        if surface.is_solid() != self.surfaces[index].is_solid() {
            self.materials[index] = Sides::by_default((index, &surface));
        }
        self.surfaces[index] = surface;
        self.forget();
        // The other parts are cut already, so all must start afresh.
        if !self.conditions.is_empty() {
            self.read_again(&mut Overrides::new(&[]))?;
        }
        Ok(self)
    }

    /// The same scene, with only the points at which this holds. It may use these parameters.
    ///
    /// # Errors
    /// If the text is no condition.
    pub fn with_condition(
        mut self,
        condition: &str,
        parameters: &[(&str, &str)],
    ) -> Result<Self, Error> {
        let condition = Equation::new(condition, Parameters::default());
        self.cut_by(condition, &mut Overrides::new(parameters))?;
        self.forget();
        Ok(self)
    }
}
