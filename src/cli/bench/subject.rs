//! What is measured: a built-in surface or a scene file, kept as text so that no run inherits
//! another's preparation.

use std::path::{Path, PathBuf};

use quadray::{BuiltIn, Scene, SceneReader};
use serde::Deserialize;

use crate::cli::built_in;
use crate::cli::failure::{Failure, Result};

const SUITE: &str = include_str!("../../../tests/data/suite.json");

pub struct Subject {
    pub name: String,
    source: Source,
}

enum Source {
    Text(String),
    File(PathBuf),
}

#[derive(Deserialize)]
struct Suite {
    /// The camera's position, in radii.
    eye: [f64; 3],
    surfaces: Vec<Entry>,
}

#[derive(Deserialize)]
struct Entry {
    name: String,
    radius: f64,
    equation: String,
}

impl Subject {
    pub fn file(path: &Path) -> Self {
        let name = path.file_stem().unwrap_or(path.as_os_str());
        Self {
            name: name.to_string_lossy().into(),
            source: Source::File(path.into()),
        }
    }

    /// The built-in surfaces of these names, or all of them if there are no names.
    pub fn built_in(names: &[String]) -> Result<Vec<Self>> {
        let suite: Suite = serde_json::from_str(SUITE).expect("the built-in suite is valid");
        let subject = |entry: &Entry| Self {
            name: entry.name.clone(),
            source: Source::Text(entry.scene(suite.eye)),
        };
        if names.is_empty() {
            return Ok(suite.surfaces.iter().map(subject).collect());
        }
        let find = |name: &String| {
            let entry = suite.surfaces.iter().find(|entry| entry.name == *name);
            entry.map(subject).ok_or_else(|| {
                let known: Vec<_> = suite.surfaces.iter().map(|entry| &*entry.name).collect();
                Failure::Input(format!(
                    "no built-in surface is named `{name}`; there are {}",
                    known.join(", ")
                ))
            })
        };
        names.iter().map(find).collect()
    }

    /// The built-in scenes that have both shadows and occlusion.
    pub fn lit_scenes() -> Vec<Self> {
        let is_lit = |text: &str| text.contains("shadows: true") && text.contains("occlusion:");
        let lit = BuiltIn::ALL.iter().filter(|scene| is_lit(scene.text));
        let subject = |scene: &BuiltIn| Self {
            name: scene.name.into(),
            source: Source::Text(scene.text.into()),
        };
        lit.map(subject).collect()
    }

    /// Reads the scene afresh.
    pub fn load(&self, size: [u32; 2]) -> Result<Scene> {
        let scene = match &self.source {
            Source::Text(text) => Scene::parse(text, &[])?,
            Source::File(path) => built_in::open(path, SceneReader::new(&[]))?,
        };
        if scene.surfaces().is_empty() {
            return Err(Failure::Input(format!(
                "{} has only curves, which no ray meets",
                self.name
            )));
        }
        Ok(scene.with_size(size)?)
    }
}

impl Entry {
    /// The scene in which the surface's ball just fills the picture's height.
    fn scene(&self, eye: [f64; 3]) -> String {
        let (equation, radius) = (&self.equation, self.radius);
        let [x, y, z] = eye.map(|coordinate| coordinate * radius);
        let height = 2.0 * radius;
        format!(
            "Scene(
                surfaces: [Surface(equation: {equation:?}, bounds: Ball(radius: {radius}))],
                camera: Camera(
                    position: ({x}, {y}, {z}), look_at: (0, 0, 0), up: (0, 0, 1),
                    projection: Orthographic(height: {height}),
                ),
            )"
        )
    }
}
