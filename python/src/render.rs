//! Pictures.

use numpy::{Element, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use quadray::{Error, Picture, Renderer, ThinParts, Viewpoint};

use crate::error::choose;
use crate::hits::{Flat, empty};
use crate::process::{self, Engine};
use crate::scene::{Cut, Scene, cut};
use crate::wait;

const THIN_PARTS: [(&str, ThinParts); 3] = [
    ("auto", ThinParts::Auto),
    ("on", ThinParts::On),
    ("off", ThinParts::Off),
];

const COLORINGS: [(&str, bool); 2] = [("material", false), ("cell", true)];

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
    color_by: String,
    background: Option<String>,
    front_color: Option<String>,
    back_color: Option<String>,
    view: Option<[f64; 3]>,
    axes: Option<bool>,
    thin_parts: String,
    mark_singular: bool,
    mark_size: Option<f64>,
    mark_color: Option<String>,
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
        if let Some(color) = &self.background {
            scene = scene.with_background(color)?;
        }
        if let Some(color) = &self.front_color {
            scene = scene.with_front_color(color)?;
        }
        if let Some(color) = &self.back_color {
            scene = scene.with_back_color(color)?;
        }
        if let Some(from) = self.view {
            scene = scene.with_view(from)?;
        }
        if let Some(axes) = self.axes {
            scene = scene.with_axes(axes);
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

/// The size, the pixels, a PNG file of them, the depths, the normals, each surface's cut, and whether
/// thin parts may be missing.
type Drawn<'py> = (
    [u32; 2],
    Flat<'py, u8>,
    Bound<'py, PyBytes>,
    Option<Flat<'py, f64>>,
    Option<Flat<'py, f32>>,
    Vec<Cut>,
    bool,
);

#[pyfunction]
pub fn render<'py>(
    py: Python<'py>,
    engine: &Engine,
    scene: &Scene,
    options: Options,
) -> PyResult<Drawn<'py>> {
    let thin_parts = choose("thin_parts", &options.thin_parts, &THIN_PARTS)?;
    let by_cell = choose("color_by", &options.color_by, &COLORINGS)?;
    let scene = scene.0.clone().with_cell_colors(by_cell);
    let (pool, engine) = (process::pool(py)?, engine.0);
    let (picture, png) = wait::for_owned(py, None, move |stop| {
        let is_cancelled = || stop.is_set();
        let mut renderer = Renderer::new(engine)
            .with_samples(options.samples)?
            .with_thin_parts(thin_parts)
            .with_singular_marks(options.mark_singular)
            .with_depth(options.depth)
            .with_normals(options.normals)
            .with_cancellation(&is_cancelled);
        if let Some(pixels) = options.mark_size {
            renderer = renderer.with_mark_size(pixels)?;
        }
        if let Some(color) = &options.mark_color {
            renderer = renderer.with_mark_color(color)?;
        }
        let picture = pool.install(|| renderer.render(&options.stage(scene)?))?;
        let mut png = Vec::new();
        // A `Vec` takes any bytes, so nothing else can fail.
        (picture.write_png(&mut png)).map_err(|_| Error::Memory("the PNG does not fit".into()))?;
        Ok((picture, png))
    })?;
    let png = PyBytes::new_with(py, png.len(), |bytes| {
        bytes.copy_from_slice(&png);
        Ok(())
    })?;
    let depth = picture.depth().map(|depth| copied(py, depth));
    let normals = picture.normals().map(|all| copied(py, all.as_flattened()));
    let (pixels, cuts) = (
        pixels(py, &picture)?,
        picture.cuts().iter().map(cut).collect(),
    );
    Ok((
        picture.size(),
        pixels,
        png,
        depth.transpose()?,
        normals.transpose()?,
        cuts,
        picture.may_lack_thin_parts(),
    ))
}

/// Red, green, blue and any alpha, pixel by pixel.
fn pixels<'py>(py: Python<'py>, picture: &Picture) -> PyResult<Flat<'py, u8>> {
    let Some(alpha) = picture.alpha() else {
        return copied(py, picture.colors().as_flattened());
    };
    let array = empty::<u8>(py, 4 * alpha.len())?;
    let mut bytes = array.readwrite();
    for (slot, pixel) in (bytes.as_slice_mut()?.as_chunks_mut().0.iter_mut()).zip(picture.rgba()) {
        *slot = pixel;
    }
    Ok(array)
}

fn copied<'py, T: Element + Copy>(py: Python<'py>, values: &[T]) -> PyResult<Flat<'py, T>> {
    let array = empty(py, values.len())?;
    array.readwrite().as_slice_mut()?.copy_from_slice(values);
    Ok(array)
}
