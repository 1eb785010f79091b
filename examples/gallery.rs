//! Remakes the pictures in `docs/images`: `cargo run --release --example gallery`.

use std::error::Error;
use std::fs::{self, File};
use std::path::Path;

use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{RgbImage, imageops};
use quadray::{Backend, Engine, Renderer, Scene};

const CHAIR_SIDE: u32 = 640;
const STILL_LIFE_SIZE: [u32; 2] = [720, 450];
const LINES_SIDE: u32 = 480;
const TILE_SIDE: u32 = 140;
const COLUMNS: u32 = 8;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let engine = Engine::new(Backend::Cpu)?;
    let open = |path: &str| Scene::open(root.join(path), &[]);

    let chair = open("scenes/chair.ron")?;
    let chair = chair.with_shadows(true).with_occlusion(true);
    let chair = draw(&engine, chair, [CHAIR_SIDE; 2])?;
    save(&chair, &root.join("docs/images/chair.png"))?;

    let still_life = draw(&engine, open("examples/still-life.ron")?, STILL_LIFE_SIZE)?;
    save(&still_life, &root.join("docs/images/still-life.png"))?;

    let solids = open("examples/solids.ron")?.with_occlusion(true);
    save(
        &draw(&engine, solids, STILL_LIFE_SIZE)?,
        &root.join("docs/images/solids.png"),
    )?;

    let lines = draw(&engine, open("scenes/clebsch-lines.ron")?, [LINES_SIDE; 2])?;
    save(&lines, &root.join("docs/images/clebsch-lines.png"))?;

    let mut scenes = Vec::new();
    for entry in fs::read_dir(root.join("scenes"))? {
        scenes.push(entry?.path());
    }
    scenes.sort();
    let count = scenes.len() as u32;
    let background = chair[(0, 0)];
    let mut sheet = RgbImage::from_pixel(
        COLUMNS * TILE_SIDE,
        count.div_ceil(COLUMNS) * TILE_SIDE,
        background,
    );
    for (index, scene) in (0..).zip(&scenes) {
        let (row, column) = (index / COLUMNS, index % COLUMNS);
        // A last row that is short stands in the middle.
        let indent = COLUMNS.saturating_sub(count - row * COLUMNS) * TILE_SIDE / 2;
        let (x, y) = (indent + column * TILE_SIDE, row * TILE_SIDE);
        let tile = draw(&engine, Scene::open(scene, &[])?, [TILE_SIDE; 2])?;
        imageops::replace(&mut sheet, &tile, x.into(), y.into());
    }
    save(&sheet, &root.join("docs/images/gallery.png"))
}

fn draw(engine: &Engine, scene: Scene, size: [u32; 2]) -> Result<RgbImage> {
    let scene = scene.with_size(size)?;
    let picture = Renderer::new(engine).with_samples(64)?.render(&scene)?;
    let bytes = picture.colors().as_flattened().to_vec();
    Ok(RgbImage::from_raw(size[0], size[1], bytes).expect("the picture has this size"))
}

/// Compresses for size, where [`quadray::Picture::write_png`] would for speed.
fn save(image: &RgbImage, path: &Path) -> Result<()> {
    let encoder = PngEncoder::new_with_quality(
        File::create(path)?,
        CompressionType::Best,
        FilterType::Adaptive,
    );
    Ok(image.write_with_encoder(encoder)?)
}
