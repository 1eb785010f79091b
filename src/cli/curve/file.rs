//! Curves and patches in JSON or RON.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use quadray::text::{decoded, with_line_feeds};
use quadray::toolbox::{Curve, Patch};
use serde::Deserialize;
use serde_json::Value;

use crate::cli::failure::{Failure, Result};

const MAX_BYTES: u64 = 4 << 20;

#[derive(Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a curve or a patch, with named fields"
)]
struct Fields {
    points: Option<Vec<Point>>,
    weights: Option<Vec<f64>>,
    tensor: Option<Vec<Vec<Point>>>,
    triangle: Option<Vec<Vec<Point>>>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a point must be a number or a list of numbers")]
enum Point {
    Value(f64),
    Coordinates(Vec<f64>),
}

impl AsRef<[f64]> for Point {
    fn as_ref(&self) -> &[f64] {
        match self {
            Self::Value(value) => std::slice::from_ref(value),
            Self::Coordinates(coordinates) => coordinates,
        }
    }
}

pub enum Geometry {
    Curve(Curve),
    Patch(Patch),
}

/// Reads a file, which is `-` for standard input.
pub fn read(path: &Path) -> Result<Geometry> {
    let text = contents(path).map_err(|error| format!("cannot read it: {error}"));
    let geometry = text.and_then(|text| parse(&text));
    geometry.map_err(|message| Failure::Input(format!("{}: {message}", path.display())))
}

pub fn read_curve(path: &Path) -> Result<Curve> {
    match read(path)? {
        Geometry::Curve(curve) => Ok(curve),
        Geometry::Patch(_) => Err(Failure::Input(format!(
            "{}: this takes a curve, not a patch",
            path.display()
        ))),
    }
}

fn contents(path: &Path) -> io::Result<String> {
    let source: Box<dyn Read> = match path.to_str() {
        Some("-") => Box::new(io::stdin()),
        _ => Box::new(File::open(path)?),
    };
    let text = io::read_to_string(decoded(source)?.take(MAX_BYTES + 1))?;
    if text.len() as u64 > MAX_BYTES {
        return Err(io::Error::other(format!(
            "it is over the limit of {MAX_BYTES} bytes"
        )));
    }
    Ok(with_line_feeds(&text))
}

fn parse(text: &str) -> Result<Geometry, String> {
    // Going through a value lets a point be a tuple or a list, and an option go without `Some`.
    let value: Value = if text.trim_start().starts_with(['{', '[']) {
        serde_json::from_str(text).map_err(|error| error.to_string())?
    } else {
        let value: ron::Value = ron::from_str(text).map_err(|error| error.to_string())?;
        serde_json::to_value(value).map_err(|error| error.to_string())?
    };
    let usage = "expected `points` with optional `weights`, or else `tensor`, or else `triangle`";
    if !value.is_object() {
        return Err(usage.into());
    }
    let fields = Fields::deserialize(value).map_err(|error| error.to_string())?;
    let geometry = match (
        fields.points,
        fields.weights,
        fields.tensor,
        fields.triangle,
    ) {
        (Some(points), None, None, None) => Curve::new(&points).map(Geometry::Curve),
        (Some(points), Some(weights), None, None) => Curve::new(&points)
            .and_then(|curve| curve.with_weights(&weights))
            .map(Geometry::Curve),
        (None, None, Some(rows), None) => Patch::tensor(&rows).map(Geometry::Patch),
        (None, None, None, Some(rows)) => Patch::triangle(&rows).map(Geometry::Patch),
        _ => return Err(usage.into()),
    };
    geometry.map_err(|error| error.to_string())
}
