//! The entries of a scene file for its surfaces and its solids.

use std::collections::HashMap;

use ron::value::RawValue;
use serde::{Deserialize, Deserializer, de};

use super::diagnosis::suggestion;
use super::parameters::{Equation, Overrides, Parameters, expression};
use super::{Color, Material, Shading, Sides};
use crate::{Error, ExactBounds, Surface, Transform, formula};

/// An entry with the fields of every part, one for its text, and one for each side's material; and a [`Part`]
/// from it. A solid has one side.
macro_rules! entry {
    ($entry:ident, $name:literal, $text:ident, [$($(#[$alias:meta])? $side:ident),+]) => {
        #[derive(Deserialize)]
        #[serde(rename = $name, deny_unknown_fields)]
        pub(super) struct $entry<'a> {
            name: Option<String>,
            /// Slices of the file, so that their lines are known.
            #[serde(borrow)]
            $text: Option<&'a RawValue>,
            #[serde(borrow)]
            of: Option<&'a RawValue>,
            #[serde(rename = "where")]
            condition: Option<String>,
            #[serde(default)]
            parameters: Parameters,
            bounds: Option<BoundsEntry>,
            transform: Option<TransformEntry>,
            cut: Option<BoundsEntry>,
            $(#[serde(default)] $(#[$alias])? pub $side: MaterialEntry,)+
        }

        impl<'a> From<&'a $entry<'a>> for Part<'a> {
            fn from(entry: &'a $entry<'a>) -> Self {
                let sides = [$(&entry.$side),+];
                Self {
                    is_solid: sides.len() == 1,
                    name: entry.name.as_deref(),
                    text: entry.$text,
                    of: entry.of,
                    condition: entry.condition.as_deref(),
                    parameters: &entry.parameters,
                    bounds: entry.bounds.as_ref(),
                    transform: entry.transform.as_ref(),
                    cut: entry.cut.as_ref(),
                    sides: [sides[0], sides[sides.len() - 1]],
                }
            }
        }
    };
}
entry!(SurfaceEntry, "Surface", equation, [front, back]);
entry!(
    SolidEntry,
    "Solid",
    region,
    [
        #[serde(alias = "front")]
        material
    ]
);

#[derive(Deserialize)]
#[serde(rename = "Bounds", deny_unknown_fields)]
pub(super) enum BoundsEntry {
    Ball {
        center: Option<[Number; 3]>,
        radius: Number,
    },
    Box {
        min: [Number; 3],
        max: [Number; 3],
    },
}

#[derive(Deserialize)]
#[serde(rename = "Transform", deny_unknown_fields)]
struct TransformEntry {
    scale: Option<Scale>,
    rotate: Option<[Number; 3]>,
    translate: Option<[Number; 3]>,
}

/// A number with all its digits, or a constant expression in quotes.
#[derive(Clone)]
pub(super) struct Number(String);

/// One number for all the axes, or one for each.
struct Scale([Number; 3]);

#[derive(Default, Deserialize)]
#[serde(rename = "Material", deny_unknown_fields)]
pub(super) struct MaterialEntry {
    color: Option<Color>,
    diffuse: Option<f32>,
    specular: Option<f32>,
    shininess: Option<f32>,
    opacity: Option<f32>,
}

/// Either entry.
pub(super) struct Part<'a> {
    is_solid: bool,
    name: Option<&'a str>,
    text: Option<&'a RawValue>,
    /// The name of an earlier part, if this is an instance of it.
    of: Option<&'a RawValue>,
    condition: Option<&'a str>,
    parameters: &'a Parameters,
    bounds: Option<&'a BoundsEntry>,
    transform: Option<&'a TransformEntry>,
    cut: Option<&'a BoundsEntry>,
    sides: [&'a MaterialEntry; 2],
}

/// The parts that have been read.
#[derive(Default)]
pub(super) struct Shelf<'a> {
    pub surfaces: Vec<Surface>,
    pub equations: Vec<Equation>,
    /// For each, the place of the one that it is an instance of, or else its own.
    pub originals: Vec<usize>,
    /// The place of each that has a name, and its surface in its own coordinates.
    named: HashMap<&'a str, (usize, Surface)>,
}

impl<'a> Shelf<'a> {
    pub fn add(&mut self, part: &Part<'a>, overrides: &mut Overrides) -> Result<(), String> {
        let field = if part.is_solid { "region" } else { "equation" };
        let quoted = |value: &RawValue, what: &str| -> Result<String, String> {
            (value.into_rust()).map_err(|_| format!("{what} must be in double quotes"))
        };
        let (place, mut known) = (self.surfaces.len(), None);
        let (mut equation, original) = match (part.text, part.of) {
            (Some(text), None) => {
                let text = quoted(text, &format!("the {field}"))?;
                (Equation::new(&text, Parameters::default()), place)
            }
            (None, Some(name)) => {
                let (original, surface) = self.named(&quoted(name, "the name after `of`")?)?;
                let is_unchanged =
                    part.condition.is_none() && part.parameters.iter().next().is_none();
                known = is_unchanged.then(|| surface.clone());
                (self.equations[*original].clone(), *original)
            }
            _ => {
                return Err(format!(
                    "give either `{field}`, or `of` and an earlier part's name"
                ));
            }
        };
        part.fill_in(&mut equation)
            .map_err(|error| error.to_string())?;
        let surface = known.map_or_else(|| overrides.unplaced(&mut equation), Ok);
        let surface = surface.map_err(|error| error.to_string())?;
        match (part.is_solid, surface.is_solid()) {
            (true, false) => return Err("a region is a condition, such as `x^2 + y^2 < 1`".into()),
            (false, true) => return Err(formula::not_an_equation(&equation.text).to_string()),
            _ => {}
        }
        if let Some(name) = part.name
            && self.named.insert(name, (place, surface.clone())).is_some()
        {
            return Err(format!("an earlier part has the name `{name}` too"));
        }
        (self.surfaces).push(
            equation
                .placed(surface)
                .map_err(|error| error.to_string())?,
        );
        self.equations.push(equation);
        self.originals.push(original);
        Ok(())
    }

    fn named(&self, name: &str) -> Result<&(usize, Surface), String> {
        self.named.get(name).ok_or_else(|| {
            let mut names = Vec::from_iter(self.named.keys().copied());
            names.sort_unstable();
            let hint = (1..=20)
                .contains(&names.len())
                .then(|| format!("; {}", suggestion(name, &names)));
            format!(
                "no earlier part has the name `{name}`{}",
                hint.unwrap_or_default()
            )
        })
    }
}

impl Part<'_> {
    /// Its line in the file's text, from 1.
    pub fn line_in(&self, text: &str) -> Option<usize> {
        let offset = self.text.or(self.of)?.trim().get_ron().as_ptr().addr() - text.as_ptr().addr();
        Some(1 + text[..offset].matches('\n').count())
    }

    /// Sets what the entry gives. An instance keeps the rest of its original, but for its name and place.
    fn fill_in(&self, equation: &mut Equation) -> Result<(), Error> {
        equation.name = self.name.map(Into::into);
        equation.condition = (self.condition.map(Into::into)).or(equation.condition.take());
        for (name, value) in self.parameters.iter() {
            equation.parameters.set(name, value);
        }
        let bounds = self.bounds.map(BoundsEntry::read).transpose()?;
        equation.bounds = bounds.or(equation.bounds.take());
        equation.transform = self.transform.map(TransformEntry::read).transpose()?;
        Ok(())
    }

    /// Its own, with these for what it leaves out. They are its original's if it `is_instance`.
    pub fn materials(
        &self,
        mut sides: Sides,
        is_instance: bool,
        shading: Shading,
    ) -> Result<Sides, String> {
        // Glass is glass from both sides, unless the scene says otherwise.
        let inherited = if is_instance { sides.back.opacity } else { 1.0 };
        sides.back.opacity = self.sides[0].opacity.unwrap_or(inherited);
        let names = if self.is_solid {
            ["material"; 2]
        } else {
            ["front", "back"]
        };
        let each = [&mut sides.front, &mut sides.back]
            .into_iter()
            .zip(self.sides);
        for ((material, entry), name) in each.zip(names) {
            *material = entry.over(*material);
            (material.check(shading)).map_err(|cause| format!("{name}: {cause}"))?;
        }
        Ok(sides)
    }

    /// Bounds leave a cut nothing to do.
    pub fn cut(
        &self,
        surface: &Surface,
        keeps_first_cut: bool,
    ) -> Result<Option<ExactBounds>, Error> {
        match self.cut {
            _ if self.bounds.is_some() => Ok(None),
            Some(cut) => cut.read().map(Some),
            None if keeps_first_cut => {
                (surface.first_version_cut()?.map(TryInto::try_into)).transpose()
            }
            None => Ok(None),
        }
    }
}

fn texts<'a>(point: Option<&'a [Number; 3]>, default: &'a str) -> [&'a str; 3] {
    point.map_or([default; 3], |point| {
        point.each_ref().map(|number| &*number.0)
    })
}

impl BoundsEntry {
    pub fn read(&self) -> Result<ExactBounds, Error> {
        match self {
            Self::Ball { center, radius } => {
                ExactBounds::ball(texts(center.as_ref(), "0"), &radius.0)
            }
            Self::Box { min, max } => {
                ExactBounds::cuboid(texts(Some(min), ""), texts(Some(max), ""))
            }
        }
    }
}

impl TransformEntry {
    fn read(&self) -> Result<Transform, Error> {
        Transform::new(
            texts(self.scale.as_ref().map(|scale| &scale.0), "1"),
            texts(self.rotate.as_ref(), "0"),
            texts(self.translate.as_ref(), "0"),
        )
    }
}

impl Number {
    fn of(value: &RawValue) -> Option<Self> {
        // RON also has numbers such as `1.5f64`.
        let float = || value.into_rust().ok().filter(|x: &f64| x.is_finite());
        (expression(value).or_else(|| float().map(|x| format!("{x:?}")))).map(Self)
    }
}

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::of(&Box::<RawValue>::deserialize(deserializer)?)
            .ok_or_else(|| de::Error::custom("expected a finite number, or a fraction in quotes"))
    }
}

impl<'de> Deserialize<'de> for Scale {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Box::<RawValue>::deserialize(deserializer)?;
        let uniform = Number::of(&value).map(|number| [(); 3].map(|()| number.clone()));
        (uniform.or_else(|| value.into_rust().ok()).map(Self))
            .ok_or_else(|| de::Error::custom("expected a number, or three in brackets"))
    }
}

impl MaterialEntry {
    pub fn is_spelt_out(&self) -> bool {
        let numbers = [self.diffuse, self.specular, self.shininess, self.opacity];
        self.color.is_some() && numbers.iter().all(Option::is_some)
    }

    /// This material, with `default` for what it leaves out.
    pub fn over(&self, default: Material) -> Material {
        Material {
            color: self.color.unwrap_or(default.color),
            diffuse: self.diffuse.unwrap_or(default.diffuse),
            opacity: self.opacity.unwrap_or(default.opacity),
            specular: self.specular.unwrap_or(default.specular),
            shininess: self.shininess.unwrap_or(default.shininess),
        }
    }
}
