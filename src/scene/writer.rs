//! A scene as the text of a scene file, laid out for editing. Every number reads back to the bit.

use std::fmt::{self, Display, Formatter};

use super::parameters::Equation;
use super::{Camera, Light, Material, Pixels, Projection, Scene, Shading, Sides, VERSION};
use crate::{Bounds, ExactBounds};

/// A scene that has an equation for each surface.
pub(super) struct Ron<'a>(pub &'a Scene);

impl Display for Ron<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let scene = self.0;
        writeln!(f, "Scene(\n    version: {VERSION},\n    surfaces: [")?;
        for (index, equation) in scene.equations.iter().enumerate() {
            let regions = [
                ("bounds", scene.surfaces[index].exact_bounds()),
                ("cut", scene.cuts[index].as_ref()),
            ];
            surface(f, equation, regions, scene.materials[index])?;
        }
        writeln!(f, "    ],")?;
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
        writeln!(f, "    size: {:?},\n)", <(u32, u32)>::from(scene.size))
    }
}

fn surface(
    f: &mut Formatter,
    equation: &Equation,
    regions: [(&str, Option<&ExactBounds>); 2],
    sides: Sides,
) -> fmt::Result {
    writeln!(
        f,
        "        Surface(\n            equation: {:?},",
        equation.text
    )?;
    let parameter = |(name, value): (&str, &str)| format!("{name:?}: {}", constant(value));
    let parameters = Vec::from_iter(equation.parameters.iter().map(parameter));
    if !parameters.is_empty() {
        writeln!(f, "            parameters: {{{}}},", parameters.join(", "))?;
    }
    for (field, bounds) in regions {
        if let Some(bounds) = bounds {
            writeln!(f, "            {field}: {},", region(bounds))?;
        }
    }
    for (side, material) in [("front", sides.front), ("back", sides.back)] {
        let Material {
            color,
            diffuse,
            specular,
            shininess,
            opacity,
        } = material;
        writeln!(
            f,
            "            {side}: Material(color: {color}, diffuse: {diffuse:?}, \
             specular: {specular:?}, shininess: {shininess:?}, opacity: {opacity:?}),"
        )?;
    }
    writeln!(f, "        ),")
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
