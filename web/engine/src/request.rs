//! What the page asks. `src/protocol.ts` and `src/state.ts` say what each field means.

use serde::Deserialize;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Request {
    pub job: Job,
    pub wants_gpu: bool,
    pub shape: Shape,
    pub look: Look,
    pub camera: Camera,
    pub size: [u32; 2],
}

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Job {
    Gallery,
    Outline,
    #[serde(rename_all = "camelCase")]
    Picture {
        quality: Quality,
        has_thin_parts: bool,
    },
    Png,
    Depths,
    Scene,
    Mesh {
        ending: String,
        thickness: Option<f64>,
    },
    Topology,
    Singular,
    Check,
    Benchmark,
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "camelCase")]
pub enum Quality {
    Draft,
    Sharp,
    Full,
}

#[derive(Clone, Deserialize, PartialEq)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Source {
    Formula,
    BuiltIn { name: String },
    File { name: String, serial: u32 },
}

#[derive(Clone, Deserialize, PartialEq)]
pub struct Shape {
    pub source: Source,
    pub formulas: Vec<(usize, String)>,
    pub condition: String,
    pub radius: Option<f64>,
    pub values: Values,
    pub starts: Values,
}

/// Of parameters, by name.
pub type Values = Vec<(String, f64)>;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Look {
    pub front: Option<String>,
    pub back: Option<String>,
    pub background: Option<String>,
    pub shadows: Option<bool>,
    pub occlusion: Option<bool>,
    pub axes: Option<bool>,
    pub marks: Option<bool>,
    pub cells: Option<bool>,
}

#[derive(Deserialize)]
pub struct Camera {
    pub turn: [f64; 2],
    pub pan: [f64; 3],
    pub zoom: f64,
}
