//! Saving from the viewer, under names that are not taken.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use quadray::{Renderer, Scene};

use crate::cli::failure::Result;
use crate::cli::output::{self, Outputs};

/// Draws the scene in full, and saves it as a PNG.
pub fn picture(name: &Path, renderer: Renderer, scene: &Scene) -> Result<PathBuf> {
    let picture = renderer.render(scene)?;
    save(name, "png", |file| picture.write_png(file))
}

pub fn scene(name: &Path, scene: &Scene) -> Result<PathBuf> {
    let text = scene.to_ron()?;
    save(name, "ron", |file| file.write_all(text.as_bytes()))
}

/// Writes `NAME-1.ENDING` in the current folder, or the first after it that is free.
fn save(
    name: &Path,
    ending: &str,
    write: impl FnOnce(&mut File) -> io::Result<()>,
) -> Result<PathBuf> {
    // Two pictures that finish together must not pick the same name.
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let path = (1_u64..)
        .map(|number| PathBuf::from(format!("{}-{number}.{ending}", name.display())))
        .find(|path| path.symlink_metadata().is_err())
        .expect("a folder holds only so many files");
    let mut output = Outputs::sparing(None).open(&path)?;
    output.write(write)?;
    output::commit([Some(output)])?;
    Ok(path)
}
