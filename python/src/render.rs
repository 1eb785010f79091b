//! Pictures.

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use quadray::{Error, Picture, Renderer, ThinParts, Viewpoint};

use crate::error::choose;
use crate::process::{self, Engine};
use crate::scene::Scene;
use crate::wait;

const THIN_PARTS: [(&str, ThinParts); 3] = [
    ("auto", ThinParts::Auto),
    ("on", ThinParts::On),
    ("off", ThinParts::Off),
];

/// What is `None` stays as the scene has it.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options {
    size: Option<[u32; 2]>,
    samples: u32,
    turn: [f64; 2],
    zoom: f64,
    shadows: Option<bool>,
    occlusion: Option<bool>,
    transparent: Option<bool>,
    thin_parts: String,
    mark_singular: bool,
    depth: bool,
    normals: bool,
}

impl Options {
    fn stage(&self, mut scene: quadray::Scene) -> Result<quadray::Scene, Error> {
        if let Some(size) = self.size {
            scene = scene.with_size(size)?;
        }
        if let Some(shadows) = self.shadows {
            scene = scene.with_shadows(shadows);
        }
        if let Some(occlusion) = self.occlusion {
            scene = scene.with_occlusion(occlusion);
        }
        if let Some(transparent) = self.transparent {
            scene = scene.with_transparent_background(transparent);
        }
        if (self.turn, self.zoom) != ([0.0; 2], 1.0) {
            let scenes = std::slice::from_ref(&scene);
            let viewpoint = match self.turn {
                [0.0, 0.0] => Viewpoint::of(scenes)?,
                [rightwards, upwards] => Viewpoint::around(scenes)?.turned(rightwards, upwards),
            };
            scene = scene.with_viewpoint(viewpoint.zoomed(self.zoom));
        }
        Ok(scene)
    }
}

type Flat<'py, T> = Bound<'py, PyArray1<T>>;

/// The size, the pixels, a PNG file of them, the depths and the normals.
type Drawn<'py> = (
    [u32; 2],
    Flat<'py, u8>,
    Vec<u8>,
    Option<Flat<'py, f64>>,
    Option<Flat<'py, f32>>,
);

#[pyfunction]
pub fn render<'py>(
    py: Python<'py>,
    engine: &Engine,
    scene: &Scene,
    options: Options,
) -> PyResult<Drawn<'py>> {
    let thin_parts = choose("thin_parts", &options.thin_parts, &THIN_PARTS)?;
    let (pool, engine, scene) = (process::pool(py)?, engine.0, scene.0.clone());
    let (size, pixels, png, depth, normals) = wait::for_owned(py, None, move |stop| {
        let is_cancelled = || stop.is_set();
        let renderer = Renderer::new(engine)
            .with_samples(options.samples)?
            .with_thin_parts(thin_parts)
            .with_singular_marks(options.mark_singular)
            .with_depth(options.depth)
            .with_normals(options.normals)
            .with_cancellation(&is_cancelled);
        let picture = pool.install(|| renderer.render(&options.stage(scene)?))?;
        let mut png = Vec::new();
        picture.write_png(&mut png).expect("a Vec takes any bytes");
        let depth = picture.depth().map(<[_]>::to_vec);
        let normals = picture.normals().map(|all| all.as_flattened().to_vec());
        Ok((picture.size(), pixels(&picture), png, depth, normals))
    })?;
    let depth = depth.map(|depth| depth.into_pyarray(py));
    let normals = normals.map(|normals| normals.into_pyarray(py));
    Ok((size, pixels.into_pyarray(py), png, depth, normals))
}

/// Red, green, blue and any alpha, pixel by pixel.
fn pixels(picture: &Picture) -> Vec<u8> {
    match picture.alpha() {
        None => picture.colors().as_flattened().to_vec(),
        Some(alpha) => (picture.colors().iter().zip(alpha))
            .flat_map(|(&[r, g, b], &alpha)| [r, g, b, alpha])
            .collect(),
    }
}
