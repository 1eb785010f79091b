//! Changing a scene's formulas, and keeping all else.

use super::parameters::{Equation, Overrides, Parameters};
use super::{Scene, Sides};
use crate::{Bounds, Error};

impl Scene {
    /// The same scene, with this in place of one of its [formulas](Scene::formulas). It may use the
    /// scene's parameters, and these, which count over those.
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
        let mut known = self.spellings();
        let equation = (self.equations.get_mut(index))
            .ok_or_else(|| Error::Scene(format!("the scene has no formula {index}")))?;
        (equation.parameters.iter()).for_each(|(name, value)| known.set(name, value));
        (equation.text, equation.parameters) = (formula.into(), known);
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

    /// The same scene, with only the points at which this holds. Its parameters are as for
    /// [`Scene::with_formula`].
    ///
    /// # Errors
    /// If the text is no condition.
    pub fn with_condition(
        mut self,
        condition: &str,
        parameters: &[(&str, &str)],
    ) -> Result<Self, Error> {
        let condition = Equation::new(condition, self.spellings());
        self.cut_by(condition, &mut Overrides::new(parameters))?;
        self.forget();
        Ok(self)
    }

    /// The bounds that every part has, or that a fitted camera would give it, if those are the same and no part has a `transform`.
    ///
    /// # Errors
    /// As [`Scene::cuts`].
    pub fn shared_bounds(&self) -> Result<Option<Bounds>, Error> {
        let mut all = self.confined()?.iter().map(|(surface, _)| surface.bounds());
        let first = all.next().flatten();
        let is_placed = self.equations.iter().any(|each| each.transform.is_some());
        Ok(first.filter(|_| !is_placed && all.all(|bounds| bounds == first)))
    }

    /// Every parameter as it is written. If parts disagree on one, the first counts.
    fn spellings(&self) -> Parameters {
        let mut all = Parameters::default();
        for equation in self.equations.iter().chain(&self.conditions).rev() {
            (equation.parameters.iter()).for_each(|(name, value)| all.set(name, value));
        }
        all
    }
}
