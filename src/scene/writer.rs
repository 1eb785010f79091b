//! A scene as the text of a scene file, laid out for editing. Every number reads back to the bit.

use std::fmt::{self, Display, Formatter};

use super::parameters::Parameters;
use super::{
    Camera, Curve, Light, Material, Pixels, Projection, Scene, Shading, Sides, VERSION, jsurf,
};
use crate::{Bounds, ExactBounds, Surface};

/// That of the fields of a surface, a solid or a curve.
const INDENT: &str = "            ";

/// A scene that has an equation for each surface, or is a model.
pub(super) struct Ron<'a>(pub &'a Scene);

impl Display for Ron<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let scene = self.0;
        writeln!(f, "Scene(\n    version: {VERSION},")?;
        for (list, is_solid) in [("surfaces", false), ("solids", true)] {
            let is_listed = |&index: &usize| scene.surfaces[index].is_solid() == is_solid;
            let listed = Vec::from_iter((0..scene.equations.len()).filter(is_listed));
            if !listed.is_empty() {
                writeln!(f, "    {list}: [")?;
                listed
                    .into_iter()
                    .try_for_each(|index| part(f, scene, index))?;
                writeln!(f, "    ],")?;
            }
        }
        if let Some(own) = &scene.model {
            model(f, scene, &own.0)?;
        }
        if !scene.curves.is_empty() {
            writeln!(f, "    curves: [")?;
            scene.curves.iter().try_for_each(|each| curve(f, each))?;
            writeln!(f, "    ],")?;
        }
        if let Some(last) = scene.conditions.last() {
            let texts = Vec::from_iter(scene.conditions.iter().map(|each| &*each.text));
            writeln!(f, "    where: {:?},", joined(&texts))?;
            let mut all = last.parameters.clone();
            let given = scene
                .conditions
                .iter()
                .flat_map(|each| each.parameters.iter());
            given.for_each(|(name, value)| all.set(name, value));
            parameters(f, "    ", &all)?;
        }
        camera(f, &scene.camera)?;
        if scene.lights != Light::STUDIO {
            writeln!(f, "    lights: [")?;
            scene.lights.iter().try_for_each(|&each| light(f, each))?;
            writeln!(f, "    ],")?;
        }
        if scene.shading != Shading::default() {
            writeln!(f, "    shading: {:?},", scene.shading)?;
        }
        writeln!(f, "    shadows: {},", scene.shadows)?;
        if let Some(occlusion) = scene.occlusion {
            let distance = occlusion.distance.map(|d| format!(", distance: {d:?}"));
            let (samples, distance) = (occlusion.samples, distance.unwrap_or_default());
            writeln!(f, "    occlusion: Occlusion(samples: {samples}{distance}),")?;
        }
        match scene.has_transparent_background {
            true => writeln!(f, "    background: \"transparent\",")?,
            false => writeln!(f, "    background: {},", scene.background)?,
        }
        if scene.has_axes {
            writeln!(f, "    axes: true,")?;
        }
        writeln!(f, "    size: {:?},\n)", <(u32, u32)>::from(scene.size))
    }
}

fn part(f: &mut Formatter, scene: &Scene, index: usize) -> fmt::Result {
    let (equation, Sides { front, back }) = (&scene.equations[index], scene.materials[index]);
    let (entry, field, sides) = match scene.surfaces[index].is_solid() {
        true => ("Solid", "region", vec![("material", front)]),
        false => (
            "Surface",
            "equation",
            vec![("front", front), ("back", back)],
        ),
    };
    writeln!(f, "        {entry}(")?;
    let texts = [
        ("name", &equation.name),
        (field, &Some(equation.text.clone())),
        ("where", &equation.condition),
    ];
    for (field, text) in texts {
        if let Some(text) = text {
            writeln!(f, "{INDENT}{field}: {text:?},")?;
        }
    }
    parameters(f, INDENT, &equation.parameters)?;
    for (field, bounds) in [("bounds", &equation.bounds), ("cut", &scene.cuts[index])] {
        if let Some(bounds) = bounds {
            writeln!(f, "{INDENT}{field}: {},", region(bounds))?;
        }
    }
    if let Some(transform) = &equation.transform {
        let [scale, rotate, translate] = (transform.spellings.each_ref())
            .map(|numbers| numbers.each_ref().map(|number| constant(number)).join(", "));
        writeln!(
            f,
            "{INDENT}transform: Transform(scale: ({scale}), rotate: ({rotate}), translate: ({translate})),"
        )?;
    }
    for (side, own) in sides {
        material(f, side, own)?;
    }
    writeln!(f, "        ),")
}

fn model(f: &mut Formatter, scene: &Scene, xml: &str) -> fmt::Result {
    writeln!(f, "    model: Model(\n        xml: {},", verbatim(xml))?;
    let bounds = scene.surfaces.first().and_then(Surface::exact_bounds);
    let cut = scene.cuts.first().and_then(Option::as_ref);
    for (field, bounds) in [("bounds", bounds), ("cut", cut)] {
        if let Some(bounds) = bounds {
            writeln!(f, "        {field}: {},", region(bounds))?;
        }
    }
    writeln!(f, "        materials: {{")?;
    let ids = scene.surfaces.iter().filter_map(Surface::cell_id);
    for (id, sides) in ids.zip(&scene.materials) {
        material(f, &id.to_string(), sides.front)?;
    }
    writeln!(f, "        }},\n    ),")
}

/// A raw string, unless a file would not keep it as it is, or would then be taken for one of SURFER's.
fn verbatim(text: &str) -> String {
    if text.contains(['\0', '\r']) || jsurf::is_recognised(text) {
        return format!("{text:?}");
    }
    let marks = |after: &str| after.len() - after.trim_start_matches('#').len();
    let fence = "#".repeat(1 + text.split('"').map(marks).max().unwrap_or(0));
    format!("r{fence}\"{text}\"{fence}")
}

fn curve(f: &mut Formatter, curve: &Curve) -> fmt::Result {
    let [first, second] = &curve.equations;
    writeln!(
        f,
        "        Curve(\n{INDENT}equations: [{:?}, {:?}],",
        first.text, second.text
    )?;
    if let Some(text) = &first.condition {
        writeln!(f, "{INDENT}where: {text:?},")?;
    }
    parameters(f, INDENT, &first.parameters)?;
    if let Some(bounds) = &first.bounds {
        writeln!(f, "{INDENT}bounds: {},", region(bounds))?;
    }
    if let Some(width) = curve.width {
        writeln!(f, "{INDENT}width: {width:?},")?;
    }
    material(f, "material", curve.material)?;
    writeln!(f, "        ),")
}

fn material(f: &mut Formatter, field: &str, material: Material) -> fmt::Result {
    let Material {
        color,
        diffuse,
        specular,
        shininess,
        opacity,
    } = material;
    writeln!(
        f,
        "{INDENT}{field}: Material(color: {color}, diffuse: {diffuse:?}, \
         specular: {specular:?}, shininess: {shininess:?}, opacity: {opacity:?}),"
    )
}

fn parameters(f: &mut Formatter, indent: &str, parameters: &Parameters) -> fmt::Result {
    let parameter = |(name, value): (&str, &str)| format!("{name:?}: {}", constant(value));
    match &Vec::from_iter(parameters.iter().map(parameter))[..] {
        [] => Ok(()),
        all => writeln!(f, "{indent}parameters: {{{}}},", all.join(", ")),
    }
}

/// The condition that all of these hold, with their definitions first.
fn joined(conditions: &[&str]) -> String {
    if let [only] = conditions {
        return (*only).into();
    }
    let split = |text: &&str| {
        let text = text.trim_end().trim_end_matches(';');
        let (definitions, last) = text.split_at(text.rfind(';').map_or(0, |at| at + 1));
        (definitions.to_owned(), format!("({last})"))
    };
    let (definitions, lasts): (String, Vec<_>) = conditions.iter().map(split).unzip();
    definitions + &lasts.join(" & ")
}

fn region(bounds: &ExactBounds) -> String {
    let numbers = Vec::from_iter(bounds.spellings().map(constant));
    let [first, rest] = [&numbers[..3], &numbers[3..]].map(|numbers| numbers.join(", "));
    match bounds.rounded() {
        Bounds::Ball { .. } => format!("Ball(center: ({first}), radius: {rest})"),
        Bounds::Box { .. } => format!("Box(min: ({first}), max: ({rest}))"),
    }
}

/// A constant expression, in quotes unless it is a plain number.
fn constant(text: &str) -> String {
    let is_plain = text
        .chars()
        .all(|c| c.is_ascii_digit() || "-.e".contains(c));
    match is_plain && text.parse::<f64>().is_ok() {
        true => text.into(),
        false => format!("{text:?}"),
    }
}

fn camera(f: &mut Formatter, camera: &Camera) -> fmt::Result {
    writeln!(f, "    camera: Camera(")?;
    for (name, value) in camera.vectors() {
        if let Some(value) = value {
            writeln!(f, "        {name}: {},", vector(value))?;
        }
    }
    let (kind, name, value) = match camera.projection {
        Projection::Perspective { fov } => ("Perspective", "fov", fov),
        Projection::Orthographic { height } => ("Orthographic", "height", height),
    };
    let field = value.map(|value| format!("{name}: {value:?}"));
    writeln!(
        f,
        "        projection: {kind}({}),",
        field.unwrap_or_default()
    )?;
    if camera.pixels != Pixels::default() {
        writeln!(f, "        pixels: {:?},", camera.pixels)?;
    }
    if let Some([[a, b], [c, d]]) = camera.stretch {
        writeln!(f, "        stretch: {:?},", ((a, b), (c, d)))?;
    }
    writeln!(f, "    ),")
}

fn light(f: &mut Formatter, light: Light) -> fmt::Result {
    let placed = |start, place, frame, shadows: bool| {
        let shadows = if shadows { "" } else { "shadows: false, " };
        format!("{start}: {}, frame: {frame:?}, {shadows}", vector(place))
    };
    let (start, color, intensity) = match light {
        Light::Ambient { color, intensity } => ("Ambient(".into(), color, intensity),
        Light::Directional {
            from,
            frame,
            color,
            intensity,
            shadows,
        } => (
            placed("Directional(from", from, frame, shadows),
            color,
            intensity,
        ),
        Light::Point {
            at,
            frame,
            color,
            intensity,
            shadows,
        } => (placed("Point(at", at, frame, shadows), color, intensity),
    };
    writeln!(
        f,
        "        {start}color: {color}, intensity: {intensity:?}),"
    )
}

fn vector([x, y, z]: [f64; 3]) -> String {
    format!("{:?}", (x, y, z))
}
