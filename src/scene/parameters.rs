//! Parameters, kept as text so that a number means exactly what it spells.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use indexmap::IndexMap;
use ron::value::RawValue;
use serde::de::{Deserialize, Deserializer, Error, MapAccess, Visitor};

use super::diagnosis::suggestion;
use crate::algebra::Condition;
use crate::formula::{Formula, SCENE_COST, SMALL_COST, read_condition};
use crate::{ExactBounds, Surface, Transform};

/// Names with constant expressions, in the file's order.
#[derive(Clone, Debug, Default)]
pub(super) struct Parameters(IndexMap<String, String>);

impl Parameters {
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (&**name, &**value))
    }

    pub fn set(&mut self, name: &str, value: &str) {
        self.0.insert(name.into(), value.into());
    }
}

/// A surface or a solid as its author wrote it, kept so that it can be written or read again.
#[derive(Clone, Debug)]
pub(super) struct Equation {
    pub name: Option<String>,
    /// An equation, or a solid's region.
    pub text: String,
    /// These two are in its own coordinates.
    pub condition: Option<String>,
    pub bounds: Option<ExactBounds>,
    pub transform: Option<Transform>,
    pub parameters: Parameters,
    /// The parameters that it depended on when it was last read, with their rounded values.
    pub values: Vec<(String, f64)>,
}

impl Equation {
    pub fn new(text: &str, parameters: Parameters) -> Self {
        Self {
            name: None,
            text: text.into(),
            condition: None,
            bounds: None,
            transform: None,
            parameters,
            values: Vec::new(),
        }
    }

    /// A surface of its formulas, within its bounds and in its place.
    pub fn placed(&self, surface: Surface) -> Result<Surface, crate::Error> {
        let bounded = (self.bounds.clone()).map(|bounds| surface.within_exactly(bounds));
        let surface = bounded.unwrap_or(surface);
        (self.transform.as_ref()).map_or(Ok(surface.clone()), |place| surface.transformed(place))
    }
}

/// The values that a caller sets, for every surface of a scene.
pub(super) struct Overrides<'a> {
    values: &'a [(&'a str, &'a str)],
    /// The parameters that the formulas so far depend on.
    used: BTreeSet<String>,
    /// What they have cost. Each is within the limits, but a short file can hold thousands.
    cost: usize,
}

impl<'a> Overrides<'a> {
    pub fn new(values: &'a [(&'a str, &'a str)]) -> Self {
        Self {
            values,
            used: BTreeSet::new(),
            cost: 0,
        }
    }

    /// The surface of an equation, whose own parameters give way to these, and stay so.
    pub fn surface(&mut self, equation: &mut Equation) -> Result<Surface, crate::Error> {
        let surface = self.unplaced(equation)?;
        equation.placed(surface)
    }

    /// The same in its own coordinates, and with no bounds.
    pub fn unplaced(&mut self, equation: &mut Equation) -> Result<Surface, crate::Error> {
        let (parameters, mut values) = (self.set(equation), Vec::new());
        let (mut surface, formula) =
            Surface::read(&equation.text, &Vec::from_iter(parameters.iter()))?;
        self.count(formula, &mut values)?;
        if let Some(text) = &equation.condition {
            let (condition, is_rounded) = self.read_condition(text, &parameters, &mut values)?;
            surface = surface.cut_by(&condition, is_rounded);
        }
        equation.values = values;
        Ok(surface)
    }

    /// Likewise the condition that is an equation's text, and whether a constant in it was rounded.
    pub fn condition(
        &mut self,
        equation: &mut Equation,
    ) -> Result<(Arc<Condition>, bool), crate::Error> {
        let parameters = self.set(equation);
        equation.values.clear();
        self.read_condition(&equation.text, &parameters, &mut equation.values)
    }

    /// Unused ones are kept too, since the value of another may name them.
    fn set(&self, equation: &mut Equation) -> Parameters {
        for (name, value) in self.values {
            equation.parameters.set(name, value);
        }
        equation.parameters.clone()
    }

    pub fn read_condition(
        &mut self,
        text: &str,
        parameters: &Parameters,
        values: &mut Vec<(String, f64)>,
    ) -> Result<(Arc<Condition>, bool), crate::Error> {
        let (condition, formula) = read_condition(text, &Vec::from_iter(parameters.iter()))?;
        let is_rounded = formula.has_rounded_constants;
        self.count(formula, values)
            .map(|()| (condition.into(), is_rounded))
    }

    fn count(
        &mut self,
        formula: Formula,
        values: &mut Vec<(String, f64)>,
    ) -> Result<(), crate::Error> {
        if self.cost > SCENE_COST {
            return Err(crate::Error::Scene(format!(
                "the work to expand and keep the scene's formulas is over the limit of \
                 {SCENE_COST} steps"
            )));
        }
        let cost = formula.cost - formula.cost.min(SMALL_COST) / 2;
        self.cost = self.cost.saturating_add(cost);
        self.used.extend(formula.used_parameters.iter().cloned());
        let named = formula
            .used_parameters
            .into_iter()
            .zip(formula.parameter_values);
        values.extend(named.filter_map(|(name, value)| Some((name, value?))));
        Ok(())
    }

    /// Refuses a name that no surface used, since it is most likely misspelt.
    pub fn finish(self) -> Result<(), String> {
        let used: Vec<&str> = self.used.iter().map(String::as_str).collect();
        match self
            .values
            .iter()
            .find(|(name, _)| !self.used.contains(*name))
        {
            None => Ok(()),
            Some((name, _)) if used.is_empty() => Err(format!(
                "no formula uses the parameter `{name}`, or any other"
            )),
            Some((name, _)) => Err(format!(
                "no formula uses the parameter `{name}`; {}",
                suggestion(name, &used)
            )),
        }
    }
}

impl<'de> Deserialize<'de> for Parameters {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Parameters {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("parameters, such as {\"a\": 1, \"b\": \"sqrt(2)\"}")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(name) = map.next_key::<String>()? {
            if self.0.contains_key(&name) {
                return Err(Error::custom(format!(
                    "the parameter `{name}` is given twice"
                )));
            }
            let value = expression(map.next_value()?).ok_or_else(|| {
                Error::custom(format!(
                    "the parameter `{name}` must be a decimal number, or an expression in quotes"
                ))
            })?;
            self.0.insert(name, value);
        }
        Ok(self)
    }
}

/// The contents of a string, or the digits of a number.
pub(super) fn expression(value: &RawValue) -> Option<String> {
    value.into_rust().ok().or_else(|| {
        let digits = value.trim().get_ron().replace('_', "");
        let decimal = digits
            .chars()
            .all(|c| c.is_ascii_digit() || "+-.eE".contains(c));
        (decimal && digits.parse::<f64>().is_ok()).then_some(digits)
    })
}

#[cfg(test)]
mod tests {
    use super::Parameters;

    #[test]
    fn numbers_keep_every_digit() {
        let text = r#"{
            "a": 0.100000000000000000000000000001, // more than an f64 holds
            "b": /* and than a u128 */ -1_000000000000000000000000000000000000000001,
            "c": "1 / 3",
            "d": 1e-400 // the last
        }"#;
        assert_eq!(
            Vec::from_iter(ron::from_str::<Parameters>(text).unwrap().iter()),
            [
                ("a", "0.100000000000000000000000000001"),
                ("b", "-1000000000000000000000000000000000000000001"),
                ("c", "1 / 3"),
                ("d", "1e-400"),
            ]
        );
    }

    #[test]
    fn other_values_and_repeats_are_refused() {
        for text in [
            r#"{"a": inf}"#,
            r#"{"a": (1, 2)}"#,
            r#"{"a": e}"#,
            r#"{"a": 1, "a": 2}"#,
        ] {
            assert!(ron::from_str::<Parameters>(text).is_err(), "{text}");
        }
    }
}
