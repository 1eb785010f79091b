//! Draws one solid with Fidget's JIT on all cores, and prints the seconds that it took.
//!
//! ```text
//! fidget-peer SIDE MATRIX PROGRAM HEIGHTS
//! ```
//!
//! `MATRIX` is 16 numbers, row by row, that take Fidget's cube `[-1, 1]^3` to the model. `PROGRAM`
//! is the solid's function in postfix. The file `HEIGHTS` gets a little-endian `u32` a pixel: the
//! voxels from the back of the cube to the solid's front, 0 on a miss.

use std::error::Error;
use std::time::Instant;

use fidget::context::Tree;
use fidget::jit::JitShape;
use fidget::raster::voxel::{Image, RenderConfig};
use nalgebra::Matrix4;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The side of a first, untimed picture, which starts the threads.
const WARM_UP_SIDE: u32 = 32;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [side, matrix, program, path] = &arguments[..] else {
        return Err("usage: fidget-peer SIDE MATRIX PROGRAM HEIGHTS".into());
    };
    let side = side.parse()?;
    let entries = matrix.split_whitespace().map(|entry| Ok(entry.parse()?));
    let entries: Vec<f32> = entries.collect::<Result<_>>()?;
    if entries.len() != 16 {
        return Err("the matrix needs 16 numbers".into());
    }
    let matrix = Matrix4::from_row_slice(&entries);

    draw(program, matrix, WARM_UP_SIDE)?;
    let start = Instant::now();
    let image = draw(program, matrix, side)?;
    println!("{}", start.elapsed().as_secs_f64());

    let heights = (image.as_slice().iter()).flat_map(|pixel| pixel.depth.to_le_bytes());
    Ok(std::fs::write(path, heights.collect::<Vec<_>>())?)
}

fn draw(program: &str, world_to_model: Matrix4<f32>, side: u32) -> Result<Image> {
    let shape = JitShape::from(read(program)?);
    let config = RenderConfig {
        image_size: side.into(),
        world_to_model,
    };
    Ok(config.run(shape.try_into()?))
}

/// The words are `x`, `y`, `z`, numbers, `+`, `-`, `*`, `max`, `neg`, and powers such as `^3`.
fn read(program: &str) -> Result<Tree> {
    let mut stack: Vec<Tree> = Vec::new();
    for word in program.split_whitespace() {
        let mut pop = || stack.pop().ok_or(format!("`{word}` lacks an operand"));
        let tree = match word {
            "x" => Tree::x(),
            "y" => Tree::y(),
            "z" => Tree::z(),
            "neg" => -pop()?,
            "+" | "-" | "*" | "max" => {
                let (right, left) = (pop()?, pop()?);
                match word {
                    "+" => left + right,
                    "-" => left - right,
                    "*" => left * right,
                    _ => left.max(right),
                }
            }
            _ => match word.strip_prefix('^') {
                Some(exponent) => pop()?.pow(exponent.parse()?),
                None => Tree::constant(word.parse()?),
            },
        };
        stack.push(tree);
    }
    let [tree] = <[Tree; 1]>::try_from(stack).map_err(|_| "the program must leave one value")?;
    Ok(tree)
}
